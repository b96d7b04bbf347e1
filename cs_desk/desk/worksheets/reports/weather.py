"""The monthly report of weather adjustments, and a season's reconciliation report."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from operator import itemgetter

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Input
from cs_desk.basics.language import short_month
from cs_desk.basics.money import dollars
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Cell, Column, Table
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.figures import entered_figures
from cs_desk.desk.worksheets.form import LOOSE_MONTH, Inputs, SheetResult, total
from cs_desk.desk.worksheets.reports.filing import DOCKET, Filing, typed_over, working_table
from cs_desk.desk.worksheets.sheet import adopted, as_kept
from cs_desk.desk.worksheets.weather_season import SeasonSheet, adopted_numbers
from cs_desk.desk.worksheets.weather_terms import CYCLE_SHEET, adjustment
from cs_desk.store.worksheets import sales as ledger
from cs_desk.store.worksheets.sales import DailySale
from cs_desk.store.worksheets.sheets import Adoption
from cs_desk.tariffs.figures import Figure, filed_figures
from cs_desk.tariffs.lookup import RateBook, class_title

_FORMULAS = {
    "factor": "Rate = (WND + RC) ÷ volume, where WND = (normal − actual degree days) × "
    "weather factor × customers × base rate.",
    "base-load": "Rate = WND ÷ volume + RC, where WND = (normal ÷ actual degree days − 1) × "
    "(volume − base load × customers) × base rate.",
}


class MonthlyWeatherReport(Filing):
    """The month's weather adjustment for each rate schedule, with what it billed."""

    name, title = "weather-monthly", "Monthly Weather Adjustment Report"
    PICKS = (Input("Billing month", LOOSE_MONTH, name="month"),)
    BOXES = (DOCKET,)

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return {"month": str(Month.of(today).plus(-1))}

    def _load(self, desk: Desk, progress: Progress) -> None:
        super()._load(desk, progress)
        month = self.picked["month"]
        self._riders = [
            rider
            for rider in self.riders(month.first, month.last)
            if rider.weather and (not rider.months or month.month in rider.months)
        ]
        if not self._riders:
            raise Refusal(
                f"{self.book.tariff.name} has no weather adjustment in {short_month(month)}. "
                "Check the month."
            )
        self.source = "; ".join(dict.fromkeys(map(self.book.source, self._riders)))
        keys = {rider.key for rider in self._riders}
        entered = (record.figure for record in entered_figures(desk))
        on_file = (*filed_figures(self.book.tariff), *entered)
        places = {_place(f): f for f in on_file if f.key in keys and f.start == month.first}
        self._figures = [places[place] for place in sorted(places)]
        standing = adopted(desk, self.utility, CYCLE_SHEET)
        self._adoptions = [each for each in standing if each.figure in self._figures]
        self._sales = ledger.sales(desk.db, keys, month, month)

    def _work(self, given: Inputs) -> SheetResult:
        month = short_month(self.picked["month"])
        if not (self._figures or self._sales):
            raise Refusal(f"No weather adjustment is on file for {month}. Adopt or enter it first.")
        columns = map(Column, ("Rate schedules", "Where", "Class", "Cycle"))
        rates = Table(
            (*columns, Column(f"Per {self.unit}", "rate")),
            [(self._schedules(f), *_place(f), f.value) for f in self._figures],
            "Rates",
        )
        billed = total(sale.amount for sale in self._sales)
        tables = rates, self._billed(), *_calculations(self._adoptions, self.unit)
        notes = _notes(self._adoptions)
        return self.filed(given, f"{dollars(billed)} billed", month, tables, notes, billed=billed)

    def _schedules(self, figure: Figure) -> str:
        book, last = self.book, self.picked["month"].last
        codes = {
            schedule.code
            for area in book.tariff.areas
            if figure.area in ("", area.name) and figure.zone in ("", area.zone)
            for name in book.classes
            if figure.customer_class in ("", name) and book.serving(self._riders, area.name, name)
            for schedule in book.serving(book.tariff.schedules, area.name, name)
            if book.in_force(schedule, last)
        }
        return ", ".join(sorted(codes))

    def _billed(self) -> Table:
        groups: dict[tuple[str, str, str], list[DailySale]] = defaultdict(list)
        for sale in self._sales:
            groups[sale.schedule, self.book.area(sale.area).zone, sale.cycle].append(sale)
        columns = (
            *map(Column, ("Rate schedule", "Zone", "Cycle")),
            Column("Bills", "count", summed=True),
            Column(self.unit, "quantity", summed=True),
            Column("Billed", "money", summed=True),
        )
        rows = [
            (
                *group,
                sum(sale.count for sale in sales),
                total(sale.quantity for sale in sales),
                total(sale.amount for sale in sales),
            )
            for group, sales in sorted(groups.items())
        ]
        return Table(columns, rows, "Billed")


