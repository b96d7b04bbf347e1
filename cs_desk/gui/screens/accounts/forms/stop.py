"""Stopping service. The customer's other accounts are asked about only if there are any."""

from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class StopDialog(DeclaredDialog):
    def build(self) -> None:
        read = parts.ReadFields(self, self.visit.overview, self.inputs["reading"].label)
        self.worked["rollover"] = lambda: read.rollover
        parts.BillingFields(self)
        self.form.add(self.field("forward_to"))
        self.form.add(self.field("refund_by"))
        if self.visit.overview.other_accounts:
            self.form.add(self.field("despite_debt"))
        self.form.aliases["mailing_address"] = "forward_to"
        self.beside(920, 500, 360)
