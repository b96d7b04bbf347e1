"""The daily cash report."""

from collections.abc import Callable, Sequence
from datetime import date

from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO
from cs_desk.basics.report import Column, Report, Row, Table
from cs_desk.billing.ledger.entries import METHODS, Entry
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import entries

_TOTALS = (
    Column("Entries", "count", summed=True),
    Column("Payments", "money", summed=True),
    Column("Deposits", "money", summed=True),
    Column("Refunds", "money", summed=True),
    Column("Returned or reversed", "money", summed=True),
    Column("Net", "money", summed=True),
)
_DETAIL = (
    Column("No."),
    Column("Account"),
    Column("Name"),
    Column("Entry"),
    Column("Method"),
    Column("Reference"),
    Column("Clerk"),
    Column("Amount", "money", summed=True),
)


def cash_report(desk: Desk, day: date, clerk: str = "") -> Report:
    """The money in and out that is dated that day, for one clerk's drawer or for all."""
    found = [row for row in entries.cash_on(desk.db, day) if clerk in ("", row[0].clerk)]
    moved = [entry for entry, _, _ in found]
    detail = [
        (str(e.id), number, name, e.title, METHODS[e.method], e.reference, e.clerk, e.cash)
        for e, number, name in found
    ]
    notes = () if found else ("No money was taken or paid out on this day.",)
    if late := sum(entry.at[:10] > day.isoformat() for entry in moved):
        notes = (f"{late:,} of these were entered on a later day, such as from a bank's file.",)
    return Report(
        "Daily cash report",
        (
            Table((Column("Method"), *_TOTALS), _sums(moved, _method), "By method"),
            Table((Column("Clerk"), *_TOTALS), _sums(moved, lambda e: e.clerk), "By clerk"),
            Table(_DETAIL, detail, "Entries"),
        ),
        ", ".join(filter(None, (long_date(day), clerk))),
        notes,
    )


def _method(entry: Entry) -> str:
    return METHODS[entry.method]


def _sums(moved: Sequence[Entry], group: Callable[[Entry], str]) -> list[Row]:
    groups: dict[str, list[Entry]] = {}
    for entry in moved:
        groups.setdefault(group(entry), []).append(entry)
    rows: list[Row] = []
    for name, members in sorted(groups.items()):
        sums = dict.fromkeys(("payment", "deposit", "refund", "reversed"), ZERO)
        for entry in members:
            sums["reversed" if entry.reverses else entry.kind] += entry.cash
        rows.append((name, len(members), *sums.values(), sum(sums.values(), ZERO)))
    return rows
