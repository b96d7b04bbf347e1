"""A termination notice. A credit on the customer's other account is shown, if there is one."""

from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.screens.accounts.dialogs.ruled import offer_credit


class NoticeDialog(DeclaredDialog):
    def build(self) -> None:
        if self.visit.file.case.demands:
            self.form.add(self.field("cause"))
        self.form.add(self.field("disconnect_on"))
        offer_credit(self)
