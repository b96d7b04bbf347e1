"""A termination notice. A credit on the customer's other account is shown, if there is one."""

from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.screens.accounts.dialogs.ruled import offer_credit_elsewhere


class Dialog(DeclaredDialog):
    def build(self) -> None:
        self.form.add(self.field("disconnect_on"))
        offer_credit_elsewhere(self)
