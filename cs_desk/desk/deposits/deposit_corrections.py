"""Mending a deposit: one that was keyed wrong, never came, or was returned in error."""

from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day, checked_amount
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, WHOLE, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.actions.account_file import AccountFile, if_closed
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, entry_choices, first_of, standing_entries
from cs_desk.desk.deposits.demands import owe_again, pay_demands
from cs_desk.desk.deposits.holding import REFUNDED, add_interest
from cs_desk.ledger.entries import Deposit, Entry, EntryCause
from cs_desk.ledger.history import in_force
from cs_desk.ledger.kinds import KINDS
from cs_desk.papers.model import RefundStatement
from cs_desk.store import papers
from cs_desk.store.collection import demands
from cs_desk.store.ledger import deposits, next_bill

_KEYED = ("deposit", "deposit-opening")  # the rest only carry one of these on


def _interest_on(books: AccountBooks, deposit: Deposit) -> list[Entry]:
    return [e for e in in_force(books.entries()) if e.kind == "interest" and e.about == deposit.id]


def _held(books: AccountBooks, entry_id: int) -> Deposit | None:
    return next((d for d in deposits.held(books.db, books.account.id) if d.id == entry_id), None)


def reverse_deposit(books: AccountBooks, entry: Entry, reason: str, cause: EntryCause) -> None:
    """Its interest goes with it. If the bank returned it, it is still owed."""
    if not (held := _held(books, entry.id)):
        raise Refusal("That deposit is no longer held here. Make an adjustment instead.", "entry")
    for interest in _interest_on(books, held):
        books.reverse(interest, reason, cause)
    deposits.update(books.db, replace(held, ended_on=books.desk.today(), outcome="reversed"))
    books.reverse(entry, reason, cause)
    if cause == "returned":
        owe_again(books, entry, held.estimate)


def _correctable(file: AccountFile) -> dict[int, str]:
    keyed = {entry.id: entry for entry in file.case.entries if entry.kind in _KEYED}
    return {
        each.id: f"{keyed[each.id].title} {each.id}: {dollars(each.amount)}, "
        f"paid {short_date(each.paid_on)}"
        for each in reversed(deposits.held(file.desk.db, file.account.id))
        if each.id in keyed
    }


@account_action(
    key="correct-deposit",
    title="Correct a deposit",
    confirm="Post the correction",
    done="Corrected the deposit.",
    undo="correct-deposit",
    example='--entry 12 --amount 75 --reason "Keyed as 57."',
    intro="For a deposit taken or brought in with the wrong amount or date. Leave blank what is "
    "right. Its interest is worked out again.",
    words="wrong amount date mistake",
    role="supervisor",
    why_not=lambda file: "" if _correctable(file) else "No deposit keyed here is still held.",
    on_line=OnLine("Correct", "entry", _correctable),
)
def correct_deposit(
    books: AccountBooks,
    entry: Annotated[
        int,
        Input(
            "Deposit",
            WHOLE,
            help="Its entry's number. Default: the latest.",
            default=first_of(_correctable),
            choices=_correctable,
        ),
    ],
    reason: GivenReason,
    amount: Annotated[
        Decimal | None, Input("Right amount", AMOUNT, help="0 if there was no such deposit.")
    ] = None,
    paid_on: Annotated[date | None, Input("Paid on", DATE, flag="date", beside=True)] = None,
    interest_paid_to: Annotated[
        date | None,
        Input("Interest paid to", DATE, help="By the earlier system, if brought in.", beside=True),
    ] = None,
) -> None:
    """It is reversed and posted again, so that the register of any earlier day stands."""
    reason = clean(reason, "reason", required="what was wrong")
    old = _held(books, entry)
    keyed = next((e for e in books.entries() if e.id == entry and e.kind in _KEYED), None)
    if not (old and keyed):
        raise Refusal("That is no deposit that was keyed here and is still held.", "entry")
    credited = _interest_on(books, old)
    starts = [each.interest_from or old.paid_on for each in credited] + [old.interest_through]
    first = replace(old, interest_through=starts[0])
    right = _put_right(books, first, keyed, amount, paid_on, interest_paid_to)
    paying = demands.paid_by(books.db, keyed.id)
    reverse_deposit(books, keyed, reason, "mistake")
    if right.amount:
        posted = books.post(
            keyed.kind,
            ZERO,
            deposit=right.amount,
            cash=right.amount if keyed.cash else ZERO,
            method=keyed.method,
            reference=keyed.reference,
            received=right.paid_on if keyed.cash and right.paid_on < books.desk.today() else None,
            note=f"Corrects No. {keyed.id}",
        )
        right = replace(right, id=posted.id)
        deposits.add(books.db, [right])
        pay_demands(books, posted, only=paying)
        # To the same days as before, so that each credit rounds as it would have.
        for before, (_, through) in zip(credited, pairwise(starts), strict=True):
            right = add_interest(books, right, through, before.received or before.day)
    books.action.detail = (
        f"{dollars(old.amount)} paid {old.paid_on} → {dollars(right.amount)} paid "
        f"{right.paid_on}: {reason}"
    )
    if keyed.cash and (difference := right.amount - old.amount):
        books.notes.append(f"Today's cash report takes the difference, {dollars(difference)}.")


