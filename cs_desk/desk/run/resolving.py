"""Clearing exceptions, one or many. One that cannot be cleared never stops the rest."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.accounts.metering import opening_of
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.desk.billing.drafting import draft_bills
from cs_desk.desk.calls import notes
from cs_desk.desk.collection.cases import CHUNK
from cs_desk.desk.desk import Desk
from cs_desk.desk.meters import reads
from cs_desk.desk.meters.estimating import estimate_reads
from cs_desk.desk.meters.true_reads import true_up
from cs_desk.desk.run.review import KINDS, Billing, HeldAccount, drafts, exception_of
from cs_desk.store.ledger import accounts, bills, meters

Remedy = Literal["accept", "estimate", "rollover", "true-up"]
_DOUBTS = ("zero", "high", "low", "odd-period", "self-reads", "after-estimates")
# The kinds of exception that each remedy is for.
REMEDIES: dict[Remedy, tuple[str, ...]] = {
    "accept": _DOUBTS,
    "estimate": ("missing", "lower", "zero", "high", "low"),
    "rollover": ("lower",),
    "true-up": ("below-estimate", "after-estimates"),
}
_EARLY = timedelta(3)  # how much before its usual day a route may be read
_MOST_TOLD = 20
_CORRECTIONS_AT_ONCE = 25  # each one rebills, and a payment may be waiting


class Resolved(Struct):
    cleared: int = 0
    left: int = 0
    reasons: list[str] = []  # for the first few that are left

    def leave(self, exception: HeldAccount, refusal: Refusal) -> None:
        self.left += 1
        if len(self.reasons) < _MOST_TOLD:
            self.reasons.append(f"Account {exception.number}: {refusal.message}")


def exceptions(
    desk: Desk, billing: Billing, progress: Progress = unwatched
) -> Iterator[list[HeldAccount]]:
    """All of them, a few at a time."""
    for drafted in drafts(desk, billing, progress):
        yield list(filter(None, map(exception_of, drafted)))


def exceptions_on(desk: Desk, billing: Billing, account_ids: Sequence[int]) -> list[HeldAccount]:
    drafted = draft_bills(desk, account_ids, billing.issued, billing.month)
    return list(filter(None, map(exception_of, drafted)))


def resolve(
    desk: Desk,
    billing: Billing,
    remedy: Remedy,
    chosen: Sequence[HeldAccount],
    reason: str = "",
    quantity: Decimal | None = None,
    progress: Progress = unwatched,
    so_far: Resolved | None = None,
) -> Resolved:
    """Only an exception as it was shown is cleared. `quantity` is for estimates with no history."""
    result = so_far or Resolved()
    size = CHUNK if remedy in ("accept", "estimate") else _CORRECTIONS_AT_ONCE
    for start in range(0, len(chosen), size):
        progress(start, len(chosen), "Clearing exceptions")
        part = chosen[start : start + size]
        with desk.action(f"run exceptions: {remedy}", needs="supervisor") as action:
            ids = [each.id for each in part]
            desk.db.lock("accounts", ids)
            refused = _unfit(part, set(exceptions_on(desk, billing, ids)), remedy)
            fit = [each for each in part if each.id not in refused]
            if remedy == "accept":
                meters.accept_reads(desk.db, [(each.id, each.day) for each in fit if each.day])
            elif remedy == "estimate":
                refused |= _estimate(desk, billing, fit, reason, quantity)
            else:
                refused |= _one_by_one(desk, fit, _roll_over if remedy == "rollover" else _true_up)
            cleared = [each.number for each in fit if each.id not in refused]
            action.account, action.detail = notes.about(cleared)
            if not cleared:
                action.skip()
        result.cleared += len(cleared)
        for each in part:
            if each.id in refused:
                result.leave(each, refused[each.id])
    return result


def _unfit(
    shown: Sequence[HeldAccount], standing: set[HeldAccount], remedy: Remedy
) -> dict[int, Refusal]:
    refused = {}
    for each in shown:
        if each not in standing:
            refused[each.id] = Refusal("It has changed since it was listed. Look at it again.")
        elif each.kind not in REMEDIES[remedy]:
            refused[each.id] = Refusal(f"That does not clear this exception. {each.message}")
    return refused


def _one_by_one(
    desk: Desk, chosen: Sequence[HeldAccount], act: Callable[[Desk, HeldAccount], object]
) -> dict[int, Refusal]:
    refused = {}
    for each in chosen:
        try:
            act(desk, each)
        except Refusal as refusal:
            refused[each.id] = refusal
    return refused


def _roll_over(desk: Desk, held: HeldAccount) -> None:
    """The use that results is still put to the high/low check."""
    assert held.day and held.reading is not None
    reads.check_read(desk, held.id, held.day, held.reading, rollover=True)
    [read] = meters.reads_between(desk.db, [held.id], held.day, held.day)
    [added] = reads.add_reads(
        desk, [reads.NewRead(held.id, held.day, held.reading, read.kind, True)]
    )
    if isinstance(added, Refusal):
        raise added


def _true_up(desk: Desk, held: HeldAccount) -> None:
    true_up(desk, held.id)


def read_day(desk: Desk, billing: Billing, held: HeldAccount) -> date:
    """Its closing read's, or else its usual day of the month, but never after the bill."""
    usual = _usual_days(desk, billing, [held])[held.id]
    return held.day or min(usual, billing.issued, desk.today())


