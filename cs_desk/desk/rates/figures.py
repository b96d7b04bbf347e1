"""Entering monthly and local figures, and looking back at who entered what."""

from collections.abc import Iterable
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, Refusals, blame, quoted
from cs_desk.basics.language import short_date, short_month
from cs_desk.basics.names import fold, pick
from cs_desk.basics.typed import check_date, check_number
from cs_desk.desk.desk import Desk
from cs_desk.store import figures as stored
from cs_desk.store import stamps
from cs_desk.store.figures import FigureRecord, slot
from cs_desk.tariffs.figures import (
    ANY_UTILITY,
    DEPOSIT_INTEREST,
    Figure,
    FigureKind,
    figure_kinds,
)

__all__ = [
    "FigureRecord",
    "checked_figure",
    "deposit_rates",
    "entered_figures",
    "figure_history",
    "figure_kind",
    "figure_scope",
    "set_figure",
    "set_figures",
    "withdraw_figure",
]

MAX_SOURCE = 500
MAX_CYCLE = 20
_DETAILED = 10  # figures named in one audit row; the figures' own history has them all


def figure_kind(desk: Desk, utility: str, key: str) -> FigureKind:
    if fold(key) == DEPOSIT_INTEREST.key:
        return DEPOSIT_INTEREST
    kinds = figure_kinds(desk.tariff(utility))
    return kinds[pick("figure", key, [*kinds, DEPOSIT_INTEREST.key], "factor")]


def figure_scope(kind: FigureKind, figure: Figure) -> str:
    """When and where a figure holds: `from Jul 2026, Houston, residential`."""
    if kind.holds == "year":
        return str(figure.start.year)
    when = (
        short_month(Month.of(figure.start)) if figure.start.day == 1 else short_date(figure.start)
    )
    parts = (
        f"from {when}" if kind.holds == "onward" else when,
        figure.area,
        figure.zone and f"{figure.zone} zone",
        figure.customer_class,
        figure.cycle and f"cycle {figure.cycle}",
    )
    return ", ".join(filter(None, parts))


def set_figure(desk: Desk, utility: str, figure: Figure) -> bool:
    """False if that very figure was already on file."""
    return bool(set_figures(desk, utility, [figure]))


def set_figures(
    desk: Desk, utility: str, figures: Iterable[Figure], replacing: Iterable[Figure] | None = None
) -> int:
    """Enter all or none, and say how many were new or different.

    `replacing` is what the form showed as entered. With it, a figure that another desk has
    changed since is refused instead of overwritten.
    """
    desk.require("supervisor", "enter a figure for every desk")
    with desk.action("figures", needs="supervisor") as action:
        stamps.hold(desk.db, "figures")
        checked = _all_checked(desk, utility, figures)
        if any(kind is not DEPOSIT_INTEREST for kind, _ in checked):
            utility = desk.tariff(utility).utility
        on_file = stored.in_force(desk.db, utility)
        shown = None if replacing is None else {slot(old): old.value for old in replacing}
        changed, details = [], []
        for kind, figure in checked:
            old = on_file.get(slot(figure))
            same = old is not None and old.figure.value == figure.value
            if old and same and figure.source in ("", old.figure.source):
                continue
            was = old.figure.value if old else None
            if shown is not None and not same and shown.get(slot(figure)) != was:
                raise _stale(kind, figure, old)
            changed.append((_owner(kind, utility), FigureRecord(figure, desk.clerk, desk.now())))
            details.append(
                _described(kind, figure) + ("" if was is None else f" (was {kind.show(was)})")
            )
        if changed:
            stored.add(desk.db, changed)
            more = [f"and {len(details) - _DETAILED} more"] if len(details) > _DETAILED else []
            action.detail = "; ".join(details[:_DETAILED] + more)
        else:
            action.skip()
    return len(changed)


def withdraw_figure(desk: Desk, utility: str, figure: Figure) -> Figure:
    """Take back the figure entered for the same date and scope. Posted bills keep it."""
    desk.require("supervisor", "withdraw a figure")
    with desk.action("figure withdrawn", needs="supervisor") as action:
        stamps.hold(desk.db, "figures")
        if fold(figure.key) != DEPOSIT_INTEREST.key:
            utility = desk.tariff(utility).utility
        on_file = stored.in_force(desk.db, utility)
        # As given first, since the tariff may no longer know its key or its area.
        if slot(figure) not in on_file:
            kind, figure = checked_figure(desk, utility, figure)
            if slot(figure) not in on_file:
                raise Refusal(
                    f"No {kind.title} figure was entered for {figure_scope(kind, figure)}. "
                    "Check the list of figures; a filed one changes only with the tariff."
                )
        old = on_file[slot(figure)].figure
        owner = ANY_UTILITY if old.key == DEPOSIT_INTEREST.key else utility
        stored.add(desk.db, [(owner, FigureRecord(old, desk.clerk, desk.now(), withdrawn=True))])
        action.detail = ", ".join(str(part) for part in (*slot(old), old.value) if part != "")
    return old


