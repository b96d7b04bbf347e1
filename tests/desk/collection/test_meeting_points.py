"""Where plans, corrections, returned checks, discounts and notices meet.

A bill of 45 Ccf is 71.84, of 100 Ccf 136.11, and of 250 Ccf 311.41.
"""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal as D
from threading import Barrier
from types import SimpleNamespace

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts import starting, stopping
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.charges import add_charge
from cs_desk.desk.billing.comparing import compare_bills
from cs_desk.desk.billing.corrections import cancel_bill, cancel_bills
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.collection import disconnections, disputes, plans, terminations
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.delay import grant_delay
from cs_desk.desk.deposits import refunding
from cs_desk.desk.ledger import money, reversals
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.rates.figures import set_figure
from cs_desk.ledger.summary import Summary
from cs_desk.rules.deposit import DepositFacts
from cs_desk.tariffs.figures import Figure
from tests.support.debtors import BILL, dec, mild, nov, owing, pay_on, serve
from tests.support.desks import set_up
from tests.support.ledger import bill_month, new_account, open_account, set_up_books

DEARER = {"gas-cost": D("0.60")}


@pytest.fixture
def books(books):
    yield books
    assert check_books(books) == []


def planned(books, key, first_due, installments=4, **terms):
    facts = plans.plan_terms(books, key, first_due, installments, **terms)
    return plans.start_plan(books, key, facts, "check")


def read_in_november(books):
    books.clock.set(nov(1))
    key = open_account(books, started_on=date(2026, 10, 1))
    key_read(books, key, nov(1), D(1245))
    return key


def test_a_plan_that_is_paid_off_hides_no_later_debt(books):
    key, _ = owing(books, reading=1450)
    planned(books, key, dec(20))
    pay_on(books, key, nov(20), "311.41")
    bill_month(books, key, dec(1), 1495)
    [january] = bill_month(books, key, date(2027, 1, 1), 1540).statements
    assert (january.summary, january.notices) == (Summary(previous_balance=BILL, past_due=BILL), ())
    assert january.total_due == D("143.68")


def test_a_bill_asks_for_what_is_left_of_an_installment(books):
    key, _ = owing(books, reading=1450)  # 77.85 three times, then 77.86
    planned(books, key, dec(20))
    pay_on(books, key, nov(20), "50.00")
    [december] = bill_month(books, key, dec(1), 1495).statements
    assert (december.summary.deferred, december.summary.installment) == (D("261.41"), D("27.85"))
    assert december.total_due == BILL + D("27.85")
    assert "$27.85" in december.notices[0]


def test_a_plan_covers_a_bill_issued_for_tomorrow(books):
    key = read_in_november(books)
    post_bill(books, key, issued=nov(2))
    planned(books, key, dec(20))
    books.clock.set(nov(30))
    case = load_case(books, key)
    assert (case.plan.status, case.plan.left, case.past_due) == ("kept", BILL, 0)


def test_a_plan_outlives_the_reversal_of_its_bills_run(books):
    key, bill = owing(books)
    planned(books, key, dec(20))
    cancel_bills(books, [bill], "Run reversed")
    assert post_bill(books, key).statements[0].total_due == 0
    books.clock.set(nov(30))
    case = load_case(books, key)
    assert (case.plan.status, case.plan.left, case.past_due) == ("kept", BILL, 0)


def test_a_plan_with_a_rebill_and_a_returned_check(books):
    key, bill = owing(books, reading=1450)  # 311.41 + 15.57 = 81.74 three times, then 81.76
    books.clock.set(nov(17))
    planned(books, key, nov(20), penalty=True)
    check = pay_on(books, key, nov(20), "81.74").entry
    books.clock.set(nov(23))
    lowered = rebill(books, [bill], "Misread", end_read=D(1300))
    assert "reverse the penalty" in lowered.notes[0]
    # 136.11, and 5% of that is 6.81; less the 81.74 paid.
    assert (lowered.balance, lowered.statements[0].total_due) == (D("61.18"), 0)
    reversals.return_payment(books, check.account_id, check.id, "No funds", fee=False)
    plan = load_case(books, key).plan  # the lower bill has made up the first two installments
    assert (plan.status, list(plan.unpaid.values())) == ("kept", [0, 0, D("61.16"), D("81.76")])


