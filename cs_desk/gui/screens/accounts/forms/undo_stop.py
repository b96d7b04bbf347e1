"""Reopening an account. A refund is asked about only if there was one."""

from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class UndoStopDialog(DeclaredDialog):
    def build(self) -> None:
        self.form.add(self.field("reason"))
        parts.ask_about_refund(self)
        self.beside(*BEFORE_AND_AFTER)
