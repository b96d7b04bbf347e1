"""Rebilling an account after its start, its meters or its reads have been rewritten."""

from datetime import date

from msgspec.structs import replace

from cs_desk.accounts.metering import check_reading
from cs_desk.accounts.model import Installation
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.billing.bill import MeterSpan
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.meters.misreads import Estimates
from cs_desk.desk.meters.restating import Restatement
from cs_desk.ledger.entries import EntryCause
from cs_desk.store.ledger import accounts, meters


class Remetering:
    """Make one, rewrite the facts, and then `rebill`."""

    def __init__(self, books: AccountBooks) -> None:
        self._books = books
        self._restatement = Restatement(books)
        self._spans = self._restatement.spans_on_file()
        self._estimates = Estimates(self._restatement)

    def end_on(self, day: date) -> None:
        """The last bill is to close with the read of this day."""
        restatement, last = self._restatement, len(self._spans) - 1
        request = restatement.request(last)
        *others, closing = request.meters
        restatement.change(last, replace(request, meters=(*others, replace(closing, end=day))))

    def rebill(self, reason: str, cause: EntryCause = "rebill", rollover: bool = False) -> int:
        """As one correction. `rollover` confirms that a register which now runs backwards passed
        zero. Says how many bills came out differently."""
        books, restatement = self._books, self._restatement
        books.account = finding.account(books.desk, books.account.id)
        self._drop_estimates()
        restatement.reload()
        self._check_reads_fit()
        for place, spans in enumerate(restatement.spans_on_file()):
            if spans != self._spans[place]:
                restatement.set_spans(place, spans)
        self._estimates.work_again()
        for place in range(len(restatement.bills)):
            for span in restatement.request(place).meters:
                if span.end_read < span.start_read and not span.rollover:
                    self._pass_zero(place, span, rollover)
        accounts.index(books.db, [books.account.id])
        said = books.action.detail
        changed = restatement.post(cause, reason)
        books.action.detail = f"{said}. {books.action.detail}" if changed else f"{said}: {reason}"
        return changed

    def _drop_estimates(self) -> None:
        books, key = self._books, self._books.account.id
        unbilled = meters.unbilled_reads(books.db, [key]).get(key, [])
        if guessed := [(key, read.day) for read in unbilled if read.kind == "estimate"]:
            meters.delete_reads(books.db, guessed)
            books.notes.append("The unbilled estimate is set aside. Estimate it again.")

    def _check_reads_fit(self) -> None:
        installed = {each.id: each.meter for each in self._restatement.installed}
        for read in self._restatement.reads.values():
            if read.kind != "estimate":
                check_reading(read.reading, installed[read.installation_id], "")

    def _pass_zero(self, place: int, span: MeterSpan, confirmed: bool) -> None:
        restatement = self._restatement
        if not (confirmed and span.dials):
            raise Refusal(
                f"Meter {span.meter} would run back from {plain(span.start_read)} on "
                f"{short_date(span.start)} to {plain(span.end_read)} on {short_date(span.end)}. "
                "Check the reads, or confirm that the register passed zero."
            )
        request = restatement.request(place)
        spans = (replace(each, rollover=True) if each == span else each for each in request.meters)
        restatement.change(place, replace(request, meters=tuple(spans)))
        if span == request.meters[-1]:
            restatement.reads[span.end] = replace(restatement.closing_read(place), rollover=True)
        else:
            out = span.end, span.end_read
            old = next(i for i in restatement.installed if (i.removed_on, i.removed_read) == out)
            restatement.set_removal(old, span.end_read, rollover=True)


def check_not_elsewhere(books: AccountBooks, stay: Installation, field: str) -> None:
    """A meter is in one place at a time."""
    number = stay.meter.number
    for other in meters.stays_elsewhere(books.db, number, books.account.premises_id):
        last, others_last = stay.removed_on or date.max, other.removed_on or date.max
        if other.set_on < last and stay.set_on < others_last:
            until = f" to {short_date(other.removed_on)}" if other.removed_on else ""
            raise Refusal(
                f"Meter {number} is on file at another address from {short_date(other.set_on)}"
                f"{until}. Check its number and the day, or correct that account first.",
                field,
            )


def delete_installation(books: AccountBooks, stay: Installation) -> None:
    if meters.relied_on(books.db, stay.id):
        raise Refusal(
            f"Meter {stay.meter.number} has a fault on file here, or another account started on "
            f"it, so its setting on {short_date(stay.set_on)} cannot be taken out. "
            "Correct its reads instead."
        )
    meters.delete(books.db, stay.id)
