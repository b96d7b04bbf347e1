"""A deposit's refund, with the rule's answer and what the customer's other accounts owe."""

from cs_desk.desk.deposits.refunding import refund_decision
from cs_desk.desk.ledger.transfers import owed_on
from cs_desk.gui.screens.accounts.dialogs.ruled import RuledDialog
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.answer import Answer


class RefundDepositDialog(RuledDialog):
    def build(self) -> None:
        self._decision = refund_decision(self.desk, self.visit.id)
        self.form.add(self.field("method"))
        if self._decision.outcome != "yes":
            self.form.add(self.field("early"))
        if owing := self.visit.file.case.owing_elsewhere:
            self.form.place(Label(f"This customer owes {owed_on(owing)}.", "strong", wrap=True))
            self.form.add(self.field("transfer"))
            self.form.add(self.field("despite_debt"))
        self.tell_caller(self.answer)
        self.beside(920, 560, 480)

    def answer(self) -> Answer:
        return self._decision
