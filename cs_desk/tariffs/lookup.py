"""Look-up by area, class and date."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise
from typing import TypeVar

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.names import fold, pick, unknown
from cs_desk.tariffs.model import (
    RESIDENTIAL,
    Area,
    ChargeList,
    DepositTerms,
    Reading,
    Rider,
    Schedule,
    Scoped,
    ServiceCharge,
    Tariff,
    Tax,
)

USUAL_CLASSES = (RESIDENTIAL, "commercial", "public-school")
_Scoped = TypeVar("_Scoped", bound=Scoped)


def class_title(customer_class: str) -> str:
    """`public-school` as `Public school`."""
    return customer_class.replace("-", " ").capitalize()


class RateBook:
    """One utility's tariff, indexed. Names match in any letter case."""

    def __init__(self, tariff: Tariff) -> None:
        self.tariff = tariff
        self._areas = {fold(n): area for area in tariff.areas for n in (*area.aliases, area.name)}
        self._named: dict[tuple[str, ...], frozenset[str]] = {}
        named = (c for s in tariff.schedules for c in s.classes or USUAL_CLASSES)
        self.classes = tuple(dict.fromkeys(named))

    def area(self, name: str) -> Area:
        if area := self._areas.get(fold(name)):
            return area
        raise unknown("area", name, (area.name for area in self.tariff.areas), "area")

    def customer_class(self, name: str) -> str:
        if name in self.classes:
            return name
        return pick("class", fold(name).replace(" ", "-"), self.classes, "class")

    def area_names(self, entry: Scoped | ServiceCharge) -> frozenset[str]:
        """The areas that an entry covers, with groups spelled out."""
        if entry.areas not in self._named:
            listed = entry.areas or [area.name for area in self.tariff.areas]
            names = (n for name in listed for n in self.tariff.groups.get(name, (name,)))
            self._named[entry.areas] = frozenset(self.area(name).name for name in names)
        return self._named[entry.areas]

    def first_day(self, entry: Scoped) -> date:
        return entry.effective or self.tariff.effective

    def source(self, entry: Scoped, *schedules: Schedule) -> str:
        """Where an entry is filed. A `sheet` is cited in the filing of each schedule that it
        goes with, among these or else among all."""
        if entry.source or not entry.sheet:
            return entry.source or self.tariff.source
        beside = (s for s in schedules or self.tariff.schedules if self.overlap(entry, s))
        filings = sorted({s.source or self.tariff.source for s in beside}) or [self.tariff.source]
        numbers = [filing.removeprefix("RRC tariff ") for filing in filings]
        if len(numbers) > 1 and all(map(str.isdigit, numbers)):
            return f"RRC tariffs {', '.join(numbers)}, {entry.sheet}"
        return f"{'; '.join(filings)}, {entry.sheet}"

    def shared_area(self, one: Scoped | ServiceCharge, other: Scoped | ServiceCharge) -> str:
        """An area where some class falls under both entries, if there is one."""
        if one.classes and other.classes and set(one.classes).isdisjoint(other.classes):
            return ""
        return min(self.area_names(one) & self.area_names(other), default="")

    def overlap(self, one: Scoped, other: Scoped) -> tuple[str, date] | None:
        """An area and the first day on which both entries apply to one customer."""
        first = max(self.first_day(one), self.first_day(other))
        both = self.in_force(one, first) and self.in_force(other, first)
        return (area, first) if both and (area := self.shared_area(one, other)) else None

    def in_force(self, entry: Scoped, on: date) -> bool:
        return self.first_day(entry) <= on <= (entry.until or date.max)

    def serving(self, entries: Iterable[_Scoped], area: str, customer_class: str) -> list[_Scoped]:
        """The entries for this area and class, whatever their dates."""
        area, customer_class = self.area(area).name, self.customer_class(customer_class)
        return [entry for entry in entries if self._covers(entry, area, customer_class)]

    def schedule(self, area: str, customer_class: str, on: date) -> Schedule:
        versions = self.serving(self.tariff.schedules, area, customer_class)
        for version in versions:
            if self.in_force(version, on):
                return version
        raise self._no_schedule(self.area(area).name, customer_class, on, versions)

    def riders(self, area: str, customer_class: str, on: date) -> list[Rider]:
        return self._current(self.tariff.riders, area, customer_class, on)

    def taxes(self, area: str, customer_class: str, on: date) -> list[Tax]:
        in_city = self.area(area).incorporated
        at_home = self.customer_class(customer_class) == RESIDENTIAL
        levied = {
            "everywhere": True,
            "cities": in_city,
            "cities-or-non-residential": in_city or not at_home,
        }
        current = self._current(self.tariff.taxes, area, customer_class, on)
        return [tax for tax in current if levied[tax.where]]

    def charge_list(self, area: str, customer_class: str, on: date) -> ChargeList | None:
        return next(iter(self._current(self.tariff.charge_lists, area, customer_class, on)), None)

    def service_charges(self, area: str, customer_class: str, on: date) -> dict[str, ServiceCharge]:
        """What may be charged here, by key, in filed order."""
        charge_list = self.charge_list(area, customer_class, on)
        area, customer_class = self.area(area).name, self.customer_class(customer_class)
        charges = charge_list.charges if charge_list else ()
        return {c.key: c for c in charges if self._covers(c, area, customer_class)}

    def deposit_terms(self, area: str, customer_class: str, on: date) -> DepositTerms | None:
        """None when the tariff adds nothing to 7.45(5). Refuses a date with no rates."""
        schedule = self.schedule(area, customer_class, on)
        terms = next(iter(self._current(self.tariff.deposits, area, customer_class, on)), None)
        return terms and replace(terms, source=self.source(terms, schedule))

    def readings(self, *about: str) -> list[Reading]:
        """The general readings, and those about any of these codes or keys."""
        return [r for r in self.tariff.readings if not r.about or set(r.about) & set(about)]

    def stretches(
        self, entries: Iterable[Scoped], start: date, end: date
    ) -> list[tuple[date, int]]:
        """A period cut wherever an entry starts or ends, as (first day, days).

        The opening read's day belongs to the period, and the closing read's day to the next.
        """
        cuts = {start, end}
        for entry in entries:
            cuts.add(self.first_day(entry))
            if entry.until:
                cuts.add(entry.until + timedelta(1))
        days = sorted(day for day in cuts if start <= day <= end)
        return [(first, (after - first).days) for first, after in pairwise(days)]

    def _covers(self, entry: Scoped | ServiceCharge, area: str, customer_class: str) -> bool:
        return area in self.area_names(entry) and (
            not entry.classes or customer_class in entry.classes
        )

    def _current(
        self, entries: Iterable[_Scoped], area: str, customer_class: str, on: date
    ) -> list[_Scoped]:
        return [e for e in self.serving(entries, area, customer_class) if self.in_force(e, on)]

    def _no_schedule(
        self, area: str, customer_class: str, on: date, versions: list[Schedule]
    ) -> Refusal:
        what = f"No {class_title(customer_class).lower()} rates are on file for {area}"
        remedy = "or add the tariff on the Tariffs screen."
        if not versions:
            return Refusal(f"{what}. Check the area and class, {remedy}", "class")
        reasons = [gap.reason for gap in self.tariff.gaps if gap.effective <= on <= gap.until]
        terms = (
            f"{self.first_day(v)} to {v.until}" if v.until else f"from {self.first_day(v)}"
            for v in sorted(versions, key=self.first_day)
        )
        cause = reasons[0] if reasons else f"On file: {', '.join(terms)}."
        field = "issued" if self.tariff.version_by == "issue-date" else "end"
        return Refusal(f"{what} on {long_date(on)}. {cause} Check the date, {remedy}", field)
