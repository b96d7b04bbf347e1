"""Correcting estimated bills once the meter has really been read."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.faults import registered_use
from cs_desk.accounts.metering import advanced, check_reading
from cs_desk.accounts.model import Installation, Read
from cs_desk.accounts.text import clean
from cs_desk.accounts.truing import first_true_read
from cs_desk.accounts.usage import SHORTEST_DAYS, far_above
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    DATE,
    NUMBER,
    Input,
)
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.desk.actions.account_file import (
    DAY,
    AccountFile,
    if_closed,
    today,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.billing.bills import Unconfirmed
from cs_desk.desk.billing.corrections import PrintedReason
from cs_desk.desk.billing.rebilling import drop_estimates
from cs_desk.desk.meters.restating import Restatement
from cs_desk.store.ledger import bills, meters

_NOT_ESTIMATED = "The last bill was not estimated. To change a billed read, rebill."


def _if_not_estimated(file: AccountFile) -> str:
    last = bills.last_periods(file.desk.db, [file.account.id]).get(file.account.id)
    return "" if last and last.bill_id and last.estimated else _NOT_ESTIMATED


def _on_file(file: AccountFile) -> Read | None:
    view = file.overview
    meter = next(each for each in view.installations if each.id == view.opening.installation_id)
    return first_true_read(file.account.id, meter, view.unbilled_reads)


def _true_read_day(file: AccountFile) -> list[date]:
    read = None if _if_not_estimated(file) else _on_file(file)
    return [read.day] if read else []


@account_action(
    key="true-read",
    title="True read after estimates",
    confirm="Correct the bills",
    done="Corrected the estimates.",
    undo="undo-true-read",
    example="--read 1290",
    intro="The true use is spread over the estimated periods, each at its own rates.",
    role="supervisor",
    why_not=_if_not_estimated,
    on_line=OnLine("Correct estimates", "read", _true_read_day),
)
def true_up(
    books: AccountBooks,
    day: Annotated[
        date | None,
        Input(
            "Date",
            DATE,
            flag="date",
            help=DAY.help,
            default=today,
            suggest=lambda file: (read := _on_file(file)) and read.day,
        ),
    ] = None,
    reading: Annotated[
        Decimal | None,
        Input(
            "True read",
            NUMBER,
            flag="read",
            help="The true read. Default: the first on file, on its own date.",
            suggest=lambda file: (read := _on_file(file)) and read.reading,
        ),
    ] = None,
) -> None:
    """The period from the last estimate to the true read is then billed as usual. A read on file
    that is far above the estimates is not used until someone has entered it here."""
    if not correct_estimates(books, day, reading, reading is not None):
        books.notes.append("The estimated bills agree with this read, so none changes.")


def _last_bill_if_corrected(file: AccountFile) -> list[int]:
    view = file.overview
    last = view.periods[-1] if view.periods else None
    if file.account.stopped_on or not (last and last.bill_id):
        return []
    closing = (read for read in view.reads if read.day == last.end)
    return [last.bill_id for read in closing if read.estimated_use is not None]


def _why_not_undo(file: AccountFile) -> str:
    if _last_bill_if_corrected(file):
        return ""
    return if_closed(file) or (
        "The last bill is not an estimate that a true read corrected. "
        "To change a billed read, rebill."
    )


@account_action(
    key="undo-true-read",
    title="Take back a true read",
    confirm="Restore the estimates",
    done="Restored the estimates.",
    undo="true-read",
    example='--reason "The read was of another meter"',
    intro="The bills go back to what was estimated.",
    words="undo wrong",
    danger=True,
    role="supervisor",
    why_not=_why_not_undo,
    on_line=OnLine("Take back true read", "entry", _last_bill_if_corrected),
)
def undo_true_read(books: AccountBooks, reason: PrintedReason) -> None:
    reason = clean(reason, "reason", required="why the read is taken back")
    restatement, key = Restatement(books), books.account.id
    last = len(restatement.bills) - 1
    closing = restatement.closing_read(last)
    read_on = closing.trued_on or closing.day  # one of the same day took the estimate's place
    for place in restatement.estimates_through(last):
        read, span = restatement.closing_read(place), restatement.closing_span(place)
        if read.estimated_use is None:
            continue
        reading = advanced(span.start_read, read.estimated_use, span.dials)
        restored = replace(
            read,
            reading=reading,
            kind="estimate",
            rollover=reading < span.start_read,
            note=f"{read.note} The true read was taken back.".strip(),
            trued_on=None,
            trued_reading=None,
            estimated_use=None,
        )
        restatement.set_closing(place, restored)
    books.action.detail = reason
    restatement.post("rebill", reason)
    unbilled = meters.unbilled_reads(books.db, [key]).get(key, [])
    drop_estimates(books, unbilled)
    if any(read.day == read_on for read in unbilled):
        meters.delete_reads(books.db, [(key, read_on)])
        books.notes.append(f"The read of {short_date(read_on)} is removed.")


def correct_estimates(
    books: AccountBooks, day: date | None, reading: Decimal | None, accept: bool
) -> int:
    """How many bills changed. A read far above the estimates is `Unconfirmed` until accepted."""
    db, key = books.db, books.account.id
    restatement = Restatement(books)
    last, unit = len(restatement.bills) - 1, restatement.unit
    if last < 0 or not restatement.request(last).estimated:
        raise Refusal(_NOT_ESTIMATED)
    run, meter = restatement.estimates_through(last), restatement.meter(last)
    estimate = restatement.closing_read(last)
    unbilled = meters.unbilled_reads(db, [key]).get(key, [])
    unbilled = [read for read in unbilled if read.installation_id == meter.id]
    true = _true_read(books, meter, unbilled, estimate.day, day, reading)
    if estimate.set_by(true):
        return 0
    drop_estimates(books, unbilled)
    _keep(restatement, meter, true, (true.day - estimate.day).days)
    estimated = _use(restatement, run)
    restatement.share(run, true)
    if far_above(used := _use(restatement, run), estimated, unit):
        doubt = (
            f"The read {plain(true.reading)} puts {plain(used, True)} {unit} on bills that "
            f"were estimated at {plain(estimated, True)}, which is high."
        )
        if not accept:
            raise Unconfirmed(f"{doubt} Check it, then confirm it on the account.", "reading")
        books.notes.append(doubt)
    reason = f"True read of {plain(true.reading)} on {short_date(true.day)}"
    books.action.detail = reason
    return restatement.post("true-read", reason)


def _use(restatement: Restatement, run: Sequence[int]) -> Decimal:
    return registered_use([restatement.closing_span(place) for place in run], restatement.unit)


def _keep(restatement: Restatement, meter: Installation, true: Read, days_since: int) -> None:
    """File the true read. Sharing it out will tell whether the register passed zero."""
    if true.day == meter.removed_on:
        restatement.set_removal(meter, true.reading, rollover=False)
        on_file = restatement.reads.get(true.day)
        if not on_file or on_file.installation_id != meter.id:
            return
    if days_since:
        # A few days' use must not become a bill of its own, with a whole monthly charge, unasked.
        whole = days_since >= SHORTEST_DAYS
        restatement.reads[true.day] = replace(true, rollover=False, accepted=whole)


def _true_read(
    books: AccountBooks,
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
    return Read(account_id=key, day=day, installation_id=meter.id, reading=reading)
