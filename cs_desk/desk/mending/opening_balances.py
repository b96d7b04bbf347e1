"""Correcting an opening balance. Only the difference is posted, so the debt keeps its dates, its
plan and its dispute."""

from datetime import date
from decimal import Decimal

from cs_desk.accounts.checking import checked_amount
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.ledger.unwinding import take_back_transfers
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.history import in_force
from cs_desk.rules.payment_terms import due_date


def correct_balance(books: AccountBooks, amount: Decimal, reason: str) -> list[str]:
    """Says what it did, if anything."""
    amount = checked_amount(amount, "opening_balance", signed=True) if amount else ZERO
    posted = [each for each in in_force(books.entries()) if each.kind == "opening"]
    was = sum((each.amount for each in posted), ZERO)
    if amount == was:
        return []
    if not books.account.brought_in:
        raise Refusal(
            "Only an account that was brought in has an opening balance. Make an adjustment.",
            "opening_balance",
        )
    books.desk.require("supervisor", "correct an opening balance")
    change, note = amount - was, f"Corrected to {dollars(amount)}: {reason}"
    for each in reversed(posted):
        if change > 0 and each.amount < 0 and not each.about:
            books.reverse(each, reason)  # a credit that never was has paid nothing
            change += each.amount
    if change > 0:
        _raise(books, posted, change, note)
    elif change < 0:
        _lower(books, posted, -change, note)
    if was < min(amount, ZERO):
        take_back_transfers(books, books, min(amount, ZERO) - was, reason, since=date.min)
    books.figures.append(("Opening balance", f"{dollars(was)} → {dollars(amount)}"))
    return [f"Opening balance from {dollars(was)} to {dollars(amount)}"]


def _raise(books: AccountBooks, posted: list[Entry], by: Decimal, note: str) -> None:
    as_a_bill = due_date(books.desk.today(), books.desk.settings().due_days)
    due = max([as_a_bill, *(each.due for each in posted if each.due and each.amount > 0)])
    books.post("opening", by, due=due, cause="mistake", note=note)
    books.notes.append(f"The {dollars(by)} that is added is due on {short_date(due)}.")


def _lower(books: AccountBooks, posted: list[Entry], by: Decimal, note: str) -> None:
    """The latest increase goes first. Each credit counts from the day that its debt did."""
    start = min(books.account.started_on, books.desk.today())
    for debt in reversed(posted):
        left = debt.amount + sum(each.amount for each in posted if each.about == debt.id)
        if (taken := min(by, left)) > 0:
            since = debt.day if debt.cause == "mistake" else start
            books.post("opening", -taken, about=debt.id, received=since, note=note)
            by -= taken
    if by:
        books.post("opening", -by, received=start, note=note)
