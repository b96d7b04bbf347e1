"""The list of customer documents, and those that need no calculation."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial

from PySide6.QtWidgets import QGridLayout

from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.screens.calculators.call import Call
from cs_desk.gui.screens.calculators.letter_dialog import LetterDialog
from cs_desk.gui.screens.calculators.place import Place
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.fields import AmountField, DateField, TextField, WholeField
from cs_desk.gui.widgets.layout import STRETCH, Card, add
from cs_desk.gui.widgets.text import Label

# title: (the calculator that makes it, what it is for)
_CALCULATED = {
    "Refund statement": ("Deposit refund", "Interest year by year, and what goes to unpaid bills."),
    "Payment agreement": (
        "Payment plan",
        "The installments, and the statement that the rule sets.",
    ),
    "Termination notice": (
        "Disconnection",
        "Both languages on one sheet, with a lawful date only.",
    ),
    "Refusal letter": ("Refusing service", "Why an applicant is refused, and where to complain."),
}


class DocumentsPage(Screen):
    def __init__(self, shell: Shell, call: Call) -> None:
        super().__init__(shell)
        direct: dict[str, tuple[Callable[[Screen, Call], None], str]] = {
            "Deposit receipt": (open_receipt, "For each deposit taken. It posts nothing."),
            "Self-read postcard": (open_postcard, "For the second month in a row without access."),
            "Information packet": (_open_packet, "A new customer's rights, in both languages."),
            "Rate schedule": (_open_rates, "To mail to any customer who asks for it."),
        }
        ready = [(title, partial(show, self, call), text) for title, (show, text) in direct.items()]
        worked = [
            (title, partial(shell.open, "calculators", page), text)
            for title, (page, text) in _CALCULATED.items()
        ]
        self.body.setContentsMargins(0, 0, 0, 0)
        for heading, icon, entries in (
            ("Fill in and print", "print", ready),
            ("Work out first, then print", "calculator", worked),
        ):
            grid = QGridLayout()
            grid.setColumnStretch(1, 1)
            grid.setColumnMinimumWidth(0, 200)
            grid.setHorizontalSpacing(16)
            for line, (title, action, text) in enumerate(entries):
                grid.addWidget(Button(title, action, icon=icon), line, 0)
                grid.addWidget(Label(text, "muted", wrap=True), line, 1)
            add(self.body, Card(grid, title=heading))
        add(self.body, STRETCH)


def _dialog(
    parent: Screen, title: str, call: Call, needs_area: bool = False
) -> tuple[LetterDialog, Place]:
    dialog = LetterDialog(parent, title, call)
    dialog.place = Place(dialog.form, parent.desk, call, needs_area)
    return dialog, dialog.place


def open_receipt(
    parent: Screen, call: Call, paid: Decimal | None = None, on: date | None = None
) -> None:
    from cs_desk.desk.calculators.letters import receipt

    dialog, place = _dialog(parent, "Deposit receipt", call)
    amount, received = AmountField("amount", "Deposit"), DateField("received", "Received on")
    number = TextField("number", "Receipt number", 30, optional=True)
    amount.set(paid)
    received.set(on or parent.desk.today())
    dialog.form.row(amount, received, number)
    dialog.start(
        lambda to: receipt(place.rating(), to, amount.value(), received.value(), number.value())
    )


def open_postcard(parent: Screen, call: Call) -> None:
    from cs_desk.desk.calculators.letters import postcard

    dialog, place = _dialog(parent, "Self-read postcard", call)
    by = DateField("return_by", "Return by", optional=True)
    meter = TextField("meter", "Meter number", 30, optional=True)
    dials = WholeField("dials", "Dials", optional=True)
    dialog.form.row(by, meter, dials)
    dialog.start(lambda to: postcard(place.rating(), to, by.maybe(), meter.value(), dials.maybe()))


def _open_packet(parent: Screen, call: Call) -> None:
    from cs_desk.desk.calculators.letters import packet

    dialog, place = _dialog(parent, "Information packet", call)
    dialog.start(lambda to: packet(place.rating(), to))


def _open_rates(parent: Screen, call: Call) -> None:
    from cs_desk.desk.calculators.letters import rates

    dialog, place = _dialog(parent, "Rate schedule", call, needs_area=True)
    on = dialog.form.add(DateField("on", "Rates in force on"))
    on.set(parent.desk.today())
    dialog.form.aliases |= {"issued": "on", "end": "on"}
    dialog.start(lambda to: rates(place.rating(), to, on.value()))
