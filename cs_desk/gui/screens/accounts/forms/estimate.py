"""Estimating a read."""

from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class EstimateDialog(DeclaredDialog):
    def build(self) -> None:
        self.form.add(self.field("reason"))
        self.form.row(self.field("day"), parts.use_field(self, "quantity"))
