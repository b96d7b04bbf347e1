"""What an account is expected to use, and the high/low check that follows from it."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.accounts.model import Period
from cs_desk.basics.money import plain, round_cents, round_places
from cs_desk.billing.meter import convert, round_quantity
from cs_desk.rules.like_periods import LikeUse, PastUse, like_periods, use_for_days

YEAR = timedelta(365)
SHORTEST_DAYS, LONGEST_DAYS = 20, 45
# How many times more or less than expected is doubted. Heating load swings so much from one
# month to the next that the last period is a far looser guide than the same weeks a year ago.
_BAND = {"like": Decimal("2.5"), "last": Decimal(5)}
_SLACK = {unit: convert(Decimal(30), "Ccf", unit) for unit in ("Ccf", "Mcf")}
_HOME_DAILY_LIMIT = {unit: convert(Decimal(25), "Ccf", unit) for unit in ("Ccf", "Mcf")}

DoubtCode = Literal["zero", "high", "low", "odd-period", "self-reads", "after-estimates"]


class Expected(Struct, frozen=True, gc=False):
    quantity: Decimal
    basis: Literal["like", "last"]

    @property
    def source(self) -> str:
        return "the same weeks last year" if self.basis == "like" else "the last period"


class Doubt(Struct, frozen=True):
    """Something odd about a read, which holds its bill until someone accepts it."""

    code: DoubtCode
    message: str


def expected_use(history: Sequence[Period], start: date, end: date, unit: str) -> Expected | None:
    """From the same weeks a year before if half of them were read, else the last period."""
    days, first, last = (end - start).days, start - YEAR, end - YEAR
    used, covered, latest = Decimal(0), 0, None
    for period in history:
        if period.start < last and period.end > first and not period.estimated:
            shared = (min(period.end, last) - max(period.start, first)).days
            used += period.quantity * shared / period.days
            covered += shared
        if period.end <= start and (latest is None or period.end > latest.end):
            latest = period
    if covered and covered * 2 >= days:
        return Expected(round_quantity(used * days / covered, unit), "like")
    if latest is None:
        return None
    return Expected(round_quantity(latest.quantity * days / latest.days, unit), "last")


def like_use(history: Sequence[Period], start: date, end: date) -> tuple[LikeUse, ...]:
    """What an estimate goes by: like periods that were read, or else the latest one."""
    read = [
        PastUse(period.start, period.end, period.quantity)
        for period in history
        if period.end <= start and not period.estimated
    ]
    if not read:
        return ()
    latest = max(read, key=lambda past: past.end)
    return like_periods(read, start, end) or (
        LikeUse(latest.quantity, (latest.end - latest.start).days),
    )


def usual_use(history: Sequence[Period], start: date, end: date, unit: str) -> Decimal:
    """The desk's estimate for these days."""
    return use_for_days(like_use(history, start, end), (end - start).days, int(unit == "Mcf"))


def annual_billings(history: Sequence[Period]) -> Decimal | None:
    """The latest year's bills, if they cover eleven months. Less would miss a season."""
    billed = [(p.end, p.days, p.total) for p in history if p.total is not None]
    since = max((end for end, _, _ in billed), default=date.max) - YEAR + timedelta(15)
    days = sum(length for end, length, _ in billed if end > since)
    total = sum((amount for end, _, amount in billed if end > since), Decimal(0))
    if days < 330:
        return None
    return total if 350 <= days <= 380 else round_cents(total * YEAR.days / days)


def far_above(quantity: Decimal, expected: Decimal, unit: str) -> bool:
    return quantity > expected * _BAND["like"] + _SLACK[unit]


def use_doubts(
    quantity: Decimal, days: int, expected: Expected | None, unit: str, home: bool, partial: bool
) -> tuple[Doubt, ...]:
    """`partial` is a first or final period, which may well be short or unused."""
    doubts: tuple[Doubt, ...] = ()
    code: DoubtCode | None = None
    if not quantity:
        if days >= SHORTEST_DAYS and (expected is None or expected.quantity):
            doubts = (Doubt("zero", f"No gas was used in {days} days."),)
    elif expected is None:
        if home and quantity > _HOME_DAILY_LIMIT[unit] * days:
            message = f"{plain(quantity, True)} {unit} in {days} days is very high for a home."
            doubts = (Doubt("high", message),)
    elif quantity > expected.quantity * _BAND[expected.basis] + _SLACK[unit]:
        code = "high"
    elif quantity * _BAND[expected.basis] + _SLACK[unit] < expected.quantity:
        code = "low"
    if code and expected:
        about = f"{plain(round_places(expected.quantity, int(unit == 'Mcf')), True)} {unit}"
        message = (
            f"{plain(quantity, True)} {unit} is {code}: about {about} "
            f"was expected from {expected.source}."
        )
        doubts = (Doubt(code, message),)
    if days > LONGEST_DAYS or (days < SHORTEST_DAYS and not partial):
        usual = f"{SHORTEST_DAYS} to {LONGEST_DAYS}"
        doubts += (Doubt("odd-period", f"The period is {days} days long; {usual} is usual."),)
    return doubts
