"""Moving out of one place and into another, side by side."""

from typing import Any

from cs_desk.desk.accounts.starting import service_values
from cs_desk.desk.accounts.stopping import terms_that_follow
from cs_desk.desk.actions.books import Done
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import Said
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.screens.accounts.dialogs.starting import NewServiceFields, two_columns


class TransferDialog(DeclaredDialog):
    def build(self) -> None:
        form = self.form
        left, right = two_columns(form, (3, 4))
        with form.inside(left):
            form.section("Moving out")
            self._read = parts.ReadFields(self, self.visit.overview, self.inputs["reading"].label)
            parts.BillingFields(self)
        with form.inside(right):
            form.section("Moving in")
            self._new = NewServiceFields(self)
            self.worked["charges"] = parts.ConnectionCharges(self, self._new.menu).value
        self._new.terms.set(terms_that_follow(self.visit.file))
        self.beside(1200, 600, 320)

    def values(self) -> dict[str, Any]:
        read = self._read
        return {
            "reading": read.reading.value(),
            "day": read.day.value(),
            "rollover": read.rollover,
            **service_values(self._new.value(self.visit.account.customer)),
            **{name: work_out() for name, work_out in self.worked.items()},
        }

    def said(self, done: Done[Any]) -> Said:
        """The next free number may be taken by another desk meanwhile, so it is told afterwards."""
        return self.effects(done.outcome)

    def finish(self, done: Done[Any]) -> None:
        declared, new = self.action.declared, done.others[0].account
        message = f"{declared.done} The new account number is {new.number}."
        self.visit.finish(new.id, message, declared.paper(self.desk, done.outcome))
