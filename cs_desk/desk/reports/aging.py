"""Aged balances: what each account owed on a day, by how long it was past due."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from datetime import date
from operator import add

from cs_desk.basics.dates import Month
from cs_desk.basics.language import long_date
from cs_desk.basics.money import from_cents, to_cents
from cs_desk.basics.report import Column, Report, Table
from cs_desk.basics.spool import Spool
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.scope import Scope
from cs_desk.ledger.open_items import NOTHING_OPEN, OpenItems
from cs_desk.store.ledger.closing import Closing
from cs_desk.store.reports import closed_accounts, closed_aging
from cs_desk.store.reports.books import ReportReader
from cs_desk.store.reports.closed_aging import AgedBalance
from cs_desk.tariffs.lookup import class_title

_MOST_DAYS_LATE = (0, 30, 60, 90)
_AGES = ("Not yet due", "1-30 days", "31-60 days", "61-90 days", "Over 90 days")
_AMOUNTS = [Column(title, "money", summed=True) for title in (*_AGES, "Credit", "Balance")]
_MARKS = {  # by whether it is closed, and on a plan
    (False, False): "",
    (False, True): "Payment plan",
    (True, False): "Closed",
    (True, True): "Closed, payment plan",
}
_NOTE = (
    "Days count from the due date, as moved by a delay or extreme weather by that day. A "
    "corrected bill ages from its original's date. Debt under a payment plan is due with its "
    "installments. Credits stand apart and lower no other account's debt. Deposits and "
    "written-off debts are not counted."
)
_WORKED = (
    "One exception to the closing: the columns are kept only for a month's last day. On this day "
    "each balance stands, but a remedy such as restoring a payment plan can move it between them."
)


def aged_balances(desk: Desk, books: ReportReader, scope: Scope) -> Report:
    on = scope.on or desk.today()
    return aged_report(books, scope, on, balances_on(books, on, scope.cycle))


def balances_on(books: ReportReader, on: date, cycle: str = "") -> Iterator[list[AgedBalance]]:
    """A step's accounts that have a balance. A closed month's last day is read as it was kept."""
    if books.closed and on == Month.of(on).last:
        return _kept(books, books.closed, on, cycle)
    return _worked(books, on, cycle)


def aged_report(
    books: ReportReader, scope: Scope, on: date, steps: Iterable[list[AgedBalance]]
) -> Report:
    listed = Spool(
        "Accounts", Column("Account"), Column("Name"), *_AMOUNTS, Column("Note"), Column("Phone")
    )
    groups: dict[tuple[str, bool], list[int]] = {}  # a count of accounts, then cents
    for step in steps:
        holders = books.holders([each.account_id for each in step])
        for each in step:
            account = holders[each.account_id]
            cents = (*each.ages, -each.credit, each.balance)
            closed = account.stopped_on is not None and account.stopped_on <= on
            shown = [from_cents(amount) if amount else None for amount in cents]
            note = _MARKS[closed, each.on_plan]
            listed.add(account.number, account.customer.name, *shown, note, account.customer.phone)
            group = account.terms.customer_class, closed
            sums = groups.get(group) or [0] * (1 + len(cents))
            groups[group] = list(map(add, sums, (1, *cents)))
    summary = Table(
        (Column("Class"), Column("Service"), Column("Accounts", "count", summed=True), *_AMOUNTS),
        [
            (class_title(key), "Closed" if closed else "Open", count, *map(from_cents, sums))
            for (key, closed), (count, *sums) in sorted(groups.items())
        ],
        "By class",
    )
    subtitle = scope.subtitle(f"At the end of {long_date(on)}")
    notes = (_NOTE, _WORKED) if books.closed and on != Month.of(on).last else (_NOTE,)
    return Report("Aged balances", (listed.table(), summary), subtitle, notes)


def _kept(
    books: ReportReader, closed: Closing, on: date, cycle: str
) -> Iterator[list[AgedBalance]]:
    for step in closed_aging.steps(books.db, on, books.progress):
        if cycle:
            ids = [each.account_id for each in step]
            members = closed_accounts.in_cycle(books.db, ids, cycle, closed.id)
            yield [each for each in step if each.account_id in members]
        else:
            yield step


def _worked(books: ReportReader, on: date, cycle: str) -> Iterator[list[AgedBalance]]:
    for step, found in books.open_items(cycle, on):
        aged = (_aged(key, found[key], on) for key in step if found[key] != NOTHING_OPEN)
        yield [each for each in aged if each.balance]


def _aged(account_id: int, items: OpenItems, on: date) -> AgedBalance:
    ages = [0] * len(_AGES)
    for part in items.owed:
        days_late = (on - part.ages_from).days if part.asked_for else 0
        ages[bisect_left(_MOST_DAYS_LATE, days_late)] += to_cents(part.unpaid)
    return AgedBalance(
        account_id=account_id,
        ages=tuple(ages),
        credit=to_cents(items.credit),
        on_plan=any(part.plan_id for part in items.parts),
    )
