"""Keying a read. A rollover, a doubt or another read of that day is asked about when it arises."""

from contextlib import suppress

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import plain
from cs_desk.desk.actions.books import Done
from cs_desk.desk.meters.reads import ReadCheck, check_read
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.widgets.fields import CheckField


class ReadDialog(DeclaredDialog):
    def build(self) -> None:
        self._read = parts.ReadFields(self, self.visit.overview)
        self._doubts = parts.Doubts(self)
        self._replace = self.field("replace")
        self._conflict = self.form.row(self._replace)
        own = self.form.add(CheckField("own", "The customer read the meter"))
        self.worked["kind"] = lambda: "customer" if own.value() else "actual"
        self.worked["accept"] = lambda: self._doubts.shown
        self.followers.append(self._follow)
        self.beside(880, 380, 340)

    def message(self, done: Done[ReadCheck]) -> str:
        then = "Correct the estimates next." if done.value.after_estimates else "It can be billed."
        return f"{super().message(done)} {then}"

    def _follow(self) -> None:
        read, found = self._read, ""
        on_file = (r for r in self.visit.overview.unbilled_reads if r.kind != "estimate")
        other = next((r for r in on_file if r.day == read.day.peek()), None)
        self._conflict.setVisible(bool(other))
        if other:
            self._replace.set_label(f"{self.inputs['replace'].label} of {plain(other.reading)}")
        with suppress(Refusal):
            check = check_read(
                self.desk, self.visit.id, read.day.value(), read.reading.value(), read.rollover
            )
            found = " ".join(doubt.message for doubt in check.doubts)
        self._doubts.show(found)
