"""Saving a report as xlsx or CSV, row by row. Text stays text and figures stay exact."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import TextIO

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.files import replacing
from cs_desk.basics.money import percent_text
from cs_desk.basics.report import Cell, ColumnKind, Report, ReportRow, Table

SUFFIXES = (".xlsx", ".csv")

# A spreadsheet splits on a semicolon or a tab in some regions, so a formula could start there too.
_FORMULA_START = re.compile(r"(^|[;\t])(?=[\s\"]*[=+\-@＝＋－＠])|^(?=[\t\r])")
_NEGATIVE_FIGURE = re.compile(r"-\$?[\d,]*\.?\d+")


def check_format(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise Refusal(f"{quoted(path.name)} names no format. End the name in .xlsx or .csv.")
    return suffix


def save_report(report: Report, path: Path) -> None:
    """Write the kind of file that the name ends in. It appears whole or not at all."""
    suffix = check_format(path)
    with replacing(path) as scratch:
        if suffix == ".csv":
            _write_csv(report, scratch)
        else:
            from cs_desk.exchange.workbook import write_workbook

            write_workbook(report, scratch)


@contextmanager
def csv_file(path: Path, header: ReportRow) -> Iterator[Callable[[Iterable[ReportRow]], None]]:
    """Gives a function that adds rows, for data that is no report. Figures go out as they are."""
    with replacing(path) as scratch, _open_csv(scratch) as file:
        writer = csv.writer(file)

        def add(rows: Iterable[ReportRow]) -> None:
            for row in rows:
                writer.writerow(
                    [
                        _inert(c) if type(c) is str else f"{c:f}" if type(c) is Decimal else c
                        for c in row
                    ]
                )

        add([header])
        yield add


def _open_csv(path: Path) -> TextIO:
    # Excel reads UTF-8 as such only after a byte-order mark.
    return path.open("w", encoding="utf-8-sig", errors="replace", newline="")


def _write_csv(report: Report, path: Path) -> None:
    with _open_csv(path) as file:
        csv.writer(file).writerows(_csv_rows(report))


def _csv_rows(report: Report) -> Iterator[list[str]]:
    """One table is a plain header and rows, for other programs. Several are set apart by title."""
    for position, table in enumerate(report.tables):
        if position:
            yield []
        if len(report.tables) > 1 and table.title:
            yield [_inert(table.title)]
        yield from _table_rows(table)
    if report.warnings:
        yield []
        yield from ([f"Warning: {_inert(warning)}"] for warning in report.warnings)


def _table_rows(table: Table) -> Iterator[list[str]]:
    yield [_inert(column.title) for column in table.columns]
    kinds = [column.kind for column in table.columns]
    for row, _ in table.lines():
        yield [_csv_cell(cell, kind) for cell, kind in zip(row, kinds, strict=True)]


def _csv_cell(cell: Cell, kind: ColumnKind) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return _inert(cell)
    if isinstance(cell, date | Month):
        return str(cell)
    figure = Decimal(cell) or abs(Decimal(cell))
    if kind == "percent":
        return percent_text(figure)
    return f"{figure:.2f}" if kind == "money" and figure == round(figure, 2) else f"{figure:f}"


@lru_cache(maxsize=4096)  # titles, sources and dates come again and again
def _inert(text: str) -> str:
    """An apostrophe stops a spreadsheet from running text as a formula."""
    # Matching the start alone is many times quicker, and enough for nearly every cell.
    find = _FORMULA_START.search if ";" in text or "\t" in text else _FORMULA_START.match
    if not find(text) or _NEGATIVE_FIGURE.fullmatch(text):
        return text
    return _FORMULA_START.sub(r"\1'", text)
