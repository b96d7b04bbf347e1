"""Keying reads, with the high/low check."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Struct

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.metering import (
    Opening,
    check_reading,
    installed_on,
    opening_of,
    spans_between,
)
from cs_desk.accounts.model import Read, ReadKind
from cs_desk.accounts.usage import SHORTEST_DAYS, Doubt, Expected, expected_use, use_doubts
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, YES_NO, Input, one_of
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, plain
from cs_desk.basics.typed import MAX_PLACES
from cs_desk.billing.meter import MAX_DIALS, measure
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.account_file import (
    Accept,
    AccountFile,
    Day,
    MeterRead,
    Rollover,
    if_closed,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.billing.bills import Unconfirmed
from cs_desk.desk.billing.drafting import lower_read
from cs_desk.desk.desk import Desk
from cs_desk.desk.meters.estimating import check_actual_read, last_actual_days
from cs_desk.store.ledger import bills, meters
from cs_desk.tariffs.model import RESIDENTIAL

READ_KINDS: dict[ReadKind, str] = {
    "actual": "Actual",
    "customer": "Customer's own",
    "estimate": "Estimated",
}
_TO_REBILL = "To change a billed read, rebill."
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
        estimated = " (estimated)" if on_file.kind == "estimate" else ""
        super().__init__(
            f"The read of {short_date(on_file.day)} is on file as {plain(on_file.reading)}"
            f"{estimated}, and this one is {plain(reading)}. "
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
    read = Read(
        account_id=account_id, day=day, installation_id=meter.id, reading=reading, rollover=rollover
    )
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


def _if_billed_to_the_end(file: AccountFile) -> str:
    """A closed account takes a read only in place of its final one, once that bill is canceled."""
    stopped = file.account.stopped_on
    return if_closed(file) if stopped and file.overview.opening.day >= stopped else ""


@account_action(
    key="read",
    title="Key a read",
    confirm="Save the read",
    done="Saved the read.",
    undo="remove-read",
    example="--read 1245",
    words="meter reading",
    shortcut="F7",
    why_not=_if_billed_to_the_end,
)
def key_read(
    books: AccountBooks,
    day: Day,
    reading: MeterRead,
    kind: Annotated[ReadKind, Input("Kind of read", one_of(READ_KINDS))] = "actual",
    rollover: Rollover = False,
    accept: Accept = False,
    replace: Annotated[bool, Input("Replace that day's read", YES_NO)] = False,
) -> ReadCheck:
    """A doubtful read raises `Unconfirmed` until the clerk has looked again and accepts it."""
    desk, account_id = books.desk, books.account.id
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
        books.action.skip()
    marks = [mark for mark, so in (("rollover", rollover), ("accepted", accept)) if so]
    books.action.detail = ", ".join([f"{plain(reading)} on {day}", kind, *marks])
    _tell(books, check)
    return check


def _tell(books: AccountBooks, check: ReadCheck) -> None:
    if check.quantity is None:
        books.notes.append(
            f"This is below the estimate of {plain(check.opening.reading)}. Once it is saved, a "
            'supervisor corrects the estimated bills with "True read after estimates".'
        )
        return
    used = f"{plain(check.quantity, True)} {check.unit}"
    books.figures.append((f"Used in {check.days} days", used))
    if expected := check.expected:
        usual = f"{plain(expected.quantity, True)} {check.unit}"
        books.figures.append((f"Expected from {expected.source}", usual))
    if not check.doubts:
        passed = "It passes the high/low check." if expected else "There is no history yet."
        books.notes.append(passed)
    if check.after_estimates:
        books.notes.append("It follows an estimate, so the estimated bills can now be corrected.")


def add_reads(
    desk: Desk, reads: Sequence[NewRead], replace: bool = False, displaced: list[Read] | None = None
) -> list[Added]:
    """A doubtful read goes in, and holds its bill. The caller's action carries the audit row.

    The reads on file that these take the place of are added to `displaced`.
    """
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
        overwritten = [key for key in new if key in known]
        if displaced is not None:
            displaced += [known[key] for key in overwritten]
        meters.delete_reads(db, overwritten)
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
    return Read(
        account_id=given.account_id,
        day=day,
        installation_id=installation,
        reading=reading,
        kind=given.kind,
        rollover=given.rollover,
    )


def _check_dates(started: date, stopped: date | None, billed_through: date, day: date) -> None:
    if day <= started:
        raise Refusal(f"Service started on {started}. Give a read from a later date.", "date")
    if stopped and day > stopped:
        raise Refusal(f"Service stopped on {stopped}. Check the account and the date.", "date")
    if day <= billed_through:
        raise Refusal(
            f"This account is billed through {short_date(billed_through)}. {_TO_REBILL}",
            "date",
        )


def unbilled_reads(file: AccountFile) -> dict[date, str]:
    return {read.day: _title(read) for read in reversed(file.overview.unbilled_reads)}


def _title(read: Read) -> str:
    return f"{plain(read.reading)} on {short_date(read.day)}, {READ_KINDS[read.kind].lower()}"


@account_action(
    key="remove-read",
    title="Remove a read",
    confirm="Remove the read",
    done="Removed the read.",
    undo="read",
    example="--date 2026-07-05",
    words="wrong",
    danger=True,
    why_not=lambda file: "" if unbilled_reads(file) else f"No read is waiting. {_TO_REBILL}",
    on_line=OnLine("Remove", "read", unbilled_reads),
)
def remove_read(
    books: AccountBooks,
    day: Annotated[
        date, Input("Read", DATE, flag="date", help="The read's date.", choices=unbilled_reads)
    ],
) -> None:
    account = books.account
    unbilled = meters.unbilled_reads(books.db, [account.id]).get(account.id, [])
    read = next((read for read in unbilled if read.day == day), None)
    if read is None:
        raise Refusal(f"There is no unbilled read of {short_date(day)}. {_TO_REBILL}", "day")
    if day == account.stopped_on:
        raise Refusal("That is the final read. Key the right one in its place instead.")
    meters.delete_reads(books.db, [(account.id, day)])
    books.action.detail = f"{plain(read.reading)} on {day}"
    books.notes.append("It will not be billed. The audit trail keeps it.")
