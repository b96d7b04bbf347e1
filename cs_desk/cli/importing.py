"""`cs-desk import`, `imports` and `undo-import`."""

import re
from itertools import islice
from pathlib import Path
from typing import Any, get_args

import click
from msgspec.structs import asdict, replace

from cs_desk.basics.errors import Refusal, Refusals, quoted
from cs_desk.basics.names import fold
from cs_desk.basics.report import Column, Report, Table
from cs_desk.cli.output import FILE, WHOLE, TypedValue, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.cli.report_text import report_text
from cs_desk.desk.desk import Desk
from cs_desk.desk.importing import mappings, undoing
from cs_desk.desk.importing.importer import ImportOptions, ImportResult, import_file
from cs_desk.desk.importing.mappings import Preview
from cs_desk.exchange.imports.fields import ImportKind
from cs_desk.exchange.imports.mapping import Mapping
from cs_desk.exchange.imports.template import save_template
from cs_desk.exchange.tables.delimited import DELIMITERS
from cs_desk.exchange.tables.fixed_width import parse_spans
from cs_desk.exchange.tables.rows import Layout
from cs_desk.exchange.writing import check_format, save_report

_MOST_LISTED = 1_000
_FLAGS = {
    "columns": "--column FIELD=HEADING, --column FIELD=NUMBER or --mapping NAME",
    "conflicts": "--conflicts keep or --conflicts replace",
    "date_order": "--date-order mdy, dmy or ymd",
    "decimal": "--decimal point, comma or cents",
    "encoding": "--encoding NAME",
    "positions": "--positions, as in 1-10,11-18",
    "sheet": "--sheet NAME",
}


def _choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


def _column(text: str) -> tuple[str, str | int]:
    key, _, column = (part.strip() for part in text.partition("="))
    if not (key and column):
        raise Refusal(f"{quoted(text)} names no column. Write it as read=Present or read=3.")
    position = re.fullmatch(r"[0-9]{1,3}", column)
    return fold(key).replace(" ", "_"), int(column) if position else column


def _delimiter(text: str) -> str:
    return {name: mark for mark, name in DELIMITERS.items()}.get(text.lower(), text)


