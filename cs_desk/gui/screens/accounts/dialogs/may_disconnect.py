"""The question "May we disconnect?", which changes nothing."""

from cs_desk.desk.collection import disconnections
from cs_desk.gui.screens.accounts.dialogs.base import name_caller
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.screens.calculators.answer_pane import AnswerPane
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Call
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.layout import STRETCH, add, row


def ask(visit: Visit) -> None:
    """The rule's answer for today. Nothing here can record a disconnection."""
    answer = disconnections.disconnection_decision(
        visit.desk, visit.id, disconnections.noticed_cause(visit.file)
    )
    dialog = Dialog(visit.parent, "May we disconnect?")
    name_caller(dialog, visit.account)
    pane = AnswerPane(visit.shell, Call(visit.account.addressee))
    pane.show_answer(answer, Calculator.tones[answer.outcome])
    close = Button("Close", dialog.reject)
    add(dialog.body, (pane, 1), row(STRETCH, close))
    dialog.resize(760, 560)
    dialog.open()
    close.setFocus()
