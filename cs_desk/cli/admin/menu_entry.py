"""`menu-entry`: cs-desk in the menu of applications."""

import click

from cs_desk.cli.output import json_flag, show
from cs_desk.cli.place import place
from cs_desk.desk.admin.menu_entry import add_entry, remove_entry


@click.command("menu-entry")
@click.option("--remove", is_flag=True, help="Take the entry away. Your data stays.")
@json_flag
def menu_entry(remove: bool, as_json: bool) -> None:
    """Add cs-desk, with its icon, to your own menu of applications.

    \b
    cs-desk menu-entry
    """
    if place().location or place().demo:
        raise click.UsageError(
            "The entry opens the database chosen under Settings > Database. "
            "Leave out --db and --demo."
        )
    if remove:
        removed = remove_entry()
        text = "The menu entry was removed." if removed else "There was no menu entry."
        show(as_json, {"removed": removed}, text)
    else:
        path = add_entry()
        show(as_json, {"entry": path}, f"cs-desk is now in your menu of applications: {path}")
