"""The termination notice and the disconnection. The rule refuses either when it is unlawful."""

from cs_desk.basics.money import dollars
from cs_desk.billing.care.records import Notice
from cs_desk.desk.care import collection
from cs_desk.desk.papers import notice_pdf
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said, name_caller
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.screens.calculators.answer_pane import AnswerPane
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Call
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.fields import CheckField, DateField
from cs_desk.gui.widgets.layout import STRETCH, add, row
from cs_desk.rules.answer import day_text
from cs_desk.rules.disconnection.facts import CAUSES


def notice(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Send a termination notice", "Record and print")
    stated = DateField(
        "disconnect_on",
        "Disconnection date on the notice",
        optional=True,
        placeholder="The earliest that is lawful",
    )
    dialog.form.add(stated)

    def said(sent: Notice) -> Said:
        return [
            ("Past due", dollars(sent.amount)),
            ("Mailed or handed over", day_text(sent.mailed)),
            ("Last day to pay", day_text(sent.last_day_to_pay)),
            ("May be disconnected from", day_text(sent.disconnect_on)),
            "It must go out today.",
        ]

    def sent(made: Notice) -> None:
        paper = "Termination notice", lambda: notice_pdf(visit.desk, visit.id, made.id)
        visit.done("Recorded the notice. Mail it or hand it over today.", paper)

    dialog.run(lambda desk: collection.send_notice(desk, visit.id, stated.maybe()), said, sent)


def disconnect(visit: Visit) -> None:
    intro = "This records that the gas is turned off today. The account stays open."
    dialog = AccountDialog(visit, "Disconnect", "Record the disconnection", intro, danger=True)
    titles = {key: title for key, (_, title) in CAUSES.items()}
    cause = dialog.form.add(ChoiceField("cause", "Cause", titles))
    told = CheckField("chance_to_remedy", "The customer was told, and had time to put it right")
    asking = dialog.form.row(told)
    dialog.followers.append(lambda: asking.setVisible(cause.peek() == "interference"))
    dialog.run(
        lambda desk: collection.disconnect(desk, visit.id, cause.value(), told.value()),
        lambda _: dialog.answered(
            collection.disconnection_decision(
                visit.desk, visit.id, cause.value(), None, told.value()
            )
        ),
        lambda _: visit.done("Recorded the disconnection."),
    )


def ask(visit: Visit) -> None:
    """The rule's answer for nonpayment today. Nothing here can record a disconnection."""
    answer = collection.disconnection_decision(visit.desk, visit.id)
    dialog = Dialog(visit.parent, "May we disconnect?")
    name_caller(dialog, visit.account)
    pane = AnswerPane(visit.shell, Call(visit.account.addressee))
    pane.show_answer(answer, Calculator.tones[answer.outcome])
    close = Button("Close", dialog.reject)
    add(dialog.body, (pane, 1), row(STRETCH, close))
    dialog.resize(760, 560)
    dialog.open()
    close.setFocus()
