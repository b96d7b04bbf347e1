"""Taking a deposit, its interest, and its refund."""

from cs_desk.desk.care import deposits as refunds
from cs_desk.desk.ledger import deposits
from cs_desk.desk.ledger.outcome import Outcome
from cs_desk.desk.papers import refund_pdf
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import AmountField, CheckField


def take(visit: Visit) -> None:
    intro = "The Deposit and Added deposit calculators say how much may be asked."
    dialog = AccountDialog(visit, "Take a deposit", "Post the deposit", intro)
    amount, method, reference = AmountField("amount", "Amount"), dialog.method(), dialog.reference()
    dialog.form.row(amount, method, reference)
    basis = AmountField("estimate", "Annual billings", optional=True, placeholder="From the bills")
    tampering = CheckField("tampering", "For tampering", "Where the tariff asks for one.")
    dialog.form.row(basis, tampering)
    dialog.post(
        lambda desk: deposits.take_deposit(
            desk,
            visit.id,
            amount.value(),
            method.value(),
            reference.value(),
            basis.maybe(),
            dialog.token,
            tampering.value(),
        ),
        "Posted the deposit.",
    )


def interest(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Credit deposit interest", "Post the interest")
    dialog.run(
        lambda desk: deposits.credit_interest(desk, visit.id, token=dialog.token),
        lambda outcome: [*dialog.effects(outcome), *(e.note for e in outcome.entries if e.note)],
        lambda outcome: dialog.posted(outcome, "Posted the interest."),
    )


def refund(visit: Visit) -> None:
    decision = refunds.refund_decision(visit.desk, visit.id)
    dialog = AccountDialog(visit, "Refund the deposit", "Refund the deposit")
    ways = {"": "Credit it to the account", "check": "Pay it by check", "cash": "Pay it in cash"}
    method = dialog.form.add(ChoiceField("method", "If any is left after the bills", ways))
    early = CheckField("early", "Return it early, though it is not due")
    dialog.form.row(early).setVisible(decision.outcome != "yes")

    def said(outcome: Outcome) -> Said:
        return [*dialog.effects(outcome), *dialog.answered(decision)]

    dialog.tell_caller(lambda: decision)
    dialog.beside(920, 560, 480)
    statement = "Deposit refund", lambda: refund_pdf(visit.desk, visit.id)
    dialog.run(
        lambda desk: refunds.refund_deposit(
            desk, visit.id, method.value(), early.value(), token=dialog.token
        ),
        said,
        lambda _: visit.done("Refunded the deposit.", statement),
    )
