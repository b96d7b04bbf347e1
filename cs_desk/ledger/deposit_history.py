"""The deposits held on a past day, read from the entries, which never change."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from cs_desk.ledger.entries import Deposit, Entry
from cs_desk.ledger.history import in_force


def held_on(records: Sequence[Deposit], entries: Sequence[Entry], on: date) -> list[Deposit]:
    """One account's deposits as they stood at the end of a day.

    `entries` are all of its deposit and interest entries to date, in order.
    """
    standing = in_force(entry for entry in entries if entry.day <= on)
    arrived = {entry.id for entry in standing}
    # A partial return ends the whole record, and is itself the arrival of what is left.
    ended = {entry.about for entry in standing if entry.deposit < 0}
    return [
        replace(each, interest_through=_paid_to(each, entries, arrived), ended_on=None, outcome="")
        for each in records
        if each.id in arrived and each.id not in ended
    ]


def _paid_to(deposit: Deposit, entries: Sequence[Entry], standing: set[int]) -> date:
    """A credit of interest says where it starts, which is where the one before it stopped."""
    credits = [
        entry
        for entry in entries
        if entry.kind == "interest" and entry.about == deposit.id and entry.reverses is None
    ]
    last = next((entry for entry in reversed(credits) if entry.id in standing), None)
    later = (entry.interest_from for entry in credits if last is None or entry.id > last.id)
    through = next(later, None) or deposit.interest_through
    taken_back = last and any(entry.reverses == last.id for entry in entries)
    if last and taken_back and through <= (last.interest_from or through):
        return last.day  # the record was wound back with a run's credit, which runs to its own day
    return through
