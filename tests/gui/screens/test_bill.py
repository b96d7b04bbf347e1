"""The Bill screen. Amounts are worked from RRC tariffs 31162 and 39669."""

from datetime import date
from decimal import Decimal

import pytest
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication

from cs_desk.desk.rates.figures import entered_figures, set_figure
from cs_desk.documents import bill as printed_bill
from cs_desk.gui.widgets.layout import tab_stops
from cs_desk.tariffs.figures import Figure
from tests.support.desks import set_up, sign_in
from tests.support.gui import (
    assert_usable,
    click,
    control,
    fill,
    press,
    tab_to,
    type_text,
    visible_text,
)
from tests.support.printed import words

JULY = {"Opening date": "6/5/26", "Closing date": "7/5/26", "Issue date": "7/7/26"}


@pytest.fixture
def screen(window):
    press("Ctrl+L")
    return window.current


def preview(screen):
    return words(screen.pane.content)


def assert_draft(screen):
    assert "DRAFT" in preview(screen)
    assert "$" not in screen.total.text()
    assert not control(screen, "Print").isEnabled()
    assert not control(screen, "Save PDF").isEnabled()


def test_the_whole_job_by_keyboard(sqlite_desk, open_window, pick_file, tmp_path):
    letterhead = set_up(sqlite_desk).letterhead
    window = open_window(sqlite_desk)
    type_text("fort b\tres\t6/5/23\n1,200\n07/05/2023\n1245\n")
    assert "45 Ccf in 30 days" in visible_text(window)
    tab_to("Service charge")
    type_text("exped\t70\t")
    tab_to("Issue date")
    type_text("2023-07-07\t\t0010\tNguyễn & <b>Peña\t12 Invented Lane")
    saved = pick_file(tmp_path / "bill.pdf")
    press("Ctrl+S")

    text = words(saved.read_bytes())
    # 17.00 + 21.33 + 37.15 + 0.54, and 70 minutes as 1.25 hours at 95.00
    for expected in ("$17.00", "$21.33", "$37.15", "$0.54", "$118.75", "$194.77", "Jul 22, 2023"):
        assert expected in text
    for expected in ("Nguyễn & <b>Peña", "12 Invented Lane", "0010", letterhead.phone):
        assert expected in text
    assert "PREVIEW" not in text
    assert saved.read_bytes() == window.current.pane.content
    assert_usable(window)


def test_tab_goes_all_the_way_round_past_fields_that_came_later(screen, window):
    fill(screen, {"Service charge": "exped", **JULY})
    stops = list(tab_stops(window))
    stops[0].setFocus()
    for stop in [*stops[1:], stops[0]]:
        press("Tab")
        assert stop.hasFocus()
    press("Shift+Tab")
    assert stops[-1].hasFocus()


def test_it_opens_as_a_draft_that_blames_nothing(window):
    assert_draft(window.current)
    assert "Area Opening date" in preview(window.current).replace("• ", "")
    assert not any(field.problem for field in window.current.form.fields.values())


def test_the_example_and_its_explanation(screen):
    assert screen.total.text() == "Total $76.02"
    press("Ctrl+E")
    assert "45 Ccf × $0.4739" in screen.explanation.toPlainText()
    assert "31162" in screen.explanation.toPlainText()
    fill(screen, {"Closing read": ""})
    assert "$" not in screen.explanation.toPlainText()


@pytest.mark.parametrize("name", ["Area", "Closing read", "Minutes worked"])
def test_a_text_box_leaves_the_explain_keys_alone(screen, name):
    fill(screen, {"Service charge": "exped"})
    tab_to(name)
    box = QApplication.focusWidget()

    class Claim(QObject):
        """What a text box does under X11, and not on the tests' platform."""

        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.ShortcutOverride:
                event.accept()
                return True
            return False

    box.installEventFilter(Claim(box))
    box.clearFocus()
    box.setFocus()  # the last filter to be installed goes first
    press("Ctrl+E")
    assert "45 Ccf × $0.4739" in screen.explanation.toPlainText()


