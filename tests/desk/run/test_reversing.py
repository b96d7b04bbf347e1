from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.charges import add_charge
from cs_desk.desk.ledger.money import pay, refund
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.rates.figures import set_figure
from cs_desk.desk.reports.catalog import make_report
from cs_desk.desk.reports.scope import Scope
from cs_desk.desk.run import reversing, review
from cs_desk.desk.run.posting import past_runs, post_run
from cs_desk.desk.run.reversing import reverse_run
from cs_desk.desk.todo import yearly
from cs_desk.tariffs.figures import Figure
from tests.support.debtors import serve
from tests.support.ledger import open_account
from tests.support.run import (
    BILL,
    JULY,
    Stop,
    assert_billed_once,
    last_statement,
    later_run,
    read,
    read_account,
    standing_bills,
    stop_at,
    town,
)


def test_a_reversed_run_keeps_payments_and_is_billed_again_in_full(books):
    set_figure(books, "", Figure("pipeline-fee", Decimal("0.85"), date(2026, 7, 1)))
    paid, charged = town(books, 2)
    add_charge(books, charged, [ChargeRequest("connect")])
    run = post_run(books, JULY).run
    first = last_statement(books, charged)
    pay(books, paid, Decimal(20))
    assert reverse_run(books, run.id, "Wrong gas cost").canceled == 2
    assert [overview(books, key).balance for key in (paid, charged)] == [-20, 0]
    assert [notice.key for notice in yearly.notices_owed(books)] == ["information"]
    with pytest.raises(Refusal, match="reversed already"):
        reverse_run(books, run.id, "Again")
    assert post_run(books, JULY).run.total == run.total
    second = last_statement(books, charged)
    assert (second.bill, second.notices) == (first.bill, first.notices)
    assert second.total_due == first.total_due
    assert check_books(books) == []


def earned_refund(desk):
    """Twelve bills paid on time, a deposit of 75.00 since 2025-09-05, and a thirteenth read."""
    started = date(2025, 9, 5)
    desk.clock.set(started)
    deposit = {"deposit": Decimal(75), "deposit_paid_on": started}
    key = open_account(desk, started_on=started, **deposit)
    serve(desk, key, started, 12)
    desk.clock.set(date(2026, 10, 7))
    read(desk, key, 1200 + 45 * 13, date(2026, 10, 5))
    return key, review.billing_for(desk, JULY.month.plus(3))


def test_a_deposit_refund_goes_back_with_its_run(books):
    key, october = earned_refund(books)
    register = list(make_report(books, "deposits", Scope()).tables[0].rows)
    run = post_run(books, october).run
    first = last_statement(books, key)
    # 397 days at 3% on 75.00 is 2.45.
    assert (overview(books, key).deposit, first.total_due) == (0, BILL - Decimal("77.45"))
    assert reverse_run(books, run.id, "Too early").credits == 1
    assert (overview(books, key).deposit, overview(books, key).balance) == (75, 0)
    assert list(make_report(books, "deposits", Scope()).tables[0].rows) == register
    assert check_books(books) == []
    post_run(books, october)
    second = last_statement(books, key)
    assert (second.total_due, second.notices) == (first.total_due, first.notices)
    assert check_books(books) == []


def test_a_refund_that_was_paid_out_stands(books):
    key, october = earned_refund(books)
    run = post_run(books, october).run
    refund(books, key)
    result = reverse_run(books, run.id, "Wrong gas cost")
    assert (result.credits, result.credits_left, overview(books, key).deposit) == (0, 1, 0)
    assert check_books(books) == []


def test_a_later_bill_stops_the_whole_reversal_unless_it_is_to_be_left(books):
    followed, other = read_account(books, "1"), read_account(books, "2")
    run = post_run(books, JULY).run
    later_run(books, 8, [followed])
    with pytest.raises(Refusal, match=r"on account 1\."):
        reverse_run(books, run.id, "Wrong")
    assert_billed_once(books, [other])
    result = reverse_run(books, run.id, "Wrong", leave=True)
    assert (result.canceled, result.left) == (1, 1)
    assert [len(standing_bills(books, key)) for key in (followed, other)] == [2, 0]


def test_an_unfinished_run_is_reversed_and_a_stopped_reversal_resumes(books, monkeypatch):
    monkeypatch.setattr(review, "CHUNK", 2)
    monkeypatch.setattr(reversing, "CHUNK", 2)
    ids = town(books, 6)
    with pytest.raises(Stop):
        post_run(books, JULY, stop_at(4, "Posting"))
    [run] = past_runs(books)
    with pytest.raises(Stop):
        reverse_run(books, run.id, "Wrong", progress=stop_at(2, "Reversing"))
    with pytest.raises(Refusal, match="partly reversed"):
        post_run(books, JULY)
    assert reverse_run(books, run.id, "Wrong").canceled == 2
    assert post_run(books, JULY).run.billed == 6
    assert_billed_once(books, ids)
