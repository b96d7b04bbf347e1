"""Format 1 told of meter faults and trued estimates only in its notes. They become facts here.

The patterns are format 1's own words, which no longer change.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.accounts.faults import (
    Fault,
    MeterError,
    Stoppage,
    in_force,
    sound_history,
    true_quantity,
)
from cs_desk.accounts.model import Installation
from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.names import fold
from cs_desk.collection.records import TestRecord
from cs_desk.rules.meter_test import TOLERANCE
from cs_desk.store.collection.records import TESTS, tests_of_meter
from cs_desk.store.database import Database
from cs_desk.store.ledger import accounts, bills, meters
from cs_desk.store.ledger.bills import StoredBill

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAY = r"\w{3} \d+, \d{4}"
_TRUED = re.compile(r"Set by the true read of ([\d.]+) on (\d{4}-\d\d-\d\d)\.$")
_TESTED = re.compile(rf"Meter (.+) tested ([\d.]+)% (fast|slow) on ({_DAY})")
_STOPPED = re.compile(rf"Meter (.+) did not register from ({_DAY}) to ({_DAY})")
_WAIVED = "underbilling waived"


def fill(db: Database) -> None:
    _fill_trued_reads(db)
    tests = TESTS.where(db, "error IS NOT NULL")
    for test in tests:
        if fault := _tested_fault(db, test):
            meters.add_fault(db, test.account_id, fault)
    for (account_id, note), bill_ids in _corrections(db).items():
        _add_corrected_fault(db, account_id, note, list(bills.load(db, bill_ids).values()))
    for test in tests:
        if test.unfinished and not _billed_without(db, test):
            TESTS.update(db, replace(test, unfinished=False))


def _fill_trued_reads(db: Database) -> None:
    noted = db.query("SELECT account_id, day, note FROM reads WHERE note <> ''")
    db.execute_many(
        "UPDATE reads SET trued_reading = ?, trued_on = ? WHERE account_id = ? AND day = ?",
        [(*found.groups(), key, on) for key, on, note in noted if (found := _TRUED.search(note))],
    )


def _tested_fault(db: Database, test: TestRecord) -> Fault | None:
    assert test.error is not None and test.tested_on
    if abs(test.error) <= TOLERANCE or _WAIVED in test.outcome:
        return None
    before = [t.tested_on for t in tests_of_meter(db, test.meter) if t.id < test.id and t.tested_on]
    since = max([add_months(test.tested_on, -6), *before])
    finding = MeterError(since=since, found_on=test.tested_on, error=test.error)
    for meter in _installations(db, test.account_id, test.meter):
        fault = Fault(meter.id, finding, meter.set_on, meter.removed_on)
        if fault.start < fault.end:
            return fault
    return None


def _installations(db: Database, account_id: int, number: str) -> list[Installation]:
    """Those of that meter, latest first. If its number has been corrected since, all of them."""
    installed = meters.installations(db, [account_id])[account_id][::-1]
    return [each for each in installed if fold(each.meter.number) == fold(number)] or installed


def _corrections(db: Database) -> dict[tuple[int, str], list[int]]:
    """The bills that each fault was corrected on, by account and note. The latest made is last."""
    found: dict[tuple[int, str], list[int]] = {}
    for key, account_id, note in db.query(
        "SELECT id, account_id, note FROM entries WHERE cause = 'meter-error' ORDER BY id"
    ):
        found[account_id, note] = [*found.pop((account_id, note), []), key]
    return found


def _add_corrected_fault(
    db: Database, account_id: int, note: str, corrected: Sequence[StoredBill]
) -> None:
    """A note leaves out the last test and the clerk's figure. So a fault is taken as known only
    if it gives every one of its bills the quantity that was billed."""
    latest = {each.posted.bill.start: each for each in sorted(corrected, key=lambda each: each.id)}
    corrected = [latest[start] for start in sorted(latest)]
    on_file = in_force(meters.faults(db, [account_id]).get(account_id, []))
    if tested := _TESTED.fullmatch(note):
        number, size, way, tested_on = tested.groups()
        error = Decimal(size) / (100 if way == "fast" else -100)
        findings: Sequence[MeterError | Stoppage] = _errors(error, _day(tested_on), corrected)
    elif stopped := _STOPPED.fullmatch(note):
        number, stopped_on, found_on = stopped.groups()
        findings = list(_stoppages(db, _day(stopped_on), _day(found_on), corrected))
    else:
        return
    if any(_explains(fault, corrected) for fault in on_file):
        return
    for meter in _installations(db, account_id, number):
        for finding in findings:
            fault = Fault(meter.id, finding, meter.set_on, meter.removed_on)
            if _explains(fault, corrected):
                meters.add_fault(db, account_id, fault)
                return


def _day(text: str) -> date:
    month, day, year = text.replace(",", "").split()
    return date(int(year), _MONTHS.index(month) + 1, int(day))


def _errors(error: Decimal, tested_on: date, corrected: Sequence[StoredBill]) -> list[MeterError]:
    """The correction began on some day of the first bill that it changed."""
    first = corrected[0].posted.bill
    earliest = max(first.start, add_months(tested_on, -6))
    days = (earliest + timedelta(n) for n in range((first.end - earliest).days))
    return [MeterError(since=since, found_on=tested_on, error=error) for since in days]


def _stoppages(
    db: Database, stopped_on: date, found_on: date, corrected: Sequence[StoredBill]
) -> Iterator[Stoppage]:
    """It went by the premises' history, or by a month's use that the bills give back."""
    since = max(stopped_on, add_months(found_on, -3))
    stoppage = Stoppage(since=since, found_on=found_on, stopped_on=stopped_on)
    [account] = accounts.load(db, [corrected[0].account_id]).values()
    there = accounts.at_premises(db, [account.premises_id])[account.premises_id]
    periods = bills.periods(db, [each.id for each in there]).values()
    yield replace(
        stoppage, history=sound_history([p for each in periods for p in each], stopped_on)
    )
    for stored in corrected:
        bill = stored.posted.bill
        days = (min(bill.end, found_on) - max(bill.start, since)).days
        registered = sum(use.quantity for use in bill.meters)
        for missed in (bill.quantity - registered, bill.quantity):
            for places in (0, 1):
                yield replace(stoppage, monthly_use=round(missed * 30 / max(days, 1), places))


def _explains(fault: Fault, corrected: Sequence[StoredBill]) -> bool:
    try:
        return all(_is_billed_for(stored, [fault]) for stored in corrected)
    except Refusal:  # a stoppage with no history to go by
        return False


def _is_billed_for(stored: StoredBill, faults: Sequence[Fault]) -> bool:
    bill = stored.posted.bill
    true = true_quantity(stored.posted.request.meters, faults, bill.unit)
    return bill.quantity == (sum(use.quantity for use in bill.meters) if true is None else true)


def _billed_without(db: Database, test: TestRecord) -> bool:
    """Does a bill stand that has yet to allow for this test? One still to come will by itself."""
    key, fault = test.account_id, _tested_fault(db, test)
    if fault is None:
        return False
    periods = bills.periods(db, [key], fault.start, fault.end).get(key, [])
    standing = bills.load(db, [period.bill_id for period in periods if period.bill_id])
    faults = meters.faults(db, [key])[key]
    return not all(_is_billed_for(stored, faults) for stored in standing.values())