class AnnualWeatherReport(Filing):
    """A season's weather reconciliation, with how each rate was worked out."""

    name, title = "weather-annual", "Annual Weather Adjustment Reconciliation"
    PICKS = SeasonSheet.PICKS
    BOXES = (DOCKET,)

    @classmethod
    def choices(cls, desk: Desk, book: RateBook) -> dict[str, dict[str, str]]:
        return SeasonSheet.choices(desk, book)

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return SeasonSheet.usual(today)

    def _load(self, desk: Desk, progress: Progress) -> None:
        super()._load(desk, progress)
        picked = {name: str(value) for name, value in self.picked.items()}
        self._season = SeasonSheet(desk, self.utility, picked)
        self.source = self._season.source

    def _work(self, given: Inputs) -> SheetResult:
        season = self._season
        result = as_kept(season)
        rows = sorted(season.inputs(season.kept).rows["cycles"], key=itemgetter("month", "zone"))
        columns = (
            Column("Month", "date"),
            *map(Column, ("Zone", "Cycle")),
            Column("Bills", "count", summed=True),
            Column(self.unit, "quantity", summed=True),
            *(Column(title, "money", summed=True) for title in ("Due", "Billed", "Short")),
        )
        cells = itemgetter("month", "zone", "cycle", "bills", "volume", "due", "billed")
        tables = (
            working_table("Reconciliation", result.steps),
            Table(columns, [(*cells(row), row["due"] - row["billed"]) for row in rows], "Cycles"),
            *_calculations(season.adoptions, self.unit),
        )
        span = f"{short_month(min(season.months))} to {short_month(max(season.months))}"
        where = self.picked["area"] or self.picked["zone"]
        period = ", ".join(filter(None, (span, class_title(self.picked["class"]).lower(), where)))
        notes = _notes(season.adoptions)
        warnings = typed_over(season, season.inputs(season.kept))
        return self.filed(given, result.headline, period, tables, notes, warnings, **result.fields)


def _place(figure: Figure) -> tuple[str, str, str]:
    where = figure.area or figure.zone or "All areas"
    return where, class_title(figure.customer_class) or "All", figure.cycle or "All"


def _notes(adoptions: Iterable[Adoption]) -> list[str]:
    used = {name for adoption in adoptions for name in adoption.inputs}
    return [text for name, text in _FORMULAS.items() if name in used]


def _calculations(adoptions: list[Adoption], unit: str) -> list[Table]:
    """A table for each formula that was used."""
    tables = []
    for term, title, component, kind in (
        ("factor", "Factor", "component", Column("RC", "money")),
        ("base-load", "Base load", "component-rate", Column("RC", "rate")),
    ):
        rows: list[list[Cell]] = []
        for adoption in (each for each in adoptions if term in each.inputs):
            values, figure = adopted_numbers(adoption), adoption.figure
            inputs = itemgetter("normal", "actual", term, "customers", "volume", "base-rate")(
                values
            )
            normalized = adjustment(values).normalized
            place = Month.of(figure.start), *_place(figure)
            rows.append([*place, *inputs, normalized, values.get(component), figure.value])
        columns = (
            Column("Month", "date"),
            *map(Column, ("Where", "Class", "Cycle")),
            *(Column(name, "quantity") for name in ("Normal", "Actual", title, "Customers", unit)),
            Column("Base rate", "rate"),
            Column("WND", "money"),
            kind,
            Column("Rate", "rate"),
        )
        tables += [Table(columns, rows, "How the rates were worked out")] if rows else []
    return tables
