"""The heat-load rider's annual report, which verifies a season's collections by September 1."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_month
from cs_desk.basics.money import ZERO
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Column, Table
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import (
    Inputs,
    SheetResult,
    TypedSheet,
    total,
)
from cs_desk.desk.worksheets.heat_load_sales import (
    ANY_AREA,
    YEAR,
    HeatLoadSheet,
    collected,
    heat_load_riders,
)
from cs_desk.desk.worksheets.reports.filing import DOCKET, Filing, typed_over
from cs_desk.desk.worksheets.sheet import as_kept
from cs_desk.tariffs.lookup import RateBook, class_title

_NOTES = (
    "Revenue is volumetric, at the base rate, by billing month.",
    "Normal volume is the volume billed plus (normal ÷ actual degree days − 1) × (volume − base "
    "load × bills), cycle by cycle. Normal revenue adds that difference at the base rate.",
    "An amount below zero was refunded to customers, or is owed to them.",
)
_ByClass = dict[str, list[dict[str, Any]]]


class HeatLoadReport(Filing):
    """The heat-load rider's annual report: a season's actual and weather-normalized sales."""

    name, title = "weather-collections", "Annual Report of Weather Adjustment Collections"
    PICKS = (YEAR, ANY_AREA)
    BOXES = (DOCKET,)

    @classmethod
    def choices(cls, desk: Desk, book: RateBook) -> dict[str, dict[str, str]]:
        return {"area": HeatLoadSheet.choices(desk, book)["area"]}

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return HeatLoadSheet.usual(today)

    def _load(self, desk: Desk, progress: Progress) -> None:
        super()._load(desk, progress)
        year, area = self.picked["year"], self.picked["area"]
        riders = heat_load_riders(self.book, year, area, self.book.classes)
        self._first, *_ = min(riders)
        self._last, *_ = max(riders)
        cited = (self.cite(r, self._first.first, self._last.last) for r in riders.values())
        self.source = "; ".join(dict.fromkeys(cited))
        sheets = [
            HeatLoadSheet(desk, self.utility, {"year": str(year), "area": area, "class": name})
            for name in dict.fromkeys(name for _, _, name in riders)
        ]
        # A class with no bills and nothing typed had no customers.
        sold = [each for each in sheets if each.known_rows["sales"] or each.kept != TypedSheet()]
        self._sheets = {class_title(each.picked["class"]): each for each in sold or sheets[:1]}

    def _work(self, given: Inputs) -> SheetResult:
        sales: _ByClass = {}
        due, billed, warnings = {}, ZERO, []
        for title, sheet in self._sheets.items():
            try:
                billed += as_kept(sheet).fields["billed"]
            except Refusal as refusal:
                raise Refusal(f"{title}: {refusal.message}") from None
            kept = sheet.inputs(sheet.kept)
            sales[title] = sorted(kept.rows["sales"], key=itemgetter("month"))
            due[title] = kept["to-collect"]
            warnings += typed_over(sheet, kept)
        tables = (
            _actual(sales, self.unit),
            _normal(sales, self.unit),
            _differences(sales, self.unit),
            _reconciliation(sales, due),
        )
        span = f"{short_month(self._first)} to {short_month(self._last)}"
        period = ", ".join(filter(None, (span, self.picked["area"])))
        return self.filed(
            given, collected(billed), period, tables, _NOTES, dict.fromkeys(warnings), billed=billed
        )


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
