"""A meter test's result, with what to tell the caller."""

from cs_desk.desk.meters.meter_tests import test_decision
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class TestResultDialog(DeclaredDialog):
    def build(self) -> None:
        result = parts.ErrorFields(self)
        self.tell_caller(
            lambda: test_decision(
                self.desk,
                self.visit.id,
                result.error(),
                result.tested_on.value(),
                result.waive.value(),
            )
        )
        self.beside(*BEFORE_AND_AFTER)
