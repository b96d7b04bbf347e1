"""Correcting a billed read. The estimates around it become what the right read would have made."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.accounts.faults import registered_use, true_quantity
from cs_desk.accounts.metering import advanced, check_reading, on_the_dials, short_of_start
from cs_desk.accounts.model import Period, Read
from cs_desk.accounts.usage import usual_use
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, plain
from cs_desk.billing.meter import measure
from cs_desk.desk.meters.estimating import premises_history
from cs_desk.desk.meters.restating import SET_BY, Restatement


def correct_read(restatement: Restatement, place: int, reading: Decimal, rollover: bool) -> None:
    """Put `reading` in place of the read that closes a bill."""
    meter, old = restatement.meter(place), restatement.closing_read(place)
    check_reading(reading, meter.meter, "end_read")
    runs = _later_estimates(restatement, place)
    uses = {later: restatement.estimated_use(later) for run in runs for later in run}
    rollover = rollover or restatement.closing_span(place).rollover
    true = Read(
        account_id=old.account_id,
        day=old.day,
        installation_id=meter.id,
        reading=reading,
        accepted=True,
    )
    _close_on(restatement, place, true, rollover)
    settled = [place]
    if runs and runs[0][0] == place + 1 and restatement.meter(place + 1).id == meter.id:
        following = runs.pop(0)
        # Where a true read had moved this one, the next estimate never started from it.
        _estimate_again(restatement, following, uses, reading if old.trued_on else old.reading)
        _true_again(restatement, following)
        settled += following
    elif rollover and not restatement.closing_span(place).rollover:
        seen = restatement.next_sight(place)
        if seen and seen.reading < reading:
            restatement.confirm_rollover_after(place)
    _check_what_follows(restatement, settled)
    for run in runs:
        if _estimate_again(restatement, run, uses, restatement.closing_span(run[0]).start_read):
            _true_again(restatement, run)
            _check_what_follows(restatement, run)


class Estimates:
    """An account's estimated bills as they stand, before its start, meters or reads are mended."""

    def __init__(self, restatement: Restatement) -> None:
        self._restatement = restatement
        places = [
            place
            for place in range(len(restatement.bills))
            if _was_estimated(restatement.closing_read(place))
        ]
        self._uses = {place: restatement.estimated_use(place) for place in places}
        self._spans = {place: restatement.closing_span(place) for place in places}
        self._sights = {place: self._sight(place) for place in places}

    def _sight(self, place: int) -> tuple[date, Decimal] | None:
        """The true read that settles an estimate."""
        read = self._restatement.closing_read(place)
        true = self._restatement.next_sight(place) if read.kind == "estimate" else read
        return (true.day, true.reading) if true else None

    def work_again(self) -> None:
        """Make them what they would have been with the facts that are now on file."""
        restatement = self._restatement
        for run in _later_estimates(restatement, -1):
            was, now = self._spans[run[0]], restatement.closing_span(run[0])
            sight = self._sight(run[-1])
            if now.start != was.start and restatement.closing_read(run[0]).worked_from == "history":
                self._uses[run[0]] = _usual(restatement, run[0], corrected=True)
            if sight is None:
                _untrue(restatement, run)
            changed = _estimate_again(restatement, run, self._uses, was.start_read)
            if changed or now != was or sight != self._sights[run[-1]]:
                _true_again(restatement, run)


def _untrue(restatement: Restatement, run: Sequence[int]) -> None:
    """The true read that had set these estimates is gone."""
    for place in run:
        read = restatement.closing_read(place)
        if read.trued_on:
            note = read.note.partition(SET_BY)[0].strip()
            restatement.set_closing(
                place,
                replace(read, note=note, trued_on=None, trued_reading=None, estimated_use=None),
            )


def _was_estimated(read: Read) -> bool:
    """Even if a true read of the same day has taken its place."""
    return read.kind == "estimate" or read.estimated_use is not None


def _close_on(restatement: Restatement, place: int, true: Read, rollover: bool) -> None:
    """Estimates that the wrong read had set, or that the right one is below, are shared again."""
    old, span = restatement.closing_read(place), restatement.closing_span(place)
    run = restatement.estimates_through(place)
    below = true.reading < span.start_read
    if rollover:
        below = short_of_start(replace(span, end_read=true.reading))
    if len(run) > 1 and (below or restatement.closing_read(place - 1).trued_on):
        restatement.share(run if _was_estimated(old) else run[:-1], true)
        rollover = True  # sharing has checked it against the last real read
    restatement.set_closing(
        place,
        replace(
            true,
            rollover=rollover and true.reading < restatement.closing_span(place).start_read,
            worked_from=old.worked_from,
            estimated_use=restatement.closing_read(place).estimated_use,
        ),
    )


