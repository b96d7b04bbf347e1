"""Labeled inputs that give typed values. A field keeps whatever was typed, right or wrong."""

from abc import abstractmethod
from collections.abc import Callable
from datetime import date, time
from decimal import Decimal
from functools import partial
from typing import Generic, TypedDict, TypeVar, Unpack

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QWidget

from cs_desk.basics import typed
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.inputs import checked_text, date_text
from cs_desk.basics.money import percent_text
from cs_desk.gui.theme import restyle
from cs_desk.gui.widgets.layout import column
from cs_desk.gui.widgets.text import Label, literal, tip

T = TypeVar("T")


class FieldOptions(TypedDict, total=False):
    optional: bool  # may be left blank
    placeholder: str
    hint: str  # a line of help under the field


class Field(QWidget, Generic[T]):
    """`key` is the name that a `Refusal` uses to point at this field."""

    changed = Signal()  # by the user or by `set`
    settled = Signal()  # the user left the field or pressed Enter

    def __init__(
        self, key: str, label: str, control: QWidget, **options: Unpack[FieldOptions]
    ) -> None:
        super().__init__()
        self.key, self.control = key, control
        self.optional = options.get("optional", False)
        self.hint = options.get("hint", "")
        self.typing = False
        self.problem = ""
        self.caption = Label(kind="small")
        self.caption.setMinimumWidth(1)
        self.setLayout(column(self.caption, control, gap=1))
        self.setFocusProxy(control)
        self.set_label(label)

    def set_label(self, label: str) -> None:
        self.label = label
        self.caption.setText(label)
        self.control.setAccessibleName(label)

    @abstractmethod
    def text(self) -> str: ...

    @abstractmethod
    def value(self) -> T:
        """What was entered. Refused when blank or wrong."""

    @abstractmethod
    def set(self, value: T | None) -> None: ...

    @property
    def blank(self) -> bool:
        return not self.text().strip()

    def maybe(self) -> T | None:
        """What was entered, or None when blank. Refused when wrong."""
        return None if self.blank else self.value()

    def peek(self) -> T | None:
        """What was entered, or None when blank or wrong."""
        try:
            return self.maybe()
        except Refusal:
            return None

    def mark(self, problem: str) -> None:
        if problem != self.problem:
            self.problem = problem
            restyle(self.control, "problem", bool(problem))
            self.control.setAccessibleDescription(problem or self.hint)

    def _edited(self) -> None:
        self.typing = self.control.hasFocus()
        self.changed.emit()

    def _finished(self) -> None:
        self.typing = False
        self.settled.emit()


class LineField(Field[T]):
    """One line, read by `parse` and written by `show`."""

    def __init__(
        self,
        key: str,
        label: str,
        parse: Callable[[str], T],
        show: Callable[[T], str] = str,
        right: bool = False,
        **options: Unpack[FieldOptions],
    ) -> None:
        self.edit = QLineEdit()
        super().__init__(key, label, self.edit, **options)
        self._parse, self._show = parse, show
        self.edit.setPlaceholderText(options.get("placeholder", ""))
        self.edit.setMinimumWidth(56)
        if right:
            self.edit.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.edit.textChanged.connect(self._edited)
        self.edit.editingFinished.connect(self._finished)

    def text(self) -> str:
        return self.edit.text()

    def value(self) -> T:
        with blame(self.key):
            return self._parse(self.text())

    def set(self, value: T | None) -> None:
        self.set_text("" if value is None else self._show(value))

    def set_text(self, text: str) -> None:
        if text != self.text():
            self.edit.setText(text)
            self.edit.setCursorPosition(0)
        self.typing = False


class TextField(LineField[str]):
    """When optional and blank, its value is the empty string."""

    def __init__(
        self,
        key: str,
        label: str,
        limit: int = 200,
        secret: bool = False,
        **options: Unpack[FieldOptions],
    ) -> None:
        parse = partial(checked_text, optional=options.get("optional", False), limit=limit)
        super().__init__(key, label, str if secret else parse, **options)
        if secret:
            self.edit.setEchoMode(QLineEdit.EchoMode.Password)


