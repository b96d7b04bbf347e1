from datetime import date, time
from decimal import Decimal as D

import pytest

from cs_desk.basics import typed
from cs_desk.basics.dates import Month, add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars, rate_text, round_cents
from cs_desk.basics.names import fold


@pytest.mark.parametrize("text", ["7/5/23", "07/05/2023", "2023-07-05", " 7-5-2023 "])
def test_dates_as_clerks_type_them(text):
    assert typed.parse_date(text) == date(2023, 7, 5)


@pytest.mark.parametrize(
    "text", ["", "13/5/23", "2/30/24", "7/5/202", "0001-01-01", "7/5", "٧/٥/٢٣"]
)
def test_doubtful_dates_are_refused(text):
    with pytest.raises(Refusal):
        typed.parse_date(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [("$1,200.50", "1200.50"), (".61", "0.61"), ("-$3", "-3"), ("(0.03)", "-0.03"), ("−1", "-1")],
)
def test_numbers_as_clerks_type_them(text, value):
    assert typed.parse_number(text, signed=True) == D(value)


@pytest.mark.parametrize(
    "text", ["", " ", ".", "NaN", "inf", "1e999", "1_0", "1,2", "0,610", "1.2.3", "-1", "9" * 11]
)
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(Refusal):
        typed.parse_number(text)


def test_an_amount_has_no_fraction_of_a_cent():
    with pytest.raises(Refusal, match="fraction of a cent"):
        typed.parse_amount("1.005")


def test_a_percentage_needs_its_sign():
    assert typed.parse_percent("2.037%") == D("0.02037")
    with pytest.raises(Refusal, match="ambiguous"):
        typed.parse_percent("5")


@pytest.mark.parametrize(
    ("text", "at"), [("5:30 pm", time(17, 30)), ("12am", time(0)), ("08:00", time(8))]
)
def test_times(text, at):
    assert typed.parse_time(text) == at


def test_months():
    assert typed.parse_month("7/2026") == typed.parse_month("2026-07") == Month(2026, 7)
    assert Month(2026, 12).plus(1) == Month(2027, 1)


def test_day_31_skips_no_month():
    series = [add_months(date(2027, 1, 31), n) for n in (1, 2, 3)]
    assert series == [date(2027, 2, 28), date(2027, 3, 31), date(2027, 4, 30)]


def test_halves_round_away_from_zero_and_never_to_minus_zero():
    rounded = [str(round_cents(D(text))) for text in ("175.045", "-175.045", "-0.004")]
    assert rounded == ["175.05", "-175.05", "0.00"]


def test_money_as_printed():
    assert (dollars(D("-1200.5")), rate_text(D("-0.0310"))) == ("-$1,200.50", "-$0.0310")


def test_names_match_whatever_the_accents():
    assert fold("  Đặng NGUYỄN  Peña ") == "dang nguyen pena"
