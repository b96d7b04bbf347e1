from datetime import date
from decimal import Decimal

import pytest
from PySide6.QtWidgets import QApplication

from cs_desk.basics.dates import Month
from cs_desk.desk.opening import open_desk
from cs_desk.desk.rates import monthly_figures
from cs_desk.desk.rates.figures import set_figures
from cs_desk.gui.set_up_progress import SetUpProgress
from tests.support.desks import set_up
from tests.support.gui import (
    activate,
    assert_usable,
    click,
    control,
    dialog,
    fill,
    finish_tasks,
    visible_text,
)
from tests.support.imports import ACCOUNTS

JULY = Month(2026, 7)


def progress(window):
    """What the side bar says, once it has looked."""
    finish_tasks(window)
    found = window.findChild(SetUpProgress)
    found.refresh()
    finish_tasks(window)
    return control(found, "Set-up").text() if found.isVisible() else None


def checklist(window):
    page = window.go("settings", "Set-up checklist").page
    finish_tasks(window)
    return page


def states(window):
    return [row.state.text() for row in checklist(window).rows.values()]


@pytest.fixture
def started(open_window):
    def start(desk):
        window = open_window(desk)
        window.watch(0.05)
        return window

    return start


def test_it_comes_after_the_first_paint_and_leaves_the_quote_alone(started, sqlite_desk, qtbot):
    window = started(sqlite_desk)
    focused, found = QApplication.focusWidget(), window.findChild(SetUpProgress)
    assert not found.isVisible()
    qtbot.waitUntil(found.isVisible, timeout=30_000)
    assert QApplication.focusWidget() is focused and window.key == "bill" and not dialog(window)
    click(window, "Load example")
    qtbot.waitUntil(lambda: "76.02" in visible_text(window))


def test_the_whole_checklist(started, sqlite_desk, pick_file, table_file):
    window = started(sqlite_desk)
    assert progress(window) == "Set-up: 0 of 4"
    click(window, "Set-up")
    finish_tasks(window)
    assert "Still needed: tariff, name, address, phone." in visible_text(window)
    assert "step 1" in control(window, "Import accounts").accessibleDescription()
    assert_usable(window)

    click(window, "Enter details")
    fill(window, {"Tariff": "SiEnergy", "Name on documents": "Example Gas"})
    fill(window, {"Address": "1 Example St, Austin, TX 78701", "Phone": "(512) 555-0100"})
    click(window, "Save")
    assert states(window) == ["Done", "To do", "To do", "To do"]

    click(window, "Choose areas")
    fill(window, {"Fort Bend County": True})
    click(window, "Save")
    assert states(window) == ["Done", "Done", "To do", "To do"]
    assert "Missing for Jul 2026" in visible_text(window)
    assert progress(window) == "Set-up: 2 of 4"

    click(window, "Enter figures")
    assert window.key == "tariffs" and control(window, "Figures")
    cells = monthly_figures.grid(sqlite_desk, [JULY]).items()
    slots = [slot for slot, (cell,) in cells if cell.missing and slot.kind.holds != "year"]
    set_figures(sqlite_desk, "sienergy", [slot.figure(JULY, Decimal("0.01")) for slot in slots])
    assert states(window) == ["Done", "Done", "Done", "To do"]

    click(window, "Import accounts")
    importing = dialog(window)
    pick_file(table_file(ACCOUNTS))
    for button in ("Choose file…", "Import", "Close"):
        click(importing, button)
        finish_tasks(window)
    assert "Set-up is complete" in visible_text(activate(window))
    assert progress(window) is None

    sqlite_desk.clock.set(date(2026, 8, 3))
    assert progress(started(sqlite_desk)) is None


def test_it_follows_another_desk(started, desk, qtbot):
    window = started(desk)
    assert progress(window) == "Set-up: 0 of 4"
    with desk.twin() as other:
        set_up(other)
    qtbot.waitUntil(lambda: control(window, "Set-up").text() == "Set-up: 1 of 4", timeout=30_000)


def test_hiding_it_lasts_for_one_database_and_can_be_undone(started, sqlite_desk, tmp_path):
    fill(checklist(started(sqlite_desk)), {"Show progress in the side bar": False})
    window = started(sqlite_desk)
    assert progress(window) is None
    other = started(sqlite_desk)
    other.shell.switch(open_desk(tmp_path / "other.db"))
    assert progress(other) == "Set-up: 0 of 4"
    fill(checklist(window), {"Show progress in the side bar": True})
    assert progress(window) == "Set-up: 0 of 4"


def test_the_sample_has_none(started, sqlite_desk, tmp_path):
    window = started(sqlite_desk)
    assert progress(window)
    window.shell.switch(open_desk(tmp_path / "sample.db", demo=True))
    assert progress(window) is None
    pages = window.go("settings").list
    shown = [pages.item(n).text() for n in range(pages.count()) if not pages.isRowHidden(n)]
    assert "Appearance" in shown and "Set-up checklist" not in shown
