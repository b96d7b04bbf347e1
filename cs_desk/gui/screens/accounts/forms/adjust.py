"""An adjustment is a credit or a charge by name, so that no minus sign can be missed."""

from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import AmountField


class AdjustDialog(DeclaredDialog):
    def build(self) -> None:
        amount = AmountField("amount", self.inputs["amount"].label)
        sign = ChoiceField("sign", "As a", {-1: "Credit to the customer", 1: "Charge"})
        self.form.row(amount, sign)
        self.form.add(self.field("reason"))
        self.worked["amount"] = lambda: amount.value() * sign.value()
