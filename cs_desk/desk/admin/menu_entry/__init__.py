"""cs-desk's entry in the current user's menu of applications."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cs_desk.basics.errors import Refusal

if sys.platform == "win32":
    from cs_desk.desk.admin.menu_entry import windows as _system
elif sys.platform == "darwin":
    from cs_desk.desk.admin.menu_entry import macos as _system
else:
    from cs_desk.desk.admin.menu_entry import freedesktop as _system

WINDOWED_PROGRAM = "cs-desk-window"  # in a packaged build


def window_command() -> list[str]:
    """What opens this installation's window with no console."""
    program = Path(sys.executable)  # not resolved: a link leads out of its environment
    if getattr(sys, "frozen", False):
        return [str(program.with_name(WINDOWED_PROGRAM + program.suffix))]
    quiet = program.with_name("pythonw.exe")
    # -P keeps the folder that it happens to start in off the import path.
    return [str(quiet if quiet.is_file() else program), "-P", "-m", "cs_desk"]


def has_entry() -> bool:
    try:
        return _system.place().exists()
    except OSError:
        return False


def add_entry() -> Path:
    """Make the entry, or point it at this installation."""
    with _explained("add"):
        _system.add(window_command())
    return _system.place()


def remove_entry() -> bool:
    """Whether there was one."""
    existed = has_entry()
    with _explained("remove"):
        _system.remove()
    return existed


@contextmanager
def _explained(verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        place, cause = error.filename or _system.place(), (error.strerror or str(error)).lower()
        raise Refusal(f"Cannot {verb} the menu entry: {cause}. Check {place}.") from None
