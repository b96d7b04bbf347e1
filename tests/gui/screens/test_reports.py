from threading import Event

import pytest

from cs_desk.desk.reports.catalog import REPORTS
from cs_desk.desk.reports.scope import Scope
from cs_desk.gui.screens import reports
from cs_desk.gui.widgets import report as widgets
from tests.support.desks import sign_in
from tests.support.gui import (
    assert_usable,
    click,
    control,
    fill,
    finish_tasks,
    press,
    settle,
    tab_to,
    type_text,
    visible_text,
)
from tests.support.ledger import set_up_books
from tests.support.reports import FORMULA, JULY, live_a_summer


@pytest.fixture
def screen(sqlite_desk, open_window):
    window = open_window(live_a_summer(set_up_books(sqlite_desk)))
    screen = window.go("reports")
    finish_tasks(window)
    return screen


def rows(screen):
    finish_tasks(screen)
    settle()
    [table] = [found for found in screen.findChildren(widgets.ListTable) if found.isVisible()]
    return table.texts()


def test_it_opens_on_the_last_month_billed_and_every_report_fits(screen):
    assert "Billing month August 2026" in visible_text(screen)
    for offered in REPORTS.values():
        fill(screen, {"Report": offered.title})
        click(screen, "Update")
        rows(screen)
        assert control(screen, "Save as CSV…").isEnabled()
        assert_usable(screen.window())


def test_choosing_reading_and_saving_by_keyboard(screen, qtbot, pick_file, tmp_path):
    tab_to("Report")
    press("Ctrl+A")
    type_text("aged\t")
    press("Ctrl+A")
    type_text("7/31/2026")
    assert not control(screen, "Save as Excel…").isEnabled()  # it would be the last report
    qtbot.waitUntil(lambda: "At the end of July 31, 2026" in visible_text(screen))
    assert rows(screen)[0][:4] == ["0010", "Ana Peña", "", "$91.84"]  # $20 was brought in
    assert rows(screen)[1][1] == FORMULA
    tab_to("Accounts")
    pick_file(tmp_path / "aged.xlsx")
    press("Ctrl+S")
    qtbot.waitUntil((tmp_path / "aged.xlsx").exists)
    finish_tasks(screen)


def test_a_long_report_says_so_and_keeps_its_true_totals(screen, monkeypatch, pick_file, tmp_path):
    monkeypatch.setattr(widgets, "MOST_ROWS", 2)
    screen.open(("register", Scope(month=JULY)))
    *first, totals = rows(screen)
    assert (len(first), totals[:1], totals[5]) == (2, ["Total"], "190")
    assert "Only the first 2 of 7 rows" in visible_text(screen)
    pick_file(tmp_path / "all.csv")
    click(screen, "Save as CSV…")
    finish_tasks(screen)
    assert "0040" in (tmp_path / "all.csv").read_text(encoding="utf-8")


def test_dates_the_wrong_way_round_are_marked(screen):
    fill(screen, {"Report": "Journal", "Period": "Dates", "From": "8/2/2026", "To": "8/1/2026"})
    click(screen, "Update")
    finish_tasks(screen)
    assert "The last day is before the first" in visible_text(screen)
    assert not control(screen, "Save as CSV…").isEnabled()


def test_a_run_needs_no_month(screen):
    screen.open(("register", Scope(run=4)))
    assert rows(screen) == []
    assert "Run 4" in visible_text(screen)


def test_cancel(screen, qtbot, monkeypatch):
    def endless(_desk, _name, _scope, progress):
        while not Event().wait(0.01):
            progress(1, 2, "Reading bills")

    monkeypatch.setattr(reports, "make_report", endless)
    click(screen, "Update")
    qtbot.waitUntil(lambda: "Reading bills 1 of 2" in visible_text(screen))
    click(screen, "Cancel")
    finish_tasks(screen)
    assert "canceled" in visible_text(screen)


def test_export(screen, pick_file, tmp_path):
    pick_file(tmp_path)
    click(screen, "Export all data…")
    finish_tasks(screen)
    assert list(tmp_path.glob("cs-desk-export-2026-09-30-*/bill_lines.csv"))


def test_only_a_supervisor_exports(sqlite_desk, open_window):
    with sign_in(sqlite_desk, "clerk") as clerk:
        window = open_window(clerk)
        assert not window.go("reports").export_button.isEnabled()
        finish_tasks(window)
