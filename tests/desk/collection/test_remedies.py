"""Each mistake under the rules is mended, and leaves the money as if it was never made."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.collection.case import payment_record
from cs_desk.desk import papers
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.shutoffs import reconnect
from cs_desk.desk.admin.upkeep import check
from cs_desk.desk.collection import disconnections, disputes, holds, plans, terminations
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.deposits.demands import demand_deposit
from cs_desk.desk.deposits.deposit_corrections import correct_deposit
from cs_desk.desk.deposits.holding import credit_interest, take_deposit
from cs_desk.desk.deposits.refunding import refund_deposit
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.ledger import reversals
from cs_desk.desk.mending.wrong_disconnections import strike_disconnection
from cs_desk.desk.mending.wrong_refunds import restore_deposit
from cs_desk.store.ledger import next_bill
from cs_desk.store.run import mail
from tests.support.debtors import BILL, dec, listed, mild, nov, owing, pay_on, serve
from tests.support.ledger import bill_month, open_account
from tests.support.printed import words
from tests.support.reports import tables

PAID, DEPOSIT = date(2025, 10, 1), D(365)  # at 3% it earns three cents a day


@pytest.fixture
def books(books):
    yield books
    assert check(books) == []


def register(desk, on):
    held = tables(desk, "deposits", on=on)
    journal = tables(desk, "journal", first=on, last=on)["Control totals"][1]
    assert held["Held total"]["Deposit"] == journal["At the end"]
    return [(row["Deposit"], row["Unpaid interest"]) for row in held["Held"]]


def noticed(books):
    key, _ = owing(books)
    books.clock.set(nov(17))
    return key, terminations.send_notice(books, key)


def test_a_withdrawn_notice_is_no_ground_and_is_not_mailed(books, desk_as):
    key, notice = noticed(books)
    mail.await_printing(books.db, [notice.id])
    terminations.withdraw_notice(desk_as("clerk"), key, notice.id, "Paid on a neighbor's account")
    assert mail.unprinted(books.db)[0] == 0 and not list(mail.notices_to_print(books.db, None))
    mild(books, nov(30))
    with pytest.raises(Refusal, match="notice has not gone"):
        disconnections.disconnect(books, key)
    assert listed(books, "notices") == []
    [statement] = bill_month(books, key, dec(1), 1290).statements
    assert any("November 17, 2026 is withdrawn" in each for each in statement.notices)
    assert "$71.84" in words(papers.notice_pdf(books, key, notice.id))
    assert terminations.send_notice(books, key).disconnect_on > dec(1)


@pytest.mark.parametrize("then", ["nothing", "reconnected", "billed"])
def test_a_struck_disconnection_leaves_no_fee_and_no_mark(books, desk_as, then):
    key, notice = noticed(books)
    mild(books, nov(30))
    disconnections.disconnect(books, key)
    if then != "nothing":
        reconnect(books, key, nov(30))
    if then == "billed":
        assert bill_month(books, key, dec(1), 1290).balance > 2 * BILL
    with pytest.raises(Refusal, match="strikes the disconnection first"):
        terminations.withdraw_notice(books, key, notice.id, "In error")
    with pytest.raises(Forbidden):
        strike_disconnection(desk_as("clerk"), key, "Wrong account")
    assert strike_disconnection(books, key, "Wrong account").account.status == "active"
    if then != "billed":
        bill_month(books, key, dec(1), 1290)
    case = load_case(books, key)
    assert case.standing.balance == 2 * BILL and not case.events
    assert not payment_record([case], date.min).disconnected
    assert listed(books, "cut-offs", dec(31)) == []


def test_a_voided_plan_loses_its_penalty_and_brings_no_date_forward(books):
    """5% of 71.84 is 3.59, and 75.43 in two is 37.71 and 37.72."""
    key, _ = owing(books)
    books.clock.set(nov(20))
    terms = plans.plan_terms(books, key, dec(20), 2, penalty=True)
    assert plans.start_plan(books, key, terms).balance == D("75.43")
    assert plans.void_plan(books, key, "Wrong account").balance == BILL
    assert ("Earlier plans", "None") in plans.things_to_weigh(books, key)
    for day, past_due in ((dec(20), 0), (dec(21), BILL - D("37.72")), (date(2027, 1, 21), BILL)):
        books.clock.set(day)
        assert load_case(books, key).past_due == past_due
    terms = plans.plan_terms(books, key, None, 2, penalty=True)
    assert plans.start_plan(books, key, terms).balance == D("75.43")


def test_a_dispute_ended_in_error_is_restored_with_its_first_date(books):
    """100 Ccf is 136.11, and the average of 45 Ccf is 71.84."""
    key, bill = owing(books, reading=1300)
    hold = disputes.open_dispute(books, key, bill, "Too high", average_use=D(45))
    pay_on(books, key, nov(16))
    books.clock.set(nov(20))
    holds.end_hold(books, key, hold.id, "Resolved")
    books.clock.set(nov(23))
    assert load_case(books, key).past_due == D("64.27")
    assert holds.restore_hold(books, key, hold.id).last == hold.last
    case = load_case(books, key)
    assert (case.past_due, case.late_bills) == (0, 0)
    with pytest.raises(Refusal, match="No hold or dispute has been ended early"):
        holds.restore_hold(books, key, hold.id)


def brought_in(books, amount=DEPOSIT, paid_on=PAID, **more):
    books.clock.set(PAID)
    return open_account(books, started_on=PAID, deposit=amount, deposit_paid_on=paid_on, **more)


def test_a_refund_taken_back_earns_as_if_it_never_left(books):
    key = brought_in(books)
    serve(books, key, PAID, 12)
    books.clock.set(nov(1))
    refunded = refund_deposit(books, key)
    assert refunded.balance == -DEPOSIT - D("11.88")  # 396 days
    books.clock.set(dec(1))
    restored = restore_deposit(books, key, refunded.entries[-1].id, "Wrong account")
    assert (restored.balance, restored.deposit) == (0, DEPOSIT)
    assert not next_bill.messages(books.db, [key])
    assert [register(books, day) for day in (nov(1) - timedelta(1), nov(30), dec(1))] == [
        [(DEPOSIT, D("11.85"))],
        [],
        [(DEPOSIT, D("12.78"))],
    ]
    assert refund_deposit(books, key).balance == -DEPOSIT - D("12.78")


def test_a_refund_that_was_paid_out_is_taken_back_only_once_the_check_is(books):
    key = brought_in(books)
    books.clock.set(nov(1))
    *_, applied, check_sent = refund_deposit(books, key, "check", early=True).entries
    with pytest.raises(Refusal, match="money has left the account"):
        restore_deposit(books, key, applied.id, "In error")
    reversals.reverse_entry(books, key, check_sent.id, "Never mailed")
    restored = restore_deposit(books, key, applied.id, "In error")
    assert (restored.balance, restored.deposit) == (0, DEPOSIT)


@pytest.mark.parametrize(
    ("keyed", "right"),
    [
        ({"amount": D(730)}, {"amount": DEPOSIT}),
        ({"paid_on": date(2025, 1, 10)}, {"paid_on": PAID}),
        ({"amount": D(73), "paid_on": date(2025, 9, 1)}, {"amount": DEPOSIT, "paid_on": PAID}),
    ],
)
def test_a_corrected_deposit_has_the_interest_that_it_should_have_had(books, keyed, right):
    key = brought_in(books, **keyed)
    books.clock.set(date(2026, 10, 5))
    credit_interest(books, key, date(2026, 10, 1))
    before = register(books, date(2026, 10, 5))
    books.clock.set(nov(1))
    entry = overview(books, key).deposits[0].id
    corrected = correct_deposit(books, key, entry, "Keyed wrong", **right)
    assert (corrected.deposit, corrected.balance) == (DEPOSIT, D("-10.95"))  # 365 days
    assert register(books, date(2026, 10, 5)) == before
    assert register(books, nov(1)) == [(DEPOSIT, D("0.93"))]


def test_a_deposit_that_never_was_is_corrected_to_nothing(books):
    key = brought_in(books)
    books.clock.set(nov(1))
    credit_interest(books, key)
    entry = overview(books, key).deposits[0].id
    with pytest.raises(Refusal, match="Nothing would change"):
        correct_deposit(books, key, entry, "None")
    with pytest.raises(Refusal):
        correct_deposit(books, key, entry, "Signed", D(-5))
    gone = correct_deposit(books, key, entry, "The old system had refunded it", D(0))
    assert (gone.deposit, gone.balance) == (0, 0)


def test_a_corrected_deposit_pays_the_demand_that_it_paid_and_no_other(books):
    key, _ = owing(books)
    first = take_deposit(books, key, D(57), estimate=D(450)).entry
    demand_deposit(books, key, amount=D(100), actual=D(1200))
    second = take_deposit(books, key, D(10), "check").entry
    correct_deposit(books, key, first.id, "Keyed as 57", D(75))
    assert load_case(books, key).deposit_owed == 90
    corrected = correct_deposit(books, key, second.id, "Keyed as 10", D(100))
    assert (corrected.deposit, load_case(books, key).deposit_owed) == (175, 0)
    assert sum(entry.cash for entry in overview(books, key).entries) == 175
