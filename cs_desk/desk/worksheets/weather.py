"""The weather adjustment for one zone, class and billing cycle."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from functools import partial

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, NUMBER, SIGNED_AMOUNT, SIGNED_NUMBER, WHOLE, Input
from cs_desk.basics.language import short_month
from cs_desk.basics.money import ZERO, rate_text
from cs_desk.basics.progress import Progress
from cs_desk.basics.typed import parse_date
from cs_desk.billing.worksheets.degree_days import (
    LONGEST_PERIOD,
    actual_degree_days,
    normal_degree_days,
)
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import (
    LOOSE_MONTH,
    PLAIN_TEXT,
    Inputs,
    Known,
    SheetResult,
    TypedSheet,
    text_of,
)
from cs_desk.desk.worksheets.reads import month_use
from cs_desk.desk.worksheets.sheet import Rows, Sheet, adopted, kept_result
from cs_desk.desk.worksheets.weather_season import SeasonSheet
from cs_desk.desk.worksheets.weather_terms import (
    AREA,
    CLASS,
    CYCLE_SHEET,
    adjustment,
    season_of,
    weather_choices,
    weather_terms,
)
from cs_desk.store.worksheets import weather as stored
from cs_desk.tariffs.figures import Figure, kind_of
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.slips import figure_doubt

_DAYS, _CYCLE, _TERMS = "The weather", "The cycle", "The tariff's terms"


class WeatherSheet(Sheet):
    """Work out the weather adjustment for a zone and cycle by the tariff's formula.

    Degree days are typed, or added up from the imported days between --from and --to.
    """

    name, title = CYCLE_SHEET, "Weather adjustment"
    adoptable = True
    PICKS = (
        Input("Billing month", LOOSE_MONTH, name="month"),
        Input("Zone", PLAIN_TEXT, name="zone", optional=True),
        CLASS,
        Input("Cycle", PLAIN_TEXT, name="cycle", optional=True),
        AREA,
    )
    BOXES = (
        Input("First day", DATE, name="from", optional=True, section=_DAYS),
        Input("Last day", DATE, name="to", optional=True, section=_DAYS),
        Input("Normal degree days", NUMBER, name="normal", section=_DAYS),
        Input("Actual degree days", NUMBER, name="actual", section=_DAYS),
        Input("Customers", WHOLE, name="customers", section=_CYCLE),
        Input("Volume, {unit}", NUMBER, name="volume", section=_CYCLE),
        Input("Base rate per {unit}", NUMBER, name="base-rate", section=_TERMS),
        Input("Weather factor", NUMBER, name="factor", section=_TERMS),
        Input("Base load a customer, {unit}", NUMBER, name="base-load", section=_TERMS),
        Input(
            "Reconciliation, dollars",
            SIGNED_AMOUNT,
            name="component",
            optional=True,
            section=_TERMS,
        ),
        Input(
            "Reconciliation per {unit}",
            SIGNED_NUMBER,
            name="component-rate",
            optional=True,
            section=_TERMS,
        ),
    )

    @classmethod
    def choices(cls, desk: Desk, book: RateBook) -> dict[str, dict[str, str]]:
        return weather_choices(book)

    def _load(self, desk: Desk, progress: Progress) -> None:
        self.month = month = self.picked["month"]
        self._terms = terms = weather_terms(self.book, month, self.picked)
        if len(terms.zones) > 1:
            zones = ", ".join(terms.zones)
            raise Refusal(f"Each zone has its own weather. Choose one of {zones}.", "zone")
        self.zone = zone = terms.zones[0]
        self.source = self.book.source(terms.rider)
        by_factor = terms.formula == "weather-factor"
        self.unused = {"base-load", "component-rate"} if by_factor else {"factor", "component"}
        if terms.base_rate is not None:
            self.known["base-rate"] = Known(f"{terms.base_rate:f}", "from the rate schedule")
        if zone in terms.factors:
            self.known["factor"] = Known(f"{terms.factors[zone]:f}", "from the tariff")
        for earlier in adopted(desk, self.utility, self.name):
            figure = earlier.figure
            alike = (figure.zone, figure.customer_class) == (zone, self.picked["class"])
            if alike and "base-load" in earlier.inputs:
                source = f"as adopted for {short_month(Month.of(figure.start))}"
                self.known["base-load"] = Known(earlier.inputs["base-load"], source)
        since = month.first - timedelta(LONGEST_PERIOD)
        self._days = stored.days(desk.db, self.utility, zone, since, month.plus(1).last)
        self._normals = stored.normals(desk.db, self.utility, zone)
        self._load_component(desk, "component" if by_factor else "component-rate")
        self._doubts: list[str] = []
        if self.has_ledger:
            self._load_use(desk, progress)

    def _load_use(self, desk: Desk, progress: Progress) -> None:
        classes, cycle = [self.picked["class"]], self.picked["cycle"]
        use = month_use(desk, self.month, self._terms.areas, classes, cycle, progress)
        if use.cycles > 1:
            self._doubts.append("This covers several cycles; the tariff works out each one apart.")
        if use.period and use.left_out:
            self._doubts.append(f"Accounts left out, being not read yet: {use.left_out:,}.")
        if use.period:
            opening, closing = use.period
            self.known |= {
                "from": Known(str(opening), "the usual opening read"),
                "to": Known(str(closing - timedelta(1)), "the day before the closing read"),
                "customers": Known(f"{use.customers:,}", use.source),
                "volume": Known(text_of(use.volume), use.source),
            }

    def _load_component(self, desk: Desk, name: str) -> None:
        """From the narrowest reconciliation of last season that covers this cycle."""
        year = season_of(self._terms.rider, self.month) - 1
        season = {"year": str(year), "class": self.picked["class"]}
        area, zone = {"area": self.picked["area"]}, {"zone": self.zone}
        for where in (zone | area, area, zone, {}):
            try:
                last = kept_result(desk, SeasonSheet, self.utility, **season, **where)
            except Refusal as refusal:
                self.known[name] = Known("", refusal.message)
                return
            if last:
                break
        else:  # a season that is all in the ledger needs nothing typed
            with suppress(Refusal):
                last = SeasonSheet(desk, self.utility, season).work(TypedSheet())
        source = f"from the season ending {year}"
        if last and name == "component-rate" and "component" in last.fields:
            self.known[name] = Known(f"{last.fields['component']:f}", source)
        elif last and name == "component":
            shares = [
                route["component"]
                for route in last.fields.get("cycles", ())
                if route["zone"] in ("", self.zone) and self.picked["cycle"] in ("", route["cycle"])
            ]
            if shares:
                self.known[name] = Known(text_of(sum(shares, ZERO), money=True), source)

    def _derived(self, values: Mapping[str, str], rows: Rows) -> dict[str, Known]:
        suggested = {name: known.text for name, known in self.known.items()}
        try:
            first, last = (
                parse_date(values.get(name, "").strip() or suggested.get(name, ""))
                for name in ("from", "to")
            )
        except Refusal:
            return {}
        sums = {
            "normal": ("daily normals", partial(normal_degree_days, self._normals)),
            "actual": ("daily temperatures", partial(actual_degree_days, self._days)),
        }
        derived = {}
        for name, (source, added) in sums.items():
            try:
                derived[name] = Known(text_of(added(first, last)), f"from the {source}")
            except Refusal as refusal:
                derived[name] = Known("", refusal.message)
        return derived

    def _work(self, given: Inputs) -> SheetResult:
        worked = adjustment({name: given[name] for name in given.used})
        rider, picked = self._terms.rider, self.picked
        warnings = [figure_doubt(kind_of(rider), self.unit, worked.rate, None)]
        name = "component-rate" if "component" in self.unused else "component"
        left_out = []
        if given.get(name) is None:
            left_out.append(self._left_out(name, "reconciliation component"))
        if given.used["volume"] is self.known.get("volume"):
            warnings += self._doubts
        where = picked["area"], self.zone, picked["class"], picked["cycle"]
        return SheetResult(
            headline=f"{rate_text(worked.rate)} per {self.unit}",
            steps=worked.steps,
            warnings=(*filter(None, warnings), *left_out),
            left_out=tuple(left_out),
            fields={
                "rate": worked.rate,
                "unit": self.unit,
                "formula": self._terms.formula,
                "normalized_dollars": worked.normalized,
            },
            figure=Figure(
                rider.key, worked.rate, self.month.first, *where, f"{self.title} worksheet"
            ),
        )
