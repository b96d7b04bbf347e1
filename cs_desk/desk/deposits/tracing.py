"""A deposit's trail: from the entry that took it, through each move, to where it is now."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from msgspec import Struct

from cs_desk.ledger.entries import Deposit, Entry
from cs_desk.ledger.history import in_force
from cs_desk.store.database import Database
from cs_desk.store.ledger import accounts, deposits, entries

_KEYED = ("deposit", "deposit-opening")  # the rest only carry one of these on


class Leg(Struct, frozen=True, kw_only=True):
    """One record of a deposit, on one account."""

    record: Deposit
    interest: list[Entry]
    ending: Entry | None  # its move or its application
    arrival: Entry | None  # the other half of that move


def origin(db: Database, entry: Entry) -> Entry:
    """The entry that took the deposit which this one carries on, or else the entry itself."""
    while entry.deposit and entry.kind not in _KEYED and entry.about:
        entry = entries.load(db, [entry.about])[entry.about]
    return entry


def trail(
    db: Database, keyed: Entry, among: Callable[[Sequence[Entry]], list[Entry]] = in_force
) -> list[Leg]:
    """`among` picks, from all the customer's entries, those to go by."""
    theirs = list({keyed.account_id, *accounts.of_same_customer(db, keyed.account_id)})
    records = {each.id: each for each in chain(*deposits.of_accounts(db, theirs).values())}
    ledger = among(list(chain(*entries.of_accounts(db, theirs).values())))

    def about(key: int) -> Iterator[Entry]:
        return (entry for entry in ledger if entry.about == key)

    legs, record = [], records.get(keyed.id)
    while record:
        interest = [e for e in about(record.id) if e.kind == "interest"]
        ending = next((e for e in about(record.id) if e.deposit < 0), None)
        arrival = ending and next((e for e in about(ending.id) if e.deposit > 0), None)
        legs.append(Leg(record=record, interest=interest, ending=ending, arrival=arrival))
        onward = arrival or ending  # what is left after a part is applied has that entry's number
        record = records.get(onward.id) if onward else None
    return legs
