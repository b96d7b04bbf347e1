from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Period
from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.bills import Unconfirmed, post_bill
from cs_desk.desk.billing.drafting import draft_bills
from cs_desk.desk.meters.estimating import estimate_read
from cs_desk.desk.meters.reads import (
    NewRead,
    ReadConflict,
    add_reads,
    check_read,
    key_read,
    remove_read,
)
from tests.support.ledger import STARTED, bill_month, open_account

JULY = date(2026, 7, 5)
PAST = (
    Period(date(2024, 6, 5), date(2024, 7, 5), D(120)),
    Period(date(2025, 6, 5), date(2025, 7, 5), D(100)),
    Period(date(2026, 5, 6), STARTED, D(10)),
)


@pytest.mark.parametrize(
    ("use", "codes"),
    [(100, []), (280, []), (281, ["high"]), (28, []), (27, ["low"]), (0, ["zero"])],
)
def test_the_high_low_check_goes_by_the_same_weeks_last_year(books, use, codes):
    check = check_read(books, open_account(books, past_use=PAST), JULY, D(1200 + use))
    assert (check.quantity, check.expected.quantity) == (use, 100)
    assert [doubt.code for doubt in check.doubts] == codes


def test_a_high_read_is_kept_only_once_accepted(books):
    account = open_account(books, past_use=PAST)
    with pytest.raises(Unconfirmed, match="900 Ccf is high: about 100"):
        key_read(books, account, JULY, D(2100))
    assert overview(books, account).reads == []
    key_read(books, account, JULY, D(2100), accept=True)
    assert draft_bills(books, [account])[0].doubts == ()


@pytest.mark.parametrize(
    ("day", "reading", "words"),
    [
        (JULY, "10000", "4 dials"),
        (JULY, "-1", "negative"),
        (JULY, "NaN", "not a number"),
        (JULY, "1200.00000000001", "decimals"),
        (STARTED, "1245", "Service started"),
        (date(2026, 7, 8), "1245", "still to come"),
    ],
)
def test_an_impossible_read_is_refused_alone_or_in_a_batch(books, day, reading, words):
    account = open_account(books)
    with pytest.raises(Refusal, match=words):
        key_read(books, account, day, D(reading))
    assert words in add_reads(books, [NewRead(account, day, D(reading))])[0].message


def test_an_import_never_overwrites_a_keyed_read_unasked(books):
    account = open_account(books)
    key_read(books, account, JULY, D(1245))
    opening = NewRead(account, STARTED, D(1200))
    assert add_reads(books, [opening, NewRead(account, JULY, D("1245.0"))]) == ["duplicate"] * 2
    [conflict] = add_reads(books, [NewRead(account, JULY, D(1254))])
    assert isinstance(conflict, ReadConflict) and conflict.on_file.reading == 1245
    assert add_reads(books, [NewRead(account, JULY, D(1254))], replace=True) == ["added"]
    post_bill(books, account)
    same, other = add_reads(books, [NewRead(account, JULY, D(n)) for n in (1254, 1)], replace=True)
    assert same == "duplicate" and "rebill" in other.message
    with pytest.raises(Refusal, match="rebill"):
        remove_read(books, account, JULY)


def test_two_reads_for_one_day_in_a_batch(books):
    account = open_account(books)
    results = add_reads(books, [NewRead(account, JULY, D(n)) for n in (1245, 1245, 1246)])
    assert results[:2] == ["added", "duplicate"] and "Two different" in results[2].message


def test_an_estimate_averages_like_periods_and_marks_its_bill(books):
    account = open_account(books, past_use=PAST, start_read=9950)
    read = estimate_read(books, account, JULY, "Locked gate")
    assert (read.reading, read.rollover) == (60, True)
    bill = post_bill(books, account).statements[0].bill
    assert (bill.quantity, bill.estimated) == (110, True)


def test_with_no_history_nothing_is_guessed(books):
    account = open_account(books)
    with pytest.raises(Refusal, match="no use to go by"):
        estimate_read(books, account, JULY)
    assert estimate_read(books, account, JULY, quantity=D(40)).reading == 1240
    key_read(books, account, JULY, D(1245), replace=True)
    with pytest.raises(Refusal, match="nothing to estimate"):
        estimate_read(books, account, JULY, quantity=D(40))


def test_no_estimate_past_six_months_from_an_actual_read(books):
    account = open_account(books)
    bill_month(books, account, JULY, 1245)
    for months in range(1, 7):
        books.clock.set(day := add_months(JULY, months))
        estimate_read(books, account, day)
        post_bill(books, account)
    books.clock.set(day := add_months(JULY, 7))
    with pytest.raises(Refusal, match="every six months"):
        estimate_read(books, account, day)
    with pytest.raises(Refusal, match="every six months"):
        key_read(books, account, day, D(1560), "estimate")
    add_reads(books, [NewRead(account, day, D(1560), "estimate")])
    assert draft_bills(books, [account])[0].code == "estimates"
    add_reads(books, [NewRead(account, day, D(1561), "customer")], replace=True)
    assert draft_bills(books, [account])[0].doubts[1].code == "self-reads"
