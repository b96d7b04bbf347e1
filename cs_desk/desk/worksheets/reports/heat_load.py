"""The heat-load rider's annual report, which verifies a season's collections by September 1."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_month
from cs_desk.basics.money import dollars
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Column, Table
from cs_desk.desk.opening import Desk
from cs_desk.desk.worksheets.form import (
    Box,
    Grid,
    Incomplete,
    Inputs,
    Result,
    Row,
    missing_months,
    text_of,
    total,
)
from cs_desk.desk.worksheets.heat_load_sales import heat_load_riders, season_sales
from cs_desk.desk.worksheets.reports.filing import DOCKET, Filing, typed_over
from cs_desk.desk.worksheets.sheet import kept_result
from cs_desk.desk.worksheets.weather_season import SeasonSheet
from cs_desk.desk.worksheets.weather_terms import weather_choices
from cs_desk.tariffs.lookup import RateBook, class_title

_CLASS = Box("class", "Class", "text")
_SALES = Grid(
    "sales",
    "Sales",
    (
        Box("month", "Month", "month"),
        _CLASS,
        Box("volume", "{unit}"),
        Box("revenue", "Revenue", "money"),
        Box("adjustment", "Adjustment", "signed-money"),
        Box("reconciliation", "Of which RC", "signed-money"),
        Box("normal-volume", "Normal {unit}"),
        Box("normal-revenue", "Normal revenue", "money"),
    ),
    keys=2,
    hint="Revenue is at the base rate. RC is the reconciliation component.",
)
_COMPONENTS = Grid(
    "components",
    "Last season's reconciliation",
    (_CLASS, Box("due", "To collect", "signed-money")),
    keys=1,
    hint="Below zero if it was to be refunded. Enter it even if it is 0.",
)
_NOTES = (
    "Revenue is volumetric, at the base rate, by billing month.",
    "Normal volume is the volume billed plus (normal ÷ actual degree days − 1) × (volume − base "
    "load × bills), cycle by cycle. Normal revenue adds that difference at the base rate.",
    "An amount below zero is a refund to customers.",
)
_ByClass = dict[str, list[dict[str, Any]]]


class HeatLoadReport(Filing):
    """The heat-load rider's annual report: a season's actual and weather-normalized sales."""

    name, title = "weather-collections", "Annual Report of Weather Adjustment Collections"
    PICKS = (
        Box("year", "Season ending in", "year"),
        Box("area", "Area", "text", optional=True, hint="All that have the rider, if blank"),
    )
    BOXES = (DOCKET,)
    GRIDS = (_SALES, _COMPONENTS)

    @classmethod
    def choices(cls, desk: Desk, book: RateBook) -> dict[str, dict[str, str]]:
        return {"area": weather_choices(book)["area"]}

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return SeasonSheet.usual(today)

    def _load(self, desk: Desk, progress: Progress) -> None:
        super()._load(desk, progress)
        riders = heat_load_riders(self.book, self.picked["year"], self.picked["area"])
        if not riders:
            where = self.picked["area"] and f" in {self.picked['area']}"
            raise Refusal(
                f"{self.book.tariff.name} has no heat-load weather adjustment{where} in the season "
                f"ending in {self.picked['year']}. Check the year, or make the yearly weather "
                "report, which serves the weather-factor formula."
            )
        self._months = sorted({month for month, _, _ in riders})
        first, last = self._months[0].first, self._months[-1].last
        serving = (rider for rider in self.book.tariff.riders if rider in riders.values())
        self.source = "; ".join(dict.fromkeys(self.cite(rider, first, last) for rider in serving))
        self.known_rows["sales"] = season_sales(desk, self.book, riders)
        classes = dict.fromkeys(row["class"] for row in self.known_rows["sales"])
        self.known_rows["components"] = [self._last_season(desk, title) for title in classes]

    def _last_season(self, desk: Desk, title: str) -> Row:
        """Only a reconciliation kept for just these areas says what they were to collect."""
        season = {"year": str(self.picked["year"] - 1), "area": self.picked["area"]}
        season["class"] = self.book.customer_class(title)
        zones = [self.book.area(season["area"]).zone] if season["area"] else []
        for zone in ("", *zones):
            with suppress(Refusal):  # an unfinished one leaves the amount to be typed
                if last := kept_result(desk, SeasonSheet, self.utility, zone=zone, **season):
                    return {"class": title, "due": text_of(last.fields["shortfall"], money=True)}
        return {"class": title}

    def _work(self, given: Inputs) -> Result:
        sales = self._by_class(sorted(given.rows["sales"], key=itemgetter("month")), "sales")
        components = self._by_class(given.rows["components"], "components")
        self._check(sales, components)
        billed = total(row["adjustment"] for row in given.rows["sales"])
        due = {title: total(row["due"] for row in rows) for title, rows in components.items()}
        tables = (
            _actual(sales, self.unit),
            _normal(sales, self.unit),
            _differences(sales, self.unit),
            _reconciliation(sales, due),
        )
        span = f"{short_month(self._months[0])} to {short_month(self._months[-1])}"
        return self.filed(
            given,
            f"{dollars(abs(billed))} {'refunded' if billed < 0 else 'collected'}",
            ", ".join(filter(None, (span, self.picked["area"]))),
            tables,
            _NOTES,
            typed_over(self, given),
            billed=billed,
        )

    def _by_class(self, rows: Iterable[dict[str, Any]], grid: str) -> _ByClass:
        found: _ByClass = {class_title(name): [] for name in self.book.classes}
        for row in rows:
            try:
                found[class_title(self.book.customer_class(row["class"]))].append(row)
            except Refusal as refusal:
                raise Refusal(refusal.message, grid) from None
        return {title: listed for title, listed in found.items() if listed}

    def _check(self, sales: _ByClass, components: _ByClass) -> None:
        wanted = []
        for title in sales | components or ["each class"]:
            months = [row["month"] for row in sales.get(title, ())]
            for month in months:
                if month not in self._months:
                    cause = f"{short_month(month)} is outside this season. Check the month."
                    raise Refusal(cause, "sales")
                if months.count(month) > 1:
                    cause = f"{title} has {short_month(month)} twice. Keep one."
                    raise Refusal(cause, "sales")
            if len(components.get(title, ())) > 1:
                raise Refusal(f"{title} is there twice. Keep one.", "components")
            if missing := missing_months(self._months, months):
                wanted.append(Refusal(f"Sales for {missing}, {title.lower()}", "sales"))
            if title not in components:
                what = f"What last season's reconciliation was to collect, {title.lower()}"
                wanted.append(Refusal(what, "components"))
        if wanted:
            raise Incomplete(wanted)


def _money(*titles: str) -> list[Column]:
    return [Column(title, "money", summed=True) for title in titles]


def _volumes(*titles: str) -> list[Column]:
    return [Column(title, "quantity", summed=True) for title in titles]


def _sum(rows: Iterable[Mapping[str, Any]], name: str) -> Decimal:
    return total(row[name] for row in rows)


def _actual(sales: _ByClass, unit: str) -> Table:
    columns = (
        Column("Class"),
        Column("Month", "date"),
        *_volumes(unit),
        *_money("At the base rate", "Weather adjustment", "Revenue"),
    )
    cells = itemgetter("month", "volume", "revenue", "adjustment")
    rows = [
        (title, *cells(row), row["revenue"] + row["adjustment"])
        for title, months in sales.items()
        for row in months
    ]
    return Table(columns, rows, "1. Actual sales")


def _normal(sales: _ByClass, unit: str) -> Table:
    columns = Column("Class"), *_volumes(unit), *_money("At the base rate")
    rows = [
        (title, _sum(months, "normal-volume"), _sum(months, "normal-revenue"))
        for title, months in sales.items()
    ]
    return Table(columns, rows, "2. Weather-normalized sales")


def _differences(sales: _ByClass, unit: str) -> Table:
    columns = (
        Column("Class"),
        *_volumes(f"Actual {unit}", f"Normal less actual {unit}"),
        *_money("Actual at the base rate", "Normal less actual", "Adjustment less RC", "Short"),
    )
    rows = []
    for title, months in sales.items():
        volume, revenue = _sum(months, "volume"), _sum(months, "revenue")
        unsold = _sum(months, "normal-volume") - volume
        lost = _sum(months, "normal-revenue") - revenue
        billed = _sum(months, "adjustment") - _sum(months, "reconciliation")
        rows.append((title, volume, unsold, revenue, lost, billed, lost - billed))
    return Table(columns, rows, "3. Difference between normalized and actual sales")


def _reconciliation(sales: _ByClass, due: Mapping[str, Decimal]) -> Table:
    columns = Column("Class"), *_money("To collect", "Collected", "Short")
    rows = []
    for title, months in sales.items():
        collected = _sum(months, "reconciliation")
        rows.append((title, due[title], collected, due[title] - collected))
    return Table(columns, rows, "4. Reconciliation component (RC)")
