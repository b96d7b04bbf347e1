"""What the three kinds of import share: a row's outcome, finding its account, and repeats."""

import struct
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Literal, Protocol

from msgspec import Struct

from cs_desk.basics.errors import Refusal, Refusals, quoted
from cs_desk.desk.desk import Desk
from cs_desk.exchange.imports.problems import ImportConflict
from cs_desk.exchange.imports.records import ImportRecord
from cs_desk.store import import_history

Finder = Callable[[Desk, Collection[str]], dict[str, int]]

_ENTRY = struct.Struct("<qIq")
_LONGEST_PADDED = 16
_HINTS_A_BATCH = 200


class Rejected(Struct, frozen=True):
    refusals: list[Refusal]  # each names its field
    conflict: ImportConflict | None = None


# "kept" is a read that differs from the one on file, which the clerk chose to keep.
RowOutcome = Literal["added", "replaced", "duplicate", "kept"] | Rejected


class Recorder:
    """Keeps what an import brings in, so that it can be taken back. Make it under the lock."""

    def __init__(self, desk: Desk) -> None:
        self._db, self._parts = desk.db, 0
        self.number = import_history.next_number(desk.db)

    def keep(self, made: Sequence[object]) -> None:
        if made:
            self._parts += 1
            import_history.add_part(self._db, self.number, self._parts, made)


class Loader(Protocol):
    def load(self, records: list[ImportRecord]) -> list[RowOutcome]:
        """Write the good rows, and give each row's outcome."""

    def inspect(self, records: list[ImportRecord]) -> list[list[Refusal]]:
        """What else is wrong with rows that have an unreadable cell, so that one fix will do."""

    def notes(self) -> list[str]:
        """What to tell the clerk at the end."""


def rejected(refusal: Refusal, columns: Mapping[str, str] | None = None) -> Rejected:
    """`columns` gives a file's name for each field that the ledger calls otherwise."""
    each = refusal.problems if isinstance(refusal, Refusals) else [refusal]
    return Rejected([Refusal(r.message, (columns or {}).get(r.field, r.field)) for r in each])


def look_up(
    desk: Desk, records: list[ImportRecord], field: str, find: Finder
) -> dict[str, int | Refusal]:
    """The account for each account or meter number in a batch, or why there is none."""
    numbers = dict.fromkeys(r.values[field] for r in records if field in r.values)
    found: dict[str, int | Refusal] = dict(find(desk, numbers)) if numbers else {}
    lost = [number for number in numbers if number not in found]
    padded = {
        number.lstrip("0").zfill(width): number
        for number in lost[:_HINTS_A_BATCH]
        if number.isdigit()
        for width in range(1, _LONGEST_PADDED)
    }
    # Never matched outright: 10 and 0010 could be two customers.
    like = {padded[other]: other for other in find(desk, padded)} if padded else {}
    for number in lost:
        remedy = "Check the number, or import the accounts first."
        if number in like:
            remedy = (
                f"There is a {like[number]}: if a spreadsheet changed the leading zeros, "
                "format the column as text and put them right."
            )
        found[number] = Refusal(f"No {field} {quoted(number)} is on file. {remedy}", field)
    return found


def unknown_numbers(
    desk: Desk, records: list[ImportRecord], field: str, find: Finder
) -> list[list[Refusal]]:
    found = look_up(desk, records, field, find)
    each = (found.get(record.values.get(field, "")) for record in records)
    return [[one] if isinstance(one, Refusal) else [] for one in each]


class Repeats:
    """The first row with each key, at 20 bytes a row where a dict would take 150."""

    def __init__(self) -> None:
        self._buckets = [bytearray() for _ in range(1 << 15)]

    def earlier(self, key: Hashable, row: int, value: Hashable = 0) -> tuple[int, bool] | None:
        """That row's number, and whether it had the same value. None if this is the first."""
        digest = hash(key)
        bucket = self._buckets[digest & 0x7FFF]
        entry = _ENTRY.pack(digest, row, hash(value))
        at = bucket.find(entry[:8])
        if at >= 0:
            _, first, known = _ENTRY.unpack_from(bucket, at)
            return first, known == hash(value)
        bucket += entry
        return None
