"""Another service for the same customer."""

from typing import Any

from cs_desk.desk.actions.declaring import AccountAction
from cs_desk.gui.screens.accounts.dialogs.starting import StartDialog
from cs_desk.gui.screens.accounts.visit import Visit


class SecondServiceDialog(StartDialog):
    def __init__(self, visit: Visit, action: AccountAction[..., Any]) -> None:
        super().__init__(visit, action, returning=visit.account)
