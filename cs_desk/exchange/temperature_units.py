"""Which scale a file's temperatures are on: stated, or the only one that Texas weather allows."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from cs_desk.basics.errors import Refusal

Scale = Literal["F", "C", "tenths-C"]
SCALES: dict[Scale, str] = {
    "F": "degrees Fahrenheit",
    "C": "degrees Celsius",
    "tenths-C": "tenths of a degree Celsius",
}

# All in °F, and all wider than anything recorded in Texas.
COLDEST, HOTTEST = -30, 125
_COOLEST_SUMMER_HIGH = 45
_LONG_RECORD = 28  # days
_LEAST_MEAN_HIGH = 30
_LEAST_MEAN_SPREAD = 7


class Observed(NamedTuple):
    row: int
    day: date
    high: Decimal
    low: Decimal


def fahrenheit(value: Decimal, scale: Scale) -> Decimal:
    if scale == "F":
        return value
    return (value / 10 if scale == "tenths-C" else value) * Decimal("1.8") + 32


def possible(seen: Observed, scale: Scale) -> bool:
    high, low = fahrenheit(seen.high, scale), fahrenheit(seen.low, scale)
    least_high = _COOLEST_SUMMER_HIGH if seen.day.month in (6, 7, 8) else COLDEST
    return low >= COLDEST and least_high <= high <= HOTTEST


def only_scale(days: Sequence[Observed]) -> Scale:
    fitting = [scale for scale in SCALES if _fits(days, scale)]
    if len(fitting) == 1:
        return fitting[0]
    first = days[0]
    if fitting:
        cause = f"could be in {' or '.join(SCALES[scale] for scale in fitting)}"
    else:
        cause = "do not look like Texas weather in any units"
    raise Refusal(
        f"The file does not give its units, and its temperatures (a high of {first.high} on "
        f"row {first.row}, for one) {cause}. Choose the units.",
        "units",
    )


def _fits(days: Sequence[Observed], scale: Scale) -> bool:
    """A few slips do not rule a scale out, or one typing error would pick the wrong one."""
    odd = sum(
        not possible(seen, scale) or (scale == "tenths-C" and bool(seen.high % 1 or seen.low % 1))
        for seen in days
    )
    if odd > max(1, len(days) // 4) or odd == len(days):
        return False
    if len(days) < _LONG_RECORD:
        return True
    high = fahrenheit(sum((seen.high for seen in days), Decimal(0)) / len(days), scale)
    low = fahrenheit(sum((seen.low for seen in days), Decimal(0)) / len(days), scale)
    return high >= _LEAST_MEAN_HIGH and high - low >= _LEAST_MEAN_SPREAD