@pytest.mark.parametrize(
    ("name", "typed", "key", "told"),
    [
        ("Closing read", "1100", "end_read", "lower than the opening read"),
        ("Closing date", "5/5/23", "end", "opening date"),
        ("Closing date", "2/30/23", "end", "not on the calendar"),
        ("Area", "Fort Bned County", "area", 'Did you mean "Fort Bend County"?'),
        ("Issue date", "1/5/24", "issued", "OS-23-00013504"),
        ("Issue date", "7/1/23", "issued", "before the closing read"),
        ("Closing read", "NaN", "end_read", "is not a number"),
        ("Closing read", "1e999", "end_read", "is not a number"),
        ("Opening read", "-5", "start_read", "negative"),
        ("Service charge", "moon landing", "charge", "Unknown service charge"),
        ("Name", "x" * 201, "name", "Shorten it"),
    ],
)
def test_bad_input_is_explained_beside_its_field_and_kept(screen, name, typed, key, told):
    fill(screen, {name: typed})
    [field] = [field for field in screen.form.fields.values() if field.problem]
    assert field.key.partition("-")[0] == key
    assert told in field.problem
    assert field.problem in visible_text(screen)
    assert field.text() == typed
    assert_draft(screen)
    assert "76.02" not in preview(screen)


def test_a_half_typed_read_is_not_blamed_but_never_shows_the_last_bill(screen):
    control(screen, "Closing read").setFocus()
    press("Ctrl+A")
    type_text("12")
    assert not screen.form.reads.end_read.problem
    assert_draft(screen)
    type_text("00")
    assert screen.total.text() == "Total $17.00"


def test_a_charge_that_the_new_place_lacks_is_refused_not_dropped(screen):
    fill(screen, {"Service charge": "pool"})
    assert screen.total.text() == "Total $356.02"
    fill(screen, {"Class": "comm"})
    assert 'has no "pool-meter" charge' in visible_text(screen)
    assert_draft(screen)
    click(screen, "Remove this charge")
    assert "pool-meter" not in visible_text(screen)


def test_a_charge_at_cost_waits_for_its_cost(screen):
    fill(screen, {"Service charge": "police"})
    assert "Actual cost" in preview(screen)
    fill(screen, {"Actual cost": "$1,200.50", "Service charge 2": "returned"})
    assert screen.total.text() == "Total $1,311.52"
    fill(screen, {"Service charge": ""})
    assert screen.total.text() == "Total $111.02"


def test_an_unwritable_path_is_explained(screen, pick_file, tmp_path):
    pick_file(tmp_path / "gone" / "bill.pdf")
    press("Ctrl+S")
    assert "Choose another name or folder" in visible_text(screen)
    assert screen.total.text() == "Total $76.02"


def test_missing_figures_are_entered_on_the_spot_and_remembered(screen, sqlite_desk):
    fill(screen, {"Area": "Sugarland", **JULY})
    assert_draft(screen)
    assert "Gas cost, Jul 2026" in preview(screen)
    fill(screen, {"Gas cost, Jul 2026": "0.61", "Franchise fee, Sugar Land": "5"})
    assert "ambiguous" in visible_text(screen)
    fill(
        screen,
        {
            "Franchise fee, Sugar Land": "5%",
            "Gross receipts tax, Sugar Land": "2%",
            "Sales tax, Sugar Land, residential": "0%",
        },
    )
    # 19.25 + 29.30 + 27.45 + 0.46 + 0.33 = 76.79; 5% is 3.84; 2% of 80.63 is 1.61
    assert screen.total.text() == "Total $82.24"
    assert entered_figures(sqlite_desk, "sienergy") == []

    click(screen, "Remember for the next call")
    press("Ctrl+N")
    fill(screen, {"Area": "sugar", **JULY, "Opening read": "0", "Closing read": "45"})
    assert screen.total.text() == "Total $82.24"
    assert "Not on file" not in visible_text(screen)


def test_a_typed_figure_is_never_carried_to_another_month(screen):
    fill(screen, JULY)
    fill(screen, {"Gas cost, Jul 2026": "0.61"})
    fill(screen, {"Closing date": "6/30/26"})
    assert control(screen, "Gas cost, Jun 2026").text() == ""
    assert_draft(screen)
    fill(screen, {"Closing date": "7/5/26"})
    assert screen.total.text() == "Total $76.79"


def test_a_figure_from_another_desk_completes_the_bill(screen, sqlite_desk, window, qtbot):
    fill(screen, JULY)
    window.watch(0.02)
    with sign_in(sqlite_desk, "supervisor") as other:
        set_figure(other, "sienergy", Figure("gas-cost", Decimal("0.61"), date(2026, 7, 1)))
    qtbot.waitUntil(lambda: screen.total.text() == "Total $76.79", timeout=30_000)


