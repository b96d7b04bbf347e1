"""`server`: setting up a shared PostgreSQL database and its users."""

import sys

import click

from cs_desk.cli.output import json_flag, show
from cs_desk.cli.place import current_desk, place
from cs_desk.cli.report_text import report_text
from cs_desk.desk.admin import users
from cs_desk.desk.desk import Desk, Role
from cs_desk.desk.locations import locate
from cs_desk.desk.reports.catalog import make_report
from cs_desk.desk.reports.scope import Scope
from cs_desk.desk.reports.upgrade import has_upgrade_list

_from_stdin = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input, for a script."
)


def _server_desk() -> Desk:
    users.require_server(locate(place().location))  # before a file is made by mistake
    return current_desk()


def _new_password(name: str, from_stdin: bool) -> str:
    """Never a flag, which other users of the machine could see."""
    if from_stdin:
        return sys.stdin.readline(users.LONGEST_PASSWORD + 2).rstrip("\r\n")
    prompt = f"New password for {name}"
    return str(click.prompt(prompt, hide_input=True, confirmation_prompt=True, err=True))


@click.group()
def server() -> None:
    """Set up a shared PostgreSQL database and its users. Sign in as the database's owner."""


@server.command()
@json_flag
def setup(as_json: bool) -> None:
    """Create the tables and the three roles, or upgrade them after a backup.

    \b
    Example:
      cs-desk --db postgresql://gasadmin@dbhost/gas server setup
    """
    desk = _server_desk()
    text = f"{desk.where} is up to date. Add its users with `cs-desk server add-user`."
    if listed := has_upgrade_list(desk):
        text = f"{report_text(make_report(desk, 'upgrade', Scope()))}\n\n{text}"
    show(as_json, {"database": desk.where, "roles": users.ROLES, "upgrade_list": listed}, text)


@server.command("add-user")
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(users.ROLES, case_sensitive=False),
    required=True,
    help="What the user may do.",
)
@_from_stdin
@click.option("--no-password", is_flag=True, help="The server checks a certificate or directory.")
@json_flag
def add_user(name: str, role: Role, password_stdin: bool, no_password: bool, as_json: bool) -> None:
    """Add a user, or change a user's role. It asks for a new user's password.

    \b
    Example:
      cs-desk --db postgresql://gasadmin@dbhost/gas server add-user maria --role clerk
    """
    desk = _server_desk()
    name = users.user_name(name)
    wanted = password_stdin or not (no_password or users.is_user(desk, name))
    users.add_user(desk, name, role, _new_password(name, password_stdin) if wanted else None)
    show(as_json, {"user": name, "role": role}, f"{name} has the {role} role.")


@server.command("remove-user")
@click.argument("name")
@json_flag
def remove_user(name: str, as_json: bool) -> None:
    """Take a user's role away, at once. The audit trail keeps the name.

    \b
    Example:
      cs-desk --db postgresql://gasadmin@dbhost/gas server remove-user maria
    """
    users.remove_user(_server_desk(), name)
    show(as_json, {"user": name, "role": None}, f"{name} can no longer use cs-desk.")


@server.command()
@click.argument("name", default="")
@_from_stdin
@json_flag
def password(name: str, password_stdin: bool, as_json: bool) -> None:
    """Change your own password or, as the owner, a user's.

    \b
    Example:
      cs-desk --db postgresql://maria@dbhost/gas server password
    """
    desk = _server_desk()
    name = name or desk.clerk
    users.change_password(desk, name, _new_password(name, password_stdin))
    show(as_json, {"user": name}, f"{name} has a new password.")


@server.command("users")
@json_flag
def list_users(as_json: bool) -> None:
    """List the users and their roles.

    \b
    Example:
      cs-desk --db postgresql://gasadmin@dbhost/gas server users
    """
    found = users.users(_server_desk())
    lines = [f"{name:<24} {role}" for name, role in found.items()]
    empty = "There are no users yet. Add one with `cs-desk server add-user`."
    show(as_json, {"users": found}, "\n".join(lines) or empty)
