"""The daily cash report."""

from collections.abc import Callable, Sequence
from datetime import date

from cs_desk.basics.language import counted, long_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.progress import unwatched
from cs_desk.basics.report import Column, Report, ReportRow, Table
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.scope import Scope, marked
from cs_desk.ledger.entries import METHODS, Entry
from cs_desk.ledger.kinds import KINDS
from cs_desk.store.reports.books import ReportReader, reading

_PAYMENTS, _DEPOSITS, _REFUNDS, _UNDONE = _HEADS = (
    "Payments",
    "Deposits",
    "Refunds",
    "Returned or reversed",
)
_TOTALS = (
    Column("Entries", "count", summed=True),
    *(Column(title, "money", summed=True) for title in (*_HEADS, "Net")),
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
    with reading(desk.db, unwatched, day) as books:
        return marked(daily_cash(desk, books, Scope(on=day, clerk=clerk)), books.closed)


def daily_cash(desk: Desk, books: ReportReader, scope: Scope) -> Report:
    day, clerk = scope.on or desk.today(), scope.clerk
    booked = [entry for entry in books.cash_on(day) if clerk in ("", entry.clerk)]
    moved = [entry for entry in booked if entry.cause != "moved"]
    holders = books.holders({entry.account_id for entry in moved})
    detail = []
    for e in moved:
        who = holders[e.account_id].number, holders[e.account_id].customer.name
        detail.append((str(e.id), *who, e.title, _method(e), e.reference, e.clerk, e.cash))
    notes = [] if moved else ["No money was taken or paid out on this day."]
    if late := sum(entry.at[:10] > day.isoformat() for entry in moved):
        notes.append(f"{late:,} of these were entered on a later day, such as from a bank's file.")
    if earlier := [entry.cash for entry in moved if entry.received and entry.received < day]:
        notes.append(
            f"{len(earlier):,} of these, for {dollars(sum(earlier, ZERO))}, came on an earlier "
            "day, such as one in a closed month."
        )
    if between := [entry.cash for entry in booked if entry.cause == "moved" and not entry.reverses]:
        notes.append(
            f"Left out, as no money came or went: {counted(len(between), 'payment')} of "
            f"{dollars(sum(between, ZERO))} moved from one account to another."
        )
    return Report(
        "Daily cash report",
        (
            Table((Column("Method"), *_TOTALS), _sums(moved, _method), "By method"),
            Table((Column("Clerk"), *_TOTALS), _sums(moved, lambda e: e.clerk), "By clerk"),
            Table(_DETAIL, detail, "Entries"),
        ),
        ", ".join(filter(None, (long_date(day), clerk))),
        tuple(notes),
    )


def _method(entry: Entry) -> str:
    return METHODS[entry.method]


def _head(entry: Entry) -> str:
    effect = KINDS[entry.kind].effect
    if entry.reverses:
        return _UNDONE
    if effect.cash < 0:
        return _REFUNDS
    return _DEPOSITS if effect.deposit else _PAYMENTS


def _sums(moved: Sequence[Entry], group: Callable[[Entry], str]) -> list[ReportRow]:
    groups: dict[str, list[Entry]] = {}
    for entry in moved:
        groups.setdefault(group(entry), []).append(entry)
    rows: list[ReportRow] = []
    for name, members in sorted(groups.items()):
        sums = dict.fromkeys(_HEADS, ZERO)
        for entry in members:
            sums[_head(entry)] += entry.cash
        rows.append((name, len(members), *sums.values(), sum(sums.values(), ZERO)))
    return rows
