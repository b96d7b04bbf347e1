"""What protects an account from disconnection: illness, pledges, disputes and excluded debts."""

from collections.abc import Callable

from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.billing.care.records import Hold
from cs_desk.desk.care import holds
from cs_desk.desk.care.summary import Event, hold_text
from cs_desk.desk.opening import Desk
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said, standing_bills
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import AmountField, CheckField, DateField, NumberField, TextField
from cs_desk.rules.disconnection.facts import EXCLUDED_DEBTS
from cs_desk.rules.dispute import Dispute


def _add(visit: Visit, dialog: AccountDialog, act: Callable[[Desk], Hold], *more: str) -> None:
    dialog.run(
        act,
        lambda hold: [hold_text(hold, visit.desk.today()), *more],
        lambda hold: visit.done(f"{hold.title}: recorded."),
    )


def medical(visit: Visit) -> None:
    intro = "It needs a written request and a physician's statement. Nothing medical is kept."
    dialog = AccountDialog(visit, "Add a medical hold", "Add the hold", intro)
    received = dialog.day("received", "Both received on")
    end = DateField("agreed_end", "Agreed earlier end, if any", optional=True)
    dialog.form.row(received, end)
    late = dialog.form.add(CheckField("accept_late", "Accept it even if it came late"))
    _add(
        visit,
        dialog,
        lambda desk: holds.add_medical_hold(
            desk, visit.id, received.value(), end.maybe(), late.value()
        ),
        "The customer must also sign an installment agreement for what is owed.",
    )


def pledge(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Record a pledge", "Record the pledge")
    agency = dialog.form.add(TextField("agency", "Assistance provider", 100))
    amount, received = AmountField("amount", "Amount"), dialog.day("received", "Received on")
    through = DateField("through", "Holds through, if later", optional=True)
    dialog.form.row(amount, received, through)
    _add(
        visit,
        dialog,
        lambda desk: holds.add_pledge(
            desk, visit.id, agency.value(), amount.value(), received.value(), through.maybe()
        ),
        "Post the money as a payment when it arrives.",
    )


def dispute(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Dispute a bill", "Record the dispute")
    bill = dialog.pick_entry("bill_id", "Bill", standing_bills(visit))
    reason = dialog.form.add(TextField("reason", "What the customer disputes", 500))
    raised = dialog.day("raised", "Raised on")
    part = AmountField("disputed", "Amount disputed", optional=True, placeholder="All")
    label = f"Average {visit.desk.tariff().unit}"
    average = NumberField("average_use", label, optional=True, placeholder="From its history")
    dialog.form.row(raised, part, average)

    def decide() -> Dispute:
        given = raised.value(), part.maybe(), average.maybe()
        return holds.dispute_decision(visit.desk, visit.id, bill.value().id, *given)

    def act(desk: Desk) -> Hold:
        given = raised.value(), part.maybe(), average.maybe()
        return holds.open_dispute(desk, visit.id, bill.value().id, reason.value(), *given)

    def said(_: Hold) -> Said:
        answer = decide()
        withheld = "May be withheld", dollars(answer.withheld)
        return [("To pay now", dollars(answer.pay_now)), withheld, *dialog.answered(answer)]

    dialog.tell_caller(decide)
    dialog.beside(1000, 480, 380)
    dialog.run(act, said, lambda _: visit.done("Recorded the dispute."))


def exclude(visit: Visit) -> None:
    intro = "It stays owed, but is never a ground to disconnect: 7.45(4)(E)."
    dialog = AccountDialog(visit, "Exclude a debt", "Exclude the debt", intro)
    owed = [item.entry for item in visit.overview.standing.open_debts]
    debt = dialog.pick_entry("entry_id", "Debt", owed)
    grounds = {key: title for key, (_, title) in EXCLUDED_DEBTS.items()}
    ground = dialog.form.add(ChoiceField("ground", "Kind of debt", grounds, placeholder="Choose"))
    amount = dialog.form.add(AmountField("amount", "Amount", optional=True, placeholder="All"))
    _add(
        visit,
        dialog,
        lambda desk: holds.exclude_debt(
            desk, visit.id, debt.value().id, ground.value(), amount.maybe()
        ),
    )


def clear_estimate(visit: Visit) -> None:
    intro = (
        "An estimated bill is a ground to disconnect only under an approved meter-reading plan, "
        "or if the meter could not be read for a cause beyond our control: 7.45(4)(E)(vii)."
    )
    dialog = AccountDialog(visit, "Clear an estimate", "Clear the estimate", intro)
    estimated = {period.bill_id for period in visit.overview.periods if period.estimated}
    bills = [entry for entry in standing_bills(visit) if entry.id in estimated]
    bill, reason = dialog.pick_entry("bill_id", "Bill", bills), dialog.reason("The plan or cause")
    _add(
        visit,
        dialog,
        lambda desk: holds.clear_estimate(desk, visit.id, bill.value().id, reason.value()),
        "It may then be collected on like any other bill.",
    )


def end(visit: Visit) -> None:
    dialog = AccountDialog(visit, "End a hold or dispute", "End it", danger=True)
    open_holds = {hold.id: hold for hold in reversed(visit.care.holds)}
    titles = {
        key: f"{hold.title} of {short_date(hold.first)} (No. {key})"
        for key, hold in open_holds.items()
    }
    first = visit.source.id if isinstance(visit.source, Event) else None
    chosen = dialog.pick("hold_id", "Hold", titles, first)
    outcome = dialog.form.add(TextField("outcome", "What was found or agreed", 500))
    dialog.run(
        lambda desk: holds.end_hold(desk, visit.id, chosen.value(), outcome.value()),
        lambda _: f"This ends today: {hold_text(open_holds[chosen.value()], visit.desk.today())}",
        lambda _: visit.done("Ended the hold."),
    )
