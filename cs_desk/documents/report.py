"""Any `Report` on numbered pages, turned sideways when its tables are wide."""

from cs_desk.basics.errors import Refusal
from cs_desk.basics.parties import Letterhead
from cs_desk.basics.report import Report, Table, format_cell
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.head import draw_marks
from cs_desk.documents.kit.page import ACCENT, LETTER, MARGIN, MUTED, Document, Page
from cs_desk.documents.kit.table import PrintedColumn, PrintedRow, draw_table, least_width
from cs_desk.documents.kit.writer import pdf

MOST_ROWS = 20_000  # some 450 pages; beyond that a spreadsheet is the only useful form
_SIZE = 8.5
_TOO_LONG = (
    f"This report has over {MOST_ROWS:,} rows, too many for a PDF. "
    "Save it as xlsx or CSV, or choose a shorter period."
)


def report_pdf(report: Report, letterhead: Letterhead) -> bytes:
    return pdf(report_document(report, letterhead))


def report_document(report: Report, letterhead: Letterhead) -> Document:
    tables = []
    allowed = MOST_ROWS
    for table in report.tables:
        columns = [PrintedColumn(column.title, column.numeric) for column in table.columns]
        rows = _rows(table, allowed)
        allowed -= len(rows)
        tables.append((table.title, columns, rows))
    upright = LETTER[0] - 2 * MARGIN
    wide = any(least_width(columns, rows, _SIZE) > upright for _, columns, rows in tables)
    page = Page((LETTER[1], LETTER[0]) if wide else LETTER)
    flow = Flow(page, MARGIN, _SIZE)
    marks = ["SAMPLE"] if letterhead.sample else []
    _draw_head(flow, report, letterhead.name, marks)
    for warning in report.warnings:
        flow.callout(warning)
    for title, columns, rows in tables:
        if title:
            flow.heading(title, keep=50)
        draw_table(
            flow, columns, rows or [PrintedRow(("Nothing to report.",), "aside")], True, True
        )
        flow.y += 6
    for note in report.notes:
        flow.paragraph(note, color=MUTED)
    return flow.finish(report.title, "en", report.subtitle, letterhead.name, *marks)


def _rows(table: Table, allowed: int) -> list[PrintedRow]:
    rows: list[PrintedRow] = []
    for cells, is_total in table.lines():
        if len(rows) >= allowed and not is_total:
            raise Refusal(_TOO_LONG)
        pairs = zip(cells, table.columns, strict=True)
        texts = tuple(format_cell(cell, column.kind) for cell, column in pairs)
        rows.append(PrintedRow(texts, "total" if is_total else "plain"))
    return rows


def _draw_head(flow: Flow, report: Report, utility: str, marks: list[str]) -> None:
    width = flow.width
    flow.page.fill(MARGIN, MARGIN - 10, width, 3, ACCENT)
    draw_marks(flow.page, MARGIN + width - 66, MARGIN, 66, marks)
    flow.width -= 76 * len(marks)
    flow.paragraph(report.title, 16, True, ACCENT)
    flow.y -= 6
    flow.paragraph("  ·  ".join(filter(None, (utility, report.subtitle))), 10, color=MUTED)
    flow.width = width
    flow.y += 3
