"""Quoting one bill with no account. Nothing is stored. This is the public Python API."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from decimal import Decimal, localcontext
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, blame, quoted
from cs_desk.basics.language import LANGUAGES, Language
from cs_desk.basics.money import EXACT, plain
from cs_desk.basics.names import pick
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.basics.typed import check_number, parse_date, parse_number
from cs_desk.billing.bill import Bill, BillRequest, Line, MeterSpan
from cs_desk.billing.explain import arithmetic, explanation
from cs_desk.billing.meter import parse_unit
from cs_desk.billing.pricing import Pricer, default_issue_date
from cs_desk.billing.service_charges import parse_charge
from cs_desk.desk.desk import Desk
from cs_desk.desk.opening import open_desk_if_made
from cs_desk.desk.settings import Settings
from cs_desk.tariffs.figures import FigureBook, filed_figures, find_kind
from cs_desk.tariffs.reader import read_tariff

Number = Decimal | int | str
DateOrText = date | str


@dataclass(frozen=True, kw_only=True)
class MeterChange:
    """A meter swapped inside the period. The quote's `end_read` is then the new meter's."""

    on: DateOrText
    old_read: Number
    new_read: Number


@dataclass(frozen=True, kw_only=True)
class QuoteLine:
    """`amount` is `quantity` x `rate` to the cent; a prorated line's `working` adds its days."""

    key: str
    title: str
    quantity: Decimal
    rate: Decimal
    amount: Decimal
    source: str
    working: str


@dataclass(frozen=True, kw_only=True)
class Quote:
    """A priced bill. `lines` add up to `total`; `included` are parts of those lines."""

    schedule: str
    quantity: Decimal
    unit: str
    lines: tuple[QuoteLine, ...]
    included: tuple[QuoteLine, ...]
    base_total: Decimal
    adjustments_total: Decimal
    adjustments_per_unit: Decimal
    total: Decimal
    issued: date
    due_date: date
    discount_date: date | None
    total_after_discount: Decimal | None
    estimated: bool
    warnings: tuple[str, ...]
    _bill: Bill = field(repr=False)
    _letterhead: Letterhead = field(repr=False)

    def as_dict(self) -> dict[str, Any]:
        """The fields of `cs-desk quote --json`: money and rates as text, dates as ISO."""
        public = {name: value for name, value in vars(self).items() if name[0] != "_"}
        fields: dict[str, Any] = _as_text(public)
        return fields

    def explain(self, *, sources: bool = True) -> str:
        """Every step with its arithmetic, as text for people. Its layout may change."""
        return explanation(self._bill, sources)

    def pdf(self, *, name: str = "", address: str = "", language: Language = "en") -> bytes:
        """The printed bill. It says that it is a preview until the utility's details are set."""
        from cs_desk.documents.bill import bill_pdf
        from cs_desk.documents.statement import Statement

        code = pick("language", language, LANGUAGES, "language")
        addressee = Addressee(name, address, language="es" if code == "es" else "en")
        with localcontext(EXACT):
            return bill_pdf(Statement(self._bill, self._letterhead, addressee))


def quote(
    *,
    area: str,
    customer_class: str,
    start: DateOrText,
    end: DateOrText,
    start_read: Number,
    end_read: Number,
    utility: str | None = None,
    tariff: str | PathLike[str] | None = None,
    issued: DateOrText | None = None,
    factors: Mapping[str, Number] | None = None,
    charges: Iterable[str] = (),
    read_unit: str = "Ccf",
    multiplier: Number = 1,
    dials: int | None = None,
    rollover: bool = False,
    meter_change: MeterChange | None = None,
    estimated: bool = False,
    prompt_discount: bool | None = None,
    elderly_delay: bool = False,
    tax_exempt: bool = False,
    state_agency: bool = False,
    prorate: bool = False,
    cycle: str = "",
    db: str | PathLike[str] | None = None,
    demo: bool = False,
) -> Quote:
    """Price one bill. The arguments are the flags of `cs-desk quote`.

    Figures and settings on file in `db` are used if that database exists; none is made.
    Raises `Refusal` for bad input or a missing figure.
    """
    location = None if db is None else fspath(db)
    with localcontext(EXACT), open_desk_if_made(location, demo=demo) as desk:
        pricer, settings = _rates(desk, utility, tariff)
        span = MeterSpan(
            _day(start, "start"),
            _day(end, "end"),
            _number(start_read, "start_read"),
            _number(end_read, "end_read"),
            read_unit=parse_unit(read_unit),
            multiplier=_number(multiplier, "multiplier"),
            dials=dials,
            rollover=rollover,
        )
        day = default_issue_date(span.end, desk.today()) if issued is None else issued
        request = BillRequest(
            area=area,
            customer_class=customer_class,
            meters=_changed(span, meter_change) if meter_change else (span,),
            issued=_day(day, "issued"),
            charges=tuple(map(parse_charge, [charges] if isinstance(charges, str) else charges)),
            factors=_factors(pricer, factors or {}),
            cycle=cycle,
            estimated=estimated,
            prompt_discount=settings.prompt_discount
            if prompt_discount is None
            else prompt_discount,
            elderly_delay=elderly_delay,
            tax_exempt=tax_exempt,
            state_agency=state_agency,
            due_days=settings.due_days,
            prorate=prorate,
        )
        return _quote(pricer.price(request), settings.letterhead)


