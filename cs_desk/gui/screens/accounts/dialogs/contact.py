"""Notes, complaints and meter tests."""

from datetime import date
from decimal import Decimal

from PySide6.QtGui import QKeySequence, QShortcut

from cs_desk.basics.language import short_date
from cs_desk.billing.care.records import Complaint
from cs_desk.desk.calculators import calendar
from cs_desk.desk.care import complaints, meter_tests, notes
from cs_desk.desk.care.summary import Event
from cs_desk.desk.ledger.charges import charge_menu
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog
from cs_desk.gui.screens.accounts.dialogs.corrections import ErrorFields
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.buttons import keys_text
from cs_desk.gui.widgets.fields import AmountField, CheckField, LinesField
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.meter_test import MeterTest


def _words(dialog: AccountDialog, key: str, label: str) -> LinesField:
    hint = f"{keys_text('Ctrl+Enter')} saves. Never write a card, bank or social-security number."
    for keys in ("Ctrl+Return", "Ctrl+Enter"):
        QShortcut(QKeySequence(keys), dialog, dialog.confirm_button.click)
    return dialog.form.add(LinesField(key, label, 5, notes.LONGEST_NOTE, hint=hint))


def note(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Add a note", "Save the note")
    text = _words(dialog, "text", "What was said or done")
    dialog.start(
        lambda: notes.add_note(visit.desk, visit.id, text.value(), dialog.token),
        then=lambda _: visit.done("Saved the note."),
    )


def complaint(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Record a complaint", "Record the complaint")
    nature = _words(dialog, "nature", "The complaint")
    received = dialog.day("received", "Received on")
    regulator = CheckField("via_regulator", "It came through the regulator")
    dialog.form.row(received, regulator)

    def said(made: Complaint) -> str:
        owed, due = complaints.next_answer(made, calendar(visit.desk))
        return f"{owed} by {short_date(due)}." if due else f"{owed}."

    dialog.run(
        lambda desk: complaints.add_complaint(
            desk, visit.id, nature.value(), received.value(), regulator.value()
        ),
        said,
        lambda _: visit.done("Recorded the complaint."),
    )


def answer(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Answer a complaint", "Save the answer")
    waiting = {each.id: each for each in visit.care.complaints}
    titles = {key: f"No. {key}, of {short_date(each.received)}" for key, each in waiting.items()}
    first = visit.source.id if isinstance(visit.source, Event) else None
    chosen, nature = dialog.pick("complaint", "Complaint", titles, first), Label(wrap=True)
    chosen.setEnabled(len(waiting) > 1)
    dialog.form.place(nature)
    text = _words(dialog, "answer", "The answer that was given")
    final = dialog.form.add(CheckField("final", "This is the final answer"))
    final.set(True)
    dialog.followers.append(lambda: nature.say(waiting[k].nature if (k := chosen.peek()) else ""))
    dialog.run(
        lambda desk: complaints.answer_complaint(
            desk, visit.id, chosen.value(), text.value(), final.value()
        ),
        lambda _: "The complaint is closed." if final.value() else "The complaint stays open.",
        lambda _: visit.done("Saved the answer."),
    )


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
