"""The import panel's tabs: the file's first rows, its raw text, its problems and its conflicts."""

from functools import partial
from itertools import islice

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from cs_desk.desk.importing.importer import ImportResult
from cs_desk.desk.importing.mappings import Preview
from cs_desk.desk.importing.reads import Choice
from cs_desk.exchange.imports.problems import ImportConflict, Problem
from cs_desk.exchange.tables.rows import FileRow, column_letter
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import STRETCH, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Label

_MOST_SHOWN = 20_000
_CHOICES = {None: "Not chosen", "keep": "Keep the read on file", "replace": "Use the file's read"}


class RowsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table: ListTable[FileRow] = ListTable("First rows", [], "There are no rows to show.")
        self.notes = Label(kind="small", wrap=True)
        self.setLayout(column((self.table, 1), self.notes))

    def show_preview(self, preview: Preview | None) -> None:
        shown: list[ListColumn[FileRow]] = [ListColumn("Row", lambda line: str(line.number))]
        if preview:
            titles = {at: field.title for field, at in preview.columns.found.items()}
            shown += [
                ListColumn(f"{column_letter(at)}: {titles.get(at, 'left out')}", partial(_cell, at))
                for at in range(preview.columns.width)
            ]
        self.table.set_rows(preview.columns.sample if preview else [], shown)
        self.notes.say(" ".join(preview.notes) if preview else "")


def _cell(at: int, line: FileRow) -> str:
    return line.cells[at][:200] if at < len(line.cells) else ""


class TextView(QWidget):
    """The lines as they are, for reading off a fixed-width file's positions."""

    def __init__(self) -> None:
        super().__init__()
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setAccessibleName("The file's first lines")
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.document().setDefaultFont(
            QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        )
        self.place = Label(kind="small")
        self.text.selectionChanged.connect(self._locate)
        self.setLayout(column((self.text, 1), self.place))

    def show_lines(self, lines: tuple[str, ...]) -> None:
        shown = [line[:1000] for line in lines]
        tens = range(10, max(map(len, shown), default=0) + 10, 10)
        ruler = "".join(str(ten).rjust(10, "·") for ten in tens)
        self.text.setPlainText("\n".join([ruler, *shown]))
        self._locate()

    def _locate(self) -> None:
        cursor = self.text.textCursor()
        first, last = (
            edge - cursor.block().position()
            for edge in (cursor.selectionStart(), cursor.selectionEnd())
        )
        if 0 <= first < last < cursor.block().length():
            self.place.setText(f"The selection is at positions {first + 1}-{last}.")
        else:
            self.place.setText("Select a value to see its positions.")


class ProblemsView(QWidget):
    def __init__(self, save: Button) -> None:
        super().__init__()
        self.table: ListTable[Problem] = ListTable(
            "Problems",
            [
                ListColumn("Row", lambda problem: problem.row, "number"),
                ListColumn("Column", lambda problem: problem.column),
                ListColumn("Cause", lambda problem: problem.cause, stretch=True),
            ],
        )
        self.detail = Label(wrap=True)
        self.table.moved.connect(lambda: self.detail.setText(str(self.table.current() or "")))
        self.setLayout(column((self.table, 1), row((self.detail, 1), save)))

    def show_result(self, result: ImportResult | None) -> None:
        self.table.empty = "No problems were found." if result else "The file is not yet checked."
        self.table.set_rows(islice(result.problems, _MOST_SHOWN) if result else [])
        self.table.selectRow(0)
        if result and result.problems.count > _MOST_SHOWN:
            self.detail.setText(f"The first {_MOST_SHOWN:,} are shown. The saved file has all.")
        elif not self.table.rows:
            self.detail.setText("")


class ConflictsView(QWidget):
    """Reads that differ from the one on file. Nothing is chosen for the clerk."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choices: dict[ImportConflict, Choice] = {}
        self.table: ListTable[ImportConflict] = ListTable(
            "Differing reads",
            [
                ListColumn("Row", lambda conflict: conflict.row, "number"),
                ListColumn("Account", lambda conflict: conflict.account),
                ListColumn("Date", lambda conflict: conflict.day),
                ListColumn("On file", lambda conflict: conflict.on_file, "number"),
                ListColumn("In the file", lambda conflict: conflict.imported, "number"),
                ListColumn(
                    "Choice",
                    lambda conflict: _CHOICES[self.choices.get(conflict)],
                    tone=lambda conflict: "neutral" if conflict in self.choices else "warn",
                ),
            ],
            many=True,
        )
        buttons = row(
            Button("Select all", self.table.selectAll, "quiet"),
            STRETCH,
            Button(_CHOICES["keep"], partial(self._choose, "keep")),
            Button(_CHOICES["replace"], partial(self._choose, "replace")),
        )
        self.setLayout(column((self.table, 1), buttons))

    def show_result(self, result: ImportResult) -> None:
        """Those already chosen stay listed, so that a choice can be changed."""
        waiting = list(islice(result.problems.conflicts(), _MOST_SHOWN))
        self.table.set_rows(sorted({*self.choices, *waiting}, key=lambda conflict: conflict.row))
        if waiting:
            self.table.selectRow(self.table.rows.index(waiting[0]))

    def clear(self) -> None:
        self.choices = {}
        self.table.set_rows([])

    def _choose(self, choice: Choice) -> None:
        if selected := self.table.selected():
            self.choices = self.choices | dict.fromkeys(selected, choice)
            self.table.viewport().update()
            self.changed.emit()
