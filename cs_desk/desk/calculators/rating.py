"""One utility, area and class, and what a quantity of gas costs there."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.basics.names import pick
from cs_desk.basics.parties import Letterhead
from cs_desk.billing.bill import Bill, BillRequest, MeterSpan
from cs_desk.billing.rates import MissingFigures, Need
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.settings import Settings
from cs_desk.tariffs.model import RESIDENTIAL, Area, DepositTerms


class Rating:
    """`factors` fill in figures for this answer alone, by key or as `gas-cost@2026-07`."""

    def __init__(
        self,
        desk: Desk,
        utility: str = "",
        area: str = "",
        customer_class: str = RESIDENTIAL,
        factors: Mapping[str, Decimal] | None = None,
    ) -> None:
        saved, known = desk.settings(), desk.utilities()
        if not (utility or saved.utility):
            raise Refusal(f"No utility is named. Name one of {', '.join(known)}.", "utility")
        self.desk = desk
        self.utility = pick("utility", utility or saved.utility, known, "utility")
        self.pricer = desk.pricer(self.utility)
        self.book, self.unit = self.pricer.book, self.pricer.tariff.unit
        self.customer_class = self.book.customer_class(customer_class)
        self.residential = self.customer_class == RESIDENTIAL
        self.known_area = self.book.area(area) if area else None
        self.factors = dict(factors or {})
        # One utility's address and options never go on another's documents.
        other = Settings(letterhead=Letterhead(sample=desk.demo))
        self.settings = saved if saved.utility in ("", self.utility) else other

    @property
    def area(self) -> Area:
        if self.known_area is None:
            raise Refusal("This depends on the area. Give the city or county.", "area")
        return self.known_area

    def deposit_terms(self, on: date) -> DepositTerms | None:
        area = self.area.name
        try:
            return self.book.deposit_terms(area, self.customer_class, on)
        except Refusal as refusal:
            raise Refusal(refusal.message, "class" if refusal.field == "class" else "on") from None

    def bills(
        self, periods: Iterable[tuple[date, date, date, Decimal]], *, weather: bool = True
    ) -> list[Bill]:
        """A bill for each (start, end, issued, quantity), without any once-a-year fee."""
        requests, missing = [], dict[str, Need]()
        skipped = {r.key for r in self.pricer.tariff.riders if r.weather and not weather}
        for start, end, issued, quantity in periods:
            factors = {}
            for need in self.pricer.needs(self.area.name, self.customer_class, start, end, issued):
                key = need.key
                dated = f"{key}@{Month.of(end)}" if need.kind.holds == "month" else key
                if key in skipped or (need.kind.optional and need.kind.measure == "bill"):
                    factors[key] = ZERO
                elif (given := self.factors.get(dated, self.factors.get(key))) is not None:
                    factors[key] = given
                elif need.missing:
                    missing.setdefault(dated, replace(need, kind=replace(need.kind, key=dated)))
            requests.append(
                BillRequest(
                    area=self.area.name,
                    customer_class=self.customer_class,
                    meters=(MeterSpan(start, end, ZERO, quantity, read_unit=self.unit),),
                    issued=issued,
                    factors=factors,
                )
            )
        if missing:
            raise MissingFigures(missing.values())
        return [self.pricer.price(request) for request in requests]

    def keep(self, entered: Iterable[tuple[Need, Decimal]]) -> None:
        """Put on file the figures that `bills` asked for."""
        figures = (replace(need.figure(value), key=figure_key(need.key)) for need, value in entered)
        set_figures(self.desk, self.utility, figures)


def figure_key(dated: str) -> str:
    return dated.partition("@")[0]


def is_residential(desk: Desk, customer_class: str) -> bool:
    """For a rule that needs no tariff, the class of any utility on file will do."""
    if customer_class == RESIDENTIAL:
        return True
    known = {name for key in desk.utilities() for name in desk.pricer(key).book.classes}
    return pick("class", "-".join(customer_class.split()), known, "class") == RESIDENTIAL
