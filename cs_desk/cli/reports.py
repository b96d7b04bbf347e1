"""`report`, `close-month` and `export`."""

import sys
from pathlib import Path
from typing import Any

import click

from cs_desk.basics.dates import Month
from cs_desk.cli.output import DATE, FILE, FOLDER, MONTH, WHOLE, json_flag, show
from cs_desk.cli.place import existing_desk
from cs_desk.cli.progress import progress_line
from cs_desk.cli.report_text import report_json, report_lines, report_text
from cs_desk.desk.reports.catalog import ALL_REPORTS, make_report
from cs_desk.desk.reports.closing import check_month, close_checked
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
    "clerk": click.option("--clerk", default="", help="One clerk only."),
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

    offered = ALL_REPORTS[name]
    command = click.option("--out", type=FILE, help="Save it as .xlsx, .csv or .pdf.")(
        json_flag(run)
    )
    for field in reversed(offered.asks):
        command = _FLAGS[field](command)
    when = "--month 2026-07" if "month" in offered.asks else "--on 2026-07-31"
    asked = f"{name} {when}" if offered.asks else name
    example = f"cs-desk report {asked} --out {name}.xlsx"
    return click.command(name, help=f"{offered.about}\n\n\b\n{example}")(command)


for _name in ALL_REPORTS:
    report.add_command(_command(_name))


@click.command("close-month")
@click.argument("month", type=MONTH)
@click.option("--preview", is_flag=True, help="Show the check, and close nothing.")
@click.option("--yes", is_flag=True, help="Do not ask first. Only a terminal is ever asked.")
@json_flag
def close_month(month: Month, preview: bool, yes: bool, as_json: bool) -> None:
    """Check that a MONTH's reports tie, then close it and all before it.

    A closed month is never reopened.

    \b
    cs-desk close-month 2026-07
    """
    desk = existing_desk()
    if not preview:
        desk.require("supervisor", "close a month")
    with progress_line() as progress:
        check = check_month(desk, month, progress)
    if not as_json:
        click.echo(f"{report_text(check.report())}\n")
    check.refuse_unless_tied()
    if not as_json:
        click.echo(f"The reports tie. {check.consequence}")
    if not preview:
        if not (yes or as_json) and _at_a_terminal():
            click.confirm(f"Close {check.span}?", abort=True)
        close_checked(desk, check)
    fields = {
        "month": str(month),
        "from": check.first,
        "through": month.last,
        "closed": not preview,
        "ties": [
            {"key": tie.key, "journal": tie.journal, "other": tie.other} for tie in check.tied.ties
        ],
        "warnings": check.tied.warnings,
    }
    show(as_json, fields, "Nothing was closed." if preview else f"Closed {check.span}.")


def _at_a_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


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
