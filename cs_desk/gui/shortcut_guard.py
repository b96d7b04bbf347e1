"""Letting the desk's shortcuts work while a text box has the keyboard."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QWidget

# A text box claims these for "end of line" on Linux and "redo" on Windows, unless it is not
# asked. Where the desk has no such shortcut, the box still gets the keys.
_CLAIMED = ("Ctrl+E", "Ctrl+Y")


class ShortcutGuard(QObject):
    """It watches only the widget with the focus: a filter on every event would slow the window."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        if isinstance(app := QApplication.instance(), QApplication):
            app.focusChanged.connect(self._follow)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and QKeySequence(event.keyCombination()).toString() in _CLAIMED
        )

    def _follow(self, old: QWidget | None, new: QWidget | None) -> None:
        if old:
            old.removeEventFilter(self)
        if new:
            new.installEventFilter(self)
