"""A weather season's reconciliation, which sets the next season's component."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, NUMBER, SIGNED_AMOUNT, WHOLE, Input
from cs_desk.basics.language import short_month
from cs_desk.basics.money import dollars
from cs_desk.basics.progress import Progress
from cs_desk.basics.typed import parse_number
from cs_desk.billing.worksheets.weather import Route, reconcile_by_audit, reconcile_by_route
from cs_desk.billing.worksheets.working import rounded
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
    missing_months,
    text_of,
    total,
)
from cs_desk.desk.worksheets.sheet import Sheet, adopted
from cs_desk.desk.worksheets.weather_terms import (
    AREA,
    CLASS,
    CYCLE_SHEET,
    NoAdjustment,
    WeatherTerms,
    adjustment,
    season_of,
    weather_choices,
    weather_terms,
)
from cs_desk.store.worksheets import sales as ledger
from cs_desk.store.worksheets.sales import DailySale
from cs_desk.store.worksheets.sheets import Adoption
from cs_desk.tariffs.figures import Figure, FigureBook, kind_of
from cs_desk.tariffs.lookup import RateBook


def adopted_numbers(adoption: Adoption) -> dict[str, Decimal]:
    """A cycle worksheet's inputs, without its dates."""
    inputs = adoption.inputs.items()
    return {name: parse_number(text, True) for name, text in inputs if name not in ("from", "to")}


