"""How far set-up has come, at the foot of the side bar until it is done or hidden."""

from collections.abc import Mapping
from typing import TYPE_CHECKING
from urllib.parse import quote

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from cs_desk.desk.desk import Desk
from cs_desk.gui.preferences import preferences
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import column, panel
from cs_desk.gui.widgets.tasks import TaskBar, TaskProgress

if TYPE_CHECKING:
    from cs_desk.desk.admin.checklist import SetUpStep, StepKey

    Steps = Mapping[StepKey, SetUpStep]

_AFTER_FIRST_PAINT = 600  # milliseconds


def progress_hidden(desk: Desk) -> bool:
    return desk.demo or preferences().contains(_key(desk))


def hide_progress(desk: Desk, hidden: bool) -> None:
    """For this user and this database."""
    preferences().setValue(_key(desk), True) if hidden else preferences().remove(_key(desk))


def _key(desk: Desk) -> str:
    return f"set-up-hidden/{quote(desk.where, safe='')}"


def read_steps(desk: Desk, progress: TaskProgress) -> "Steps":
    from cs_desk.desk.admin.checklist import set_up_steps

    return set_up_steps(desk)


class SetUpProgress(QWidget):
    """It reads the desk on another thread, and never takes the keyboard."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._desk = shell.desk
        self._button = Button("Set-up", lambda: shell.open("settings", "Set-up checklist"))
        self._button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Set-up steps done")
        self._tasks = TaskBar(shell.desk)
        unseen = panel(column(self._tasks))
        gauge = column(self._bar)
        gauge.setContentsMargins(11, 0, 11, 8)
        self.setLayout(column(self._button, gauge, unseen, gap=0))
        unseen.hide()
        self.hide()
        shell.set_up_changed.connect(self.refresh)
        QTimer.singleShot(_AFTER_FIRST_PAINT, self, self.refresh)

    def refresh(self) -> None:
        if progress_hidden(self._desk):
            self.hide()
        else:
            # A busy or absent database is reported by the user's next action, not from here.
            self._tasks.start("Set-up", read_steps, self._show, refused=lambda _: None)

    def _show(self, steps: "Steps") -> None:
        done = sum(step.done for step in steps.values())
        if done == len(steps):
            hide_progress(self._desk, True)  # or next month's figures would bring it back
        self._button.setText(f"Set-up: {done} of {len(steps)}")
        self._button.setAccessibleDescription(f"{done} of {len(steps)} steps done")
        self._bar.setRange(0, len(steps))
        self._bar.setValue(done)
        self.setVisible(not progress_hidden(self._desk))
