"""The imports on record, and what each brought in."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime

from msgspec import Struct, json

from cs_desk.accounts.model import Read
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids, day
from cs_desk.store.mapper import MappedTable


class Undone(Struct, frozen=True):
    reason: str
    clerk: str
    at: datetime


class PastImport(Struct, frozen=True, kw_only=True):
    number: int
    kind: str
    file: str
    rows: int
    clerk: str
    at: datetime
    undone: Undone | None = None


_UNDONE = MappedTable("imports_undone", Undone)


def next_number(db: Database) -> int:
    """Ask under the import lock. A sequence would skip a number for every file that is refused."""
    return (db.value("SELECT max(number) FROM imports") or 0) + 1


def add(db: Database, made: PastImport) -> None:
    db.execute(
        "INSERT INTO imports (number, kind, file, brought_in, clerk, at) VALUES (?, ?, ?, ?, ?, ?)",
        (made.number, made.kind, made.file, made.rows, made.clerk, made.at),
    )


def listed(db: Database) -> list[PastImport]:
    """The newest first."""
    undone = _UNDONE.keyed(db, "import_number", "FROM imports_undone")
    return [
        PastImport(
            number=number,
            kind=kind,
            file=file,
            rows=rows,
            clerk=clerk,
            at=datetime.fromisoformat(at),
            undone=undone.get(number),
        )
        for number, kind, file, rows, clerk, at in db.query(
            "SELECT number, kind, file, brought_in, clerk, at FROM imports ORDER BY number DESC"
        )
    ]


def mark_undone(db: Database, number: int, undone: Undone) -> None:
    _UNDONE.insert(db, [undone], import_number=[number])


def add_part(db: Database, number: int, place: int, made: Sequence[object]) -> None:
    db.execute(
        "INSERT INTO import_parts (import_number, place, made) VALUES (?, ?, ?)",
        (number, place, json.encode(made).decode()),
    )


def places(db: Database, number: int) -> list[int]:
    sql = "SELECT place FROM import_parts WHERE import_number = ? ORDER BY place"
    return db.column(sql, [number])


def part(db: Database, number: int, place: int) -> str:
    sql = "SELECT made FROM import_parts WHERE import_number = ? AND place = ?"
    return str(db.value(sql, (number, place)))


def add_replaced_reads(db: Database, number: int, reads: Iterable[Read]) -> None:
    db.insert_many(
        "replaced_reads",
        ("account_id", "day", "import_number", "was"),
        ((read.account_id, read.day, number, json.encode(read).decode()) for read in reads),
    )


def replaced_reads(db: Database, number: int, account_ids: Ids) -> list[Read]:
    sql = "SELECT was FROM replaced_reads WHERE account_id IN ? AND import_number = ?"
    return [json.decode(was, type=Read) for was in db.column(sql, (account_ids, number))]


def replaced_later(db: Database, number: int, account_ids: Ids) -> dict[tuple[int, date], int]:
    """By account and day, the later import that stands and that replaced a read."""
    rows = db.query(
        """SELECT account_id, day, import_number FROM replaced_reads
           WHERE account_id IN ? AND import_number > ?
           AND import_number NOT IN (SELECT import_number FROM imports_undone)""",
        (account_ids, number),
    )
    return {(key, day(on)): later for key, on, later in rows}


def trued_by(db: Database, account_ids: Ids) -> set[tuple[int, date]]:
    """The account and day of each true read that estimates were corrected from."""
    sql = "SELECT account_id, trued_on FROM reads WHERE account_id IN ? AND trued_on IS NOT NULL"
    return {(key, day(on)) for key, on in db.query(sql, [account_ids])}


def free_payments(db: Database, payments: Iterable[tuple[int, str]]) -> None:
    """Each is an entry and its token."""
    db.insert_many("freed_payments", ("entry_id", "token"), payments)


def any_payment_freed(db: Database) -> bool:
    return db.one("SELECT 1 FROM freed_payments LIMIT 1") is not None


def times_freed(db: Database, tokens: Collection[str]) -> dict[str, int]:
    sql = "SELECT token, count(*) FROM freed_payments WHERE token IN ? GROUP BY token"
    return dict(db.query(sql, [tokens]))
