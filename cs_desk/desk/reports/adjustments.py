"""Adjustments, refunds and write-offs, by the clerk whose doing each was."""

from decimal import Decimal

from cs_desk.basics.money import ZERO
from cs_desk.basics.report import Column, Report, ReportRow, Table
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.scope import Scope, posted
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.limits import limit_of
from cs_desk.store.ledger import requests
from cs_desk.store.reports.books import ReportReader

_HEADS = {
    "credit": "Credits",
    "charge": "Charges",
    "refund": "Refunds",
    "write-off": "Write-offs",
    "reversal": "Reversals",
}
_TOTALS = (
    Column("Clerk"),
    Column("Entries", "count", summed=True),
    Column("On approval", "count", summed=True),
    *(Column(title, "money", summed=True) for title in _HEADS.values()),
)
_DETAIL = (
    Column("Clerk"),
    Column("Date", "date"),
    Column("No."),
    Column("Account"),
    Column("Entry"),
    Column("Reason"),
    Column("Approved by"),
    Column("Amount", "money", summed=True),
)
_SIGNS = "Each amount is what it added to the account's balance, so a credit is below zero."


def adjustments_report(desk: Desk, books: ReportReader, scope: Scope) -> Report:
    first, last = scope.days()
    found = [entry for entry in books.adjustments(first, last) if _head(entry)]
    askers = requests.askers(books.db, [entry.id for entry in found])
    holders = books.holders({entry.account_id for entry in found})
    by_clerk: dict[str, list[Entry]] = {}
    for entry in found:
        by_clerk.setdefault(askers.get(entry.id, entry.clerk), []).append(entry)
    totals: list[ReportRow] = []
    detail: list[ReportRow] = []
    for clerk, own in sorted(by_clerk.items()):
        if scope.clerk.casefold() not in ("", clerk.casefold()):
            continue
        totals.append((clerk, len(own), sum(entry.id in askers for entry in own), *_sums(own)))
        for e in own:
            account, approver = holders[e.account_id].number, e.clerk if e.id in askers else ""
            detail.append((clerk, e.day, str(e.id), account, e.title, e.note, approver, e.amount))
    return Report(
        "Adjustments, refunds and write-offs",
        (Table(_TOTALS, totals, "By clerk"), Table(_DETAIL, detail, "Entries")),
        ", ".join(filter(None, (posted(first, last), scope.clerk))),
        (_SIGNS if detail else "None was posted on these days.",),
    )


def _head(entry: Entry) -> str:
    """Empty for a service charge or a penalty, which the tariff sets and no clerk chooses."""
    if entry.reverses:
        return "reversal"
    return limit_of(entry) or ("charge" if entry.kind == "adjustment" else "")


def _sums(own: list[Entry]) -> list[Decimal]:
    return [sum((e.amount for e in own if _head(e) == head), ZERO) for head in _HEADS]
