"""`cs-desk weather`."""

from datetime import date
from decimal import Decimal

import click

from cs_desk.basics.language import short_date
from cs_desk.cli.output import DATE, SIGNED_NUMBER, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.desk.collection.weather import record_weather, weather_verdict


@click.command()
@click.argument("county")
@click.option("--yesterday-high", type=SIGNED_NUMBER, metavar="F", help="The day before.")
@click.option("--forecast-high", type=SIGNED_NUMBER, metavar="F", help="For the next 24 hours.")
@click.option("--date", "day", type=DATE, help="The day that they settle. Default: today.")
@json_flag
def weather(
    county: str,
    yesterday_high: Decimal | None,
    forecast_high: Decimal | None,
    day: date | None,
    as_json: bool,
) -> None:
    """Record a county's highs, which say whether its homes may be disconnected: 7.460.

    In an emergency, the homes' bills that are due that day are deferred.

    \b
    cs-desk weather "Fort Bend" --yesterday-high 30 --forecast-high 31
    """
    desk = current_desk()
    day = day or desk.today()
    emergency = weather_verdict(desk, day, yesterday_high, forecast_high)
    deferred = record_weather(desk, [county], day, yesterday_high, forecast_high)
    text = f"{short_date(day)} is not a weather emergency."
    if emergency:
        text = f"{short_date(day)} is a weather emergency. Bills deferred: {deferred:,}."
    show(as_json, {"date": day, "emergency": emergency, "deferred": deferred}, text)
