"""The public API. Add to these lists as it grows, and never take from them."""

import dataclasses
import inspect
from datetime import date
from decimal import Decimal

import pytest

import cs_desk

EXAMPLE = {
    "utility": "sienergy",
    "area": "Fort Bend County",
    "customer_class": "residential",
    "start": "2023-06-05",
    "end": "2023-07-05",
    "start_read": 1200,
    "end_read": 1245,
    "issued": "2023-07-07",
}
QUOTE_NEEDS = {"area", "customer_class", "start", "end", "start_read", "end_read"}
QUOTE_DEFAULTS = {
    **dict.fromkeys(("utility", "tariff", "issued", "factors", "dials", "meter_change")),
    **dict.fromkeys(("prompt_discount", "db")),
    **dict.fromkeys(("rollover", "estimated", "elderly_delay", "tax_exempt"), False),
    **dict.fromkeys(("state_agency", "prorate", "demo"), False),
    "charges": (),
    "read_unit": "Ccf",
    "multiplier": 1,
    "cycle": "",
}
QUOTE_FIELDS = {
    str: "schedule unit",
    Decimal: "quantity base_total adjustments_total adjustments_per_unit total "
    "total_after_discount",
    date: "issued due_date discount_date",
    bool: "estimated",
    tuple: "lines included warnings",
}
LINE_FIELDS = {str: "key title source working", Decimal: "quantity rate amount"}


def test_the_names():
    names = {"MeterChange", "Quote", "QuoteLine", "Refusal", "__version__", "quote"}
    names |= {"Action", "ActionInput", "Books", "Entry", "Result", "open_books"}
    assert names <= set(cs_desk.__all__)
    assert all(getattr(cs_desk, name) for name in cs_desk.__all__)


@pytest.mark.parametrize(
    ("function", "needs", "defaults"),
    [
        (cs_desk.quote, QUOTE_NEEDS, QUOTE_DEFAULTS),
        (cs_desk.MeterChange, {"on", "old_read", "new_read"}, {}),
        (cs_desk.Quote.as_dict, {"self"}, {}),
        (cs_desk.Quote.explain, {"self"}, {"sources": True}),
        (cs_desk.Quote.pdf, {"self"}, {"name": "", "address": "", "language": "en"}),
        (cs_desk.open_books, set(), {"db": None, "demo": False, "user": "", "password": ""}),
        (cs_desk.Books.actions, {"self", "account"}, {}),
        (cs_desk.Refusal, {"message"}, {"field": ""}),
    ],
)
def test_every_call_that_worked_still_does(function, needs, defaults):
    signature = inspect.signature(function)
    signature.bind(**dict.fromkeys(needs))
    signature.bind(**dict.fromkeys(needs), **defaults)
    assert {name: signature.parameters[name].default for name in defaults} == defaults


def test_a_quotes_fields_and_methods():
    quote = cs_desk.quote(**EXAMPLE, prompt_discount=True)
    assert isinstance(quote, cs_desk.Quote) and isinstance(quote.lines[0], cs_desk.QuoteLine)
    as_dict = quote.as_dict()
    for value, fields, keys in (
        (quote, QUOTE_FIELDS, as_dict),
        (quote.lines[0], LINE_FIELDS, as_dict["lines"][0]),
    ):
        for kind, names in fields.items():
            for name in names.split():
                assert isinstance(getattr(value, name), kind) and name in keys, name
                with pytest.raises(dataclasses.FrozenInstanceError):
                    setattr(value, name, None)
    assert isinstance(quote.explain(), str) and quote.pdf().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("record", "names"),
    [
        (cs_desk.Action, "key title role barred undo inputs"),
        (cs_desk.ActionInput, "key label required choices"),
        (cs_desk.Result, "account balance entries notes repeat"),
        (cs_desk.Entry, "number kind amount"),
    ],
)
def test_an_actions_fields(record, names):
    assert set(names.split()) <= {field.name for field in dataclasses.fields(record)}


def test_a_refusal_names_its_field():
    with pytest.raises(cs_desk.Refusal) as caught:
        cs_desk.quote(**EXAMPLE | {"area": "Nowhere"})
    assert (caught.value.field, caught.value.message) == ("area", str(caught.value))
