"""Monthly and local figures: what a tariff leaves for the utility to enter."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import blame
from cs_desk.basics.money import percent_text
from cs_desk.basics.names import fold, unknown
from cs_desk.basics.typed import parse_amount, parse_month, parse_number, parse_percent
from cs_desk.tariffs.model import GAS_COST, Rider, Tariff, Tax

ANY_UTILITY = ""  # deposit interest is the same for every utility


class Figure(Struct, frozen=True):
    """One value. An empty area, zone, class or cycle means all."""

    key: str
    value: Decimal  # a percentage is a fraction
    start: date  # the first day of its month or year, or the day it holds from
    area: str = ""
    zone: str = ""
    customer_class: str = ""
    cycle: str = ""
    source: str = ""


class FigureKind(Struct, frozen=True):
    key: str
    title: str
    measure: Literal["unit", "bill", "percent"]
    holds: Literal["month", "onward", "year"]
    place: Literal["utility", "zone", "area"] = "utility"  # how widely one value usually serves
    by_class: bool = False
    signed: bool = False
    optional: bool = False
    suggestions: tuple[str, ...] = ()

    def parse(self, text: str) -> Decimal:
        with blame(self.key):
            if self.measure == "percent":
                return parse_percent(text)
            if self.measure == "bill":
                return parse_amount(text, self.signed)
            return parse_number(text, self.signed, "a price per unit, such as 0.61")

    def show(self, value: Decimal) -> str:
        """Text that `parse` reads back."""
        return percent_text(value) if self.measure == "percent" else f"{value:f}"

    def start_for(self, day: date) -> date:
        """The `start` of a figure entered for a bill that closes on `day`."""
        return date(day.year, 1, 1) if self.holds == "year" else Month.of(day).first


DEPOSIT_INTEREST = FigureKind("deposit-interest", "Deposit interest", "percent", "year")


def kind_of(entry: Rider | Tax) -> FigureKind:
    if isinstance(entry, Tax):
        return FigureKind(
            entry.key,
            entry.title,
            "percent",
            "onward",
            "area",
            entry.by_class,
            suggestions=entry.suggestions,
        )
    usually_signed = entry.per == "unit" and entry.key != GAS_COST
    return FigureKind(
        entry.key,
        entry.title,
        entry.per,
        entry.holds,
        "zone" if entry.weather else "utility",
        signed=usually_signed if entry.signed is None else entry.signed,
        optional=entry.optional,
        suggestions=entry.suggestions,
    )


def figure_kinds(tariff: Tariff) -> dict[str, FigureKind]:
    """Every figure that this tariff's bills can ask for, in bill order."""
    entries: tuple[Rider | Tax, ...] = (*tariff.riders, *tariff.taxes)
    return {entry.key: kind_of(entry) for entry in entries if entry.rate is None}


def find_kind(tariff: Tariff, key: str) -> FigureKind:
    kinds = figure_kinds(tariff)
    if fold(key) not in kinds:
        raise unknown("figure", key, kinds, "factor")
    return kinds[fold(key)]


def filed_figures(tariff: Tariff) -> list[Figure]:
    return [
        Figure(filed.key, value, parse_month(month).first, source=filed.source)
        for filed in tariff.figures
        for month, value in filed.values.items()
    ]


class FigureBook:
    """Figures to look up. Of two for the same place and date, the later given wins."""

    def __init__(self, figures: Iterable[Figure] = ()) -> None:
        self._by_key: dict[str, list[Figure]] = {}
        for figure in figures:
            self._by_key.setdefault(figure.key, []).append(figure)

    def find(
        self,
        kind: FigureKind,
        day: date,
        area: str = "",
        zone: str = "",
        customer_class: str = "",
        cycle: str = "",
    ) -> Figure | None:
        """The narrowest figure that covers `day`, then the newest. Never carried past its term."""
        earliest = date.min if kind.holds == "onward" else kind.start_for(day)
        covering = [
            figure
            for figure in reversed(self._by_key.get(kind.key, ()))
            if earliest <= figure.start <= day
            and figure.area in ("", area)
            and figure.zone in ("", zone)
            and figure.customer_class in ("", customer_class)
            and figure.cycle in ("", cycle)
        ]
        return max(covering, key=_precedence, default=None)


def _precedence(figure: Figure) -> tuple[bool, bool, bool, bool, date]:
    narrowed = figure.area, figure.zone, figure.customer_class, figure.cycle
    area, zone, customer_class, cycle = map(bool, narrowed)
    return area, zone, customer_class, cycle, figure.start
