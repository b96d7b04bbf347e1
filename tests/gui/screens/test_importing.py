from datetime import date
from decimal import Decimal
from threading import Event

import pytest

from cs_desk.desk.accounts.finding import account_by_number, has_accounts
from cs_desk.desk.importing.importer import import_file
from cs_desk.desk.importing.reads import ReadLoader
from cs_desk.desk.meters.reads import key_read
from cs_desk.gui.screens.importing.panel import ImportDialog
from tests.support.desks import set_up
from tests.support.gui import (
    activate,
    assert_usable,
    click,
    dialog,
    fill,
    finish_tasks,
    tab_to,
    type_text,
    visible_text,
)
from tests.support.imports import ACCOUNTS, PAYMENTS, READS, counts


@pytest.fixture
def panel(sqlite_desk, open_window, table_file):
    set_up(sqlite_desk)
    import_file(sqlite_desk, "accounts", table_file(ACCOUNTS))
    opened = ImportDialog(open_window(sqlite_desk).shell, "reads")
    opened.open()
    return activate(opened).panel


@pytest.fixture
def choose(panel, pick_file, table_file):
    def chooser(content):
        pick_file(table_file(content))
        click(panel, "Choose file…")
        finish_tasks(panel)

    return chooser


def imported(panel):
    results = []
    panel.imported.connect(results.append)
    click(panel, "Import")
    finish_tasks(panel)
    return counts(*results)


def change(panel, values):
    for name, value in values.items():
        fill(panel, {name: value})
        finish_tasks(panel)


def test_a_file_is_previewed_and_checked_before_it_is_imported_once(panel, choose):
    change(panel, {"What to import": "Payments"})
    choose(PAYMENTS)
    assert panel.rows.table.texts()[0] == ["2", "0010", "2026-07-01", "$1,234.50", "0101"]
    assert "$1,254.55" in panel.status.text()
    assert_usable(panel.window())
    assert imported(panel) == (3, 0, 0)
    assert not panel.import_button.isEnabled()


def test_problems_are_listed_saved_and_can_be_left_out(panel, choose, pick_file, tmp_path):
    choose(READS.replace("1245", "").replace("0011", "<b>9</b>"))
    assert [row[:2] for row in panel.problems.table.texts()] == [
        ["2", "C (read)"],
        ["3", "A (account)"],
    ]
    assert not panel.import_button.isEnabled()
    saved = pick_file(tmp_path / "fix.csv")
    click(panel, "Save problems…")
    finish_tasks(panel)
    assert "missing read" in saved.read_text("utf-8-sig")
    fill(panel, {"Import the good rows and leave out the bad": True})
    assert imported(panel) == (1, 0, 2)


def test_a_mended_file_is_checked_again(panel, choose, table_file):
    choose(READS.replace("1245", ""))
    table_file(READS)
    click(panel, "Check file")
    finish_tasks(panel)
    assert imported(panel) == (3, 0, 0)


def test_a_fixed_width_layout_is_mapped_saved_and_picked_next_time(panel, choose):
    choose("0010202607051245\n")
    change(panel, {"Fixed-width positions": "1-4, 5-12, 13-16"})
    change(panel, {"Column A": "Account", "Column B": "Date", "Column C": "Read"})
    click(panel, "Save mapping…")
    naming = dialog(panel.window())
    fill(naming, {"Name": "A&M handheld"})
    click(naming, "Save mapping")
    assert imported(panel) == (1, 0, 0)
    choose("0012202607055020\n")
    change(panel, {"Mapping": "A&M"})
    assert imported(panel) == (1, 0, 0)


def test_a_new_preview_leaves_the_field_being_typed_in_alone(panel, choose):
    choose("0010202607051245\n")
    change(panel, {"Fixed-width positions": "1-4, 5-12, 13-16"})
    for keys in ("acc\t", "date\tre", "ad\t"):
        type_text(keys)
        finish_tasks(panel)
    assert imported(panel) == (1, 0, 0)


def test_day_first_dates_are_settled_in_place(panel, choose):
    choose("account,date,read\n0010,30/06/2026,1245")
    change(panel, {"Date order": "Day first"})
    assert imported(panel) == (1, 0, 0)


def test_the_clerk_chooses_for_each_differing_read(sqlite_desk, panel, choose):
    for number, reading in (("0010", 1240), ("0012", 5030)):
        account = account_by_number(sqlite_desk, number)
        key_read(sqlite_desk, account.id, date(2026, 7, 5), Decimal(reading))
    choose(READS)
    assert panel.conflicts.table.texts()[0][3:] == ["1,240", "1,245", "Not chosen"]
    for choice in ("Keep the read on file", "Use the file's read"):
        assert not panel.import_button.isEnabled()
        click(panel, choice)
        finish_tasks(panel)
    assert imported(panel) == (2, 1, 0)


def test_cancel_leaves_nothing_imported(panel, choose, monkeypatch):
    choose(READS)
    cancelled, load = Event(), ReadLoader.load
    monkeypatch.setattr(ReadLoader, "load", lambda *given: cancelled.wait(30) and load(*given))
    click(panel, "Import")
    panel.tasks.cancel()
    cancelled.set()
    finish_tasks(panel)
    click(panel, "Check file")
    finish_tasks(panel)
    assert imported(panel) == (3, 0, 0)


def test_a_file_that_is_no_table_is_explained(panel, choose):
    choose(b"%PDF-1.7")
    assert "This is a PDF" in panel.status.text()
    assert not panel.import_button.isEnabled()


def test_a_template_is_saved(panel, pick_file, tmp_path):
    path = pick_file(tmp_path / "reads.csv")
    click(panel, "Save a template…")
    assert path.read_text("utf-8-sig").startswith("account,meter,date,read")


def test_tab_goes_all_the_way_round(panel, choose):
    choose("0010202607051245\n")
    change(panel, {"Fixed-width positions": "1-4, 5-12, 13-16"})
    for name in ("Check file", "Close", "Column C"):
        tab_to(name)


def test_a_past_import_is_taken_back_after_a_preview(panel, sqlite_desk):
    click(panel, "Past imports…")
    past = dialog(panel)
    click(past, "Take back…")
    finish_tasks(past)
    confirming = dialog(past)
    assert "voids 3 accounts" in visible_text(confirming)
    fill(confirming, {"Reason": "Wrong file"})
    click(confirming, "Take it back")
    finish_tasks(past)
    assert not has_accounts(sqlite_desk)
    assert past.table.current().undone.reason == "Wrong file"
