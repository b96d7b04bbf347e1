"""Posting a bill, with the bill itself beside the form."""

from cs_desk.basics.errors import Refusal
from cs_desk.desk.billing.bills import preview_bill
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.screens.accounts.dialogs.entry import BillPane


class BillDialog(DeclaredDialog):
    def build(self) -> None:
        self._billing = parts.BillingFields(self)
        self._issued = self.form.add(self.field("issued"))
        self._pane = BillPane(self.desk)
        self._pane.save_button.hide()
        self._pane.print_button.hide()
        self.followers.append(self._draw)
        self.beside(1120, 700, 640, self._pane)

    def _draw(self) -> None:
        try:
            issued, factors = self._issued.value(), self._billing.factors()
            seen = preview_bill(self.desk, self.visit.id, issued, None, factors)
        except Refusal as refusal:
            self._pane.show_draft(refusal.message, self.visit.account)
        else:
            self._pane.show_statement(seen.statement)
