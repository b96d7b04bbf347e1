"""Changing a meter. The old one's last read is shown, and a rollover asked about when it arises."""

from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class ChangeMeterDialog(DeclaredDialog):
    def build(self) -> None:
        old = self.inputs["removed_read"]
        parts.ReadFields(self, self.visit.overview, old.label, old.name)
        parts.MeterFields(self.form, self.inputs["number"].label)
        self.form.add(self.field("set_read"))
