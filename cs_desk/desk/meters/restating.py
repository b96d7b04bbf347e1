"""An account's billed periods, worked again after a read or a meter's faults have changed."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.accounts.faults import (
    true_quantity,
    unexplained,
    with_true_quantity,
)
from cs_desk.accounts.metering import Opening, opening_of, spans_between
from cs_desk.accounts.model import Installation, Read
from cs_desk.accounts.truing import EstimatedSpan, first_true_read, trued_readings
from cs_desk.basics.money import plain
from cs_desk.billing.bill import BillRequest, MeterSpan
from cs_desk.billing.meter import measure
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.billing.corrections import live_bills, replace_bills
from cs_desk.ledger.entries import EntryCause
from cs_desk.store.ledger import bills, meters
from cs_desk.store.ledger.bills import StoredBill

SET_BY = "Set by the true read of"  # begins what is added to an estimate's note


class Restatement:
    """The bills that stand, each known by its place among them, oldest first.

    Changes to their requests and reads are gathered here until `post`.
    """

    def __init__(self, books: AccountBooks) -> None:
        self.books, self.unit = books, books.desk.tariff().unit
        self.bills: list[StoredBill] = live_bills(books)
        self._changed: dict[int, BillRequest] = {}
        self.reload()

    def reload(self) -> None:
        """After the account's meters or reads have been rewritten. Its bills keep their spans."""
        db, key = self.books.db, self.books.account.id
        self.installed = meters.installations(db, [key])[key]
        self.faults = meters.faults(db, [key]).get(key, [])
        self.reads = {read.day: read for read in meters.reads(db, key)}
        self._on_file = dict(self.reads)

    def request(self, place: int) -> BillRequest:
        return self._changed.get(place, self.bills[place].posted.request)

    def change(self, place: int, request: BillRequest) -> None:
        self._changed[place] = request

    def closing_span(self, place: int) -> MeterSpan:
        return self.request(place).meters[-1]

    def closing_read(self, place: int) -> Read:
        return self.reads[self.closing_span(place).end]

    def meter(self, place: int) -> Installation:
        return next(i for i in self.installed if i.id == self.bills[place].installation_id)

    def spans_on_file(self) -> list[tuple[MeterSpan, ...]]:
        """Each bill's spans as the account's start, meters and reads now give them."""
        opening, found = opening_of(self.books.account, None), []
        for place in range(len(self.bills)):
            end = self.closing_span(place).end
            days = sorted(day for day in self.reads if opening.day < day <= end)
            reads = [self.reads[day] for day in days]
            found.append(spans_between(opening, reads, self.installed))
            opening = Opening(reads[-1].day, reads[-1].installation_id, reads[-1].reading)
        return found

    def set_spans(self, place: int, spans: tuple[MeterSpan, ...]) -> None:
        self.change(place, replace(self.request(place), meters=spans))
        closing = self.closing_read(place)
        self.bills[place] = replace(self.bills[place], installation_id=closing.installation_id)

    def next_sight(self, place: int) -> Read | None:
        """The first true read of a bill's meter after its closing read, billed or not."""
        closing = self.closing_read(place)
        later = [self.reads[day] for day in sorted(self.reads) if day > closing.day]
        return first_true_read(closing.account_id, self.meter(place), later)

    def estimated_use(self, place: int) -> Decimal:
        """On the dials, as it was before any true read changed it."""
        kept = self.closing_read(place).estimated_use
        return measure(self.closing_span(place), self.unit).registered if kept is None else kept

    def estimates_through(self, place: int) -> list[int]:
        """The estimates in a row on one meter that end here, and that one true read settles."""
        last = self.closing_span(place).end
        run = [place]
        for earlier in reversed(range(place)):
            if (
                not self.request(earlier).estimated
                or self.meter(earlier).id != self.meter(place).id
                or (self.closing_read(earlier).trued_on or last) < last
            ):
                break
            run.insert(0, earlier)
        return run

    def set_closing(self, place: int, read: Read) -> None:
        """A bill's closing read, which opens the next one."""
        self.reads[read.day] = read
        *others, last = self.request(place).meters
        last = replace(last, end_read=read.reading, rollover=read.rollover)
        estimated = read.kind == "estimate"
        self.change(
            place, replace(self.request(place), meters=(*others, last), estimated=estimated)
        )
        if place + 1 < len(self.bills):
            following = self.request(place + 1)
            first, *rest = following.meters
            first = replace(first, start_read=read.reading)
            first = replace(first, rollover=first.rollover and first.end_read < read.reading)
            self.change(place + 1, replace(following, meters=(first, *rest)))

    def share(self, run: Sequence[int], true: Read) -> None:
        """Put a row of estimates right from the true read that follows them."""
        estimates = [EstimatedSpan(self.closing_span(at), self.estimated_use(at)) for at in run]
        key = self.books.account.id
        history = bills.periods(self.books.db, [key])[key]
        readings = trued_readings(estimates, true, history, self.unit)
        for place, estimate, reading in zip(run, estimates, readings, strict=True):
            read = self.closing_read(place)
            if read.day == true.day:
                read = replace(true, accepted=True, worked_from=read.worked_from)
            else:
                said = f"{SET_BY} {plain(true.reading)} on {true.day}."
                note = read.note if read.set_by(true) else f"{read.note} {said}"
                read = replace(
                    read, note=note.strip(), trued_on=true.day, trued_reading=true.reading
                )
            passed_zero = reading < self.closing_span(place).start_read
            self.set_closing(
                place,
                replace(read, reading=reading, rollover=passed_zero, estimated_use=estimate.use),
            )
        if true.reading < readings[-1]:
            self.confirm_rollover_after(run[-1])

    def confirm_rollover_after(self, place: int) -> None:
        """The register passed zero between this bill's closing read and the next sight of it."""
        if place + 1 < len(self.bills):
            following = self.request(place + 1)
            first, *rest = following.meters
            first = replace(first, rollover=first.end_read < first.start_read)
            self.change(place + 1, replace(following, meters=(first, *rest)))
        true = self.next_sight(place)
        if true and true == self.reads.get(true.day):
            self.reads[true.day] = replace(true, rollover=True)
        elif true:
            self.set_removal(self.meter(place), true.reading, rollover=True)

    def set_removal(self, meter: Installation, reading: Decimal, rollover: bool) -> None:
        assert meter.removed_on
        meters.remove(self.books.db, meter.id, meter.removed_on, reading, rollover)
        removed = replace(meter, removed_read=reading, rollover=rollover)
        self.installed = [removed if each.id == meter.id else each for each in self.installed]

    def correct_for_faults(self, start: date, end: date) -> None:
        """Take in each bill of these days whose true use is not what it was billed."""
        for place, stored in enumerate(self.bills):
            bill, request = stored.posted.bill, stored.posted.request
            if bill.start < end and start < bill.end:
                true = true_quantity(request.meters, self.faults, self.unit)
                if true != request.true_quantity:
                    self.change(place, request)

    def post(self, cause: EntryCause, reason: str) -> int:
        """How many bills came out differently."""
        books = self.books
        meters.put_reads(
            books.db, [read for day, read in self.reads.items() if read != self._on_file.get(day)]
        )
        reworks = []
        for place, changed in sorted(self._changed.items()):
            stored = self.bills[place]
            billed = stored.posted.request
            carried = None if cause == "meter-error" else billed
            request = with_true_quantity(changed, carried, self.faults, self.unit)
            if request.true_quantity != billed.true_quantity and unexplained(
                billed, self.faults, self.unit
            ):
                books.notes.append(
                    f"Bill {stored.id} had a meter-error correction, which this one sets aside. "
                    "Check whether that correction is still owed."
                )
            reworks.append((stored, request))
        return replace_bills(books, reworks, cause, reason)
