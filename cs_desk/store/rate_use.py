"""Where rates are in use: the areas with accounts, and the bills that stand on them."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from cs_desk.billing.rate_comparison import MonthOfUse
from cs_desk.store.database import Database


def areas_and_classes(db: Database) -> list[tuple[str, str]]:
    """Of the open accounts."""
    rows = db.query(
        "SELECT DISTINCT p.area, a.customer_class FROM accounts a "
        "JOIN premises p ON p.id = a.premises_id WHERE a.stopped_on IS NULL"
    )
    return sorted((area, customer_class) for area, customer_class in rows)


def standing_bills(db: Database, since: date, limit: int = 10**9) -> list[int]:
    """Bills not canceled that closed, or took their rates, on or after `since`."""
    return db.column(
        "SELECT b.id FROM bills b WHERE (b.version_on >= ? OR b.end_on >= ?) "
        "AND NOT EXISTS (SELECT 1 FROM entries e WHERE e.reverses = b.id) "
        "ORDER BY b.id DESC LIMIT ?",
        (since, since, limit),
    )


def months_of_use(db: Database, after: date) -> Iterator[MonthOfUse]:
    """Each open account's periods that closed after a day, account by account."""
    rows = db.stream(
        "SELECT a.number, p.area, a.customer_class, u.end_on, u.quantity FROM accounts a "
        "JOIN premises p ON p.id = a.premises_id JOIN periods u ON u.account_id = a.id "
        "WHERE a.stopped_on IS NULL AND u.end_on > ? ORDER BY a.id",
        (after,),
    )
    for number, area, customer_class, end, quantity in rows:
        yield MonthOfUse(number, area, customer_class, int(end[5:7]), Decimal(quantity))


def accounts_of(db: Database, bill_ids: Collection[int]) -> list[tuple[int, int, str]]:
    """Each bill's id with its account's id and number."""
    return db.query(
        "SELECT b.id, a.id, a.number FROM bills b JOIN accounts a ON a.id = b.account_id "
        "WHERE b.id IN ? ORDER BY a.id, b.start_on",
        (list(bill_ids),),
    )
