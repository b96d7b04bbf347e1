"""A posted bill comes back whole, whatever fields its structs have."""

import json
from datetime import date, timedelta
from decimal import Decimal
from itertools import count

import pytest
from msgspec import NODEFAULT, inspect, to_builtins
from msgspec.structs import replace

from cs_desk.ledger.packing import Packer, PostedBill, unpack


def filled(kind, numbers, default=NODEFAULT):
    """A value of this type, unlike its default and, where the type allows, unlike any other."""
    number = next(numbers)
    match kind:
        case inspect.StructType():
            return kind.cls(**{f.name: filled(f.type, numbers, f.default) for f in kind.fields})
        case inspect.UnionType():
            some = next(each for each in kind.types if not isinstance(each, inspect.NoneType))
            return filled(some, numbers, default)
        case inspect.VarTupleType():
            return filled(kind.item_type, numbers), filled(kind.item_type, numbers)
        case inspect.TupleType():
            return tuple(filled(each, numbers) for each in kind.item_types)
        case inspect.DictType():
            return {filled(kind.key_type, numbers): filled(kind.value_type, numbers)}
        case inspect.LiteralType():
            return next(value for value in kind.values if value != default)
        case inspect.BoolType():
            return default is not True
    return {
        inspect.StrType: f'texto "{number}" ñ',
        inspect.IntType: number,
        inspect.DecimalType: Decimal(f"{number}.50"),
        inspect.DateType: date(2020, 1, 1) + timedelta(number),
    }[type(kind)]


@pytest.fixture
def kept():
    return filled(inspect.type_info(PostedBill), count(100))


def stored(kept):
    packer = Packer()
    form_id, body = packer.pack(kept)
    return packer.forms[form_id], body


def test_every_field_comes_back_to_its_last_zero(kept):
    back = unpack(*stored(kept))
    assert back == kept
    assert to_builtins(back) == to_builtins(kept)


def test_the_meters_that_were_asked_for_and_billed_are_stored_once(kept):
    spans = tuple(use.span for use in kept.bill.meters)
    kept = replace(kept, request=replace(kept.request, meters=spans))
    form, body = stored(kept)
    assert (form + body).count(str(spans[0].start_read)) == 1
    assert unpack(form, body) == kept


def test_neighbors_share_a_form_until_a_rate_is_written_otherwise(kept):
    first, second = kept.bill.lines

    def with_line(**changes):
        return replace(kept, bill=replace(kept.bill, lines=(replace(first, **changes), second)))

    packer = Packer()
    packer.pack(kept)
    packer.pack(with_line(quantity=Decimal(7), amount=Decimal("3.10")))
    packer.pack(replace(kept, addressee=replace(kept.addressee, name="Next door")))
    assert len(packer.forms) == 1
    packer.pack(with_line(rate=first.rate.normalize()))
    assert len(packer.forms) == 2


def test_a_bill_stored_before_a_field_was_added_reads_it_as_its_default(kept):
    form, body = map(json.loads, stored(kept))
    del form["bill"]["warnings"]
    place = form["layout"]["addressee"].index("mailing_address")
    row = next(row for row in body if kept.addressee.name in row)
    del form["layout"]["addressee"][place], row[place]
    assert unpack(json.dumps(form), json.dumps(body)) == replace(
        kept,
        bill=replace(kept.bill, warnings=()),
        addressee=replace(kept.addressee, mailing_address=""),
    )


@pytest.mark.parametrize("name", ["utility", "total", "layout"])
def test_a_form_that_has_lost_a_name_is_reported_as_damaged(kept, name):
    form, body = stored(kept)
    with pytest.raises(ValueError, match="cannot be read back"):
        unpack(form.replace(f'"{name}"', '"lost"'), body)
