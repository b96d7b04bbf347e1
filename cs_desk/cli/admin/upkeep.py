"""`check`, `backup`, `restore` and `move`."""

from pathlib import Path

import click

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.cli.output import FILE, json_flag, show
from cs_desk.cli.place import existing_desk, place, tell_of_upgrade, with_password
from cs_desk.cli.progress import progress_line
from cs_desk.desk.admin import upkeep
from cs_desk.desk.locations import demo_file, locate


@click.command()
@json_flag
def check(as_json: bool) -> None:
    """Prove that the database is sound, its guards are in place and the books agree.

    It changes nothing. Exit 1 means that it found a problem.

    \b
    Example:
      cs-desk --db desk.db check
    """
    desk = existing_desk()
    found = upkeep.check(desk)
    if as_json or not found:
        text = f"{desk.where} is sound, its guards are in place, and the books agree."
        show(as_json, {"ok": not found, "problems": found}, text)
    if found:
        lines = [f"The check of {desk.where} found:", *(f"- {problem}" for problem in found)]
        raise Refusal("\n".join([*lines, upkeep.AFTER_FAILED_CHECK]))


@click.command()
@click.argument("file", type=FILE)
@json_flag
def backup(file: Path, as_json: bool) -> None:
    """Write the whole database to one file, while the desks go on working.

    \b
    Example:
      cs-desk --db desk.db backup friday.db
    """
    desk = existing_desk()
    with progress_line() as progress:
        upkeep.back_up(desk, file, progress)
    show(as_json, {"database": desk.where, "backup": file}, f"Backed up {desk.where} to {file}.")


@click.command()
@click.argument("file", type=FILE)
@json_flag
def restore(file: Path, as_json: bool) -> None:
    """Put a backup in the database's place. Open windows follow by themselves.

    What it replaces is first saved in the backups folder. The database may be damaged or gone.

    \b
    Example:
      cs-desk --db desk.db restore friday.db
    """
    location, demo = place().location, place().demo
    target = demo_file() if demo and location is None else locate(location)
    with progress_line() as progress:
        kept = with_password(
            lambda typed: upkeep.restore_into(target, file, typed, progress, tell_of_upgrade)
        )
    text = f"Restored {target} from {file}." + (f"\nWhat it replaced is in {kept}." if kept else "")
    show(as_json, {"database": str(target), "backup": file, "replaced": kept}, text)


@click.command()
@click.argument("target", metavar="PATH_OR_URL")
@json_flag
def move(target: str, as_json: bool) -> None:
    """Copy the database into a new one on either engine, and prove the two the same.

    The copy is kept only if every table's rows and every account's balance read back equal.
    The original is not changed, so close the desks first and point them at the new one after.

    \b
    Examples:
      cs-desk --db desk.db move postgresql://gasadmin@dbhost/gas
      cs-desk --db postgresql://gasadmin@dbhost/gas move desk-again.db
    """
    desk = existing_desk()
    destination = locate(target)
    with progress_line() as progress:
        proof = with_password(
            lambda typed: upkeep.move(desk, destination, typed, progress),
            f"Password for {destination}",
        )
    lines = [
        f"Copied {desk.where} to {destination}. These are the same in both:",
        *(f"  {table:<28}{rows:>16,}" for table, rows in proof.rows.items() if rows),
        f"  {'Balances, account by account':<28}{dollars(proof.balance):>16}",
        f"  {'Deposits held':<28}{dollars(proof.deposits):>16}",
        "Point every desk at the new database: anything entered in the old one stays there.",
    ]
    fields = {"from": desk.where, "to": str(destination), "rows": proof.rows}
    show(as_json, fields | {"balance": proof.balance, "deposits": proof.deposits}, "\n".join(lines))
