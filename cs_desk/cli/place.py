"""The database that `--db` and `--demo` name, opened only by the commands that need it."""

import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import click
from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.cli.progress import progress_line

if TYPE_CHECKING:
    from cs_desk.desk.desk import Desk
    from cs_desk.desk.opening import Upgraded

_Value = TypeVar("_Value")


class ChosenDatabase(Struct, frozen=True):
    location: str | None = None
    demo: bool = False


def place() -> ChosenDatabase:
    return click.get_current_context().find_object(ChosenDatabase) or ChosenDatabase()


def current_desk(make: bool = True) -> "Desk":
    """Open the desk for the running command. It closes when the command ends.

    The day's first such command makes the daily backup. With `make` false nothing is stored:
    where there is no database yet, the shipped tariffs answer.
    """
    from cs_desk.desk.admin.upkeep import daily_backup
    from cs_desk.desk.desk import Damaged
    from cs_desk.desk.opening import open_desk, open_desk_if_made

    desk = _opened(open_desk if make else open_desk_if_made)
    try:
        if make:
            daily_backup(desk)
    except Damaged:
        raise
    except Refusal as refusal:
        _warn(refusal.message)
    return desk


def existing_desk() -> "Desk":
    """For a command about the database itself, where a mistyped name must not make a new one."""
    from cs_desk.desk.opening import open_desk

    return _opened(open_desk, create=place().demo)


def with_password(attempt: Callable[[str], _Value], prompt: str = "Password") -> _Value:
    """Try with no password; if the server wants one and a person is there, ask for it."""
    from cs_desk.desk.desk import SignInNeeded

    try:
        return attempt("")
    except SignInNeeded:
        if not sys.stdin.isatty():
            raise
    return attempt(click.prompt(prompt, hide_input=True, err=True))


def _opened(opener: Callable[..., "Desk"], **options: bool) -> "Desk":
    location, demo = place().location, place().demo
    upgrades: list[Upgraded] = []
    with progress_line() as progress:
        watched = partial(opener, location, demo=demo, progress=progress, told=upgrades.append)
        desk = with_password(lambda typed: watched(password=typed, **options))
    for upgraded in upgrades:
        tell_of_upgrade(upgraded)
    click.get_current_context().call_on_close(desk.close)
    if warning := desk.warning():
        _warn(warning)
    return desk


def tell_of_upgrade(upgraded: "Upgraded") -> None:
    """On standard error, so that a script's JSON is still all that it reads."""
    lines = ["The database was upgraded for this version of cs-desk.", *upgraded.sentences]
    if upgraded.listed:
        lines.append("`cs-desk report upgrade` lists these accounts.")
    click.echo("\n".join([*lines, f"The database as it was is in {upgraded.backup}."]), err=True)


def _warn(text: str) -> None:
    click.echo(f"Warning: {text}", err=True)
