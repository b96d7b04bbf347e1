"""A report as an Excel workbook: one sheet a table, and more where a table outgrows a sheet."""

import re
from datetime import date
from decimal import Decimal
from itertools import chain, count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from cs_desk.basics.dates import Month
from cs_desk.basics.report import Cell, ColumnKind, Report, ReportRow, Table, format_cell

SHEET_ROWS = 1_048_576
_EXCEL_DIGITS = 15
_FIRST_EXCEL_DAY = date(1900, 3, 1)  # Excel counts a 29 February 1900 that never was
_DAY_ZERO = date(1899, 12, 30).toordinal()
_ROWS_MEASURED = 200


def write_workbook(report: Report, path: Path) -> None:
    with TemporaryDirectory() as scratch:
        book = Workbook(path, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        book.set_properties({"title": re.sub(r"[\x00-\x1f]", " ", report.title)})
        writer = _Writer(book, report)
        try:
            for table in report.tables:
                writer.add(table)
        finally:
            try:
                book.close()  # also closes the scratch files of a cancelled report
            except FileCreateError as error:
                raise error.args[0] from None


class _Writer:
    def __init__(self, book: Any, report: Report) -> None:
        self.book = book
        self.report = report
        self.formats: dict[tuple[str, bool], Any] = {}

    def add(self, table: Table) -> None:
        lines = table.lines()
        first = list(islice(lines, _ROWS_MEASURED))
        sample = [row for row, _ in first]
        sheet, top = self._start_sheet(table, sample)
        at = last = top
        for row, is_total in chain(first, lines):
            at += 1
            if at == SHEET_ROWS:
                sheet.autofilter(top, 0, last, len(table.columns) - 1)
                sheet, top = self._start_sheet(table, sample)
                at = last = top + 1
            if not is_total:
                last = at
            for index, (cell, column) in enumerate(zip(row, table.columns, strict=True)):
                self._write(sheet, at, index, cell, column.kind, is_total)
        if last > top:
            sheet.autofilter(top, 0, last, len(table.columns) - 1)

    def _start_sheet(self, table: Table, sample: list[ReportRow]) -> tuple[Any, int]:
        """A sheet with the report's heading, and the row that its column titles are on."""
        report, style = self.report, self.book.add_format
        sheet = self.book.add_worksheet(self._free_name(table.title or report.title or "Sheet"))
        for index, column in enumerate(table.columns):
            shown = (format_cell(row[index], column.kind) for row in sample)
            width = max(10, len(column.title) + 2, *map(len, shown)) + 2
            # Text typed in later keeps its leading zeros too.
            text = self._format("@", False) if column.kind == "text" else None
            sheet.set_column(index, index, min(width, 70), text)
        heading = [
            (report.title, {"bold": True, "font_size": 14}),
            (report.subtitle, {}),
            (table.title if report.title not in ("", table.title) else "", {"bold": True}),
            *((f"Warning: {text}", {"bold": True}) for text in report.warnings),
            *((text, {"italic": True}) for text in report.notes),
        ]
        heading = [line for line in heading if line[0]]
        for at, (text, look) in enumerate(heading):
            _write_text(sheet, at, 0, text, style(look))
        top = len(heading) + 1 if heading else 0
        for index, column in enumerate(table.columns):
            look = {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"}
            look["align"] = "right" if column.numeric else "left"
            _write_text(sheet, top, index, column.title, style(look))
        if top < 10:
            sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(top)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet, top

    def _free_name(self, title: str) -> str:
        base = " ".join(re.sub(r"[\x00-\x1f\[\]:*?/\\']", " ", title).split())[:26] or "Sheet"
        taken = {"history", *(sheet.name.lower() for sheet in self.book.worksheets())}
        names = chain([base], (f"{base} ({n})" for n in count(2)))
        return next(name for name in names if name.lower() not in taken)

    def _write(
        self, sheet: Any, at: int, index: int, cell: Cell, kind: ColumnKind, total: bool
    ) -> None:
        if cell is None or cell == "":
            if total:
                sheet.write_blank(at, index, None, self._format("@", total))
        elif number := _as_number(cell, kind):
            sheet.write_number(at, index, number[0], self._format(number[1], total))
        else:
            _write_text(sheet, at, index, format_cell(cell, kind), self._format("@", total))

    def _format(self, pattern: str, total: bool) -> Any:
        if (pattern, total) not in self.formats:
            look = {"num_format": pattern, "bold": total, "top": int(total)}
            if "yyyy" in pattern:
                look["align"] = "left"
            self.formats[pattern, total] = self.book.add_format(look)
        return self.formats[pattern, total]


def _write_text(sheet: Any, at: int, index: int, text: str, look: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # xlsxwriter would copy this shape into the sheet as its own markup
    sheet.write_string(at, index, text.encode(errors="replace").decode(), look)


def _as_number(cell: Cell, kind: ColumnKind) -> tuple[Decimal | int, str] | None:
    """The value and its Excel format, or None for what Excel can only keep whole as text."""
    if cell is None or isinstance(cell, str):
        return None
    if isinstance(cell, date | Month):
        day, pattern = (cell, "mmm d, yyyy") if isinstance(cell, date) else (cell.first, "mmm yyyy")
        return (day.toordinal() - _DAY_ZERO, pattern) if day >= _FIRST_EXCEL_DAY else None
    figure = Decimal(cell)
    if kind == "text" or len(figure.as_tuple().digits) > _EXCEL_DIGITS:
        return None
    places = -int((figure if kind == "rate" else figure.normalize()).as_tuple().exponent)
    if kind in ("money", "rate"):
        return figure, '"$"#,##0.' + "0" * max(places, 2)
    if kind == "percent":
        return figure, ("0." + "0" * (places - 2)).rstrip(".") + "%"
    return figure, ("#,##0." + "0" * places).rstrip(".")
