"""`cs-desk do` and `cs-desk actions`, made from the actions' declarations."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import replacing
from cs_desk.basics.money import dollars
from cs_desk.cli.inputs import flag_of, option_for
from cs_desk.cli.output import FILE, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.desk.actions.api import Result, carry_out, listed
from cs_desk.desk.actions.catalog import ACTIONS
from cs_desk.desk.actions.declaring import AccountAction, Final
from cs_desk.desk.desk import Desk
from cs_desk.ledger.kinds import KINDS


class _Actions(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(ACTIONS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        action = ACTIONS.get(cmd_name.lower())
        return _command(action) if action else None


@click.group(cls=_Actions)
def do() -> None:
    """Act on an account, under the same rules and roles as the window.

    JSON has `account`, `balance`, `entries` (each `number`, `kind`, `amount`), `notes`, `repeat`,
    `preview` and `waits`: the number of the request, if it is over a clerk's limit and waits for
    a supervisor. Each action also takes these:

    \b
    --preview      Show what it would do, and change nothing.
    --token TEXT   Any text of your own. Sent twice, the action is done once.
    --pdf FILE     Save what the window would open for printing.
    --json         Print one JSON object.
    """


class SharedOption(click.Option):
    """One that every action has. The command reference lists it once."""


def _command(action: AccountAction[..., Any]) -> click.Command:
    declared = action.declared
    undo = declared.undo.why if isinstance(declared.undo, Final) else f"Undo: `{declared.undo}`."
    role = "" if declared.role == "clerk" else f"It needs the {declared.role} role."
    about = " ".join(filter(None, (declared.intro, role, undo)))
    account = "0010" if declared.names_account else "new"
    example = f"cs-desk do {declared.key} {account} {declared.example}".strip()
    once = "Any text of your own. Sent twice, the action is done once."
    params = [
        click.Argument(["account"]),
        *map(option_for, action.inputs.values()),
        SharedOption(["--preview"], is_flag=True, help="Show what it would do; change nothing."),
        SharedOption(["--token"], default="", help=once),
        SharedOption(["--pdf"], type=FILE, help="Save what the window would open for printing."),
        SharedOption(["--json", "as_json"], is_flag=True, help="Print one JSON object."),
    ]
    return click.Command(
        declared.key,
        callback=partial(_do, action),
        params=params,
        help=f"{declared.title}.\n\n{about}\n\n\b\n{example}",
    )


def _do(
    action: AccountAction[..., Any],
    /,
    account: str,
    preview: bool,
    token: str,
    pdf: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    if preview and pdf:
        raise click.UsageError("A preview prints nothing. Give --preview or --pdf, not both.")
    source = click.get_current_context().get_parameter_source
    values = {name: v for name, v in flags.items() if source(name) is not ParameterSource.DEFAULT}
    desk = current_desk()
    try:
        if pdf:
            result = _with_paper(desk, action, account, values, token, pdf)
        else:
            result = carry_out(desk, action, account, values, token, preview)
    except Refusal as refusal:
        at_fault = [flag_of(each) for each in action.inputs.values() if each.key == refusal.field]
        raise Refusal(": ".join([*at_fault, refusal.message])) from None
    fields = {
        "account": result.account,
        "balance": result.balance,
        "entries": [asdict(entry) for entry in result.entries],
        "notes": result.notes,
        "repeat": result.repeat,
        "waits": result.waits,
        "preview": preview,
    }
    show(as_json, fields, _text(action, result, preview))


def _with_paper(
    desk: Desk,
    action: AccountAction[..., Any],
    account: str,
    values: dict[str, Any],
    token: str,
    pdf: Path,
) -> Result:
    """A file that cannot be made stops the action. Once that is saved, the command succeeds."""
    saved = None
    try:
        with replacing(pdf) as scratch:
            with desk.db.transaction():
                result = carry_out(desk, action, account, values, token, preview=False)
                content = result.pdf()
                scratch.write_bytes(content or b"")
            saved = result
            if content is None:
                raise Refusal("Nothing came of this to print.")
    except Refusal as refusal:
        if saved is None:
            raise
        unsaved = f"It is done, but no PDF is saved. {refusal.message}"
        click.echo("Warning: no PDF is saved.", err=True)
        return replace(result, notes=(*result.notes, unsaved))
    return result


def _text(action: AccountAction[..., Any], result: Result, preview: bool) -> str:
    heading = action.declared.done
    if result.repeat:
        heading = "This token had gone through already, so nothing more is done."
    elif preview:
        heading = "Preview: nothing is changed."
    elif result.waits:
        waits = f"Request {result.waits} waits for a supervisor."
        heading = f"{heading} {waits}" if result.entries else f"Nothing is posted. {waits}"
    entries = (
        f"{entry.number:>8}  {dollars(entry.amount):>12}  {KINDS[entry.kind].title}"
        for entry in result.entries
    )
    balance = f"Balance of account {result.account}: {dollars(result.balance)}"
    return "\n".join([heading, *entries, *result.notes, balance])


@click.command()
@click.argument("account")
@json_flag
def actions(account: str, as_json: bool) -> None:
    """List what `do` can do on an account, and why an action is barred.

    JSON also gives each action's inputs, with the values that they may take on this account.

    \b
    cs-desk actions 0010
    """
    found = listed(current_desk(), account)
    width, lines = max(len(each.key) for each in found), []
    for each in found:
        barred = f". Not now: {each.barred}" if each.barred else ""
        lines.append(f"{each.key:<{width}}  {each.title}{barred}")
    show(as_json, {"actions": [asdict(each) for each in found]}, "\n".join(lines))
