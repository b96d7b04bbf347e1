"""The next occupant of a vacant place."""

from typing import Any

from cs_desk.desk.actions.declaring import AccountAction
from cs_desk.gui.screens.accounts.dialogs.starting import StartDialog
from cs_desk.gui.screens.accounts.visit import Counter, Visit


class NextOccupantDialog(StartDialog):
    def __init__(self, visit: Visit, action: AccountAction[..., Any]) -> None:
        super().__init__(
            Counter(visit.shell, visit.parent, visit.open), action, after=visit.account
        )
