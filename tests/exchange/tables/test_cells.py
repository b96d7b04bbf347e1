from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.exchange.tables.cells import Cells, Notation, identifier
from cs_desk.exchange.tables.rows import NumberCell

JULY_5 = date(2026, 7, 5)


@pytest.mark.parametrize(
    "text",
    [
        "2026-07-05", "7/5/26", "07/05/2026", "07-05-2026", "2026/7/5", "20260705", "07052026",
        "2026-07-05T08:30:00Z", "2026-07-05 00:00:00.000", "7/5/2026 8:30 PM", "5-Jul-26",
        "Jul 5, 2026", "Sunday, July 5th, 2026", "05JUL2026", "5 de julio de 2026", "46208",
    ],
)  # fmt: skip
def test_dates(text):
    assert Cells().day(text) == JULY_5


@pytest.mark.parametrize(
    ("text", "order"),
    [("05/07/2026", "dmy"), ("5.7.2026", "dmy"), ("260705", "ymd"), ("070526", "mdy")],
)
def test_dates_in_a_stated_order(text, order):
    assert Cells(Notation(date_order=order)).day(text) == JULY_5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("25/07/2026", "start with the day"),
        ("05.07.2026", "May 7 or July 5"),
        ("260705", "could start with"),
        ("40526", "Excel's number"),
        ("2/30/2026", "not on the calendar"),
        ("Jul 2026", "not a date"),
        ("#####", "spreadsheet error"),
    ],
)
def test_doubtful_dates_are_refused(text, cause):
    with pytest.raises(Refusal, match=cause):
        Cells().day(text)


def test_a_day_first_date_casts_doubt_on_the_others():
    cells = Cells()
    assert cells.day("05/07/2026") == date(2026, 5, 7)
    with pytest.raises(Refusal):
        cells.day("25/07/2026")
    assert cells.misread()
    with pytest.raises(Refusal, match='also has "25/07/2026"'):
        cells.day("05/07/2026")
    assert not cells.misread()


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("$1,234.50", "1234.50"), ("$ 1,234.5", "1234.50"), ("1 234.50", "1234.50"),
        ("1,234", "1234"), ("USD 12", "12"), ("(12.50)", "-12.50"), ("$ (12.50)", "-12.50"),
        ("12.50-", "-12.50"), ("12.50 CR", "-12.50"), ("$ -", "0"), ("12.5000", "12.50"),
    ],
)  # fmt: skip
def test_amounts(text, amount):
    assert Cells().amount(text, signed=True) == Decimal(amount)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("12,50", "decimal comma"),
        ("1.234,50", "decimal comma"),
        ("1.250", "thousands or decimals"),
        ("0000012345", "dollars or cents"),
        ("1.2E+03", "scientific notation"),
        ("12.3456", "fraction of a cent"),
        ("NaN", "not an amount"),
    ],
)
def test_doubtful_amounts_are_refused(text, cause):
    with pytest.raises(Refusal, match=cause):
        Cells().amount(text)


def test_amounts_with_a_stated_mark():
    assert Cells(Notation(decimal="comma")).amount("1.234,50") == Decimal("1234.50")
    assert Cells(Notation(decimal="cents")).amount("0000012345") == Decimal("123.45")
    assert Cells(Notation(decimal="comma")).amount(NumberCell("12.5")) == Decimal("12.50")
    with pytest.raises(Refusal):
        Cells(Notation(decimal="comma")).amount("12.50")


def test_a_point_before_three_digits_is_doubtful_in_a_file_with_semicolons():
    assert Cells().number("1.245") == Decimal("1.245")
    with pytest.raises(Refusal, match="thousands or decimals"):
        Cells(semicolons=True).number("1.245")


def test_scientific_notation_is_read_only_with_every_digit_there():
    assert (Cells().number("1.245E+03"), Cells().amount("2.000E+01")) == (1245, 20)
    with pytest.raises(Refusal, match="dropped digits"):
        Cells().number("1.25E+03")


def test_dates_that_could_be_either_way_are_month_first_and_say_so():
    cells = Cells()
    cells.day("7/5/26")
    assert cells.notes() == ["Dates are read month first: 7/5/26 is July 5, 2026."]


def test_identifiers_are_kept_unless_a_spreadsheet_has_spoiled_them():
    assert [identifier(t) for t in ("0010", "12A034567", "12E034")] == [
        "0010",
        "12A034567",
        "12E034",
    ]
    for text in ("1.23457E+11", "1E+17", "#N/A"):
        with pytest.raises(Refusal, match="spreadsheet"):
            identifier(text)
