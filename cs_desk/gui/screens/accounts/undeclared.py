"""The actions that have no declaration yet. One that gains it loses its rows here."""

from typing import NamedTuple

from cs_desk.desk.opening import Role
from cs_desk.gui.screens.accounts.timeline import Line
from cs_desk.gui.screens.accounts.visit import Visit


class Row(NamedTuple):
    title: str
    dialog: str  # "module:function" in the dialogs package; it takes the Visit
    words: str = ""  # what else a clerk might type to find it
    role: Role = "clerk"
    shortcut: str = ""


ACTIONS = {}
# Offered for a line of the timeline: its short name, and why it is barred when no line fits.
FOR_A_LINE = {}


def reasons(visit: Visit, lines: list[Line]) -> dict[str, str]:
    """Why each action is barred, whatever the user's role. An empty reason bars nothing."""
    barred = visit.care.barred
    offered = {key for line in lines for key in line.actions}
    why = {key: none for key, (_, none) in FOR_A_LINE.items() if key not in offered}
    return why | barred
