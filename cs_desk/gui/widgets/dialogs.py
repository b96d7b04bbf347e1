"""Dialogs. Show one with `open()`; it deletes itself when closed."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import (
    STRETCH,
    Card,
    Scrolling,
    add,
    column,
    panel,
    row,
    step_focus,
    tab_stops,
)
from cs_desk.gui.widgets.tasks import task_bars
from cs_desk.gui.widgets.text import Facts, Label

_MARGIN = 18
# Sentences, and (name, figure) pairs.
Effects = str | Sequence[str | tuple[str, str]]


class Dialog(QDialog):
    """`body` is its column, under the title."""

    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.heading = Label(title, "title", wrap=True)
        self.body = column(self.heading, gap=12, margin=_MARGIN)
        self.setLayout(self.body)

    def done(self, result: int) -> None:
        """Work that changes data keeps the dialog open, so that its outcome is seen."""
        bars = task_bars(self)
        if not any(bar.busy and bar.changes_data for bar in bars):
            for bar in bars:
                bar.abandon()
            super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.isAutoRepeat():  # the Enter that opened it must not also confirm it
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        return step_focus(self, forward) or super().focusNextPrevChild(forward)


class ActionDialog(Dialog):
    """A form, what confirming it will do, and the button that does it once.

    Add fields to `form`, then call `start`.
    """

    succeeded = Signal(object)  # with the action's result, after the dialog has closed

    def __init__(
        self,
        parent: QWidget | None,
        title: str,
        confirm: str,
        intro: str = "",
        danger: bool = False,
    ) -> None:
        super().__init__(parent, title)
        self.form = Form()
        self.figures, self.words = Facts(figures=True), Label(wrap=True)
        self._effects = Card(
            Label("What this will do", "strong"), self.figures, self.words, STRETCH
        )
        self._summary = Scrolling(self._effects)  # apart from the form, to be always in view
        self.confirm_button = Button(confirm, self._confirm, "danger" if danger else "primary")
        self.confirm_button.setDefault(True)
        self._act: Callable[[], object] | None = None
        self._preview: Callable[[], Effects] | None = None
        self._shown: Effects | None = None
        self._content = column(self.form, STRETCH, gap=12)
        if intro:
            self._content.insertWidget(0, Label(intro, "muted", wrap=True))
        buttons = row(STRETCH, Button("Cancel", self.reject), self.confirm_button)
        add(self.body, (panel(column((Scrolling(self._content), 1), self._summary)), 1), buttons)
        self.resize(540, 200)

    def start(
        self,
        act: Callable[[], Any],
        preview: Callable[[], Effects] | None = None,
        then: Callable[[Any], object] | None = None,
    ) -> None:
        """`preview` runs as the user types and changes nothing. Either may refuse."""
        self._act, self._preview = act, preview
        if then:
            self.succeeded.connect(then)
        self._effects.setVisible(preview is not None)
        self.form.changed.connect(self._edited)
        self._update()
        self.open()

    def showEvent(self, event: QShowEvent) -> None:
        self._grow()
        super().showEvent(event)
        if not self.form.isAncestorOf(self.focusWidget() or self):
            next(tab_stops(self.form), self.confirm_button).setFocus(Qt.FocusReason.TabFocusReason)

    def _edited(self) -> None:
        self._update()

    def _differs_from(self, seen: Effects | None) -> bool:
        return self._shown != seen

    def _update(self) -> None:
        self._shown = effects = self.form.attempt(self._preview or str)
        if effects is None:
            effects = "Shown once the form is complete and right."
        lines = [effects] if isinstance(effects, str) else effects
        self.figures.set(line for line in lines if isinstance(line, tuple))
        self.figures.setVisible(bool(self.figures.facts))
        self.words.say("\n".join(line for line in lines if isinstance(line, str)))
        self._fit_summary()
        self._grow()

    def _fit_summary(self) -> None:
        self.ensurePolished()
        shown = self._preview is not None and self._summary.isAncestorOf(self._effects)
        wanted = _height(self._effects.body, self.width() - 2 * _MARGIN - 2) + 4
        height = min(wanted, self._tallest() * 2 // 5) if shown else 0
        self._summary.setFixedHeight(max(height, self._summary.minimumHeight()))
        self._summary.setVisible(shown)

    def _grow(self) -> None:
        """Tall enough for the content and a message, within the screen. It never shrinks."""
        width = self.width() - 2 * _MARGIN
        wanted = _height(self._content, width) + self.heading.heightForWidth(width)
        wanted += self._summary.minimumHeight() + 150
        self.resize(self.width(), max(self.height(), min(wanted, self._tallest())))
        below = self.frameGeometry().bottom() - self.screen().availableGeometry().bottom()
        if below > 0 and self.isVisible():  # it grows downward, taking its buttons off the screen
            self.move(self.x(), self.y() - below)

    def _tallest(self) -> int:
        return self.screen().availableGeometry().height() - 60

    def _confirm(self) -> None:
        act, seen = self._act, self._shown
        if act is None:
            return
        self._update()
        if self._shown is None:
            self.form.insist()
        elif self._differs_from(seen):
            news = "It is ready now." if seen is None else "The facts have changed."
            self.form.notice.say(f"{news} Check what this will do, then confirm.")
        else:
            result = self.form.submit(act)
            if not self.form.problems:
                self._act = None  # a second Enter or click must not act twice
                self.accept()
                self.succeeded.emit(result)


def _height(layout: QLayout, width: int) -> int:
    layout.invalidate()
    return max(layout.totalHeightForWidth(width), layout.totalMinimumSize().height())
