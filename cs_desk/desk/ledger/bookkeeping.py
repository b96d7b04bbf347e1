"""The one way into the ledger. Entries, those that follow from them, and what is then open are
saved together, under the accounts' locks."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from itertools import count

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.money import ZERO
from cs_desk.desk.desk import Desk
from cs_desk.ledger.allocation import Allocation
from cs_desk.ledger.automatic_entries import follow, follow_facts
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.open_items import OpenItems
from cs_desk.store.database import Database
from cs_desk.store.ledger import entries, histories, open_items
from cs_desk.store.ledger.closing import closed_through

_UNPOSTED = 2**62  # later than any entry


class Booked(Struct, frozen=True):
    entries: list[Entry]  # those asked for, in order, as they were numbered and dated
    following: dict[int, list[Entry]]  # by account: discounts, recoveries and the like
    open: dict[int, OpenItems]  # by account, afterwards


def post(desk: Desk, new: Sequence[Entry], canceled: Sequence[Entry] = ()) -> Booked:
    """`canceled` are the reversals that `cancel_for_correction` has just written."""
    if not new:
        return Booked([], {}, {})
    db = desk.db
    new = _numbered(desk, new)
    by_account = _by_account(entry for entry in (*canceled, *new) if _bears_on_debts(entry))
    plain = _taken_up(db, by_account)
    following, replayed = _replayed(
        db,
        {k: v for k, v in by_account.items() if k not in plain},
        lambda: entries.reserve(db, 1)[0],
    )
    entries.add(db, [*new, *(entry for each in following.values() for entry in each)])
    after = {key: allocation.open_items for key, allocation in plain.items()}
    if plain:
        open_items.put(db, after)
        paid = [key for key in plain if by_account[key][0].is_credit]
        open_items.add_paid_late(db, [(key, debt) for key in paid for debt in plain[key].paid_late])
    open_items.put_replayed(db, replayed)
    return Booked(new, following, after | {k: each.open_items for k, each in replayed.items()})


def foresee(desk: Desk, entry: Entry) -> Booked:
    """What posting it would come to, with nothing written."""
    ids = count(_UNPOSTED)
    entry = replace(entry, id=next(ids))
    following, replayed = _replayed(desk.db, {entry.account_id: [entry]}, ids.__next__)
    return Booked([entry], following, {key: each.open_items for key, each in replayed.items()})


def cancel_for_correction(desk: Desk, reversals: Sequence[Entry]) -> list[Entry]:
    """The debts stand until `post` is given these with the bills that take their place."""
    reversals = _numbered(desk, reversals)
    entries.add(desk.db, reversals)
    return reversals


def refresh(desk: Desk, account_ids: Collection[int]) -> None:
    """After a date has moved, a plan or a hold has begun or ended, or service has stopped."""
    db, replayed = desk.db, {}
    for key, history in histories.load(db, account_ids).items():
        cause = Entry(id=0, account_id=key, day=desk.today(), kind="penalty", amount=ZERO)
        cause = replace(cause, clerk=desk.clerk, at=posting_time(desk))
        following, replayed[key] = follow_facts(history, cause, lambda: entries.reserve(db, 1)[0])
        if following:
            entries.add(db, following)
    open_items.put_replayed(db, replayed)


def posting_time(desk: Desk) -> str:
    return desk.now().isoformat(" ")


def _numbered(desk: Desk, new: Sequence[Entry]) -> list[Entry]:
    """One that is dated in a closed month is booked today, and keeps its own day for lateness."""
    closed = closed_through(desk.db) or date.min
    clerk, at, today = desk.clerk, posting_time(desk), desk.today()
    numbered = []
    for key, entry in zip(entries.reserve(desk.db, len(new)), new, strict=True):
        entry = replace(entry, id=key, clerk=clerk, at=at)
        if entry.day <= closed:
            entry = replace(entry, day=today, received=entry.came_on)
        numbered.append(entry)
    return numbered


def _bears_on_debts(entry: Entry) -> bool:
    return bool(entry.amount) or entry.kind == "bill"


def _by_account(new: Iterable[Entry]) -> dict[int, list[Entry]]:
    grouped: dict[int, list[Entry]] = {}
    for entry in new:
        grouped.setdefault(entry.account_id, []).append(entry)
    return grouped


def _replayed(
    db: Database, new: Mapping[int, Sequence[Entry]], next_id: Callable[[], int]
) -> tuple[dict[int, list[Entry]], dict[int, Allocation]]:
    following, replayed = {}, {}
    for key, history in histories.load(db, new.keys()).items():
        earlier = history.before(new[key][0].id)
        following[key], replayed[key] = follow(earlier, new[key], next_id)
    return following, replayed


def _taken_up(db: Database, new: Mapping[int, Sequence[Entry]]) -> dict[int, Allocation]:
    """The accounts whose one new bill or payment needs only what is open, and no history.

    That is nearly all of a billing run or a payment file, so years on file do not slow them.
    """
    single = {key: each[0] for key, each in new.items() if len(each) == 1}
    bills = {key: e for key, e in single.items() if e.is_new_bill and e.amount > 0}
    payments = {key: e for key, e in single.items() if e.kind == "payment" and e.is_credit}
    if bills:
        for key in histories.stopped_on(db, bills.keys()):
            del bills[key]
    if payments:
        for key, day in entries.last_bearing_on_payments(db, payments.keys()).items():
            if day > payments[key].came_on:
                del payments[key]
    if not (candidates := bills | payments):
        return {}
    taken_up = {}
    for key, items in open_items.load(db, candidates.keys()).items():
        entry = candidates[key]
        may_earn_discount = entry.discount_by and items.credits
        if not (may_earn_discount or any(part.written_off for part in items.parts)):
            taken_up[key] = Allocation(start=items)
            taken_up[key].play(entry)
    return taken_up
