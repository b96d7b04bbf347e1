"""After a mistake about a meter and its remedy, the books are as if it had never been made."""

from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import shutoffs
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin.upkeep import check
from cs_desk.desk.mending.wrong_reconnections import undo_reconnect
from cs_desk.desk.meters import meter_faults, meter_tests, true_reads
from cs_desk.store.collection.candidates import cut_off
from tests.support.ledger import bill_month, open_account

JULY, AUGUST, SEPTEMBER, OCTOBER = (date(2026, month, 5) for month in (7, 8, 9, 10))
BILL = D("71.84")  # for 45 Ccf


@pytest.fixture
def key(books):
    key = open_account(books)
    bill_month(books, key, JULY, 1245)
    yield key
    assert check(books) == []


def billed(desk, key):
    return [(p.quantity, p.estimated, p.total) for p in overview(desk, key).periods]


@pytest.mark.parametrize(
    "mistake",
    [
        lambda desk, key: meter_faults.correct_meter_error(desk, key, D("0.25"), AUGUST),
        lambda desk, key: meter_faults.bill_stopped_meter(desk, key, JULY, AUGUST, D(200)),
    ],
    ids=["error", "stoppage"],
)
def test_a_withdrawn_fault_leaves_the_bills_as_the_meter_read(books, key, mistake):
    bill_month(books, key, AUGUST, 1290)
    assert mistake(books, key).balance != 2 * BILL
    assert meter_faults.withdraw_fault(books, key, 1, "Wrong account").balance == 2 * BILL
    assert billed(books, key) == [(45, False, BILL)] * 2
    with pytest.raises(Refusal, match="No meter fault"):
        meter_faults.withdraw_fault(books, key, 1, "Again")
    assert mistake(books, key).balance != 2 * BILL


def test_a_withdrawn_stoppage_is_not_on_a_bill_still_to_come(books, key):
    books.clock.set(AUGUST)
    meter_faults.bill_stopped_meter(books, key, JULY, AUGUST, D(200))
    assert meter_faults.withdraw_fault(books, key, 1, "Wrong").notes == ("No bill changes.",)
    assert bill_month(books, key, AUGUST, 1290).entry.amount == BILL


@pytest.mark.parametrize("read_on", [SEPTEMBER, OCTOBER])
def test_a_true_read_taken_back_restores_the_estimates(books, key, read_on):
    bill_month(books, key, AUGUST, 1290, "estimate")
    bill_month(books, key, SEPTEMBER, 1335, "estimate")
    books.clock.set(OCTOBER)
    assert true_reads.true_up(books, key, read_on, D(1500)).balance > 3 * BILL
    assert true_reads.undo_true_read(books, key, "Another meter").balance == 3 * BILL
    assert billed(books, key) == [(45, False, BILL), (45, True, BILL), (45, True, BILL)]
    assert not overview(books, key).unbilled_reads
    with pytest.raises(Refusal, match="not an estimate that a true read corrected"):
        true_reads.undo_true_read(books, key, "Again")
    assert bill_month(books, key, OCTOBER, 1380).entry.amount == BILL


def second_test(desk, key):
    """The first is free, and a second within four years is not."""
    meter_tests.request_test(desk, key)
    meter_tests.record_result(desk, key, D(0))
    fee = meter_tests.request_test(desk, key).fee
    assert fee > 0
    return fee


@pytest.mark.parametrize("fee_is_billed", [False, True])
def test_a_withdrawn_request_gives_its_fee_back(books, key, fee_is_billed):
    second_test(books, key)
    if fee_is_billed:
        bill_month(books, key, AUGUST, 1290)
    meter_tests.withdraw_test(books, key, "Wrong account")
    if not fee_is_billed:
        bill_month(books, key, AUGUST, 1290)
    assert overview(books, key).balance == 2 * BILL
    assert meter_tests.awaited_test(books, key) is None


@pytest.mark.parametrize("fee_is_billed", [False, True])
def test_a_result_taken_back_restores_the_bills_and_the_fee(books, key, fee_is_billed):
    if not fee_is_billed:
        bill_month(books, key, AUGUST, 1290)
    fee = second_test(books, key)
    if fee_is_billed:
        bill_month(books, key, AUGUST, 1290)
        bill_month(books, key, SEPTEMBER, 1335)
    books.clock.set(SEPTEMBER)
    meter_tests.record_result(books, key, D("0.25"))
    meter_tests.undo_test_result(books, key, "Another meter")
    meter_tests.record_result(books, key, D("0.01"))
    if not fee_is_billed:
        bill_month(books, key, SEPTEMBER, 1335)
    assert bill_month(books, key, OCTOBER, 1380).balance == 4 * BILL + fee
    assert [use for use, *_ in billed(books, key)] == [45] * 4


@pytest.mark.parametrize(("reason", "listed"), [("nonpayment", True), ("request", False)])
def test_a_reconnection_taken_back_leaves_the_gas_off_as_it_was(books, key, reason, listed):
    shutoffs.shut_off(books, key, JULY, reason)
    before = overview(books, key)
    books.clock.set(AUGUST)
    shutoffs.reconnect(books, key, AUGUST)
    assert undo_reconnect(books, key, "Wrong account").account.status == "off"
    after = overview(books, key)
    assert (after.events, after.pending) == (before.events, [])
    assert cut_off(books.db, AUGUST) == ({key: JULY} if listed else {})
    assert shutoffs.reconnect(books, key, AUGUST).account.status == "active"
