"""Imported freezes, offered as weather emergencies under 16 TAC 7.460.

The rule also turns on the forecast, which no file of past weather has: a supervisor confirms it.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.names import fold
from cs_desk.billing.worksheets.degree_days import DegreeDay
from cs_desk.desk.collection.weather import weather_days
from cs_desk.desk.desk import Desk
from cs_desk.rules.extreme_weather import FREEZING
from cs_desk.store.worksheets import sales as ledger


class FreezeOffer(Struct, frozen=True):
    day: date  # the day after a high of 32°F or lower
    yesterday_high: Decimal
    high: Decimal | None  # as it turned out, if that day is on file
    emergency_in: tuple[str, ...]  # counties where it is confirmed
    ruled_out_in: tuple[str, ...]  # and where the forecast was warmer


def zone_counties(desk: Desk, zone: str) -> list[str]:
    """The counties of the zone's accounts."""
    return ledger.counties(desk.db, [a.name for a in desk.tariff().areas if a.zone == zone])


def freeze_offers(desk: Desk, zone: str, days: Sequence[DegreeDay]) -> list[FreezeOffer]:
    """The latest first."""
    highs = {day.day: day.high for day in days}
    after = [day + timedelta(1) for day, high in highs.items() if high <= FREEZING]
    if not after:
        return []
    counties = set(map(fold, zone_counties(desk, zone)))
    entered: dict[tuple[date, bool], list[str]] = {}
    for record in weather_days(desk, min(after)):
        if fold(record.county) in counties:
            entered.setdefault((record.day, record.emergency), []).append(record.county)
    return [
        FreezeOffer(
            day,
            highs[day - timedelta(1)],
            highs.get(day),
            *(tuple(sorted(entered.get((day, held), ()))) for held in (True, False)),
        )
        for day in sorted(after, reverse=True)
    ]
