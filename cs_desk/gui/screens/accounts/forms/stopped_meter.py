"""A meter that did not register."""

from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class StoppedMeterDialog(DeclaredDialog):
    def build(self) -> None:
        self.form.row(self.field("since"), self.field("found_on"))
        self.form.add(parts.use_field(self, "monthly_use"))
        self.form.aliases |= {"stopped_on": "since", "like": "monthly_use"}
        parts.ask_which_meter(self)
        self.beside(*BEFORE_AND_AFTER)
