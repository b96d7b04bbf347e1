"""Mending a deposit: one that was keyed wrong, or never came."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day, checked_amount
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, WHOLE, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, first_of, standing_entries
from cs_desk.desk.deposits.demands import carry_demands, owe_again, pay_demands
from cs_desk.desk.deposits.holding import add_interest, apply, apply_part, move_one
from cs_desk.desk.deposits.tracing import Leg, origin, trail
from cs_desk.desk.ledger.receipts import receipting
from cs_desk.desk.ledger.transfers import joined, tell_of_credit
from cs_desk.desk.ledger.unwinding import take_back_transfers
from cs_desk.ledger.entries import Deposit, Entry, EntryCause
from cs_desk.ledger.history import in_force
from cs_desk.store.collection import demands
from cs_desk.store.ledger import deposits


def reverse_deposit(
    books: AccountBooks, keyed: Entry, reason: str, cause: EntryCause
) -> AccountBooks:
    """Its interest, its moves and its application go with it. Gives the account where it ended.

    If the bank returned it, what was held is still owed there.
    """
    legs = trail(books.db, keyed)
    on = [joined(books, leg.record.account_id) for leg in legs]
    holder, last = on[-1], legs[-1]
    for leg, there in reversed(list(zip(legs, on, strict=True))):
        if leg.arrival:
            joined(books, leg.arrival.account_id).reverse(leg.arrival, reason, cause)
        for entry in filter(None, (leg.ending, *leg.interest)):
            there.reverse(entry, reason, cause)
        if leg.ending and not leg.arrival:
            taken = leg.ending.amount + sum(entry.amount for entry in leg.interest)
            books.notes.append(
                f"The {dollars(-taken)} that was credited to account {there.account.number}, of "
                "the deposit and any interest, is taken back."
            )
        ended_on = leg.record.ended_on or books.desk.today()
        deposits.update(books.db, replace(leg.record, ended_on=ended_on, outcome="reversed"))
    on[0].reverse(keyed, reason, cause)
    for there in on:
        carry_demands(there, holder, only=demands.paid_by(books.db, keyed.id))
    if holder is not books and not last.ending:
        books.notes.append(f"The deposit had moved to account {holder.account.number}.")
    if cause == "returned" and not last.ending:
        told = len(holder.notes)
        owe_again(holder, keyed, last.record)
        books.notes += holder.notes[told:] if holder is not books else []
    return holder


def post_again(
    books: AccountBooks, keyed: Entry, legs: Sequence[Leg], right: Deposit, **marks: Any
) -> None:
    """Take a reversed deposit as `right`, and along the trail that it had."""
    first, last = (joined(books, leg.record.account_id) for leg in (legs[0], legs[-1]))
    with receipting(books.desk, first.account.id):
        posted = first.post(
            keyed.kind,
            ZERO,
            deposit=right.amount,
            cash=right.amount if keyed.cash else ZERO,
            method=keyed.method,
            reference=keyed.reference,
            received=right.paid_on if keyed.cash and right.paid_on < books.desk.today() else None,
            **marks,
        )
    right = replace(right, id=posted.id, ended_on=None, outcome="")
    deposits.add(books.db, [right])
    pay_demands(last, posted, only=demands.paid_by(books.db, keyed.id))
    for leg in legs:
        there = joined(books, leg.record.account_id)
        # To the same days as before, so that each credit rounds as it would have.
        for before, through in zip(leg.interest, _interest_days(leg)[1:], strict=True):
            right = add_interest(there, right, through, before.received or before.day)
        if leg.arrival:
            right = move_one(there, joined(books, leg.arrival.account_id), right)
        elif ending := leg.ending:
            applied_on, part = ending.received or ending.day, -ending.deposit
            if not leg.interest:  # with an earlier date it may have earned some after all
                right = add_interest(there, right, applied_on, applied_on)
            part = right.amount if part == leg.record.amount else min(part, right.amount)
            right = apply_part(there, right, part, applied_on)
            if not right.amount:
                break
    if last.account.status == "closed" and not legs[-1].ending:  # it has stopped since
        apply(last, books.desk.today())


def _interest_days(leg: Leg) -> list[date]:
    """Where each credit of interest starts, and where the last one stops."""
    starts = [each.interest_from or leg.record.paid_on for each in leg.interest]
    return [*starts, leg.record.interest_through]


def as_taken(legs: Sequence[Leg]) -> Deposit:
    return replace(legs[0].record, interest_through=_interest_days(legs[0])[0])


def _traced(legs: Sequence[Leg]) -> bool:
    """Each record of it is still held, or has the entry that ended it."""
    return bool(legs) and all(leg.ending or not leg.record.ended_on for leg in legs)


def _applications(legs: Sequence[Leg]) -> list[Entry]:
    return [leg.ending for leg in legs if leg.ending and not leg.arrival]


def arrivals(file: AccountFile) -> list[Entry]:
    """The entries that brought a deposit to this account, from the customer or with a move."""
    return [entry for entry in standing_entries(file) if entry.deposit > 0]


def _correctable(file: AccountFile) -> dict[int, str]:
    found, db = {}, file.desk.db
    for entry in reversed(arrivals(file)):
        if _traced(legs := trail(db, origin(db, entry))):
            taken = legs[0].record
            paid = f"{dollars(taken.amount)}, paid {short_date(taken.paid_on)}"
            paid += "" if not legs[-1].ending else ", no longer held"
            found[entry.id] = f"{entry.title} {entry.id}: {paid}"
    return found


@account_action(
    key="correct-deposit",
    title="Correct a deposit",
    confirm="Post the correction",
    done="Corrected the deposit.",
    undo="correct-deposit",
    example='--entry 12 --amount 75 --reason "Keyed as 57."',
    intro="For a deposit taken or brought in with the wrong amount or date. Leave blank what is "
    "right. Its interest is worked out again, even if it has been applied or refunded.",
    words="wrong amount date mistake",
    role="supervisor",
    why_not=lambda file: "" if _correctable(file) else "No deposit stands on this account.",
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
    here = next((e for e in in_force(books.entries()) if e.id == entry and e.deposit > 0), None)
    keyed = here and origin(books.db, here)
    if not (keyed and _traced(legs := trail(books.db, keyed))):
        raise Refusal("That is no deposit that stands on this account.", "entry")
    old = as_taken(legs)
    right = _put_right(books, old, keyed, amount, paid_on, interest_paid_to)
    if _applications(legs):
        _correct_applied(books, keyed, legs, right, reason)
    else:
        _replace(books, keyed, legs, right, reason)
    books.action.detail = (
        f"{dollars(old.amount)} paid {old.paid_on} → {dollars(right.amount)} paid "
        f"{right.paid_on}: {reason}"
    )
    for other in books.others:
        other.action.detail = books.action.detail
        books.notes += other.notes
    if keyed.cash and (difference := right.amount - old.amount):
        books.notes.append(f"Today's cash report takes the difference, {dollars(difference)}.")


def _replace(
    books: AccountBooks, keyed: Entry, legs: Sequence[Leg], right: Deposit, reason: str
) -> None:
    reverse_deposit(books, keyed, reason, "mistake")
    if right.amount:
        post_again(books, keyed, legs, right, note=f"Corrects No. {keyed.id}")


def _correct_applied(
    books: AccountBooks, keyed: Entry, legs: Sequence[Leg], right: Deposit, reason: str
) -> None:
    """The balance takes the difference. A refund stands, and a transfer as far as it is covered."""
    first, *_ = applied = _applications(legs)
    applied_on = first.received or first.day
    if right.interest_through > applied_on:
        raise Refusal(
            f"The deposit went to the balance on {short_date(applied_on)}. Enter that day or "
            "an earlier one.",
            "paid_on" if right.paid_on > applied_on else "interest_paid_to",
        )
    holder = joined(books, applied[-1].account_id)
    before = _credited(holder)
    _replace(books, keyed, legs, right, reason)
    change = _credited(holder) - before
    books.notes.append(
        f"As corrected, the deposit and its interest credit account {holder.account.number} with "
        f"{dollars(abs(change))} {'less' if change > 0 else 'more'} than before."
    )
    take_back_transfers(books, holder, change, reason, since=applied_on)
    tell_of_credit(holder)


def _credited(books: AccountBooks) -> Decimal:
    """The balance would not tell, since some of it may recover a write-off."""
    return sum(
        (e.amount for e in books.entries() if e.kind in ("deposit-applied", "interest")), ZERO
    )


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
