"""A report for a terminal, and for JSON."""

import json
from collections.abc import Iterator
from decimal import Decimal

from cs_desk.basics.dates import Month
from cs_desk.basics.money import ZERO
from cs_desk.basics.report import Cell, ColumnKind, Report, ReportRow, Table, format_cell


def report_text(report: Report) -> str:
    return "\n".join(report_lines(report))


def report_lines(report: Report) -> Iterator[str]:
    yield from filter(None, (report.title, report.subtitle))
    for table in report.tables:
        yield ""
        yield from _table_lines(table)
    if remarks := (*report.notes, *(f"Warning: {text}" for text in report.warnings)):
        yield from ("", *remarks)


def _table_lines(table: Table) -> Iterator[str]:
    """Goes through the rows twice, to measure and to print, so that none is held."""
    columns = table.columns

    def lines() -> Iterator[list[str]]:
        yield [column.title for column in columns]
        for row, _ in table.lines():
            pairs = zip(row, columns, strict=True)
            yield [" ".join(format_cell(cell, column.kind).split()) for cell, column in pairs]

    widths = [0] * len(columns)
    for line in lines():
        widths = list(map(max, widths, map(len, line)))
    if table.title:
        yield table.title
    for line in lines():
        aligned = "  ".join(
            cell.rjust(width) if column.numeric else cell.ljust(width)
            for cell, width, column in zip(line, widths, columns, strict=True)
        )
        yield f"  {aligned}".rstrip()


def report_json(report: Report) -> Iterator[str]:
    """The lines of one JSON object, a row to a line."""
    head = {name: getattr(report, name) for name in ("title", "subtitle", "notes", "warnings")}
    yield json.dumps(head)[:-1] + ', "tables": ['
    for number, table in enumerate(report.tables):
        excerpt, _ = table.excerpt(0)
        head = {
            "title": table.title,
            "columns": [column.title for column in table.columns],
            "totals": excerpt.totals and _json_row(table, excerpt.totals),
        }
        yield ("," if number else "") + json.dumps(head)[:-1] + ', "rows": ['
        for at, row in enumerate(table.rows):
            yield (" ," if at else "  ") + json.dumps(_json_row(table, row))
        yield "]}"
    yield "]}"


def _json_row(table: Table, row: ReportRow) -> list[str | int | None]:
    return [_json_cell(cell, column.kind) for cell, column in zip(row, table.columns, strict=True)]


def _json_cell(cell: Cell, kind: ColumnKind) -> str | int | None:
    if cell is None or isinstance(cell, str) or (isinstance(cell, int) and kind == "count"):
        return cell
    if not isinstance(cell, Decimal | int):
        return str(cell)
    return f"{cell + ZERO:f}" if kind == "money" else f"{Decimal(cell):f}"


def table_fields(table: Table) -> dict[str, object]:
    rows = [[str(c) if isinstance(c, Month) else c for c in row] for row in table.rows]
    return {"title": table.title, "columns": [c.title for c in table.columns], "rows": rows}