class SeasonSheet(Sheet):
    """Reconcile a weather season, and work out the next season's component."""

    name, title = "weather-season", "Season reconciliation"
    PICKS = (
        Input("Season ending in", WHOLE_YEAR, name="year"),
        Input("Zone", PLAIN_TEXT, name="zone", optional=True),
        CLASS,
        AREA,
    )
    BOXES = (
        Input("Base load a customer, {unit}", NUMBER, name="base-load"),
        Input("Base rate per {unit}", NUMBER, name="base-rate"),
        Input("Revenue at the base rate", AMOUNT, name="usage-revenue"),
        Input("Next season's sales, {unit}", NUMBER, name="next-volume"),
    )
    GRIDS = (
        Grid(
            "cycles",
            "Cycles",
            (
                Input("Month", LOOSE_MONTH, name="month"),
                Input("Zone", PLAIN_TEXT, name="zone", optional=True),
                Input("Cycle", PLAIN_TEXT, name="cycle", optional=True),
                Input("Bills", WHOLE, name="bills"),
                Input("{unit}", NUMBER, name="volume"),
                Input("Due", SIGNED_AMOUNT, name="due"),
                Input("Billed", SIGNED_AMOUNT, name="billed"),
            ),
            keys=3,
            hint="Due is the adjustment that the formula gives for the bills that were issued.",
        ),
    )

    @classmethod
    def choices(cls, desk: Desk, book: RateBook) -> dict[str, dict[str, str]]:
        return weather_choices(book)

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return {"year": str(Month.of(today).plus(-4).year)}

    def _load(self, desk: Desk, progress: Progress) -> None:
        year = self.picked["year"]
        self.months: dict[Month, WeatherTerms] = {}
        for month in (Month(year - 1, 1).plus(step) for step in range(24)):
            riders = self.riders(month.first, month.last)
            if any(rider.weather and season_of(rider, month) == year for rider in riders):
                with suppress(NoAdjustment):
                    terms = weather_terms(self.book, month, self.picked)
                    if season_of(terms.rider, month) == year:
                        self.months[month] = terms
        if not self.months:
            raise Refusal(
                f"{self.book.tariff.name} has no weather season ending in {year} for "
                f"{self.picked['class']} customers there. Check the year and the class."
            )
        self._terms = terms = self.months[max(self.months)]
        self.source = self.book.source(terms.rider)
        if terms.formula == "weather-factor":
            self.unused = {box.name for box in self.BOXES}
        if terms.base_rate is not None:
            self.known["base-rate"] = Known(f"{terms.base_rate:f}", "from the rate schedule")
        self.adoptions = [
            each
            for each in adopted(desk, self.utility, CYCLE_SHEET)
            if Month.of(each.figure.start) in self.months
            and each.figure.customer_class == self.picked["class"]
            and each.figure.zone in terms.zones
            and each.figure.area in ("", *terms.areas)
        ]
        for each in self.adoptions:
            if "base-load" in each.inputs:
                self.known["base-load"] = Known(each.inputs["base-load"], "as adopted")
        if self.has_ledger:
            self._load_sales(desk)

    def _load_sales(self, desk: Desk) -> None:
        key = self._terms.rider.key
        sales = [
            sale
            for sale in ledger.sales(desk.db, [key, "usage"], min(self.months), max(self.months))
            if sale.customer_class == self.picked["class"]
            and sale.month in self.months
            and sale.area in self.months[sale.month].areas
        ]
        if not missing_months(self.months, (sale.month for sale in sales)):
            revenue = total(sale.amount for sale in sales if sale.key == "usage")
            self.known["usage-revenue"] = Known(text_of(revenue, True), "from the ledger")
        figures = FigureBook(each.figure for each in self.adoptions)
        routes: dict[tuple[Month, str, str], list[tuple[Figure | None, DailySale]]] = defaultdict(
            list
        )
        self._bills: Counter[Figure | None] = Counter()
        for sale in (sale for sale in sales if sale.key == key):
            zone = self.book.area(sale.area).zone
            where = sale.area, zone, sale.customer_class, sale.cycle
            figure = figures.find(kind_of(self._terms.rider), sale.month.first, *where)
            routes[sale.month, zone, sale.cycle].append((figure, sale))
            self._bills[figure] += sale.count
        rows = []
        for month, zone, cycle in sorted(routes):
            due = self._due(routes[month, zone, cycle])
            lines = [sale for _, sale in routes[month, zone, cycle]]
            rows.append(
                {
                    "month": str(month),
                    "zone": zone,
                    "cycle": cycle,
                    "bills": str(sum(line.count for line in lines)),
                    "volume": text_of(total(line.quantity for line in lines)),
                    "due": "" if due is None else text_of(due, money=True),
                    "billed": text_of(total(line.amount for line in lines), money=True),
                }
            )
        self.known_rows["cycles"] = rows

    def _due(self, lines: list[tuple[Figure | None, DailySale]]) -> Decimal | None:
        """The adopted formula again, on the bills really issued. None if a rate was only typed."""
        if any(figure is None for figure, _ in lines):
            return None
        due = []
        for adoption in self.adoptions:
            share = [sale for figure, sale in lines if figure == adoption.figure]
            if not (customers := sum(sale.count for sale in share)):
                continue
            values: dict[str, Any] = adopted_numbers(adoption)
            volume = total(sale.quantity for sale in share)
            if "component" in values:  # dollars, due from all the bills that carried the figure
                part = Fraction(customers, max(self._bills[adoption.figure], 1))
                values["component"] = rounded(Fraction(values["component"]) * part, 2)
            try:
                due.append(adjustment(values | {"customers": customers, "volume": volume}).due)
            except Refusal:
                return None
        return total(due)

    def _work(self, given: Inputs) -> SheetResult:
        rows = given.rows["cycles"]
        for row in rows:
            if row["month"] not in self.months:
                month = short_month(row["month"])
                raise Refusal(f"{month} is outside this season. Check the month.", "cycles")
        if missing := missing_months(self.months, (row["month"] for row in rows)):
            raise Incomplete([Refusal(f"A row of cycles for {missing}", "cycles")])
        if self.unused:
            return self._by_route(rows)
        audit = reconcile_by_audit(
            given["usage-revenue"],
            sum(row["bills"] for row in rows),
            given["base-load"],
            given["base-rate"],
            total(row["due"] for row in rows),
            total(row["billed"] for row in rows),
            given["next-volume"],
        )
        fields = {"shortfall": audit.shortfall, "component": audit.component}
        return SheetResult(headline=_headline(audit.shortfall), steps=audit.steps, fields=fields)

    def _by_route(self, rows: list[dict[str, Any]]) -> SheetResult:
        zones = {zone.casefold(): zone for zone in self._terms.zones}
        grouped: dict[tuple[str, str], list[Mapping[str, Any]]] = defaultdict(list)
        for row in rows:
            zone = row["zone"] or (self._terms.zones[0] if len(zones) == 1 else "")
            if zone.casefold() not in zones:
                raise Refusal(
                    f"Give each row of cycles its zone: {', '.join(zones.values())}.", "cycles"
                )
            grouped[zones[zone.casefold()], row["cycle"]].append(row)
        routes = [
            Route(
                ", ".join(filter(None, (zone, f"cycle {cycle}" if cycle else "all cycles"))),
                *(total(row[name] for row in months) for name in ("volume", "due", "billed")),
            )
            for (zone, cycle), months in grouped.items()
        ]
        shared = reconcile_by_route(routes, len(self._terms.rider.months) or 12)
        cycles = [
            {"zone": zone, "cycle": cycle, "component": component}
            for (zone, cycle), component in zip(grouped, shared.components, strict=True)
        ]
        fields = {"shortfall": shared.shortfall, "cycles": cycles}
        return SheetResult(headline=_headline(shared.shortfall), steps=shared.steps, fields=fields)


def _headline(shortfall: Decimal) -> str:
    return f"{dollars(abs(shortfall))} {'over' if shortfall < 0 else 'under'}-recovered"
