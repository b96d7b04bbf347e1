"""A refund. If the customer owes on another account, the clerk is offered the transfer first."""

from cs_desk.desk.ledger.transfers import transfer_credit
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import STRETCH


class RefundDialog(DeclaredDialog):
    def build(self) -> None:
        self.form.row(*map(self.field, ("amount", "method", "reference")))
        if self.visit.file.case.owing_elsewhere:
            self.form.add(self.field("despite_debt"))  # its refusal says what is owed, and where
            self.form.row(Button("Transfer the credit instead", self._transfer), STRETCH)

    def _transfer(self) -> None:
        self.reject()
        self.visit.open((self.visit.id, transfer_credit.declared.key))
