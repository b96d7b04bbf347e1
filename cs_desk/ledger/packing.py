"""The stored form of a posted bill.

Most of a bill is wording and rates that thousands of others share. That part is a form, kept
once under a digest of its text, and each bill keeps only its own figures, as a body.

The fields come from the structs. One that is not named below as shared goes in the body. A form
names the fields of its bodies, so a field added later comes back from an older bill as its default.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from hashlib import blake2b
from operator import attrgetter
from types import GenericAlias
from typing import Any, Generic, TypeVar

from msgspec import DecodeError, Struct, convert, json
from msgspec.structs import fields

from cs_desk.basics.parties import Addressee
from cs_desk.billing.bill import Bill, BillRequest, Line, MeterSpan, MeterUse
from cs_desk.ledger import packing_format_1
from cs_desk.ledger.posted_bill import PostedBill

__all__ = ["Packer", "PostedBill", "unpack"]

_S = TypeVar("_S", bound=Struct)
_Values = dict[str, Any]


def _getter(names: Sequence[str]) -> Callable[[Any], tuple[Any, ...]]:
    if len(names) > 1:
        return attrgetter(*names)
    return lambda value: tuple([getattr(value, name) for name in names])


class _Split(Generic[_S]):
    """One struct's fields, between form and body. Those `apart` have a split of their own."""

    def __init__(self, kind: type[_S], shared: str = "", apart: str = "") -> None:
        self.types = {field.name: field.type for field in fields(kind)}
        self.shared_names = shared.split()
        elsewhere = {*self.shared_names, *apart.split()}
        self.own_names = [name for name in self.types if name not in elsewhere]
        self.shared, self.own = _getter(self.shared_names), _getter(self.own_names)

    def by_name(self, value: _S) -> _Values:
        return dict(zip(self.shared_names, self.shared(value), strict=True))

    def typed(self, stored: _Values) -> _Values:
        return {name: convert(value, self.types[name]) for name, value in stored.items()}

    def row_type(self, names: Sequence[str]) -> Any:
        return GenericAlias(tuple, tuple(self.types[name] for name in names))


_POSTED = _Split(
    PostedBill,
    shared="letterhead notices corrected final yearly format",
    apart="request bill addressee",
)
_REQUEST = _Split(
    BillRequest,
    shared="area customer_class cycle estimated prompt_discount elderly_delay tax_exempt "
    "state_agency due_days prorate",
    apart="meters",
)
_BILL = _Split(
    Bill,
    shared="utility company area incorporated customer_class schedule schedule_title "
    "schedule_title_es source unit adjustments_per_unit estimated elderly_delay warnings",
    apart="meters lines",
)
_LINE = _Split(Line, shared="key title title_es section measure rate source note days of_days")
_ADDRESSEE = _Split(Addressee)
_USE = _Split(MeterUse, apart="span")
_SPAN = _Split(MeterSpan)


class _Layout(Struct, frozen=True):
    """The fields in each row of a body, in the order stored."""

    kept: tuple[str, ...]
    request: tuple[str, ...]
    bill: tuple[str, ...]
    addressee: tuple[str, ...]
    line: tuple[str, ...]
    use: tuple[str, ...]
    span: tuple[str, ...]


class _Form(Struct, frozen=True):
    layout: _Layout
    kept: _Values
    request: _Values
    bill: _Values
    lines: list[_Values]


_LAYOUT = _Layout(
    kept=tuple(_POSTED.own_names),
    request=tuple(_REQUEST.own_names),
    bill=tuple(_BILL.own_names),
    addressee=tuple(_ADDRESSEE.own_names),
    line=tuple(_LINE.own_names),
    use=tuple(_USE.own_names),
    span=tuple(_SPAN.own_names),
)
_encode = json.Encoder().encode


