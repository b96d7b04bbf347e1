"""The elderly delay, payment plans and deposits, on real history."""

from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk import papers
from cs_desk.desk.accounts import shutoffs, stopping
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.overview import overview, standing_of
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.collection import delay, disconnections, plans, terminations
from cs_desk.desk.deposits import refunding
from cs_desk.desk.ledger import money
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.rates.figures import withdraw_figure
from cs_desk.tariffs.figures import Figure
from tests.support.debtors import BILL, dec, freeze, listed, mild, nov, owing, pay_on, serve
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.printed import words

BEGAN = date(2025, 10, 1)


def test_the_delay_starts_at_sixty_for_one_bill_or_for_all(books, desk_as):
    key, _ = owing(books)
    clerk = desk_as("clerk")
    for age, whole in ((59, True), (60, False)):
        with pytest.raises(Refusal, match="No delay"):
            delay.grant_delay(clerk, key, age, whole)
    assert "is due Nov 26, 2026" in delay.grant_delay(clerk, key, 60, standing=False).notes[0]
    assert standing_of(books, key).next_due == nov(26)
    with pytest.raises(Refusal, match="nothing to move"):
        delay.grant_delay(clerk, key, 60, standing=False)
    assert bill_month(books, key, dec(1), 1290).entry.due == dec(16)
    delay.grant_delay(clerk, key, 60)
    assert bill_month(books, key, date(2027, 1, 1), 1335).entry.due == date(2027, 1, 26)
    delay.end_delay(clerk, key)
    assert bill_month(books, key, date(2027, 2, 1), 1380).entry.due == date(2027, 2, 16)


def on_a_plan(desk):
    """412.37 with its 20.62 penalty and 50.00 down: 95.74 three times, then 95.77."""
    desk.clock.set(nov(1))
    key = open_account(
        desk, started_on=nov(1), opening_balance=Decimal("412.37"), opening_due=nov(1)
    )
    desk.clock.set(nov(10))
    terms = plans.plan_terms(desk, key, dec(16), 4, down=Decimal(50), penalty=True)
    assert preview(plans.start_plan, desk, key, terms).balance == Decimal("382.99")
    for _ in range(2):
        assert plans.start_plan(desk, key, terms, token="once").balance == Decimal("382.99")
    return key


def status(desk, key, day):
    desk.clock.set(day)
    return brief(desk, key).plan.status


def test_a_plan_bills_its_installments_and_breaks_the_day_after_one_is_missed(books, desk_as):
    key = on_a_plan(desk_as("clerk"))
    [statement] = bill_month(books, key, dec(1), 1245).statements
    assert statement.total_due == Decimal("95.74") + BILL
    assert status(books, key, dec(16)) == "kept" and listed(books, "plans") == []
    with pytest.raises(Refusal, match="plan is being kept"):
        terminations.send_notice(books, key)
    pay_on(books, key, dec(16), "167.57")
    assert status(books, key, dec(17)) == "broken"
    assert [item.amount for item in listed(books, "plans")] == [Decimal("0.01")]
    pay_on(books, key, dec(18), "0.01")
    assert status(books, key, dec(18)) == "kept"
    pay_on(books, key, dec(19), "287.25")
    assert status(books, key, dec(19)) == "paid"
    assert check_books(books) == []


def test_an_unpaid_current_bill_breaks_a_plan_too(books):
    key = on_a_plan(books)
    bill_month(books, key, nov(25), 1245)
    assert (status(books, key, dec(10)), status(books, key, dec(11))) == ("kept", "broken")


def test_an_installment_due_in_a_freeze_waits_for_its_end(books):
    key = on_a_plan(books)
    freeze(books, dec(16))
    assert (status(books, key, dec(17)), status(books, key, dec(18))) == ("kept", "broken")


def test_a_plan_voids_a_notice_and_its_breach_needs_a_new_one(books):
    key, _ = owing(books)
    books.clock.set(nov(17))
    terminations.send_notice(books, key)
    plans.start_plan(books, key, plans.plan_terms(books, key, dec(1), 2))
    for day, match in ((nov(30), "plan is being kept"), (dec(14), "has not gone")):
        mild(books, day)
        with pytest.raises(Refusal, match=match):
            disconnections.disconnect(books, key)
    assert terminations.send_notice(books, key).amount == Decimal("35.92")


def test_ending_a_plan_and_making_another(books, desk_as):
    key, clerk = on_a_plan(books), desk_as("clerk")
    first = papers.agreement_pdf(books, key)
    assert "$95.77" in words(first)
    with pytest.raises(Refusal, match="Only a supervisor"):
        plans.end_plan(clerk, key, "No reason")
    books.clock.set(dec(17))
    with pytest.raises(Refusal, match="one-time penalty"):
        plans.plan_terms(books, key, installments=2, penalty=True)
    plans.end_plan(clerk, key, "Missed the first installment")
    books.clock.set(dec(18))
    assert standing_of(books, key).past_due == Decimal("382.99")
    terms = plans.plan_terms(books, key, installments=2)
    money.pay(books, key, Decimal(1))
    with pytest.raises(Refusal, match="Work the plan out again"):
        plans.start_plan(books, key, terms)
    plans.start_plan(books, key, plans.plan_terms(books, key, installments=2))
    old = [event.id for event in brief(books, key).events if event.kind == "plan"][-1]
    assert papers.agreement_pdf(books, key, old) == first != papers.agreement_pdf(books, key)