def entered_figures(desk: Desk, utility: str = "") -> list[FigureRecord]:
    """Those in force, deposit interest among them, by key and then newest first."""
    records = stored.in_force(desk.db, desk.tariff(utility).utility).values()
    return sorted(
        records, key=lambda r: (r.figure.key, -r.figure.start.toordinal(), slot(r.figure))
    )


def figure_history(desk: Desk, utility: str = "", key: str = "") -> list[FigureRecord]:
    """Every entry and withdrawal, newest first."""
    records = stored.history(desk.db, desk.tariff(utility).utility)
    return [record for record in reversed(records) if fold(key) in ("", record.figure.key)]


def deposit_rates(desk: Desk) -> dict[int, Decimal]:
    """Interest on deposits, by calendar year."""
    records = stored.in_force(desk.db, ANY_UTILITY).values()
    return dict(sorted((record.figure.start.year, record.figure.value) for record in records))


def _owner(kind: FigureKind, utility: str) -> str:
    return ANY_UTILITY if kind is DEPOSIT_INTEREST else utility


def _described(kind: FigureKind, figure: Figure) -> str:
    return f"{kind.title}, {figure_scope(kind, figure)}: {kind.show(figure.value)}"


def _stale(kind: FigureKind, figure: Figure, old: FigureRecord | None) -> Refusal:
    change = (
        f"{old.clerk} entered {_described(kind, old.figure)}"
        if old
        else f"{kind.title}, {figure_scope(kind, figure)} was withdrawn"
    )
    return Refusal(
        f"{change} while you were editing. Load the figures again and repeat your change.", kind.key
    )


def _all_checked(
    desk: Desk, utility: str, figures: Iterable[Figure]
) -> list[tuple[FigureKind, Figure]]:
    checked: dict[stored.FigureSlot, tuple[FigureKind, Figure]] = {}
    found = []
    for given in figures:
        try:
            kind, figure = checked_figure(desk, utility, given)
            if checked.setdefault(slot(figure), (kind, figure))[1].value != figure.value:
                raise Refusal(
                    f"{kind.title}, {figure_scope(kind, figure)} is given two values. Keep one.",
                    kind.key,
                )
        except Refusal as refusal:
            found.append(refusal)
    if found:
        raise Refusals(found) if len(found) > 1 else found[0]
    return list(checked.values())


def checked_figure(desk: Desk, utility: str, figure: Figure) -> tuple[FigureKind, Figure]:
    """The figure in the tariff's own spellings, starting on the first day of its term."""
    kind = figure_kind(desk, utility, figure.key)
    with blame(kind.key):
        # Read back from its own text, so that it meets the limits on a typed figure.
        kind.parse(kind.show(check_number(figure.value, kind.signed)))
        check_date(figure.start)
    for field, longest in (("source", MAX_SOURCE), ("cycle", MAX_CYCLE)):
        text = getattr(figure, field)
        if len(text) > longest or not text.isprintable():
            raise Refusal(
                f"The {field} {quoted(text)} is not one line of up to {longest} characters. "
                "Shorten it.",
                field,
            )
    start = figure.start if kind.holds == "onward" else kind.start_for(figure.start)
    figure = replace(figure, key=kind.key, start=start, cycle=figure.cycle.strip())
    if kind is DEPOSIT_INTEREST:
        if any(slot(figure)[2:]):
            raise Refusal(
                "Deposit interest is one rate for the whole state. Give only its year.", kind.key
            )
        return kind, figure
    book = desk.pricer(utility).book
    zones = {area.zone for area in desk.tariff(utility).areas if area.zone}
    return kind, replace(
        figure,
        area=figure.area and book.area(figure.area).name,
        zone=figure.zone and pick("weather zone", figure.zone, zones, "zone"),
        customer_class=figure.customer_class and book.customer_class(figure.customer_class),
    )