def _put_right(
    books: AccountBooks,
    old: Deposit,
    keyed: Entry,
    amount: Decimal | None,
    paid_on: date | None,
    paid_to: date | None,
) -> Deposit:
    """The deposit as it should have been keyed."""
    today = books.desk.today()
    paid_on = check_day(paid_on or old.paid_on, today, "paid_on")
    if paid_to and keyed.kind != "deposit-opening":
        raise Refusal("Only a deposit brought in had interest paid elsewhere.", "interest_paid_to")
    if paid_to is None:
        paid_to = old.interest_through if old.interest_through > old.paid_on else paid_on
    if check_day(paid_to, today, "interest_paid_to") < paid_on:
        raise Refusal(
            f"Interest is on file as paid to {short_date(paid_to)}, before the deposit was. "
            "Check both dates.",
            "interest_paid_to",
        )
    amount = old.amount if amount is None else amount and checked_amount(amount)
    right = replace(old, amount=amount, paid_on=paid_on, interest_through=paid_to)
    if right == old:
        raise Refusal("Nothing would change. Enter the right amount or date.", "amount")
    return right


def _refunds(file: AccountFile) -> dict[int, str]:
    """A deposit applied at move-out has no statement of its own, and comes back with the stop."""
    filed = papers.of_account(file.desk.db, RefundStatement, file.account.id)
    refunded = {key for each in filed for key in each.paper.entries}
    return entry_choices(entry for entry in standing_entries(file) if entry.id in refunded)


@account_action(
    key="restore-deposit",
    title="Take back a deposit's refund",
    confirm="Hold the deposit again",
    done="The deposit is held again.",
    undo="refund-deposit",
    example='--reason "Refunded on the wrong account."',
    intro="For a deposit returned in error, while the money is still on the account.",
    words="undo mistake returned",
    danger=True,
    role="supervisor",
    why_not=lambda file: if_closed(file) or ("" if _refunds(file) else "No deposit was refunded."),
    on_line=OnLine("Take back", "entry", _refunds),
)
def restore_deposit(
    books: AccountBooks,
    entry: Annotated[
        int,
        Input(
            "Refund",
            WHOLE,
            help="The number of its entry. Default: the latest.",
            default=first_of(_refunds),
            choices=_refunds,
        ),
    ],
    reason: GivenReason,
) -> None:
    """Every deposit that went back with it is held again, and earns as if it never left."""
    reason = clean(reason, "reason", required="why the refund is taken back")
    key, standing = books.account.id, {each.id: each for each in in_force(books.entries())}
    filed = papers.of_account(books.db, RefundStatement, key)
    statement = next((each.paper for each in filed if entry in each.paper.entries), None)
    if statement is None or entry not in standing:
        raise Refusal("That is no refund of a deposit that stands on this account.", "entry")
    for later in standing.values():
        gone = later.kind == "refund" or KINDS[later.kind].between_accounts
        if gone and later.id > entry and later.amount > 0:
            raise Refusal(
                f"The money has left the account: {later.title} {later.id}. Reverse that first, "
                "if it can be had back."
            )
    records = {each.id: each for each in deposits.of_accounts(books.db, [key])[key]}
    for applied_id, returned in zip(statement.entries, statement.deposits, strict=True):
        applied = standing[applied_id]
        deposit = replace(records[applied.about or 0], ended_on=None, outcome="")
        books.reverse(applied, reason)
        if returned.interest.total:
            books.reverse(_interest_on(books, deposit)[-1], reason)
            deposit = replace(
                deposit, interest_through=returned.interest_paid_to or deposit.paid_on
            )
        deposits.update(books.db, deposit)
    next_bill.drop_messages(books.db, key, REFUNDED)
    total = sum((each.amount for each in statement.deposits), ZERO)
    books.action.detail = f"{dollars(total)}: {reason}"
