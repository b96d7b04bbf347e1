"""A list to choose from, which filters as the user types."""

from collections.abc import Iterable, Mapping
from typing import TypeVar, Unpack

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QCompleter, QLineEdit, QListView, QStyledItemDelegate

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.names import fold, unknown
from cs_desk.gui.widgets.fields import Field, Options

T = TypeVar("T")


class _Box(QComboBox):
    left = Signal()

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
        **options: Unpack[Options],
    ) -> None:
        self.box, self.edit = _Box(), QLineEdit()
        super().__init__(key, label, self.box, **options)
        self._titles: dict[T, str] = {}
        self._names: dict[str, T] = {}
        self._starts_blank = self.optional or "placeholder" in options
        self.box.setLineEdit(self.edit)
        self.box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.box.setMinimumContentsLength(5)
        self.box.setMaxVisibleItems(14)
        self.box.setCompleter(None)  # type: ignore[arg-type, unused-ignore]
        self.edit.setAccessibleName(label)
        self.edit.setPlaceholderText(options.get("placeholder", ""))
        self._completer: QCompleter | None = None
        self._shown = QStringListModel(self)
        self.edit.textChanged.connect(self._edited)
        self.edit.textEdited.connect(self._filter)
        self.edit.returnPressed.connect(self._pick)
        self.box.activated.connect(self._pick)
        self.box.left.connect(self._finished)
        self.set_choices(choices)

    def set_choices(
        self, choices: Mapping[T, str] | Iterable[T], aliases: Mapping[str, T] | None = None
    ) -> None:
        """Offer other choices. What is typed or picked stays if it still fits one."""
        titles = dict(choices) if isinstance(choices, Mapping) else {c: str(c) for c in choices}
        if list(titles.items()) == list(self._titles.items()):
            return
        before, text = self.peek(), self.text()
        self._titles = titles
        self._names = {fold(name): value for name, value in (aliases or {}).items()}
        self._names |= {fold(title): value for value, title in titles.items()}
        self.edit.blockSignals(True)
        self.box.clear()
        self.box.addItems(list(titles.values()))
        if before in titles:
            self.set(before)
        elif self._starts_blank:
            self.box.setCurrentIndex(-1)
            self.edit.setText(text if before is None else "")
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
            return (starting or fitting)[0]
        if fitting:
            some = ", ".join(self._titles[value] for value in fitting[:4])
            more = ", …" if len(fitting) > 4 else ""
            raise Refusal(f"{quoted(self.text())} fits {some}{more}. Pick one.", self.key)
        raise unknown(self.label.lower(), self.text(), self._titles.values(), self.key)

    def set(self, value: T | None) -> None:
        known = value is not None and value in self._titles
        self.box.setCurrentIndex(list(self._titles).index(value) if known else -1)  # type: ignore[arg-type]
        self.edit.setText("" if value is None else self._titles.get(value, str(value)))
        self.edit.setCursorPosition(0)
        self.typing = False

    def _fitting(self) -> list[T]:
        words = fold(self.text()[:200]).split()
        return [v for v, title in self._titles.items() if all(w in fold(title) for w in words)]

    def _filter(self) -> None:
        if self._completer is None:
            self._completer = self._make_completer()
        self._shown.setStringList([self._titles[value] for value in self._fitting()])
        self._completer.complete()

    def _make_completer(self) -> QCompleter:
        completer = QCompleter(self._shown, self)
        completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        completer.setMaxVisibleItems(12)
        popup = QListView()
        popup.setObjectName("choices")
        popup.setAccessibleName(f"{self.label} choices")
        completer.setPopup(popup)
        popup.setItemDelegate(QStyledItemDelegate(popup))
        completer.setWidget(self.box)
        completer.highlighted[str].connect(self.edit.setText)  # type: ignore[index]
        completer.activated[str].connect(self._take)  # type: ignore[index]
        return completer

    def _take(self, title: str) -> None:
        self.edit.setText(title)
        self._pick()

    def _pick(self) -> None:
        self._finished()
        if self.peek() is not None:
            self.picked.emit()

    def _finished(self) -> None:
        if self._completer and (popup := self._completer.popup()):
            popup.hide()
        if (value := self.peek()) is not None:
            self.set(value)
        super()._finished()
