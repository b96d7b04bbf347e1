from datetime import date, time
from decimal import Decimal

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, Refusals
from cs_desk.gui.widgets import fields
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.form import Form
from tests.support.gui import click, dialog, fill, press, show, type_text, visible_text

AREAS = ["Fort Bend County", "Fort Worth", "Montgomery County", "Montgomery", "Peña"]


@pytest.fixture
def form(qtbot):
    form = Form()
    qtbot.addWidget(form)
    form.add(ChoiceField("area", "Area", AREAS, optional=True))
    form.add(fields.DateField("day", "Day"))
    form.changed.connect(lambda: form.attempt(str))
    show(form).fields["area"].setFocus()
    return form


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        (fields.DateField, "7/5/23", date(2023, 7, 5)),
        (fields.MonthField, "7/2026", Month(2026, 7)),
        (fields.TimeField, "5:30 pm", time(17, 30)),
        (fields.AmountField, "$1,200.50", Decimal("1200.50")),
        (fields.NumberField, "0.0000001", Decimal("0.0000001")),
        (fields.PercentField, "2.037%", Decimal("0.02037")),
        (fields.WholeField, "1,000", 1000),
        (fields.TextField, " A&M ", "A&M"),
    ],
)
def test_a_field_reads_what_people_type_and_what_it_shows(qtbot, kind, typed, value):
    field = kind("key", "Label")
    with pytest.raises(Refusal) as blank:
        field.value()
    assert blank.value.field == "key"
    field.set_text(typed)
    assert field.value() == value
    field.set(value)
    assert field.value() == value


def test_a_problem_waits_until_the_field_is_left_and_goes_when_mended(form):
    type_text("\t7/5")
    assert "not a date" not in visible_text(form)
    assert form.waiting() == ["Day"]
    press("Tab")
    assert "not a date" in visible_text(form)
    press("Tab", "End")
    type_text("/")
    assert "not a date" not in visible_text(form)


def test_submitting_marks_blank_fields_and_goes_to_the_first(form):
    form.submit(lambda: pytest.fail("it must not run"))
    assert "This is empty" in visible_text(form)
    assert QApplication.focusWidget().accessibleName() == "Day"


def test_each_refusal_finds_its_field_or_the_foot_of_the_form(form):
    form.refuse(Refusals([Refusal("<b>Too late.", "day"), Refusal("Nobody's fault.", "other")]))
    assert form.fields["day"].problem == "<b>Too late."
    assert form.notice.text() == "Nobody's fault."


def test_a_hidden_row_is_left_out_but_a_closed_fold_is_not(form):
    form.fields["day"].set(date(2026, 1, 1))
    form.row(fields.DateField("hidden", "Hidden")).hide()
    with form.inside(form.fold("More")):
        form.add(fields.DateField("folded", "Folded"))
    form.submit(str)
    assert [problem.field for problem in form.problems] == ["folded"]
    assert form.fields["folded"].isVisible()


@pytest.mark.parametrize(
    ("typed", "keys", "chosen"),
    [
        ("worth", [], "Fort Worth"),
        ("fort", [], "Fort Bend County"),
        ("fort", ["Down"], "Fort Worth"),
        ("fort", ["Down", "Return"], "Fort Worth"),
        ("fort", ["Esc"], None),
        ("MONTGOMERY", [], "Montgomery"),
        ("mont co", [], "Montgomery County"),
        ("pena", [], "Peña"),
    ],
)
def test_a_list_filters_and_one_tab_picks_and_moves_on(form, typed, keys, chosen):
    type_text(typed)
    press(*keys, "Tab")
    assert form.fields["area"].peek() == chosen
    assert form.fields["area"].text() == (chosen or typed)
    assert QApplication.focusWidget().accessibleName() == "Day"


def test_a_match_can_be_clicked(form):
    type_text("fort")
    matches = form.fields["area"].box.matches
    second = matches.visualItemRect(matches.item(1)).center()
    QTest.mouseClick(matches.viewport(), Qt.MouseButton.LeftButton, pos=second)
    assert form.fields["area"].text() == "Fort Worth"


@pytest.fixture
def payment(form):
    """An action dialog over a balance that a test may change behind its back."""
    asking = ActionDialog(form, "Take a payment", "Post")
    amount = asking.form.add(fields.AmountField("amount", "Amount"))
    state = {"balance": 100, "posted": [], "told": []}

    def post():
        if amount.value() > 500:
            raise Refusal("That is over the limit.", "amount")
        state["posted"].append(amount.value())
        return "receipt"

    def preview():
        return [("Balance after", str(state["balance"] - amount.value()))]

    asking.start(post, preview, state["told"].append)
    dialog(form)
    return asking, state


def test_an_action_shows_what_it_will_do_and_does_it_once(payment):
    asking, state = payment
    type_text("40")
    assert "60" in visible_text(asking)
    asking.confirm_button.click()
    asking.confirm_button.click()
    assert (state["posted"], state["told"]) == ([40], ["receipt"])


def test_enter_on_cancel_does_not_act(payment):
    _, state = payment
    type_text("40\t\n")
    assert state["posted"] == []


def test_a_held_enter_does_not_act(payment):
    asking, state = payment
    type_text("40")
    held = QEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier.NoModifier, "", True
    for target in (QApplication.focusWidget(), asking.confirm_button):
        QApplication.sendEvent(target, QKeyEvent(*held))
    assert state["posted"] == []


def test_a_refused_action_keeps_the_dialog_and_the_typing(payment):
    asking, state = payment
    type_text("600\n")
    assert asking.isVisible() and asking.form.fields["amount"].text() == "600"
    assert "over the limit" in visible_text(asking)
    press("Backspace", "Return")
    assert state["posted"] == [60]


def test_an_action_whose_effect_has_changed_asks_again(payment):
    asking, state = payment
    fill(asking, {"Amount": "40"})
    state["balance"] = 50
    click(asking, "Post")
    assert state["posted"] == [] and "facts have changed" in visible_text(asking)
    click(asking, "Post")
    assert state["posted"] == [40]
