"""Putting estimated reads right once a true read is known."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain, round_places
from cs_desk.billing.bill import MeterSpan, MeterUse
from cs_desk.billing.ledger.accounts import Installation, Read
from cs_desk.billing.ledger.metering import advanced, short_of_start


def first_true_read(account_id: int, meter: Installation, unbilled: Sequence[Read]) -> Read | None:
    """The first sight of a meter since its last billed read. Its removal is one."""
    for read in unbilled:
        if read.installation_id == meter.id and read.kind != "estimate":
            return read
    if meter.removed_on and meter.removed_read is not None:
        return Read(account_id, meter.removed_on, meter.id, meter.removed_read)
    return None


def trued_note(true: Read) -> str:
    """Ends the note of each estimate that was put right, so that it is done only once."""
    return f"Set by the true read of {plain(true.reading)} on {true.day}."


def trued_spans(estimates: Sequence[MeterUse], reading: Decimal, since: Decimal) -> list[MeterSpan]:
    """One meter's estimated spans in a row, as they are in the light of a true `reading`.

    `since` is what the register would be expected to move between the last estimate and the
    true read. The true use is shared out in proportion to the estimates and to `since`. When it
    is less than the estimates alone, they take all of it: the last comes down to the true read.
    """
    first = estimates[0].span
    true_use = reading - first.start_read
    if true_use < 0:
        if first.dials is None or short_of_start(replace(first, end_read=reading)):
            raise Refusal(
                f"The read {plain(reading)} is below {plain(first.start_read)}, which was read "
                f"on {short_date(first.start)} and not estimated. Check it.",
                "reading",
            )
        true_use += 10**first.dials
    weights = [use.registered for use in estimates]
    whole = sum(weights) + (since if true_use >= sum(weights) else Decimal(0))
    if not whole:
        weights = [Decimal((use.span.end - use.span.start).days) for use in estimates]
        whole = sum(weights, Decimal(0))
    spans, start_read = [], first.start_read
    for use, so_far in zip(estimates, accumulate(weights), strict=True):
        moved = true_use if so_far == whole else round_places(true_use * so_far / whole, 0)
        end_read = advanced(first.start_read, min(moved, true_use), first.dials)
        rollover = end_read < start_read
        spans.append(replace(use.span, start_read=start_read, end_read=end_read, rollover=rollover))
        start_read = end_read
    return spans
