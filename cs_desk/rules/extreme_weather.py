"""An extreme weather emergency: 7.460(b)(1) and (c)."""

from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal

from cs_desk.basics.errors import Refusal

FREEZING = 32


def is_emergency(yesterday_high: Decimal | None, forecast_high: Decimal | None) -> bool | None:
    """From highs in °F. None when it cannot be told; one high above freezing settles it."""
    highs = {"yesterday_high": yesterday_high, "forecast_high": forecast_high}
    for field, high in highs.items():
        if high is not None and not -60 <= high <= 135:
            raise Refusal(f"{high}°F is not a day's high. Enter degrees Fahrenheit.", field)
    if any(high is not None and high > FREEZING for high in highs.values()):
        return False
    return None if None in highs.values() else True


def deferred_due_date(due: date, freezes: Collection[date]) -> date:
    """A bill due during an emergency is due on the first day after it."""
    while due in freezes:
        due += timedelta(1)
    return due
