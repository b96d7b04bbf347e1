"""`report` and `export`."""

from pathlib import Path
from typing import Any

import click

from cs_desk.cli.output import DATE, FILE, FOLDER, MONTH, WHOLE, json_flag, show
from cs_desk.cli.place import existing_desk
from cs_desk.cli.progress import progress_line
from cs_desk.cli.report_text import report_json, report_lines
from cs_desk.desk.reports.catalog import REPORTS, make_report
from cs_desk.desk.reports.export import export_all
from cs_desk.desk.reports.files import check_report_name, write_report
from cs_desk.desk.reports.scope import Scope

_FLAGS = {
    "month": click.option("--month", type=MONTH, help="Such as 2026-07."),
    "first": click.option("--from", "first", type=DATE, help="In place of a month: the first day."),
    "last": click.option("--to", "last", type=DATE, help="The last day."),
    "cycle": click.option("--cycle", default="", help="One cycle only."),
    "run": click.option("--run", type=WHOLE, help="One billing run, by its number."),
    "on": click.option("--on", type=DATE, help="The day. Default: today."),
    "clerk": click.option("--clerk", default="", help="One clerk's drawer only."),
    "account": click.option("--account", default="", help="One account only, by its number."),
}


@click.group(context_settings={"token_normalize_func": str.lower})
def report() -> None:
    """Show or save a report on the books.

    \b
    cs-desk report register --month 2026-07 --out register.xlsx
    """


def _command(name: str) -> click.Command:
    def run(out: Path | None, as_json: bool, **asked: Any) -> None:
        if out:
            check_report_name(out)
        desk = existing_desk()
        with progress_line() as progress:
            made = make_report(desk, name, Scope(**asked), progress)
            if out:
                write_report(made, desk.settings().letterhead, out, progress)
        saved = f"Saved {out}.", *(f"Warning: {text}" for text in made.warnings)
        for line in report_json(made) if as_json else saved if out else report_lines(made):
            click.echo(line)

    offered = REPORTS[name]
    command = click.option("--out", type=FILE, help="Save it as .xlsx, .csv or .pdf.")(
        json_flag(run)
    )
    for field in reversed(offered.asks):
        command = _FLAGS[field](command)
    when = "--month 2026-07" if "month" in offered.asks else "--on 2026-07-31"
    example = f"cs-desk report {name} {when} --out {name}.xlsx"
    return click.command(name, help=f"{offered.about}\n\n\b\n{example}")(command)


for _name in REPORTS:
    report.add_command(_command(_name))


@click.command()
@click.argument("folder", type=FOLDER)
@json_flag
def export(folder: Path, as_json: bool) -> None:
    """Write all the data to a new or empty FOLDER, as CSV, TOML and JSON.

    \b
    cs-desk export our-data
    """
    desk = existing_desk()
    with progress_line() as progress:
        rows = export_all(desk, folder, progress)
    text = (
        f"Exported to {folder}. Accounts: {rows['accounts.csv']:,}. Bills: {rows['bills.csv']:,}. "
        "README.txt there describes every file."
    )
    show(as_json, {"folder": folder, "rows": rows}, text)
