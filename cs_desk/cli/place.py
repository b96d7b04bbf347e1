"""The database that `--db` and `--demo` name, opened only by the commands that need it."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

import click
from msgspec import Struct

from cs_desk.basics.errors import Refusal

if TYPE_CHECKING:
    from cs_desk.desk.opening import Desk

_Value = TypeVar("_Value")


class Place(Struct, frozen=True):
    location: str | None = None
    demo: bool = False


def place() -> Place:
    return click.get_current_context().find_object(Place) or Place()


def current_desk(make: bool = True) -> "Desk":
    """Open the desk for the running command. It closes when the command ends.

    The day's first such command makes the daily backup. With `make` false nothing is stored:
    where there is no database yet, the shipped tariffs answer.
    """
    from cs_desk.desk.admin.upkeep import daily_backup
    from cs_desk.desk.opening import Damaged, open_desk, open_desk_if_made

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
    from cs_desk.desk.opening import SignInNeeded

    try:
        return attempt("")
    except SignInNeeded:
        if not sys.stdin.isatty():
            raise
    return attempt(click.prompt(prompt, hide_input=True, err=True))


def _opened(opener: Callable[..., "Desk"], **options: bool) -> "Desk":
    location, demo = place().location, place().demo
    desk = with_password(lambda typed: opener(location, demo=demo, password=typed, **options))
    click.get_current_context().call_on_close(desk.close)
    if warning := desk.warning():
        _warn(warning)
    return desk


def _warn(text: str) -> None:
    click.echo(f"Warning: {text}", err=True)
