"""Saying which column is which, and how the file is laid out."""

from functools import partial
from typing import TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cs_desk.basics.decoding import CODE_PAGES
from cs_desk.desk.importing.mappings import Preview
from cs_desk.exchange.imports.fields import FIELDS, PAST_PERIODS, past_field
from cs_desk.exchange.imports.mapping import Columns, Mapping
from cs_desk.exchange.tables.cells import DateOrder, DecimalMark, Notation
from cs_desk.exchange.tables.delimited import DELIMITERS
from cs_desk.exchange.tables.fixed_width import parse_spans, spans_text
from cs_desk.exchange.tables.rows import HEAD_ROWS, Layout
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import Field, LineField, WholeField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, column

T = TypeVar("T")

_ORDERS: dict[DateOrder, str] = {
    "": "Automatic",
    "mdy": "Month first",
    "dmy": "Day first",
    "ymd": "Year first",
}
_MARKS: dict[DecimalMark, str] = {
    "": "Automatic",
    "point": "Point: 12.50",
    "comma": "Comma: 12,50",
    "cents": "None: 1250",
}
_ENCODINGS = {"": "Automatic", "utf-8": "UTF-8", "utf-16-le": "UTF-16", **CODE_PAGES}
_DIVIDERS = {"": "Automatic"} | {mark: name.title() for mark, name in DELIMITERS.items()}


def _put(field: Field[T], value: T | None) -> None:
    """A preview arrives while the user is already in the next field, which must be left alone."""
    if not field.typing and (field.peek() != value or field.problem):
        field.set(value)


class MappingEditor(QWidget):
    changed = Signal(object)  # the Mapping, once the user has finished a change

    def __init__(self) -> None:
        super().__init__()
        self._mapping = Mapping()
        self._pickers: list[ChoiceField[str]] = []
        self._picked: list[str] = []
        self._rows: list[QWidget] = []
        self._columns = Form()
        self.form = form = Form()
        self.sheet: ChoiceField[str] = ChoiceField("sheet", "Sheet", optional=True)
        self.date_order = ChoiceField("date_order", "Date order", _ORDERS)
        self.decimal = ChoiceField("decimal", "Decimal mark", _MARKS)
        self.header_row = WholeField(
            "header_row", "Header row (0 for none)", 0, HEAD_ROWS * 100, optional=True
        )
        self.delimiter = ChoiceField("delimiter", "Divided by", _DIVIDERS)
        self.encoding = ChoiceField("encoding", "Encoding", _ENCODINGS)
        self.spans = LineField(
            "positions",
            "Fixed-width positions",
            parse_spans,
            spans_text,
            optional=True,
            hint="Each column's first and last character, as in 1-10, 11-18.",
        )
        self._sheet_row = form.row(self.sheet)
        self.fold = form.fold("Layout, dates and decimals")
        with form.inside(self.fold):
            form.row(self.date_order, self.decimal)
            form.row(self.header_row)
            self._text_rows = [form.row(self.delimiter, self.encoding), form.row(self.spans)]
        for field in form.fields.values():
            field.settled.connect(self._relay)
        self.setLayout(column(form, self._columns, STRETCH))

    def show_mapping(self, mapping: Mapping, preview: Preview | None) -> None:
        """With no preview, as for a file that cannot be decoded, only the layout is offered."""
        self._mapping = mapping
        layout, sheets = mapping.layout, preview.sheets if preview else ()
        self.sheet.set_choices(sheets)
        _put(self.sheet, layout.sheet or None)
        self.sheet.edit.setPlaceholderText(preview.layout.sheet if preview else "")
        self._sheet_row.setVisible(len(sheets) > 1)
        for row in self._text_rows:
            row.setVisible(not sheets)
        _put(self.date_order, mapping.notation.date_order)
        _put(self.decimal, mapping.notation.decimal)
        _put(self.header_row, layout.header_row)
        self.header_row.edit.setPlaceholderText(str(preview.header_row) if preview else "")
        for field, known, value in (
            (self.delimiter, _DIVIDERS, layout.delimiter),
            (self.encoding, _ENCODINGS, layout.encoding),
        ):
            field.set_choices({**known, value: known.get(value, value)})
            _put(field, value)
        _put(self.spans, layout.spans or None)
        self.spans.edit.setPlaceholderText(spans_text(preview.layout.spans) if preview else "")
        self.form.reset()
        self._show_columns(preview.columns if preview else None)

    def _show_columns(self, columns: Columns | None) -> None:
        """The pickers that stay are reused, so that the keyboard keeps its place."""
        width = columns.width if columns else 0
        while len(self._pickers) > width:
            self._pickers.pop()
            self._columns.remove(self._rows.pop())
        if not columns:
            return
        while len(self._pickers) < width:
            at = len(self._pickers)
            self._pickers.append(ChoiceField(f"column {at}", ""))
            self._rows.append(self._columns.row(self._pickers[at]))
            self._pickers[at].settled.connect(partial(self._pick, at))
        fields = [*FIELDS[columns.kind], *columns.found]
        if columns.kind == "accounts":
            past = (f"{w} {n + 1}" for w in ("use", "billed") for n in range(PAST_PERIODS))
            fields += filter(None, map(past_field, past))
        titles = {"": "Left out"} | {field.key: field.title for field in fields}
        keys = {at: field.key for field, at in columns.found.items()}
        self._picked = [keys.get(at, "") for at in range(width)]
        for at, picker in enumerate(self._pickers):
            picker.set_label(f"Column {columns.label(at)}")
            picker.set_choices(titles)
            _put(picker, self._picked[at])
        self._columns.reset()

    def _pick(self, at: int) -> None:
        self._columns.attempt(str)  # marks what is not on the list
        key = self._pickers[at].peek()
        if key is None or key == self._picked[at]:
            return
        self._picked = ["" if other == key else other for other in self._picked]
        self._picked[at] = key
        columns: dict[str, str | int] = {k: i + 1 for i, k in enumerate(self._picked) if k}
        self._announce(Mapping(columns, True, self._mapping.layout, self._mapping.notation))

    def _relay(self) -> None:
        mapping = self.form.attempt(self._entered)
        if mapping and mapping != self._mapping:
            self._announce(mapping)

    def _announce(self, mapping: Mapping) -> None:
        self._mapping = mapping
        self.changed.emit(mapping)

    def _entered(self) -> Mapping:
        layout = Layout(
            encoding=self.encoding.value(),
            delimiter=self.delimiter.value(),
            sheet=self.sheet.maybe() or "",
            spans=self.spans.maybe() or (),
            header_row=self.header_row.maybe(),
        )
        notation = Notation(self.date_order.value(), self.decimal.value())
        old = self._mapping
        if (layout.sheet, layout.delimiter) != (old.layout.sheet, old.layout.delimiter):
            return Mapping(layout=layout, notation=notation)  # they are other columns now
        return Mapping(old.columns, old.complete, layout, notation)
