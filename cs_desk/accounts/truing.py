"""Putting estimated reads right once a true read is known."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.metering import advanced, short_of_start
from cs_desk.accounts.model import Installation, Period, Read
from cs_desk.accounts.usage import expected_use
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, plain, round_places
from cs_desk.billing.bill import MeterSpan
from cs_desk.billing.meter import convert


class EstimatedSpan(Struct, frozen=True):
    span: MeterSpan
    use: Decimal  # on the dials, as it was first estimated


def first_true_read(account_id: int, meter: Installation, unbilled: Sequence[Read]) -> Read | None:
    """The first sight of a meter since its last billed read. Its removal is one."""
    for read in unbilled:
        if read.installation_id == meter.id and read.kind != "estimate":
            return read
    if meter.removed_on and meter.removed_read is not None:
        return Read(
            account_id=account_id,
            day=meter.removed_on,
            installation_id=meter.id,
            reading=meter.removed_read,
        )
    return None


def trued_readings(
    estimates: Sequence[EstimatedSpan], true: Read, history: Sequence[Period], unit: str
) -> list[Decimal]:
    """Where one meter stood at the end of each of its estimates in a row.

    The use up to the true read, whether more or less than was estimated, is shared out over the
    estimated periods and the days since.
    """
    first = estimates[0].span
    true_use = true.reading - first.start_read
    if true_use < 0:
        if first.dials is None or short_of_start(replace(first, end_read=true.reading)):
            raise Refusal(
                f"The read {plain(true.reading)} is below {plain(first.start_read)}, which was "
                f"read on {short_date(first.start)} and not estimated. Check it.",
                "reading",
            )
        true_use += 10**first.dials
    *running, whole = accumulate(_weights(estimates, true.day, history, unit))
    readings = []
    for so_far in running:
        moved = true_use if so_far == whole else round_places(true_use * so_far / whole, 0)
        readings.append(advanced(first.start_read, min(moved, true_use), first.dials))
    return readings


def _weights(
    estimates: Sequence[EstimatedSpan], read_on: date, history: Sequence[Period], unit: str
) -> list[Decimal]:
    """One for each estimate, and one for the days since: by the same weeks last year if all of
    them were read, or else by the estimates, or else by days."""
    last = estimates[-1]
    periods = [(each.span.start, each.span.end) for each in estimates] + [(last.span.end, read_on)]
    days = [Decimal((end - start).days) for start, end in periods]
    last_year = [_last_year(history, start, end, unit) for start, end in periods]
    known = [use for use in last_year if use is not None]
    if len(known) == len(periods) and any(known):
        return known
    if last_year[-1] is not None:
        since = convert(last_year[-1], unit, last.span.read_unit) / last.span.multiplier
    else:
        since = last.use * days[-1] / (days[-2] or 1)
    weights = [*(each.use for each in estimates), since]
    return weights if any(weights) else days


def _last_year(history: Sequence[Period], start: date, end: date, unit: str) -> Decimal | None:
    if start == end:
        return ZERO
    expected = expected_use(history, start, end, unit)
    return expected.quantity if expected and expected.basis == "like" else None