class Packer:
    """Packs many bills, gathering the forms that they need in `forms`."""

    def __init__(self) -> None:
        self.forms: dict[int, str] = {}
        self._ids: dict[bytes, int] = {}

    def pack(self, posted: PostedBill) -> tuple[int, str]:
        """The id of the bill's form, and the bill's own text."""
        bill, request = posted.bill, posted.request
        # As text, because 1.5 and 1.50 are equal and do not print alike.
        shared = _encode((
            _POSTED.shared(posted),
            _REQUEST.shared(request),
            _BILL.shared(bill),
            list(map(_LINE.shared, bill.lines)),
        ))  # fmt: skip
        if (form_id := self._ids.get(shared)) is None:
            form_id = self._ids[shared] = self._add_form(posted)
        spans = tuple([use.span for use in bill.meters])
        body = _encode((
            _POSTED.own(posted),
            _REQUEST.own(request),
            _BILL.own(bill),
            _ADDRESSEE.own(posted.addressee),
            list(map(_LINE.own, bill.lines)),
            list(map(_USE.own, bill.meters)),
            list(map(_SPAN.own, spans)),
            None if request.meters == spans else request.meters,
        ))  # fmt: skip
        return form_id, body.decode()

    def _add_form(self, posted: PostedBill) -> int:
        form = _Form(
            layout=_LAYOUT,
            kept=_POSTED.by_name(posted),
            request=_REQUEST.by_name(posted.request),
            bill=_BILL.by_name(posted.bill),
            lines=[_LINE.by_name(line) for line in posted.bill.lines],
        )
        text = _encode(form)
        form_id = int.from_bytes(blake2b(text, digest_size=8).digest()) >> 1
        self.forms[form_id] = text.decode()
        return form_id


@cache
def _body_decoder(layout: _Layout) -> json.Decoder[Any]:
    rows = (
        _POSTED.row_type(layout.kept),
        _REQUEST.row_type(layout.request),
        _BILL.row_type(layout.bill),
        _ADDRESSEE.row_type(layout.addressee),
        GenericAlias(list, _LINE.row_type(layout.line)),
        GenericAlias(list, _USE.row_type(layout.use)),
        GenericAlias(list, _SPAN.row_type(layout.span)),
        tuple[MeterSpan, ...] | None,
    )
    return json.Decoder(GenericAlias(tuple, rows))


@lru_cache(maxsize=1024)
def _read_form(text: str) -> tuple[_Form, json.Decoder[Any]]:
    stored = json.decode(text, type=_Form)
    form = _Form(
        layout=stored.layout,
        kept=_POSTED.typed(stored.kept),
        request=_REQUEST.typed(stored.request),
        bill=_BILL.typed(stored.bill),
        lines=[_LINE.typed(line) for line in stored.lines],
    )
    return form, _body_decoder(form.layout)


def _build(kind: type[_S], known: _Values, names: Sequence[str], row: Sequence[Any]) -> _S:
    values = known.copy()
    values.update(zip(names, row))  # noqa: B905  (the decoder has checked the row's length)
    return kind(**values)


def unpack(form_text: str, body_text: str) -> PostedBill:
    """Raises ValueError for text that is damaged."""
    read = packing_format_1.unpack if packing_format_1.is_form(form_text) else _unpack
    try:
        return read(form_text, body_text)
    except (DecodeError, LookupError, TypeError) as error:
        raise ValueError(f"A stored bill cannot be read back: {error}") from error


def _unpack(form_text: str, body_text: str) -> PostedBill:
    form, decoder = _read_form(form_text)
    names = form.layout
    posted, request, bill, addressee, line_rows, use_rows, span_rows, asked = decoder.decode(
        body_text
    )
    spans = tuple([_build(MeterSpan, {}, names.span, row) for row in span_rows])
    meters = [
        _build(MeterUse, {"span": span}, names.use, row)
        for span, row in zip(spans, use_rows, strict=True)
    ]
    lines = [
        _build(Line, shared, names.line, row)
        for shared, row in zip(form.lines, line_rows, strict=True)
    ]
    of_bill = form.bill | {"meters": tuple(meters), "lines": tuple(lines)}
    of_request = form.request | {"meters": spans if asked is None else asked}
    parts = {
        "request": _build(BillRequest, of_request, names.request, request),
        "bill": _build(Bill, of_bill, names.bill, bill),
        "addressee": _build(Addressee, {}, names.addressee, addressee),
    }
    return _build(PostedBill, form.kept | parts, names.kept, posted)
