"""Asking for a meter test, with the rule's answer on its fee."""

from typing import Any

from cs_desk.desk.actions.books import Done
from cs_desk.desk.billing.charges import menu_for
from cs_desk.desk.meters import meter_tests
from cs_desk.desk.meters.meter_test_fees import CHARGE
from cs_desk.gui.screens.accounts.dialogs.base import Said
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.rules.meter_test import MeterTest


class MeterTestDialog(DeclaredDialog):
    def build(self) -> None:
        self._cost = self.field("cost")
        filed = menu_for(self.desk, self.visit.account).charges.get(CHARGE)
        self.form.row(self._cost).setVisible(bool(filed and filed.amount is None))
        self.tell_caller(self._decide)

    def said(self, done: Done[Any]) -> Said:
        return self.answered(self._decide())

    def _decide(self) -> MeterTest:
        return meter_tests.test_decision(self.desk, self.visit.id, cost=self._cost.maybe())
