"""Deposits owed, a customer's other accounts, and the remedies on the timeline."""

from decimal import Decimal

from cs_desk.desk.collection import terminations
from cs_desk.desk.deposits.holding import take_deposit
from tests.support.calls import on_day
from tests.support.debtors import mild, nov, owing, with_credit_elsewhere
from tests.support.gui import click, fill


def offered(clerk, title):
    return next(line.actions for line in clerk.view.timeline.rows if line.title == title)


def test_a_deposit_is_demanded_noticed_and_paid(clerk):
    key, _ = owing(clerk.desk)
    take_deposit(clerk.desk, key, Decimal(75), estimate=Decimal(450))
    clerk.find("pena")
    letter = clerk.do("Demand an added", {"Annual billings at the actual use": "1200"})
    assert "deposit of $125.00 by November 3, 2026" in letter
    assert "Deposit of $125.00 owed" in clerk.reads()
    assert "withdraw-demand" in offered(clerk, "Deposit demanded")
    on_day(clerk, nov(5))
    assert "A required deposit of $125.00" in clerk.do("Send a termination")
    assert "$125.00" in clerk.do("Take a deposit")
    assert "Deposit of $125.00 owed" not in clerk.reads()
    assert "correct-deposit" in offered(clerk, "Deposit received")


def test_a_notice_shows_the_other_accounts_credit_and_offers_its_transfer(clerk):
    owing(clerk.desk)
    with_credit_elsewhere(clerk.desk, Decimal(30))
    clerk.desk.clock.set(nov(17))
    clerk.find("0010")
    form = clerk.begin("Send a termination")
    assert "credit of $30.00 on account 0020" in clerk.refused()
    click(form, "Transfer from 0020…")
    clerk.confirm()
    clerk.find("0010")
    assert "$41.84" in clerk.do("Send a termination")


def test_the_clerk_may_go_past_the_credit_and_a_supervisor_strikes_the_disconnection(clerk):
    key, _ = owing(clerk.desk)
    with_credit_elsewhere(clerk.desk, Decimal(30))
    clerk.desk.clock.set(nov(17))
    terminations.send_notice(clerk.desk, key, despite_credit=True)
    mild(clerk.desk, nov(30))
    clerk.find("0010")
    assert {"disconnect", "withdraw-notice"} <= set(offered(clerk, "Termination notice"))
    form = clerk.begin("Disconnect")
    assert "credit of $30.00" in clerk.refused()
    fill(form, {"Go on despite the credit": True})
    clerk.confirm()
    assert offered(clerk, "Gas turned off") == ("strike-disconnection",)
    clerk.do("Strike a disconnection", {"Reason": "Wrong account"})
    assert clerk.account.account.status == "active"
    assert "Gas turned off" not in [line[0] for line in clerk.lines()]
