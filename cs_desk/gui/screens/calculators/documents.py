"""The list of customer documents, and those that need no calculation."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout

from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.screens.calculators.call import Call
from cs_desk.gui.screens.calculators.letter_dialog import LetterDialog
from cs_desk.gui.screens.calculators.place import PlaceFields
from cs_desk.gui.widgets.buttons import Button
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


def _open(
    parent: Screen,
    call: Call,
    title: str,
    letter: Callable[..., Any],
    needs_area: bool = False,
    **known: object,
) -> None:
    dialog = LetterDialog(parent, title, call, letter)
    form = dialog.form
    place = dialog.place = PlaceFields(form, parent.desk, call, needs_area)
    if form.inputs:
        form.ask(*form.inputs)
    for name, value in known.items():
        form[name].set(value)
    form.aliases |= {"issued": "on", "end": "on"}  # the pricer's names for a schedule's date
    dialog.start(lambda to: form.read(letter, rating=place.rating(), to=to))


def open_receipt(parent: Screen, call: Call, **known: Decimal | date) -> None:
    from cs_desk.desk.calculators.letters import receipt

    _open(parent, call, "Deposit receipt", receipt, False, **known)


def open_postcard(parent: Screen, call: Call) -> None:
    from cs_desk.desk.calculators.letters import postcard

    _open(parent, call, "Self-read postcard", postcard)


def _open_packet(parent: Screen, call: Call) -> None:
    from cs_desk.desk.calculators.letters import packet

    _open(parent, call, "Information packet", packet)


def _open_rates(parent: Screen, call: Call) -> None:
    from cs_desk.desk.calculators.letters import rates

    _open(parent, call, "Rate schedule", rates, needs_area=True)
