"""Heating degree days and freezes, from daily highs and lows in degrees Fahrenheit."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.rules.extreme_weather import FREEZING

BASE = Decimal(65)
LONGEST_PERIOD = 366
_RUNS_NAMED = 8

Normals = Mapping[tuple[int, int], Decimal]  # degree days by month and day of the month


class DegreeDay(Struct, frozen=True, gc=False):
    day: date
    high: Decimal
    low: Decimal

    @property
    def degree_days(self) -> Decimal:
        return max(BASE - (self.high + self.low) / 2, Decimal(0))


class DaySpan(Struct, frozen=True):
    """Days in a row."""

    first: date
    last: date

    def __str__(self) -> str:
        if self.first == self.last:
            return short_date(self.first)
        return f"{short_date(self.first)} to {short_date(self.last)}"


def runs(days: Iterable[date]) -> list[DaySpan]:
    found: list[DaySpan] = []
    for day in sorted(days):
        if found and (day - found[-1].last).days <= 1:
            found[-1] = DaySpan(found[-1].first, day)
        else:
            found.append(DaySpan(day, day))
    return found


def named(days: Iterable[date]) -> str:
    """`Dec 24, 2022; Jan 3, 2023 to Jan 5, 2023`."""
    found = runs(days)
    more = len(found) - _RUNS_NAMED
    return "; ".join(map(str, found[:_RUNS_NAMED])) + (f"; and {more:,} more" if more > 0 else "")


def every_day(first: date, last: date) -> list[date]:
    return [first + timedelta(step) for step in range((last - first).days + 1)]


def actual_degree_days(days: Iterable[DegreeDay], first: date, last: date) -> Decimal:
    """The total from `first` through `last`. A missing day is named, never skipped."""
    known = {day.day: day for day in days}
    period = _period(first, last)
    if missing := [day for day in period if day not in known]:
        raise Refusal(
            f"There is no temperature for {named(missing)}. "
            "Import those days, or type the actual degree days.",
            "actual",
        )
    return sum((known[day].degree_days for day in period), Decimal(0))


def normal_degree_days(normals: Normals, first: date, last: date) -> Decimal:
    period = _period(first, last)
    if missing := [day for day in period if (day.month, day.day) not in normals]:
        raise Refusal(
            f"There is no daily normal for {named(missing)}. "
            "Import the rate case's normals, or type the normal degree days.",
            "normal",
        )
    return sum((normals[day.month, day.day] for day in period), Decimal(0))


def freezes(days: Iterable[DegreeDay]) -> list[DaySpan]:
    """Runs of days whose high was 32°F or lower: the test of 16 TAC 7.460."""
    return runs(day.day for day in days if day.high <= FREEZING)


def _period(first: date, last: date) -> list[date]:
    if not 0 <= (last - first).days < LONGEST_PERIOD:
        raise Refusal(
            f"{short_date(first)} to {short_date(last)} is not a period of 1 to "
            f"{LONGEST_PERIOD} days. Check both dates.",
            "to",
        )
    return every_day(first, last)
