"""Money on the wrong account. Each bill is 45 Ccf for 71.84, with 3.59 off if paid in ten days."""

from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.stopping import stop_service
from cs_desk.desk.admin import upkeep
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.lateness import excuse_late_bill, withdraw_excuse
from cs_desk.desk.ledger.money import adjust, pay, refund
from cs_desk.desk.ledger.receipts import receipt
from cs_desk.desk.ledger.reversals import move_payment, return_payment, reverse_entry
from cs_desk.desk.ledger.transfers import transfer_credit
from cs_desk.desk.ledger.write_offs import write_off, write_off_many
from cs_desk.desk.reports.cash import cash_report
from cs_desk.desk.reports.closing import close_month
from cs_desk.documents.kit.writer import pdf
from cs_desk.store.imports import referenced_payments
from tests.support.debtors import BILL, listed, moved
from tests.support.desks import set_up
from tests.support.ledger import bill_month, open_account
from tests.support.printed import words


def july(day):
    return date(2026, 7, day)


@pytest.fixture(autouse=True)
def _the_books_agree(books):
    yield
    assert upkeep.check(books) == []


@pytest.fixture
def misposted(books):
    """Ana's check of July 10, less her discount, is posted to her neighbor."""
    set_up(books, prompt_discount=True)
    ana, neighbor = open_account(books, "1"), open_account(books, "2", "Bo Lund")
    for key in (ana, neighbor):
        bill_month(books, key, july(7), 1245)
    books.clock.set(july(10))
    return ana, neighbor, pay(books, neighbor, D("68.25"), "check", "501").entry.id


def last_payment(desk, key):
    return [entry for entry in overview(desk, key).entries if entry.kind == "payment"][-1].id


def drawer(desk, day):
    return [(row[1], row[-1]) for row in cash_report(desk, day).tables[-1].rows]


@pytest.mark.parametrize("closed", [False, True])
def test_a_moved_payment_keeps_its_date_and_no_days_cash_changes(books, misposted, closed):
    ana, neighbor, check = misposted
    today = date(2026, 8, 3) if closed else july(28)
    books.clock.set(today)
    if closed:
        close_month(books, Month(2026, 7))
    before = cash_report(books, july(10))
    for _retry in range(2):
        assert move_payment(books, neighbor, check, "1", "Neighbor's", token="t").balance == BILL
    case = load_case(books, ana)
    assert (case.open.balance, case.late_bills) == (0, 0)
    assert cash_report(books, july(10)) == before
    assert drawer(books, july(10)) == [("2", D("68.25"))] and drawer(books, today) == []
    assert "1 payment of $68.25 moved" in cash_report(books, today).notes[-1]
    printed = words(pdf(receipt(books, last_payment(books, ana))))
    assert all(each in printed for each in ("Ana Peña", "July 10, 2026", "$68.25", "$3.59", "501"))
    # So the bank's file does not post it a second time.
    assert referenced_payments(books.db, [ana], [july(10)]) == [(ana, july(10), D("68.25"), "501")]
    books.clock.set(date(2026, 9, 1))
    close_month(books, Month(2026, 8))  # refused unless the cash reports tie to the journal


def test_what_the_mistake_kept_off_the_neighbors_bill_waits_for_the_next(books, misposted):
    _, neighbor, check = misposted
    assert bill_month(books, neighbor, date(2026, 8, 6), 1290).balance == BILL
    books.clock.set(date(2026, 8, 20))
    pay(books, neighbor, BILL, "check")
    books.clock.set(date(2026, 8, 25))
    assert move_payment(books, neighbor, check, "1", "Neighbor's").balance == BILL
    assert load_case(books, neighbor).past_due == 0


def test_a_moved_payment_can_be_moved_back_and_can_come_back(books, misposted):
    ana, neighbor, check = misposted
    books.clock.set(july(28))
    move_payment(books, neighbor, check, "1", "Neighbor's")
    assert move_payment(books, ana, last_payment(books, ana), "2", "It was his").balance == BILL
    assert overview(books, neighbor).balance == 0
    again = last_payment(books, neighbor)
    assert return_payment(books, neighbor, again, fee=False).balance == BILL
    assert drawer(books, july(28)) == [("2", D("-68.25"))]


