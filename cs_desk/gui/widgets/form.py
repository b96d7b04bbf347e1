"""Fields laid out in rows, with each problem shown beside the field that it names."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QScrollArea, QVBoxLayout, QWidget

from cs_desk.basics.errors import Refusal, Refusals
from cs_desk.gui.widgets import layout
from cs_desk.gui.widgets.fields import CheckField, Field
from cs_desk.gui.widgets.layout import Fold, LayoutItem, column, panel
from cs_desk.gui.widgets.text import Banner, Label

T = TypeVar("T")
W = TypeVar("W", bound=QWidget)
F = TypeVar("F", bound=Field[Any])


class FormRow(QWidget):
    """Fields side by side, over their hints and problems."""

    def __init__(self, items: tuple[LayoutItem, ...]) -> None:
        super().__init__()
        self.fields: list[Field[Any]] = []
        self._line = layout.row()
        self._column = column(self._line, gap=3)
        self._notice: Banner | None = None
        self.setLayout(self._column)
        for item in items:
            part = item[0] if isinstance(item, tuple) else item
            wide = isinstance(item, Field) and not isinstance(item, CheckField)
            layout.add(self._line, (item, 1) if wide and isinstance(item, Field) else item)
            if isinstance(part, Field):
                self.fields.append(part)
            if isinstance(part, QWidget):
                captioned = isinstance(part, Field) and not isinstance(part, CheckField)
                edge = Qt.AlignmentFlag.AlignTop if captioned else Qt.AlignmentFlag.AlignBottom
                self._line.setAlignment(part, edge)
        if hints := " ".join(field.hint for field in self.fields if field.hint):
            self._column.addWidget(Label(hints, "small", wrap=True))

    def show_problems(self) -> None:
        wrong = [field for field in self.fields if field.problem]
        named = len(self.fields) > 1
        text = "\n".join(f"{f.label}: {f.problem}" if named else f.problem for f in wrong)
        if text and not self._notice:
            self._notice = Banner(tone="bad")
            self._column.insertWidget(1, self._notice)
        if self._notice:
            self._notice.say(text)


class Form(QWidget):
    """Call `attempt` on each `changed` for a live answer, and `submit` from a button."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Field[Any]] = {}
        self.aliases: dict[str, str] = {}  # other names that refusals use for a field
        self.problems: list[Refusal] = []
        self.notice = Banner(tone="bad")  # for a refusal that names no field here
        self._rows: list[FormRow] = []
        self._filling = self._insisted = False
        self._target = column(gap=8)
        self.setLayout(column(self._target, self.notice, gap=8))

    def add(self, field: F) -> F:
        """A field on a row of its own."""
        self.row(field)
        return field

    def row(self, *items: LayoutItem) -> FormRow:
        """Fields side by side, with any other widgets. Hiding the row leaves its fields out."""
        made = FormRow(items)
        for field in made.fields:
            self.fields[field.key] = field
            field.changed.connect(self._changed)
            field.settled.connect(self._settled)
        self._rows.append(made)
        return self._put(made)

    def place(self, *items: LayoutItem) -> None:
        """Anything that is not a field."""
        layout.add(self._target, *items)

    def section(self, title: str) -> Label:
        heading = Label(title, "strong")
        heading.setContentsMargins(0, 6 if self._target.count() else 0, 0, 0)
        self.place(heading)
        return heading

    def group(self) -> QWidget:
        """A place for rows that come, go or hide together. Fill it through `inside`."""
        return self._put(panel(column(gap=8)))

    def fold(self, title: str) -> Fold:
        """A closed group. Fill it through `inside`."""
        return self._put(Fold(title, panel(column(gap=8))))

    @contextmanager
    def inside(self, group: QWidget) -> Iterator[None]:
        target = (group.content if isinstance(group, Fold) else group).layout()
        assert isinstance(target, QVBoxLayout)
        outer, self._target = self._target, target
        try:
            yield
        finally:
            self._target = outer

    def remove(self, part: QWidget) -> None:
        """Delete a row or a group, with its fields."""
        self._rows = [r for r in self._rows if r is not part and not part.isAncestorOf(r)]
        self.fields = {field.key: field for made in self._rows for field in made.fields}
        part.hide()
        part.deleteLater()

    @contextmanager
    def filling(self, announce: bool = True) -> Iterator[None]:
        """Set several fields with one `changed` at the end, or with none."""
        outer, self._filling = self._filling, True
        try:
            yield
        finally:
            self._filling = outer
        if announce:
            self._changed()

    def reset(self) -> None:
        """Forget the problems, as for a new caller."""
        self._insisted = False
        self.refuse(None)

    def attempt(self, work: Callable[[], T], known: Iterable[Refusal] = ()) -> T | None:
        """The result of `work`, or None when a field is blank or wrong, or `work` refuses.

        It does not nag: blank fields and half-typed values are not marked. See `waiting`.
        `known` are problems already found, to show even while other fields are blank.
        """
        problems = self.check()
        for problem in known:
            if all(problem.field != other.field for other in problems):
                problems.append(problem)
        result = None
        if not problems:
            try:
                result = work()
            except Refusal as refusal:
                problems = _each(refusal)
        self.problems = problems
        self._show()
        return result

    def submit(self, work: Callable[[], T]) -> T | None:
        """Like `attempt`, but marks every problem and goes to the first."""
        result = self.attempt(work)
        self.insist()
        return result

    def refuse(self, refusal: Refusal | None) -> None:
        """Show a refusal that came later, such as from a background task."""
        self.problems = _each(refusal) if refusal else []
        self.insist()

    def insist(self) -> None:
        self._insisted = bool(self.problems)
        for field in self.fields.values():
            field.typing = False
        self._show()
        if at_fault := next(filter(None, map(self._field_of, self.problems)), None):
            at_fault.setFocus(Qt.FocusReason.TabFocusReason)
        if self.problems:
            self.reveal(at_fault or self.notice)

    def check(self) -> list[Refusal]:
        """What is wrong with each field in use, taken alone."""
        problems = []
        for field in self.fields.values():
            try:
                field.maybe() if field.optional else field.value()
            except Refusal as refusal:
                if self.in_use(field):
                    problems.append(Refusal(refusal.message, field.key))
        return problems

    def waiting(self) -> list[str]:
        """Why the last attempt gave nothing: the names of blank fields, and other problems."""
        lines = []
        for problem in self.problems:
            field = self._field_of(problem)
            if field and (field.blank or field.typing):
                lines.append(field.label)
            else:
                lines.append(f"{field.label}: {problem.message}" if field else problem.message)
        return lines

    def reveal(self, widget: QWidget) -> None:
        """Open and scroll whatever hides `widget`."""
        for parent in _ancestors(widget):
            if isinstance(parent, Fold):
                parent.set_open(True)
            elif isinstance(parent, QScrollArea):
                area = parent
                QTimer.singleShot(0, widget, lambda a=area: a.ensureWidgetVisible(widget, 0, 90))

    def _put(self, part: W) -> W:
        self._target.addWidget(part)
        if self.isVisible():
            part.show()  # Qt would wait for its next turn, and a quick Tab would skip the part
        return part

    def _changed(self) -> None:
        if not self._filling:
            for field in self.fields.values():
                if field.typing and field.problem:
                    self.problems = [p for p in self.problems if self._field_of(p) is not field]
                    self._show()
            self.changed.emit()

    def _settled(self) -> None:
        if QApplication.mouseButtons() == Qt.MouseButton.NoButton:
            self._show()
        else:  # a message that appeared now would move the control under the pointer
            QTimer.singleShot(100, self, self._settled)

    def _show(self) -> None:
        typing = any(field.typing for field in self.fields.values())
        marks: dict[str, str] = {}
        general = []
        for problem in self.problems:
            field = self._field_of(problem)
            if field is None:
                general.append(problem.message)
            elif field.typing or (typing and not field.problem):
                continue
            elif self._insisted or field.optional or not field.blank:
                marks.setdefault(field.key, problem.message)
        for made in self._rows:
            if stale := [f for f in made.fields if f.problem != marks.get(f.key, "")]:
                for field in stale:
                    field.mark(marks.get(field.key, ""))
                made.show_problems()
                for parent in _ancestors(made):
                    if isinstance(parent, Fold) and any(field.problem for field in stale):
                        parent.set_open(True)
        self.notice.say("" if typing and not self.notice.text() else "\n".join(general))
        self._insisted = self._insisted and bool(self.problems)

    def _field_of(self, problem: Refusal) -> Field[Any] | None:
        field = self.fields.get(self.aliases.get(problem.field, problem.field))
        return field if field and self.in_use(field) else None

    def in_use(self, field: QWidget) -> bool:
        """Neither it nor its row or group was hidden. A closed fold's fields are in use."""
        for widget in chain([field], _ancestors(field)):
            if widget is self:
                break
            chosen = widget.testAttribute(Qt.WidgetAttribute.WA_WState_ExplicitShowHide)
            if chosen and widget.isHidden() and not isinstance(widget.parent(), Fold):
                return False
        return field.isEnabledTo(self)


def _each(refusal: Refusal) -> list[Refusal]:
    return list(refusal.problems) if isinstance(refusal, Refusals) else [refusal]


def _ancestors(widget: QWidget) -> Iterator[QWidget]:
    parent = widget.parentWidget()
    while parent:
        yield parent
        parent = parent.parentWidget()
