"""A read-only table of any values, with figures right-aligned."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Generic, Literal, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from cs_desk.basics.dates import Month
from cs_desk.basics.language import short_date, short_month
from cs_desk.basics.money import dollars, plain
from cs_desk.gui.theme import Tone, color
from cs_desk.gui.widgets.text import tip

R = TypeVar("R")
Index = QModelIndex | QPersistentModelIndex
# Plain numbers: Qt asks for every role of every cell, and enums are slow to look up.
_DISPLAY = Qt.ItemDataRole.DisplayRole.value
_ALIGNMENT = Qt.ItemDataRole.TextAlignmentRole.value
_FOREGROUND = Qt.ItemDataRole.ForegroundRole.value
_TOOLTIP = Qt.ItemDataRole.ToolTipRole.value
_ROLES = frozenset((_DISPLAY, _ALIGNMENT, _FOREGROUND, _TOOLTIP))
_LEFT = (Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter).value
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_ROOT = QModelIndex()
_WIDEST = 340


@dataclass(frozen=True)
class ListColumn(Generic[R]):
    """`value` gives text, a number, a date, a month or None. Money and numbers align right."""

    title: str
    value: Callable[[R], Any]
    kind: Literal["text", "money", "number"] = "text"
    stretch: bool = False
    tone: Callable[[R], Tone] | None = None

    def text(self, row: R) -> str:
        match value := self.value(row):
            case None:
                return ""
            case Decimal():
                return dollars(value) if self.kind == "money" else plain(value, grouped=True)
            case datetime():
                return f"{short_date(value)} {value:%H:%M}"
            case date():
                return short_date(value)
            case Month():
                return short_month(value)
            case int() if self.kind == "number":
                return f"{value:,}"
        return str(value)

    @property
    def alignment(self) -> int:
        return _LEFT if self.kind == "text" else _RIGHT


class TableModel(QAbstractTableModel, Generic[R]):
    def __init__(self, columns: Sequence[ListColumn[R]]) -> None:
        super().__init__()
        self.columns = list(columns)
        self.rows: list[R] = []

    def replace(self, rows: list[R], columns: Sequence[ListColumn[R]]) -> None:
        self.beginResetModel()
        self.rows, self.columns = rows, list(columns)
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in _ROLES or not index.isValid():
            return None
        column, row = self.columns[index.column()], self.rows[index.row()]
        if role == _DISPLAY:
            return column.text(row).replace("\n", ", ")
        if role == _ALIGNMENT:
            return column.alignment
        if role == _FOREGROUND and column.tone:
            return color(column.tone(row))
        if role == _TOOLTIP and len(text := column.text(row)) > 24:
            return tip(text)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Horizontal and 0 <= section < len(self.columns):
            if role == _DISPLAY:
                return self.columns[section].title
            if role == _ALIGNMENT:
                return self.columns[section].alignment
        return None


class ListTable(QTableView, Generic[R]):
    """`empty` is shown when there are no rows. A click on a heading sorts; Ctrl+C copies."""

    chosen = Signal(object)  # a row, on Enter or a double click
    moved = Signal()  # the current row changed

    def __init__(
        self, name: str, columns: Sequence[ListColumn[R]], empty: str = "", many: bool = False
    ) -> None:
        super().__init__()
        self.empty = empty
        self._model = TableModel(columns)
        self._order: tuple[int, bool] | None = None
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        modes = self.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if many else modes.SingleSelection)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setHighlightSections(False)
        # Sharing the table's, it would look at every row of Select all to draw each heading.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(self._model, self))
        self.horizontalHeader().sectionClicked.connect(self._sort)
        self.doubleClicked.connect(self._choose)
        self.selectionModel().currentRowChanged.connect(self.moved)
        self._fit_columns()

    @property
    def rows(self) -> list[R]:
        return self._model.rows

    def set_rows(self, rows: Iterable[R], columns: Sequence[ListColumn[R]] | None = None) -> None:
        """The current row stays current if it is still there."""
        current, listed = self.current(), list(rows)
        if columns is not None:
            self._order = None
            self.horizontalHeader().setSortIndicatorShown(False)
        elif self._order:
            value = self._model.columns[self._order[0]].value
            listed.sort(key=lambda row: _sort_key(value(row)), reverse=self._order[1])
        self._model.replace(listed, self._model.columns if columns is None else columns)
        self._fit_columns()
        if current is not None and current in listed:
            self.selectRow(listed.index(current))
        elif current is not None:
            self.moved.emit()

    def current(self) -> R | None:
        index = self.currentIndex()
        return self.rows[index.row()] if index.isValid() else None

    def selected(self) -> list[R]:
        # By ranges: `selectedRows` asks the model about every cell, which takes seconds for many.
        ranges, rows = self.selectionModel().selection(), self.rows
        spans = [
            range(ranges.at(n).top(), ranges.at(n).bottom() + 1) for n in range(ranges.count())
        ]
        return [rows[n] for n in sorted(set().union(*spans))]

    def texts(self, rows: Iterable[R] | None = None) -> list[list[str]]:
        columns = self._model.columns
        return [[c.text(row) for c in columns] for row in (self.rows if rows is None else rows)]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.current() is not None:
            self._choose()
        elif event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText("\n".join(map("\t".join, self.texts(self.selected()))))
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(color("muted"))
                flags = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
                painter.drawText(self.viewport().rect().adjusted(16, 0, -16, 0), flags, self.empty)

    def _choose(self) -> None:
        self.chosen.emit(self.current())

    def _sort(self, section: int) -> None:
        falling = self._order == (section, False)
        self._order = section, falling
        order = Qt.SortOrder.DescendingOrder if falling else Qt.SortOrder.AscendingOrder
        self.horizontalHeader().setSortIndicatorShown(True)
        self.horizontalHeader().setSortIndicator(section, order)
        self.set_rows(self.rows)

    def _fit_columns(self) -> None:
        """From the first and last rows alone, so that a long table appears at once."""
        header, measure = self.horizontalHeader(), self.fontMetrics().horizontalAdvance
        sample = self.rows[:40] + self.rows[40:][-10:]
        for section, column in enumerate(self._model.columns):
            if column.stretch:
                header.setSectionResizeMode(section, QHeaderView.ResizeMode.Stretch)
            else:
                header.setSectionResizeMode(section, QHeaderView.ResizeMode.Interactive)
                widest = max(map(measure, [column.title, *(column.text(r) for r in sample)]))
                header.resizeSection(section, min(widest + 28, _WIDEST))
        header.setStretchLastSection(not any(column.stretch for column in self._model.columns))


def _sort_key(value: Any) -> tuple[int, Any]:
    if isinstance(value, str):
        return 1, value.casefold()
    return (0, 0) if value is None else (2, value)
