"""Driving the real window as a clerk would. Controls are found by their accessible names."""

import time

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from cs_desk.gui.theme import theme
from cs_desk.gui.widgets.layout import tab_stops


@pytest.fixture
def open_window(qtbot):
    """`open_window(desk)` gives the main window, shown and active, as on a 1366x768 screen."""
    import cs_desk.documents.bill  # noqa: F401 - so that the first preview is not deferred
    from cs_desk.gui.window import MainWindow

    windows = []

    def opener(desk):
        theme().choose("light")
        windows.append(MainWindow(desk))
        return show(windows[-1], 1366, 700)

    yield opener
    for window in windows:
        window.shut_down()
        window.hide()
        window.deleteLater()
    settle()


@pytest.fixture
def window(sqlite_desk, open_window):
    return open_window(sqlite_desk)


@pytest.fixture
def pick_file(monkeypatch):
    """`pick_file(path)` answers the system's next file or folder dialogs."""

    def picker(path):
        for name in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
        return path

    return picker


def show(widget, width=700, height=500):
    widget.resize(width, height)
    widget.show()
    return activate(widget)


def activate(widget):
    widget.window().activateWindow()
    assert QTest.qWaitForWindowActive(widget.window())
    settle()
    return widget


def settle():
    """Let layouts, previews and deletions catch up."""
    for _ in range(3):
        QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def finish_tasks(inside):
    """Wait for background work, and any that it starts."""
    from cs_desk.gui.widgets.tasks import task_bars

    for _ in range(6000):
        # What a task builds as it ends is shown only on the next turn, so it takes a quiet one.
        was_busy = any(bar.busy for bar in task_bars(inside))
        settle()
        if not (was_busy or any(bar.busy for bar in task_bars(inside))):
            return
        time.sleep(0.01)  # not Qt's sleep, which would hold up the working thread
    raise AssertionError("a task never ended")


def _keyboard():
    return QApplication.activePopupWidget() or QApplication.focusWidget()


def press(*keys):
    """`press("Tab")`, `press("Ctrl+S")`: to whatever has the keyboard."""
    for name in keys:
        combination = QKeySequence(name)[0]
        QTest.keyClick(_keyboard(), combination.key(), combination.keyboardModifiers())
        settle()


def type_text(text):
    """Type to whatever has the keyboard. A tab moves on."""
    for letter in text:
        if letter in "\t\n":
            press("Tab" if letter == "\t" else "Return")
        elif letter.isascii():
            QTest.keyClicks(_keyboard(), letter)
        else:
            event = QKeyEvent(QEvent.Type.KeyPress, 0, Qt.KeyboardModifier.NoModifier, letter)
            QApplication.sendEvent(_keyboard(), event)
    settle()


def control(inside, name):
    """The visible control with this accessible name."""
    visible = [w for w in inside.findChildren(QWidget) if w.isVisible() and w.accessibleName()]
    for widget in visible:
        if widget.accessibleName() == name:
            return widget
    raise AssertionError(f"no {name!r} among {[w.accessibleName() for w in visible]}")


def fill(inside, values):
    """Type over each named field and leave it. True or False sets a check box."""
    activate(inside)
    for name, value in values.items():
        widget = control(inside, name)
        assert widget.isEnabled(), f"{name} is disabled"
        widget.setFocus()
        if isinstance(value, bool):
            if widget.isChecked() != value:
                press("Space")
        else:
            assert isinstance(widget, QLineEdit | QComboBox | QPlainTextEdit)
            press("Ctrl+A", "Delete")
            type_text(value + "\t")


def click(inside, name):
    button = control(inside, name)
    assert button.isEnabled(), f"{name} is disabled: {button.accessibleDescription()}"
    button.click()
    settle()


def tab_to(name):
    """Press Tab until the named control has the keyboard."""
    for _ in range(120):
        if QApplication.focusWidget().accessibleName() == name:
            return
        press("Tab")
    raise AssertionError(f"Tab never reaches {name!r}")


def dialog(window):
    """The dialog that is open, made active; None if there is none."""
    settle()
    shown = [found for found in window.findChildren(QDialog) if found.isVisible()]
    return activate(shown[-1]) if shown else None


def visible_text(inside):
    """All that the labels on screen say."""
    return "\n".join(label.text() for label in inside.findChildren(QLabel) if label.isVisible())


def assert_usable(window):
    """Every control has a name, no label reads markup, and it all fits a 1366x768 screen."""
    settle()
    assert [w for w in tab_stops(window) if not w.accessibleName()] == []
    labels = [label for label in window.findChildren(QLabel) if label.text()]
    assert [w.text() for w in labels if w.textFormat() != Qt.TextFormat.PlainText] == []
    least = window.minimumSizeHint()
    assert least.width() <= 1366 and least.height() <= 700, least
