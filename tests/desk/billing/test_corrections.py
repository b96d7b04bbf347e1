from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Meter, Period
from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts.editing import change_meter, correct_meter
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.charges import add_charge
from cs_desk.desk.billing.corrections import cancel_bill, cancel_bills
from cs_desk.desk.billing.drafting import draft_bills
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters.meter_faults import bill_stopped_meter, correct_meter_error
from cs_desk.desk.meters.reads import NewRead, add_reads, key_read
from cs_desk.desk.meters.true_reads import true_up
from cs_desk.desk.rates.figures import set_figure
from cs_desk.documents.bill import bill_pdf
from cs_desk.tariffs.figures import Figure
from tests.support.ledger import STARTED, bill_month, open_account

JULY, AUGUST, SEPTEMBER = date(2026, 7, 5), date(2026, 8, 4), date(2026, 9, 3)


@pytest.fixture(autouse=True)
def _books_agree_afterwards(books):
    yield
    assert check_books(books) == []


def amount(bill, key):
    return next(line.amount for line in bill.lines if line.key == key)


def test_a_canceled_bill_keeps_its_period_charges_and_version(books):
    set_figure(books, "sienergy", Figure("wna", D(0), date(2023, 5, 1)))
    account = open_account(books, started_on=date(2023, 5, 1))
    add_charge(books, account, [ChargeRequest("connect")])
    first = bill_month(books, account, date(2023, 5, 31), 1245)
    books.clock.set(JULY)
    canceled = cancel_bill(books, first.entry.id, "Wrong read")
    assert (canceled.balance, canceled.entry.reverses) == (0, first.entry.id)
    assert canceled.changes[0].difference == -first.balance
    with pytest.raises(Refusal, match="no bill to cancel"):
        cancel_bill(books, first.entry.id, "Twice")
    [again] = post_bill(books, account).statements
    assert (again.bill.start, again.bill.schedule) == (date(2023, 5, 1), "RSU")
    assert again.corrected and again.bill.total == again.total_due == first.balance


def test_only_the_latest_bills_can_be_canceled(books):
    account = open_account(books)
    july = bill_month(books, account, JULY, 1245).entry.id
    august = bill_month(books, account, AUGUST, 1290).entry.id
    assert "later bill" in cancel_bills(books, [july], "Run reversed")[july].message
    assert cancel_bills(books, [july, august], "Run reversed") == {}
    assert not post_bill(books, account).statements[0].corrected


def test_a_rebill_has_its_own_meter_and_rates(books):
    account = open_account(books, started_on=date(2023, 6, 5))
    old = bill_month(books, account, date(2023, 7, 5), 1245).entry.id
    books.clock.set(JULY)  # the rates have changed since
    change_meter(books, account, date(2024, 3, 1), D(1500), Meter("NEW", 5), D(0))
    [change] = rebill(books, [old], "Misread", end_read=D(1300)).changes
    after = change.after
    assert (after.meters[0].span.meter, after.schedule, after.issued) == ("M0010", "RSU", JULY)
    assert after.total == D("17.00") + D("47.39") + D("82.55") + D("1.19")
    assert change.difference == D("148.13") - D("76.02")


def test_a_corrected_read_moves_use_between_two_bills(books):
    account = open_account(books)
    july = bill_month(books, account, JULY, 1300).entry.id
    bill_month(books, account, AUGUST, 1345)
    with pytest.raises(Refusal, match="next bill closes at 1345"):
        rebill(books, [july], "Misread", end_read=D(1346))
    shown = preview(rebill, books, [july], "Misread", end_read=D(1245))
    assert len(overview(books, account).entries) == 2
    outcome = rebill(books, [july], "Misread", end_read=D(1245))
    assert [c.after for c in shown.changes] == [c.after for c in outcome.changes]
    assert [(c.before.total, c.after.total) for c in outcome.changes] == [
        (D("136.11"), D("71.84")),
        (D("71.84"), D("136.11")),
    ]
    assert outcome.statements[-1].total_due == outcome.balance == D("207.95")
    assert all(each.corrected and bill_pdf(each) for each in outcome.statements)
    with pytest.raises(Refusal, match="canceled already"):
        rebill(books, [july], "Again", end_read=D(1246))


def test_a_rebill_takes_up_a_corrected_figure_or_multiplier(books):
    account = open_account(books)
    bill = bill_month(books, account, JULY, 1245).entry.id
    with pytest.raises(Refusal, match="changes nothing"):
        rebill(books, [bill], "No reason")
    set_figure(books, "sienergy", Figure("gas-cost", D("0.60"), date(2026, 7, 1)))
    [change] = rebill(books, [bill], "Gas cost corrected").changes
    assert change.difference == D("4.50")
    correct_meter(books, account, Meter("M0010", 4, multiplier=D(2)))
    [change] = rebill(books, [change.new_id], "Multiplier", current_terms=True).changes
    assert change.after.quantity == 90


