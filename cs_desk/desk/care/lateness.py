"""Taking a late bill off the customer's payment record."""

from cs_desk.basics.errors import Refusal
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.care import notes
from cs_desk.desk.care.cases import locked_case
from cs_desk.desk.ledger import bookkeeping
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import histories


def excuse_late_bill(desk: Desk, account_id: int, bill_id: int, reason: str) -> None:
    """It no longer counts against a deposit or its refund. What is unpaid is still due."""
    reason = clean(reason, "reason", required="why the lateness is excused")
    with desk.action("late bill excused", needs="supervisor") as action:
        case = locked_case(desk, account_id)
        bill = case.standing.debt(bill_id)
        if bill is None or not case.late(bill):
            raise Refusal("That is not a late bill of this account. Choose one.", "bill_id")
        histories.add_excuse(desk.db, account_id, bill.id, case.today, reason, desk.clerk)
        bookkeeping.refresh(desk, [account_id])
        action.account, action.detail = case.account.number, f"Bill {bill_id}: {reason}"
        notes.keep(desk, [account_id], "excuse", action.detail)
