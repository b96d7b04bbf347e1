import pytest

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ("4111111111111111", "card"),
        ("paid with 5555-5555-5555-4444 12 27 123", "card"),
        ("amex 3782 822463 10005", "card"),
        ("078-05-1120", "Social Security"),
        ("her SSN is 078051120", "Social Security"),
        ("routing 111000025", "bank"),
        ("111000025 / 000123456789", "bank"),
        ("checking acct 12345678", "bank"),
    ],
)
def test_private_numbers_are_refused(text, what):
    with pytest.raises(Refusal, match=what) as refused:
        clean(text, "note")
    assert refused.value.field == "note"


@pytest.mark.parametrize(
    "text",
    [
        "Call (713) 555-0142 or 713-555-0143",
        "Sugar Land, TX 77479-1234",
        "Check 1041 on 2026-07-05, Visa ending 1111",
        "Lockbox 202607050000123",
        "Meter 12A034567, account 000123456",
        "A&M <b>Supply</b>, Nguyễn",
    ],
)
def test_ordinary_numbers_are_kept_as_typed(text):
    assert clean(text, "note") == text


@pytest.mark.parametrize("text", ["x" * 201, "a\0b", "\ud800", " \n "])
def test_text_that_cannot_be_kept(text):
    with pytest.raises(Refusal):
        clean(text, "note", required="a note")
