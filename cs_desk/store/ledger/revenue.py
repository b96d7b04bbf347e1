"""Bill lines, added up as they are posted and taken back as they are canceled."""

from collections.abc import Iterable
from datetime import date
from typing import Any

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
        sums: dict[tuple[str, str], list[Any]] = {}
        sums[TOTAL, TOTAL] = ["Total", len(group) * whole, volume, total]
        for bill in group:
            for line in bill.lines:
                row = sums.get((line.section, line.key))
                if row is None:
                    sums[line.section, line.key] = [line.title, 1, line.quantity, line.amount]
                else:
                    row[1] += 1
                    row[2] += line.quantity
                    row[3] += line.amount
        if not whole:  # a tax is counted once for each bill
            for (section, _), row in sums.items():
                row[1] = 0 if section == "tax" else row[1]
        rows += [
            (iso(on), *where, *key, title, sign * count, sign * round(quantity * 1000),
             sign * to_cents(amount))
            for key, (title, count, quantity, amount) in sums.items()
        ]  # fmt: skip
    db.insert_many("revenue", _COLUMNS, rows)
