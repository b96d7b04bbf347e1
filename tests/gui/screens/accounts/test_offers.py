"""What the screen offers and says: the palette, a line's buttons and the header."""

from datetime import date
from decimal import Decimal

from PySide6.QtWidgets import QApplication

from cs_desk.desk.actions.catalog import ACTIONS
from cs_desk.gui.widgets.button_row import ButtonRow
from cs_desk.gui.widgets.buttons import Button
from tests.support.calls import next_bill, on_day
from tests.support.gui import click, control, press, settle, show, type_text


def _listed(clerk):
    return [row[0] for row in clerk.dialog.table.texts()]


def test_the_palette_keeps_a_remedy_away_until_it_applies_or_is_sought(billed):
    billed.keys("F12")
    listed = _listed(billed)
    assert listed[0] == "Take a payment" and "Void a payment plan" not in listed
    assert listed.index("Record a complaint") < listed.index("Cancel and rebill")
    assert listed.index("Cancel and rebill") < listed.index("Reconnect")  # which is barred
    type_text("void plan")
    assert _listed(billed) == ["Void a payment plan"]
    billed.keys("Escape")
    billed.do("F6", {"Installments": "4"})
    billed.keys("F12")
    assert "Void a payment plan" in _listed(billed)


def test_an_actions_name_finds_it_before_its_remedy(billed):
    billed.do("disconnect", {"Cause": "dangerous"})
    billed.keys("F12")
    type_text("disconnect")
    assert _listed(billed)[0] == "Disconnect" and "Strike a disconnection" in _listed(billed)


def test_buttons_that_do_not_fit_are_under_more(qtbot):
    pressed = []
    names = [f"A long title {n}" for n in range(6)]
    buttons = [Button(name, lambda name=name: pressed.append(name)) for name in names]
    row = ButtonRow(buttons, "plain")
    qtbot.addWidget(row)
    row.offer(buttons)
    show(row, 1300, 40)
    assert all(button.isVisible() for button in buttons)
    row.setFixedWidth(400)
    settle()
    hidden = [name for name, button in zip(names, buttons, strict=True) if button.isHidden()]
    assert hidden and control(row, "More…").geometry().right() <= 400
    click(row, "More…")
    assert [each.text() for each in QApplication.activePopupWidget().actions()] == hidden
    press("Return")
    assert pressed == hidden[:1]


def test_the_delays_line_ends_it(billed):
    billed.do("grant the elderly", {"Age": "67"})
    billed.go_to_line("Elderly delay")
    click(billed.window, "End the delay")
    billed.confirm()
    assert not billed.account.account.terms.elderly_delay
    assert not any("end-delay" in line.actions for line in billed.view.timeline.rows)


def test_an_excuses_line_withdraws_it(billed):
    on_day(billed, date(2026, 7, 28))
    billed.do("excuse a late", {"Reason": "Our mail was late"})
    billed.go_to_line("Excuse of a late bill")
    click(billed.window, "Withdraw excuse")
    assert billed.dialog.windowTitle() == "Withdraw an excuse"


def test_a_withheld_bill_is_neither_due_nor_a_plan(billed):
    desk, key, bill = billed.desk, billed.view.visit.id, billed.account.bills[0].id
    disputing = {"bill_id": bill, "reason": "Away", "average_use": Decimal(10)}
    ACTIONS["dispute"].perform(desk, key, disputing)
    billed.keys("F5")
    ACTIONS["pay"](desk, key, billed.account.due_now, "cash")
    on_day(billed, date(2026, 7, 28))
    assert billed.view.header.due.text() == "Withheld in a dispute"
    assert "Due now" in billed.reads() and "on the plan" not in billed.reads()


def test_a_correction_shows_what_is_on_file(billed):
    form = billed.begin("correct the start")
    assert control(form, "Start read").placeholderText() == "1200 on file"


def test_a_bill_posted_meanwhile_is_not_the_one_canceled(billed):
    billed.begin("cancel the last bill")
    type_text("Too soon")
    next_bill(billed, 1300)
    billed.refused()
    assert not any(entry.reverses for entry in billed.account.entries)
