"""What every screen is, and what it can ask of the window around it."""

from importlib import import_module
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from cs_desk.desk.desk import Desk, Role
from cs_desk.gui.screens import SCREENS
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import bar
from cs_desk.gui.widgets.layout import MARGIN, column


class Shell(QObject):
    """The window as its screens see it."""

    opening = Signal(str, object)
    toasted = Signal(str, str)
    switching = Signal(object)
    sample_wanted = Signal()
    set_up_changed = Signal()

    def __init__(self, desk: Desk, parent: QObject) -> None:
        super().__init__(parent)
        self.desk = desk

    def has(self, key: str) -> bool:
        return any(entry.key == key for entry in SCREENS)

    def open(self, key: str, argument: object = None) -> None:
        """Go to another screen. An `argument` is passed to its `open`."""
        self.opening.emit(key, argument)

    def toast(self, text: str, tone: Tone = "good") -> None:
        """A passing message at the foot of the window."""
        self.toasted.emit(text, tone)

    def switch(self, desk: Desk) -> None:
        """Work on another database. The window owns `desk` from now on and rebuilds its screens."""
        self.switching.emit(desk)

    def show_sample(self) -> None:
        self.sample_wanted.emit()

    def allow(self, control: QWidget, role: Role, reason: str = "") -> bool:
        """Enable `control`, unless the user lacks `role` or there is a `reason` against it."""
        reason = self.desk.lacks(role) or reason
        bar(control, reason)
        return not reason


class Screen(QWidget):
    """One entry of the side bar. `body` is its column."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self.desk = shell.desk
        self.body = column(gap=12, margin=MARGIN)
        self.setLayout(self.body)

    def refresh(self) -> None:
        """Read the desk again, keeping what was typed. Runs when shown and when data changes."""

    def shows_any(self, accounts: set[str]) -> bool:
        """Whether work on the accounts with these numbers could change what is on screen."""
        return True

    def open(self, argument: Any) -> None:
        """Show what another screen asked for."""

    def start_search(self) -> None:
        """Put the cursor in the screen's search box."""


def load(package: str, name: str) -> Any:
    """The class named `module:Class`, imported only now."""
    module, _, attribute = name.partition(":")
    return getattr(import_module(f"{package}.{module}"), attribute)
