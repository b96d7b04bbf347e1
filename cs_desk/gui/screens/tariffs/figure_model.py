"""The grid of monthly figures as an item model: what is on file, under what has been typed."""

from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QFont

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import month_name, short_date
from cs_desk.billing.figure_grid import FigureCell, Slot
from cs_desk.desk.rates.monthly_figures import FigurePlace, parse_cells
from cs_desk.gui.theme import color
from cs_desk.gui.widgets.table import Index
from cs_desk.gui.widgets.text import tip

_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
MISSING = "missing"


class FigureModel(QAbstractTableModel):
    edited = Signal()

    def __init__(self, editable: bool) -> None:
        super().__init__()
        self._editable = editable
        self.months: list[Month] = []
        self.slots: list[Slot] = []
        self.typed: dict[FigurePlace, str] = {}
        self._grid: dict[Slot, list[FigureCell]] = {}
        self._this_month = Month(1, 1)

    def load(
        self, months: list[Month], grid: dict[Slot, list[FigureCell]], this_month: Month
    ) -> None:
        if (months, grid) != (self.months, self._grid):
            self.beginResetModel()
            self.months, self._grid, self.slots = months, grid, list(grid)
            self._this_month = this_month
            self.endResetModel()

    def enter(self, cells: dict[FigurePlace, str]) -> None:
        """Typing what is already there changes nothing, and nor does clearing an empty cell."""
        for (slot, month), text in cells.items():
            cell = self._grid[slot][self.months.index(month)]
            own = self._own(slot, month, cell)
            place = slot, Month.of(slot.kind.start_for(month.first))
            if text.strip() == own:
                self.typed.pop(place, None)
            else:
                self.typed[place] = text.strip()
        self.redraw()

    def redraw(self) -> None:
        if self.slots:
            corner = self.index(len(self.slots) - 1, len(self.months) - 1)
            self.dataChanged.emit(self.index(0, 0), corner)
        self.edited.emit()

    def problems(self) -> list[str]:
        try:
            parse_cells(self.typed)
        except Refusal as refusal:
            return refusal.message.splitlines()
        return []

    def place(self, index: Index) -> FigurePlace:
        return self.slots[index.row()], self.months[index.column()]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.slots)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.months)

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = self._editable and index.isValid()
        return (
            super().flags(index) | Qt.ItemFlag.ItemIsEditable if editable else super().flags(index)
        )

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if index.isValid():
            self.enter({self.place(index): str(value)})
        return index.isValid()

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if role != _Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return self.slots[section].label if section < len(self.slots) else None
        return month_name(section + 1, short=True)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        slot, month = self.place(index)
        cell = self._grid[slot][index.column()]
        typed = self.typed.get((slot, Month.of(slot.kind.start_for(month.first))))
        if role == _Role.EditRole:
            return self._own(slot, month, cell) if typed is None else typed
        if role == _Role.TextAlignmentRole:
            return (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
        if role == _Role.FontRole and typed is not None:
            font = QFont()
            font.setBold(True)
            return font
        text, ink, note = self._look(slot, month, cell, typed)
        shown = {
            _Role.DisplayRole: text,
            _Role.ForegroundRole: color(ink),
            _Role.ToolTipRole: tip(note),
            _Role.AccessibleDescriptionRole: note,
        }
        return shown.get(_Role(role)) if role < _Role.UserRole else None

    def _own(self, slot: Slot, month: Month, cell: FigureCell) -> str:
        """The figure that belongs to this very cell, not one that reaches it from elsewhere."""
        found = cell.figure
        if found and replace(found, source="") == slot.figure(month, found.value):
            return slot.kind.show(found.value)
        return ""

    def _look(
        self, slot: Slot, month: Month, cell: FigureCell, typed: str | None
    ) -> tuple[str, str, str]:
        if typed == "":
            return "cleared", "info", "To be withdrawn when you save."
        if typed is not None:
            try:
                slot.kind.parse(typed)
            except Refusal as refusal:
                return f"? {typed}", "bad", refusal.message
            return typed, "info", "Not saved yet."
        if cell.figure:
            own = self._own(slot, month, cell)
            origin = cell.figure.source or "entered"
            note = f"From {short_date(cell.figure.start)}: {origin}."
            return slot.kind.show(cell.figure.value), "text" if own else "muted", note
        if cell.missing:
            ink = "bad" if month == self._this_month else "muted"
            return MISSING, ink, "Needed, and not on file."
        if cell.used or slot.kind.optional:
            return "", "muted", ". ".join(("Optional", *slot.kind.suggestions))
        return "–", "faint", "No bill in the areas shown needs it this month."
