from datetime import date

import pytest

from cs_desk.desk.locations import chosen_location
from cs_desk.documents.notices import regulator
from cs_desk.gui.preferences import preferences
from cs_desk.gui.screens.settings import PAGES
from cs_desk.gui.theme import theme
from cs_desk.tariffs.model import Area
from tests.support.desks import set_up
from tests.support.gui import (
    assert_usable,
    click,
    control,
    dialog,
    fill,
    finish_tasks,
    press,
    type_text,
    visible_text,
)
from tests.support.printed import words


@pytest.mark.parametrize("title", PAGES)
def test_every_page_is_usable(window, title):
    window.go("settings", title)
    finish_tasks(window)
    assert_usable(window)


def test_the_utilitys_details_reach_the_bill(window):
    window.go("settings", "Utility details")
    fill(window, {"Tariff": "sie", "Name on documents": "A&M Gas", "Phone": "555"})
    fill(window, {"Address": "1 Invented Street\nKaty, TX"})
    press("Ctrl+S")
    assert "with its area code" in visible_text(window)
    type_text("281-555-0100")
    press("Ctrl+S", "Ctrl+1", "Ctrl+L")
    assert "A&M Gas 1 Invented Street Katy, TX" in words(window.current.pane.content)
    assert "PREVIEW" not in words(window.current.pane.content)


def test_fewer_than_15_days_is_refused(window, sqlite_desk):
    window.go("settings", "Billing options")
    fill(window, {"Days until a bill is due": "14"})
    click(window, "Save")
    assert "cannot be due 14 days" in visible_text(window)
    click(window, "Undo changes")
    assert control(window, "Days until a bill is due").text() == "15"


def test_only_a_change_to_the_same_page_conflicts(window, sqlite_desk):
    window.go("settings", "Billing options")
    fill(window, {"Days until a bill is due": "20"})
    set_up(sqlite_desk)
    press("F5", "Ctrl+S")
    assert (sqlite_desk.settings().due_days, sqlite_desk.settings().utility) == (20, "sienergy")
    fill(window, {"Days until a bill is due": "25"})
    set_up(sqlite_desk, due_days=30)
    press("Ctrl+S")
    assert "while you were editing" in visible_text(window)
    assert sqlite_desk.settings().due_days == 30


def test_closed_days(window, sqlite_desk):
    window.go("settings", "Closed days")
    control(window, "Date").setFocus()
    type_text("11/27/26\n12/24/26\n")
    fill(window, {"The office is": "open", "Date": "10/12/26"})
    control(window, "Listed days").selectRow(0)
    click(window, "Remove")
    press("Ctrl+S")
    assert sqlite_desk.settings().closed_days == (date(2026, 11, 27),)
    assert sqlite_desk.settings().open_days == (date(2026, 10, 12),)


def test_areas_served_shorten_the_list(window, sqlite_desk):
    set_up(sqlite_desk)
    window.go("settings", "Areas served")
    fill(window, {"Katy": True, "Conroe": True})
    press("Ctrl+S", "Ctrl+1")
    assert control(window, "Area").count() == 2
    press("Ctrl+L")
    assert window.current.total.text() == "Total $76.02"


def test_a_clerk_is_told_why_settings_are_barred(sqlite_desk, open_window):
    sqlite_desk.role = "clerk"
    window = open_window(sqlite_desk)
    window.go("settings", "Billing options")
    assert not control(window, "Save").isEnabled()
    assert "needs the supervisor role" in visible_text(window)


def test_dark_colors_are_remembered(window):
    window.go("settings", "Appearance")
    fill(window, {"Colors": "dark"})
    assert theme().dark and window.palette().window().color().lightness() < 60
    assert preferences().value("appearance") == "dark"


def test_opening_another_database(window, tmp_path):
    (tmp_path / "letter.txt").write_text("This is no database. " * 100)
    window.go("settings", "Database")
    click(window, "Open another database…")
    fill(dialog(window), {"Database": str(tmp_path / "letter.txt")})
    click(dialog(window), "Open")
    assert dialog(window).form.problems
    fill(dialog(window), {"Database": str(tmp_path / "other.db")})
    click(dialog(window), "Open")
    assert window.shell.desk.where == chosen_location() == str((tmp_path / "other.db").resolve())


def test_a_citys_complaint_office_is_printed_only_inside_its_limits(window, sqlite_desk):
    set_up(sqlite_desk, areas=("Sugar Land", "Conroe", "Fort Bend County"))
    window.go("settings", "City offices")
    assert "Fort Bend County" not in visible_text(window)
    fill(window, {"Sugar Land": "1 Invented Plaza,  281-555-0199"})
    press("Ctrl+S")
    letterhead = sqlite_desk.settings().letterhead
    assert letterhead.city_offices == (("Sugar Land", "1 Invented Plaza, 281-555-0199"),)
    named = regulator("en", Area("Sugar Land", True), letterhead)
    assert named == "the City of Sugar Land, 1 Invented Plaza, 281-555-0199"
    assert regulator("en", Area("Conroe", True), letterhead) == "the City of Conroe"
    assert "Invented" not in regulator("es", Area("Sugar Land", False), letterhead)
