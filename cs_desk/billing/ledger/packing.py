"""The stored form of a posted bill.

Most of a bill is wording and rates that thousands of others share. That part is a form, kept
once under a digest of its text, and each bill keeps only its own figures.
"""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b

from msgspec import Struct, json

from cs_desk.basics.language import Language
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import (
    Bill,
    BillRequest,
    ChargeRequest,
    Line,
    Measure,
    MeterSpan,
    MeterUse,
    Section,
)
from cs_desk.tariffs.model import Unit


class Kept(Struct, frozen=True, gc=False):
    """All that a posted bill keeps."""

    request: BillRequest
    bill: Bill
    letterhead: Letterhead
    addressee: Addressee
    summary: dict[str, Decimal]  # the account summary's amounts by name, without the zeros
    notices: tuple[str, ...] = ()
    corrected: bool = False
    final: bool = False
    yearly: tuple[str, ...] = ()  # the keys of its once-a-year fees


_Wording = tuple[str, str, str, Section, Measure, Decimal, str, str, int, int]
_Span = tuple[date, date, Decimal, Decimal, str, Unit, Decimal, int | None, bool, Decimal, Decimal]


class _Form(Struct, array_like=True):
    names: tuple[str, str, str, bool, str, str, str, str, str, str]
    lines: list[_Wording]
    per_unit: Decimal
    warnings: tuple[str, ...]
    letterhead: Letterhead
    notices: tuple[str, ...]
    terms: tuple[str, bool, bool, bool, bool, int, bool, bool]
    corrected: bool
    final: bool
    yearly: tuple[str, ...]


class _Body(Struct, array_like=True):
    spans: list[_Span]
    lines: list[tuple[Decimal, Decimal]]
    dates: tuple[date, date, date, date | None]
    totals: tuple[Decimal, Decimal, Decimal, Decimal, Decimal, Decimal, Decimal | None]
    addressee: tuple[str, str, str, str, Language]
    summary: dict[str, Decimal]
    asked: tuple[tuple[ChargeRequest, ...], dict[str, Decimal], Decimal | None, date | None]


_encode = json.Encoder().encode
_body = json.Decoder(_Body).decode


class Packer:
    """Packs many bills, gathering the forms that they need in `forms`."""

    def __init__(self) -> None:
        self.forms: dict[int, str] = {}
        self._ids: dict[bytes, int] = {}

    def pack(self, kept: Kept) -> tuple[int, str]:
        """The id of the bill's form, and the bill's own text."""
        b, r, to = kept.bill, kept.request, kept.addressee
        # Plain tuples in the order of _Form and _Body: a run builds these for every account.
        form = _encode((
            (b.utility, b.company, b.area, b.incorporated, b.customer_class, b.schedule,
             b.schedule_title, b.schedule_title_es, b.source, b.unit),
            [(n.key, n.title, n.title_es, n.section, n.measure, n.rate, n.source, n.note, n.days,
              n.of_days) for n in b.lines],
            b.adjustments_per_unit, b.warnings, kept.letterhead, kept.notices,
            (r.cycle, r.estimated, r.prompt_discount, r.elderly_delay, r.tax_exempt, r.due_days,
             r.state_agency, r.prorate),
            kept.corrected, kept.final, kept.yearly,
        ))  # fmt: skip
        body = _encode((
            [((s := m.span).start, s.end, s.start_read, s.end_read, s.meter, s.read_unit,
              s.multiplier, s.dials, s.rollover, m.registered, m.quantity) for m in b.meters],
            [(n.quantity, n.amount) for n in b.lines],
            (b.issued, b.version_date, b.due_date, b.discount_date),
            (b.quantity, b.base_total, b.adjustments_total, b.services_total, b.taxes_total,
             b.total, b.total_after_discount),
            (to.name, to.service_address, to.mailing_address, to.account, to.language),
            kept.summary,
            (r.charges, r.factors, r.true_quantity, r.version_date),
        ))  # fmt: skip
        if (form_id := self._ids.get(form)) is None:
            digest = int.from_bytes(blake2b(form, digest_size=8).digest())
            form_id = self._ids[form] = digest >> 1
            self.forms[form_id] = form.decode()
        return form_id, body.decode()


@lru_cache(maxsize=1024)
def _form(text: str) -> _Form:
    return json.decode(text, type=_Form)


def unpack(form_text: str, body_text: str) -> Kept:
    form, body = _form(form_text), _body(body_text)
    meters = tuple(MeterUse(MeterSpan(*span[:9]), span[9], span[10]) for span in body.spans)
    lines = tuple(
        Line(*words[:5], quantity, words[5], amount, *words[6:])
        for words, (quantity, amount) in zip(form.lines, body.lines, strict=True)
    )
    issued, version_date, due, discount_date = body.dates
    quantity, base, adjustments, services, taxes, total, discounted = body.totals
    cycle, estimated, discount, delay, exempt, due_days, agency, prorate = form.terms
    charges, factors, true_quantity, kept_version = body.asked
    bill = Bill(
        *form.names, meters, meters[0].span.start, meters[-1].span.end, issued, version_date,
        quantity, lines, base, adjustments, form.per_unit, services, taxes, total, due,
        discount_date, discounted, estimated, delay, form.warnings,
    )  # fmt: skip
    request = BillRequest(
        area=bill.area,
        customer_class=bill.customer_class,
        meters=tuple(use.span for use in meters),
        issued=issued,
        version_date=kept_version,
        charges=charges,
        factors=factors,
        cycle=cycle,
        estimated=estimated,
        prompt_discount=discount,
        elderly_delay=delay,
        tax_exempt=exempt,
        state_agency=agency,
        due_days=due_days,
        prorate=prorate,
        true_quantity=true_quantity,
    )
    to = Addressee(*body.addressee)
    marks = form.corrected, form.final, form.yearly
    return Kept(request, bill, form.letterhead, to, body.summary, form.notices, *marks)
