"""A true read after estimates."""

from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class TrueReadDialog(DeclaredDialog):
    def build(self) -> None:
        reading = self.field("reading")
        reading.optional = False  # any that is on file is filled in already
        self.form.row(reading, self.field("day"))
        self.beside(*BEFORE_AND_AFTER)
