"""A deposit corrected after it was applied or refunded. 365.00 earns three cents a day."""

from decimal import Decimal as D

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.stopping import stop_service, transfer_service
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.deposits.deposit_corrections import correct_deposit
from cs_desk.desk.deposits.holding import return_deposits
from cs_desk.desk.deposits.refunding import refund_deposit
from cs_desk.desk.ledger import money
from cs_desk.desk.ledger.write_offs import write_off
from cs_desk.desk.mending.stops import undo_stop
from cs_desk.desk.mending.wrong_refunds import restore_deposit
from tests.support.desks import set_up
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.mending import assert_sound, close, life, on

PAID, ENDED = on(3, 27), on(7, 5)  # 100 days
BILL = D("71.84")


@pytest.fixture(autouse=True)
def _the_books_tie(books):
    yield
    assert_sound(books)


def held(desk, amount=365, paid_on=PAID):
    desk.clock.set(ENDED)
    key = open_account(desk, deposit=D(amount), deposit_paid_on=paid_on)
    return key, overview(desk, key).deposits[0].id


def moved(desk, key):
    new = new_account("0011", started_on=ENDED)
    return transfer_service(desk, key, ENDED, D(1245), new, accept=True, charges=[]).new.account.id


@pytest.mark.parametrize(
    ("keyed", "right"),
    [
        ({"amount": 57}, {"amount": D(365)}),
        ({"amount": 730}, {"amount": D(365)}),
        ({"paid_on": on(1, 5)}, {"paid_on": PAID}),
        ({"paid_on": on(6, 27)}, {"paid_on": PAID}),  # too short a time for any interest
    ],
)
@pytest.mark.parametrize("stopped", [True, False])
def test_it_ends_as_if_it_had_been_keyed_right(books, keyed, right, stopped):
    key, entry = held(books, **keyed)
    if stopped:
        stop_service(books, key, ENDED, D(1245), accept=True)
    else:
        refund_deposit(books, key, "check", early=True)
    close(books, Month(2026, 7))
    refunded = life(books, key)["kinds"].get("refund", 0)
    correct_deposit(books, key, entry, "Keyed wrong", **right)
    after = life(books, key)
    assert (after["kinds"]["deposit-applied"], after["kinds"]["interest"]) == (-365, -3)
    assert (after["balance"], after["deposits"]) == ((BILL if stopped else 0) + refunded - 368, [])


@pytest.mark.parametrize(("keyed", "past_due"), [(100, "15.29"), (57, "40.49")])
def test_a_bill_since_its_refund_counts_the_right_deposit_once(books, keyed, past_due):
    """136.11 less 75.62 and 20.00 is owed. What the paper left off is not past due."""
    set_up(books, prompt_discount=True)
    key, entry = held(books, keyed)
    refund_deposit(books, key, early=True)
    bill_month(books, key, on(7, 7), 1300)
    money.pay(books, key, D(20))
    books.clock.set(on(8, 2))
    after = correct_deposit(books, key, entry, "Keyed wrong", D(75))
    assert (after.balance, overview(books, key).standing.past_due) == (D("40.49"), D(past_due))


def test_a_stop_can_still_be_undone(books):
    key, entry = held(books, 57)
    stop_service(books, key, ENDED, D(1245), accept=True)
    correct_deposit(books, key, entry, "Keyed wrong", D(365))
    undo_stop(books, key, "Wrong account")
    after = life(books, key)
    assert (after["balance"], after["deposits"]) == (0, [(365, PAID, PAID)])


def test_it_was_not_paid_after_it_was_applied(books):
    key, entry = held(books)
    refund_deposit(books, key, early=True)
    books.clock.set(on(8, 5))
    with pytest.raises(Refusal, match="went to the balance on Jul 5"):
        correct_deposit(books, key, entry, "Keyed wrong", paid_on=on(7, 6))


@pytest.mark.parametrize(("right", "rest", "balance"), [(365, 265, "-103"), (73, 0, "-73.60")])
def test_a_part_that_was_applied_stays_as_far_as_it_can(books, right, rest, balance):
    key, entry = held(books, 730)
    return_deposits(books, key, amount=D(100))
    corrected = correct_deposit(books, key, entry, "Keyed wrong", D(right))
    assert (corrected.deposit, corrected.balance) == (rest, D(balance))


@pytest.mark.parametrize(("right", "credited"), [("36.50", "36.80"), ("0", "0")])
def test_a_transfer_that_it_no_longer_covers_comes_back(books, right, credited):
    old, entry = held(books)
    new = moved(books, old)
    refund_deposit(books, new, early=True, transfer=True)
    correct_deposit(books, old, entry, "Keyed wrong", D(right))
    assert (overview(books, old).balance, overview(books, new).balance) == (BILL - D(credited), 0)


def test_a_refund_that_stays_as_a_credit_names_the_debt_on_another_account(books):
    new = moved(books, held(books)[0])
    notes = " ".join(refund_deposit(books, new, early=True).notes)
    assert 'owes $71.84 on account 0010. "Transfer a credit"' in notes


def test_a_refund_that_is_taken_back_after_a_move_is_held_at_the_new_address(books):
    old, _ = held(books, "36.50")
    applied = refund_deposit(books, old, early=True).entries[-1]
    new = moved(books, old)
    assert restore_deposit(books, old, applied.id, "Wrong account").balance == BILL
    assert life(books, new)["deposits"] == [(D("36.50"), PAID, PAID)]


def test_the_change_is_told_in_full_though_it_recovers_a_write_off(books):
    key, entry = held(books, "36.50")
    stop_service(books, key, ENDED, D(1245), accept=True)
    books.clock.set(on(12, 1))
    write_off(books, key, "No reply")
    notes = correct_deposit(books, key, entry, "Keyed wrong", D(365)).notes
    assert any("$331.20 more than before" in note for note in notes)


def test_a_bill_that_a_wrong_stop_paid_in_part_is_still_late(books):
    key, _ = held(books, "36.50")
    bill_month(books, key, on(7, 5), 1245)
    stop_service(books, key, ENDED, D(1245), accept=True)
    books.clock.set(on(7, 25))
    undo_stop(books, key, "Wrong account")
    case = load_case(books, key)
    assert (case.past_due, case.late_bills) == (BILL, 1)
