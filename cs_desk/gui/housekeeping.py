"""What an open window does by itself: the daily backup, and a word about an unsafe place."""

from datetime import datetime, timedelta

from PySide6.QtCore import QObject, QTimer

from cs_desk.basics.errors import Refusal
from cs_desk.desk.desk import Desk
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.tasks import Task, TaskProgress

_LOOK_AGAIN = timedelta(hours=1)


class Housekeeper(QObject):
    """It follows the window from one database to another, and past midnight."""

    def __init__(self, shell: Shell, seconds: float = 3.0) -> None:
        super().__init__(shell)
        self._shell = shell
        self._desk: Desk | None = None
        self._next = datetime.min
        self._task: Task | None = None
        self._timer = QTimer(self, interval=int(seconds * 1000))
        self._timer.timeout.connect(self._look)
        self._timer.start()

    def stop(self) -> None:
        """A backup under way is dropped, and made at the next start."""
        self._timer.stop()
        if self._task:
            self._task.progress.stop.set()
            self._task.join()

    def _look(self) -> None:
        if self._task:
            if self._task.is_alive():
                return
            error, self._task = self._task.error, None
            if isinstance(error, Refusal):
                self._shell.toast(error.message, "bad")
            elif error:
                raise error
        desk = self._shell.desk
        if desk is not self._desk:
            self._desk, self._next = desk, datetime.min
            if warning := desk.warning():
                self._shell.toast(warning, "bad")
        if desk.now() >= self._next and not desk.shared:
            self._next = desk.now() + _LOOK_AGAIN
            self._task = Task(desk, _back_up)
            self._task.start()


def _back_up(desk: Desk, progress: TaskProgress) -> None:
    from cs_desk.desk.admin.upkeep import daily_backup

    daily_backup(desk, progress)
