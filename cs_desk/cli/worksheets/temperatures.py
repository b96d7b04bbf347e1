"""`calc degree-days`, and `temperatures`, which keeps daily weather for the worksheets."""

from datetime import date
from pathlib import Path

import click

from cs_desk.basics.money import plain
from cs_desk.billing.worksheets.degree_days import DaySpan, actual_degree_days, freezes
from cs_desk.cli.output import DATE, FILE, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.desk.worksheets.temperatures import (
    SCALES,
    Scale,
    Temperatures,
    describe,
    import_normals,
    import_temperatures,
    read_temperatures,
)

_file = click.argument("file", type=FILE)
_units = click.option(
    "--units",
    type=click.Choice(list(SCALES), case_sensitive=False),
    help="Needed only when the file leaves them in doubt.",
)
_station = click.option("--station", default="", help="Part of its name or number, if several.")
_zone = click.option("--zone", default="", help="The weather zone that it is for.")
_utility = click.option("--utility", default="", help="Its key. Default: the one in Settings.")


def _fields(read: Temperatures) -> dict[str, object]:
    return {
        "station": read.station,
        "units": read.scale,
        "missing": read.missing,
        "freezes": [{"first": run.first, "last": run.last} for run in freezes(read.days)],
    }


@click.command("degree-days")
@_file
@click.option("--from", "first", type=DATE, help="The first day. Default: the file's.")
@click.option("--to", "last", type=DATE, help="The last day, which counts. Default: the file's.")
@_units
@_station
@json_flag
def degree_days(
    file: Path,
    first: date | None,
    last: date | None,
    units: Scale | None,
    station: str,
    as_json: bool,
) -> None:
    """Add up heating degree days, base 65°F, from a file of daily highs and lows.

    \b
    cs-desk calc degree-days daily.csv --from 2023-01-05 --to 2023-02-03
    """
    read = read_temperatures(file, units, station)
    period = DaySpan(first or read.days[0].day, last or read.days[-1].day)
    total = plain(actual_degree_days(read.days, period.first, period.last))
    method = "Each day counts 65°F less the mean of its high and low, and never below zero."
    lines = [method, *describe(read)]
    reasons = [{"rule": "Heating degree days", "text": line} for line in lines]
    fields = {"degree_days": total, "from": period.first, "to": period.last, "reasons": reasons}
    text = "\n".join((f"{total} heating degree days, {period}", "", *lines))
    show(as_json, fields | _fields(read), text)


@click.group()
def temperatures() -> None:
    """Keep a weather zone's daily temperatures and normals, for the weather worksheet.

    \b
    cs-desk temperatures import daily.csv --zone South
    """


@temperatures.command("import")
@_file
@_zone
@_units
@_station
@click.option("--replace", is_flag=True, help="Overwrite days that are on file and differ.")
@_utility
@json_flag
def import_days(
    file: Path,
    zone: str,
    units: Scale | None,
    station: str,
    replace: bool,
    utility: str,
    as_json: bool,
) -> None:
    """Import daily highs and lows.

    \b
    cs-desk temperatures import noaa.csv --zone North --station "dal ftw"
    """
    read = read_temperatures(file, units, station)
    count = import_temperatures(current_desk(), zone, read.days, utility, replace)
    text = "\n".join((*describe(read), f"Kept {count:,} new or changed days."))
    if freezes(read.days):
        text += "\nConfirm any weather emergency under Tariffs, Weather, Daily temperatures."
    show(as_json, {"imported": count} | _fields(read), text)


@temperatures.command()
@_file
@_zone
@_station
@_utility
@json_flag
def normals(file: Path, zone: str, station: str, utility: str, as_json: bool) -> None:
    """Import the rate case's daily normal degree days: columns date and normal.

    \b
    cs-desk temperatures normals normals.csv --zone South
    """
    count = import_normals(current_desk(), zone, file, station, utility)
    show(as_json, {"imported": count}, f"Kept the normals of {count} days.")
