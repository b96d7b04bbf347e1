"""A worksheet's rows from a spreadsheet, and its answer as a report."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.report import Column, Report, Table
from cs_desk.desk.worksheets.form import MAX_ROWS, Grid, SheetResult, SheetRow
from cs_desk.desk.worksheets.reports.filing import working_table
from cs_desk.desk.worksheets.sheet import Sheet
from cs_desk.exchange.imports.records import TOTAL
from cs_desk.exchange.tables.reader import open_table
from cs_desk.exchange.tables.rows import Headings, has_figures, tidy


def read_rows(grid: Grid, path: Path) -> list[SheetRow]:
    """The file's header names the grid's columns, in any order. A row of totals is left out."""
    needed = [box.name for box in grid.columns if not box.optional]
    headings = _headings(grid, needed)
    with open_table(path, headings) as table:
        header = table.header.cells if table.header else []
        found = headings.candidates(header)
        if not set(needed) <= found.keys() or any(len(each) > 1 for each in found.values()):
            names = ", ".join(needed)
            raise Refusal(f"{path} needs a header with one column each for {names}.", grid.name)
        rows = []
        for number, cells, fault in islice(table.rows(), MAX_ROWS + 1):
            if _is_total(cells):
                continue
            if any(cells[len(header) :]):
                fault = "It has more cells than the header. Check it for a stray comma."
            if fault:
                raise Refusal(f"{path}, row {number}: {fault}", grid.name)
            rows.append({name: str(cells[i]) for name, (i,) in found.items() if i < len(cells)})
    if not rows:
        raise Refusal(f"{path} has no rows below its header. Check the file.", grid.name)
    return rows


def pasted_rows(grid: Grid, text: str, column: int) -> list[SheetRow]:
    """Cells copied from a spreadsheet: by their headings, or else from the cursor's column.

    An empty line stays as a row, or the figures below it would each move up one.
    """
    lines = [[tidy(cell) for cell in line.split("\t")] for line in text.rstrip().splitlines()]
    if len(lines) > MAX_ROWS:
        raise Refusal(f"That is over {MAX_ROWS:,} rows. Add some together.")
    names = [box.name for box in grid.columns[column:]]
    headings = _headings(grid)
    if lines and headings.candidates(lines[0]) and not has_figures(lines[0]):
        names = []
        for cell in lines.pop(0):
            if (name := headings.field(cell)) is None or name in names:
                labels = "; ".join(box.label for box in grid.columns)
                raise Refusal(f"No column is left for {quoted(cell)}. The headings are: {labels}.")
            names.append(name)
    if any(any(line[len(names) :]) for line in lines):
        raise Refusal("The cells run past the last column. Start further left, or copy fewer.")
    return [dict(zip(names, line, strict=False)) for line in lines if not _is_total(line)]


def _headings(grid: Grid, needed: Sequence[str] = ()) -> Headings:
    return Headings({box.name: [box.label] for box in grid.columns}, needed)


def _is_total(cells: Sequence[str]) -> bool:
    return bool(TOTAL.fullmatch(next(filter(None, cells), "")))


def as_report(sheet: Sheet, result: SheetResult) -> Report:
    """A report is its own; a worksheet gives its inputs, their sources and its working."""
    if result.report:
        return result.report
    inputs = [
        (box.label, result.inputs[box.name].text, result.inputs[box.name].source)
        for box in sheet.boxes
        if box.name in result.inputs
    ]
    columns = Column("Input"), Column("Value", "quantity"), Column("Source")
    tables = [Table(columns, inputs, "Inputs")] if inputs else []
    tables += [working_table("Working", result.steps), *result.tables]
    picked = ", ".join(f"{name} {value}" for name, value in sheet.picked.items() if value)
    title = f"{sheet.title}: {result.headline}"
    subtitle = " · ".join(filter(None, (picked, sheet.source)))
    return Report(title, tuple(tables), subtitle, warnings=result.warnings)
