"""A report as a file: xlsx, CSV or PDF."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.files import write_bytes
from cs_desk.basics.parties import Letterhead
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Report, ReportRow, Streamed, Table
from cs_desk.exchange.writing import SUFFIXES, save_report


def check_report_name(path: Path) -> Path:
    if path.suffix.lower() not in (*SUFFIXES, ".pdf"):
        raise Refusal(f"{quoted(path.name)} names no format. End the name in .xlsx, .pdf or .csv.")
    return path


def write_report(
    report: Report,
    letterhead: Letterhead,
    path: Path,
    progress: Progress | None = None,
) -> None:
    """The kind of file that the name ends in. To cancel, raise from `progress`."""
    if progress:
        watched = (Streamed(partial(_watched, table, progress)) for table in report.tables)
        tables = (replace(t, rows=rows) for t, rows in zip(report.tables, watched, strict=True))
        report = replace(report, tables=tuple(tables))
    if check_report_name(path).suffix.lower() == ".pdf":
        from cs_desk.documents.report import report_pdf

        write_bytes(path, report_pdf(report, letterhead))
    else:
        subtitle = " · ".join(filter(None, (letterhead.name, report.subtitle)))
        marks = ("SAMPLE: the accounts and figures are invented.",) if letterhead.sample else ()
        save_report(replace(report, subtitle=subtitle, warnings=(*marks, *report.warnings)), path)


def _watched(table: Table, progress: Progress) -> Iterator[ReportRow]:
    total = table.rows.count if isinstance(table.rows, Streamed) else len(table.rows)
    for done, row in enumerate(table.rows):
        if not done % 500:
            progress(done, total or 0, "Saving rows")
        yield row
