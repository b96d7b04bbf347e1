"""Asking for a meter test, and its result."""

from datetime import date
from decimal import Decimal

from cs_desk.desk.care import meter_tests
from cs_desk.desk.ledger.charges import charge_menu
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog
from cs_desk.gui.screens.accounts.dialogs.corrections import ErrorFields
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.fields import AmountField
from cs_desk.rules.meter_test import MeterTest


def meter_test(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Request a meter test", "Record the request")
    cost = AmountField("cost", "Actual cost, if the test is not free", optional=True)
    filed = charge_menu(visit.desk, visit.id).charges.get(meter_tests.CHARGE)
    dialog.form.row(cost).setVisible(bool(filed and filed.amount is None))

    def decide() -> MeterTest:
        return meter_tests.test_decision(visit.desk, visit.id, cost=cost.maybe())

    dialog.tell_caller(decide)
    dialog.run(
        lambda desk: meter_tests.request_test(desk, visit.id, cost.maybe()),
        lambda _: dialog.answered(decide()),
        lambda _: visit.done("Recorded the request for a test."),
    )


def test_result(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Enter the test result", "Record the result")
    result = ErrorFields(dialog)

    def given() -> tuple[Decimal, date, bool]:
        return result.error(), result.tested_on.value(), result.waive.value()

    dialog.tell_caller(lambda: meter_tests.test_decision(visit.desk, visit.id, *given()))
    dialog.beside(1100, 640, 620)
    dialog.post(
        lambda desk: meter_tests.record_result(desk, visit.id, *given(), dialog.token),
        "Recorded the result.",
    )
