"""Changes to a tariff. Each gives a new tariff; the old one stays as it was."""

from datetime import date, timedelta
from operator import attrgetter
from typing import TypeVar

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import (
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
    label,
)

_DAY = timedelta(1)
_LISTS: dict[type[Scoped], str] = {
    Schedule: "schedules",
    Rider: "riders",
    Tax: "taxes",
    ChargeList: "charge_lists",
    DepositTerms: "deposits",
}
_Listed = TypeVar("_Listed", bound=Scoped | ServiceCharge)


def entries_like(tariff: Tariff, entry: Scoped) -> tuple[Scoped, ...]:
    entries: tuple[Scoped, ...] = getattr(tariff, _LISTS[type(entry)])
    return entries


def add_entry(tariff: Tariff, entry: Scoped) -> Tariff:
    return replace(tariff, **{_LISTS[type(entry)]: (*entries_like(tariff, entry), entry)})


def supersede(tariff: Tariff, old: Scoped, new: Scoped) -> Tariff:
    """`new` takes over from `old` for its own dates, areas and classes; `old` keeps the rest."""
    # It also takes the old one's place in the list, since riders and taxes apply in order.
    return _swap(tariff, old, [*_remainder(RateBook(tariff), old, new), new])


def end_entry(tariff: Tariff, entry: Scoped, last_day: date) -> Tariff:
    first = RateBook(tariff).first_day(entry)
    if last_day < first:
        raise Refusal(
            f"{label(entry)} starts on {long_date(first)}. Enter that day or a later one.", "until"
        )
    return _swap(tariff, entry, [replace(entry, until=last_day)])


def withdraw(tariff: Tariff, entry: Scoped) -> Tariff:
    """Take out an entry that was made by mistake."""
    return _swap(tariff, entry, [])


def with_charge(
    listed: ChargeList, old: ServiceCharge | None, new: ServiceCharge | None
) -> ChargeList:
    """A list with one charge changed, added or taken out."""
    charges = [new if each == old else each for each in listed.charges] + [None if old else new]
    return replace(listed, charges=tuple(filter(None, charges)))


def end_charge(
    tariff: Tariff, listed: ChargeList, charge: ServiceCharge, last_day: date | None
) -> Tariff:
    """A version of the list without `charge` after `last_day`, or with none, from its start."""
    without = with_charge(listed, charge, None)
    if last_day:
        without = replace(
            without, effective=max(last_day + _DAY, RateBook(tariff).first_day(listed))
        )
    return supersede(tariff, listed, without)


def add_area(tariff: Tariff, area: Area, like: str = "", start: date | None = None) -> Tariff:
    """A new area, which from `start` on has whatever rates and charges `like` has."""
    book = RateBook(tariff)
    twin = book.area(like).name if like else ""
    start = start or tariff.effective

    def widened(entry: _Listed) -> _Listed:
        joins = entry.areas and twin in book.area_names(entry)
        return replace(entry, areas=(*entry.areas, area.name)) if joins else entry

    def joined(entry: Scoped) -> list[Scoped]:
        if isinstance(entry, ChargeList):
            entry = replace(entry, charges=tuple(map(widened, entry.charges)))
        # An entry for all areas would take in the new one from its own first day. That is
        # harmless for a rider or a charge, as no bill is priced without a schedule.
        if not entry.areas and not isinstance(entry, Schedule):
            return [entry]
        kept = replace(entry, areas=entry.areas or tuple(each.name for each in tariff.areas))
        if twin not in book.area_names(entry) or (entry.until and entry.until < start):
            return [kept]
        if isinstance(entry, Schedule) and book.first_day(entry) < start:
            return [kept, replace(entry, areas=(area.name,), effective=start)]
        return [widened(entry)]

    lists = {
        name: tuple(part for entry in getattr(tariff, name) for part in joined(entry))
        for name in _LISTS.values()
    }
    return replace(tariff, areas=(*tariff.areas, area), **lists)


def change_reading(tariff: Tariff, old: Reading | None, text: str) -> Tariff:
    """Reword a reading, add one, or with no text take one out."""
    new = [Reading(text=text, about=old.about if old else ())] if text.strip() else []
    readings = [kept for each in tariff.readings for kept in (new if each == old else [each])]
    return replace(tariff, readings=(*readings, *([] if old else new)))


def changed_from(old: Tariff, new: Tariff) -> date | None:
    """The earliest day that `new` could price differently from `old`."""
    before, after = RateBook(old), RateBook(new)
    general = attrgetter("unit", "version_by", "groups", "figures")
    if general(old) != general(new) or not set(old.areas) <= set(new.areas):
        return min(before.first_day(schedule) for schedule in old.schedules)
    days: list[date] = []
    for name in _LISTS.values():
        was = [replace(e, effective=before.first_day(e)) for e in getattr(old, name)]
        now = [replace(e, effective=after.first_day(e)) for e in getattr(new, name)]
        for entries, others in ((was, now), (now, was)):
            days += [_differs_from(entry, others) for entry in entries if entry not in others]
    return min(days, default=None)


def _differs_from(entry: Scoped, others: list[Scoped]) -> date:
    """An entry whose last day alone has moved is the same up to the earlier of the two."""
    for other in others:
        if replace(other, until=entry.until) == entry:
            return min(day for day in (entry.until, other.until) if day) + _DAY
    assert entry.effective
    return entry.effective


def _remainder(book: RateBook, old: Scoped, new: Scoped) -> list[Scoped]:
    first = max(book.first_day(old), book.first_day(new))
    last = min((day for day in (old.until, new.until) if day), default=None)
    areas = book.area_names(old) & book.area_names(new)
    classes = [c for c in old.classes or book.classes if c in (new.classes or book.classes)]
    if not areas or not classes or (last and last < first):
        return [old]
    parts = []
    if book.first_day(old) < first:
        parts.append(replace(old, until=first - _DAY))
    during = replace(old, effective=first, until=last)
    if other_areas := book.area_names(old) - areas:
        parts.append(replace(during, areas=tuple(sorted(other_areas))))
    if other_classes := [c for c in old.classes or book.classes if c not in classes]:
        parts.append(replace(during, areas=tuple(sorted(areas)), classes=tuple(other_classes)))
    if last and last != old.until:
        parts.append(replace(old, effective=last + _DAY))
    return parts


def _swap(tariff: Tariff, old: Scoped, parts: list[Scoped]) -> Tariff:
    entries = entries_like(tariff, old)
    if old not in entries:
        raise Refusal(f"{label(old)} was changed meanwhile. Look at it again.")
    place = entries.index(old)
    return replace(tariff, **{_LISTS[type(old)]: (*entries[:place], *parts, *entries[place + 1 :])})
