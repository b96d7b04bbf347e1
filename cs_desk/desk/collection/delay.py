"""The delay for customers aged 60 or over, on one bill or standing: 7.45(2)(E)."""

from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    YES_NO,
    Input,
    whole,
)
from cs_desk.basics.language import short_date
from cs_desk.collection.case import Case
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.calls import notes
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.holds import unless_a_home
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import due_dates
from cs_desk.ledger.debts import Debt
from cs_desk.rules.elderly_delay import DelayDecision, DelayFacts, WholePremises, decide_delay
from cs_desk.rules.payment_terms import LEAST_DUE_DAYS, MOST_DUE_DAYS, delayed_due_date

_REASON = "Delay for a customer aged 60 or over, 7.45(2)(E)"


def _latest(case: Case) -> list[Debt]:
    """The latest period's bill, then any older one that was corrected since."""
    *older, latest = case.standing.bills
    return [latest, *(bill for bill in older if bill.entry.id > latest.entry.id)]


def delay_facts(desk: Desk, case: Case) -> DelayFacts:
    """For the latest bill, or for one issued today if there is none."""
    if not case.standing.bills:
        days = desk.settings().due_days
        return DelayFacts(issued=case.today, residential=case.home, due_days=days)
    bill = _latest(case)[0]
    days = min(max((bill.due - bill.entry.day).days, LEAST_DUE_DAYS), MOST_DUE_DAYS)
    return DelayFacts(issued=bill.entry.day, residential=case.home, due_days=days)


def delay_decision(
    desk: Desk, account_id: int, age: int | None, whole_premises: bool = True
) -> DelayDecision:
    facts = delay_facts(desk, load_case(desk, account_id))
    return decide_delay(replace(facts, age=age, whole_premises=whole_premises))


def _why_no_delay(file: AccountFile) -> str:
    if file.account.terms.elderly_delay:
        return "Every bill has the elderly delay already."
    return unless_a_home(file)


@account_action(
    key="delay",
    title="Grant the elderly delay",
    confirm="Grant the delay",
    done="Granted the delay.",
    undo="end-delay",
    example="--age 67",
    words="60 senior due date",
    why_not=_why_no_delay,
)
def grant_delay(
    books: AccountBooks,
    age: Annotated[int, Input("Age", whole(0, 125), "The age is not kept.", private=True)],
    whole_premises: WholePremises = True,
    standing: Annotated[
        bool,
        Input("For every later bill too", YES_NO, flag="once", help="Only for the latest bill."),
    ] = True,
) -> None:
    """Moves the latest bill and, if `standing`, every later one."""
    desk, case = books.desk, load_case(books.desk, books.account.id)
    facts = replace(delay_facts(desk, case), age=age, whole_premises=whole_premises)
    if not (decision := decide_delay(facts)).eligible:
        raise Refusal(decision.explained(), "age" if whole_premises else "whole_premises")
    for bill in _latest(case) if case.standing.bills else ():
        if (due := delayed_due_date(bill.entry.day, bill.due)) > bill.due:
            due_dates.move_due_date(desk, bill.entry.id, due, _REASON)
            books.notes.append(f"Bill {bill.entry.id} is due {short_date(due)}.")
    if standing:
        _set_standing(desk, case.account, True)
        books.notes.append("Every later bill is due 25 days after issue.")
    if not books.notes:
        raise Refusal(
            "No bill is due sooner than the 25th day after it was issued, so there is nothing "
            "to move.",
            "standing",
        )
    books.action.detail = " ".join(books.notes)
    notes.keep(desk, [case.account.id], "delay", books.action.detail)


def _unless_standing(file: AccountFile) -> str:
    return "" if file.account.terms.elderly_delay else "This account has no elderly delay to end."


@account_action(
    key="end-delay",
    title="End the elderly delay",
    confirm="End the delay",
    done="Ended the delay.",
    undo="delay",
    danger=True,
    why_not=_unless_standing,
)
def end_delay(books: AccountBooks) -> None:
    _set_standing(books.desk, books.account, False)
    notes.keep(books.desk, [books.account.id], "delay", "Ended for later bills.")
    books.notes.append(
        "Later bills are due on the usual day. Those already issued keep their dates."
    )


def _set_standing(desk: Desk, account: Account, on: bool) -> None:
    edit_account(desk, account, terms=replace(account.terms, elderly_delay=on))
