"""Editing an account's details. An edit that another desk has overtaken can be kept."""

from typing import Any

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.books import Done
from cs_desk.desk.desk import Desk
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import STRETCH


class EditDialog(DeclaredDialog):
    def build(self) -> None:
        form, self._base = self.form, self.visit.account
        self._who = parts.CustomerFields(form)
        self._where = parts.PremisesFields(form, self.visit)
        form.add(self._who.mailing)
        self._terms = parts.TermsFields(form, self.visit, folded=False)
        self._who.place_the_rest(form)
        self._stale = form.row(Button("Load it again, keeping my changes", self._reload), STRETCH)
        self._stale.hide()
        self._fill()
        self.worked["base"] = lambda: self._base
        self.beside(940, 660, 290)

    def perform(self, desk: Desk) -> Done[Any]:
        self._stale.setVisible(finding.account(desk, self._base.id) != self._base)
        return super().perform(desk)

    def _fill(self) -> None:
        self._who.set(self._base.customer)
        self._where.set(self._base.premises)
        self._terms.set(self._base.terms)
        self._filled = {key: field.text() for key, field in self.form.fields.items()}

    def _reload(self) -> None:
        form = self.form
        try:
            mine = {f: f.maybe() for k, f in form.fields.items() if f.text() != self._filled[k]}
            self._base = finding.account(self.desk, self._base.id)
        except Refusal as refusal:
            form.refuse(refusal)
            return
        self.confirm_button.setFocus()
        with form.filling():
            self._fill()
            for field, value in mine.items():
                field.set(value)
