"""Correcting a meter change, with what is on file in view."""

from itertools import pairwise

from cs_desk.basics.inputs import date_text
from cs_desk.basics.money import ZERO, plain
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class CorrectMeterChangeDialog(DeclaredDialog):
    def build(self) -> None:
        super().build()
        self.followers.append(self._follow)
        self.beside(*BEFORE_AND_AFTER)

    def _follow(self) -> None:
        fields = self.form.fields
        for old, new in pairwise(self.visit.overview.installations):
            if new.set_on == fields["day"].peek():
                parts.on_file(fields["removed_read"], plain(old.removed_read or ZERO))
                parts.on_file(fields["set_read"], plain(new.set_read))
                parts.on_file(fields["right_day"], date_text(new.set_on))
                parts.on_file(fields["number"], new.meter.number)
