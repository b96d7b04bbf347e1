"""The main window: the side bar, one screen at a time, and messages for all of them."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QShortcut
from PySide6.QtWidgets import QApplication, QStackedWidget, QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.desk.desk import Desk
from cs_desk.desk.opening import open_desk
from cs_desk.gui import screens
from cs_desk.gui.collector import Collector
from cs_desk.gui.screen import Screen, Shell, load
from cs_desk.gui.set_up_progress import SetUpProgress
from cs_desk.gui.shortcut_guard import ShortcutGuard
from cs_desk.gui.side_bar import SideBar
from cs_desk.gui.start.upgrading import open_watched
from cs_desk.gui.theme import Tone
from cs_desk.gui.watcher import ANY, Watcher
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import clear, column, row, step_focus, tab_stops
from cs_desk.gui.widgets.tasks import TaskBar, TaskProgress, task_bars
from cs_desk.gui.widgets.text import Banner

_TOAST_SECONDS = 6


class MainWindow(QWidget):
    """It closes every desk that it opened or was switched to, but not the first."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.shell = Shell(desk, self)
        self.screens: dict[str, Screen] = {}
        self.key = screens.SCREENS[0].key
        self._real = None if desk.demo else desk
        self._owned: list[Desk] = []
        self._watcher: Watcher | None = None
        self._watch_seconds = 0.0
        self._collector = Collector(self)

        self.side_bar = SideBar(self.go, self.show_manual)
        self.banner = Banner(tone="warn")
        self.banner.setObjectName("banner")
        self.banner.line.addWidget(Button("Leave the sample", self.leave_sample, "quiet"))
        self.banner.line.setContentsMargins(16, 0, 10, 0)
        self.status = Banner()
        self.status.setObjectName("banner")
        self.status.line.addWidget(Button("Dismiss", self._dismiss, "quiet"))
        self.status.line.setContentsMargins(16, 2, 10, 2)
        self._stack = QStackedWidget()
        self._main = column(self.banner, (self._stack, 1), self.status, gap=0)
        self.setLayout(row(self.side_bar, (self._main, 1), gap=0))

        self._toast_timer = QTimer(self, singleShot=True, interval=_TOAST_SECONDS * 1000)
        self._toast_timer.timeout.connect(self._dismiss)
        self._news_timer = QTimer(self, interval=250)
        self._news_timer.timeout.connect(self._take_news)
        self.shell.opening.connect(self.go)
        self.shell.toasted.connect(self.toast)
        self.shell.switching.connect(self._adopt)
        self.shell.sample_wanted.connect(self.show_sample)
        ShortcutGuard(self)
        QShortcut("Ctrl+F", self).activated.connect(self.search)
        QShortcut("F5", self).activated.connect(self.refresh)
        QShortcut("Ctrl+Q", self).activated.connect(self.close)
        self._show_desk()

    @property
    def current(self) -> Screen:
        return self.screens[self.key]

    def go(self, key: str, argument: object = None) -> Screen:
        if key not in self.screens:
            entry = next(entry for entry in screens.SCREENS if entry.key == key)
            self.screens[key] = load(screens.__name__, entry.screen)(self.shell)
            self._stack.addWidget(self.screens[key])
        self.key, screen = key, self.screens[key]
        last_used = screen.focusWidget()
        self.side_bar.show_current(key)
        self._stack.setCurrentWidget(screen)
        self.refresh()
        if not (last_used and last_used.isVisibleTo(screen)):
            last_used = screen.focusProxy() or next(tab_stops(screen), screen)
        last_used.setFocus(Qt.FocusReason.TabFocusReason)
        if argument is not None:
            screen.open(argument)
        return screen

    def refresh(self) -> None:
        try:
            self.current.refresh()
        except Refusal as refusal:
            self.toast(refusal.message, "bad")

    def search(self) -> None:
        if self.shell.has("accounts"):
            self.go("accounts").start_search()

    def toast(self, text: str, tone: Tone = "good") -> None:
        """A problem stays until it is dismissed."""
        self.status.say(text, tone)
        self._toast_timer.stop() if tone == "bad" else self._toast_timer.start()

    def show_manual(self) -> None:
        from cs_desk.gui.manual import Manual

        manual = self.findChild(Manual) or Manual(self)
        manual.turn_to(next(entry.manual for entry in screens.SCREENS if entry.key == self.key))
        manual.show()
        manual.activateWindow()

    def show_sample(self) -> None:
        """The first use makes the sample database, which takes a while."""
        if self.shell.desk.demo or self._held_by_work():
            return
        waiting = TaskBar(self.shell.desk)
        waiting.setContentsMargins(16, 4, 16, 4)
        self._main.addWidget(waiting)
        waiting.start(
            "Preparing the sample data",
            _make_sample,
            lambda _: self._adopt(open_desk(demo=True)),
            lambda refusal: self.toast(refusal.message, "bad"),
            waiting.deleteLater,
            changes_data=True,
        )

    def leave_sample(self) -> None:
        if self._real:
            self._switch(self._real)
        else:
            self._adopt(open_watched(open_desk))

    def watch(self, seconds: float = 2.0) -> None:
        """From now on, refresh the screen and set-up's progress when any desk changes data."""
        self._watch_seconds = seconds
        self._watcher = Watcher(self.shell.desk, seconds)
        self._watcher.start()
        self._news_timer.start()
        clear(self.side_bar.foot)
        self.side_bar.foot.addWidget(SetUpProgress(self.shell))

    def focusNextPrevChild(self, forward: bool) -> bool:
        return step_focus(self, forward) or super().focusNextPrevChild(forward)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._held_by_work():
            event.ignore()
        else:
            self.shut_down()

    def shut_down(self) -> None:
        self._stop_threads()
        self._collector.stop()
        while self._owned:
            self._owned.pop().close()

    def _adopt(self, desk: Desk) -> None:
        self._owned.append(desk)
        self._switch(desk)

    def _switch(self, desk: Desk) -> None:
        if self._held_by_work():
            return
        self._stop_threads()
        for screen in self.screens.values():
            self._stack.removeWidget(screen)
            screen.deleteLater()
        self.screens.clear()
        self.shell.desk = desk
        self._real = self._real if desk.demo else desk
        for unused in [d for d in self._owned if d is not desk and d is not self._real]:
            self._owned.remove(unused)
            unused.close()
        self._show_desk()
        if self._watch_seconds:
            self.watch(self._watch_seconds)

    def _show_desk(self) -> None:
        desk = self.shell.desk
        self.setWindowTitle("cs-desk (SAMPLE)" if desk.demo else "cs-desk")
        sample = "SAMPLE: these customers and figures are invented. Your own data is not touched."
        self.banner.say(sample if desk.demo else "")
        self.side_bar.show_desk(desk)
        self.go(self.key)

    def _held_by_work(self) -> bool:
        held = any(bar.busy and bar.changes_data for bar in task_bars(self))
        if held:
            self.toast("Work is still running. Let it finish, or cancel it first.", "warn")
        return held

    def _stop_threads(self) -> None:
        self._news_timer.stop()
        for bar in task_bars(self):
            bar.abandon()
        if self._watcher:
            self._watcher.stop.set()
            self._watcher.join(1)

    def _take_news(self) -> None:
        in_use = QApplication.activeModalWidget() or QApplication.activePopupWidget()
        if self._watcher and self._watcher.news.is_set() and not in_use:
            touched = self._watcher.take()
            if ANY in touched:
                self.shell.set_up_changed.emit()
            if ANY in touched or self.current.shows_any(touched):
                self.refresh()

    def _dismiss(self) -> None:
        self.status.say("")


def _make_sample(desk: Desk, progress: TaskProgress) -> None:
    open_desk(demo=True).close()
    progress()  # if Cancel was pressed meanwhile, the window stays where it is
