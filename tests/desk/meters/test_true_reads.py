"""Estimates, where they meet true reads, meter changes and the end of service.

A home pays 19.25 + Ccf x (.6511 + gas + .0102 + .0073), each line rounded. With gas at 0.50:
40 Ccf is 65.99, 60 is 89.37 and 100 is 136.11. August's gas here is 0.90.
"""

from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Meter, Period
from cs_desk.basics.dates import Month
from cs_desk.desk.accounts.editing import change_meter
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.starting import start_service
from cs_desk.desk.accounts.stopping import stop_service
from cs_desk.desk.billing.bills import Posted, Unconfirmed, post_bill, post_bills
from cs_desk.desk.billing.drafting import draft_bills
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters.estimating import estimate_read
from cs_desk.desk.meters.meter_faults import correct_meter_error
from cs_desk.desk.meters.reads import NewRead, add_reads, key_read
from cs_desk.desk.meters.true_reads import true_up
from cs_desk.desk.rates.figures import set_figure
from cs_desk.desk.run.resolving import exceptions_on, resolve
from cs_desk.desk.run.review import billing_for
from cs_desk.rules.deposit import DepositFacts
from cs_desk.tariffs.figures import Figure
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.metering import last_bill, quantities

JULY, AUGUST, SEPTEMBER = date(2026, 7, 5), date(2026, 8, 4), date(2026, 9, 3)
SIXTY_IN_AUGUST = D("89.37") + D("24.00")


@pytest.fixture(autouse=True)
def _dear_august(books):
    set_figure(books, "sienergy", Figure("gas-cost", D("0.90"), date(2026, 8, 1)))
    yield
    assert check_books(books) == []


def estimated(books, reading=1240, **details):
    """July is billed on an estimate, and it is now August."""
    account = open_account(books, **details)
    bill_month(books, account, JULY, reading, "estimate")
    books.clock.set(AUGUST)
    return account


def codes(books, account):
    return [doubt.code for doubt in draft_bills(books, [account])[0].doubts]


@pytest.mark.parametrize("accepted_when_keyed", [False, True])
def test_missed_use_waits_for_a_choice_at_the_desk_and_in_a_run(books, accepted_when_keyed):
    account = estimated(books)
    key_read(books, account, AUGUST, D(1320), accept=accepted_when_keyed)
    with pytest.raises(Unconfirmed, match="each at its own rates"):
        post_bill(books, account)
    assert not isinstance(post_bills(books, [account], month=Month(2026, 8))[0], Posted)
    assert true_up(books, account).balance == D("89.37")
    [posted] = post_bills(books, [account], month=Month(2026, 8))
    assert posted.bill.total == SIXTY_IN_AUGUST


def test_missed_use_goes_on_the_next_bill_when_that_is_chosen(books):
    account = estimated(books)
    key_read(books, account, AUGUST, D(1340))
    assert post_bill(books, account, accept=True).entry.amount == D("136.11") + D("40.00")


@pytest.mark.parametrize(("remedy", "quantity"), [("true-up", 60), ("accept", 80)])
def test_a_run_offers_both_ways(books, remedy, quantity):
    account = estimated(books)
    add_reads(books, [NewRead(account, AUGUST, D(1320))])
    billing = billing_for(books, Month(2026, 8))
    assert resolve(books, billing, remedy, exceptions_on(books, billing, [account])).cleared == 1
    assert post_bills(books, [account], month=billing.month)[0].bill.quantity == quantity


def test_one_true_read_is_shared_out_once(books):
    last_year = Period(date(2025, 7, 5), date(2025, 8, 4), D(80))
    account = estimated(books, past_use=(last_year,))
    [change] = true_up(books, account, AUGUST, D(1380)).changes  # 180, as 40 is to 80
    assert change.after.quantity == 60
    assert true_up(books, account, AUGUST, D(1380)).entries == ()
    key_read(books, account, AUGUST, D(1390), replace=True)
    assert codes(books, account) == ["after-estimates"]


@pytest.mark.parametrize("closed_by_estimate", [False, True])
def test_a_removal_read_is_a_true_read(books, closed_by_estimate):
    account = estimated(books)
    change_meter(books, account, date(2026, 7, 20), D(1290), Meter("NEW", 4), D(0))
    if closed_by_estimate:
        estimate_read(books, account, AUGUST, quantity=D(30))
    else:
        key_read(books, account, AUGUST, D(30))
    assert codes(books, account) == ["after-estimates"]
    assert true_up(books, account).balance == D("89.37")  # 90, as 40 is to 20
    assert post_bill(books, account).entry.amount == SIXTY_IN_AUGUST


def test_a_true_read_past_zero_is_shared_out(books):
    account = estimated(books, 9990, start_read=9950)
    key_read(books, account, AUGUST, D(70), rollover=True)
    [change] = true_up(books, account).changes
    assert (change.after.quantity, change.after.meters[0].span.end_read) == (60, 10)
    assert post_bill(books, account).entry.amount == SIXTY_IN_AUGUST


def test_a_check_read_days_after_an_estimate_makes_no_bill_unasked(books):
    account = estimated(books)
    true_up(books, account, date(2026, 7, 8), D(1266))
    assert codes(books, account) == ["odd-period"]


def test_a_wild_read_corrects_nothing_until_it_is_confirmed(books):
    account = estimated(books)
    add_reads(books, [NewRead(account, AUGUST, D(3120))])
    with pytest.raises(Unconfirmed, match="960 Ccf on bills that were estimated at 40"):
        true_up(books, account)
    assert "high" in true_up(books, account, AUGUST, D(3120)).notes[0]


