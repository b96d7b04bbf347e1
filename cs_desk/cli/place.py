"""The database that `--db` and `--demo` name, opened only by the commands that need it."""

from typing import TYPE_CHECKING

import click
from msgspec import Struct

if TYPE_CHECKING:
    from cs_desk.desk.opening import Desk


class Place(Struct, frozen=True):
    location: str | None = None
    demo: bool = False


def place() -> Place:
    return click.get_current_context().find_object(Place) or Place()


def current_desk() -> "Desk":
    """Open the desk for the running command. It closes when the command ends."""
    from cs_desk.desk.opening import open_desk

    desk = open_desk(place().location, demo=place().demo)
    click.get_current_context().call_on_close(desk.close)
    return desk
