"""The timeline offers the remedy on the line that is wrong."""

from datetime import date
from decimal import Decimal as D

from cs_desk.accounts.model import Meter
from cs_desk.desk.accounts.editing import change_meter
from cs_desk.desk.accounts.stopping import stop_service
from tests.support.calls import JULY, next_bill
from tests.support.gui import click, fill
from tests.support.ledger import bill_month, open_account


def mend(clerk, line, button, values):
    clerk.keys("F5")
    clerk.go_to_line(line)
    click(clerk.window, button)
    fill(clerk.dialog, values)
    return clerk.confirm()


def test_a_meter_change_is_corrected_from_its_line(billed):
    key = billed.view.visit.id
    billed.desk.clock.set(date(2026, 7, 20))
    change_meter(billed.desk, key, date(2026, 7, 20), D(1867), Meter("N1", 4), D(0))
    next_bill(billed, 19)
    values = {"Old meter's last read": "1267", "Reason": "Typo"}
    printed = mend(billed, "Meter changed", "Correct", values)
    assert "768.33" in printed and "67.17" in printed
    assert billed.account.periods[-1].quantity == 41


def test_a_stop_is_undone_and_then_the_account_is_voided(billed):
    stop_service(billed.desk, billed.view.visit.id, JULY, D(1245))
    mend(billed, "Service stopped", "Undo", {"Reason": "Wrong account"})
    assert billed.account.account.status == "active"
    mend(billed, "Brought in", "Void the account", {"Reason": "Never served"})
    assert "Voided: opened in error" in [title for title, _, _ in billed.lines()]


def test_a_start_is_corrected_from_its_line(billed):
    mend(billed, "Brought in", "Correct", {"Start read": "1145", "Reason": "Typo"})
    assert billed.account.balance == D("136.11")


def test_a_swap_prints_a_statement_for_each_neighbor(billed):
    bill_month(billed.desk, open_account(billed.desk, "0020", "Bo Lund"), JULY, 1300)
    values = {"Neighbor's account": "0020", "Crossed since": "6/5/2026", "Reason": "Traced"}
    billed.begin("swap crossed", values)
    printed = billed.confirm()
    assert "Ana Peña" in printed and "Bo Lund" in printed
    assert billed.account.balance == D("136.11")
