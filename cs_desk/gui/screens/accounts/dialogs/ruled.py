"""What the dialogs of the customer-service rules share."""

from abc import abstractmethod
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cs_desk.basics.money import dollars
from cs_desk.desk.actions.books import Done
from cs_desk.gui.screens.accounts.dialogs.base import Said
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import STRETCH, Card, row
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.answer import Answer


class RuledDialog(DeclaredDialog):
    """Its preview is headed by a rule's verdict, and ends in the reasons."""

    @abstractmethod
    def answer(self) -> Answer: ...

    def said(self, done: Done[Any]) -> Said:
        answer = self.answer()
        notes = tuple(note for note in done.outcome.notes if note not in answer.lines())
        rest = replace(done, outcome=replace(done.outcome, notes=notes))
        return [*super().said(rest), *self.answered(answer)]


def offer_credit(dialog: DeclaredDialog) -> list[QWidget]:
    """Shows what the customer's other accounts hold, with the transfer and the way past it."""
    case, shown = dialog.visit.file.case, list[QWidget]()
    others = case.credit_elsewhere

    def transfer() -> None:
        dialog.reject()
        dialog.visit.open((others[0].id, "transfer-credit"))

    if others:
        held = " and ".join(f"{dollars(o.open.credit)} on account {o.number}" for o in others)
        button = Button(f"Transfer from {others[0].number}…", transfer)
        card = Card(
            Label(f"This customer has a credit of {held}.", wrap=True), row(button, STRETCH)
        )
        dialog.form.place(card)
        shown.append(card)
    if others or (case.demands and case.open.credit):
        shown.append(dialog.form.row(dialog.field("despite_credit")))
    return shown
