"""`cs-desk tariff`: tariff files in and out."""

from pathlib import Path

import click

from cs_desk.basics.errors import Refusal
from cs_desk.cli.output import FILE, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.desk.rates import tariff_upkeep
from cs_desk.tariffs.reader import read_tariff


@click.group()
def tariff() -> None:
    """List, import and export tariffs."""


@tariff.command("list")
@json_flag
def list_utilities(as_json: bool) -> None:
    """List the utilities on file.

    \b
    cs-desk tariff list
    """
    utilities = current_desk().utilities()
    text = "\n".join(f"{key}: {name}" for key, name in utilities.items())
    show(as_json, {"utilities": [{"key": k, "name": n} for k, n in utilities.items()]}, text)


@tariff.command("import")
@click.argument("file", type=FILE)
@click.option("--checked", is_flag=True, help="Accept prices that look like slips.")
@json_flag
def import_file(file: Path, checked: bool, as_json: bool) -> None:
    """Add a utility, or put a new revision of its tariff in force. Posted bills do not change.

    \b
    cs-desk tariff import our-tariff.toml
    """
    new, desk = read_tariff(file), current_desk()
    try:
        since = tariff_upkeep.import_tariff(desk, new, f"Import {file.name}"[:200], checked).since
    except Refusal as refusal:
        hint = " To confirm, add --checked." if refusal.field == "checked" else ""
        raise Refusal(refusal.message + hint) from None
    affected = len(tariff_upkeep.affected_bills(desk, since)) if since else 0
    text = f"Saved the tariff of {new.name} as {new.utility}."
    if affected:
        text += f" Posted bills that now differ: {affected:,}. Rebill them on the Tariffs screen."
    show(as_json, {"utility": new.utility, "affected_bills": affected}, text)


@tariff.command("export")
@click.argument("file", type=FILE)
@click.option("--utility", default="", help="Default: the one in Settings.")
def export_file(file: Path, utility: str) -> None:
    """Write the tariff in force as a TOML file.

    \b
    cs-desk tariff export sienergy.toml --utility sienergy
    """
    tariff_upkeep.export_tariff(current_desk().tariff(utility), file)
    click.echo(f"Saved {file}.")
