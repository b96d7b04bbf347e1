"""Enertex Rate R, RRC tariff 31353: the pipeline fee comes "not more often than once a year"."""

from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.basics.dates import Month
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.starting import start_service
from cs_desk.desk.accounts.stopping import stop_service, transfer_service
from cs_desk.desk.billing.bills import post_bill, post_bills
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.billing.statements import posted_bills
from cs_desk.desk.mending.stops import correct_stop
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.rates.figures import set_figures
from cs_desk.rules.deposit import DepositFacts
from cs_desk.tariffs.figures import Figure
from tests.support.desks import set_up
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.metering import billed, last_bill

AREA, FEE = "Comal County", "pipeline-fee"
MARCH = date(2026, 3, 2)


def april(day):
    return date(2026, 4, day)


@pytest.fixture
def old(desk):
    set_up(desk, utility="enertex")
    figures = [Figure("gas-cost", D(5), date(2026, month, 1)) for month in (3, 4)]
    set_figures(desk, "enertex", [*figures, Figure(FEE, D(1), april(1))])
    return open_account(desk, area=AREA, started_on=MARCH)


def fees(desk, *account_ids):
    def on(key):
        kept = posted_bills(desk, [period.bill_id for period in billed(desk, key)]).values()
        return sum(line.amount for each in kept for line in each.bill.lines if line.key == FEE)

    return [on(key) for key in account_ids]


def move(desk, account_id, day, number="2"):
    desk.clock.set(day)
    new = new_account(number, area=AREA, started_on=day)
    moved = transfer_service(desk, account_id, day, D(1255), new, accept=True, charges=())
    return moved.new.account.id


def another(desk, account_id, day, number="2"):
    desk.clock.set(day)
    new, customer = (
        new_account(number, area=AREA, started_on=day),
        finding.account(desk, account_id),
    )
    facts = DepositFacts(age=70)
    return start_service(desk, new, facts, charges=(), customer_id=customer.customer_id).account.id


def test_a_customer_who_moves_twice_pays_it_once(desk, old):
    bill_month(desk, old, april(2), 1250)
    second = move(desk, old, april(5))
    third = move(desk, second, april(12), "3")
    bill_month(desk, third, april(28), 1230)
    assert fees(desk, old, second, third) == [1, 0, 0]


def test_the_new_address_may_be_billed_first(desk, old):
    new = another(desk, old, date(2026, 3, 25))
    bill_month(desk, new, april(2), 1210)
    desk.clock.set(april(5))
    stop_service(desk, old, april(5), D(1255), accept=True)
    assert fees(desk, old, new) == [0, 1]


@pytest.mark.parametrize("order", [1, -1])
def test_both_addresses_in_one_chunk(desk, old, order):
    new = move(desk, old, april(5))
    cancel_bill(desk, last_bill(desk, old), "To be checked")
    desk.clock.set(april(28))
    key_read(desk, new, april(28), D(1230), accept=True)
    post_bills(desk, [old, new][::order], month=Month(2026, 4))
    assert [len(billed(desk, key)) for key in (old, new)] == [1, 1]
    assert fees(desk, old, new) == [1, 0][::order]


def test_rebills_and_cancellations_leave_it_on_one_bill(desk, old):
    new = move(desk, old, april(5))
    bill_month(desk, new, april(28), 1230)
    for key in (new, old):
        rebill(desk, [last_bill(desk, key)], "Misread", end_read=D(1240))
    assert fees(desk, old, new) == [1, 0]
    for key in (new, old):
        cancel_bill(desk, last_bill(desk, key), "To be checked")
    for key in (new, old):
        post_bill(desk, key, accept=True)
    assert fees(desk, old, new) == [0, 1]


def test_a_fee_that_a_supervisor_took_off_stays_off(desk, old):
    bill_month(desk, old, april(2), 1250)
    rebill(desk, [last_bill(desk, old)], "Not a service line", factors={FEE: D(0)})
    rebill(desk, [last_bill(desk, old)], "Misread", end_read=D(1240))
    assert fees(desk, old) == [0]


def test_a_landlord_pays_it_on_each_account_that_is_open_side_by_side(desk, old):
    other = another(desk, old, MARCH)
    bill_month(desk, other, april(2), 1250)
    new = move(desk, old, april(2), "3")
    added = another(desk, old, april(3), "4")
    for key in (new, added):
        bill_month(desk, key, april(28), 1230)
    assert fees(desk, old, other, new, added) == [1, 1, 0, 1]


def test_a_stop_corrected_out_of_the_fees_month_passes_the_fee_on(desk, old):
    new = move(desk, old, april(1))
    bill_month(desk, new, april(28), 1230)
    assert fees(desk, old, new) == [1, 0]
    done = correct_stop(desk, old, date(2026, 3, 31), D(1255), "Wrong day", accept=True)
    assert fees(desk, old, new) == [0, 1]
    assert any("on account 2 is corrected too" in note for note in done.notes)


def test_a_rebill_asks_afresh_whether_the_fee_has_been_had(desk, old):
    new = move(desk, old, april(5))
    bill_month(desk, new, april(28), 1230)
    cancel_bill(desk, last_bill(desk, old), "To be checked")
    rebill(desk, [last_bill(desk, new)], "The fee")
    post_bill(desk, old, accept=True)
    assert fees(desk, old, new) == [0, 1]
