"""Correcting a stop. It starts on the day and the read that are on file."""

from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class CorrectStopDialog(DeclaredDialog):
    def build(self) -> None:
        reading, stopped_on = self.field("reading"), self.visit.account.stopped_on
        final = (each.reading for each in self.visit.overview.reads if each.day == stopped_on)
        reading.set(next(final, None))
        self.form.row(self.field("day"), reading)
        self.form.add(self.field("reason"))
        self.form.row(self.field("rollover"), self.field("accept"))
        parts.ask_about_refund(self)
        self.beside(*BEFORE_AND_AFTER)