def test_a_final_bill_says_that_the_plan_goes_on(books):
    key, _ = owing(books, reading=1450)
    planned(books, key, dec(20))
    books.clock.set(dec(1))
    [final] = stopping.stop_service(books, key, dec(1), D(1495)).statements
    assert final.total_due == BILL + D("77.85")
    assert all(said in final.notices[1] for said in ("$233.56", "January 20", "March 20"))


@pytest.mark.parametrize(("made", "late"), [(nov(16), False), (nov(17), True)])
def test_a_bill_paid_on_a_plan_made_in_time_was_never_late(books, made, late):
    key, _ = owing(books)
    books.clock.set(made)
    planned(books, key, dec(20), 1)
    pay_on(books, key, dec(20))
    case = load_case(books, key)
    assert case.late(case.standing.bills[0]) == late


def test_paying_a_notice_ends_it_though_an_earlier_check_came_back(books):
    key, _ = owing(books)
    check = pay_on(books, key, nov(10), "50.00").entry
    books.clock.set(nov(17))
    assert terminations.send_notice(books, key).amount == D("21.84")
    reversals.return_payment(books, check.account_id, check.id, "No funds", fee=False)
    pay_on(books, key, nov(20), "21.84")
    mild(books, nov(30))
    with pytest.raises(Refusal, match="notice has not gone"):
        disconnections.disconnect(books, key)
    assert terminations.send_notice(books, key).amount == 50


def test_a_notice_stands_again_when_the_check_that_paid_it_comes_back(books):
    key, _ = owing(books)
    books.clock.set(nov(17))
    notice = terminations.send_notice(books, key)
    check = pay_on(books, key, nov(20)).entry
    assert load_case(books, key).notice is None
    reversals.return_payment(books, check.account_id, check.id, "No funds")
    assert load_case(books, key).noticed(notice) == BILL


def test_the_delay_voids_a_notice_and_keeps_a_deposit_refund_on_course(books):
    started = date(2025, 11, 1)
    key = open_account(books, started_on=started, deposit=D(100), deposit_paid_on=started)
    serve(books, key, started, 11, late=(3, 7))
    bill_month(books, key, nov(1), 1200 + 45 * 12)
    books.clock.set(nov(17))
    terminations.send_notice(books, key)
    grant_delay(books, key, 60)
    assert load_case(books, key).notice is None
    pay_on(books, key, nov(26))  # a third late bill, but for the delay
    [owed] = refunding.settle_deposits(books, [key])
    assert (owed.kind, owed.amount) == ("refund", D("103.21"))  # 390 days at 3%


def test_a_move_leaves_the_plan_and_its_charges_and_takes_the_deposit(books):
    key, _ = owing(books, reading=1450, deposit=D(150), deposit_paid_on=date(2026, 10, 1))
    planned(books, key, dec(20))
    add_charge(books, key, [ChargeRequest("returned-check")])
    books.clock.set(dec(1))
    new = new_account("0020", started_on=dec(1))
    move = stopping.transfer_service(books, key, dec(1), D(1495), new, charges=())
    assert move.old.statements[0].total_due == BILL + 35 + D("77.85")
    assert (load_case(books, key).plan.status, move.new.balance) == ("kept", 0)
    books.clock.set(dec(31))  # 91 days on 150.00 at 3%, from the day first paid: 1.12
    stopped = stopping.stop_service(books, move.new.account.id, dec(31), D(1245))
    assert stopped.statements[0].summary.transferred == D("151.12") - BILL  # to the old address


def test_a_bill_dated_back_still_has_its_fifteen_days(books):
    key = read_in_november(books)
    books.clock.set(nov(20))
    assert post_bill(books, key, issued=nov(1)).entry.due == dec(5)
    with pytest.raises(Refusal, match="before the bill is delinquent"):
        terminations.send_notice(books, key)


@pytest.mark.parametrize("how", ["rebill", "cancel", "reverse the run"])
def test_a_correction_never_takes_back_a_delay(books, how):
    key, bill = owing(books)
    grant_delay(books, key, 70, standing=False)
    books.clock.set(nov(3))
    if how == "rebill":
        assert rebill(books, [bill], "Gas", factors=DEARER).statements[0].bill.due_date == nov(26)
    else:
        cancel_bill(books, bill, "Wrong") if how == "cancel" else cancel_bills(books, [bill], "Run")
        post_bill(books, key)
    assert overview(books, key).standing.next_due == nov(26)


