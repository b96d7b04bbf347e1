"""A meter's known faults, and the true use that follows from them: 7.45(7)(B)(v)."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.model import Period
from cs_desk.accounts.usage import like_use
from cs_desk.basics.money import ZERO
from cs_desk.billing.bill import BillRequest, MeterSpan
from cs_desk.billing.meter import measure
from cs_desk.rules.like_periods import LikeUse, use_for_days
from cs_desk.rules.meter_test import corrected_use


class MeterError(Struct, frozen=True, kw_only=True, tag="error"):
    since: date  # the first day that may be corrected
    found_on: date  # the day of the test
    error: Decimal  # 0.04 is 4% fast. Zero withdraws an earlier entry


class Stoppage(Struct, frozen=True, kw_only=True, omit_defaults=True, tag="stoppage"):
    since: date  # the first day that may be charged
    found_on: date
    stopped_on: date
    monthly_use: Decimal | None = None  # the clerk's figure, in place of the history
    history: tuple[Period, ...] = ()  # what was read at the premises before it stopped
    withdrawn: bool = False  # it only takes the place of an earlier entry

    def like(self, start: date, end: date) -> tuple[LikeUse, ...]:
        if self.monthly_use is None:
            return like_use(self.history, start, end)
        return (LikeUse(self.monthly_use, 30),)


class Fault(Struct, frozen=True):
    """One finding about one meter, during its stay at the premises."""

    installation_id: int
    finding: MeterError | Stoppage
    set_on: date
    removed_on: date | None

    @property
    def start(self) -> date:
        return max(self.finding.since, self.set_on)

    @property
    def end(self) -> date:
        return min(self.finding.found_on, self.removed_on or date.max)

    @property
    def withdrawn(self) -> bool:
        finding = self.finding
        return finding.withdrawn if isinstance(finding, Stoppage) else not finding.error

    def withdrawal(self) -> "Fault":
        """The entry that takes this one's place, and finds nothing wrong."""
        if isinstance(self.finding, Stoppage):
            return replace(self, finding=replace(self.finding, withdrawn=True))
        return replace(self, finding=replace(self.finding, error=ZERO))

    def days_in(self, start: date, end: date) -> int:
        return max((min(end, self.end) - max(start, self.start)).days, 0)

    def replaces(self, earlier: "Fault") -> bool:
        """Is it another entry for the same test, or for the same stoppage?"""
        new, old = self.finding, earlier.finding
        if self.installation_id != earlier.installation_id or type(new) is not type(old):
            return False
        if isinstance(new, Stoppage) and isinstance(old, Stoppage):
            return max(new.stopped_on, old.stopped_on) < min(new.found_on, old.found_on)
        return new.found_on == old.found_on


def sound_history(history: Sequence[Period], stopped_on: date) -> tuple[Period, ...]:
    """What a stoppage keeps of the use before it."""
    return tuple(
        Period(start=period.start, end=period.end, quantity=period.quantity)
        for period in history
        if period.end <= stopped_on and not period.estimated
    )


def in_force(faults: Sequence[Fault]) -> list[Fault]:
    """Of an account's entries, oldest first, those that no later one has replaced."""
    return [
        fault
        for index, fault in enumerate(faults, 1)
        if not any(later.replaces(fault) for later in faults[index:])
    ]


def true_quantity(spans: Sequence[MeterSpan], faults: Sequence[Fault], unit: str) -> Decimal | None:
    """A period's use in the light of every fault on file. None if that is what was registered."""
    standing = in_force(faults)
    true = sum((_true_use(span, standing, unit) for span in spans), ZERO)
    return None if true == registered_use(spans, unit) else true


def registered_use(spans: Sequence[MeterSpan], unit: str) -> Decimal:
    return sum((measure(span, unit).quantity for span in spans), ZERO)


def _true_use(span: MeterSpan, faults: Sequence[Fault], unit: str) -> Decimal:
    registered = measure(span, unit).quantity
    days = _days(span.start, span.end)
    errors: dict[date, Decimal] = {}
    stopped: set[date] = set()
    missed = ZERO
    # A test speaks only for the days since the one before it, so the earlier one has the last word.
    for fault in sorted(faults, key=lambda each: each.finding.found_on, reverse=True):
        finding = fault.finding
        if fault.withdrawn:
            continue
        if isinstance(finding, MeterError):
            errors |= dict.fromkeys(days & _days(fault.start, fault.end), finding.error)
            continue
        stopped |= days & _days(max(finding.stopped_on, fault.set_on), fault.end)
        if charged := fault.days_in(span.start, span.end):
            missed += use_for_days(finding.like(span.start, span.end), charged, int(unit == "Mcf"))
    # What the dials show was registered on the days when they turned.
    turning = days - stopped
    by_error = Counter(errors.get(day, ZERO) for day in turning or days)
    used = corrected_use(registered, by_error, unit) if errors else registered
    return used + missed if turning else max(used, missed)


def _days(start: date, end: date) -> set[date]:
    return {start + timedelta(n) for n in range((end - start).days)}


def unexplained(billed: BillRequest, faults: Sequence[Fault], unit: str) -> bool:
    """Does the bill hold a correction from format 1 whose fault the upgrade could not tell?"""
    if billed.true_quantity in (None, registered_use(billed.meters, unit)):
        return False
    # Format 1 corrected a bill for one fault at a time. Now it is for all that are on file.
    known = [[fault] for fault in faults] + [list(faults[:n]) for n in range(2, len(faults) + 1)]
    return all(true_quantity(billed.meters, each, unit) != billed.true_quantity for each in known)


def with_true_quantity(
    request: BillRequest, billed: BillRequest | None, faults: Sequence[Fault], unit: str
) -> BillRequest:
    """`billed` is the same period as it was billed before. An unexplained correction on it stands
    for as long as the registered use does."""
    if (
        billed
        and unexplained(billed, faults, unit)
        and registered_use(billed.meters, unit) == registered_use(request.meters, unit)
    ):
        return replace(request, true_quantity=billed.true_quantity)
    return replace(request, true_quantity=true_quantity(request.meters, faults, unit))