class DateField(LineField[date]):
    def __init__(self, key: str, label: str, **options: Unpack[FieldOptions]) -> None:
        options.setdefault("placeholder", "m/d/yyyy")
        super().__init__(key, label, typed.parse_date, date_text, **options)


class MonthField(LineField[Month]):
    def __init__(self, key: str, label: str, **options: Unpack[FieldOptions]) -> None:
        options.setdefault("placeholder", "yyyy-mm")
        super().__init__(key, label, typed.parse_month, **options)


class TimeField(LineField[time]):
    def __init__(self, key: str, label: str, **options: Unpack[FieldOptions]) -> None:
        options.setdefault("placeholder", "h:mm am")
        super().__init__(key, label, typed.parse_time, "{:%H:%M}".format, **options)


class AmountField(LineField[Decimal]):
    def __init__(
        self, key: str, label: str, signed: bool = False, **options: Unpack[FieldOptions]
    ) -> None:
        options.setdefault("placeholder", "$")
        parse = partial(typed.parse_amount, signed=signed)
        super().__init__(key, label, parse, "{:,.2f}".format, True, **options)


class NumberField(LineField[Decimal]):
    def __init__(
        self, key: str, label: str, signed: bool = False, **options: Unpack[FieldOptions]
    ) -> None:
        parse = partial(typed.parse_number, signed=signed)
        super().__init__(key, label, parse, "{:f}".format, True, **options)


class PercentField(LineField[Decimal]):
    """Typed with its sign; its value is a fraction."""

    def __init__(self, key: str, label: str, **options: Unpack[FieldOptions]) -> None:
        options.setdefault("placeholder", "%")
        super().__init__(key, label, typed.parse_percent, percent_text, True, **options)


class WholeField(LineField[int]):
    def __init__(
        self,
        key: str,
        label: str,
        least: int = 0,
        most: int = 10**9,
        **options: Unpack[FieldOptions],
    ) -> None:
        parse = partial(typed.parse_whole, least=least, most=most)
        super().__init__(key, label, parse, str, True, **options)


class _Lines(QPlainTextEdit):
    left = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()


class LinesField(Field[str]):
    """Several lines, such as an address or a note. Tab moves on."""

    def __init__(
        self,
        key: str,
        label: str,
        lines: int = 3,
        limit: int = 2000,
        parse: Callable[[str], str] | None = None,
        **options: Unpack[FieldOptions],
    ) -> None:
        self.edit = _Lines()
        super().__init__(key, label, self.edit, **options)
        self._parse = parse or partial(checked_text, limit=limit, optional=self.optional)
        self.edit.setTabChangesFocus(True)
        self.edit.setPlaceholderText(options.get("placeholder", ""))
        self.edit.document().setDocumentMargin(2)
        self.edit.setFixedHeight(lines * (self.fontMetrics().lineSpacing() + 1) + 15)
        self.edit.textChanged.connect(self._edited)
        self.edit.left.connect(self._finished)

    def text(self) -> str:
        return self.edit.toPlainText()

    def value(self) -> str:
        with blame(self.key):
            return self._parse(self.text())

    def set(self, value: str | None) -> None:
        if (value or "") != self.text():
            self.edit.setPlainText(value or "")
        self.typing = False


class CheckField(Field[bool]):
    """Yes or no. Its hint is its tooltip."""

    def __init__(self, key: str, label: str, hint: str = "") -> None:
        self.box = QCheckBox()
        super().__init__(key, label, self.box)
        self.caption.hide()
        self.box.setToolTip(tip(hint))
        self.box.toggled.connect(self.changed)

    def set_label(self, label: str) -> None:
        super().set_label(label)
        self.box.setText(literal(label))

    def text(self) -> str:
        return "yes" if self.value() else "no"

    def value(self) -> bool:
        return self.box.isChecked()

    def set(self, value: bool | None) -> None:
        self.box.setChecked(bool(value))
