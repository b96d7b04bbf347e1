"""Buttons, and controls that say why they cannot be used."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

from cs_desk.gui import icons
from cs_desk.gui.theme import theme
from cs_desk.gui.widgets.text import literal, tip

ButtonKind = Literal["plain", "primary", "quiet", "danger", "fold"]
_INK = {"plain": "text", "primary": "white", "quiet": "info", "danger": "bad", "fold": "muted"}


class Button(QPushButton):
    """`shortcut` works while the button is on screen. `icon_only` keeps `text` as its name."""

    def __init__(
        self,
        text: str,
        action: Callable[[], object] | None = None,
        kind: ButtonKind = "plain",
        icon: str = "",
        shortcut: str = "",
        icon_only: bool = False,
    ) -> None:
        super().__init__("" if icon_only else (" " if icon else "") + literal(text))
        self._action, self._ink = action, _INK[kind]
        self.setProperty("kind", kind)
        self.setAccessibleName(text)
        self.setAutoDefault(False)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(self._act)
        if shortcut:
            # Not the button's own shortcut, which acts late and takes the focus.
            QShortcut(QKeySequence(shortcut), self, autoRepeat=False).activated.connect(self.click)
            text += f" ({keys_text(shortcut)})"
        if shortcut or icon_only:
            self.setToolTip(tip(text))
        if icon:
            self.set_icon(icon)
            theme().changed.connect(self._draw_icon)

    def set_icon(self, name: str) -> None:
        self._icon = name
        self._draw_icon()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # In a dialog, Qt would give Enter to the default button, even from Cancel.
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if not event.isAutoRepeat():  # a held key would go on to confirm what it opened
                self.click()
        else:
            super().keyPressEvent(event)

    def _draw_icon(self) -> None:
        self.setIcon(icons.icon(self._icon, self._ink))

    def _act(self) -> None:
        if self._action:
            self._action()


def keys_text(shortcut: str) -> str:
    """As this platform writes it: Ctrl is the Command key on a Mac."""
    return QKeySequence(shortcut).toString(QKeySequence.SequenceFormat.NativeText)


def bar(control: QWidget, reason: str) -> None:
    """Disable `control` and say why, or enable it again when `reason` is empty."""
    if control.property("usual_tip") is None:
        control.setProperty("usual_tip", control.toolTip())
    if reason and control is control.window().focusWidget():
        control.focusPreviousChild()  # Qt would pass the focus on, and round to the side bar
    control.setEnabled(not reason)
    control.setToolTip(tip(reason) or control.property("usual_tip"))
    control.setAccessibleDescription(reason)
