"""`approvals`, `approve` and `decline`: what is over a clerk's limits."""

import click

from cs_desk.basics.money import dollars
from cs_desk.basics.report import Column, Report, Table
from cs_desk.cli.output import WHOLE, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.cli.report_text import report_text
from cs_desk.desk.actions import approvals as deciding

_COLUMNS = {
    "request": Column("Request", "count"),
    "date": Column("Date", "date"),
    "account": Column("Account"),
    "action": Column("Action"),
    "amount": Column("Amount", "money"),
    "by": Column("Asked by"),
    "note": Column("Reason"),
}


@click.command()
@json_flag
def approvals(as_json: bool) -> None:
    """List the credits, refunds and write-offs that wait for a supervisor.

    \b
    cs-desk approvals
    """
    rows = [
        (each.id, each.at.date(), account.number, each.action, each.amount, each.clerk, each.note)
        for each, account in deciding.waiting(current_desk())
    ]
    text = report_text(Report("Waiting for approval", (Table(tuple(_COLUMNS.values()), rows),)))
    fields = {"requests": [dict(zip(_COLUMNS, row, strict=True)) for row in rows]}
    show(as_json, fields, text if rows else "Nothing waits for approval.")


@click.command()
@click.argument("number", type=WHOLE)
@click.option("--preview", is_flag=True, help="Show what it would do now; change nothing.")
@json_flag
def approve(number: int, preview: bool, as_json: bool) -> None:
    """Post what a clerk asked for. It needs the supervisor role.

    \b
    cs-desk approve 4 --preview
    """
    desk = current_desk()
    with desk.db.rehearsal() if preview else desk.db.transaction():
        done = deciding.approve(desk, number)
    outcome = done.outcome
    fields = {
        "account": outcome.account.number,
        "balance": outcome.balance,
        "entries": [
            {"number": str(entry.id), "kind": entry.kind, "amount": entry.amount}
            for entry in outcome.entries
        ],
        "notes": done.said,
        "preview": preview,
    }
    lines = [
        "Preview: nothing is changed." if preview else f"Approved request {number}.",
        *(f"{dollars(entry.amount):>12}  {entry.title}" for entry in outcome.entries),
        *done.said,
        f"Balance of account {outcome.account.number}: {dollars(outcome.balance)}",
    ]
    show(as_json, fields, "\n".join(lines))


@click.command()
@click.argument("number", type=WHOLE)
@click.option("--reason", required=True, help="Why. The account shows it to the clerk.")
@json_flag
def decline(number: int, reason: str, as_json: bool) -> None:
    """Turn down what a clerk asked for. It needs the supervisor role.

    \b
    cs-desk decline 4 --reason "The bill was right"
    """
    deciding.decline(current_desk(), number, reason)
    show(as_json, {"request": number}, f"Declined request {number}.")
