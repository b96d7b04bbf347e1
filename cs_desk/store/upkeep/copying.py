"""Copying every row from one database to another, on any two engines, with proof."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from hashlib import blake2b

import msgspec
from msgspec import Struct

from cs_desk.basics.money import from_cents
from cs_desk.basics.progress import Progress, batches, unwatched
from cs_desk.store.connecting import tools
from cs_desk.store.database import Database, Row
from cs_desk.store.errors import Unusable
from cs_desk.store.schema import SchemaTable, SearchIndex, stored

_BATCH = 5000
_BALANCES = "SELECT account_id, SUM(cents), SUM(deposit_cents) FROM entries GROUP BY account_id"


class Proof(Struct, frozen=True):
    """What was read back from the copy and found equal to the original."""

    rows: dict[str, int]  # by table
    balance: Decimal  # of all accounts; each one's was compared too
    deposits: Decimal


class _Tally:
    """A count and a checksum of rows, whatever their order."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.rows = self.checksum = 0
        self.add(rows)

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.rows += 1
            digest = blake2b(msgspec.msgpack.encode(row), digest_size=16).digest()
            self.checksum += int.from_bytes(digest)

    def matches(self, other: "_Tally") -> bool:
        return (self.rows, self.checksum) == (other.rows, other.checksum)


def copy_rows(source: Database, target: Database, progress: Progress = unwatched) -> Proof:
    """Replace all that `target` holds. Both have had the same migrations.

    One transaction, kept only if each table and each account's balance reads back the same.
    """
    with source.snapshot(), target.transaction():
        holders = stored(tools(source).applied(source))
        tables = [holder for holder in holders if isinstance(holder, SchemaTable)]
        tallies = {}
        with tools(target).emptied(target, holders):
            for done, holder in enumerate(holders):
                tally = tallies[holder.name] = _Tally()
                columns = _columns(source, holder)
                for batch in batches(_rows(source, holder, columns), _BATCH):
                    progress(done, 2 * len(holders), f"Copying {holder.name}")
                    tally.add(batch)
                    if isinstance(holder, SearchIndex):
                        target.put_indexed(holder.name, batch)
                    else:
                        target.insert_many(holder.name, columns, batch)
        for done, holder in enumerate(holders, len(holders)):
            progress(done, 2 * len(holders), f"Comparing {holder.name}")
            read_back = _Tally(_rows(target, holder, _columns(source, holder)))
            if not read_back.matches(tallies[holder.name]):
                raise _differs(f"the rows of {holder.name}")
        owed = held = 0
        if "entries" in tallies:
            if not _Tally(source.stream(_BALANCES)).matches(_Tally(target.stream(_BALANCES))):
                raise _differs("the accounts' balances")
            owed = target.value("SELECT SUM(cents) FROM entries") or 0
            held = target.value("SELECT SUM(deposit_cents) FROM entries") or 0
    counts = {table.name: tallies[table.name].rows for table in tables}
    return Proof(counts, from_cents(owed), from_cents(held))


def _columns(db: Database, holder: SchemaTable | SearchIndex) -> list[str]:
    return [] if isinstance(holder, SearchIndex) else tools(db).columns(db, holder.name)


def _rows(db: Database, holder: SchemaTable | SearchIndex, columns: list[str]) -> Iterator[Row]:
    if isinstance(holder, SearchIndex):
        return db.all_indexed(holder.name)
    # In id order, so that a row comes after the one that it reverses.
    order = " ORDER BY id" if holder.numbered else ""
    return db.stream(f"SELECT {', '.join(columns)} FROM {holder.name}{order}")


def _differs(what: str) -> Unusable:
    return Unusable(
        f"The copy was discarded because {what} did not read back the same. Nothing was changed. "
        "Run `cs-desk check` on the original, then try again."
    )
