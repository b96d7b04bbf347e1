"""Keying reads, with the high/low check."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, plain
from cs_desk.basics.typed import MAX_PLACES
from cs_desk.billing.ledger.accounts import Read, ReadKind
from cs_desk.billing.ledger.checking import check_day
from cs_desk.billing.ledger.metering import (
    Opening,
    check_reading,
    installed_on,
    opening_of,
    spans_between,
)
from cs_desk.billing.ledger.usage import SHORTEST_DAYS, Doubt, Expected, expected_use, use_doubts
from cs_desk.billing.meter import MAX_DIALS, measure
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.bills import Unconfirmed
from cs_desk.desk.ledger.drafting import lower_read
from cs_desk.desk.ledger.estimating import check_actual_read, last_actual_days
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import bills, meters
from cs_desk.tariffs.model import RESIDENTIAL

_FULL_TURN = {dials: Decimal(10 ** (dials or MAX_DIALS)) for dials in (None, *range(MAX_DIALS + 1))}


class NewRead(Struct, frozen=True, gc=False):
    account_id: int
    day: date
    reading: Decimal
    kind: ReadKind = "actual"
    rollover: bool = False


class ReadConflict(Refusal):
    """Another read of that day is on file, unbilled. The clerk chooses: `replace` overwrites it."""

    def __init__(self, on_file: Read, reading: Decimal) -> None:
        self.on_file, self.reading = on_file, reading
        super().__init__(
            f"The read of {short_date(on_file.day)} is on file as {plain(on_file.reading)}"
            f"{' (estimated)' * (on_file.kind == 'estimate')}, and this one is {plain(reading)}. "
            "Choose which to keep.",
            "reading",
        )

    def __reduce__(self) -> tuple[type["ReadConflict"], tuple[object, ...]]:
        return ReadConflict, (self.on_file, self.reading)


class ReadCheck(Struct, frozen=True):
    """What a read would mean."""

    opening: Opening
    days: int
    quantity: Decimal | None  # None when it is below an estimate
    unit: str
    expected: Expected | None
    doubts: tuple[Doubt, ...]

    @property
    def after_estimates(self) -> bool:
        """The estimated bills before it can be corrected, and must be if it is below them."""
        return self.opening.estimated


Added = Literal["added", "duplicate"] | Refusal


def check_read(
    desk: Desk, account_id: int, day: date, reading: Decimal, rollover: bool = False
) -> ReadCheck:
    """Changes nothing. A read that cannot be right is refused."""
    db, ids = desk.db, [account_id]
    with db.snapshot():
        account, unit = finding.account(desk, account_id), desk.tariff().unit
        history = bills.periods(db, ids).get(account_id, [])
        installed = meters.installations(db, ids)[account_id]
        unbilled = meters.unbilled_reads(db, ids).get(account_id, [])
    opening = opening_of(account, history[-1] if history else None)
    check_day(day, desk.today())
    _check_dates(account.started_on, account.stopped_on, opening.day, day)
    meter = installed_on(installed, day)
    check_reading(reading, meter.meter)
    for earlier in unbilled:
        if (day - earlier.day).days >= SHORTEST_DAYS:
            estimated = earlier.kind == "estimate"
            opening = Opening(earlier.day, earlier.installation_id, earlier.reading, estimated)
    read = Read(account_id, day, meter.id, reading, rollover=rollover)
    reads = [*(r for r in unbilled if opening.day < r.day < day), read]
    spans, days = spans_between(opening, reads, installed), (day - opening.day).days
    expected = expected_use(history, opening.day, day, unit)
    if low := lower_read(opening, spans):
        if low[0] == "lower":
            raise low[1]
        return ReadCheck(opening, days, None, unit, expected, ())
    quantity = sum((measure(span, unit).quantity for span in spans), ZERO)
    home, first = account.terms.customer_class == RESIDENTIAL, opening.day == account.started_on
    doubts = use_doubts(quantity, days, expected, unit, home, first)
    return ReadCheck(opening, days, quantity, unit, expected, doubts)


def key_read(
    desk: Desk,
    account_id: int,
    day: date,
    reading: Decimal,
    kind: ReadKind = "actual",
    rollover: bool = False,
    accept: bool = False,
    replace: bool = False,
) -> ReadCheck:
    """A doubtful read raises `Unconfirmed` until the clerk has looked again and accepts it."""
    with desk.action("read") as action:
        action.account = finding.locked(desk, account_id).number
        check = check_read(desk, account_id, day, reading, rollover)
        if kind == "estimate":
            check_actual_read(last_actual_days(desk, {account_id: day})[account_id], day)
        if check.doubts and not accept:
            doubts = " ".join(doubt.message for doubt in check.doubts)
            raise Unconfirmed(f"{doubts} Check the read, then accept it or correct it.", "reading")
        [added] = add_reads(desk, [NewRead(account_id, day, reading, kind, rollover)], replace)
        if isinstance(added, Refusal):
            raise added
        # Whether to correct the estimates first is still to be chosen, when it is billed.
        if accept and (kind == "estimate" or not check.after_estimates):
            meters.accept_reads(desk.db, [(account_id, day)])
        elif added == "duplicate":
            action.skip()
        action.detail = f"{plain(reading)} on {day}, {kind}"
        action.detail += ", rollover" * rollover + ", accepted" * accept
    return check


def add_reads(desk: Desk, reads: Sequence[NewRead], replace: bool = False) -> list[Added]:
    """A doubtful read goes in, and holds its bill. The caller's action carries the audit row."""
    desk.require("clerk", "enter reads")
    if not reads:
        return []
    db, latest = desk.db, desk.today()
    ids, days = {read.account_id for read in reads}, {read.day for read in reads}
    results: list[Added] = []
    with db.transaction():
        db.lock("accounts", ids)
        targets = meters.readable(db, ids)
        known = {
            (read.account_id, read.day): read
            for read in meters.reads_between(db, ids, min(days), max(days))
        }
        new: dict[tuple[int, date], Read] = {}
        for given in reads:
            key = given.account_id, given.day
            old = new.get(key) or known.get(key)
            try:
                if (target := targets.get(given.account_id)) is None:
                    raise finding.no_account()
                settled = given.day <= target.billed_through
                if old and old.reading == given.reading and (settled or not _firmer(given, old)):
                    results.append("duplicate")
                    continue
                if not old and (given.day, given.reading) == (target.started_on, target.start_read):
                    results.append("duplicate")
                    continue
                read = _placed(desk, given, target, latest)
                if old and key in new:
                    raise Refusal(
                        f"Two different reads are given for {short_date(given.day)}. Remove one.",
                        "reading",
                    )
                if old and old.reading != read.reading and not replace:
                    raise ReadConflict(old, read.reading)
                new[key] = read
                results.append("added")
            except Refusal as refusal:
                results.append(refusal.with_traceback(None))
        meters.delete_reads(db, [key for key in new if key in known])
        meters.add_reads(db, new.values())
    return results


