"""Reads the bills that format 1 stored, which are never rewritten.

The structs here are that format's arrays, field for field. Never change them. Today's structs
are filled by name, so those may gain fields and change their order.
"""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from msgspec import Struct, convert, json
from msgspec.structs import asdict

from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import Bill, BillRequest, ChargeRequest, Line, MeterSpan, MeterUse
from cs_desk.ledger.posted_bill import PostedBill
from cs_desk.ledger.summary import Summary


class _Array(Struct, array_like=True, gc=False):
    pass


class _Names(_Array):
    utility: str
    company: str
    area: str
    incorporated: bool
    customer_class: str
    schedule: str
    schedule_title: str
    schedule_title_es: str
    source: str
    unit: str


class _Wording(_Array):
    key: str
    title: str
    title_es: str
    section: str
    measure: str
    rate: Decimal
    source: str
    note: str
    days: int
    of_days: int


class _Terms(_Array):
    cycle: str
    estimated: bool
    prompt_discount: bool
    elderly_delay: bool
    tax_exempt: bool
    due_days: int
    state_agency: bool
    prorate: bool


class _Format1Form(_Array):
    names: _Names
    lines: list[_Wording]
    per_unit: Decimal
    warnings: tuple[str, ...]
    letterhead: Letterhead  # stored by name
    notices: tuple[str, ...]
    terms: _Terms
    corrected: bool
    final: bool
    yearly: tuple[str, ...]


class _Meter(_Array):
    start: date
    end: date
    start_read: Decimal
    end_read: Decimal
    meter: str
    read_unit: str
    multiplier: Decimal
    dials: int | None
    rollover: bool
    registered: Decimal
    quantity: Decimal


class _Dates(_Array):
    issued: date
    version_date: date
    due_date: date
    discount_date: date | None


class _Totals(_Array):
    quantity: Decimal
    base_total: Decimal
    adjustments_total: Decimal
    services_total: Decimal
    taxes_total: Decimal
    total: Decimal
    total_after_discount: Decimal | None


class _Addressee(_Array):
    name: str
    service_address: str
    mailing_address: str
    account: str
    language: str


class _Asked(_Array):
    charges: tuple[ChargeRequest, ...]  # stored by name
    factors: dict[str, Decimal]
    true_quantity: Decimal | None
    version_date: date | None


class _Body(_Array):
    meters: list[_Meter]
    lines: list[tuple[Decimal, Decimal]]  # quantity and amount
    dates: _Dates
    totals: _Totals
    addressee: _Addressee
    summary: dict[str, Decimal]
    asked: _Asked


_read_body = json.Decoder(_Body).decode


def is_form(text: str) -> bool:
    """Later forms are objects."""
    return text.startswith("[")


@lru_cache(maxsize=1024)
def _read_form(text: str) -> tuple[_Format1Form, list[dict[str, Any]]]:
    form = json.decode(text, type=_Format1Form)
    return form, [asdict(wording) for wording in form.lines]


def _meter_use(stored: _Meter) -> MeterUse:
    span = asdict(stored)
    registered, quantity = span.pop("registered"), span.pop("quantity")
    return MeterUse(span=MeterSpan(**span), registered=registered, quantity=quantity)


def unpack(form_text: str, body_text: str) -> PostedBill:
    (form, wordings), body = _read_form(form_text), _read_body(body_text)
    meters = tuple(map(_meter_use, body.meters))
    bill = Bill(
        **asdict(form.names),
        **asdict(body.dates),
        **asdict(body.totals),
        meters=meters,
        start=meters[0].span.start,
        end=meters[-1].span.end,
        lines=tuple(
            Line(**wording, quantity=quantity, amount=amount)
            for wording, (quantity, amount) in zip(wordings, body.lines, strict=True)
        ),
        adjustments_per_unit=form.per_unit,
        estimated=form.terms.estimated,
        elderly_delay=form.terms.elderly_delay,
        warnings=form.warnings,
    )
    request = BillRequest(
        **asdict(form.terms),
        **asdict(body.asked),
        area=bill.area,
        customer_class=bill.customer_class,
        meters=tuple(use.span for use in meters),
        issued=bill.issued,
    )
    return PostedBill(
        request=request,
        bill=bill,
        letterhead=form.letterhead,
        addressee=Addressee(**asdict(body.addressee)),
        summary=convert(body.summary, Summary),
        notices=form.notices,
        corrected=form.corrected,
        final=form.final,
        yearly=form.yearly,
        format=1,
    )
