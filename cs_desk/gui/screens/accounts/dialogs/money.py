"""Payments, adjustments, refunds, reversals and the daily cash report."""

from cs_desk.desk.care.counter import amount_to_settle
from cs_desk.desk.ledger import money
from cs_desk.desk.reports import cash
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, standing_entries
from cs_desk.gui.screens.accounts.timeline import can_come_back
from cs_desk.gui.screens.accounts.visit import Counter, Visit
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import AmountField, CheckField
from cs_desk.gui.widgets.report import ReportDialog


def pay(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Take a payment", "Post the payment")
    amount, method = AmountField("amount", "Amount"), dialog.method()
    reference, day = dialog.reference(), dialog.day(label="Received on")
    dialog.form.row(amount, method)
    dialog.form.row(reference, day)
    if due := amount_to_settle(visit.overview):
        amount.set(due)
    dialog.post(
        lambda desk: money.pay(
            desk,
            visit.id,
            amount.value(),
            method.value(),
            reference.value(),
            day.value(),
            token=dialog.token,
        ),
        "Posted the payment.",
    )


def adjust(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Make an adjustment", "Post the adjustment")
    amount = AmountField("amount", "Amount")
    sign = ChoiceField("sign", "As a", {-1: "Credit to the customer", 1: "Charge"})
    dialog.form.row(amount, sign)
    reason = dialog.reason()
    dialog.post(
        lambda desk: money.adjust(
            desk, visit.id, amount.value() * sign.value(), reason.value(), token=dialog.token
        ),
        "Posted the adjustment.",
    )


def refund(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Refund a credit", "Post the refund")
    amount = AmountField("amount", "Amount")
    method, reference = dialog.method("Paid out by", paying_out=True), dialog.reference()
    amount.set(-visit.overview.balance)
    dialog.form.row(amount, method, reference)
    dialog.post(
        lambda desk: money.refund(
            desk, visit.id, amount.value(), method.value(), reference.value(), token=dialog.token
        ),
        "Posted the refund.",
    )


def returned(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Returned check", "Post the return", danger=True)
    paid = dialog.pick_entry("entry", "Payment", [*filter(can_come_back, standing_entries(visit))])
    reason = dialog.reason("Why it came back")
    fee = dialog.form.add(CheckField("fee", "Make the tariff's returned-check charge"))
    fee.set(True)
    dialog.post(
        lambda desk: money.return_payment(
            desk, paid.value().id, reason.value(), fee.value(), token=dialog.token
        ),
        "Posted the return.",
    )


def reverse(visit: Visit) -> None:
    intro = "For something posted in error. It stays on the timeline, with its reversal."
    dialog = AccountDialog(visit, "Reverse an entry", "Post the reversal", intro, danger=True)
    entries = [*filter(money.reversible, standing_entries(visit))]
    entry, reason = dialog.pick_entry("entry", "Entry", entries), dialog.reason()
    dialog.post(
        lambda desk: money.reverse_entry(
            desk, entry.value().id, reason.value(), token=dialog.token
        ),
        "Posted the reversal.",
    )


def cash_report(counter: Counter) -> None:
    dialog, desk = AccountDialog(counter, "Daily cash report", "Show the report"), counter.desk
    day = dialog.day()
    whose = ChoiceField("clerk", "Drawer", {"": "Every clerk's", desk.clerk: "Mine"})
    dialog.form.row(day, whose)
    dialog.start(
        lambda: cash.cash_report(desk, day.value(), whose.value()),
        then=lambda report: ReportDialog(counter.shell, counter.parent, report).open(),
    )
