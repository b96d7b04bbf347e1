"""What an action is given: the desk, the account as it is on screen, and a way to finish."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.briefing import Briefing
from cs_desk.desk.accounts.overview import Overview
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.printing import Printout
from cs_desk.desk.desk import Desk
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.accounts.timeline import TimelineLine
from cs_desk.gui.widgets.document import DocumentDialog


@dataclass(frozen=True)
class Counter:
    """The screen, as a dialog sees it."""

    shell: Shell
    parent: QWidget
    open: Callable[[int | tuple[int, str]], None]

    @property
    def desk(self) -> Desk:
        return self.shell.desk

    def finish(self, account_id: int, message: str, paper: Printout | None = None) -> None:
        """The action is done, and must never look as if it failed because of what follows it."""
        try:
            self.open(account_id)
            self.shell.toast(message)
            if paper:
                DocumentDialog(self.parent, paper[0], paper[1]()).open()
        except Refusal as refusal:
            self.shell.toast(f"{message} It cannot be shown now: {refusal.message}", "bad")


@dataclass(frozen=True)
class Visit(Counter):
    file: AccountFile
    briefing: Briefing
    line: TimelineLine | None = None  # of the timeline, when the action is for that one

    @property
    def overview(self) -> Overview:
        return self.file.overview

    @property
    def account(self) -> Account:
        return self.overview.account

    @property
    def id(self) -> int:
        return self.account.id

    @property
    def source(self) -> object:
        return self.line and self.line.source

    def done(self, message: str, paper: Printout | None = None) -> None:
        self.finish(self.id, message, paper)