def test_the_delay_moves_the_latest_bill_though_an_older_one_was_corrected_since(books):
    key, november = owing(books)
    bill_month(books, key, dec(1), 1290)
    books.clock.set(dec(3))
    rebill(books, [november], "Gas", factors=DEARER)
    grant_delay(books, key, 70)
    assert [bill.due for bill in overview(books, key).standing.bills] == [dec(28), dec(26)]


def test_an_old_underbilling_stays_excluded_through_a_second_rebill(books):
    key, bill = owing(books)
    pay_on(books, key, nov(10))
    books.clock.set(date(2027, 6, 1))
    [change] = rebill(books, [bill], "Rate", factors={"gas-cost": D("1.50")}).changes
    rebill(books, [change.new_id], "Rate again", factors={"gas-cost": D("1.40")})
    books.clock.set(date(2027, 7, 1))
    case = load_case(books, key)
    assert (case.past_due, case.collectible) == (D("40.50"), 0)


def test_a_dispute_outlives_a_payment_made_while_its_bill_was_canceled(books):
    key, bill = owing(books, reading=1450)
    assert disputes.open_dispute(books, key, bill, "High", average_use=D(45)).amount == D("239.57")
    cancel_bill(books, bill, "Wrong address")
    pay_on(books, key, nov(2))
    post_bill(books, key)
    books.clock.set(nov(30))
    case = load_case(books, key)
    assert (case.open.withheld(case.today), case.past_due, case.collectible) == (D("239.57"), 0, 0)


def test_a_plan_is_not_broken_by_what_may_lawfully_be_withheld(books):
    key, bill = owing(books, reading=1450)
    disputes.open_dispute(books, key, bill, "High", average_use=D(45))
    planned(books, key, nov(20), 1)
    pay_on(books, key, nov(20))
    books.clock.set(nov(30))
    assert load_case(books, key).plan.status == "kept"


def test_a_refunded_credit_is_not_past_due_before_the_bill_that_undoes_it(books):
    key, bill = owing(books)
    pay_on(books, key, nov(10))
    cancel_bill(books, bill, "Wrong")
    money.refund(books, key)
    books.clock.set(dec(1))
    post_bill(books, key)
    standing = overview(books, key).standing
    assert (standing.balance, standing.past_due, standing.next_due) == (BILL, 0, dec(16))


def test_a_returned_check_is_not_netted_against_the_payments_on_a_bill(books):
    key, _ = owing(books)
    check = pay_on(books, key, nov(28)).entry
    bill_month(books, key, dec(1), 1290)
    reversals.return_payment(books, check.account_id, check.id, "No funds", fee=False)
    pay_on(books, key, dec(10), "100.00")
    [january] = bill_month(books, key, date(2027, 1, 1), 1335).statements
    assert january.summary == Summary(
        previous_balance=BILL, payments=D(100), adjustments=BILL, past_due=D("43.68")
    )
    assert january.total_due == D("115.52")


def test_a_bill_in_a_canceled_ones_place_starts_from_the_same_balance(books):
    key, _ = owing(books)
    pay_on(books, key, nov(10), "50.00")
    december = bill_month(books, key, dec(1), 1290)
    cancel_bills(books, [december.entry.id], "Run reversed")
    [again] = post_bill(books, key).statements
    assert again.summary == Summary(previous_balance=BILL, payments=D(50), past_due=D("21.84"))


def test_a_discount_goes_with_its_check_though_the_bill_was_corrected_that_day(books):
    set_up(books, prompt_discount=True)
    key, bill = owing(books)
    check = pay_on(books, key, nov(5), "68.25").entry
    assert rebill(books, [bill], "Gas", factors=DEARER).balance == D("4.27")  # 5% of 76.34 is 3.82
    assert reversals.return_payment(
        books, check.account_id, check.id, "No funds", fee=False
    ).balance == D("76.34")


