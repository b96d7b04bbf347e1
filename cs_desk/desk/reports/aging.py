"""Aged balances: what each account owed on a day, by how long it was past due."""

from bisect import bisect_left
from datetime import date
from decimal import Decimal
from operator import add

from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO
from cs_desk.basics.report import Column, Report, Table
from cs_desk.basics.spool import Spool
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.scope import Scope
from cs_desk.ledger.open_items import NOTHING_OPEN, OpenItems
from cs_desk.store.reports.books import ReportReader
from cs_desk.tariffs.lookup import class_title

_MOST_DAYS_LATE = (0, 30, 60, 90)
_AGES = ("Not yet due", "1-30 days", "31-60 days", "61-90 days", "Over 90 days")
_AMOUNTS = [Column(title, "money", summed=True) for title in (*_AGES, "Credit", "Balance")]
_NOTE = (
    "Days count from the due date, as moved by a delay or extreme weather by that day. A "
    "corrected bill ages from its original's date. Debt under a payment plan is due with its "
    "installments. Credits stand apart and lower no other account's debt. Deposits and "
    "written-off debts are not counted."
)


def aged_balances(desk: Desk, books: ReportReader, scope: Scope) -> Report:
    on = scope.on or desk.today()
    listed = Spool(
        "Accounts", Column("Account"), Column("Name"), *_AMOUNTS, Column("Note"), Column("Phone")
    )
    groups: dict[tuple[str, bool], list[Decimal | int]] = {}
    for step, found in books.open_items(scope.cycle, on):
        owing = [key for key in step if found[key] != NOTHING_OPEN and found[key].balance]
        holders = books.holders(owing)
        for key in owing:
            account, items = holders[key], found[key]
            amounts = *_ages(items, on), -items.credit or ZERO, items.balance
            closed = account.stopped_on is not None and account.stopped_on <= on
            marks = {"closed": closed, "payment plan": any(part.plan_id for part in items.parts)}
            note = ", ".join(mark for mark, applies in marks.items() if applies).capitalize()
            shown = (amount or None for amount in amounts)
            listed.add(account.number, account.customer.name, *shown, note, account.customer.phone)
            group = account.terms.customer_class, closed
            sums = groups.get(group) or [0] * (1 + len(amounts))
            groups[group] = [sums[0] + 1, *map(add, sums[1:], amounts)]
    summary = Table(
        (Column("Class"), Column("Service"), Column("Accounts", "count", summed=True), *_AMOUNTS),
        [
            (class_title(customer_class), "Closed" if closed else "Open", *sums)
            for (customer_class, closed), sums in sorted(groups.items())
        ],
        "By class",
    )
    subtitle = scope.subtitle(f"At the end of {long_date(on)}")
    return Report("Aged balances", (listed.table(), summary), subtitle, (_NOTE,))


def _ages(items: OpenItems, on: date) -> list[Decimal]:
    ages = [ZERO] * len(_AGES)
    for part in items.owed:
        days_late = (on - part.ages_from).days if part.asked_for else 0
        ages[bisect_left(_MOST_DAYS_LATE, days_late)] += part.unpaid
    return ages
