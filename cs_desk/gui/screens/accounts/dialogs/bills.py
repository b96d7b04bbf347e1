"""Previewing and posting a bill, and the service charges that wait for it."""

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars, plain
from cs_desk.billing.ledger.entries import Entry
from cs_desk.desk.ledger import charges
from cs_desk.desk.ledger.bills import post_bill, preview_bill
from cs_desk.desk.ledger.drafting import Factors
from cs_desk.desk.ledger.outcome import Outcome
from cs_desk.desk.opening import Desk
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.dialogs.entry import BillPane
from cs_desk.gui.screens.accounts.timeline import period_text
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.screens.bill.charges import Charges


def post(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Preview and post a bill", "Post the bill")
    billing = parts.Billing(dialog)
    issued = dialog.form.add(dialog.day("issued", "Issue date"))
    pane = BillPane(visit.desk)
    pane.save_button.hide()
    pane.print_button.hide()

    def act(desk: Desk, factors: Factors, accept: bool) -> Outcome:
        return post_bill(desk, visit.id, issued.value(), None, factors, accept, dialog.token)

    def draw() -> None:
        try:
            seen = preview_bill(visit.desk, visit.id, issued.value(), None, billing.factors())
        except Refusal as refusal:
            pane.show_draft(refusal.message, visit.account)
        else:
            pane.show_statement(seen.statement)

    def said(outcome: Outcome) -> Said:
        bill = outcome.statements[0].bill
        used = f"{plain(bill.quantity, True)} {bill.unit}"
        return [(period_text(bill.start, bill.end), used), *dialog.effects(outcome)]

    billing.watch(act)
    dialog.followers.append(draw)
    dialog.beside(1120, 700, 640, pane)
    dialog.run(
        lambda desk: act(desk, *billing.given()),
        said,
        lambda outcome: dialog.posted(outcome, "Posted the bill."),
    )


def charge(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Add a service charge", "Add")
    chosen, menu = Charges(dialog.form), charges.charge_menu(visit.desk, visit.id)

    def follow() -> None:
        chosen.follow(menu)
        first, *others = dialog.form.fields.values()
        first.optional = bool(others)  # alone, it is still needed and not yet wrong

    def act(desk: Desk) -> Outcome:
        for problem in chosen.problems(menu, desk.today()):
            raise problem
        if not (wanted := chosen.requests()):
            first = next(iter(dialog.form.fields))
            raise Refusal("Nothing is chosen. Pick from the list.", first)
        return charges.add_charge(desk, visit.id, *wanted, token=dialog.token)

    dialog.followers.append(follow)
    dialog.resize(620, 200)
    dialog.run(act, dialog.effects, lambda _: visit.done("Added the service charge."))


def withdraw(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Withdraw a charge", "Withdraw the charge", danger=True)
    held, source = list(reversed(visit.overview.withdrawable)), visit.source
    titles = {c.id: f"{c.title}, {dollars(c.amount)}, {short_date(c.day)}" for c in held}
    if isinstance(source, Entry):
        first = next((each.id for each in held if each.entry_id == source.id), None)
    else:
        first = next((each.id for each in held if each == source), None)
    chosen, reason = dialog.pick("charge", "Charge", titles, first), dialog.reason()
    dialog.run(
        lambda desk: charges.withdraw_charge(
            desk, visit.id, chosen.value(), reason.value(), dialog.token
        ),
        dialog.effects,
        lambda _: visit.done("Withdrew the charge."),
    )