def _later_estimates(restatement: Restatement, place: int) -> list[list[int]]:
    """Each row of estimated bills after this one, with no sight of the meter inside it."""
    runs: list[list[int]] = []
    seen = [read.day for read in restatement.reads.values() if read.kind != "estimate"]
    for later in range(place + 1, len(restatement.bills)):
        span = restatement.closing_span(later)
        if not _was_estimated(restatement.closing_read(later)) or any(
            span.start < day < span.end for day in seen
        ):
            continue
        if runs and runs[-1][-1] == later - 1 and later - 1 in restatement.estimates_through(later):
            runs[-1].append(later)
        else:
            runs.append([later])
    return runs


def _estimate_again(
    restatement: Restatement, run: Sequence[int], uses: dict[int, Decimal], started_at: Decimal
) -> bool:
    """One that the desk worked out is worked afresh, and one given as a reading stands.

    They were first estimated at `uses`, from `started_at`. Says whether any has changed.
    """
    was, now, changed = started_at, restatement.closing_span(run[0]).start_read, False
    for place in run:
        read, span = restatement.closing_read(place), restatement.closing_span(place)
        use = uses[place]
        start, was = now, advanced(was, use, span.dials)
        is_trued = read.estimated_use is not None or read.trued_on is not None
        if read.worked_from == "history":
            before, after = (_usual(restatement, place, corrected) for corrected in (False, True))
            use = use if before == after else after
        elif not read.worked_from:
            given = replace(span, start_read=start, end_read=was, rollover=True)
            if short_of_start(given) and not is_trued:
                raise _below(was, start)
            use = ZERO if short_of_start(given) else measure(given, restatement.unit).registered
        now = advanced(start, use, span.dials)
        changed = changed or use != uses[place]
        if is_trued:
            restatement.reads[read.day] = replace(read, estimated_use=use)
        elif (now, now < start) != (span.end_read, span.rollover):
            restatement.set_closing(place, replace(read, reading=now, rollover=now < start))
    return changed


def _usual(restatement: Restatement, place: int, corrected: bool) -> Decimal:
    """The desk's estimate on the dials, by what it knew that day: with or without the misread."""
    books, unit, span = restatement.books, restatement.unit, restatement.closing_span(place)
    faults = [fault for fault in restatement.faults if fault.finding.found_on < span.end]
    requests = {
        stored.id: restatement.request(earlier) if corrected else stored.posted.request
        for earlier, stored in enumerate(restatement.bills[:place])
    }
    history: list[Period] = []
    for period in premises_history(books.desk, [books.account])[books.account.id]:
        request = requests.get(period.bill_id or 0)
        if request is None:
            history.append(period)
        elif not request.estimated:
            true = true_quantity(request.meters, faults, unit)
            quantity = registered_use(request.meters, unit) if true is None else true
            history.append(Period(start=request.meters[0].start, end=period.end, quantity=quantity))
    usual = usual_use(history, span.start, span.end, unit)
    return on_the_dials(usual, unit, restatement.meter(place).meter)


def _true_again(restatement: Restatement, run: Sequence[int]) -> None:
    """From the read that had set these estimates, or from a billed one that is now below them."""
    last = restatement.closing_read(run[-1])
    true = restatement.next_sight(run[-1]) if last.kind == "estimate" else last
    if true is None:
        return
    since = replace(
        restatement.closing_span(run[-1]), start_read=last.reading, end_read=true.reading
    )
    is_billed = true.day <= restatement.bills[-1].posted.bill.end
    if true is last or last.trued_on or (is_billed and short_of_start(since)):
        restatement.share(run, true)
    elif true.reading < last.reading and not short_of_start(since):
        restatement.confirm_rollover_after(run[-1])


def _check_what_follows(restatement: Restatement, places: Sequence[int]) -> None:
    for place in places:
        if place + 1 < len(restatement.bills):
            first = restatement.request(place + 1).meters[0]
            if first.end_read < first.start_read and not first.rollover:
                raise _below(first.end_read, first.start_read)


def _below(closing: Decimal, opening: Decimal) -> Refusal:
    return Refusal(
        f"The next bill closes at {plain(closing)}, below {plain(opening)}. "
        "Check the read, or correct that bill first.",
        "end_read",
    )
