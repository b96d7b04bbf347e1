"""A heat-load season's sales in the ledger, and what normal weather would have made them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import product

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, NUMBER, SIGNED_AMOUNT, Input
from cs_desk.basics.language import short_month
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.progress import Progress
from cs_desk.billing.worksheets.weather import unsold_heat_load
from cs_desk.billing.worksheets.working import WorkingStep, added, money, number, rounded
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import (
    LOOSE_MONTH,
    PLAIN_TEXT,
    WHOLE_YEAR,
    Grid,
    Incomplete,
    Inputs,
    Known,
    SheetResult,
    SheetRow,
    missing_months,
    text_of,
    total,
)
from cs_desk.desk.worksheets.sheet import Sheet, adopted, kept_result
from cs_desk.desk.worksheets.weather_season import SeasonSheet, adopted_numbers
from cs_desk.desk.worksheets.weather_terms import (
    CLASS,
    CYCLE_SHEET,
    cycle_of,
    season_of,
    weather_choices,
)
from cs_desk.store.worksheets import sales as ledger
from cs_desk.store.worksheets.sales import DailySale
from cs_desk.tariffs.figures import Figure, FigureBook, kind_of
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import Rider

SeasonRiders = dict[tuple[Month, str, str], Rider]  # by month, area and class
_USAGE = "usage"
YEAR = Input("Season ending in", WHOLE_YEAR, name="year")
ANY_AREA = Input(
    "Area", PLAIN_TEXT, name="area", optional=True, hint="If blank, all that have the rider"
)


def heat_load_riders(book: RateBook, year: int, area: str, classes: Sequence[str]) -> SeasonRiders:
    """Those of the season that ends in a year. No area means all."""
    areas = [each.name for each in book.tariff.areas if area in ("", each.name)]
    riders = [r for r in book.tariff.riders if r.weather and r.weather.formula == "heat-load"]
    found = {}
    for rider, month in product(riders, (Month(year - 1, 1).plus(step) for step in range(24))):
        in_season = not rider.months or month.month in rider.months
        if in_season and season_of(rider, month) == year and book.in_force(rider, month.last):
            for place, name in product(areas, classes):
                if book.serving([rider], place, name):
                    found[month, place, name] = rider
    if not found:
        raise Refusal(
            f"{book.tariff.name} has no heat-load weather adjustment in the season ending in "
            f"{year}{area and f' in {area}'}. Check the year. The weather-factor formula has the "
            "yearly weather report instead."
        )
    return found


class HeatLoadSheet(Sheet):
    """One class's actual and weather-normalized sales, for the heat-load rider's annual report."""

    name, title = "weather-sales", "Heat-load sales"
    PICKS = (YEAR, CLASS, ANY_AREA)
    BOXES = (
        Input(
            "Last season's shortfall",
            SIGNED_AMOUNT,
            name="to-collect",
            hint="What the RC was to collect; below zero, to refund",
        ),
    )
    GRIDS = (
        Grid(
            "sales",
            "Sales",
            (
                Input("Month", LOOSE_MONTH, name="month"),
                Input("{unit}", NUMBER, name="volume"),
                Input("Revenue", AMOUNT, name="revenue"),
                Input("Adjustment", SIGNED_AMOUNT, name="adjustment"),
                Input("RC in it", SIGNED_AMOUNT, name="reconciliation"),
                Input("Normal {unit}", NUMBER, name="normal-volume"),
                Input("Normal $", AMOUNT, name="normal-revenue"),
            ),
            keys=1,
            hint="Revenue is at the base rate. RC is the reconciliation component.",
        ),
    )

    @classmethod
    def choices(cls, desk: Desk, book: RateBook) -> dict[str, dict[str, str]]:
        choices = weather_choices(book)
        return {"class": choices["class"], "area": choices["area"]}

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return SeasonSheet.usual(today)

    def _load(self, desk: Desk, progress: Progress) -> None:
        picked = self.picked
        riders = heat_load_riders(self.book, picked["year"], picked["area"], [picked["class"]])
        self.months = sorted({month for month, _, _ in riders})
        self.source = "; ".join(dict.fromkeys(map(self.book.source, riders.values())))
        self._load_shortfall(desk)
        if self.has_ledger:
            self.known_rows["sales"] = _season_sales(desk, self.book, riders)

    def _load_shortfall(self, desk: Desk) -> None:
        """Only a reconciliation kept for just these areas says what they were to collect."""
        year, area = self.picked["year"] - 1, self.picked["area"]
        season = {"year": str(year), "class": self.picked["class"], "area": area}
        for zone in ("", self.book.area(area).zone) if area else ("",):
            try:
                last = kept_result(desk, SeasonSheet, self.utility, zone=zone, **season)
            except Refusal as refusal:
                self.known["to-collect"] = Known("", refusal.message)
                continue
            if last:
                shortfall = text_of(last.fields["shortfall"], money=True)
                self.known["to-collect"] = Known(shortfall, f"from the season ending {year}")
                return

    def _work(self, given: Inputs) -> SheetResult:
        rows = given.rows["sales"]
        self._check([row["month"] for row in rows])
        sums = {box.name: total(row[box.name] for row in rows) for box in self.GRIDS[0].columns[1:]}
        unsold = sums["normal-volume"] - sums["volume"]
        lost = sums["normal-revenue"] - sums["revenue"]
        short = given["to-collect"] - sums["reconciliation"]
        steps = (
            WorkingStep(
                f"Normal less actual {self.unit}",
                f"{number(sums['normal-volume'])} − {number(sums['volume'])}",
                number(unsold),
            ),
            WorkingStep(
                "Normal less actual revenue",
                f"{money(sums['normal-revenue'])} − {money(sums['revenue'])}",
                money(lost),
            ),
            WorkingStep(
                "RC still to collect",
                added(money(given["to-collect"]), money(-sums["reconciliation"])),
                money(short),
            ),
        )
        billed = sums["adjustment"]
        return SheetResult(headline=collected(billed), steps=steps, fields={"billed": billed})

    def _check(self, months: list[Month]) -> None:
        for month in months:
            if month not in self.months:
                cause = f"{short_month(month)} is outside this season. Check the month."
                raise Refusal(cause, "sales")
            if months.count(month) > 1:
                raise Refusal(f"{short_month(month)} is there twice. Keep one.", "sales")
        if missing := missing_months(self.months, months):
            raise Incomplete([Refusal(f"A row of sales for {missing}", "sales")])


def collected(billed: Decimal) -> str:
    return f"{dollars(abs(billed))} {'refunded' if billed < 0 else 'collected'}"


def _season_sales(desk: Desk, book: RateBook, riders: SeasonRiders) -> list[SheetRow]:
    """A row for each month that was billed."""
    adoptions = adopted(desk, book.tariff.utility, CYCLE_SHEET)
    inputs = {a.figure: adopted_numbers(a) for a in adoptions if "base-load" in a.inputs}
    figures = FigureBook(each.figure for each in adoptions)
    months = sorted({month for month, _, _ in riders})
    keys = {_USAGE, ledger.WHOLE_BILLS, *(rider.key for rider in riders.values())}
    sold: dict[Month, list[DailySale]] = defaultdict(list)
    adjusted: dict[Month, dict[Figure | None, list[DailySale]]] = defaultdict(dict)
    for sale in ledger.sales(desk.db, keys, months[0], months[-1]):
        if rider := riders.get((sale.month, sale.area, sale.customer_class)):
            sold[sale.month].append(sale)
            if sale.key == rider.key:
                where = sale.area, book.area(sale.area).zone, sale.customer_class, sale.cycle
                figure = figures.find(kind_of(rider), sale.month.first, *where)
                adjusted[sale.month].setdefault(figure, []).append(sale)
    return [
        {"month": str(month)} | _cells(sold[month], adjusted[month], inputs)
        for month in months
        if month in sold
    ]


def _cells(
    sales: Sequence[DailySale],
    adjusted: Mapping[Figure | None, Sequence[DailySale]],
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
