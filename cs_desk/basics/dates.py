"""Calendar arithmetic."""

from calendar import monthrange
from datetime import date
from typing import NamedTuple


class Month(NamedTuple):
    """A calendar month. Prints as `2026-07` and sorts in time order."""

    year: int
    month: int

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.year, day.month)

    @property
    def first(self) -> date:
        return date(self.year, self.month, 1)

    @property
    def last(self) -> date:
        return date(self.year, self.month, monthrange(self.year, self.month)[1])

    def plus(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, index + 1)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}"


def add_months(day: date, months: int) -> date:
    """The same day of a later or earlier month, or that month's last day if it is shorter.

    Count every step of a series from its first date, so that the 31st survives February.
    """
    last = Month.of(day).plus(months).last
    return last.replace(day=min(day.day, last.day))