@pytest.mark.parametrize("day", [JULY, AUGUST])
def test_a_wild_final_read_is_asked_about(books, day):
    with pytest.raises(Unconfirmed, match="high"):
        stop_service(books, estimated(books), day, D(3120))


def test_a_final_read_above_an_estimate_reprices_it(books, desk_as):
    account = estimated(books)
    with pytest.raises(Unconfirmed, match="A supervisor can correct them"):
        stop_service(desk_as("clerk"), account, AUGUST, D(1320))
    stopped = stop_service(books, account, AUGUST, D(1320))
    assert [each.bill.total for each in stopped.statements] == [D("89.37"), SIXTY_IN_AUGUST]


def test_an_estimate_of_the_old_meter_is_never_billed_on_the_new(books):
    account = open_account(books)
    estimate_read(books, account, JULY, quantity=D(45))
    change_meter(books, account, date(2026, 7, 1), D(1240), Meter("NEW", 4), D(0))
    assert draft_bills(books, [account])[0].code == "missing"


def test_an_accepted_read_is_checked_again_once_it_is_of_another_meter(books):
    account = open_account(books)
    key_read(books, account, JULY, D(1245), accept=True)
    change_meter(books, account, date(2026, 7, 1), D(1240), Meter("NEW", 4), D(0))
    assert codes(books, account) == ["high"]


def test_an_estimate_goes_with_the_read_that_it_was_worked_from(books):
    account = open_account(books)
    july = bill_month(books, account, JULY, 1540).entry.id
    books.clock.set(AUGUST)
    estimate_read(books, account, AUGUST, quantity=D(40))
    assert "Estimate it again" in rebill(books, [july], "Misread", end_read=D(1240)).notes[0]
    assert overview(books, account).unbilled_reads == []


def test_a_correction_names_the_other_occupant_whom_it_touches(books):
    first = open_account(books, address="1 Elm")
    final = stop_service(books, first, JULY, D(1240)).entry.id
    new = new_account("2", address="1 Elm", meter="M0010", started_on=JULY, start_read=1240)
    second = start_service(books, new, DepositFacts(age=70), charges=()).account.id
    bill_month(books, second, AUGUST, 1344)
    assert "Account 0010" in correct_meter_error(books, second, D("0.04"), AUGUST).notes[0]
    assert "billed to both" in rebill(books, [final], "Misread", end_read=D(1260)).notes[0]


@pytest.mark.parametrize("last_year", [False, True])
def test_a_low_true_read_is_shared_as_a_high_one_is(books, last_year):
    past = (Period(date(2025, 6, 1), date(2025, 8, 10), D(70)),)
    account = open_account(books, past_use=past if last_year else ())
    bill_month(books, account, date(2026, 7, 4), 1482, "estimate")
    books.clock.set(date(2026, 8, 2))
    true_up(books, account, date(2026, 8, 2), D(1260))
    post_bill(books, account)
    assert quantities(books, account) == [30, 30]


@pytest.mark.parametrize(
    ("estimates", "true", "used"),
    [
        ((1400, 1500), 1300, [50, 25, 25]),
        ((1400, 1500), 1200, [0, 0, 0]),
        ((1200, 1200), 1290, [30, 30, 30]),
    ],
)
def test_several_estimates_share_a_final_read(books, estimates, true, used):
    account = estimated(books, estimates[0])
    bill_month(books, account, AUGUST, estimates[1], "estimate")
    books.clock.set(SEPTEMBER)
    stop_service(books, account, SEPTEMBER, D(true), accept=True)
    assert quantities(books, account) == used


def test_a_read_on_the_estimates_own_day_leaves_nothing_for_later(books):
    account = estimated(books, 1400)
    bill_month(books, account, AUGUST, 1500, "estimate")
    true_up(books, account, AUGUST, D(1290))
    assert quantities(books, account) == [60, 30]
    rebill(books, [last_bill(books, account)], "Misread", end_read=D(1320))
    assert quantities(books, account) == [80, 40]


def test_a_wrong_true_read_leaves_no_trace(books):
    last_year = Period(date(2025, 7, 5), date(2025, 8, 4), D(80))
    account = estimated(books, past_use=(last_year,))
    true_up(books, account, AUGUST, D(1200))
    true_up(books, account, AUGUST, D(1380))
    assert quantities(books, account) == [60]  # 180, as 40 is to 80


def test_an_estimate_that_one_true_read_settled_is_not_moved_by_the_next(books):
    account = estimated(books)
    true_up(books, account, date(2026, 7, 8), D(1266))
    bill_month(books, account, AUGUST, 1320, "estimate")
    books.clock.set(SEPTEMBER)
    true_up(books, account, SEPTEMBER, D(1460))
    assert quantities(books, account) == [60, 100]


def test_a_removal_read_leaves_that_days_read_of_the_new_meter(books):
    account = estimated(books)
    change_meter(books, account, AUGUST, D(1260), Meter("NEW", 4), D(0))
    key_read(books, account, AUGUST, D(2), accept=True)
    true_up(books, account)
    post_bill(books, account, accept=True)
    assert quantities(books, account) == [30, 32]


def test_a_reworded_note_changes_no_billing(books):
    account = estimated(books)
    true_up(books, account, AUGUST, D(1320))
    books.db.execute("UPDATE reads SET note = 'In other words'")
    assert not draft_bills(books, [account])[0].after_estimates
