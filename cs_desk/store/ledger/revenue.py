"""Bill lines, added up as they are posted and taken back as they are canceled."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.money import ZERO, to_cents
from cs_desk.billing.bill import Bill
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger.columns import iso

TOTAL = "total"  # the section and key of the revenue rows for whole bills
LEVIES = ("tax", "fee")  # the sections that are collected for others

_COLUMNS = (
    "day", "month", "area", "customer_class", "schedule", "cycle", "section", "line_key", "title",
    "lines", "thousandths", "cents",
)  # fmt: skip


class _LineTotal(Struct, gc=False):
    title: str
    count: int
    quantity: Decimal
    amount: Decimal


def add(
    db: Database, bills: Iterable[tuple[date, str, Bill]], sign: int = 1, whole: bool = True
) -> None:
    """Each bill comes with its day and cycle. Charges alone are not `whole`, and add no count."""
    groups: dict[Row, list[Bill]] = {}
    for on, cycle, b in bills:
        key = on, iso(b.end)[:7], b.area, b.customer_class, b.schedule, cycle
        groups.setdefault(key, []).append(b)
    rows = []
    for (on, *where), group in groups.items():
        volume = sum((bill.quantity for bill in group), ZERO)
        total = sum((bill.total for bill in group), ZERO)
        sums = {(TOTAL, TOTAL): _LineTotal("Total", len(group) if whole else 0, volume, total)}
        for bill in group:
            for line in bill.lines:
                added = sums.get((line.section, line.key))
                if added is None:
                    added = sums[line.section, line.key] = _LineTotal(line.title, 0, ZERO, ZERO)
                if whole or line.section != "tax":  # a tax is counted once for each bill
                    added.count += 1
                added.quantity += line.quantity
                added.amount += line.amount
        rows += [
            (iso(on), *where, *key, each.title, sign * each.count,
             sign * round(each.quantity * 1000), sign * to_cents(each.amount))
            for key, each in sums.items()
        ]  # fmt: skip
    db.insert_many("revenue", _COLUMNS, rows)
