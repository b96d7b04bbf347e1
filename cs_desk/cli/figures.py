"""`factor`: monthly and local figures."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

import click

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.typed import FIRST_YEAR, LAST_YEAR, parse_whole
from cs_desk.cli.output import DATE, MONTH, TypedValue, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates import figures
from cs_desk.tariffs.figures import DEPOSIT_INTEREST, Figure, FigureKind, figure_kinds

_YEAR = TypedValue("year", lambda text: parse_whole(text, FIRST_YEAR, LAST_YEAR))
_utility = click.option("--utility", default="", help="Default: the one in Settings.")


def _scope_flags(command: Callable[..., None]) -> Callable[..., None]:
    flags = (
        click.option("--month", type=MONTH, help="The billing month. A tax holds from it on."),
        click.option("--year", type=_YEAR, help="For deposit-interest."),
        click.option("--from", "day", type=DATE, help="For a tax that starts within a month."),
        click.option("--area", default="", help="Only this area."),
        click.option("--zone", default="", help="Only this weather zone."),
        click.option("--class", "customer_class", default="", help="Only this class."),
        click.option("--cycle", default="", help="Only this billing cycle."),
        _utility,
        json_flag,
    )
    for flag in reversed(flags):
        command = flag(command)
    return command


def _figure(
    kind: FigureKind,
    value: Decimal,
    month: Month | None,
    year: int | None,
    day: date | None,
    **scope: str,
) -> Figure:
    wanted = "--year, such as 2026" if kind.holds == "year" else "--month, such as 2026-07"
    starts = [start for start in (month and month.first, year and date(year, 1, 1), day) if start]
    if len(starts) != 1 or (year and kind.holds != "year") or (day and kind.holds != "onward"):
        raise Refusal(f"{kind.title} needs to know when it applies. Give just {wanted}.")
    return Figure(kind.key, value, starts[0], **scope)


def _fields(kind: FigureKind, figure: Figure) -> dict[str, object]:
    return {
        "key": figure.key,
        "value": kind.show(figure.value),
        "start": figure.start,
        "area": figure.area,
        "zone": figure.zone,
        "class": figure.customer_class,
        "cycle": figure.cycle,
        "source": figure.source,
    }


@click.group()
def factor() -> None:
    """Enter and list the figures that a tariff leaves to the utility: gas cost, taxes and more."""


# Unknown options pass through so that a negative value is not taken for a flag.
@factor.command("set", context_settings={"ignore_unknown_options": True})
@click.argument("key")
@click.argument("value")
@click.option("--source", default="", help="Where it comes from, such as an ordinance.")
@_scope_flags
def set_(key: str, value: str, utility: str, as_json: bool, **scope: Any) -> None:
    """Enter a figure for every desk. Bills already posted do not change.

    \b
    Examples:
      cs-desk factor set gas-cost 0.61 --month 2026-07
      cs-desk factor set wna -0.0393 --month 2026-01 --class residential
      cs-desk factor set franchise 5% --month 2026-07 --area "Sugar Land"
      cs-desk factor set deposit-interest 3% --year 2026
    """
    desk = current_desk()
    kind = figures.figure_kind(desk, utility, key)
    _, figure = figures.checked_figure(desk, utility, _figure(kind, kind.parse(value), **scope))
    changed = figures.set_figure(desk, utility, figure)
    text = f"{kind.title}, {figures.figure_scope(kind, figure)}: {kind.show(figure.value)}"
    fields = _fields(kind, figure) | {"changed": changed}
    show(as_json, fields, text if changed else f"{text} (already on file)")


@factor.command()
@click.argument("key")
@_scope_flags
def withdraw(key: str, utility: str, as_json: bool, **scope: Any) -> None:
    """Take back a figure that was entered by mistake. Its history is kept.

    \b
    Example:
      cs-desk factor withdraw gas-cost --month 2026-07
    """
    desk = current_desk()
    kind = figures.figure_kind(desk, utility, key)
    old = figures.withdraw_figure(desk, utility, _figure(kind, Decimal(0), **scope))
    text = f"Withdrew {kind.title}, {figures.figure_scope(kind, old)}: {kind.show(old.value)}"
    show(as_json, _fields(kind, old), text)


@factor.command("list")
@click.argument("key", default="")
@click.option("--history", is_flag=True, help="Also those since replaced or withdrawn.")
@_utility
@json_flag
def list_(key: str, history: bool, utility: str, as_json: bool) -> None:
    """List the figures entered, with who entered each and when.

    \b
    Example:
      cs-desk factor list gas-cost --history
    """
    desk = current_desk()
    wanted = key and figures.figure_kind(desk, utility, key).key
    records = (figures.figure_history if history else figures.entered_figures)(desk, utility)
    rows, lines = [], []
    for record in (each for each in records if wanted in ("", each.figure.key)):
        figure = record.figure
        kind = _kind(desk, utility, figure.key)
        signed = {"clerk": record.clerk, "at": record.at, "withdrawn": record.withdrawn}
        rows.append(_fields(kind, figure) | signed)
        scope = figures.figure_scope(kind, figure)
        done = "withdrawn by " if record.withdrawn else ""
        lines.append(
            f"{figure.key:<17}{kind.show(figure.value):>10}  {scope:<42}"
            f"  {done}{record.clerk}, {record.at:%Y-%m-%d %H:%M}"
        )
    empty = "No figures have been entered. Enter one with `cs-desk factor set`."
    show(as_json, {"figures": rows}, "\n".join(lines) or empty)


def _kind(desk: Desk, utility: str, key: str) -> FigureKind:
    """A figure stays on the list after the tariff stops asking for it."""
    kinds = figure_kinds(desk.tariff(utility)) | {DEPOSIT_INTEREST.key: DEPOSIT_INTEREST}
    return kinds.get(key) or FigureKind(key, key, "unit", "month")