def _firmer(given: NewRead, old: Read) -> bool:
    """The same figure, but now read by the utility, or with its rollover confirmed."""
    return (given.kind == "actual" and old.kind != "actual") or given.rollover > old.rollover


def _placed(desk: Desk, given: NewRead, target: meters.Readable, latest: date) -> Read:
    day, reading = given.day, given.reading
    if not target.billed_through < day <= (target.stopped_on or latest):
        check_day(day, latest)
        _check_dates(target.started_on, target.stopped_on, target.billed_through, day)
    installation, _, dials = target.meters[0]
    for later in target.meters[1:]:
        if later[1] <= day:
            installation, _, dials = later
    if not (
        reading.is_finite()
        and 0 <= reading < _FULL_TURN[dials]
        and int(reading.as_tuple().exponent) >= -MAX_PLACES
    ):
        installed = meters.installations(desk.db, [given.account_id])[given.account_id]
        check_reading(reading, installed_on(installed, day).meter)
    return Read(given.account_id, day, installation, reading, given.kind, given.rollover)


def _check_dates(started: date, stopped: date | None, billed_through: date, day: date) -> None:
    if day <= started:
        raise Refusal(f"Service started on {started}. Give a read from a later date.", "date")
    if stopped and day > stopped:
        raise Refusal(f"Service stopped on {stopped}. Check the account and the date.", "date")
    if day <= billed_through:
        raise Refusal(
            f"This account is billed through {short_date(billed_through)}. "
            "To change a billed read, rebill.",
            "date",
        )


def remove_read(desk: Desk, account_id: int, day: date) -> None:
    """Take away a read that is not billed."""
    with desk.action("remove read") as action:
        account = finding.locked(desk, account_id)
        unbilled = meters.unbilled_reads(desk.db, [account_id]).get(account_id, [])
        read = next((read for read in unbilled if read.day == day), None)
        if read is None:
            raise Refusal(
                f"There is no unbilled read of {short_date(day)}. To change a billed read, rebill."
            )
        if day == account.stopped_on:
            raise Refusal("That is the final read. Key the right one in its place instead.")
        meters.delete_reads(desk.db, [(account_id, day)])
        action.account, action.detail = account.number, f"{plain(read.reading)} on {day}"
