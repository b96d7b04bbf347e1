"""Rebilling: a corrected read, or figures and terms as they are now on file."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from msgspec.structs import replace

from cs_desk.accounts.model import Installation, Read
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    NUMBER,
    WHOLE,
    YES_NO,
    Input,
)
from cs_desk.basics.money import plain
from cs_desk.basics.names import fold
from cs_desk.billing.bill import BillRequest, MeterSpan
from cs_desk.desk.actions.account_file import (
    Rollover,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import first_of
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.billing.corrections import (
    PrintedReason,
    already_canceled,
    if_no_bill,
    own_bills,
    standing_bills,
)
from cs_desk.desk.billing.drafting import with_figures
from cs_desk.desk.billing.factors import GivenFactors, read_factors
from cs_desk.desk.billing.statements import stored_bills
from cs_desk.desk.desk import Desk
from cs_desk.desk.meters.misreads import correct_read
from cs_desk.desk.meters.restating import Restatement
from cs_desk.store.ledger import accounts, meters


@account_action(
    key="rebill",
    title="Cancel and rebill",
    confirm="Post the rebill",
    done="Rebilled.",
    undo="rebill",
    example="--bill 12 --reason Misread --end-read 1245",
    intro="Each period is repriced at its own rates, with the figures now on file.",
    words="correct misread",
    role="supervisor",
    why_not=if_no_bill,
    on_line=OnLine("Rebill", "entry", standing_bills),
)
def rebill_account(
    books: AccountBooks,
    bill_ids: Annotated[
        Sequence[int],
        Input(
            "Bill",
            WHOLE,
            flag="bill",
            help="The bill's number. Repeatable.",
            suggest=first_of(standing_bills),
            choices=standing_bills,
            many=True,
        ),
    ],
    reason: PrintedReason,
    end_read: Annotated[Decimal | None, Input("Right closing read", NUMBER)] = None,
    factors: GivenFactors = None,
    current_terms: Annotated[
        bool, Input("Use today's class, area, exemptions and meter", YES_NO)
    ] = False,
    rollover: Rollover = False,
    onward: Annotated[bool, Input("And every later bill", YES_NO)] = False,
) -> None:
    """`end_read` corrects one bill's closing read, and with it the next bill's opening read.

    `factors` take the place of any that were entered for the bill.
    """
    reason = clean(reason, "reason", required="why it is rebilled")
    entered = read_factors(books.desk, factors)
    restatement = Restatement(books)
    places = {stored.id: place for place, stored in enumerate(restatement.bills)}
    for stored in own_bills(books, bill_ids, "bill_ids"):
        if stored.id not in places:
            raise already_canceled(stored.id)
    chosen = sorted({places[key] for key in bill_ids})
    if not chosen:
        raise Refusal("Choose one or more bills.", "bill_ids")
    if onward:
        chosen = list(range(chosen[0], len(places)))
    if end_read is not None and len(chosen) > 1:
        raise Refusal("A closing read belongs to one bill. Choose that bill alone.", "end_read")
    for place in chosen:
        request = with_figures(restatement.bills[place].posted.request, entered)
        if current_terms:
            request = _as_now(books, request, restatement.installed)
        restatement.change(place, request)
    if end_read is not None:
        _move_closing_read(restatement, chosen[0], end_read, rollover)
    if not restatement.post("rebill", reason):
        raise Refusal(
            "Repricing changes nothing. Correct the read, figure, tariff or account first."
        )


def rebill(desk: Desk, bill_ids: Sequence[int], *inputs: Any, **named: Any) -> Outcome:
    """`rebill_account`, for a caller that has only the bills' numbers."""
    owners = {stored.account_id for stored in stored_bills(desk, bill_ids)}
    if len(owners) != 1:
        raise Refusal("Choose one or more bills of one account.")
    return rebill_account(desk, owners.pop(), bill_ids, *inputs, **named)


def _as_now(
    books: AccountBooks, request: BillRequest, installed: Sequence[Installation]
) -> BillRequest:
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


def _warn_of_what_follows(books: AccountBooks, day: date, reading: Decimal) -> None:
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


def drop_estimates(books: AccountBooks, unbilled: Sequence[Read]) -> bool:
    guessed = [(read.account_id, read.day) for read in unbilled if read.kind == "estimate"]
    meters.delete_reads(books.db, guessed)
    return bool(guessed)