def test_a_move_that_cannot_be_right_is_refused(books, misposted, desk_as):
    ana, neighbor, check = misposted
    books.clock.set(july(28))
    open_account(books, "3", started_on=july(11))
    credit = adjust(books, neighbor, D(-5), "Goodwill").entry.id
    anas = pay(books, ana, D(1)).entry.id
    for entry, to, why in (
        (check, "3", "began on Jul 11, 2026, after the payment's date"),
        (check, "2", "is this one"),
        (check, "9", "no account"),
        (credit, "1", "not a payment"),
        (anas, "1", "has no entry"),
    ):
        with pytest.raises(Refusal, match=why):
            move_payment(books, neighbor, entry, to, "Wrong account")
    with pytest.raises(Refusal, match="supervisor"):
        move_payment(desk_as("clerk"), neighbor, check, "1", "Wrong account")
    move_payment(books, neighbor, check, "1", "Wrong account")
    pay(books, neighbor, D(1))
    with pytest.raises(Refusal, match="reversed already"):
        move_payment(books, neighbor, check, "1", "Wrong account")


def test_the_bank_pays_the_old_number(books):
    old, new = moved(books)
    books.clock.set(date(2026, 8, 10))
    said = pay(books, old, BILL, "bank").notes
    assert said[-1].startswith("This customer owes $71.84 on account 0011.")
    books.clock.set(date(2026, 9, 1))
    assert "owes $71.84 on account 0011" in listed(books, "credits")[0].text
    with pytest.raises(Refusal, match="Transfer the credit there"):
        refund(books, old)
    gone = transfer_credit(books, old, "0011")
    case = load_case(books, new)
    assert (gone.balance, case.open.balance, case.late_bills) == (0, 0, 0)

    assert reverse_entry(books, old, gone.entry.id, "Wants it back").balance == -BILL
    assert overview(books, new).balance == BILL
    assert refund(books, old, despite_debt=True).balance == 0


def test_a_credit_stays_the_customers_and_is_not_stranded_on_a_closed_account(books):
    old, new = moved(books)
    open_account(books, "0099", "Bo Lund")
    pay(books, new, BILL + 100)
    for to, why in (("0099", "another customer's"), ("0010", "closed and owes nothing")):
        with pytest.raises(Refusal, match=why):
            transfer_credit(books, new, to)
    adjust(books, old, D(30), "Missed charge")
    with pytest.raises(Refusal, match=r"only \$100\.00"):
        transfer_credit(books, new, "0010", D("100.01"))
    assert transfer_credit(books, new, "0010").balance == -70
    assert "now on account 0011" in pay(books, old, D(5)).notes[-1]


def test_an_excuse_can_be_withdrawn_and_given_again(books):
    key = open_account(books)
    bill = bill_month(books, key, july(7), 1245).entry.id
    books.clock.set(july(23))
    pay(books, key, BILL)
    for action, late in ((excuse_late_bill, 0), (withdraw_excuse, 1), (excuse_late_bill, 0)):
        action(books, key, bill, "Mailed to the wrong address")
        assert load_case(books, key).late_bills == late


def test_only_a_supervisor_writes_off_many_and_each_is_judged_again(books, desk_as):
    books.clock.set(july(5))
    keys = [open_account(books, number) for number in "123"]
    for key in keys:
        stop_service(books, key, july(5), D(1245))
    with pytest.raises(Refusal, match="supervisor"):
        write_off_many(desk_as("clerk"), keys, "Old")
    entry = write_off(desk_as("clerk"), keys[2], "Gone").entry
    assert reverse_entry(books, keys[2], entry.id, "Found").balance == BILL
    pay(books, keys[0], BILL)
    paid, *gone = write_off_many(books, keys, "Old")
    assert "Nothing is owed" in paid.message
    assert [each.entry.amount for each in gone] == [-BILL, -BILL]
