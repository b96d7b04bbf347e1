"""Taking a late bill off the customer's payment record, and putting it back."""

from typing import Annotated

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, entry_choices, entry_input
from cs_desk.desk.calls import notes
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.ledger import bookkeeping
from cs_desk.store.ledger import histories


def _late(file: AccountFile) -> dict[int, str]:
    return entry_choices(bill.entry for bill in file.case.standing.bills if file.case.late(bill))


def _excused(file: AccountFile) -> dict[int, str]:
    return entry_choices(bill.entry for bill in file.case.standing.bills if bill.excused)


@account_action(
    key="excuse-late",
    title="Excuse a late bill",
    confirm="Excuse it",
    done="Excused the late bill.",
    undo="withdraw-excuse",
    example="--bill 12 --reason 'Our bill went to the wrong address'",
    intro="It no longer counts against a deposit or its refund. What is unpaid is still due.",
    words="forgive payment record",
    role="supervisor",
    why_not=lambda file: "" if _late(file) else "No bill of this account was late.",
    on_line=OnLine("Excuse lateness", "entry", _late),
)
def excuse_late_bill(
    books: AccountBooks,
    bill: Annotated[int, entry_input("Bill", _late)],
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="why the lateness is excused")
    case = load_case(books.desk, books.account.id)
    debt = case.standing.debt(bill)
    if debt is None or not case.late(debt):
        raise Refusal("That is not a late bill of this account. Choose one.", "bill")
    books.action.detail = f"Bill {bill}: {reason}"
    _record(books, debt.id, reason, withdrawn=False)


@account_action(
    key="withdraw-excuse",
    title="Withdraw an excuse",
    confirm="Withdraw the excuse",
    done="Withdrew the excuse.",
    undo="excuse-late",
    example="--bill 12 --reason 'Wrong account'",
    intro="The bill counts as late again.",
    words="undo late bill payment record",
    danger=True,
    role="supervisor",
    why_not=lambda file: "" if _excused(file) else "No late bill has been excused.",
    on_line=OnLine("Withdraw excuse", "entry", _excused),
)
def withdraw_excuse(
    books: AccountBooks,
    bill: Annotated[int, entry_input("Bill", _excused)],
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="why the excuse is withdrawn")
    debt = load_case(books.desk, books.account.id).standing.debt(bill)
    if debt is None or not debt.excused:
        raise Refusal("That is not an excused bill of this account. Choose one.", "bill")
    books.action.detail = f"Withdrawn for bill {bill}: {reason}"
    _record(books, debt.id, reason, withdrawn=True)


def _record(books: AccountBooks, debt_id: int, reason: str, withdrawn: bool) -> None:
    desk, key = books.desk, books.account.id
    histories.add_excuse(desk.db, key, debt_id, desk.today(), reason, desk.clerk, withdrawn)
    bookkeeping.refresh(desk, [key])
    notes.keep(desk, [key], "excuse", books.action.detail)
    books.figures.append(("Late bills after, of the last 12", str(load_case(desk, key).late_bills)))
