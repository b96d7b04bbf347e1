"""The records on an account. Each is a struct whose fields are its table's columns, in order."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Generic, TypeVar, get_args

from msgspec import Struct, json
from msgspec.structs import astuple, fields, replace

from cs_desk.basics.money import from_cents, to_cents
from cs_desk.collection.records import Complaint, Hold, Note, Notice, TestRecord
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger.columns import Ids, day

_Record = TypeVar("_Record", bound=Struct)


class Records(Generic[_Record]):
    """One table. Its first two columns are the record's id and its account's."""

    def __init__(self, table: str, record: type[_Record], columns: str, retired: str = "") -> None:
        """`retired` names columns that only an older format filled. They are left empty."""
        self._table, self._record, self._retired = table, record, retired.split()
        self._columns = ("id", "account_id", *columns.split())
        self._types = [(*get_args(field.type), field.type)[0] for field in fields(record)]

    def add(self, db: Database, records: Sequence[_Record]) -> list[_Record]:
        """Number those with no id and keep them."""
        ids = iter(db.reserve_ids(self._table, sum(not astuple(each)[0] for each in records)))
        numbered = [replace(each, id=astuple(each)[0] or next(ids)) for each in records]
        rows = [(*self._row(each), *("" for _ in self._retired)) for each in numbered]
        db.insert_many(self._table, (*self._columns, *self._retired), rows)
        return numbered

    def update(self, db: Database, record: _Record) -> None:
        key, *values = self._row(record)
        settings = ", ".join(f"{column} = ?" for column in self._columns[1:])
        db.execute(f"UPDATE {self._table} SET {settings} WHERE id = ?", (*values, key))

    def remove(self, db: Database, key: int) -> None:
        db.execute(f"DELETE FROM {self._table} WHERE id = ?", (key,))

    def where(self, db: Database, condition: str, *params: object) -> list[_Record]:
        sql = f"SELECT {', '.join(self._columns)} FROM {self._table} WHERE {condition} ORDER BY id"
        return [self._read(row) for row in db.query(sql, params)]

    def of_account(self, db: Database, account_id: int) -> list[_Record]:
        return self.where(db, "account_id = ?", account_id)

    def of_accounts(self, db: Database, account_ids: Ids) -> dict[int, list[_Record]]:
        found: dict[int, list[_Record]] = {key: [] for key in account_ids}
        for record in self.where(db, "account_id IN ?", account_ids):
            found[astuple(record)[1]].append(record)
        return found

    def _row(self, record: _Record) -> Row:
        return tuple(map(_stored, self._columns, astuple(record)))

    def _read(self, row: Row) -> _Record:
        return self._record(*map(_value, self._columns, self._types, row))


def _stored(column: str, value: Any) -> Any:
    if column.endswith("cents"):
        return None if value is None else to_cents(value)
    return json.encode(value).decode() if isinstance(value, Struct) else value


def _value(column: str, kind: Any, stored: Any) -> Any:
    if stored is None:
        return None
    if column.endswith("cents"):
        return from_cents(stored)
    if kind is date:
        return day(stored)
    if kind in (bool, Decimal):
        return kind(stored)
    is_struct = isinstance(kind, type) and issubclass(kind, Struct)
    return json.decode(stored, type=kind) if is_struct else stored


NOTES = Records("notes", Note, "day kind body clerk")
HOLDS = Records(
    "holds", Hold, "kind first_on last_on entry_id cents detail clerk ended_on outcome made_on"
)
NOTICES = Records(
    "termination_notices",
    Notice,
    "mailed_on due_on last_day_on disconnect_on cents spared_cents through_entry clerk demand_id",
    retired="working heading",
)
COMPLAINTS = Records(
    "complaints",
    Complaint,
    "name address received_on via_regulator nature clerk answered_on closed_on outcome",
)
TESTS = Records(
    "meter_tests",
    TestRecord,
    "meter requested_on fee_cents charge_id clerk tested_on error outcome unfinished fee_returned",
)


def standing_notices(db: Database, account_ids: Ids) -> dict[int, list[Notice]]:
    """Those that have not been withdrawn."""
    found: dict[int, list[Notice]] = {key: [] for key in account_ids}
    stands = "NOT EXISTS (SELECT 1 FROM withdrawn_notices WHERE notice_id = termination_notices.id)"
    for notice in NOTICES.where(db, f"account_id IN ? AND {stands}", account_ids):
        found[notice.account_id].append(notice)
    return found


def withdraw_notice(db: Database, notice_id: int) -> None:
    db.execute("INSERT INTO withdrawn_notices (notice_id) VALUES (?)", [notice_id])


def open_complaints(db: Database) -> list[Complaint]:
    return COMPLAINTS.where(db, "closed_on IS NULL")


def open_disputes(db: Database) -> list[Hold]:
    return HOLDS.where(db, "kind = 'dispute' AND ended_on IS NULL")


def open_tests(db: Database) -> list[TestRecord]:
    """Those with no result, and those whose last correction can now be made."""
    billed = "SELECT max(end_on) FROM periods p WHERE p.account_id = meter_tests.account_id"
    return TESTS.where(db, f"tested_on IS NULL OR (unfinished = 1 AND tested_on <= ({billed}))")


def tests_of_meter(db: Database, meter: str) -> list[TestRecord]:
    return TESTS.where(db, "meter = ? AND tested_on IS NOT NULL", meter)


def last_charge(db: Database, account_id: int) -> tuple[int, Decimal]:
    sql = "SELECT id, cents FROM service_charges WHERE account_id = ? ORDER BY id DESC LIMIT 1"
    [(key, cents)] = db.query(sql, [account_id])
    return key, from_cents(cents)


def similar_use(db: Database, but: int, area: str, customer_class: str, closing: date) -> list[Row]:
    """Dates and quantity of the read periods that others in the area closed in the same month."""
    return [
        (day(start), day(end), Decimal(quantity))
        for start, end, quantity in db.query(
            """SELECT b.start_on, b.end_on, b.quantity FROM bills b
               WHERE b.month = ? AND b.area = ? AND b.customer_class = ? AND b.estimated = 0
               AND b.account_id <> ?
               AND NOT EXISTS (SELECT 1 FROM entries r WHERE r.reverses = b.id) LIMIT 2000""",
            (closing.isoformat()[:7], area, customer_class, but),
        )
    ]
