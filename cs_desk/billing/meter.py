"""From reads to the quantity that is priced."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.basics.names import pick
from cs_desk.billing.bill import MeterSpan, MeterUse
from cs_desk.tariffs.model import CUBIC_FEET, Unit

MAX_DIALS = 10
MAX_QUANTITY = Decimal(10**8)
MAX_METERS = 12
STEP = {"Ccf": Decimal("0.01"), "Mcf": Decimal("0.001")}  # both are one cubic foot
_LIMIT = Decimal(10**MAX_DIALS)
_NOTHING = Decimal(0)
_FACTOR: dict[tuple[str, str], Decimal] = {
    (read, billed): Decimal(CUBIC_FEET[read]) / CUBIC_FEET[billed]
    for read in CUBIC_FEET
    for billed in CUBIC_FEET
}


def parse_unit(text: str) -> Unit:
    name = pick("unit", text, CUBIC_FEET, "read_unit")
    return next(unit for unit in CUBIC_FEET if unit == name)


def convert(quantity: Decimal, unit: str, to_unit: str) -> Decimal:
    """Exactly, with no rounding."""
    return quantity * _FACTOR[unit, to_unit]


def round_quantity(quantity: Decimal, unit: str) -> Decimal:
    return quantity.quantize(STEP[unit], ROUND_HALF_UP)


def measure(span: MeterSpan, unit: str) -> MeterUse:
    """One meter's use in the tariff's unit."""
    opening, closing, multiplier = span.start_read, span.end_read, span.multiplier
    try:
        ordinary = _NOTHING <= opening <= closing < _LIMIT and _NOTHING < multiplier < _LIMIT
    except ArithmeticError:  # NaN
        ordinary = False
    if ordinary and span.dials is None and span.start <= span.end:
        registered = closing - opening
    else:
        registered = _registered(span)
    quantity = registered * multiplier * _FACTOR[span.read_unit, unit]
    if quantity >= MAX_QUANTITY:
        raise Refusal(
            f"That is {quantity:,.0f} {unit}, past the limit of {MAX_QUANTITY:,} on one bill. "
            "Check the reads and the multiplier.",
            "end_read",
        )
    return MeterUse(span, registered, quantity.quantize(STEP[unit], ROUND_HALF_UP))


def check_sequence(spans: Sequence[MeterSpan]) -> None:
    """The meters of one period follow each other with no gap or overlap."""
    if not 1 <= len(spans) <= MAX_METERS:
        raise Refusal(f"A bill needs the reads of 1 to {MAX_METERS} meters.", "start_read")
    for old, new in pairwise(spans):
        if new.start != old.end:
            raise Refusal(
                f"The old meter ends on {short_date(old.end)} and the new one starts on "
                f"{short_date(new.start)}. "
                "Give both the day of the change.",
                "change_date",
            )


def _registered(span: MeterSpan) -> Decimal:
    opening, closing, dials = span.start_read, span.end_read, span.dials
    if span.end < span.start:
        raise Refusal(
            f"The closing date {short_date(span.end)} is before the opening date "
            f"{short_date(span.start)}. "
            "Swap or correct the dates.",
            "end",
        )
    if not (span.multiplier.is_finite() and 0 < span.multiplier < _LIMIT):
        raise Refusal("The multiplier must be more than zero. Enter 1 for none.", "multiplier")
    if dials is not None and not 1 <= dials <= MAX_DIALS:
        raise Refusal(f"A register has 1 to {MAX_DIALS} dials. Check the number.", "dials")
    full_turn = Decimal(10) ** (dials or MAX_DIALS)
    for read, field in ((opening, "start_read"), (closing, "end_read")):
        if not (read.is_finite() and 0 <= read < full_turn):
            raise Refusal(
                f"The read {read} does not fit a register of {dials or MAX_DIALS} dials. "
                "Check the read and the number of dials.",
                field,
            )
    if closing >= opening:
        return closing - opening
    if not (span.rollover and dials):
        raise Refusal(
            f"The closing read {plain(closing)} is lower than the opening read {plain(opening)}. "
            "Check both. If the register passed zero, give its number of dials and confirm "
            "the rollover.",
            "end_read",
        )
    return closing + full_turn - opening
