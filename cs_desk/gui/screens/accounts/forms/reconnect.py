"""Reconnecting, with the usual charges or others."""

from cs_desk.desk.billing.charges import menu_for
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class ReconnectDialog(DeclaredDialog):
    def build(self) -> None:
        self.form.add(self.field("day"))
        charges = parts.ConnectionCharges(self, lambda: menu_for(self.desk, self.visit.account))
        self.worked["charges"] = charges.value
