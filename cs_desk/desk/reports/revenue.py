"""Revenue by schedule and rider, and taxes by city."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TypeVar

from cs_desk.basics.money import dollars, from_cents
from cs_desk.basics.report import Column, Report, ReportRow, Table
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.scope import Scope, billing_month, posted, use_title
from cs_desk.store.ledger.revenue import LEVIES, TOTAL
from cs_desk.store.reports.books import ReportReader, Sale
from cs_desk.tariffs.lookup import class_title

_Key = TypeVar("_Key", str, tuple[str, str], tuple[int, str])

# In a bill's order. An "included" line is part of another, and so is in no total.
SECTIONS = {
    "base": "Base bill",
    "adjustment": "Riders",
    "included": "Included in a rider",
    "service": "Services",
    "tax": "Taxes",
    "fee": "Fees",
}
_ADDED = [section for section in SECTIONS if section != "included"]
_BILLS = Column("Bills", "count", summed=True)
_AMOUNT = Column("Amount", "money", summed=True)
_LINE = (
    Column("Part of the bill"),
    Column("Line"),
    Column("Times billed", "count"),
    Column("Quantity", "quantity"),
    _AMOUNT,
    Column("Of which", "money"),
)


def revenue_report(desk: Desk, books: ReportReader, scope: Scope) -> Report:
    sales, period, notes = _sales(books, scope)
    use = Column(use_title(desk), "quantity", summed=True)
    amounts = [Column(SECTIONS[section], "money", summed=True) for section in _ADDED]
    by_schedule = Table(
        (
            Column("Schedule"),
            Column("Class"),
            _BILLS,
            use,
            *amounts,
            Column("Total", "money", True),
        ),
        [
            (
                schedule,
                class_title(customer_class),
                _count(_within(group, TOTAL)),
                _quantity(_within(group, TOTAL)),
                *(amount_of(_within(group, section)) for section in (*_ADDED, TOTAL)),
            )
            for (schedule, customer_class), group in _by(sales, _schedule_and_class)
        ],
        "By schedule",
    )
    by_line = Table(_LINE, [_line(group) for group in by_bill_line(sales)], "By rider and line")
    by_both = Table(
        (Column("Schedule"), *_LINE),
        [
            (schedule, *_line(group))
            for schedule, its_sales in _by(sales, lambda sale: sale.schedule)
            for group in by_bill_line(its_sales)
        ],
        "By schedule and line",
    )
    tables = by_schedule, by_line, by_both
    return Report("Revenue by schedule and rider", tables, scope.subtitle(period), tuple(notes))


def tax_report(_desk: Desk, books: ReportReader, scope: Scope) -> Report:
    sales, period, notes = _sales(books, scope)
    levies = by_bill_line(_within(sales, *LEVIES))
    areas = _by(sales, lambda sale: sale.area)
    by_city = Table(
        (
            Column("City or area"),
            _BILLS,
            Column("Charges before tax", "money", summed=True),
            *(Column(line_title(levy), "money", summed=True) for levy in levies),
            Column("Taxes and fees", "money", summed=True),
        ),
        [
            (
                area,
                _count(_within(group, TOTAL)),
                amount_of(_within(group, "base", "adjustment", "service")),
                *(amount_of(sale for sale in levy if sale.area == area) for levy in levies),
                amount_of(_within(group, *LEVIES)),
            )
            for area, group in areas
        ],
        "By city",
    )
    columns = Column("Times billed", "count"), Column("Amount taxed", "money"), _AMOUNT
    by_tax = Table(
        (Column("Tax or fee"), Column("City or area"), *columns),
        [
            (
                line_title(levy),
                area,
                _count(group),
                _quantity(group) if levy[0].section == "tax" else None,
                amount_of(group),
            )
            for levy in levies
            for area, group in _by(levy, lambda sale: sale.area)
        ],
        "By tax",
    )
    notes.append("These are the amounts billed, whether or not they have been paid.")
    return Report("Taxes by city", (by_city, by_tax), scope.subtitle(period), tuple(notes))


def by_bill_line(sales: Iterable[Sale]) -> list[list[Sale]]:
    order = list(SECTIONS)
    lines = _within(sales, *order)
    return [group for _, group in _by(lines, lambda sale: (order.index(sale.section), sale.key))]


def line_title(group: Iterable[Sale]) -> str:
    """The shortest of its titles: the others name a block, a season or a part of a month."""
    return min((sale.title for sale in group), key=lambda title: (len(title), title))


def amount_of(sales: Iterable[Sale]) -> Decimal:
    return from_cents(sum(sale.cents for sale in sales))


def _sales(books: ReportReader, scope: Scope) -> tuple[list[Sale], str, list[str]]:
    """With the period in words, and how it treats a canceled bill."""
    first, last = scope.days()
    if not scope.month:
        note = (
            "A bill counts on the day it was issued, and is taken back on the day it was canceled."
        )
        return books.sales(first, last, scope.cycle), posted(first, last), [note]
    sales = books.booked_sales(scope.month, scope.cycle)
    notes = [
        "A bill or a cancellation counts in the bill's own month until that is closed, and from "
        "then on in the month in which it is posted."
    ]
    if late := [sale for sale in _within(sales, TOTAL) if sale.late]:
        notes.append(
            f"Bills and cancellations for closed months come to {dollars(amount_of(late))} here."
        )
    return sales, billing_month(scope.month), notes


def _line(group: list[Sale]) -> ReportRow:
    section, amount = group[0].section, amount_of(group)
    quantity = None if section == "tax" else _quantity(group)
    placed = (None, amount) if section == "included" else (amount, None)
    return SECTIONS[section], line_title(group), _count(group), quantity, *placed


def _schedule_and_class(sale: Sale) -> tuple[str, str]:
    return sale.schedule, sale.customer_class


def _by(sales: Iterable[Sale], key: Callable[[Sale], _Key]) -> list[tuple[_Key, list[Sale]]]:
    groups: dict[_Key, list[Sale]] = {}
    for sale in sales:
        groups.setdefault(key(sale), []).append(sale)
    return sorted(groups.items())


def _within(sales: Iterable[Sale], *sections: str) -> list[Sale]:
    return [sale for sale in sales if sale.section in sections]


def _count(sales: Iterable[Sale]) -> int:
    return sum(sale.lines for sale in sales)


def _quantity(sales: Iterable[Sale]) -> Decimal:
    return Decimal(sum(sale.thousandths for sale in sales)) / 1000