@click.command("import")
@click.argument("kind", type=_choice(*get_args(ImportKind)))
@click.argument("file", type=FILE)
@click.option("--skip-bad-rows", is_flag=True, help="Import the good rows even if some are bad.")
@click.option("--dry-run", is_flag=True, help="Check every row and show the columns, and no more.")
@click.option("--problems", type=FILE, help="Save the bad rows as .csv or .xlsx, to be fixed.")
@click.option(
    "--conflicts",
    type=_choice("keep", "replace"),
    help="For a read that differs from the one on file: keep that one, or replace it.",
)
@click.option("--template", is_flag=True, help="Write FILE as an empty .csv or .xlsx to fill.")
@click.option("--mapping", "saved", metavar="NAME", help="Use a saved mapping.")
@click.option("--save-mapping", metavar="NAME", help="Keep this file's mapping for next time.")
@click.option(
    "--column",
    "columns",
    type=TypedValue("field=column", _column),
    multiple=True,
    help="Take a field from a heading, or from a column by its number. Repeatable.",
)
@click.option(
    "--positions",
    "spans",
    type=TypedValue("positions", parse_spans),
    help="Each column's characters in a fixed-width file, as in 1-10,11-18.",
)
@click.option("--header-row", type=WHOLE, help="The header's row, or 0 if there is none.")
@click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
@click.option("--delimiter", type=TypedValue("mark", _delimiter), help="A character, or tab.")
@click.option("--encoding", metavar="NAME", help="Such as utf-8 or cp1252.")
@click.option("--date-order", type=_choice("mdy", "dmy", "ymd"), help="Of dates in digits.")
@click.option(
    "--decimal",
    type=_choice("point", "comma", "cents"),
    help="The decimal mark; with cents, an amount of 12345 is $123.45.",
)
@json_flag
def import_(
    kind: ImportKind,
    file: Path,
    template: bool,
    problems: Path | None,
    save_mapping: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Import accounts, reads or payments from a CSV, TSV, xlsx or fixed-width file.

    A bad row stops the whole import unless --skip-bad-rows is given. Rows already on file are
    skipped, so a file can safely be imported twice.

    \b
    cs-desk import accounts accounts.xlsx --template
    cs-desk import reads july.csv --problems to-fix.xlsx
    cs-desk import reads route.dat --positions 1-9,10-17,18-23 --column meter=1 \\
        --column date=2 --column read=3 --save-mapping handheld
    """
    if template:
        if file.exists():
            raise Refusal(f"{file} exists, and a template would replace it. Give a new name.")
        save_template(kind, file)
        show(as_json, {"template": file}, f"Saved a template for {kind} as {file}.")
        return
    if problems:
        check_format(problems)
        if problems.resolve() == file.resolve():
            raise Refusal("--problems names the file to import. Give it another name.")
    desk = current_desk()
    try:
        preview = _preview(desk, kind, file, flags)
        if save_mapping is not None:
            mappings.check_savable(save_mapping, preview)
        options = ImportOptions(
            mapping=preview.columns.mapping,
            skip_bad_rows=flags["skip_bad_rows"],
            dry_run=flags["dry_run"],
            conflicts=flags["conflicts"],
        )
        result = import_file(desk, kind, file, options)
    except Refusal as refusal:
        each = refusal.problems if isinstance(refusal, Refusals) else [refusal]
        hints = _hints({problem.field for problem in each})
        raise Refusal("\n".join([refusal.message, *hints])) from None
    failed = bool(result.rejected) and not options.skip_bad_rows
    notes = [*result.notes, *preview.notes]
    if save_mapping is not None and not failed:
        notes.append(f"Saved the mapping {mappings.save_mapping(desk, save_mapping, preview)}.")
    if problems and result.rejected:
        try:
            save_report(result.problems.to_fix(), problems)
            notes.append(f"Saved the bad rows as {problems}.")
        except Refusal as refusal:  # the import itself stands, so this is no exit 1
            click.echo(refusal.message, err=True)
    _report(result, preview, notes, options.dry_run, as_json)
    if failed:
        raise Refusal("Nothing was changed. Fix the rows above, or give --skip-bad-rows.")


def _preview(desk: Desk, kind: ImportKind, file: Path, flags: dict[str, Any]) -> Preview:
    """The flags go on top of the mapping that is named, or that the header calls up."""
    layout = {name: flags[name] for name in asdict(Layout()) if flags[name] is not None}
    notation = {name: flags[name] for name in ("date_order", "decimal") if flags[name]}
    if flags["saved"] is not None:
        base = mappings.saved_mapping(desk, kind, flags["saved"]).mapping
    elif layout or flags["columns"]:
        base = Mapping()
    else:
        found = mappings.preview_file(desk, kind, file)
        if not notation:
            return found
        base = found.columns.mapping
    mapping = replace(
        base,
        columns=base.columns | dict(flags["columns"]),
        layout=replace(base.layout, **layout),
        notation=replace(base.notation, **notation),
    )
    return mappings.preview_file(desk, kind, file, mapping)


def _hints(settings: set[str]) -> list[str]:
    return [f"To settle this, give {flag}." for key, flag in _FLAGS.items() if key in settings]


def _report(
    result: ImportResult, preview: Preview, notes: list[str], dry_run: bool, as_json: bool
) -> None:
    listed = list(islice(result.problems, _MOST_LISTED))
    lines = [*map(str, listed), *_hints(result.problems.settings)]
    if more := result.problems.count - len(listed):
        lines.append(f"There are {more:,} more problems. --problems FILE saves them all.")
    if lines:
        click.echo("\n".join(lines), err=True)
    columns = {field.key: preview.columns.label(at) for field, at in preview.columns.found.items()}
    fields = {
        "imported": result.imported,
        "skipped": result.skipped,
        "rejected": result.rejected,
        "ready": result.ready,
        "import": result.number,
        "problems": [{"row": p.row, "column": p.column, "cause": p.cause} for p in listed],
        "columns": columns,
        "notes": notes,
    }
    shown = [f"{preview.description}.", *(f"  {k}: column {v}" for k, v in columns.items())]
    show(as_json, fields, "\n".join([*(shown if dry_run else []), result.summary, *notes]))


@click.command()
@json_flag
def imports(as_json: bool) -> None:
    """List past imports of accounts, reads and payments, newest first.

    \b
    cs-desk imports
    """
    found = undoing.past_imports(current_desk())
    columns = (
        *(Column("Import"), Column("Date", "date"), Column("Kind"), Column("File")),
        *(Column("Rows", "count"), Column("By"), Column("Taken back")),
    )
    rows = [
        (str(i.number), i.at.date(), i.kind, i.file, i.rows, i.clerk, undoing.taken_back(i))
        for i in found
    ]
    listed = [
        {
            "import": each.number,
            "date": each.at.date(),
            "kind": each.kind,
            "file": each.file,
            "rows": each.rows,
            "by": each.clerk,
            "undone": each.undone is not None,
        }
        for each in found
    ]
    text = report_text(Report("Imports", (Table(columns, rows),)))
    show(as_json, {"imports": listed}, text if rows else "No import is on record.")


@click.command("undo-import")
@click.argument("number", type=WHOLE)
@click.option("--reason", required=True, help="Why. It goes on every reversal.")
@click.option("--preview", is_flag=True, help="Show what it would do; change nothing.")
@json_flag
def undo_import(number: int, reason: str, preview: bool, as_json: bool) -> None:
    """Take back a whole import while nothing rests on it. It needs the supervisor role.

    The mended file can then be imported as if the first had never been.

    \b
    cs-desk undo-import 3 --reason "Last month's file"
    """
    desk = current_desk()
    if preview:
        heading, notes = "Preview: nothing is changed.", undoing.preview_undo(desk, number)
    else:
        heading, notes = f"Took back import {number}.", undoing.undo_import(desk, number, reason)
    fields = {"import": number, "notes": notes, "preview": preview}
    show(as_json, fields, "\n".join([heading, *notes]))