def _usual_days(desk: Desk, billing: Billing, chosen: Sequence[HeldAccount]) -> dict[int, date]:
    ids, end = [each.id for each in chosen], billing.month.last
    found, last = accounts.load(desk.db, ids), bills.last_periods(desk.db, ids)
    opened = {key: opening_of(found[key], last.get(key)).day for key in ids}
    return {key: end.replace(day=min(day.day, end.day)) for key, day in opened.items()}


def _estimate(
    desk: Desk,
    billing: Billing,
    chosen: Sequence[HeldAccount],
    reason: str,
    quantity: Decimal | None,
) -> dict[int, Refusal]:
    refused, usual = {}, _usual_days(desk, billing, chosen)
    latest = min(billing.issued, desk.today())
    by_reason: dict[str, dict[int, date]] = {}
    for each in chosen:
        # A run of all cycles lists the later ones as missing, and their meters will yet be read.
        if not each.day and (usual[each.id] > latest + _EARLY or latest < billing.month.first):
            refused[each.id] = Refusal(
                f"Its read is not due yet. The usual day is {long_date(usual[each.id])}."
            )
            continue
        # The read that is set aside would otherwise leave no trace.
        aside = f"Read of {each.reading} set aside: {KINDS[each.kind].lower()}." if each.day else ""
        days = by_reason.setdefault(f"{reason} {aside}".strip(), {})
        days[each.id] = each.day or min(usual[each.id], latest)
    for why, days in by_reason.items():
        made = estimate_reads(desk, days, why, replace=True)
        if quantity is not None:
            left = {key: days[key] for key, read in made.items() if isinstance(read, Refusal)}
            made |= estimate_reads(desk, left, why, dict.fromkeys(left, quantity), replace=True)
        refused |= {key: read for key, read in made.items() if isinstance(read, Refusal)}
    return refused


def correct_read(
    desk: Desk,
    billing: Billing,
    held: HeldAccount,
    day: date,
    reading: Decimal,
    rollover: bool = False,
    accept: bool = False,
) -> reads.ReadCheck:
    """Key the right read, in place of the one that holds the account."""
    if not billing.month.first <= day <= billing.month.last and day != held.day:
        raise Refusal(f"This run bills the reads of {billing.month}. Check the date.", "date")
    with desk.db.transaction():
        if held.day and held.day != day and held.kind != "earlier":
            reads.remove_read(desk, held.id, held.day)
        return reads.key_read(desk, held.id, day, reading, "actual", rollover, accept, True)
