"""Keeping each weather zone's daily temperatures and normals."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.names import pick
from cs_desk.billing.worksheets.degree_days import DaySpan, DegreeDay, Normals, freezes, named
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.monthly_figures import areas_in_use
from cs_desk.desk.worksheets.weather_terms import zones_of
from cs_desk.exchange.temperature_units import SCALES, Scale
from cs_desk.exchange.temperatures import Temperatures, read_normals, read_temperatures
from cs_desk.store.worksheets import weather as stored
from cs_desk.tariffs.lookup import RateBook

__all__ = [
    "SCALES",
    "Scale",
    "Temperatures",
    "ZoneWeather",
    "describe",
    "import_normals",
    "import_temperatures",
    "read_temperatures",
    "usual_zone",
    "zone_weather",
]


class ZoneWeather(Struct, frozen=True):
    days: list[DegreeDay]
    normals: Normals

    def normal(self, day: date) -> Decimal | None:
        return self.normals.get((day.month, day.day))


def describe(read: Temperatures) -> list[str]:
    """What a file holds, to look over before it is kept."""
    span = DaySpan(read.days[0].day, read.days[-1].day)
    frozen = "; ".join(map(str, freezes(read.days)[-8:]))
    return [
        f"{len(read.days):,} days, {span}{read.station and f', at {read.station}'}.",
        f"Read as {SCALES[read.scale]}: {read.evidence}.",
        f"Missing: {named(read.missing)}." if read.missing else "No day is missing.",
        f"Latest highs of 32°F or lower: {frozen}." if frozen else "No high was 32°F or lower.",
    ]


def usual_zone(desk: Desk, utility: str) -> str | None:
    """The first that is in use, or failing that the tariff's first."""
    book = desk.pricer(utility).book
    in_use = areas_in_use(desk) if utility == desk.settings().utility else []
    served = sorted({book.area(area).zone for area, _ in in_use} - {""})
    return next(iter(served or zones_of(book)), None)


def zone_weather(desk: Desk, zone: str, utility: str = "") -> ZoneWeather:
    place = _place(desk, utility, zone)
    days = stored.days(desk.db, *place, date.min, date.max)
    return ZoneWeather(days, stored.normals(desk.db, *place))


def import_temperatures(
    desk: Desk, zone: str, days: Iterable[DegreeDay], utility: str = "", replace: bool = False
) -> int:
    """Keep the days, and say how many were new or different."""
    desk.require("supervisor", "import temperatures")
    with desk.action("temperatures imported", needs="supervisor") as action:
        desk.db.lock_name("temperatures")
        on_file = {day.day: day for day in zone_weather(desk, zone, utility).days}
        changed = [day for day in days if on_file.get(day.day) != day]
        if not replace and (differing := [day.day for day in changed if day.day in on_file]):
            raise Refusal(
                f"Other temperatures are on file for {named(differing)}. "
                "Check the zone, or choose to replace them.",
                "replace",
            )
        place = _place(desk, utility, zone)
        stored.save_days(desk.db, *place, changed)
        action.detail = f"{place[1]} {named(day.day for day in changed)}".strip()
        if not changed:
            action.skip()
    return len(changed)


def import_normals(desk: Desk, zone: str, path: Path, station: str = "", utility: str = "") -> int:
    desk.require("supervisor", "import normal degree days")
    normals = read_normals(path, station)
    place = _place(desk, utility, zone)
    detail = f"{place[1]} {len(normals)} days".strip()
    with desk.action("normals imported", detail=detail, needs="supervisor"):
        stored.save_normals(desk.db, *place, normals)
    return len(normals)


def _place(desk: Desk, utility: str, zone: str) -> tuple[str, str]:
    """A tariff with no zones has one, with no name."""
    tariff = desk.tariff(utility)
    zones = zones_of(RateBook(tariff))
    if zones and not zone:
        raise Refusal(f"Choose the weather zone: {', '.join(zones)}.", "zone")
    return tariff.utility, zone and pick("zone", zone, zones, "zone")
