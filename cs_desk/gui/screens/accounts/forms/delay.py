"""The elderly delay, with the rule's answer and what to tell the caller."""

from cs_desk.desk.collection.delay import delay_decision
from cs_desk.gui.screens.accounts.dialogs.ruled import RuledDialog
from cs_desk.rules.answer import Answer


class DelayDialog(RuledDialog):
    def build(self) -> None:
        super().build()
        self.tell_caller(self.answer)

    def answer(self) -> Answer:
        age, whole_premises = (self.form.fields[name].value() for name in ("age", "whole_premises"))
        return delay_decision(self.desk, self.visit.id, age, whole_premises)
