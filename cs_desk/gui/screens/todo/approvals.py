"""Approving or declining what is over a clerk's limits."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from cs_desk.desk.actions import approvals
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.todo.listing import ToDoItem
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.accounts.dialogs.base import balance_text, signed
from cs_desk.gui.widgets.dialogs import ActionDialog, Effects
from cs_desk.gui.widgets.fields import TextField
from cs_desk.ledger.entries import METHODS


def approve(shell: Shell, parent: QWidget, item: ToDoItem, changed: Callable[[], object]) -> None:
    number = int(item.about)

    def effects() -> Effects:
        done = preview(approvals.approve, shell.desk, number)
        outcome = done.outcome
        moves = [
            (f"{e.title}, {METHODS[e.method].lower()}" if e.method else e.title, signed(e.amount))
            for e in outcome.entries
        ]
        return [
            ("Balance now", balance_text(outcome.balance_before)),
            *moves,
            ("Balance after", balance_text(outcome.balance)),
            *done.said,
        ]

    def approved(_: object) -> None:
        shell.toast(f"Approved request {number}, and posted it.")
        changed()

    dialog = ActionDialog(parent, f"Approve request {number}", "Approve and post", _about(item))
    dialog.start(lambda: approvals.approve(shell.desk, number), effects, approved)


def decline(shell: Shell, parent: QWidget, item: ToDoItem, changed: Callable[[], object]) -> None:
    number = int(item.about)
    dialog = ActionDialog(parent, f"Decline request {number}", "Decline", _about(item))
    reason = dialog.form.add(TextField("reason", "Reason", hint="The account shows it for a week."))
    dialog.start(
        lambda: approvals.decline(shell.desk, number, reason.value()), then=lambda _: changed()
    )


def _about(item: ToDoItem) -> str:
    assert item.account
    return f"Account {item.account.number}, {item.account.customer.name}\n{item.text}"
