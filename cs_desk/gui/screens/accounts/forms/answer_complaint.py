"""Answering a complaint, with its own words in view."""

from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.widgets.text import Label


class AnswerComplaintDialog(DeclaredDialog):
    def build(self) -> None:
        natures = {each.id: each.nature for each in self.visit.briefing.complaints}
        chosen, nature = self.form.add(self.field("complaint_id")), Label(wrap=True)
        chosen.setEnabled(len(natures) > 1)
        self.worked["complaint_id"] = chosen.value
        self.form.place(nature)
        self.form.add(self.field("answer"))
        self.form.add(self.field("final"))
        self.followers.append(lambda: nature.say(natures.get(chosen.peek() or 0, "")))
