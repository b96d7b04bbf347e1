"""A stop or a transfer that is undone leaves the life of an account that was never stopped."""

from decimal import Decimal as D

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.stopping import stop_service, transfer_service
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.charges import add_charge
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.deposits.holding import credit_interest
from cs_desk.desk.ledger import money
from cs_desk.desk.ledger.write_offs import write_off
from cs_desk.desk.mending.stops import correct_stop, undo_stop
from cs_desk.desk.mending.voiding import undo_start
from cs_desk.desk.meters.estimating import estimate_read
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.mending import (
    assert_alike,
    assert_sound,
    close,
    in_town,
    life,
    on,
    pay_the_paper,
)
from tests.support.metering import last_bill


@pytest.fixture
def pair(town):
    """Both have paid July's bill promptly, and have a fee waiting."""
    keys = in_town(town, "1"), in_town(town, "2")
    for key in keys:
        pay_the_paper(town, key, bill_month(town, key, on(7, 7), 1245))
        add_charge(town, key, [ChargeRequest("returned-check")])
    town.clock.set(on(7, 20))
    return keys


def live_on(desk, *keys):
    for key in keys:
        bill_month(desk, key, on(8, 7), 1290)
        desk.clock.set(on(8, 20))
        stop_service(desk, key, on(8, 20), D(1300), accept=True)


@pytest.mark.parametrize(("day", "reading"), [(on(7, 20), 1260), (on(7, 7), 1245)])
def test_a_stop_on_the_wrong_account_is_as_never_made(town, pair, day, reading):
    right, wrong = pair
    stopped = stop_service(town, wrong, day, D(reading), accept=True)
    assert {"interest", "deposit-applied", "refund"} <= {entry.kind for entry in stopped.entries}
    close(town, Month(2026, 7))
    undo_stop(town, wrong, "Wrong account", refund_voided=True)
    assert life(town, wrong) == life(town, right)
    live_on(town, right, wrong)
    assert not any(entry.about for entry in overview(town, wrong).entries if entry.kind == "bill")
    assert_alike(town, wrong, right)


def test_a_refund_that_was_paid_out_is_owed_with_the_next_bill(town, pair):
    _, wrong = pair
    refund = stop_service(town, wrong, on(7, 20), D(1260), accept=True).entries[-1]
    town.clock.set(on(8, 30))
    assert undo_stop(town, wrong, "Wrong account").balance == refund.amount
    assert overview(town, wrong).standing.open.past_due(on(8, 30)) == 0
    assert_sound(town)


def test_a_stop_is_undone_after_its_final_bill_was_canceled_by_hand(town, pair):
    right, wrong = pair
    stop_service(town, wrong, on(7, 20), D(1260), accept=True, refund_by="")
    cancel_bill(town, last_bill(town, wrong), "Wrong customer")
    undo_stop(town, wrong, "Wrong account")
    live_on(town, right, wrong)
    assert_alike(town, wrong, right)


def test_a_stop_from_format_1_is_found_by_its_audit_row(town, pair):
    right, wrong = pair
    before = overview(town, wrong).entries[-1].id
    stop_service(town, wrong, on(7, 20), D(1260), accept=True)
    with town.action("stop service", "2") as action:
        action.result = f"{wrong} {before} {before + 4}"
        town.db.execute("UPDATE accounts SET stopped_after = NULL")
    undo_stop(town, wrong, "Wrong account", refund_voided=True)
    assert_alike(town, wrong, right)


@pytest.mark.parametrize("day", [on(8, 7), on(8, 20)])
def test_estimates_that_a_false_final_read_had_set_are_as_they_were(town, pair, day):
    right, wrong = pair
    town.clock.set(on(8, 7))
    for key in pair:
        estimate_read(town, key, on(8, 7))
        post_bill(town, key, accept=True)
    town.clock.set(on(8, 20))
    assert stop_service(town, wrong, day, D(1255), accept=True).changes
    undo_stop(town, wrong, "Wrong account", refund_voided=True)
    assert_alike(town, wrong, right)


def test_a_credit_comes_back_from_the_other_account_and_nobody_is_late(town, pair):
    right, wrong = pair
    customer = finding.account(town, wrong).customer_id
    [shop] = create_accounts(town, [new_account("3")], customer_id=customer)
    bill_month(town, shop, on(7, 20), 1210)
    owed = life(town, shop)
    stop_service(town, wrong, on(7, 20), D(1260), accept=True, refund_by="")
    assert overview(town, shop).balance <= 0
    town.clock.set(on(9, 1))
    undo_stop(town, wrong, "Wrong account")
    assert life(town, shop) == owed
    assert overview(town, shop).standing.open.past_due(on(9, 10)) == 0
    assert_alike(town, wrong, right)


def test_a_transfer_is_undone_with_the_account_that_it_opened(town, pair):
    right, wrong = pair
    for key in pair:
        money.pay(town, key, D(300))
    new = new_account("9", started_on=on(7, 20))
    moved = transfer_service(town, wrong, on(7, 20), D(1260), new, accept=True).new.account.id
    close(town, Month(2026, 7))
    credit_interest(town, moved)
    first = bill_month(town, moved, on(8, 5), 1210).entry
    with pytest.raises(Refusal, match="Undo the stop on the account that was left"):
        undo_start(town, moved, "Wrong customer")
    with pytest.raises(Refusal, match=f"Cancel its bill {first.id} first"):
        undo_stop(town, wrong, "Wrong customer")
    cancel_bill(town, first.id, "Wrong customer")
    undo_stop(town, wrong, "Wrong customer")
    left = overview(town, moved)
    assert left.account.voided and (left.balance, left.deposit, left.pending) == (0, 0, [])
    live_on(town, right, wrong)
    assert_alike(town, wrong, right)


