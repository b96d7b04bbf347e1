"""Only the last bill can be canceled, so there is none to choose. The preview names it."""

from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class CancelBillDialog(DeclaredDialog):
    def build(self) -> None:
        self.form.add(self.field("reason"))
        # If another bill is posted meanwhile, this is refused, and not done to that one.
        last = self.inputs["bill_id"].default_for(self.visit.file)
        self.worked["bill_id"] = lambda: last
        self.resize(700, self.height())
