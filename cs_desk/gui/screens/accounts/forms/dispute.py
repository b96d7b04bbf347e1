"""A dispute, with the rule's answer and what to tell the caller."""

from dataclasses import replace

from cs_desk.desk.collection.disputes import dispute_decision
from cs_desk.gui.screens.accounts.dialogs.ruled import RuledDialog
from cs_desk.rules.answer import Answer


class DisputeDialog(RuledDialog):
    def build(self) -> None:
        label = f"Average {self.desk.tariff().unit}"
        self.inputs["average_use"] = replace(self.inputs["average_use"], label=label)
        super().build()
        self.tell_caller(self.answer)
        self.beside(1000, 480, 380)

    def answer(self) -> Answer:
        given = {
            name: self.form.fields[name].maybe() for name in ("raised", "disputed", "average_use")
        }
        bill_id = self.form.fields["bill_id"].value()
        return dispute_decision(self.desk, self.visit.id, bill_id, **given)
