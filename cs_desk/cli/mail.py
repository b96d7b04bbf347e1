"""Printing a month's bills and the day's termination notices, and the inserts."""

from datetime import date
from pathlib import Path

import click

from cs_desk.basics.dates import Month
from cs_desk.basics.report import Column, Report, Table
from cs_desk.cli.output import DATE, FILE, FOLDER, MONTH, WHOLE, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.cli.report_text import report_text
from cs_desk.cli.run import cycle_flag
from cs_desk.desk.run import inserts as enclosing
from cs_desk.desk.run.inserts import AUDIENCES
from cs_desk.desk.run.mailing import Printed
from cs_desk.desk.run.notices import delinquents, reprint_notices, send_and_print


def _show(printed: Printed, as_json: bool) -> None:
    fields = {
        "envelopes": printed.envelopes,
        "pages": printed.pages,
        "files": [printed.folder / name for name in printed.files],
        "envelope_list": printed.folder / printed.envelope_list,
        "warnings": printed.warnings,
    }
    show(as_json, fields, "\nWarning: ".join([printed.summary, *printed.warnings]))


@click.command("print")
@click.option("--month", type=MONTH, help="The month in which the bills' periods close.")
@cycle_flag
@click.option("--run", "run_id", type=WHOLE, help="Only this run's bills, as after a rerun.")
@click.option("--corrections", is_flag=True, help="Corrected bills instead, whatever their month.")
@click.option("--from", "first", type=DATE, help="Corrections made from this day. Default: --to.")
@click.option("--to", "last", type=DATE, help="Corrections made through this day. Default: today.")
@click.option("--out", type=FOLDER, required=True, help="The folder for the PDF files.")
@json_flag
def print_(
    month: Month | None,
    cycle: str,
    run_id: int | None,
    corrections: bool,
    first: date | None,
    last: date | None,
    out: Path,
    as_json: bool,
) -> None:
    """Write a month's bills as PDF files in mailing order, with their packets and inserts.

    \b
    cs-desk print --month 2026-07 --out july
    cs-desk print --corrections --from 2026-07-01 --out corrections
    """
    from cs_desk.desk.run.printing import print_bills, print_corrections

    if corrections and not (month or cycle or run_id):
        _show(print_corrections(current_desk(), out, first, last), as_json)
    elif month and not (corrections or first or last):
        _show(print_bills(current_desk(), month, out, cycle, run_id or 0), as_json)
    else:
        raise click.UsageError(
            "Give either --month, with any --cycle or --run, or --corrections, with any --from "
            "or --to."
        )


@click.command()
@cycle_flag
@click.option("--send", is_flag=True, help="Record the lawful ones as mailed today, and print.")
@click.option("--reprint", type=DATE, help="Print again all those mailed on this date.")
@click.option("--out", type=FOLDER, help="The folder for the PDF files.")
@json_flag
def notices(cycle: str, send: bool, reprint: date | None, out: Path | None, as_json: bool) -> None:
    """List who may be sent a termination notice today, and with --send, print the notices.

    \b
    cs-desk notices --send --out notices
    """
    if send + bool(reprint) != bool(out):
        raise click.UsageError("Give --out with one of --send and --reprint.")
    desk = current_desk()
    if reprint and out:
        _show(reprint_notices(desk, reprint, out), as_json)
        return
    found = delinquents(desk, cycle)
    lawful = [each.id for each in found if each.disconnect_on]
    if out:
        _show(send_and_print(desk, lawful, out), as_json)
        return
    names = "account", "name", "amount", "disconnect_on", "reason"
    rows = [(e.number, e.name, e.amount, e.disconnect_on, e.reason) for e in found]
    counts = {"lawful": len(lawful), "barred": len(found) - len(lawful)}
    columns = Column("Account"), Column("Name"), Column("Past due", "money")
    table = Table((*columns, Column("Disconnect from", "date"), Column("Why no notice")), rows)
    note = "May be sent: {lawful:,}. Barred: {barred:,}. Nothing was sent.".format(**counts)
    show(
        as_json,
        counts | {"accounts": [dict(zip(names, row, strict=True)) for row in rows]},
        report_text(Report("Termination notices", (table,), notes=(note,))),
    )


@click.group()
def insert() -> None:
    """Your own PDF files that are mailed with the bills."""


@insert.command()
@click.argument("file", type=FILE)
@click.option("--month", type=MONTH, help="It goes with this month's bills.")
@click.option("--to", "audience", type=click.Choice(list(AUDIENCES), False), help="Default: all.")
@click.option("--weather-rule", is_flag=True, help="It is your copy of 7.460, for every autumn.")
@click.option("--title", default="", help="Default: the file's name.")
def add(
    file: Path, month: Month | None, audience: str | None, weather_rule: bool, title: str
) -> None:
    """Keep a PDF file in the database, to be printed after the bills.

    \b
    cs-desk insert add safety.pdf --month 2026-07 --to homes
    cs-desk insert add rule.pdf --weather-rule
    """
    if bool(month) == weather_rule or (weather_rule and audience):
        raise click.UsageError("Give either --month, with or without --to, or --weather-rule.")
    added = enclosing.add_insert(current_desk(), file, month, audience or "all", title)
    click.echo(f"Added insert {added.id}, {added.title}, for {enclosing.goes_with(added)}.")


@insert.command("list")
@json_flag
def list_(as_json: bool) -> None:
    """List the inserts on file.

    \b
    cs-desk insert list
    """
    names = "insert", "title", "month", "to", "pages"
    found = enclosing.all_inserts(current_desk())
    rows = [(e.id, e.title, enclosing.goes_with(e), e.audience, e.pages) for e in found]
    table = Table(tuple(Column(name.title()) for name in names), rows)
    fields = {
        "inserts": [
            dict(zip(names, row, strict=True)) | {"month": each.month and str(each.month)}
            for row, each in zip(rows, found, strict=True)
        ]
    }
    show(as_json, fields, report_text(Report("Inserts", (table,))) if rows else "None is on file.")


@insert.command()
@click.argument("number", type=WHOLE)
def remove(number: int) -> None:
    """Take an insert off the file.

    \b
    cs-desk insert remove 3
    """
    click.echo(f"Removed {enclosing.remove_insert(current_desk(), number).title}.")
