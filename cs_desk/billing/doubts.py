"""What is odd about a bill without being wrong: worth a second look before it goes out."""

from datetime import date
from decimal import Decimal

from cs_desk.basics.language import counted
from cs_desk.basics.money import plain
from cs_desk.billing.meter import convert
from cs_desk.tariffs.model import RESIDENTIAL, Schedule

USUAL_DAYS = range(25, 37)
LATE_ISSUE_DAYS = 30
# Ccf in 30 days. A large home in a hard freeze burns about 300.
HIGH_USE_HOME = Decimal(400)
HIGH_USE_OTHER = Decimal(30_000)


def date_doubts(start: date, end: date, issued: date) -> list[str]:
    doubts = []
    days, wait = (end - start).days, (issued - end).days
    if days not in USUAL_DAYS:
        doubts.append(
            f"The period is {counted(days, 'day')}, where {USUAL_DAYS[0]} to "
            f"{USUAL_DAYS[-1]} is usual. Check the dates."
        )
    if wait > LATE_ISSUE_DAYS:
        doubts.append(f"The bill is issued {wait} days after the closing read. Check the dates.")
    return doubts


class UseLimits:
    """The quantities above which one period's use is worth a warning."""

    def __init__(self, schedule: Schedule, customer_class: str, unit: str, days: int) -> None:
        self._schedule, self._unit, self._days = schedule, unit, days
        usual = HIGH_USE_HOME if customer_class == RESIDENTIAL else HIGH_USE_OTHER
        self._high = convert(usual, "Ccf", unit) * days / 30
        yearly = schedule.annual_limit
        self._covered = Decimal("Infinity") if yearly is None else yearly * days / 365
        self.quiet_up_to = min(self._high, self._covered)

    def doubts(self, quantity: Decimal) -> tuple[str, ...]:
        use = f"{plain(quantity, True)} {self._unit} in {self._days} days"
        doubts = []
        if quantity > self._high:
            doubts.append(f"{use} is unusually high. Check the reads, their unit and the class.")
        if quantity > self._covered:
            doubts.append(
                f"A year at {use} would pass the {self._schedule.annual_limit:,} {self._unit} that "
                f"{self._schedule.code} covers, and no schedule above that is on file."
            )
        return tuple(doubts)
