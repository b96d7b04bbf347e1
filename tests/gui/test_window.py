import sys
import threading

import pytest

from cs_desk.basics.bundled import bundled
from cs_desk.basics.errors import Refusal
from cs_desk.desk.opening import open_desk
from cs_desk.gui import faults
from cs_desk.gui import window as window_module
from cs_desk.gui.screens import SCREENS
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.tasks import TaskBar
from tests.support.desks import sign_in
from tests.support.gui import (
    activate,
    assert_usable,
    click,
    control,
    dialog,
    fill,
    finish_tasks,
    press,
    visible_text,
)


def test_garbage_is_freed_on_the_windows_thread_and_never_on_a_tasks(window, qtbot):
    freed_on = []

    class Knot:
        def __init__(self):
            self.itself = self

        def __del__(self):
            freed_on.append(threading.current_thread())

    def work():
        for _ in range(20_000):
            Knot()

    task = threading.Thread(target=work)
    task.start()
    task.join()
    qtbot.waitUntil(lambda: len(freed_on) == 20_000)
    assert set(freed_on) == {threading.main_thread()}


def test_screens_are_built_only_when_opened(window):
    assert list(window.screens) == ["bill"]


@pytest.mark.parametrize(
    ("number", "entry"), list(enumerate(SCREENS, 1)), ids=lambda v: str(v)[:24]
)
def test_every_screen_has_a_shortcut_and_a_place_in_the_manual(window, number, entry):
    press(f"Ctrl+{number}")
    finish_tasks(window)
    assert window.key == entry.key
    assert_usable(window)
    press("F1")
    manual = dialog(window)
    page, _, heading = entry.manual.partition("#")
    assert bundled("docs", page).is_file()
    assert not heading or manual.page.textCursor().block().text() == heading
    assert "Find an account" in visible_text(manual)


def test_leaving_a_screen_keeps_what_was_typed(window):
    fill(window, {"Name": "Ana"})
    window.go("settings")
    window.go("bill")
    assert control(window, "Name").text() == "Ana"


def test_the_sample_is_marked_and_can_be_left(window, sqlite_desk, monkeypatch):
    def empty_sample(demo):
        desk = open_desk()
        desk.demo = demo
        return desk

    monkeypatch.setattr(window_module, "open_desk", empty_sample)
    window.shell.show_sample()
    finish_tasks(window)
    assert "SAMPLE" in window.windowTitle() and "SAMPLE" in visible_text(window)
    click(window, "Leave the sample")
    assert window.shell.desk is sqlite_desk
    assert "SAMPLE" not in visible_text(window)


def test_switching_to_a_server_shows_its_user_and_role(window, postgres_desk):
    clerk = sign_in(postgres_desk, "clerk")
    window.shell.switch(clerk)
    assert f"{clerk.clerk}\nClerk" in visible_text(window.side_bar)
    activate(window)
    press("Ctrl+L")
    assert window.current.total.text() == "Total $76.02"


def test_the_window_stays_open_while_work_changes_data(window, sqlite_desk):
    go_on = threading.Event()
    bar = TaskBar(sqlite_desk)
    window.current.body.addWidget(bar)
    bar.start("Posting", lambda desk, progress: go_on.wait(), id, changes_data=True)
    assert not window.close()
    go_on.set()
    finish_tasks(window)
    assert window.close()


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_shown_and_logged_without_details(window, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    faults.report_to(window.toast)
    fill(window, {"Name": "Ana Peña"})

    def broken():
        try:
            raise KeyError("hunter2")
        except KeyError as error:
            raise ValueError("Ana Peña") from error

    def barred():
        raise Refusal("Another desk is busy.")

    Button("Broken", broken).click()
    assert "Something went wrong" in visible_text(window)
    assert window.isVisible() and control(window, "Name").text() == "Ana Peña"
    log = faults.log_path().read_text(encoding="utf-8")
    assert "ValueError" in log and "KeyError" in log and "broken" in log
    assert "Ana" not in log and "hunter2" not in log

    Button("Barred", barred).click()
    assert window.status.text() == "Another desk is busy."
    assert faults.log_path().read_text(encoding="utf-8") == log
