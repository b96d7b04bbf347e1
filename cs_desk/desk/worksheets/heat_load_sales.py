"""A heat-load season's sales in the ledger, and what normal weather would have made them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import product

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.billing.worksheets.weather import unsold_heat_load
from cs_desk.billing.worksheets.working import rounded
from cs_desk.desk.opening import Desk
from cs_desk.desk.worksheets.form import (
    Row,
    text_of,
    total,
)
from cs_desk.desk.worksheets.sheet import adopted
from cs_desk.desk.worksheets.weather_season import adopted_numbers
from cs_desk.desk.worksheets.weather_terms import CYCLE_SHEET, cycle_of, season_of
from cs_desk.store.worksheets import sales as ledger
from cs_desk.store.worksheets.sales import Sale
from cs_desk.tariffs.figures import Figure, FigureBook, kind_of
from cs_desk.tariffs.lookup import RateBook, class_title
from cs_desk.tariffs.model import Rider

SeasonRiders = dict[tuple[Month, str, str], Rider]  # by month, area and class
_USAGE = "usage"


def heat_load_riders(book: RateBook, year: int, area: str) -> SeasonRiders:
    """Those of the season that ends in a year. No area means all."""
    areas = [each.name for each in book.tariff.areas if area in ("", each.name)]
    riders = [r for r in book.tariff.riders if r.weather and r.weather.formula == "heat-load"]
    found = {}
    for rider, month in product(riders, (Month(year - 1, 1).plus(step) for step in range(24))):
        in_season = not rider.months or month.month in rider.months
        if in_season and season_of(rider, month) == year and book.in_force(rider, month.last):
            for place, name in product(areas, book.classes):
                if book.serving([rider], place, name):
                    found[month, place, name] = rider
    return found


def season_sales(desk: Desk, book: RateBook, riders: SeasonRiders) -> list[Row]:
    """A row for each class and month that was billed."""
    adoptions = adopted(desk, book.tariff.utility, CYCLE_SHEET)
    inputs = {a.figure: adopted_numbers(a) for a in adoptions if "base-load" in a.inputs}
    figures = FigureBook(each.figure for each in adoptions)
    months = sorted({month for month, _, _ in riders})
    keys = {_USAGE, ledger.WHOLE_BILLS, *(rider.key for rider in riders.values())}
    sold: dict[tuple[str, Month], list[Sale]] = defaultdict(list)
    adjusted: dict[tuple[str, Month], dict[Figure | None, list[Sale]]] = defaultdict(dict)
    for sale in ledger.sales(desk.db, keys, months[0], months[-1]):
        if rider := riders.get((sale.month, sale.area, sale.customer_class)):
            group = sale.customer_class, sale.month
            sold[group].append(sale)
            if sale.key == rider.key:
                where = sale.area, book.area(sale.area).zone, sale.customer_class, sale.cycle
                figure = figures.find(kind_of(rider), sale.month.first, *where)
                adjusted[group].setdefault(figure, []).append(sale)
    return [
        {"month": str(month), "class": class_title(name)}
        | _cells(sold[name, month], adjusted[name, month], inputs)
        for name, month in product(book.classes, months)
        if (name, month) in sold
    ]


def _cells(
    sales: Sequence[Sale],
    adjusted: Mapping[Figure | None, Sequence[Sale]],
    inputs: Mapping[Figure, dict[str, Decimal]],
) -> dict[str, str]:
    """What the weather did is left blank where a rate was typed and not worked out."""
    volume = total(sale.quantity for sale in sales if sale.key == ledger.WHOLE_BILLS)
    revenue = total(sale.amount for sale in sales if sale.key == _USAGE)
    adjustment = total(sale.amount for billed in adjusted.values() for sale in billed)
    actual = {
        "volume": text_of(volume),
        "revenue": text_of(revenue, money=True),
        "adjustment": text_of(adjustment, money=True),
    }
    reconciled = ZERO
    for figure, billed in adjusted.items():
        if not (bills := sum(sale.count for sale in billed)):  # all were canceled
            continue
        if figure is None or figure not in inputs:
            return actual
        used = total(sale.quantity for sale in billed)
        values = inputs[figure] | {"customers": Decimal(bills), "volume": used}
        try:
            unsold = unsold_heat_load(cycle_of(values), values["base-load"])
        except Refusal:
            return actual
        volume += rounded(unsold, 2)
        revenue += rounded(unsold * Fraction(values["base-rate"]), 2)
        reconciled += rounded(used * values.get("component-rate", ZERO), 2)
    return actual | {
        "reconciliation": text_of(reconciled, money=True),
        "normal-volume": text_of(volume),
        "normal-revenue": text_of(revenue, money=True),
    }
