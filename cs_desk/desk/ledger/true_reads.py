"""Correcting estimated bills once the meter has really been read."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import takewhile

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, plain
from cs_desk.billing.ledger.accounts import Installation, Period, Read
from cs_desk.billing.ledger.checking import check_day
from cs_desk.billing.ledger.metering import check_reading, on_the_dials
from cs_desk.billing.ledger.truing import first_true_read, trued_note, trued_spans
from cs_desk.billing.ledger.usage import SHORTEST_DAYS, expected_use, far_above
from cs_desk.billing.meter import measure
from cs_desk.desk.ledger.bills import Unconfirmed
from cs_desk.desk.ledger.corrections import replace_bills
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.ledger.rebilling import drop_estimates
from cs_desk.desk.ledger.statements import stored_bills
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import bills, meters
from cs_desk.store.ledger.bills import StoredBill


def true_up(
    desk: Desk,
    account_id: int,
    day: date | None = None,
    reading: Decimal | None = None,
    token: str = "",
) -> Outcome:
    """Correct the latest estimated bills from a true read: this one, or the first on file.

    The period from the last estimate to the true read is then billed as usual. A read on file
    that is far above the estimates is not used until someone has entered it here.
    """
    desk.require("supervisor", "correct estimated bills")
    with posting(desk, "true read", account_id, token, "supervisor") as books:
        if not books.repeat and not correct_estimates(books, day, reading, reading is not None):
            books.notes.append("The estimated bills agree with this read, so none changes.")
        return books.outcome()


def correct_estimates(
    books: Posting, day: date | None, reading: Decimal | None, accept: bool
) -> int:
    """How many bills changed. A read far above the estimates is `Unconfirmed` until accepted."""
    desk, db, key = books.desk, books.db, books.account.id
    history = bills.periods(db, [key]).get(key, [])
    chain = _estimated_bills(desk, history)
    last = chain[-1].kept.bill
    installed = meters.installations(db, [key])[key]
    meter = next(each for each in installed if each.id == chain[-1].installation_id)
    unbilled = meters.unbilled_reads(db, [key]).get(key, [])
    unbilled = [read for read in unbilled if read.installation_id == meter.id]
    true = _true_read(books, meter, unbilled, last.end, day, reading)
    on_file = {read.day: read for read in meters.reads(db, key)}
    if on_file[last.end].note.endswith(trued_note(true)):
        return 0  # sharing it out again would move use a second time
    expected = expected_use(history, last.end, true.day, last.unit)
    since = ZERO
    if expected and true.day > last.end:
        since = max(on_the_dials(expected.quantity, last.unit, meter.meter), Decimal(1))
    spans = trued_spans([stored.kept.bill.meters[-1] for stored in chain], true.reading, since)
    estimated = sum((stored.kept.bill.meters[-1].quantity for stored in chain), ZERO)
    used = sum((measure(span, last.unit).quantity for span in spans), ZERO)
    if far_above(used, estimated, last.unit):
        doubt = (
            f"The read {plain(true.reading)} puts {plain(used, True)} {last.unit} on bills that "
            f"were estimated at {plain(estimated, True)}, which is high."
        )
        if not accept:
            raise Unconfirmed(f"{doubt} Check it, then confirm it on the account.", "reading")
        books.notes.append(doubt)
    reworks, reads = [], []
    for stored, span in zip(chain, spans, strict=True):
        request = stored.kept.request
        request = replace(request, meters=(*request.meters[:-1], span), true_quantity=None)
        reworks.append((stored, replace(request, estimated=span.end != true.day)))
        if span.end != true.day:
            was = on_file[span.end]
            note = f"{was.note} {trued_note(true)}".strip()
            reads.append(replace(was, reading=span.end_read, rollover=span.rollover, note=note))
    passed_zero = true.reading < spans[-1].end_read
    if (true.day, true.reading) == (meter.removed_on, meter.removed_read):
        meters.remove(db, meter.id, true.day, true.reading, passed_zero)
    if true.day != meter.removed_on or true.day in on_file:
        # A few days' use must not become a bill of its own, with a whole monthly charge, unasked.
        whole = not 0 < (true.day - last.end).days < SHORTEST_DAYS
        reads.append(replace(true, rollover=passed_zero, accepted=whole))
    drop_estimates(books, unbilled)
    meters.put_reads(db, reads)
    reason = f"True read of {plain(true.reading)} on {short_date(true.day)}"
    books.action.detail = reason
    return replace_bills(books, reworks, "true-read", reason)


def _estimated_bills(desk: Desk, history: Sequence[Period]) -> list[StoredBill]:
    """The estimates in a row at the end of the history, on the last one's meter."""
    meter = history[-1].installation_id if history else None
    latest = takewhile(lambda p: p.estimated and p.installation_id == meter, reversed(history))
    ids = [period.bill_id for period in latest if period.bill_id]
    if not ids:
        raise Refusal("The last bill was not estimated. To change a billed read, rebill.")
    return stored_bills(desk, ids[::-1])


def _true_read(
    books: Posting,
    meter: Installation,
    unbilled: Sequence[Read],
    estimated_to: date,
    day: date | None,
    reading: Decimal | None,
) -> Read:
    key = books.account.id
    known = first_true_read(key, meter, unbilled)
    if reading is None:
        if not known:
            raise Refusal("No true read is on file since the estimate. Enter one.", "reading")
        return known
    day = check_day(day or books.desk.today(), books.desk.today())
    check_reading(reading, meter.meter)
    if day < estimated_to:
        raise Refusal(f"The last estimate is for {estimated_to}. Give a read from then on.", "date")
    if known and known.day < day:
        raise Refusal(
            f"An earlier true read, of {short_date(known.day)}, is on file. "
            "Correct the estimates from it.",
            "date",
        )
    return Read(key, day, meter.id, reading)
