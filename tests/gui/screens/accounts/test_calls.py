"""Whole calls, by keyboard. At the invented figures 45 Ccf is $71.84 and 100 Ccf is $136.11."""

from datetime import date
from decimal import Decimal

from PySide6.QtWidgets import QApplication

from cs_desk.desk.ledger.proving import check_books
from tests.support.calls import AUGUST, next_bill, on_day
from tests.support.gui import assert_usable, control, press, tab_to, type_text


def move_in(clerk):
    clerk.keys("Ctrl+F")
    assert_usable(clerk.keys("Ctrl+N"))
    type_text("Nguyễn A&M <b>\t281-555-0142\t\t9 Invented Way\tfort bend\t\t\tK77\t4\t\t\t1200")
    tab_to("Annual billings")
    type_text("900")


def test_move_in(clerk):
    move_in(clerk)
    assert "Ask for a deposit of $75.00" in clerk.reads()
    assert "$65.00 before any tax, goes on the next bill" in clerk.reads()
    clerk.keys("Return")
    printed = clerk.close_paper()
    assert "Nguyễn A&M <b>" in printed and "$75.00" in printed
    assert "Nguyễn A&M <b>" in clerk.reads()
    assert clerk.account.deposit == 75
    assert clerk.lines() == [
        ("Service charge", "Next bill", ""),
        ("Deposit received", "", ""),
        ("Service started", "", ""),
    ]

    on_day(clerk, AUGUST)
    clerk.keys("F7")
    type_text("1245\n")
    clerk.keys("F8")
    assert clerk.figures()["Bill"] == "+$136.84"  # with the connection charge
    clerk.keys("Return")
    assert "$136.84" in clerk.close_paper()
    assert check_books(clerk.desk) == []


def test_high_bill(billed):
    next_bill(billed, 1345)
    comparison = billed.keys("F4")
    assert_usable(comparison)
    assert comparison.verdict.text() == "$64.27 more than Jul 2026"
    assert sum(part.amount for part in comparison.causes.parts) == Decimal("64.27")
    assert "$136.11" in comparison.sentence.text()
    assert "Daily use: +" in comparison.causes.accessibleDescription()
    assert not control(comparison, "A year before").isEnabled()
    press("Ctrl+L", "Ctrl+Shift+C")
    assert "agosto" in QApplication.clipboard().text()
    type_text("jul\t")
    assert comparison.verdict.text() == "$64.27 less than Aug 2026"
    billed.keys("Escape")

    shown = billed.keys("Ctrl+E")
    assert "$65.11" in control(shown, "Explanation").toPlainText()
    billed.keys("Escape")

    billed.keys("F12")
    type_text("dispute\n")
    assert billed.dialog
    type_text("\tWas away\t\t\t45")
    assert billed.figures() == {"To pay now": "$71.84", "May be withheld": "$64.27"}
    billed.keys("Return")
    assert "$64.27 may be withheld through Oct 4, 2026" in billed.reads()


def test_i_cannot_pay(billed):
    next_bill(billed, 1345)
    assert "Past due since Jul 22, 2026" in billed.reads()
    billed.keys("F6")
    type_text("4\t\t\t7.95")
    assert billed.figures()["Installment 1, Sep 6, 2026"] == "$50.00"
    assert billed.figures()["Installment 4, Dec 6, 2026"] == "$50.00"
    assert "4 monthly payments of $50.00" in billed.reads()
    billed.keys("Return")
    printed = billed.close_paper()
    assert "If you are not satisfied with this agreement, do not sign." in printed
    assert "We received your payment of $7.95" in printed
    assert "On a payment plan" in billed.reads() and billed.account.balance == 200

    billed.keys("F3")
    type_text("Hours were cut.")
    billed.keys("Ctrl+Return")
    assert billed.lines()[0][0] == "Note"
    billed.keys("F6")
    assert "A plan is being kept" in billed.window.status.text()
    billed.go_to_line("Payment plan")
    billed.keys("Return")
    assert "$50.00" in billed.close_paper()

    on_day(billed, date(2026, 9, 7))
    assert "Payment plan broken" in billed.reads()
    billed.do("end the payment plan", {"Reason": "Missed"})
    assert billed.account.due_now == 200


def test_move_out(clerk):
    move_in(clerk)
    tab_to("Make the tariff's usual connection charges")
    clerk.keys("Space", "Return")
    clerk.close_paper()
    on_day(clerk, AUGUST)
    clerk.keys("F12")
    type_text("move out\n")
    assert clerk.dialog
    type_text("1245\t\t4 Forward Road")
    # No interest is due on a deposit that is returned within 30 days.
    assert clerk.figures() == {
        "Balance now": "$0.00",
        "Deposit applied": "-$75.00",
        "Final bill": "+$71.84",
        "Refund": "+$3.16",
        "Balance after": "$0.00",
        "Deposit held after": "$0.00",
    }
    assert clerk.account.account.customer.mailing_address == ""
    type_text("\t")
    clerk.keys("Return")
    printed = clerk.close_paper()
    assert "FINAL BILL" in printed and "4 Forward Road" in printed
    assert (clerk.account.account.status, clerk.account.balance) == ("closed", 0)
    clerk.keys("F7")
    assert "was closed on Aug 6, 2026" in clerk.window.status.text()

    clerk.keys("Ctrl+N")
    type_text("Lee Next\t\t\t9 inv\t")
    press("Down", "Tab")
    tab_to("Age")
    type_text("70")
    assert "No deposit" in clerk.reads()
    clerk.confirm()
    assert (clerk.account.meter.number, clerk.account.opening.reading) == ("K77", 1245)
    assert check_books(clerk.desk) == []


def test_may_we_disconnect_only_answers(billed):
    on_day(billed, AUGUST)
    billed.keys("F12")
    type_text("may we\n")
    assert "notice" in billed.reads() and "7.45(4)" in billed.reads()
    billed.keys("Escape")
    assert billed.account.account.status == "active"


def test_an_estimated_bill_is_owed_but_no_cause_to_disconnect(billed):
    next_bill(billed, 1290, "estimate")
    on_day(billed, date(2026, 9, 1))
    assert "Do not disconnect for $71.84. It is still owed, but bill" in billed.reads()
