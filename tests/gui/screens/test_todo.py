import threading
from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.desk.accounts.overview import overview, standing_of
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from cs_desk.desk.reports.closing import close_month
from cs_desk.desk.sample.build import build_sample
from cs_desk.gui.screens import todo
from cs_desk.gui.screens.todo.jobs import KINDS
from tests.support.debtors import dec, nov, owing
from tests.support.gui import (
    assert_usable,
    click,
    control,
    dialog,
    fill,
    finish_tasks,
    press,
    visible_text,
)
from tests.support.ledger import bill_month, set_up_books
from tests.support.printed import words


@pytest.fixture
def books(sqlite_desk):
    return set_up_books(sqlite_desk)


def shown(window, group=None):
    screen = window.go("todo", group)
    finish_tasks(window)
    return screen


def confirm(window, button):
    click(dialog(window), button)
    finish_tasks(window)


def kinds(screen):
    return [row[0] for row in screen.groups.texts()]


def test_an_empty_desk_says_what_to_do_next(window):
    shown(window)
    assert "Choose your utility in Settings" in visible_text(window)


def test_interest_is_credited_in_place_after_showing_the_sum(books, open_window):
    held = {"deposit": Decimal(100), "deposit_paid_on": date(2025, 11, 1)}
    keys = [owing(books, number, name="A&M <i>Supply", **held)[0] for number in ("1", "2")]
    window = open_window(books)
    screen = shown(window, "interest")
    assert ["Yearly interest", "2", "2"] in screen.groups.texts()
    assert screen.work.table.texts()[0][1] == "A&M <i>Supply"
    assert_usable(window)
    click(window, "Select all")
    click(window, "Credit the interest")
    assert "$6.00" in visible_text(dialog(window))
    confirm(window, "Credit")
    assert [overview(books, key).balance for key in keys] == [Decimal("68.84")] * 2
    assert "Yearly interest" not in kinds(screen)


def test_a_postcard_is_printed_and_leaves_the_list(books, open_window):
    key, _ = owing(books, kind="estimate")
    bill_month(books, key, dec(1), 1290, "estimate")
    window = open_window(books)
    screen = shown(window, "postcards")
    click(window, "Print postcards")
    confirm(window, "Make the cards")
    assert "Ana Peña" in words(dialog(window).pane.content)
    assert "Postcards" not in kinds(screen)


def test_enter_opens_the_account_or_the_right_screen(books, open_window):
    key, _ = owing(books)
    books.clock.set(date(2028, 9, 1))
    window = open_window(books)
    opened = []
    window.shell.opening.disconnect()
    window.shell.opening.connect(lambda *where: opened.append(where))
    for group in ("reads", "figures"):
        shown(window, group).groups.setFocus()
        press("Return", "Return")
    assert opened == [("accounts", key), ("tariffs", "Monthly figures")]


def test_a_supervisor_enters_a_freeze_and_a_clerk_cannot(books, open_window):
    key, _ = owing(books)
    books.clock.set(nov(16))
    window = open_window(books)
    shown(window, "Weather")
    assert "Not entered for today: Fort Bend." in visible_text(window)
    click(window, "Enter the weather")
    fill(dialog(window), {"County": "fort", "High the day before, °F": "30"})
    click(dialog(window), "Record")
    assert "enter both" in visible_text(dialog(window))
    fill(dialog(window), {"Forecast high, 24 hours, °F": "-2"})
    confirm(window, "Record")
    assert "1 bill deferred" in visible_text(window) and "Emergency today" in visible_text(window)
    assert standing_of(books, key).next_due == nov(17)
    assert_usable(window)
    books.role = "clerk"
    window.refresh()
    assert not control(window, "Enter the weather").isEnabled()


def test_the_search_runs_off_the_windows_thread_and_is_not_restarted(window, monkeypatch):
    go_on, threads = threading.Event(), []

    def slow(*_):
        threads.append(threading.current_thread())
        go_on.wait(10)
        return []

    monkeypatch.setattr(todo, "to_do", slow)
    monkeypatch.setattr(todo, "_REST", 0)
    window.go("todo")
    for _ in range(5):
        window.refresh()
    go_on.set()
    finish_tasks(window)
    assert len(threads) == 2 and threading.main_thread() not in threads


def test_every_button_leads_somewhere_in_the_demo(tmp_path, open_window):
    build_sample(tmp_path / "demo.db", dec(21), accounts=0)
    with open_desk(tmp_path / "demo.db", clock=StoppedClock(dec(21))) as desk:
        close_month(desk, Month(2026, 10))
        window = open_window(desk)
        for key, kind in KINDS.items():
            item = shown(window, key).work.table.current()
            for job in (job for job in kind.jobs if not job.barred(item)):
                shown(window, key)
                click(window, job.title)
                assert dialog(window), (key, job.title)
                press("Escape")
            if kind.tab:
                click(window, f"Open {kind.tab}")
                assert window.key == "tariffs"
        window.shut_down()
