"""What the ledger knows of volumes and revenue. Canceled bills are already taken back."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.store.database import Database
from cs_desk.store.mapper import Mapper

WHOLE_BILLS = "total"
_STANDING = "NOT EXISTS (SELECT 1 FROM entries WHERE entries.reverses = bills.id)"


class DailySale(Struct, frozen=True, gc=False):
    """One kind of bill line, added up."""

    key: str
    month: Month  # the billing month
    day: date  # when it was issued or canceled
    area: str
    customer_class: str
    schedule: str
    cycle: str
    count: int
    quantity: Decimal  # in the tariff's unit
    amount: Decimal


class DayTotal(Struct, frozen=True, gc=False):
    """The same, for all areas, classes and cycles."""

    month: Month
    day: date
    amount: Decimal


_DAY_TOTAL = Mapper(DayTotal, amount="SUM(cents) AS cents")
_SALE = Mapper(
    DailySale,
    key="line_key",
    count="SUM(lines)",
    quantity="SUM(thousandths) AS thousandths",
    amount="SUM(cents) AS cents",
)


def sales(
    db: Database, keys: Collection[str], first: Month | None = None, last: Month | None = None
) -> list[DailySale]:
    rest = """FROM revenue WHERE line_key IN ? AND month BETWEEN ? AND ?
              GROUP BY line_key, month, day, area, customer_class, schedule, cycle
              ORDER BY month, day"""
    return _SALE.select(db, rest, list(keys), first or "0000", last or "9999")


def day_totals(db: Database, key: str) -> list[DayTotal]:
    rest = "FROM revenue WHERE line_key = ? GROUP BY month, day ORDER BY month, day"
    return _DAY_TOTAL.select(db, rest, key)


def first_month(db: Database) -> Month | None:
    month = db.value("SELECT MIN(month) FROM revenue")
    return Month(int(month[:4]), int(month[5:])) if month else None


def billed_periods(
    db: Database, month: Month, areas: Collection[str], classes: Collection[str], cycle: str
) -> dict[tuple[date, date], int]:
    """How many standing bills have each pair of read dates. An empty cycle means all."""
    rows = db.query(
        "SELECT start_on, end_on, COUNT(*) FROM bills WHERE month = ? AND area IN ?"
        f" AND customer_class IN ? AND ? IN ('', cycle) AND {_STANDING} GROUP BY start_on, end_on",
        (month, list(areas), list(classes), cycle),
    )
    return {(date.fromisoformat(start), date.fromisoformat(end)): n for start, end, n in rows}


def unbilled_accounts(
    db: Database, month: Month, areas: Collection[str], classes: Collection[str], cycle: str
) -> list[int]:
    """Those served in the month whose use is not yet billed into it."""
    return db.column(
        "SELECT a.id FROM accounts a JOIN premises p ON p.id = a.premises_id"
        " WHERE p.area IN ? AND a.customer_class IN ? AND ? IN ('', a.cycle)"
        " AND a.status <> 'closed' AND a.started_on < ? AND NOT EXISTS"
        " (SELECT 1 FROM periods WHERE periods.account_id = a.id AND periods.end_on >= ?)"
        " ORDER BY a.id",
        (list(areas), list(classes), cycle, month.last, month.first),
    )


def fee_bills_in_debt(db: Database, key: str, year: int) -> dict[int, int]:
    """The bill that carried a yearly fee, for each account that owes anything."""
    rows = db.query(
        "SELECT account_id, bill_id FROM yearly_fees f WHERE line_key = ? AND year = ?"
        " AND EXISTS (SELECT 1 FROM open_parts p WHERE p.account_id = f.account_id)",
        (key, year),
    )
    return dict(rows)


def relief_accounts(db: Database, through: date) -> list[int]:
    sql = "SELECT DISTINCT account_id FROM entries WHERE relief_cents <> 0 AND day <= ? ORDER BY 1"
    return db.column(sql, (through,))


class Served(Struct, frozen=True, gc=False):
    """An account with its gas on, and its latest period of use if it has one."""

    number: str
    name: str
    customer_class: str
    priority: str
    quantity: Decimal | None
    days: int


def served(db: Database) -> list[Served]:
    rows = db.query(
        "SELECT a.number, c.name, a.customer_class, a.priority,"
        " p.quantity, p.start_on, p.end_on FROM accounts a"
        " JOIN customers c ON c.id = a.customer_id"
        " LEFT JOIN periods p ON p.account_id = a.id AND p.start_on ="
        " (SELECT MAX(start_on) FROM periods latest WHERE latest.account_id = a.id)"
        " WHERE a.status = 'active' AND a.stopped_on IS NULL ORDER BY a.number"
    )
    return [
        Served(
            number,
            name,
            customer_class,
            priority,
            Decimal(quantity) if start else None,
            (date.fromisoformat(end) - date.fromisoformat(start)).days if start else 0,
        )
        for number, name, customer_class, priority, quantity, start, end in rows
    ]


def counties(db: Database, areas: Collection[str]) -> list[str]:
    sql = "SELECT DISTINCT county FROM premises WHERE area IN ? AND county <> '' ORDER BY 1"
    return db.column(sql, (list(areas),))
