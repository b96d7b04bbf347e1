"""A disconnection, with the rule's answer. It asks only what its cause needs."""

from cs_desk.desk.care.collection import disconnection_decision
from cs_desk.gui.screens.accounts.dialogs.ruled import RuledDialog, offer_credit_elsewhere
from cs_desk.rules.answer import Answer


class Dialog(RuledDialog):
    def build(self) -> None:
        self._cause, self._told = self.form.add(self.field("cause")), self.field("chance_to_remedy")
        asking = self.form.row(self._told)
        self.followers.append(lambda: asking.setVisible(self._cause.peek() == "interference"))
        offer_credit_elsewhere(self)

    def answer(self) -> Answer:
        cause, told = self._cause.value(), self._told.value()
        return disconnection_decision(self.desk, self.visit.id, cause, None, told)