def _rates(
    desk: Desk, utility: str | None, tariff_file: str | PathLike[str] | None
) -> tuple[Pricer, Settings]:
    settings = desk.settings()
    if tariff_file is not None:
        if utility:
            raise Refusal("Give a utility or a tariff file, not both.", "utility")
        tariff = read_tariff(Path(tariff_file))
        pricer = Pricer(tariff, FigureBook(filed_figures(tariff)))
    elif name := utility or settings.utility:
        pricer = desk.pricer(pick("utility", name, desk.utilities(), "utility"))
    else:
        known = ", ".join(desk.utilities())
        raise Refusal(
            f"No utility is named. Name one of {known}, or give a tariff file.", "utility"
        )
    # One utility's address and options never go on another's bill.
    return pricer, settings if settings.utility == pricer.tariff.utility else Settings()


def _day(value: DateOrText, name: str) -> date:
    with blame(name):
        if isinstance(value, datetime):
            return value.date()
        return value if isinstance(value, date) else parse_date(str(value))


def _text(value: Number, name: str) -> str:
    with blame(name):
        if isinstance(value, Decimal | int):
            return f"{check_number(Decimal(value), signed=True):f}"
        if not isinstance(value, str):
            raise Refusal(f"{quoted(value)} is not exact. Pass {name} as text or a Decimal.")
        return value


def _number(value: Number, name: str) -> Decimal:
    with blame(name):
        return parse_number(_text(value, name))


def _factors(pricer: Pricer, given: Mapping[str, Number]) -> dict[str, Decimal]:
    factors = {}
    for key, value in given.items():
        kind = find_kind(pricer.tariff, key)
        try:
            factors[kind.key] = kind.parse(_text(value, kind.key))
        except Refusal as refusal:
            raise Refusal(f"{kind.key}: {refusal.message}", kind.key) from None
    return factors


def _changed(span: MeterSpan, change: MeterChange) -> tuple[MeterSpan, MeterSpan]:
    on = _day(change.on, "change_date")
    if not span.start <= on <= span.end:
        raise Refusal(f"The meter change on {on} is outside the period. Check it.", "change_date")
    return (
        replace(span, end=on, end_read=_number(change.old_read, "old_read")),
        replace(span, start=on, start_read=_number(change.new_read, "new_read")),
    )


def _quote(bill: Bill, letterhead: Letterhead) -> Quote:
    def public(line: Line) -> QuoteLine:
        return QuoteLine(
            key=line.key,
            title=line.title,
            quantity=line.quantity if line.measure == "percent" else Decimal(plain(line.quantity)),
            rate=line.rate,
            amount=line.amount,
            source=line.source,
            working=arithmetic(line, bill.unit),
        )

    return Quote(
        schedule=bill.schedule,
        quantity=Decimal(plain(bill.quantity)),
        unit=bill.unit,
        lines=tuple(public(line) for line in bill.lines if line.section != "included"),
        included=tuple(public(line) for line in bill.lines if line.section == "included"),
        base_total=bill.base_total,
        adjustments_total=bill.adjustments_total,
        adjustments_per_unit=bill.adjustments_per_unit,
        total=bill.total,
        issued=bill.issued,
        due_date=bill.due_date,
        discount_date=bill.discount_date,
        total_after_discount=bill.total_after_discount,
        estimated=bill.estimated,
        warnings=bill.warnings,
        _bill=bill,
        _letterhead=letterhead,
    )


def _as_text(value: Any) -> Any:
    match value:
        case QuoteLine():
            return _as_text(asdict(value))
        case dict():
            return {name: _as_text(item) for name, item in value.items()}
        case tuple():
            return [_as_text(item) for item in value]
        case Decimal():
            return f"{value:f}"
        case date():
            return value.isoformat()
    return value
