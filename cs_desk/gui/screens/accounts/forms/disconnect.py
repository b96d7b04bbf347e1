"""A disconnection, with the rule's answer. It asks only what its cause needs."""

from cs_desk.desk.collection.disconnections import disconnection_decision
from cs_desk.gui.screens.accounts.dialogs.ruled import RuledDialog, offer_credit
from cs_desk.rules.answer import Answer
from cs_desk.rules.disconnection.facts import DEBTS


class DisconnectDialog(RuledDialog):
    def build(self) -> None:
        self._cause, self._told = self.form.add(self.field("cause")), self.field("chance_to_remedy")
        asking, credit = self.form.row(self._told), offer_credit(self)

        def follow() -> None:
            asking.setVisible(self._cause.peek() == "interference")
            for widget in credit:
                widget.setVisible(self._cause.peek() in DEBTS)

        self.followers.append(follow)

    def answer(self) -> Answer:
        cause, told = self._cause.value(), self._told.value()
        return disconnection_decision(self.desk, self.visit.id, cause, None, told)
