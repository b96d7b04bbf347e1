"""Which weather formula, factor and base rate the tariff gives a zone, class and month."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Input
from cs_desk.basics.language import short_month
from cs_desk.basics.money import ZERO
from cs_desk.billing.base_bill import monthly_prices
from cs_desk.billing.worksheets.weather import Adjustment, Cycle, by_heat_load, by_weather_factor
from cs_desk.desk.worksheets.form import PLAIN_TEXT
from cs_desk.tariffs.lookup import RateBook, class_title
from cs_desk.tariffs.model import Rider, Schedule

CYCLE_SHEET = "weather"
CLASS = Input("Class", PLAIN_TEXT, name="class")
AREA = Input(
    "Area", PLAIN_TEXT, name="area", optional=True, hint="Only where a zone's areas differ"
)
_ALL_YEAR = tuple(range(1, 13))


class WeatherTerms(Struct, frozen=True):
    rider: Rider
    formula: str
    factors: dict[str, Decimal]
    base_rate: Decimal | None  # None when the schedule has blocks or bands
    areas: frozenset[str]
    zones: list[str]


class NoAdjustment(Refusal):
    """The tariff has none for that place, class and month."""


def zones_of(book: RateBook) -> list[str]:
    return sorted({area.zone for area in book.tariff.areas if area.zone})


def weather_choices(book: RateBook) -> dict[str, dict[str, str]]:
    return {
        "zone": {zone: zone for zone in zones_of(book)},
        "class": {name: class_title(name) for name in book.classes},
        "area": {name: name for name in sorted(area.name for area in book.tariff.areas)},
    }


def season_of(rider: Rider, month: Month) -> int:
    """A season goes by the year in which it ends."""
    return month.year + (month.month > (rider.months or _ALL_YEAR)[-1])


def weather_terms(book: RateBook, month: Month, picked: Mapping[str, Any]) -> WeatherTerms:
    """`picked` has the class, and may narrow by zone and area."""
    customer_class = picked["class"]
    found: dict[str, tuple[Rider, Decimal | None]] = {}
    for area in book.tariff.areas:
        if picked["zone"] not in ("", area.zone) or picked["area"] not in ("", area.name):
            continue
        try:
            schedule = book.schedule(area.name, customer_class, month.last)
        except Refusal:  # the area is not served then
            continue
        for rider in book.riders(area.name, customer_class, month.last):
            if rider.weather and month.month in (rider.months or _ALL_YEAR):
                found[area.name] = rider, _base_rate(schedule, month)
    if not found:
        place = picked["area"] or (picked["zone"] and f"the {picked['zone']} zone")
        raise NoAdjustment(
            f"{book.tariff.name} has no weather adjustment for {customer_class} customers"
            f"{place and f' in {place}'} in {short_month(month)}. Check the month and the class."
        )
    (first, (rider, base_rate)), *others = found.items()
    for other, (other_rider, other_rate) in others:
        if (other_rider.weather, other_rate) != (rider.weather, base_rate):
            narrower = "area" if book.area(other).zone == book.area(first).zone else "zone"
            raise Refusal(
                f"{first} and {other} have different weather terms or base rates in "
                f"{short_month(month)}. Choose the {narrower}.",
                narrower,
            )
    assert rider.weather
    zones = sorted({book.area(name).zone for name in found})
    formula, factors = rider.weather.formula, rider.weather.factors
    return WeatherTerms(rider, formula, factors, base_rate, frozenset(found), zones)


def _base_rate(schedule: Schedule, month: Month) -> Decimal | None:
    blocks = () if schedule.bands else monthly_prices(schedule, month.month)[1]
    return blocks[0].unit_price if len(blocks) == 1 else None


def cycle_of(values: Mapping[str, Any]) -> Cycle:
    return Cycle(
        normal=values["normal"],
        actual=values["actual"],
        customers=int(values["customers"]),
        volume=values["volume"],
        base_rate=values["base-rate"],
    )


def adjustment(values: Mapping[str, Any]) -> Adjustment:
    """By the formula whose boxes are filled."""
    cycle = cycle_of(values)
    if "factor" in values:
        return by_weather_factor(cycle, values["factor"], values.get("component", ZERO))
    return by_heat_load(cycle, values["base-load"], values.get("component-rate", ZERO))
