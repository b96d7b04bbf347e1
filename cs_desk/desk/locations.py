"""Which database a desk opens."""

import os
from dataclasses import replace
from pathlib import Path

from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import read_bytes, write_bytes
from cs_desk.basics.home import data_folder
from cs_desk.store.location import Location, Server, parse_location


def default_file() -> Path:
    return (data_folder() / "desk.db").resolve()


def demo_file() -> Path:
    return (data_folder() / "demo.db").resolve()


def _choice_file() -> Path:
    return data_folder() / "database-location.txt"


def locate(given: str | Location | None = None) -> Location:
    """The one given, else `CS_DESK_DB`, else the one chosen in Settings, else the default."""
    if given is None:
        given = os.environ.get("CS_DESK_DB") or chosen_location() or default_file()
    return parse_location(given)


def address_and_user(location: str) -> tuple[str, str]:
    """A server's URL without its user, and the user. A file has no user."""
    place = parse_location(location) if location else None
    if isinstance(place, Server):
        return str(replace(place, user="")), place.user
    return location, ""


def chosen_location() -> str:
    """What Settings saved on this machine, or nothing."""
    if not os.path.isfile(_choice_file()):  # noqa: PTH113 - false, not an error, with no access
        return ""
    return read_bytes(_choice_file(), 10_000).decode("utf-8-sig", "replace").strip()


def choose_location(location: str | Location | None) -> None:
    """Open this database from now on, or the default for None. A password is never saved."""
    text = "" if location is None else str(parse_location(location))
    try:
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        raise Refusal(f"Cannot make the folder {data_folder()}. Check its permissions.") from None
    write_bytes(_choice_file(), text.encode())
