"""Correcting a start, with what is on file in view."""

from cs_desk.basics.inputs import date_text
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.ledger.history import in_force


class CorrectStartDialog(DeclaredDialog):
    def build(self) -> None:
        account, reading, day = self.visit.account, self.field("reading"), self.field("day")
        parts.on_file(reading, plain(account.start_read))
        parts.on_file(day, date_text(account.started_on))
        self.form.row(reading, day)
        if account.brought_in:
            openings = (e for e in in_force(self.visit.overview.entries) if e.kind == "opening")
            balance = self.form.add(self.field("opening_balance"))
            parts.on_file(balance, dollars(sum((entry.amount for entry in openings), ZERO)))
        self.form.add(self.field("reason"))
        self.form.add(self.field("rollover"))
        self.beside(*BEFORE_AND_AFTER)
