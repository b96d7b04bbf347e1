import threading
import time

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.layout import column, panel
from cs_desk.gui.widgets.tasks import TaskBar
from tests.support.desks import set_up
from tests.support.gui import click, finish_tasks, show, visible_text


@pytest.fixture
def bar(qtbot, sqlite_desk):
    bar = TaskBar(sqlite_desk)
    holder = show(panel(column(bar)))
    qtbot.addWidget(holder)
    yield bar
    bar.abandon()


def endless(desk, progress):
    while True:
        progress(3, 10)
        time.sleep(0.005)


def test_work_has_its_own_thread_and_connection(bar, sqlite_desk):
    seen = []
    bar.start(
        "Reading",
        lambda desk, progress: (threading.current_thread(), desk.db),
        lambda result: seen.extend([*result, threading.current_thread()]),
    )
    finish_tasks(bar.window())
    assert seen[0] is not seen[2] is threading.main_thread()
    assert seen[1] is not sqlite_desk.db


def test_cancel_rolls_the_work_back(bar, sqlite_desk, qtbot):
    def work(desk, progress):
        with desk.action("trial"):
            set_up(desk)
            endless(desk, progress)

    bar.start("Saving", work, pytest.fail, changes_data=True)
    qtbot.waitUntil(lambda: "Saving 3 of 10" in visible_text(bar), timeout=30_000)
    click(bar, "Cancel")
    finish_tasks(bar.window())
    assert "canceled" in visible_text(bar)
    assert sqlite_desk.settings().utility == ""


def test_a_refusal_is_shown(bar):
    def work(desk, progress):
        raise Refusal("No reads are on file.")

    bar.start("Billing", work, pytest.fail)
    finish_tasks(bar.window())
    assert "No reads are on file." in visible_text(bar)


def test_only_the_newest_reading_task_answers(bar):
    answers = []
    bar.start("Searching", endless, answers.append)
    bar.start("Searching", lambda desk, progress: "new", answers.append)
    finish_tasks(bar.window())
    assert answers == ["new"]


def test_a_dialog_stays_open_while_its_work_changes_data(bar, sqlite_desk):
    asking, inner = Dialog(bar.window(), "Rebill"), TaskBar(sqlite_desk)
    asking.body.addWidget(inner)
    asking.open()
    inner.start("Rebilling", endless, pytest.fail, changes_data=True)
    asking.reject()
    assert asking.isVisible()
    inner.cancel()
    finish_tasks(asking)
    asking.reject()
    assert not asking.isVisible()
