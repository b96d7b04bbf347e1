"""Use in like periods, the ground of an estimate, a dispute's average and a stopped meter."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import ValueKind
from cs_desk.basics.money import round_places
from cs_desk.basics.typed import parse_number, parse_whole


class PastUse(Struct, frozen=True):
    start: date
    end: date
    quantity: Decimal


class LikeUse(Struct, frozen=True):
    quantity: Decimal
    days: int | None = None  # None: as long as the period in question


def _parse_like(text: str) -> LikeUse:
    quantity, slash, days = text.partition("/")
    return LikeUse(parse_number(quantity), parse_whole(days, 1, 366) if slash else None)


LIKE_USE = ValueKind("use[/days]", _parse_like)


def like_periods(history: Iterable[PastUse], start: date, end: date) -> tuple[LikeUse, ...]:
    """The periods that hold this one's midpoint one and two years before. Give actual use only."""
    middle = start + (end - start) / 2
    wanted = [add_months(middle, -12), add_months(middle, -24)]
    return tuple(
        LikeUse(past.quantity, (past.end - past.start).days)
        for past in sorted(history, key=lambda past: past.end, reverse=True)
        if any(past.start <= day < past.end for day in wanted)
    )


def average_use(like: Sequence[LikeUse]) -> Decimal:
    """The plain average, as 7.45(6)(D)(ii) has it."""
    _check(like)
    return round_places(sum(use.quantity for use in like) / Decimal(len(like)), 2)


def use_for_days(like: Sequence[LikeUse], days: int, places: int = 0) -> Decimal:
    """The like periods' daily use, carried over `days`."""
    _check(like)
    quantity = sum(use.quantity for use in like)
    return round_places(quantity * days / Decimal(sum(use.days or days for use in like)), places)


def _check(like: Sequence[LikeUse]) -> None:
    if not like:
        raise Refusal(
            "There is no use to go by. Enter the same period's use in an earlier year, or that of "
            "similar customers.",
            "like",
        )
    if any(use.quantity < 0 or (use.days is not None and use.days < 1) for use in like):
        raise Refusal("A like period needs zero use or more, over a day or more.", "like")