def test_a_stop_on_the_wrong_day_is_moved(town, pair):
    right, wrong = pair
    town.clock.set(on(7, 31))
    stop_service(town, wrong, on(7, 13), D(1250), accept=True, refund_by="")
    stop_service(town, right, on(7, 31), D(1280), accept=True, refund_by="")
    correct_stop(town, wrong, on(7, 31), D(1280), "Wrong day", accept=True)
    assert_alike(town, wrong, right)


def test_a_transfer_that_was_redated_keeps_its_new_account_and_can_still_be_undone(town, pair):
    right, wrong = pair
    new = new_account("9", started_on=on(7, 20))
    moved = transfer_service(town, wrong, on(7, 13), D(1250), new, accept=True).new.account.id
    correct_stop(town, wrong, on(7, 20), D(1260), "Wrong day", accept=True)
    assert (overview(town, moved).deposit, life(town, wrong)["use"][-1][2]) == (150, 15)
    undo_stop(town, wrong, "Wrong customer")
    assert finding.account(town, moved).voided
    assert_alike(town, wrong, right)


def test_what_rests_on_a_stop_is_named(books, desk_as):
    key = open_account(books, "1", address="1 Elm St", meter="M")
    with pytest.raises(Refusal, match="has not been stopped"):
        undo_stop(books, key, "Wrong account")
    stop_service(books, key, on(7, 5), D(1245), accept=True)
    with pytest.raises(Refusal, match="supervisor"):
        undo_stop(desk_as("clerk"), key, "Wrong account")
    after = open_account(
        books, "2", address="1 Elm St", meter="M", started_on=on(7, 6), start_read=1245
    )
    with pytest.raises(Refusal, match=r"Account 2 has started here since\. Undo that start"):
        undo_stop(books, key, "Wrong account")
    undo_start(books, after, "Wrong address")
    books.clock.set(on(12, 1))
    entry = write_off(books, key, reason="Gone").entry
    with pytest.raises(Refusal, match=f"Reverse that write-off, entry {entry.id}, first"):
        undo_stop(books, key, "Wrong account")


@pytest.mark.parametrize(
    ("keyed", "true"),
    [
        ((on(7, 20), 1260), (on(7, 19), 1260)),
        ((on(7, 19), 1260), (on(7, 20), 1260)),
        ((on(7, 20), 1255), (on(7, 20), 1260)),
    ],
)
def test_a_stop_corrected_weeks_later_keeps_its_discount_and_interest(town, pair, keyed, true):
    right, wrong = pair
    for key, (day, reading) in ((right, true), (wrong, keyed)):
        stop_service(town, key, day, D(reading), accept=True, refund_by="")
    close(town, Month(2026, 7))
    town.clock.set(on(9, 10))
    correct_stop(town, wrong, true[0], D(true[1]), "Miskeyed", accept=True)
    assert_alike(town, wrong, right)
    assert load_case(town, wrong).late_bills == 0


@pytest.mark.parametrize("to_no_bill", [True, False])
def test_a_corrected_stop_gains_or_loses_its_final_bill(town, pair, to_no_bill):
    right, wrong = pair
    stops = [(on(7, 7), 1245), (on(7, 20), 1260)]
    true, keyed = stops if to_no_bill else reversed(stops)
    for key, (day, reading) in ((right, true), (wrong, keyed)):
        stop_service(town, key, day, D(reading), accept=True, refund_by="")
    correct_stop(town, wrong, true[0], D(true[1]), "Miskeyed", accept=True)
    mended, never_wrong = life(town, wrong), life(town, right)
    assert [use[:3] for use in mended["use"]] == [use[:3] for use in never_wrong["use"]]
    assert mended["kinds"]["interest"] == never_wrong["kinds"]["interest"]
    assert (mended["status"], mended["waiting"]) == (("closed", true[0]), [])
    assert_sound(town)


def test_a_stop_is_corrected_up_to_the_next_occupants_start(books):
    key = open_account(books, "1", address="1 Elm St", meter="M")
    stop_service(books, key, on(7, 3), D(1240), accept=True)
    open_account(books, "2", address="1 Elm St", meter="M", started_on=on(7, 6), start_read=1245)
    with pytest.raises(Refusal, match="Account 2 started here on Jul 6"):
        correct_stop(books, key, on(7, 7), D(1245), "Miskeyed")
    with pytest.raises(Refusal, match="bill that gas twice"):
        correct_stop(books, key, on(7, 6), D(1246), "Miskeyed")
    with pytest.raises(Refusal, match="what is on file"):
        correct_stop(books, key, on(7, 3), D(1240), "Miskeyed")
    assert correct_stop(books, key, on(7, 6), D(1245), "Miskeyed").balance == D("71.84")
    assert_sound(books)


def test_a_corrected_final_read_is_doubted_as_any_other(books):
    key = open_account(books, "1")
    stop_service(books, key, on(7, 5), D(1245))
    with pytest.raises(Refusal, match="accept it or correct it"):
        correct_stop(books, key, on(7, 5), D(9245), "Miskeyed")


def test_undoing_a_stop_restores_the_mailing_address(books):
    key = open_account(books, "1")
    was = finding.account(books, key).customer.mailing_address
    stop_service(books, key, on(7, 5), D(1245), forward_to="9 Oak St, Waco")
    assert undo_stop(books, key, "Wrong account").account.customer.mailing_address == was
