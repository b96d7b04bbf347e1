"""From an account's reads and meters to the spans of its next bill."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.accounts.model import Account, Installation, Meter, Period, Read
from cs_desk.accounts.usage import SHORTEST_DAYS
from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.money import plain
from cs_desk.basics.typed import check_number
from cs_desk.billing.bill import MeterSpan
from cs_desk.billing.meter import MAX_DIALS, convert


class Opening(Struct, frozen=True, gc=False):
    """Where an account's billing stands: its next period starts here."""

    day: date
    installation_id: int
    reading: Decimal
    estimated: bool = False


def opening_of(account: Account, last: Period | None) -> Opening:
    if last is None or last.installation_id is None or last.end_read is None:
        return Opening(account.started_on, account.first_installation_id, account.start_read)
    return Opening(last.end, last.installation_id, last.end_read, last.estimated)


def installed_on(installations: Sequence[Installation], day: date) -> Installation:
    """The meter that a read of that day is from: on the day of a change, the new one."""
    return next((i for i in reversed(installations) if i.set_on <= day), installations[0])


def spans_between(
    opening: Opening, reads: Sequence[Read], installations: Sequence[Installation]
) -> tuple[MeterSpan, ...]:
    """One span for each meter from the opening to the last of `reads`."""
    closing = reads[-1]
    spans = []
    for each in installations:
        if not opening.installation_id <= each.id <= closing.installation_id:
            continue
        start, start_read = each.set_on, each.set_read
        if each.id == opening.installation_id:
            start, start_read = opening.day, opening.reading
        end, end_read, confirmed = closing.day, closing.reading, False
        if each.id != closing.installation_id:
            assert each.removed_on is not None and each.removed_read is not None
            end, end_read, confirmed = each.removed_on, each.removed_read, each.rollover
        rollover = end_read < start_read and (
            confirmed or any(r.rollover for r in reads if r.installation_id == each.id)
        )
        meter = each.meter
        spans.append(
            MeterSpan(
                start=start,
                end=end,
                start_read=start_read,
                end_read=end_read,
                meter=meter.number,
                read_unit=meter.read_unit,
                multiplier=meter.multiplier,
                dials=meter.dials,
                rollover=rollover,
            )
        )
    return tuple(spans)


def next_reads(opening: Opening, reads: Sequence[Read], first: bool) -> Sequence[Read]:
    """The unbilled reads up to the one that closes the next bill.

    That is the last of them, unless a whole period lies on each side of an earlier one. So a
    check read a few days apart makes no bill of its own, and two months are never run together.
    """
    for index, read in enumerate(reads[:-1]):
        before, after = (read.day - opening.day).days, (reads[-1].day - read.day).days
        if after >= SHORTEST_DAYS and (first or before >= SHORTEST_DAYS):
            return reads[: index + 1]
    return reads


def short_of_start(span: MeterSpan) -> bool:
    """Has the register not yet reached the opening read? The shorter way round the dials wins.

    So a true 7305 is 23 short of an estimated 7328, and a true 9990 is 22 short of 0012.
    """
    moved = span.end_read - span.start_read
    if span.dials is None:
        return moved < 0
    full_turn = Decimal(10) ** span.dials
    return (moved + full_turn) % full_turn * 2 > full_turn


def check_reading(reading: Decimal, meter: Meter, field: str = "reading") -> None:
    dials = meter.dials or MAX_DIALS
    with blame(field):
        check_number(reading)
    if reading >= 10**dials:
        at_most = "at most " if meter.dials is None else ""
        raise Refusal(
            f"The read {plain(reading)} does not fit meter {meter.number}, which has "
            f"{at_most}{dials} dials. Check the read.",
            field,
        )


def on_the_dials(quantity: Decimal, unit: str, meter: Meter) -> Decimal:
    """Use in the tariff's unit as a whole number on the register."""
    return Decimal(round(convert(quantity, unit, meter.read_unit) / meter.multiplier))


def advanced(reading: Decimal, registered: Decimal, dials: int | None) -> Decimal:
    """The register after it has moved on, past zero if need be."""
    return (reading + registered) % 10**dials if dials else reading + registered
