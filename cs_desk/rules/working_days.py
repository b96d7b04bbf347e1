"""The utility's calendar: working days for counting, and closed days for 7.45(4)(F)."""

from datetime import date, timedelta
from functools import cache

from msgspec import Struct

DAY = timedelta(1)


@cache
def federal_holidays(year: int) -> dict[date, str]:
    """The federal holidays on the weekdays that they are observed."""
    from holidays import country_holidays

    def listed(category: str) -> dict[date, str]:
        return dict(country_holidays("US", years=year, categories=(category,), language="en_US"))

    # The "public" list lacks Columbus Day, and the "government" list adds one-off closings.
    days = listed("public")
    days |= {day: name for day, name in listed("government").items() if "Columbus" in name}
    return {day: name for day, name in sorted(days.items()) if day.weekday() < 5}


class WorkingDays(Struct, frozen=True):
    """Monday to Friday less federal holidays, with the utility's own changes."""

    closed: frozenset[date] = frozenset()
    open: frozenset[date] = frozenset()  # holidays or weekend days on which the office is staffed

    def why_closed(self, day: date) -> str:
        """The name of the closing, or "" on a day when the office is open."""
        if day in self.closed:
            return federal_holidays(day.year).get(day, "Office closed")
        if day in self.open:
            return ""
        return "Weekend" if day.weekday() >= 5 else federal_holidays(day.year).get(day, "")

    def is_working(self, day: date) -> bool:
        return day.weekday() < 5 and not self.why_closed(day)

    def after(self, day: date, count: int) -> date:
        """The `count`th working day after `day`, which itself is not counted."""
        while count > 0:
            day += DAY
            count -= self.is_working(day)
        return day