def test_a_payment_in_time_earns_its_discount_though_posted_after_a_rebill(books):
    set_up(books, prompt_discount=True)
    key, bill = owing(books)
    books.clock.set(nov(13))
    rebill(books, [bill], "Gas", factors=DEARER)
    assert money.pay(books, key, D("30.00"), day=nov(9)).balance == D("46.34")
    assert money.pay(books, key, D("38.25"), day=nov(11)).balance == D("4.27")
    assert money.pay(books, key, D("1.00"), day=nov(11)).balance == D("3.27")


def test_a_discount_passes_through_part_payments_and_a_cancellation(books):
    set_up(books, prompt_discount=True)
    key, bill = owing(books)
    pay_on(books, key, nov(3), "30.00")
    assert pay_on(books, key, nov(11), "38.25").balance == 0
    books.clock.set(nov(20))
    assert cancel_bill(books, bill, "Wrong").balance == D("-68.25")
    assert post_bill(books, key).balance == 0


def test_interest_of_less_than_a_cent_stops_no_run(books):
    set_figure(books, "sienergy", Figure("deposit-interest", D(0), date(2025, 1, 1)))
    set_figure(books, "sienergy", Figure("deposit-interest", D(0), date(2026, 1, 1)))
    key = open_account(books, deposit=D(75), deposit_paid_on=date(2025, 6, 1))
    assert refunding.settle_deposits(books, [key]) == []


def test_a_refund_is_told_without_the_discount_that_it_earned(books):
    set_up(books, prompt_discount=True)
    started = date(2025, 10, 1)
    key = open_account(books, started_on=started, deposit=D(100), deposit_paid_on=started)
    serve(books, key, started, 12)
    bill_month(books, key, nov(1), 1200 + 45 * 13)
    assert refunding.refund_deposit(books, key).balance == D("68.25") - D("103.25")  # 396 days
    assert "$103.25" in bill_month(books, key, dec(1), 1830).statements[0].notices[0]


def test_only_an_accounts_own_bills_are_compared(books):
    (key, bill), (_, other) = owing(books), owing(books, "0020")
    with pytest.raises(Refusal, match="another account"):
        compare_bills(books, key, bill, other)


def test_a_family_violence_waiver_reads_like_any_other_in_every_table(sqlite_desk, monkeypatch):
    """Two accounts differ only in the ground of their waiver, and so must nothing else."""
    # The audit trail also notes the machine's own time, which would tick between the two.
    machine = SimpleNamespace(now=lambda zone: sqlite_desk.now())
    monkeypatch.setattr("cs_desk.store.audit.datetime", machine)
    books, seen = set_up_books(sqlite_desk), []
    for facts in (DepositFacts(family_violence_letter=True), DepositFacts(guarantee=True)):
        with books.db.rehearsal():
            started = starting.start_service(books, new_account(), facts)
            briefing = brief(books, started.account.id)
            names = books.db.column("SELECT name FROM sqlite_master WHERE type = 'table'")
            tables = [n for n in names if "search" not in n]
            rows = {name: books.db.query(f"SELECT * FROM {name}") for name in tables}
            rows.pop("family_violence_letters")
            seen.append((started.notes, started.entries, briefing, rows))
    assert seen[0] == seen[1]


RACES = {
    "refund": lambda desk, key, _: money.refund(desk, key),
    "move out": lambda desk, key, _: stopping.stop_service(desk, key, nov(1), D(1245)),
    "deposit": lambda desk, key, _: refunding.refund_deposit(desk, key, "check", early=True),
    "rebill": lambda desk, _, bill: rebill(desk, [bill], "Gas", factors=DEARER),
    "returned": lambda desk, key, bill: reversals.return_payment(desk, key, bill + 1, "No funds"),
}


@pytest.mark.parametrize("race", RACES)
def test_of_two_desks_doing_the_same_at_once_one_is_refused(books, race):
    key, bill = owing(books, deposit=D(75), deposit_paid_on=date(2026, 10, 1))
    pay_on(books, key, nov(1), "100.00")
    together = Barrier(2)

    def attempt(ticket):
        with ticket.open() as desk:
            together.wait()
            try:
                return bool(RACES[race](desk, key, bill))
            except Refusal:
                return False

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(attempt, [books.ticket()] * 2)) == [False, True]
