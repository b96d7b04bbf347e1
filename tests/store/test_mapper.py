from datetime import date, datetime
from decimal import Decimal

import pytest
from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.collection.records import Hold
from cs_desk.store.collection.records import HOLDS
from cs_desk.store.mapper import Mapper
from tests.support.ledger import open_account


class Inner(Struct, frozen=True):
    number: str
    factor: Decimal


class Sample(Struct, frozen=True, kw_only=True):
    day: date
    ended: date | None
    amount: Decimal
    estimate: Decimal | None
    spread: Inner
    packed: Inner
    month: Month
    at: datetime
    late: bool


SAMPLES = Mapper(
    Sample, "s", amount="cents", estimate="estimate_cents", spread=Mapper(Inner, "i"), day="t.on"
)
SAMPLE = Sample(
    day=date(2026, 7, 5),
    ended=None,
    amount=Decimal("-12.30"),
    estimate=Decimal("0.00"),
    spread=Inner("007", Decimal("1E+2")),
    packed=Inner("8", Decimal("1.50")),
    month=Month(2026, 7),
    at=datetime(2026, 7, 5, 9, 30),
    late=True,
)
STORED = ("2026-07-05", None, -1230, 0, "007", "100", '{"number":"8","factor":"1.50"}')


def test_columns_are_named_for_the_fields():
    assert SAMPLES.selected == (
        "t.on, s.ended, s.cents, s.estimate_cents, i.number, i.factor, s.packed, s.month, s.at, "
        "s.late"
    )


def test_each_type_is_written_and_read_back():
    assert SAMPLES.row(SAMPLE) == (*STORED, SAMPLE.month, SAMPLE.at, 1)
    assert SAMPLES.read((*STORED, "2026-07", "2026-07-05 09:30:00", 1, "more")) == SAMPLE


def test_part_of_a_cent_is_never_stored():
    with pytest.raises(ValueError, match="whole number of cents"):
        SAMPLES.row(replace(SAMPLE, amount=Decimal("1.005")))


def test_a_column_for_no_field_is_a_bug():
    with pytest.raises(TypeError, match="Inner has no field amount"):
        Mapper(Inner, amount="cents")


def test_a_table_numbers_updates_and_groups_its_records(books):
    key = open_account(books)
    pledge = Hold(
        id=0,
        account_id=key,
        kind="pledge",
        first=date(2026, 7, 5),
        last=None,
        entry_id=None,
        amount=Decimal("40.05"),
        detail="An agency",
        clerk="ana",
    )
    with books.db.transaction():
        first, second = HOLDS.add(books.db, [pledge, pledge])
        ended = replace(second, ended_on=date(2026, 7, 9), outcome="Paid")
        HOLDS.update(books.db, ended)
    assert first == replace(pledge, id=second.id - 1)
    assert HOLDS.of_accounts(books.db, [key, key + 1]) == {key: [first, ended], key + 1: []}
