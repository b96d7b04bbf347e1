"""Whether a period's reports agree, read from the reports themselves."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Report
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.aging import aged_report, balances_on
from cs_desk.desk.reports.cash import daily_cash
from cs_desk.desk.reports.deposits import deposit_register
from cs_desk.desk.reports.journal import journal_totals
from cs_desk.desk.reports.revenue import revenue_report, tax_report
from cs_desk.desk.reports.scope import Scope
from cs_desk.store.ledger.closing import Totals
from cs_desk.store.reports.books import ReportReader, reading
from cs_desk.store.reports.closed_aging import PackedAging

# By the names of the fields of `Totals`.
FIGURES = {
    "receivable": "Closing receivables",
    "deposits": "Closing deposits",
    "billed": "Billing",
    "taxes": "Taxes payable",
    "cash": "Cash",
}


class Tie(Struct, frozen=True, kw_only=True):
    """One figure of the journal, and the same figure from somewhere else."""

    key: str
    title: str
    journal: Decimal
    against: str
    other: Decimal

    @property
    def difference(self) -> Decimal:
        return self.journal - self.other

    @property
    def fault(self) -> str:
        return (
            f"{self.title}: {dollars(self.journal)} in the journal and {dollars(self.other)} in "
            f"the {self.against}, a difference of {dollars(abs(self.difference))}."
        )


class TieOut(Struct, frozen=True):
    totals: Totals  # the journal's
    ties: tuple[Tie, ...]
    warnings: tuple[str, ...]
    aging: PackedAging  # the aged balances that were tied, of every month's end

    @property
    def faults(self) -> list[str]:
        return [tie.fault for tie in self.ties if tie.difference]


def tie_out(desk: Desk, first: date, last: date, progress: Progress) -> TieOut:
    days, end = Scope(first=first, last=last), Scope(on=last)
    aging = PackedAging()
    with reading(desk.db, progress, last) as books:
        totals, debits, credits = journal_totals(books, first, last)
        earlier = [
            receivables_tie(on, journal_totals(books, first, on)[0], _aged_total(books, on, aging))
            for on in month_ends(first, last)[:-1]
        ]
        register = deposit_register(desk, books, end)
        drawers = (daily_cash(desk, books, Scope(on=on)) for on in books.cash_days(first, last))
        others = {
            "receivable": ("aged balances", _aged_total(books, last, aging)),
            "deposits": ("deposit register", _total(register, "Deposit")),
            "billed": ("revenue report", _total(revenue_report(desk, books, days), "Total")),
            "taxes": ("tax report", _total(tax_report(desk, books, days), "Amount")),
            "cash": ("daily cash reports", sum((_total(each, "Net") for each in drawers), ZERO)),
        }
    ties = [
        Tie(
            key="debits", title="Debits", journal=debits, against="journal's credits", other=credits
        )
    ]
    ties += [
        Tie(key=key, title=FIGURES[key], journal=getattr(totals, key), against=name, other=other)
        for key, (name, other) in others.items()
    ]
    ties += [tie for tie in earlier if tie.difference]
    return TieOut(totals, tuple(ties), register.warnings, aging)


def month_ends(first: date, last: date) -> list[date]:
    found, month = [], Month.of(first)
    while month.last <= last:
        found.append(month.last)
        month = month.plus(1)
    return found


def receivables_tie(on: date, journal: Totals, aged: Decimal) -> Tie:
    return Tie(
        key=f"receivable {on}",
        title=f"Receivables on {long_date(on)}",
        journal=journal.receivable,
        against="aged balances",
        other=aged,
    )


def _aged_total(books: ReportReader, on: date, aging: PackedAging) -> Decimal:
    steps = aging.noting(on, balances_on(books, on))
    return _total(aged_report(books, Scope(), on, steps), "Balance")


def _total(report: Report, title: str) -> Decimal:
    """What is printed at the foot of the first column with this title."""
    table, index = next(
        (table, index)
        for table in report.tables
        for index, column in enumerate(table.columns)
        if column.title == title and column.summed
    )
    totals = table.excerpt(0)[0].totals or ()
    total = totals[index]
    assert isinstance(total, Decimal | int)
    return total + ZERO
