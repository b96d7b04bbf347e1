"""A meter's error, from a test that no customer asked for."""

from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class MeterErrorDialog(DeclaredDialog):
    def build(self) -> None:
        parts.ErrorFields(self)
        self.form.add(self.field("last_test"))
        parts.ask_which_meter(self)
        self.beside(*BEFORE_AND_AFTER)
