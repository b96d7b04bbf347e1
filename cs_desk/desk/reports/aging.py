"""Aged balances: what each account owed on a day, by how long it was past due."""

from bisect import bisect_left
from decimal import Decimal
from operator import add

from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO, from_cents
from cs_desk.basics.report import Column, Report, Table
from cs_desk.basics.spool import Spool
from cs_desk.billing.ledger.allocation import Standing, standing
from cs_desk.desk.opening import Desk
from cs_desk.desk.reports.scope import Scope
from cs_desk.store.ledger import accounts, waiting
from cs_desk.store.reports.books import Books
from cs_desk.tariffs.lookup import class_title

_MOST_DAYS_LATE = (0, 30, 60, 90)
_AGES = ("Not yet due", "1-30 days", "31-60 days", "61-90 days", "Over 90 days")
_AMOUNTS = [Column(title, "money", summed=True) for title in (*_AGES, "Credit", "Balance")]
_NOTE = (
    "Days count from the due date, as since moved by a delay or extreme weather. Debt under a "
    "payment plan is due with its installments. Credits stand apart and lower no other account's "
    "debt. Deposits are not counted."
)


def aged_balances(desk: Desk, books: Books, scope: Scope) -> Report:
    db, on = desk.db, scope.on or desk.today()
    listed = Spool(
        "Accounts", Column("Account"), Column("Name"), *_AMOUNTS, Column("Note"), Column("Phone")
    )
    groups: dict[tuple[str, bool], list[Decimal | int]] = {}
    for step in books.accounts(scope.cycle):
        balances = books.balances(step, on)
        owing = [key for key, cents in balances.items() if cents > 0]
        ledgers, holders = books.ledgers(owing), accounts.load(db, balances.keys())
        moves, plans = waiting.due_moves(db, owing), waiting.deferrals(db, owing)
        for key in filter(balances.__contains__, step):
            account, balance = holders[key], from_cents(balances[key])
            ages = [ZERO] * len(_AGES)
            if balance > 0:
                ages = _ages(standing(ledgers[key], on, moves.get(key, ()), plans.get(key, ())))
            amounts = *ages, min(balance, ZERO), balance
            closed = account.stopped_on is not None and account.stopped_on <= on
            on_plan = any(
                plan.made_on <= on and not (plan.ended_on and plan.ended_on <= on)
                for plan in plans.get(key, ())
            )
            note = ", ".join(["closed"] * closed + ["payment plan"] * on_plan).capitalize()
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


def _ages(debts: Standing) -> list[Decimal]:
    ages = [ZERO] * len(_AGES)
    for item in debts.items:
        for part in item.parts:
            if part.unpaid:
                ages[bisect_left(_MOST_DAYS_LATE, (debts.on - part.due).days)] += part.unpaid
    return ages
