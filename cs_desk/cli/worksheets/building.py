"""A worksheet as a command: each box is a flag, and each table takes rows or a file."""

import csv
from collections.abc import Iterator
from inspect import cleandoc
from typing import Any

import click

from cs_desk.basics.errors import Refusal, Refusals, quoted
from cs_desk.basics.inputs import Input
from cs_desk.cli.output import FILE, show
from cs_desk.cli.place import current_desk
from cs_desk.cli.report_text import report_text, table_fields
from cs_desk.desk.reports.files import check_report_name, write_report
from cs_desk.desk.worksheets.files import as_report, read_rows
from cs_desk.desk.worksheets.form import Grid, Incomplete, SheetResult, SheetRow, TypedSheet
from cs_desk.desk.worksheets.reports.filing import Filing
from cs_desk.desk.worksheets.sheet import Sheet, adopt, keep


def sheet_command(kind: type[Sheet], example: str) -> click.Command:
    def run(**flags: Any) -> None:
        try:
            _run(kind, flags)
        except Refusal as refusal:
            raise Refusal(_by_flag(kind, refusal)) from None

    return click.Command(
        kind.name,
        callback=run,
        params=list(_options(kind)),
        help=f"{cleandoc(kind.__doc__ or '')}\n\n\b\n{cleandoc(example)}",
    )


def _key(name: str) -> str:
    return "given_" + name.replace("-", "_")


def _box_option(box: Input) -> click.Option:
    words = (box.section and f"{box.section}:", box.label.format(unit="billing unit") + ".")
    return click.Option(
        [f"--{box.name}", _key(box.name)],
        metavar=box.kind.name.upper(),
        default="",
        help=" ".join(filter(None, (*words, box.hint and f"{box.hint}."))),
    )


def _options(kind: type[Sheet]) -> Iterator[click.Option]:
    yield click.Option(["--utility"], default="", help="Its key. Default: the one in Settings.")
    yield from map(_box_option, (*kind.PICKS, *kind.BOXES))
    for grid in kind.GRIDS:
        yield click.Option(
            [f"--{grid.name}", _key(grid.name)],
            multiple=True,
            metavar="ROW",
            help=f"One row, repeatable: {_header(grid)}. {grid.hint}",
        )
        yield click.Option(
            [f"--{grid.name}-file", _key(f"{grid.name}-file")],
            type=FILE,
            help="Those rows from a CSV or xlsx file with that header.",
        )
    keeping = "Carry on from the worksheet kept in the database, and keep it, finished or not."
    if issubclass(kind, Filing):
        keeping = "Remember the figures given."
    if kind.BOXES:
        yield click.Option(["--keep"], is_flag=True, help=keeping)
    if kind.adoptable:
        yield click.Option(["--adopt"], is_flag=True, help="Enter it as the month's figure.")
    yield click.Option(["--out"], type=FILE, help="Save it as .xlsx, .pdf or .csv.")
    yield click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object.")


def _header(grid: Grid) -> str:
    return ",".join(box.name for box in grid.columns)


def _run(kind: type[Sheet], flags: dict[str, Any]) -> None:
    keeping, adopting, out = flags.get("keep"), flags.get("adopt"), flags["out"]
    if out:
        check_report_name(out)
    desk = current_desk(make=bool(keeping or adopting))
    sheet = kind(desk, flags["utility"], {box.name: flags[_key(box.name)] for box in kind.PICKS})
    typed = _typed(
        sheet, flags, sheet.kept if keeping or isinstance(sheet, Filing) else TypedSheet()
    )
    try:
        result = sheet.work(typed)
    except Incomplete as incomplete:
        if adopting or out or not keeping:
            raise
        keep(desk, sheet, typed)
        needed = [problem.message for problem in incomplete.problems]
        text = f"Kept. {_by_flag(kind, incomplete)}"
        show(flags["as_json"], {"kept": True, "needed": needed}, text)
        return
    report = as_report(sheet, result)
    lines = [report_text(report)]
    if keeping or adopting:
        desk.require("supervisor", "keep a worksheet or adopt a figure")
    if out:
        write_report(report, desk.settings().letterhead, out)
        lines.append(f"Saved {out}")
    if adopting:
        lines.append(f"Adopted: {adopt(desk, sheet, typed)}")
    elif keeping:
        keep(desk, sheet, typed)
    show(flags["as_json"], _fields(sheet, result), "\n\n".join(lines))


def _typed(sheet: Sheet, flags: dict[str, Any], start: TypedSheet) -> TypedSheet:
    """The flags over `start`. Rows given for a table replace those that it had."""
    values = {box.name: text for box in sheet.BOXES if (text := flags[_key(box.name)])}
    if extra := sorted(sheet.unused & values.keys()):
        raise Refusal("This tariff's formula does not use it. Leave it out.", extra[0])
    rows = dict(start.rows)
    for grid in sheet.grids:
        path, lines = flags[_key(f"{grid.name}-file")], flags[_key(grid.name)]
        if path or lines:
            rows[grid.name] = read_rows(grid, path) if path else []
            rows[grid.name] += (_row(grid, line) for line in lines)
    return TypedSheet(start.values | values, rows)


def _row(grid: Grid, line: str) -> SheetRow:
    cells = next(csv.reader([" ".join(line[:2000].split())], skipinitialspace=True), [])
    if len(cells) > len(grid.columns):
        raise Refusal(
            f"{quoted(line)} has too many cells. Give {_header(grid)}, with no comma in a number.",
            grid.name,
        )
    return {box.name: cell for box, cell in zip(grid.columns, cells, strict=False)}


def _by_flag(kind: type[Sheet], refusal: Refusal) -> str:
    names = {box.name for box in (*kind.PICKS, *kind.BOXES)} | {g.name for g in kind.GRIDS}
    problems = refusal.problems if isinstance(refusal, Refusals) else (refusal,)
    lines = [f"--{p.field}: {p.message}" if p.field in names else p.message for p in problems]
    if isinstance(refusal, Incomplete):
        return "\n  ".join(("Still needed:", *lines))
    return "\n".join(lines)


def _fields(sheet: Sheet, result: SheetResult) -> dict[str, object]:
    steps = result.steps
    return result.fields | {
        "verdict": result.headline,
        "inputs": {n: {"value": k.text, "source": k.source} for n, k in result.inputs.items()},
        "reasons": [
            {"rule": sheet.source, "text": f"{s.title}: {s.arithmetic} = {s.result}"} for s in steps
        ],
        "tables": [table_fields(table) for table in result.tables],
        "warnings": result.warnings,
    }
