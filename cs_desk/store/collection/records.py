"""The records on an account, beside its ledger."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from cs_desk.basics.money import from_cents
from cs_desk.collection.records import Complaint, Hold, Note, Notice, TestRecord
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger.columns import Ids, day
from cs_desk.store.mapper import MappedTable

NOTES = MappedTable("notes", Note, text="body")
HOLDS = MappedTable("holds", Hold, first="first_on", last="last_on", amount="cents")
NOTICES = MappedTable(
    "termination_notices",
    Notice,
    mailed="mailed_on",
    due="due_on",
    last_day_to_pay="last_day_on",
    amount="cents",
    protected="spared_cents",
)
COMPLAINTS = MappedTable("complaints", Complaint, received="received_on")
TESTS = MappedTable("meter_tests", TestRecord, fee="fee_cents")


def add_notices(db: Database, notices: Sequence[Notice]) -> list[Notice]:
    empty = [""] * len(notices)  # columns that only format 1 filled
    return NOTICES.add(db, notices, working=empty, heading=empty)


def standing_notices(db: Database, account_ids: Ids) -> dict[int, list[Notice]]:
    """Those that have not been withdrawn."""
    stands = "NOT EXISTS (SELECT 1 FROM withdrawn_notices WHERE notice_id = termination_notices.id)"
    return NOTICES.of_accounts(db, account_ids, stands)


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
