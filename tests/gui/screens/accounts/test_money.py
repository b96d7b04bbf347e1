"""Money that is on the wrong account, or written off. Each bill is 71.84."""

from datetime import date
from decimal import Decimal

from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.stopping import stop_service
from cs_desk.desk.ledger.money import pay
from tests.support.calls import JULY
from tests.support.debtors import BILL, moved
from tests.support.gui import click, control, fill, finish_tasks, press
from tests.support.ledger import open_account


def test_a_payment_to_the_old_number_offers_the_transfer(clerk):
    _, new = moved(clerk.desk)
    clerk.find("0010")
    clerk.begin("F2", {"Amount": "71.84"})
    assert "This customer owes $71.84 on account 0011" in clerk.reads()
    clerk.confirm()
    click(clerk.window, "Transfer a credit")
    assert "Account 0011 then owes $0.00." in clerk.reads()
    clerk.confirm()
    assert overview(clerk.desk, new).balance == clerk.account.balance == 0


def test_a_refund_over_a_debt_offers_the_transfer_and_needs_the_clerks_word(clerk):
    old, new = moved(clerk.desk)
    pay(clerk.desk, old, Decimal(50))
    clerk.window.go("todo", "credits")
    finish_tasks(clerk.window)
    click(clerk.window, "Refund")
    assert "This customer owes $71.84 on account 0011" in clerk.refused()
    click(clerk.dialog, "Transfer the credit instead")
    fill(clerk.dialog, {"Amount": "20"})
    clerk.confirm()
    clerk.do("refund a credit", {"Refund it anyway": True})
    assert (clerk.account.balance, overview(clerk.desk, new).balance) == (0, BILL - 20)


def test_a_payment_is_moved_from_its_line(billed):
    neighbor = open_account(billed.desk, "0011", "Bo Lund")
    for amount in (40, 5):
        pay(billed.desk, billed.view.visit.id, Decimal(amount), "check")
    billed.keys("F5", "Ctrl+Home", "Down")
    click(billed.window, "Move")
    fill(billed.dialog, {"To account": "0011", "Reason": "Neighbor's check"})
    assert "It goes to Bo Lund" in billed.reads()
    billed.confirm()
    assert billed.lines()[0][0] == "Payment moved out"
    assert (billed.account.balance, overview(billed.desk, neighbor).balance) == (BILL - 5, -40)


def test_old_debts_are_written_off_together_and_a_payment_recovers_one(clerk):
    desk, window = clerk.desk, clerk.window
    desk.clock.set(JULY)
    keys = [open_account(desk, number) for number in ("0010", "0011")]
    for key in keys:
        stop_service(desk, key, JULY, Decimal(1245))
    desk.clock.set(date(2027, 3, 1))
    window.go("todo", "write-offs")
    finish_tasks(window)
    click(window, "Select all")
    click(window, "Write off those selected")
    fill(clerk.dialog, {"Reason": "Mail returned"})
    assert clerk.figures() == {"Accounts": "2", "To bad debt in all": "$143.68"}
    click(clerk.dialog, "Write off")
    finish_tasks(window)
    assert [overview(desk, key).standing.open.written_off for key in keys] == [BILL, BILL]
    window.go("accounts", keys[0])
    assert control(clerk.begin("F2"), "Amount").text() == "71.84"
    clerk.confirm()
    assert (clerk.account.balance, clerk.account.standing.open.written_off) == (0, 0)


def test_the_three_waits_are_settings(clerk):
    clerk.window.go("settings", "Billing options")
    waits = {"Days until a notice lapses": "30", "Days until a write-off is offered": "90"}
    fill(clerk.window, waits | {"Working days until a cut-off is closed": "5"})
    press("Ctrl+S")
    saved = clerk.desk.settings()
    assert (saved.notice_lapse_days, saved.cut_off_days, saved.write_off_days) == (30, 5, 90)
