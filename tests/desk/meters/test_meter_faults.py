"""A fault is a fact about the meter, so every path to a bill gives the same use.

A meter 25% fast shows 250 Ccf for 200, and 125 for 100.
"""

from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Meter, Period
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.editing import change_meter, correct_meter
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters.meter_faults import bill_stopped_meter, correct_meter_error
from cs_desk.desk.meters.meter_tests import record_result, request_test
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.meters.true_reads import true_up
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.reversing import reverse_run
from cs_desk.desk.run.review import billing_for
from tests.support.ledger import STARTED, bill_month, open_account
from tests.support.metering import last_bill, quantities

MIDWAY, JULY, AUGUST = date(2026, 6, 20), date(2026, 7, 5), date(2026, 8, 4)
FAST = D("0.25")


@pytest.fixture
def account(books):
    yield open_account(books, past_use=(Period(date(2026, 5, 6), STARTED, D(60)),))
    assert check_books(books) == []


def found_by_test(books, account, day, error):
    books.clock.set(day)
    request_test(books, account)
    return record_result(books, account, error)


def test_two_tests_within_one_bill_each_correct_their_own_days(books, account):
    found_by_test(books, account, MIDWAY, FAST)
    bill_month(books, account, JULY, 1450)
    assert quantities(books, account) == [225]
    found_by_test(books, account, JULY, FAST)
    assert quantities(books, account) == [200]


@pytest.mark.parametrize("order", [1, -1])
def test_tests_that_overlap_never_compound(books, account, order):
    bill_month(books, account, JULY, 1440)
    for error, day in [(FAST, MIDWAY), (D("0.20"), JULY)][::order]:
        correct_meter_error(books, account, error, day)
    assert quantities(books, account) == [96 + 100]


def test_a_second_test_on_one_day_leaves_the_first_standing(books, account):
    bill_month(books, account, JULY, 1450)
    found_by_test(books, account, JULY, FAST)
    found_by_test(books, account, JULY, D("0.10"))
    assert quantities(books, account) == [200]


@pytest.mark.parametrize(
    ("error", "last_test", "used"),
    [("0.04", None, [100, 100]), ("0.04", JULY, [104, 100]), ("0.01", None, [104, 104])],
)
def test_a_later_entry_for_a_test_replaces_the_earlier(books, account, error, last_test, used):
    bill_month(books, account, JULY, 1304)
    bill_month(books, account, AUGUST, 1408)
    correct_meter_error(books, account, FAST, AUGUST)
    correct_meter_error(books, account, D(error), AUGUST, last_test)
    assert quantities(books, account) == used


def test_a_corrected_read_keeps_the_correction_on_both_bills(books, account):
    bill_month(books, account, JULY, 1400)
    bill_month(books, account, AUGUST, 1575)
    july = correct_meter_error(books, account, FAST, AUGUST).changes[0].new_id
    rebill(books, [july], "Misread", end_read=D(1450))
    assert quantities(books, account) == [200, 100]


def test_a_corrected_multiplier_keeps_the_correction(books, account):
    bill_month(books, account, JULY, 1325)
    correct_meter_error(books, account, FAST, JULY)
    correct_meter(books, account, Meter("M0010", 4, multiplier=D(2)))
    rebill(books, [last_bill(books, account)], "Pressure factor", current_terms=True)
    assert quantities(books, account) == [200]


def test_a_true_read_keeps_the_correction(books, account):
    bill_month(books, account, JULY, 1300, "estimate")
    found_by_test(books, account, AUGUST, FAST)
    true_up(books, account, AUGUST, D(1450))
    post_bill(books, account)
    assert quantities(books, account) == [100, 100]


def test_a_canceled_bill_is_billed_again_as_corrected(books, account):
    bill_month(books, account, JULY, 1450)
    correct_meter_error(books, account, FAST, JULY)
    cancel_bill(books, last_bill(books, account), "Wrong month")
    post_bill(books, account)
    assert quantities(books, account) == [200]


def test_a_run_bills_true_use_the_first_time_and_again(books, account):
    books.clock.set(JULY)
    assert (
        "Its bill will allow for this" in correct_meter_error(books, account, FAST, JULY).notes[1]
    )
    key_read(books, account, JULY, D(1450), accept=True)
    billing = billing_for(books, Month(2026, 7))
    run = post_run(books, billing).run
    assert quantities(books, account) == [200]
    reverse_run(books, run.id, "Wrong insert")
    post_run(books, billing)
    assert quantities(books, account) == [200]


def test_a_fault_goes_out_with_its_meter(books, account):
    found_by_test(books, account, JULY, FAST)
    change_meter(books, account, MIDWAY, D(1325), Meter("NEW", 4), D(0))
    bill_month(books, account, JULY, 50)
    assert quantities(books, account) == [150]


def test_a_stoppage_is_billed_the_first_time_and_kept_through_a_rebill(books, account):
    books.clock.set(JULY)
    bill_stopped_meter(books, account, MIDWAY, JULY)
    bill_month(books, account, JULY, 1220)
    assert quantities(books, account) == [20 + 30]  # 15 days at May's 2 a day
    rebill(books, [last_bill(books, account)], "Misread", end_read=D(1225))
    assert quantities(books, account) == [25 + 30]


def test_a_meter_that_ran_fast_and_then_stopped(books, account):
    bill_month(books, account, JULY, 1325)
    bill_stopped_meter(books, account, MIDWAY, JULY)
    correct_meter_error(books, account, FAST, MIDWAY)
    assert quantities(books, account) == [100 + 30]


@pytest.mark.parametrize(("monthly_use", "used"), [(90, 45), (0, 0)])
def test_a_later_entry_for_a_stoppage_replaces_the_earlier(books, account, monthly_use, used):
    bill_month(books, account, JULY, 1200)
    bill_stopped_meter(books, account, STARTED, JULY)
    bill_stopped_meter(books, account, MIDWAY, JULY, D(monthly_use))
    assert quantities(books, account) == [used]
    with pytest.raises(Refusal, match="on file already"):
        bill_stopped_meter(books, account, MIDWAY, JULY, D(monthly_use))
