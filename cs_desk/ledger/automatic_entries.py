"""The entries that follow from others: discounts, recoveries, and a corrected bill's penalty.

Each is worked out from the account's whole history, so none depends on the path taken to it.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from cs_desk.basics.money import ZERO, round_cents
from cs_desk.ledger.allocation import Allocation, replay
from cs_desk.ledger.entries import Entry, reversal_of
from cs_desk.ledger.history import History, in_force
from cs_desk.ledger.kinds import KINDS, WRITING_OFF
from cs_desk.ledger.open_items import unpaid
from cs_desk.rules.deferred_plan import PENALTY


class _Gap(NamedTuple):
    """Entries of one kind that should add up to `wanted.amount`, and do not."""

    wanted: Entry
    posted: list[Entry]


def follow(
    earlier: History, new: Sequence[Entry], next_id: Callable[[], int]
) -> tuple[list[Entry], Allocation]:
    """What new entries bring with them, and the account once all of that is posted."""
    history = earlier.plus(new)
    allocation = replay(history)
    following: list[Entry] = []
    left_alone: dict[int, Decimal] | None = None
    # One discount can free the money that earns the next, so they are posted one at a time.
    for _ in range(4 * len(history.entries)):
        # None is taken back by the action that gave it, so this cannot go round in a circle.
        gaps = [g for g in _discounts(history, allocation, new) if not _has(g, following)]
        if gaps and left_alone is None:
            # One that an older release gave or withheld stands until its bill is touched.
            old = _discounts(earlier, replay(earlier), new)
            left_alone = {_debt_of(gap): gap.wanted.amount for gap in old}
        gaps = [g for g in gaps if (left_alone or {}).get(_debt_of(g)) != g.wanted.amount]
        gaps = gaps or [*_penalties(history, allocation, new), *_recovery(history, allocation, new)]
        if not gaps:
            break
        made = [replace(entry, id=next_id()) for entry in _closing(gaps[0], new[-1])]
        following += made
        history = history.plus(made)
        allocation = replay(history)
    return following, allocation


def follow_facts(
    history: History, cause: Entry, next_id: Callable[[], int]
) -> tuple[list[Entry], Allocation]:
    """The same after a date or a hold has changed. `cause` only signs what follows."""
    if any(entry.kind == "penalty" for entry in history.entries):
        return follow(history, [cause], next_id)
    return [], replay(history)


def _has(gap: _Gap, entries: Sequence[Entry]) -> bool:
    return any(entry in gap.posted for entry in entries)


def _debt_of(gap: _Gap) -> int:
    return gap.wanted.about or 0


def _closing(gap: _Gap, cause: Entry) -> Iterator[Entry]:
    """Too little is topped up. Too much is reversed, and then the right amount is posted."""
    wanted, posted = gap
    have = _total(posted)
    if abs(have) > abs(wanted.amount):
        for entry in posted:
            undone = reversal_of(entry, wanted.day, cause.note)
            yield replace(undone, cause=cause.cause, clerk=cause.clerk, at=cause.at)
        have = ZERO
    if wanted.amount != have:
        received = None if have else wanted.received
        yield replace(wanted, amount=wanted.amount - have, received=received)


def _total(entries: Sequence[Entry]) -> Decimal:
    return sum((entry.amount for entry in entries), ZERO)


def _like(cause: Entry, day: date) -> Entry:
    return Entry(
        id=0,
        account_id=cause.account_id,
        day=day,
        kind=cause.kind,
        amount=ZERO,
        clerk=cause.clerk,
        at=cause.at,
    )


def _discounts(history: History, allocation: Allocation, new: Sequence[Entry]) -> Iterator[_Gap]:
    live = [entry for entry in in_force(history.entries) if entry.kind == "discount"]
    for debt in allocation.debts:
        if not debt.discount_by:
            continue
        versions = {version.id for version in debt.versions}
        posted = [entry for entry in live if entry.about in versions]
        if _total(posted) != -debt.discount_earned:
            earned_on = debt.discount_earned_on or date.min
            day = max(earned_on, min(entry.day for entry in new))
            wanted = replace(
                _like(new[-1], day),
                kind="discount",
                amount=-debt.discount_earned,
                about=debt.id,
                received=earned_on if earned_on < day else None,
            )
            yield _Gap(wanted, posted)


def _penalties(history: History, allocation: Allocation, new: Sequence[Entry]) -> Iterator[_Gap]:
    """A plan's penalty was on what was late, so it falls when less turns out to have been."""
    if all(entry.is_new_bill for entry in new):
        return
    live = in_force(history.entries)
    for penalty in history.entries:
        if penalty.kind != "penalty" or penalty.amount < 0 or penalty.reverses:
            continue
        relief = ZERO
        if penalty in live:
            seemed, was = _late_at(penalty, history, allocation)
            if was < seemed:
                relief = min(round_cents(was * PENALTY) - penalty.amount, ZERO)
        posted = [entry for entry in live if entry.kind == "penalty" and entry.about == penalty.id]
        if _total(posted) != relief:
            wanted = _like(new[-1], max(entry.day for entry in new))
            note = f"No. {penalty.id} was worked on more than was late"
            yield _Gap(
                replace(wanted, kind="penalty", amount=relief, about=penalty.id, note=note), posted
            )


def _late_at(penalty: Entry, history: History, now: Allocation) -> tuple[Decimal, Decimal]:
    """What seemed late when a penalty was charged, and what is now known to have been."""
    before, day = history.before(penalty.id), penalty.day
    raised = [p for p in before.protections if p.first < day or p.after_entry < penalty.id]
    before = replace(before, protections=raised)
    then = replay(before)
    known = replace(
        before,
        moves=[move for move in before.moves if not move.made_on or move.made_on < day],
        protections=[each for each in raised if each.made_on < day],
    )
    seemed = replay(known).open_items.past_due(day)
    discounted = {debt.id for debt in then.debts if debt.discount_posted}
    come_earlier = [
        entry
        for entry in in_force(history.entries)
        if entry.id > penalty.id
        and entry.is_credit
        and (
            KINDS[entry.kind].money or (entry.kind == "discount" and entry.about not in discounted)
        )
        and ((entry.came_on) < day or _never_owed(entry, day))
    ]
    was = (replay(before.plus(come_earlier)) if come_earlier else then).open_items.past_due(day)
    amounts = {debt.id: debt.entry.amount for debt in now.debts}
    for debt in then.debts:
        if debt.due < day and not debt.canceled_on:
            change = amounts.get(debt.id, debt.amount) - debt.amount
            withheld = unpaid(part for part in debt.parts if part.withheld(day))
            was += change if change > 0 else min(change + withheld, ZERO)  # that goes first
    return seemed, max(was, ZERO)


def _never_owed(credit: Entry, day: date) -> bool:
    """A lowered opening balance was that much less from its first moment."""
    return credit.kind == "opening" and credit.received == day


def _recovery(history: History, allocation: Allocation, new: Sequence[Entry]) -> Iterator[_Gap]:
    """Whatever has paid or lowered a written-off debt comes back out of bad debt."""
    live = [entry for entry in in_force(history.entries) if entry.kind in WRITING_OFF]
    posted = [entry for entry in live if entry.kind == "recovery"]
    written = [entry for entry in live if entry.kind == "write-off"]
    recovered = -_total(written) - allocation.open_items.written_off
    if _total(posted) != recovered:
        wanted = _like(new[-1], max(entry.day for entry in (*written, *new)))
        yield _Gap(replace(wanted, kind="recovery", amount=recovered), posted)
