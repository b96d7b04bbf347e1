"""Past imports, and taking one back."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.desk.importing import undoing
from cs_desk.desk.importing.undoing import PastImport
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import ActionDialog, Dialog
from cs_desk.gui.widgets.fields import TextField
from cs_desk.gui.widgets.layout import STRETCH, add, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Banner

_MOST_LINES = 8  # of a refusal, so that the list stays in view


class PastImportsDialog(Dialog):
    taken_back = Signal()

    def __init__(self, shell: Shell, parent: QWidget) -> None:
        super().__init__(parent, "Past imports")
        self._shell = shell
        self.table: ListTable[PastImport] = ListTable(
            "Past imports",
            [
                ListColumn("No.", lambda past: past.number, "number"),
                ListColumn("When", lambda past: past.at),
                ListColumn("Kind", lambda past: past.kind.title()),
                ListColumn("File", lambda past: past.file),
                ListColumn("Rows", lambda past: past.rows, "number"),
                ListColumn("By", lambda past: past.clerk),
                ListColumn("Taken back", undoing.taken_back, stretch=True),
            ],
            "No import is on record.",
        )
        self.status, self.tasks = Banner(), TaskBar(shell.desk)
        self.undo_button = Button("Take back…", self._look_over)
        buttons = row(self.undo_button, STRETCH, Button("Close", self.reject))
        add(self.body, (self.table, 1), self.status, self.tasks, buttons)
        self.table.moved.connect(self._enable)
        self.resize(940, 520)
        self._load()

    def _load(self) -> None:
        self.table.set_rows(undoing.past_imports(self._shell.desk))
        self.table.selectRow(0)
        self._enable()

    def _enable(self) -> None:
        past, barred = self.table.current(), ""
        if past is None:
            barred = "Select an import first."
        elif past.undone:
            barred = "It has been taken back."
        self._shell.allow(self.undo_button, "supervisor", barred)

    def _look_over(self) -> None:
        if (past := self.table.current()) and not self.tasks.busy:
            self.status.say("")
            self.tasks.start(
                "Looking it over",
                lambda desk, progress: undoing.preview_undo(desk, past.number, progress),
                partial(self._confirm, past),
                self._refused,
            )

    def _confirm(self, past: PastImport, notes: list[str]) -> None:
        title = f"Take back import {past.number}"
        intro = "\n".join([past.file, *notes])
        dialog = ActionDialog(self, title, "Take it back", intro, danger=True)
        reason = dialog.form.add(TextField("reason", "Reason"))
        dialog.start(lambda: clean(reason.value(), "reason"), then=partial(self._undo, past))

    def _undo(self, past: PastImport, reason: str) -> None:
        self.tasks.start(
            "Taking it back",
            lambda desk, progress: undoing.undo_import(desk, past.number, reason, progress),
            lambda _: self._undone(past),
            self._refused,
            changes_data=True,
        )

    def _undone(self, past: PastImport) -> None:
        self._load()
        self.status.say(f"Took back import {past.number}. The mended file can go in now.", "good")
        self.taken_back.emit()

    def _refused(self, refusal: Refusal) -> None:
        lines = refusal.message.splitlines()
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = ["There are more."]
        self.status.say("\n".join(lines), "bad")
