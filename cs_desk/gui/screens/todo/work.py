"""One group of To do: its items, and the buttons that deal with them."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtWidgets import QWidget

from cs_desk.basics.language import short_date
from cs_desk.desk.todo.listing import MOST_LISTED, Group, ToDoItem
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.todo.jobs import KINDS, Jobs, ToDoJob
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.layout import STRETCH, Card, add, clear, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Label

_LONGEST_NAME = 32


class WorkPage(QWidget):
    def __init__(self, shell: Shell, changed: Callable[[], object]) -> None:
        super().__init__()
        self._shell = shell
        self._group: Group | None = None
        self._buttons: list[tuple[Button, ToDoJob]] = []
        self.jobs = Jobs(shell, self, changed)
        self.table: ListTable[ToDoItem] = ListTable("Items", self._columns([]), many=True)
        self.table.chosen.connect(self._open)
        self.table.selectionModel().selectionChanged.connect(self._show_selection)
        self._advice, self._detail = Label(kind="muted", wrap=True), Label(wrap=True)
        self._actions = row()
        self._card = Card(
            self._advice,
            (self.table, 1),
            self._detail,
            self.jobs.tasks,
            self._actions,
            title="Work",
        )
        self.setLayout(column(self._card))

    def show_group(self, group: Group) -> None:
        if group == self._group:
            return
        same = self._group is not None and self._group.key == group.key
        place = self.table.currentIndex().row() if same else 0
        self._group, kind = group, KINDS[group.key]
        self._card.title.setText(group.title)
        more = f" Only the first {MOST_LISTED:,} are listed: the rest follow as these are done."
        self._advice.setText(kind.advice + (more if group.more else ""))
        if not same:
            self._make_buttons(group)
        self.table.set_rows(group.items, self._columns(group.items))
        if self.table.current() is None:
            self.table.selectRow(min(max(place, 0), len(group.items) - 1))
        self._show_selection()

    def _make_buttons(self, group: Group) -> None:
        kind = KINDS[group.key]
        clear(self._actions)
        self._buttons = [
            (Button(job.title, partial(self._do, job), "plain" if n else "primary"), job)
            for n, job in enumerate(kind.jobs)
        ]
        add(self._actions, *(button for button, _ in self._buttons), STRETCH)
        if any(job.many for job in kind.jobs):
            add(self._actions, Button("Select all", self.table.selectAll, "quiet"))
        if kind.tab:
            opener = Button(f"Open {kind.tab}", self._open, "primary")
            self._actions.insertWidget(0, opener)
        elif group.items[0].account:
            add(self._actions, Button("Open account", self._open, icon="accounts"))

    def _columns(self, items: list[ToDoItem]) -> list[ListColumn[ToDoItem]]:
        columns: list[ListColumn[ToDoItem]] = []
        if any(item.account for item in items):
            columns.append(ListColumn("Account", lambda item: item.account and item.account.number))
            columns.append(ListColumn("Customer", _name))
        columns.append(ListColumn("What", lambda item: item.text, stretch=True))
        if any(item.amount is not None for item in items):
            columns.append(ListColumn("Amount", lambda item: item.amount, "money"))
        if any(item.due for item in items):
            columns.append(ListColumn("Due", lambda item: item.due, tone=self._tone))
        return columns

    def _tone(self, item: ToDoItem) -> Tone:
        return "bad" if item.due and item.due <= self._shell.desk.today() else "neutral"

    def _show_selection(self) -> None:
        chosen = self.table.selected()
        if len(chosen) == 1:
            self._detail.setText(
                f"{_when(chosen[0].due, self._shell.desk.today())}{chosen[0].text}"
            )
        else:
            self._detail.setText(f"{len(chosen):,} selected")
        for button, job in self._buttons:
            if not chosen or (len(chosen) > 1 and not job.many):
                bar(button, "Select one item." if chosen else "Select an item first.")
            else:
                self._shell.allow(button, job.role, job.barred(chosen[0]))

    def _do(self, job: ToDoJob) -> None:
        job.do(self.jobs, self.table.selected())

    def _open(self, *_: object) -> None:
        item = self.table.current()
        if item and item.account:
            self._shell.open("accounts", item.account.id)
        elif self._group and (tab := KINDS[self._group.key].tab):
            self._shell.open("tariffs", tab)


def _name(item: ToDoItem) -> str:
    name = item.account.customer.name if item.account else ""
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def _when(due: date | None, today: date) -> str:
    """In words, since the table tells it only by color."""
    if due is None or due > today:
        return ""
    return "Due today. " if due == today else f"Overdue since {short_date(due)}. "
