"""A list to choose from, which filters as the user types."""

from collections.abc import Iterable, Mapping
from typing import TypeVar, Unpack

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QHideEvent, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QListWidget,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.names import fold, unknown
from cs_desk.gui.widgets.fields import Field, FieldOptions

T = TypeVar("T")
_Key = Qt.Key
_ROWS_SHOWN = 9
_WIDEST = 600


class _Roomy(QStyledItemDelegate):
    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        return super().sizeHint(option, index) + QSize(0, 8)


class _Box(QComboBox):
    """Its matches hang below it without taking the keyboard, so Tab both picks and moves on."""

    left = Signal()
    taken = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.matches: QListWidget | None = None

    def offer(self, titles: list[str]) -> None:
        if not titles or not self.isVisible():
            self.withdraw()
            return
        matches = self.matches = self.matches or self._make_list()
        matches.clear()
        matches.addItems(titles)
        matches.setCurrentRow(0)
        height = matches.sizeHintForRow(0) * min(len(titles), _ROWS_SHOWN) + 2
        width = max(self.width(), min(matches.sizeHintForColumn(0) + 24, _WIDEST))
        corner, room = self.mapToGlobal(QPoint(0, 0)), self.screen().availableGeometry()
        below = corner.y() + self.height() + 2
        top = below if below + height <= room.bottom() else corner.y() - height - 2
        matches.setGeometry(corner.x(), top, width, height)
        matches.show()

    def withdraw(self) -> None:
        if self.matches:
            self.matches.hide()

    def _make_list(self) -> QListWidget:
        matches = QListWidget(self)
        matches.setObjectName("matches")
        matches.setAccessibleName(f"{self.accessibleName()} matches")
        matches.setWindowFlags(Qt.WindowType.ToolTip | Qt.WindowType.WindowDoesNotAcceptFocus)
        matches.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        matches.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        matches.setItemDelegate(_Roomy(matches))
        matches.pressed.connect(self._take)
        return matches

    def _take(self) -> None:
        if self.matches:
            self.taken.emit(self.matches.currentItem().text())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and self.matches and self.matches.isVisible():
            assert isinstance(event, QKeyEvent)
            key = event.key()
            if key in (_Key.Key_Up, _Key.Key_Down, _Key.Key_PageUp, _Key.Key_PageDown):
                self.matches.keyPressEvent(event)
                event.accept()
                return True
            if key in (_Key.Key_Tab, _Key.Key_Return, _Key.Key_Enter):
                self._take()
            if key in (_Key.Key_Escape, _Key.Key_Return, _Key.Key_Enter):
                self.withdraw()
                return True
        return super().event(event)

    def showPopup(self) -> None:
        self.withdraw()
        if not isinstance(self.itemDelegate(), _Roomy):
            self.setItemDelegate(_Roomy(self))
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, _WIDEST))
        super().showPopup()

    def hideEvent(self, event: QHideEvent) -> None:
        self.withdraw()
        super().hideEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a form must not change its answers

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.left.emit()


class ChoiceField(Field[T]):
    """`choices` are values, or a mapping of values to their titles.

    Any part of a title that fits only one choice picks it. The first choice is picked at the
    start, unless the field is optional or has a placeholder.
    """

    picked = Signal()  # the user finished choosing

    def __init__(
        self,
        key: str,
        label: str,
        choices: Mapping[T, str] | Iterable[T] = (),
        **options: Unpack[FieldOptions],
    ) -> None:
        self.box, self.edit = _Box(), QLineEdit()
        super().__init__(key, label, self.box, **options)
        self._titles: dict[T, str] = {}
        self._names: dict[str, T] = {}
        self._starts_blank = self.optional or "placeholder" in options
        self.box.setLineEdit(self.edit)
        self.box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        narrow = QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        self.box.setSizeAdjustPolicy(narrow)
        self.box.setMinimumContentsLength(5)
        self.box.setMaxVisibleItems(14)
        self.box.setCompleter(None)  # type: ignore[arg-type, unused-ignore]
        self.edit.setAccessibleName(label)
        self.edit.setPlaceholderText(options.get("placeholder", ""))
        self.edit.textChanged.connect(self._edited)
        self.edit.textEdited.connect(self._filter)
        self.edit.returnPressed.connect(self._pick)
        self.box.activated.connect(self._pick)
        self.box.taken.connect(self._take)
        self.box.left.connect(self._finished)
        self.set_choices(choices)

    def set_choices(
        self, choices: Mapping[T, str] | Iterable[T], aliases: Mapping[str, T] | None = None
    ) -> None:
        """Offer other choices. A field that starts blank keeps its text, even if none now fits."""
        titles = dict(choices) if isinstance(choices, Mapping) else {c: str(c) for c in choices}
        names = {fold(name): value for name, value in (aliases or {}).items()}
        names |= {fold(title): value for value, title in titles.items()}
        if list(titles.items()) == list(self._titles.items()) and names == self._names:
            return
        before, text = self.peek(), self.text()
        self._titles, self._names = titles, names
        self.edit.blockSignals(True)
        self.box.clear()
        self.box.addItems(list(titles.values()))
        if before in titles:
            self.set(before)
        elif self._starts_blank:
            self.box.setCurrentIndex(-1)
            self.edit.setText(text)
        self.edit.setCursorPosition(0)
        self.edit.blockSignals(False)
        if self.peek() != before:
            self.changed.emit()

    def text(self) -> str:
        return self.edit.text()

    def value(self) -> T:
        if self.blank:
            raise Refusal("Nothing is chosen. Pick from the list.", self.key)
        if (wanted := fold(self.text())) in self._names:
            return self._names[wanted]
        fitting = self._fitting()
        starting = [value for value in fitting if fold(self._titles[value]).startswith(wanted)]
        if len(starting or fitting) == 1:
            return fitting[0]
        if fitting:
            some = ", ".join(self._titles[value] for value in fitting[:4])
            more = ", …" if len(fitting) > 4 else ""
            raise Refusal(f"{quoted(self.text())} fits {some}{more}. Pick one.", self.key)
        raise unknown(self.label.lower(), self.text(), self._titles.values(), self.key)

    def set(self, value: T | None) -> None:
        self.box.withdraw()
        places = {known: place for place, known in enumerate(self._titles)}
        self.box.setCurrentIndex(-1 if value is None else places.get(value, -1))
        self.edit.setText("" if value is None else self._titles.get(value, str(value)))
        self.edit.setCursorPosition(0)
        self.typing = False

    def _fitting(self) -> list[T]:
        """The choices that hold every word typed: an exact name first, then those it starts."""
        wanted = fold(self.text()[:200])
        folded = {value: fold(title) for value, title in self._titles.items()}
        exact = [value for value in folded if value == self._names.get(wanted, self)]
        fitting = [v for v, title in folded.items() if all(w in title for w in wanted.split())]
        fitting.sort(key=lambda value: not folded[value].startswith(wanted))
        return list(dict.fromkeys(exact + fitting))

    def _filter(self) -> None:
        unlisted = fold(self.text()) in self._names and self.value() not in self._titles
        fitting = [] if self.blank or unlisted else self._fitting()
        self.box.offer([self._titles[value] for value in fitting])

    def _take(self, title: str) -> None:
        self.edit.setText(title)
        self._pick()

    def _pick(self) -> None:
        self._finished()
        if self.peek() is not None:
            self.picked.emit()

    def _finished(self) -> None:
        self.box.withdraw()
        if (value := self.peek()) is not None:
            self.set(value)
        super()._finished()