def test_a_clerk_may_use_a_figure_but_not_remember_it(sqlite_desk, open_window):
    sqlite_desk.role = "clerk"
    screen = open_window(sqlite_desk).current
    press("Ctrl+L")
    fill(screen, JULY)
    fill(screen, {"Gas cost, Jul 2026": "0.61"})
    assert screen.total.text() == "Total $76.79"
    remember = control(screen, "Remember for the next call")
    assert not remember.isEnabled()
    assert "supervisor" in remember.accessibleDescription()


def test_optional_figures(screen):
    click(screen, "Figures")
    fill(screen, {"Pipeline safety fee, Jul 2023": "0.85"})
    assert screen.total.text() == "Total $76.87"
    fill(screen, {"State agency": True})
    assert screen.total.text() == "Total $76.02"


def test_a_rollover_needs_its_dials_and_a_confirmation(screen):
    fill(screen, {"Opening read": "99989", "Closing read": "44", "Dials": "5"})
    assert_draft(screen)
    fill(screen, {"Rollover: the register passed zero": True})
    assert screen.bill.quantity == 55


def test_units_and_multiplier(screen):
    click(screen, "Meter")
    fill(screen, {"Register unit": "cf", "Multiplier": "100"})
    assert screen.total.text() == "Total $76.02"
    fill(screen, {"Multiplier": "0"})
    assert "more than zero" in visible_text(screen)


def test_a_meter_change(screen):
    click(screen, "Meter")
    fill(screen, {"Meter number": "OLD1", "Meter was changed": True, "Opening read": "8410"})
    fill(screen, {"Closing read": "19", "Changed on": "6/20/23", "New meter's number": "NEW2"})
    fill(screen, {"New meter's first read": "0", "Old meter's last read": "8400"})
    assert "lower" in screen.form.reads.old_read.problem
    fill(screen, {"Old meter's last read": "8432"})
    assert screen.bill.quantity == 41
    assert "OLD1" in preview(screen) and "NEW2" in preview(screen)
    fill(screen, {"Changed on": "7/20/23"})
    assert "outside the period" in visible_text(screen)


def test_options_reach_the_printed_bill(screen):
    fill(screen, {"Estimated": True, "Elderly delay": True, "Prompt discount": True})
    assert screen.due.text() == "due Aug 1, 2023, or $72.22 by Jul 17, 2023"
    assert "ESTIMATED BILL" in preview(screen)
    fill(screen, {"Language": "esp"})
    assert "FACTURA ESTIMADA" in preview(screen)


def test_doubts_warn_without_stopping_the_bill(screen):
    fill(screen, {"Opening date": "1/5/23", "Name": "李"})
    assert "181 days" in screen.warnings.text()
    assert "font lacks" in screen.warnings.text()
    assert control(screen, "Print").isEnabled()


def test_one_utilitys_details_never_go_on_anothers_bill(sqlite_desk, open_window):
    phone = set_up(sqlite_desk, "enertex", due_days=20).letterhead.phone
    screen = open_window(sqlite_desk).current
    assert phone in preview(screen)
    press("Ctrl+L")
    assert phone not in preview(screen)
    assert screen.bill.due_date == date(2023, 7, 22)


def test_clearing_leaves_nothing_of_the_last_caller(screen):
    fill(screen, {"Service charge": "returned", "Elderly delay": True, "Closing read": "1"})
    press("Ctrl+N")
    assert QApplication.focusWidget().accessibleName() == "Area"
    assert "Sample" not in preview(screen)
    assert not any(field.problem for field in screen.form.fields.values())
    press("Ctrl+L")
    assert (screen.total.text(), screen.due.text()) == ("Total $76.02", "due Jul 22, 2023")


def test_an_unexpected_error_takes_the_last_bill_down(screen, monkeypatch, qtbot):
    monkeypatch.setattr(printed_bill, "bill_pdf", lambda statement: 1 / 0)
    with qtbot.captureExceptions() as caught:
        fill(screen, {"Estimated": True})
    assert caught
    assert screen.pane.content == b""
    assert not control(screen, "Print").isEnabled()