def test_a_rebill_leaves_paid_bills_paid(books):
    account = open_account(books)
    july = bill_month(books, account, JULY, 1245).entry
    pay(books, account, july.amount)
    pay(books, account, bill_month(books, account, AUGUST, 1290).entry.amount)
    books.clock.set(SEPTEMBER)
    rebill(books, [july.id], "Gas cost", factors={"gas-cost": D("0.60")})
    standing = overview(books, account).standing
    assert (standing.balance, standing.past_due) == (D("4.50"), 0)
    assert all((item.paid_on or SEPTEMBER) <= item.due for item in standing.bills)


@pytest.mark.parametrize("rollover", [False, True])
def test_a_true_read_below_an_estimate_is_never_a_rollover(books, rollover):
    account = open_account(books, start_read=7200)
    bill_month(books, account, JULY, 7328, "estimate")
    books.clock.set(AUGUST)
    assert key_read(books, account, AUGUST, D(7305), rollover=rollover).quantity is None
    assert draft_bills(books, [account])[0].code == "below-estimate"
    [change] = true_up(books, account).changes
    assert change.after.quantity == 53  # half of 105, in whole dials
    assert post_bill(books, account).statements[0].bill.quantity == 52


def test_an_estimate_that_passed_zero_before_the_meter_did(books):
    account = open_account(books, start_read=9950)
    bill_month(books, account, JULY, 12, "estimate", rollover=True)
    books.clock.set(AUGUST)
    add_reads(books, [NewRead(account, AUGUST, D(9990))])
    assert draft_bills(books, [account])[0].code == "below-estimate"
    assert true_up(books, account).changes[0].after.quantity == 20  # half of 40


def test_a_correction_is_the_rebill_less_the_original(books):
    set_figure(books, "sienergy", Figure("gas-cost", D("0.4868"), date(2026, 7, 1)))
    account = open_account(books)
    bill_month(books, account, JULY, 1482, "estimate")
    [change] = true_up(books, account, JULY, D(1230)).changes
    assert amount(change.after, "gas-cost") - amount(change.before, "gas-cost") == D("-122.68")
    assert not change.after.estimated


def test_a_higher_true_read_is_shared_out_at_each_months_own_rates(books):
    set_figure(books, "sienergy", Figure("gas-cost", D("0.90"), date(2026, 8, 1)))
    account = open_account(books)
    bill_month(books, account, JULY, 1240, "estimate")
    bill_month(books, account, AUGUST, 1280, "estimate")
    books.clock.set(SEPTEMBER)
    key_read(books, account, SEPTEMBER, D(1380))
    assert draft_bills(books, [account])[0].after_estimates
    changes = true_up(books, account).changes
    assert [amount(change.after, "gas-cost") for change in changes] == [30, 54]
    [draft] = draft_bills(books, [account])
    assert (draft.bill.quantity, draft.after_estimates) == (60, False)
    assert true_up(books, account).entries == ()


def test_a_true_read_below_the_last_actual_one_is_refused(books):
    account = open_account(books)
    bill_month(books, account, JULY, 1240, "estimate")
    with pytest.raises(Refusal, match="not estimated"):
        true_up(books, account, JULY, D(1199))


def test_a_removal_read_corrects_an_estimate(books):
    account = open_account(books)
    bill_month(books, account, JULY, 1300, "estimate")
    books.clock.set(AUGUST)
    change_meter(books, account, date(2026, 7, 10), D(1245), Meter("NEW", 4), D(0))
    assert true_up(books, account).changes[0].after.quantity == 39  # 45, as 30 days are to 5
    assert bill_month(books, account, AUGUST, 39).entry.amount == D("71.84")


def eight_months(books, account, use=104):
    for month in range(1, 9):
        bill_month(books, account, add_months(STARTED, month), 1200 + use * month)
    return books.today()


def test_a_fast_meter_is_corrected_for_six_months_at_most(books):
    account = open_account(books)
    tested = eight_months(books, account)
    outcome = correct_meter_error(books, account, D("0.04"), tested)
    assert [(c.after.quantity, c.after.total) for c in outcome.changes] == [(100, D("136.11"))] * 6
    with pytest.raises(Refusal, match=r"No bill .* changes"):
        correct_meter_error(books, account, D("0.04"), tested)


def test_a_meter_is_corrected_only_since_its_last_test_and_only_past_two_percent(books):
    account = open_account(books)
    tested = eight_months(books, account, 96)
    with pytest.raises(Refusal, match=r"not more than 2\.0%"):
        correct_meter_error(books, account, D("-0.02"), tested)
    with pytest.raises(Refusal, match="waived"):
        correct_meter_error(books, account, D("-0.04"), tested, waive_underbilling=True)
    changes = correct_meter_error(books, account, D("-0.04"), tested, date(2026, 12, 5)).changes
    assert [change.after.quantity for change in changes] == [100, 100]


def test_a_stopped_meter_is_charged_three_months_at_most(books):
    account = open_account(books, past_use=(Period(date(2026, 5, 6), STARTED, D(30)),))
    found = eight_months(books, account, 0)
    changes = bill_stopped_meter(books, account, STARTED, found).changes
    assert [change.after.quantity for change in changes] == [30, 31, 31]


def test_corrections_need_a_supervisor(books, desk_as):
    bill = bill_month(books, open_account(books), JULY, 1245).entry.id
    with pytest.raises(Refusal, match="Only a supervisor"):
        cancel_bill(desk_as("clerk"), bill, "No")
