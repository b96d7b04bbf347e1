"""Long work off the window's thread, on its own connection, with progress and Cancel."""

from collections.abc import Callable
from threading import Event, Thread
from time import monotonic
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.desk.desk import Desk
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import column, panel, row
from cs_desk.gui.widgets.text import Banner, Label

_QUIET_SECONDS = 0.25  # quicker work shows no bar at all


class Cancelled(BaseException):
    """Unwinds the work, and its transaction, past any handler of ordinary errors."""


class TaskProgress:
    """Call it from the work: `progress(done, total, text)`. It raises once Cancel is pressed."""

    def __init__(self) -> None:
        self.state = (0, 0, "")
        self.stop = Event()

    def __call__(self, done: int = 0, total: int = 0, text: str = "") -> None:
        self.state = (done, total, text)
        if self.stop.is_set():
            raise Cancelled


Work = Callable[[Desk, TaskProgress], Any]


class Task(Thread):
    """The thread holds no Qt object: the window's thread comes and looks at it."""

    def __init__(self, desk: Desk, work: Work) -> None:
        super().__init__(daemon=True)
        self.progress = TaskProgress()
        self.result: Any = None
        self.error: BaseException | None = None
        self.began = monotonic()
        self._ticket, self._work = desk.ticket(), work

    def run(self) -> None:
        try:
            with self._ticket.open() as desk:
                self.result = self._work(desk, self.progress)
        except BaseException as error:
            self.error = error


class TaskBar(QWidget):
    """Runs one task at a time. It takes no room unless it has progress or a refusal to show."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._task: Task | None = None
        self._dropped: list[Task] = []
        self.changes_data = False
        self._label, self._bar = Label(kind="muted"), QProgressBar()
        self._bar.setTextVisible(False)
        self._bar.setAccessibleName("Progress")
        self.cancel_button = Button("Cancel", self.cancel)
        self._running = panel(row(self._label, (self._bar, 1), self.cancel_button))
        self.notice = Banner(tone="bad")
        self.setLayout(column(self._running, self.notice))
        self._timer = QTimer(self, interval=20, timerType=Qt.TimerType.CoarseTimer)
        self._timer.timeout.connect(self._look)
        self.hide()

    @property
    def busy(self) -> bool:
        return self._task is not None

    def start(
        self,
        title: str,
        work: Work,
        done: Callable[[Any], object],
        refused: Callable[[Refusal], object] | None = None,
        ended: Callable[[], object] | None = None,
        changes_data: bool = False,
    ) -> None:
        """`work` must touch no widget; the callbacks run on the window's thread, `ended` first.

        A task that only reads gives way to the next. One that `changes_data` never does.
        """
        if self._task:
            if self.changes_data:
                return
            self._task.progress.stop.set()
            self._dropped = [*(task for task in self._dropped if task.is_alive()), self._task]
        self._title, self._done, self._refused, self._ended = title, done, refused, ended
        self.changes_data = changes_data
        self.notice.say("")
        self.cancel_button.setEnabled(True)
        self.hide()
        self._task = Task(self._desk, work)
        self._task.start()
        self._timer.start()

    def cancel(self) -> None:
        if self._task:
            self._task.progress.stop.set()
            self.cancel_button.setEnabled(False)

    def abandon(self) -> None:
        """Cancel and wait, calling nothing back: the screen is going away."""
        self.cancel()
        self._timer.stop()
        for task in filter(None, (*self._dropped, self._task)):
            task.join()
        self._task = None

    def _look(self) -> None:
        task = self._task
        if task is None:
            return
        if not task.is_alive():
            self._finish(task)
        elif monotonic() - task.began > _QUIET_SECONDS:
            done, total, text = task.progress.state
            count = f" {done:,} of {total:,}" if total else "…"
            stopping = task.progress.stop.is_set()
            self._label.setText("Stopping…" if stopping else (text or self._title) + count)
            self._bar.setRange(0, 1000 if total else 0)
            self._bar.setValue(1000 * done // total if total else 0)
            self._running.show()
            self.show()

    def _finish(self, task: Task) -> None:
        self._timer.stop()
        self._task = None
        self._running.hide()
        self.hide()
        done, refused = self._done, self._refused
        if self._ended:
            self._ended()
        if task.error is None:
            done(task.result)
        elif isinstance(task.error, Refusal) and refused:
            refused(task.error)
        elif isinstance(task.error, Refusal):
            self.notice.say(task.error.message)
            self.show()
        elif isinstance(task.error, Cancelled):
            self.notice.say(f"{self._title}: canceled.", "neutral")
            self.show()
        else:
            raise task.error


def task_bars(inside: QObject) -> list[TaskBar]:
    return list(inside.findChildren(TaskBar))
