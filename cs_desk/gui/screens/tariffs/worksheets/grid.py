"""A worksheet's rows, typed or pasted over what the desk already knows."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from cs_desk.basics.errors import Refusal
from cs_desk.desk.worksheets.files import pasted_rows
from cs_desk.desk.worksheets.form import PLAIN_TEXT, Grid, SheetRow
from cs_desk.gui.theme import color
from cs_desk.gui.widgets.table import Index
from cs_desk.gui.widgets.text import tip

_Role = Qt.ItemDataRole
_ROOT = QModelIndex()


class GridModel(QAbstractTableModel):
    """There is always one empty row at the end, to type a new one in."""

    edited = Signal()

    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self.grid = grid
        self._known: list[SheetRow] | None = None
        self._pairs: list[tuple[SheetRow, SheetRow]] = []

    def load(self, known: list[SheetRow], typed: list[SheetRow]) -> None:
        if known != self._known:  # a reset would close a cell that is being typed in
            self.beginResetModel()
            self._known, self._pairs = known, self.grid.paired(known, map(dict, typed))
            self.endResetModel()

    def typed(self) -> list[SheetRow]:
        keys = [box.name for box in self.grid.columns[: self.grid.keys]]
        return [
            {name: known[name] for name in keys if name in known} | typed
            for known, typed in self._pairs
            if typed and (not known or typed.keys() - keys)
        ]

    def enter(self, cells: dict[tuple[int, int], str]) -> None:
        """By row and column. Rows past the end are added; a row left empty goes."""
        wanted = max((row for row, _ in cells), default=-1) + 1
        if (have := len(self._pairs)) < wanted:
            self.beginInsertRows(_ROOT, have + 1, wanted)
            self._pairs += [({}, {}) for _ in range(wanted - have)]
            self.endInsertRows()
        for (row, column), text in cells.items():
            if column < self.columnCount() and not self._fixed(row, column):
                known, typed = self._pairs[row]
                name = self.grid.columns[column].name
                typed.pop(name, None)
                if text.strip() not in ("", known.get(name)):
                    typed[name] = text.strip()
        for row in reversed(range(len(self._pairs))):
            if not any(self._pairs[row]):
                self.beginRemoveRows(_ROOT, row, row)
                del self._pairs[row]
                self.endRemoveRows()
        corner = self.index(self.rowCount() - 1, self.columnCount() - 1)
        self.dataChanged.emit(self.index(0, 0), corner)
        self.edited.emit()

    def paste(self, rows: list[SheetRow], top: int) -> None:
        """Rows that start with a key go over the ones with their keys, or at the end.

        Others go down from `top`.
        """
        names = [box.name for box in self.grid.columns]
        placed = dict(enumerate(rows, top))
        if self.grid.keys and any(names[0] in row for row in rows):
            known = {self.grid.key(own or typed): n for n, (own, typed) in enumerate(self._pairs)}
            placed, end = {}, len(self._pairs)
            for row in (row for row in rows if any(row.values())):
                place = known.pop(self.grid.key(row), end)
                end += place == end
                placed[place] = row
        self.enter(
            {
                (n, names.index(name)): text
                for n, row in placed.items()
                for name, text in row.items()
            }
        )

    def _fixed(self, row: int, column: int) -> bool:
        return column < self.grid.keys and row < len(self._pairs) and bool(self._pairs[row][0])

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._pairs) + 1

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.grid.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid() or self._fixed(index.row(), index.column()):
            return super().flags(index)
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if index.isValid() and str(value) != self.data(index, _Role.EditRole):
            self.enter({(index.row(), index.column()): str(value)})
        return index.isValid()

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            number = str(section + 1) if section < len(self._pairs) else "+"
            return number if role == _Role.DisplayRole else None
        if not 0 <= section < self.columnCount():
            return None
        if role == _Role.TextAlignmentRole:
            return self._alignment(section)
        return self.grid.columns[section].label if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        box = self.grid.columns[index.column()]
        known, typed = self._pairs[index.row()] if index.row() < len(self._pairs) else ({}, {})
        own = box.name in typed and not self._fixed(index.row(), index.column())
        text = typed[box.name] if own else known.get(box.name, "")
        problem = self._problem(index.column(), text) if own else ""
        if role in (_Role.DisplayRole, _Role.EditRole):
            return f"? {text}" if problem and role == _Role.DisplayRole else text
        if role == _Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == _Role.ForegroundRole:
            return color("bad" if problem else "text" if own else "muted")
        if role == _Role.FontRole and own and known:
            font = QFont()
            font.setBold(True)
            return font
        if role == _Role.ToolTipRole:
            was = known.get(box.name) if own else ""
            return tip(problem or (f"The desk has {was}" if was else text))
        return None

    def _problem(self, column: int, text: str) -> str:
        try:
            self.grid.columns[column].parse(text)
        except Refusal as refusal:
            return refusal.message
        return ""

    def _alignment(self, column: int) -> int:
        numeric = self.grid.columns[column].kind.numeric
        side = Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft
        return int((side | Qt.AlignmentFlag.AlignVCenter).value)


class GridView(QTableView):
    """Type in a cell to change it. Ctrl+V pastes a block of cells, and Delete clears some."""

    refused = Signal(str)

    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self.cells = GridModel(grid)
        self.setModel(self.cells)
        self.setAccessibleName(grid.title)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setHighlightSections(False)
        if any(box.kind is PLAIN_TEXT for box in grid.columns):  # names get the spare room
            measure = self.fontMetrics().horizontalAdvance
            for column, box in enumerate(grid.columns):
                if box.kind is not PLAIN_TEXT:
                    widest = "9,999,999.99" if box.kind.numeric else "9999-99"
                    header.setSectionResizeMode(column, QHeaderView.ResizeMode.Interactive)
                    header.resizeSection(column, max(map(measure, (box.label, widest))) + 22)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste(QApplication.clipboard().text())
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            chosen = self.selectedIndexes() or [self.currentIndex()]
            self.cells.enter({(i.row(), i.column()): "" for i in chosen if i.isValid()})
        else:
            super().keyPressEvent(event)

    def _paste(self, text: str) -> None:
        at = self.currentIndex()
        try:
            rows = pasted_rows(self.cells.grid, text, max(at.column(), 0))
        except Refusal as refusal:
            self.refused.emit(f"Nothing was pasted. {refusal.message}")
        else:
            self.cells.paste(rows, max(at.row(), 0))
