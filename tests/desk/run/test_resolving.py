from datetime import date
from decimal import Decimal

import pytest

from cs_desk.accounts.model import Period
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.meters.reads import NewRead, add_reads
from cs_desk.desk.run import review as reviewing
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.resolving import correct_read, resolve
from cs_desk.desk.run.review import Billing, review_again, review_run
from tests.support.ledger import STARTED, bill_month, open_account
from tests.support.run import (
    BILL,
    JULY,
    READ_ON,
    assert_billed_once,
    read,
    read_account,
    standing_bills,
)


def usual(quantity=45):
    return {"past_use": (Period(date(2026, 5, 6), STARTED, Decimal(quantity)),)}


def held(desk, billing=JULY):
    return review_run(desk, billing).exceptions


def test_doubtful_reads_are_accepted_together_and_other_kinds_are_left(books):
    read_account(books, "1", 1200, **usual())
    read_account(books, "2", 1900, **usual())
    read_account(books, "3", 1245, **usual(900))
    read_account(books, "4", started_on=date(2026, 5, 1))
    open_account(books, "5")
    review = review_run(books, JULY)
    assert [e.kind for e in review.exceptions] == ["zero", "high", "low", "odd-period", "missing"]
    result = resolve(books, JULY, "accept", review.exceptions)
    assert (result.cleared, result.left) == (4, 1)
    assert result.reasons[0].startswith("Account 5:")
    again, whole = review_again(books, review, review.exceptions), review_run(books, JULY)
    assert (again.billed, again.held, review.held) == (4, 1, 5)
    assert (again.total, again.lines, again.exceptions) == (
        whole.total,
        whole.lines,
        whole.exceptions,
    )
    assert post_run(books, JULY).run.billed == 4


def test_a_read_that_changed_since_it_was_listed_is_not_accepted(books):
    key = read_account(books, reading=1900, **usual())
    shown = held(books)
    add_reads(books, [NewRead(key, READ_ON, Decimal(9100))], replace=True)
    assert "changed" in resolve(books, JULY, "accept", shown).reasons[0]
    assert post_run(books, JULY).run is None


def test_missing_and_lower_reads_are_estimated_and_a_rerun_bills_them(books):
    ids = [open_account(books, "1", **usual()), read_account(books, "2", 1100, **usual())]
    unknown, good = open_account(books, "3"), read_account(books, "4")
    post_run(books, JULY)
    result = resolve(books, JULY, "estimate", held(books), "Flooded")
    assert (result.cleared, result.left) == (2, 1)  # one has no history to go by
    assert resolve(books, JULY, "estimate", held(books), quantity=Decimal(45)).cleared == 1
    assert post_run(books, JULY).run.billed == 3
    assert_billed_once(books, [*ids, unknown, good])
    assert [(b.estimated, b.end) for k in ids for b in standing_bills(books, k)] == [
        (True, READ_ON)
    ] * 2


def test_a_read_that_is_not_due_is_not_estimated(books):
    open_account(books, started_on=date(2026, 6, 12))
    result = resolve(books, JULY, "estimate", held(books), quantity=Decimal(45))
    assert "not due yet" in result.reasons[0]


def test_a_figure_for_the_use_never_overrides_an_accounts_history(books):
    ids = open_account(books, "1", **usual()), open_account(books, "2")
    resolve(books, JULY, "estimate", held(books), quantity=Decimal(20))
    post_run(books, JULY)
    assert [standing_bills(books, key)[0].quantity for key in ids] == [45, 20]


def test_a_seventh_month_is_never_estimated(books):
    key = open_account(books, started_on=date(2025, 12, 5))
    for month in range(1, 7):
        bill_month(books, key, date(2026, month, 5), 1200 + 45 * month, "estimate")
    books.clock.set(JULY.issued)
    result = resolve(books, JULY, "estimate", held(books), quantity=Decimal(45))
    assert "7.45(6)(C)" in result.reasons[0]


def test_a_rollover_is_billed_only_once_confirmed(books):
    key = read_account(books, reading=44, start_read=99989, dials=5)
    assert post_run(books, JULY).run is None
    assert resolve(books, JULY, "rollover", held(books)).cleared == 1
    post_run(books, JULY)
    assert [bill.quantity for bill in standing_bills(books, key)] == [55]


def test_a_slip_taken_for_a_rollover_is_held_again_as_high(books):
    read_account(books, reading=4999, start_read=5000)
    resolve(books, JULY, "rollover", held(books))
    assert [each.kind for each in held(books)] == ["high"]


def test_a_true_read_below_an_estimate_corrects_it_and_is_never_a_rollover(books):
    key = open_account(books, start_read=7283)
    bill_month(books, key, READ_ON, 7328, "estimate")
    august = Billing(Month(2026, 8), date(2026, 8, 7))
    books.clock.set(august.issued)
    read(books, key, 7305, date(2026, 8, 5))
    [exception] = post_run(books, august).review.exceptions
    assert exception.kind == "below-estimate"
    assert resolve(books, august, "rollover", [exception]).left == 1
    assert resolve(books, august, "true-up", [exception]).cleared == 1
    post_run(books, august)
    bills = standing_bills(books, key)
    assert (len(bills), sum(bill.quantity for bill in bills)) == (2, 45 - 23)


def test_a_read_is_corrected_in_place_even_to_another_day(books):
    key = read_account(books, reading=1145)
    [exception] = held(books)
    with pytest.raises(Refusal, match="reads of 2026-07"):
        correct_read(books, JULY, exception, date(2026, 6, 30), Decimal(1245))
    correct_read(books, JULY, exception, date(2026, 7, 4), Decimal(1245))
    post_run(books, JULY)
    assert [(b.end.day, b.total) for b in standing_bills(books, key)] == [(4, BILL)]


def test_past_the_limit_exceptions_are_counted_and_not_kept(books, monkeypatch):
    monkeypatch.setattr(reviewing, "MOST_LISTED", 2)
    for number in "123":
        open_account(books, number)
    review = review_run(books, JULY)
    assert (review.held, len(review.exceptions)) == (3, 2)
