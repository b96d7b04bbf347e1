from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from cs_desk.gui.start.splash import Splash
from cs_desk.gui.start.upgrading import UpgradedDialog, open_watched
from tests.support.migrations import UPGRADE_DAY, lived_in_copy


def test_an_upgrade_is_shown_and_told_of_once_and_leaves_a_report(qtbot, tmp_path, open_window):
    opener = partial(open_desk, lived_in_copy(tmp_path), clock=StoppedClock(UPGRADE_DAY))
    steps, told = set(), []

    def watch():
        shown = QApplication.activeModalWidget()
        if isinstance(shown, Splash):
            steps.add(shown.step.text())
        elif isinstance(shown, UpgradedDialog):
            told.append(shown.words.text())
            QTest.keyClick(shown, Qt.Key.Key_Return)

    timer = QTimer(interval=5)
    timer.timeout.connect(watch)
    timer.start()
    open_watched(opener).close()
    with open_watched(opener) as desk:
        timer.stop()
        [words] = told
        assert steps and "open Reports and choose Upgrade list" in words
        window = open_window(desk)
        window.go("reports")
        box = window.current.which.box
        assert box.itemText(box.count() - 1) == "Upgrade list"
        window.shut_down()