def with_deposit(desk, number="0010"):
    desk.clock.set(BEGAN)
    return open_account(desk, number, started_on=BEGAN, deposit=Decimal(150), deposit_paid_on=BEGAN)


def test_the_refund_comes_with_the_twelfth_bill_paid_and_two_late(books, desk_as):
    key = with_deposit(books)
    serve(books, key, BEGAN, 11, late=(3, 7))
    bill_month(books, key, date(2026, 10, 1), 1740)
    verdicts = {}
    assert refunding.owed_on_deposits(books, [key], verdicts)[0].kind == "interest"
    with pytest.raises(Refusal, match="11 bills paid"):
        refunding.refund_deposit(books, key)
    pay_on(books, key, date(2026, 10, 1))
    assert refunding.owed_on_deposits(books, [key], verdicts)[0].kind == "refund"
    # 150.00 for 365 days at 3%.
    assert [item.amount for item in listed(books, "refunds")] == [Decimal("154.50")]
    assert listed(books, "interest") == []
    assert len(refunding.settle_deposits(desk_as("clerk"), [key])) == 1
    assert refunding.settle_deposits(books, [key]) == []
    assert (overview(books, key).balance, overview(books, key).deposit) == (Decimal("-154.50"), 0)
    assert "$154.50" in words(papers.refund_pdf(books, key))
    assert "$154.50" in bill_month(books, key, nov(1), 1785).statements[0].notices[0]
    assert check_books(books) == []


def test_a_third_late_bill_keeps_the_deposit_until_it_is_twelve_bills_old(books):
    key = with_deposit(books)
    serve(books, key, BEGAN, 12, late=(1, 5, 9))
    assert refunding.refund_decision(books, key).outcome == "no"
    serve(books, key, BEGAN, 13, first=13)
    assert refunding.refund_decision(books, key).outcome == "yes"
    bill_month(books, key, dec(1), 1830)
    assert listed(books, "refunds", dec(16)) and not listed(books, "refunds", dec(17))


def test_deposit_history_uses_the_delayed_date(books):
    key = with_deposit(books)
    delay.grant_delay(books, key, 61)
    serve(books, key, BEGAN, 12, late=range(13))
    assert refunding.refund_decision(books, key).outcome == "yes"


def test_a_cut_off_for_nonpayment_keeps_the_deposit(books):
    key = with_deposit(books)
    serve(books, key, BEGAN, 6)
    shutoffs.shut_off(books, key, books.today(), "nonpayment")
    shutoffs.reconnect(books, key, books.today(), charges=[])
    serve(books, key, BEGAN, 12, first=7)
    assert "cut off" in refunding.refund_decision(books, key).explained()


def test_a_move_does_not_restart_the_twelve_bills(books):
    key = with_deposit(books)
    serve(books, key, BEGAN, 6)
    moved = date(2026, 5, 1)
    books.clock.set(moved)
    onward = new_account("0011", started_on=moved)
    new = stopping.transfer_service(
        books, key, moved, Decimal(1515), onward, charges=[]
    ).new.account
    pay_on(books, key, moved)
    serve(books, new.id, moved, 4)
    assert listed(books, "refunds") == []
    serve(books, new.id, moved, 5, first=5)
    assert [item.account.id for item in listed(books, "refunds")] == [new.id]


def test_interest_is_due_each_year_and_a_missing_rate_is_named(books):
    key = with_deposit(books)
    assert listed(books, "interest", date(2026, 9, 30)) == []
    assert [item.amount for item in listed(books, "interest", date(2026, 10, 1))] == [
        Decimal("4.50")
    ]
    refunding.settle_deposits(books, [key])
    assert (overview(books, key).balance, overview(books, key).deposit) == (Decimal("-4.50"), 150)
    assert listed(books, "interest", date(2027, 9, 30)) == []
    withdraw_figure(books, "", Figure("deposit-interest", Decimal(0), date(2027, 1, 1)))
    [item] = listed(books, "interest", date(2027, 10, 1))
    assert item.amount is None and "2027" in item.text
    assert refunding.settle_deposits(books, [key])[0].problem
    assert "Deposit interest for 2027" in listed(books, "figures")[0].text


def test_an_early_refund_pays_the_bill_first_and_the_rest_by_check(books):
    key = with_deposit(books)
    bill_month(books, key, date(2025, 10, 31), 1245)
    outcome = refunding.refund_deposit(books, key, "check", early=True)
    assert (outcome.balance, outcome.entries[-1].cash) == (0, BILL - 150)
