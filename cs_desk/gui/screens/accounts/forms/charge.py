"""Service charges are picked from the tariff's list, each with the details that it asks for."""

from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.billing.charges import menu_for
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.screens.bill.charges import Charges


class ChargeDialog(DeclaredDialog):
    def build(self) -> None:
        self._chosen, self._menu = Charges(self.form), menu_for(self.desk, self.visit.account)
        self.worked["charges"] = self._requests
        self.followers.append(self._follow)
        self.resize(620, 200)

    def _follow(self) -> None:
        self._chosen.follow(self._menu)
        first, *others = self.form.fields.values()
        first.optional = bool(others)  # alone, it is still needed and not yet wrong

    def _requests(self) -> tuple[ChargeRequest, ...]:
        for problem in self._chosen.problems(self._menu, self.desk.today()):
            raise problem
        if not (wanted := self._chosen.requests()):
            raise Refusal("Nothing is chosen. Pick from the list.", next(iter(self.form.fields)))
        return wanted
