"""Rebilling: a corrected read, or figures and terms as they are now on file."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import plain
from cs_desk.basics.names import fold
from cs_desk.billing.bill import BillRequest, MeterSpan
from cs_desk.billing.ledger.accounts import Installation, Read
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.ledger.corrections import already_canceled
from cs_desk.desk.ledger.drafting import Factors, with_figures
from cs_desk.desk.ledger.misreads import correct_read
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.ledger.restating import Restatement
from cs_desk.desk.ledger.statements import stored_bills
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import accounts, meters


def rebill(
    desk: Desk,
    bill_ids: Sequence[int],
    reason: str,
    end_read: Decimal | None = None,
    factors: Factors | None = None,
    current_terms: bool = False,
    rollover: bool = False,
    token: str = "",
) -> Outcome:
    """Reprice some of one account's bills on the tariff and figures as they are now on file.

    `end_read` corrects one bill's closing read, and with it the next bill's opening read.
    `current_terms` applies the account's present area, class, exemptions and meter details,
    for when those were wrong at the time. `factors` take the place of any entered for the bill.
    """
    desk.require("supervisor", "rebill")
    reason = clean(reason, "reason", required="why it is rebilled")
    chosen = stored_bills(desk, list(dict.fromkeys(bill_ids)))
    if len({stored.account_id for stored in chosen}) != 1:
        raise Refusal("Choose one or more bills of one account.")
    if end_read is not None and len(chosen) > 1:
        raise Refusal("A closing read belongs to one bill. Choose that bill alone.", "end_read")
    with posting(desk, "rebill", chosen[0].account_id, token, "supervisor") as books:
        if books.repeat:
            return books.outcome()
        restatement = Restatement(books)
        places = {stored.id: place for place, stored in enumerate(restatement.bills)}
        for stored in chosen:
            if stored.id not in places:
                raise already_canceled(stored.id)
            request = with_figures(stored.kept.request, factors or {})
            if current_terms:
                request = _as_now(books, request, restatement.installed)
            restatement.change(places[stored.id], request)
        if end_read is not None:
            _move_closing_read(restatement, places[chosen[0].id], end_read, rollover)
        if not restatement.post("rebill", reason):
            raise Refusal(
                "Repricing changes nothing. Correct the read, figure, tariff or account first."
            )
        return books.outcome()


def _as_now(books: Posting, request: BillRequest, installed: Sequence[Installation]) -> BillRequest:
    def mended(span: MeterSpan) -> MeterSpan:
        there = [i for i in installed if i.set_on <= span.start <= (i.removed_on or date.max)]
        named = [i for i in there if fold(i.meter.number) == fold(span.meter)]
        meter = (named or there)[-1].meter
        return replace(
            span,
            meter=meter.number,
            read_unit=meter.read_unit,
            multiplier=meter.multiplier,
            dials=meter.dials,
        )

    terms = books.account.terms
    return replace(
        request,
        area=books.account.premises.area,
        customer_class=terms.customer_class,
        cycle=terms.cycle,
        tax_exempt=terms.tax_exempt,
        state_agency=terms.state_agency,
        meters=tuple(map(mended, request.meters)),
    )


def _move_closing_read(
    restatement: Restatement, place: int, reading: Decimal, rollover: bool
) -> None:
    last = len(restatement.bills) - 1
    before = restatement.request(last)
    try:
        correct_read(restatement, place, reading, rollover)
    except Refusal as refusal:
        raise Refusal(refusal.message, "end_read") from None
    if restatement.request(last) != before:
        read = restatement.closing_read(last)
        _warn_of_what_follows(restatement.books, read.day, read.reading)


def _warn_of_what_follows(books: Posting, day: date, reading: Decimal) -> None:
    """The account's last billed period has changed, and others may have been worked from it."""
    db, account = books.db, books.account
    if drop_estimates(books, meters.unbilled_reads(db, [account.id]).get(account.id, [])):
        books.notes.append("The unbilled estimate went by the old read. Estimate it again.")
    if day == account.stopped_on:
        there = accounts.at_premises(db, [account.premises_id])[account.premises_id]
        after = next((other for other in there if other.id > account.id), None)
        if after and after.start_read < reading:
            books.notes.append(
                f"Account {after.number} started here at {plain(after.start_read)}, so some of "
                "this gas is billed to both. Credit that account by an adjustment."
            )


def drop_estimates(books: Posting, unbilled: Sequence[Read]) -> bool:
    guessed = [(read.account_id, read.day) for read in unbilled if read.kind == "estimate"]
    meters.delete_reads(books.db, guessed)
    return bool(guessed)
