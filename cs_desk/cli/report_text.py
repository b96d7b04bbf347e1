"""A report for a terminal, and for JSON."""

from cs_desk.basics.dates import Month
from cs_desk.basics.report import Report, Table, format_cell


def report_text(report: Report) -> str:
    parts = ["\n".join(filter(None, (report.title, report.subtitle)))]
    parts += map(_table_text, report.tables)
    parts.append("\n".join((*report.notes, *(f"Warning: {text}" for text in report.warnings))))
    return "\n\n".join(filter(None, parts))


def _table_text(table: Table) -> str:
    columns = table.columns
    lines = [[column.title for column in columns]] + [
        [" ".join(format_cell(c, col.kind).split()) for c, col in zip(row, columns, strict=True)]
        for row, _ in table.lines()
    ]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    aligned = (
        "  ".join(
            cell.rjust(width) if column.numeric else cell.ljust(width)
            for cell, width, column in zip(line, widths, columns, strict=True)
        )
        for line in lines
    )
    return "\n".join(filter(None, (table.title, *(f"  {line}".rstrip() for line in aligned))))


def table_fields(table: Table) -> dict[str, object]:
    rows = [[str(c) if isinstance(c, Month) else c for c in row] for row in table.rows]
    return {"title": table.title, "columns": [c.title for c in table.columns], "rows": rows}
