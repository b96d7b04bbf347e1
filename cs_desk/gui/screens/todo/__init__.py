"""To do: the work that the data shows, in groups, and the weather by county."""

from time import monotonic

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QStackedWidget

from cs_desk.desk.deposits.refunding import Verdicts
from cs_desk.desk.todo.listing import Group, to_do
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.screens.todo.weather import WeatherPage
from cs_desk.gui.screens.todo.work import WorkPage
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import STRETCH, EmptyState, Tabs, add, panel, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Label

WORK, WEATHER = "Work", "Weather"
_GROUPS_WIDTH = 290
_QUICK_SECONDS = 0.5
# A slow search rests this many times its own length, or busy desks would keep it always running.
_REST = 10


class ToDoScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.tasks = TaskBar(self.desk)
        self._summary = Label(kind="muted")
        self._began = self._rested = 0.0
        self._stale = False
        self._wanted = ""
        self._verdicts: Verdicts = {}
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.refresh)

        self.groups: ListTable[Group] = ListTable(
            "Kinds of work",
            [
                ListColumn("Kind", lambda group: group.title, stretch=True),
                ListColumn("Due", lambda g: self._late(g) or None, "number", tone=lambda _: "bad"),
                ListColumn("All", _count, "number"),
            ],
        )
        self.groups.setFixedWidth(_GROUPS_WIDTH)
        self.groups.horizontalHeader().setSectionsClickable(False)
        self.work = WorkPage(shell, self.search)
        self.groups.moved.connect(self._show_group)
        self.groups.chosen.connect(
            lambda _: self.work.table.setFocus(Qt.FocusReason.TabFocusReason)
        )
        self._lists = panel(row(self.groups, (self.work, 1), gap=12))
        self._empty = EmptyState("todo", "Looking for work to do", "")
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self._lists)

        self.tabs = Tabs("To do pages")
        self.tabs.add(WORK, lambda: self._stack)
        self.tabs.add(WEATHER, lambda: WeatherPage(shell))
        self.tabs.currentChanged.connect(self.refresh)
        again = Button("Check again", self._start_over, icon="refresh")
        title = row(Label("To do", "title"), self._summary, STRETCH, (self.tasks, 2), again, gap=16)
        add(self.body, title, (self.tabs, 1))

    def refresh(self) -> None:
        self.tabs.refresh()
        if self.tasks.busy:
            self._stale = True
        elif (wait := self._rested - monotonic()) > 0:
            self._timer.start(int(wait * 1000) + 1)
        elif self.isVisible() or not self._began:
            self.search()

    def open(self, argument: str) -> None:
        """The weather page by its title, or a group by its key."""
        self.tabs.open(WEATHER if argument == WEATHER else WORK)
        self._wanted = argument
        self._select(argument)

    def search(self) -> None:
        """The first time, the quick kinds are shown while deposits are still being judged."""
        quick, verdicts = not self._began, self._verdicts
        self._began, self._stale = monotonic(), False
        self.tasks.start(
            "Looking for work",
            lambda desk, progress: to_do(desk, progress, verdicts, quick),
            self._found_some if quick else self._found,
            ended=self._ended,
        )

    def _start_over(self) -> None:
        self._verdicts = {}
        self.search()

    def _found_some(self, groups: list[Group]) -> None:
        if groups and monotonic() - self._began > _QUICK_SECONDS:
            self._stale = False
            self._found(groups)
        self.search()

    def _ended(self) -> None:
        took = monotonic() - self._began
        self._rested = monotonic() + _REST * took if took > _QUICK_SECONDS else 0.0

    def _found(self, groups: list[Group]) -> None:
        current, first = self.groups.current(), self._stack.currentWidget() is self._empty
        place = self.groups.currentIndex().row()
        self.groups.blockSignals(True)
        self.groups.set_rows(groups)
        if not self._select(self._wanted or (current.key if current else "")):
            self.groups.selectRow(min(max(place, 0), len(groups) - 1))
        self.groups.blockSignals(False)
        self._wanted = ""
        self._show_group()
        self._stack.setCurrentWidget(self._lists if groups else self._empty)
        self._empty.title.setText("Nothing to do")
        self._empty.text.setText(
            "Refunds, deadlines and holds appear here as they come due."
            if self.desk.settings().utility
            else "Choose your utility in Settings, then add or import accounts."
        )
        total, late = sum(len(group.items) for group in groups), sum(map(self._late, groups))
        more = "+" if any(group.more for group in groups) else ""
        words = f"{total:,}{more} waiting"
        if late:
            words += f", {late:,} due or overdue"
        self._summary.setText(words if total else "")
        if first and groups and self.isVisible() and self.tabs.page() is self._stack:
            self.groups.setFocus(Qt.FocusReason.TabFocusReason)
        if self._stale:
            self.refresh()

    def _select(self, key: str) -> bool:
        keys = [group.key for group in self.groups.rows]
        if key in keys:
            self.groups.selectRow(keys.index(key))
        return key in keys

    def _show_group(self) -> None:
        if group := self.groups.current():
            self.work.show_group(group)

    def _late(self, group: Group) -> int:
        today = self.desk.today()
        return sum(item.due is not None and item.due <= today for item in group.items)


def _count(group: Group) -> str:
    count = f"{len(group.items):,}"
    return f"{count}+" if group.more else count
