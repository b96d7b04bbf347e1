from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Meter, Terms
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts.editing import change_meter
from cs_desk.desk.billing.bills import preview_bill
from cs_desk.desk.billing.charges import add_charge
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.rates.figures import set_figure
from cs_desk.desk.run import credits, review
from cs_desk.desk.run.figures import enter_figures, figure_doubts
from cs_desk.desk.run.posting import past_runs, post_run
from cs_desk.desk.run.review import billing_for, review_run
from cs_desk.desk.run.totals import totals_table
from cs_desk.desk.todo import yearly
from cs_desk.documents.notices import yearly_notices
from cs_desk.tariffs.figures import Figure
from tests.support.desks import set_up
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


def test_a_preview_changes_nothing_and_posting_three_times_makes_one_bill(books):
    ids = town(books, 3)
    preview = review_run(books, JULY)
    assert (preview.billed, preview.held, preview.total) == (3, 0, 3 * BILL)
    assert past_runs(books) == standing_bills(books, ids[0]) == []
    assert [post_run(books, JULY).review.billed for _ in range(3)] == [3, 0, 0]
    assert [(run.state, run.total) for run in past_runs(books)] == [("posted", 3 * BILL)]
    assert_billed_once(books, ids)


def test_a_bad_read_holds_only_its_own_account_and_a_blank_is_never_zero(books):
    read_account(books, "1", 4999, start_read=5000)
    open_account(books, "2", start_read=4520)
    good = read_account(books, "3")
    result = post_run(books, JULY)
    assert (result.run.billed, result.run.held) == (1, 2)
    held = result.review.exceptions
    assert [(each.number, each.kind) for each in held] == [("1", "lower"), ("2", "missing")]
    assert "Missing read" in held[1].message
    assert_billed_once(books, [good])


def test_a_runs_bill_equals_the_desks_bill(books):
    yearly.mark_given(books, "information", "By post")
    plain = read_account(books, "1", opening_balance=Decimal("12.30"))
    shop = read_account(books, "2", 1850, terms=Terms("commercial", tax_exempt=True))
    charged = read_account(books, "3", terms=Terms(elderly_delay=True))
    add_charge(books, charged, [ChargeRequest("connect")])
    at_desk = {key: preview_bill(books, key).statement for key in (plain, shop, charged)}
    post_run(books, JULY)
    for key, expected in at_desk.items():
        assert replace(last_statement(books, key), number="") == expected


def test_a_meter_change_is_one_bill_with_both_meters(books):
    key = open_account(books, start_read=8410)
    change_meter(books, key, date(2026, 6, 20), Decimal(8432), Meter("NEW", 4), Decimal(0))
    read(books, key, 19)
    post_run(books, JULY)
    bill = last_statement(books, key).bill
    assert (bill.quantity, len(bill.meters)) == (41, 2)
    assert [line.key for line in bill.lines].count("customer-charge") == 1


def test_one_cycle_is_billed_alone(books):
    first = read_account(books, "1", terms=Terms(cycle="North"))
    second = read_account(books, "2", terms=Terms(cycle="South"))
    post_run(books, billing_for(books, JULY.month, cycle="north"))
    assert_billed_once(books, [first])
    assert standing_bills(books, second) == []
    with pytest.raises(Refusal, match="cycle"):
        billing_for(books, JULY.month, cycle="East")


def test_a_missing_figure_is_named_and_never_taken_as_zero(desk):
    set_up(desk)
    ids = town(desk, 2)
    with pytest.raises(Refusal, match="Gas cost, Jul 2026"):
        post_run(desk, JULY)
    assert past_runs(desk) == []
    [need] = review_run(desk, JULY).missing
    assert figure_doubts(desk, {need: Decimal(0)})
    enter_figures(desk, {need: Decimal("0.50")})
    with pytest.raises(Refusal):
        enter_figures(desk, {need: Decimal("0.60")})
    post_run(desk, JULY)
    assert_billed_once(desk, ids)


def test_one_citys_missing_tax_does_not_stop_the_county(books):
    read_account(books, "1", area="Sugar Land")
    county = read_account(books, "2")
    result = post_run(books, JULY).review
    assert result.kinds == {"figures": 1}
    assert "franchise" in [need.key for need in result.missing]
    assert_billed_once(books, [county])


def test_a_canceled_run_resumes_and_takes_up_what_was_mended(books, monkeypatch):
    monkeypatch.setattr(review, "CHUNK", 2)
    unread, ids = open_account(books), town(books, 5)
    with pytest.raises(Stop):
        post_run(books, JULY, stop_at(4, "Posting"))
    assert [(run.state, run.billed, run.held) for run in past_runs(books)] == [("posting", 3, 1)]
    read(books, unread, 1245)
    assert post_run(books, JULY).review.billed == 3
    assert [(run.state, run.billed, run.held) for run in past_runs(books)] == [("posted", 6, 0)]
    assert_billed_once(books, [unread, *ids])


def test_totals_stand_beside_last_months(books):
    ids = town(books, 2)
    post_run(books, JULY)
    later_run(books, 8, ids[:1])
    read(books, ids[1], 1345, date(2026, 8, 5))
    table = totals_table(books, review_run(books, billing_for(books, Month(2026, 8))))
    assert table.rows[1][:5] == ("Gas used, Ccf", "100", "45", "145", "90")
    assert table.totals == ("Total", *map(Decimal, ("136.11", BILL, "207.95", "143.68", "0.447")))


def test_the_yearly_notices_reach_each_account_once(books):
    def owed():
        return [notice.key for notice in yearly.notices_owed(books)]

    early, late = read_account(books, "1"), open_account(books, "2")
    post_run(books, JULY)
    assert last_statement(books, early).notices == yearly_notices("en")
    assert owed() == ["information"]
    later_run(books, 8, [early])
    assert last_statement(books, early).notices == ()
    read(books, late, 1245)
    post_run(books, JULY)
    assert last_statement(books, late).notices == yearly_notices("en")
    assert owed() == []


def test_the_pipeline_fee_is_billed_once_a_year_and_never_to_a_state_agency(books):
    for month in (7, 8):
        set_figure(books, "", Figure("pipeline-fee", Decimal("0.85"), date(2026, month, 1)))
    home, agency = (
        read_account(books, "1"),
        read_account(books, "2", terms=Terms(state_agency=True)),
    )
    post_run(books, JULY)
    later_run(books, 8, [home, agency])
    assert [bill.total for bill in standing_bills(books, home)] == [Decimal("72.69"), BILL]
    assert [bill.total for bill in standing_bills(books, agency)] == [BILL, BILL]


def test_deposits_are_credited_a_few_at_a_time_and_a_missing_rate_stops_nobody(books, monkeypatch):
    monkeypatch.setattr(credits, "_AT_ONCE", 2)
    paid = [date(2025, 7, 7)] * 5 + [date(2019, 1, 1)]
    ids = [
        read_account(books, f"D{n}", deposit=Decimal(100), deposit_paid_on=day)
        for n, day in enumerate(paid)
    ]
    [warning] = post_run(books, JULY).review.warnings
    assert "2019" in warning and "account D5" in warning
    assert [last_statement(books, key).total_due for key in ids] == [BILL - 3] * 5 + [BILL]
    assert_billed_once(books, ids)


def test_only_a_supervisor_posts(books, desk_as):
    town(books, 1)
    with pytest.raises(Forbidden):
        post_run(desk_as("clerk"), JULY)
