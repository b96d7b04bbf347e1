"""Termination notices in a batch, for lawful cases only."""

from datetime import date

from PySide6.QtWidgets import QWidget

from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.run.mailing import Printed
from cs_desk.desk.run.notices import (
    Delinquent,
    delinquents,
    reprint_notices,
    send_and_print,
    unprinted_notices,
)
from cs_desk.gui.screens.run.job import RunJob
from cs_desk.gui.screens.run.printing import PrintedNotice
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.fields import DateField
from cs_desk.gui.widgets.files import ask_folder
from cs_desk.gui.widgets.layout import STRETCH, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Banner, Label

_COLUMNS: list[ListColumn[Delinquent]] = [
    ListColumn("Account", lambda each: each.number),
    ListColumn("Name", lambda each: each.name),
    ListColumn("Past due", lambda each: each.amount, "money"),
    ListColumn("Disconnect from", lambda each: each.disconnect_on),
    ListColumn(
        "Notice",
        lambda each: each.reason or "May be sent today.",
        stretch=True,
        tone=lambda each: "warn" if each.reason else "neutral",
    ),
]
_START = "Choose Find accounts past due. Each is checked against rules 7.45(4) and 7.460."


class NoticesStep(QWidget):
    def __init__(self, job: RunJob) -> None:
        super().__init__()
        self.job = job
        self.table = ListTable("Accounts past due", _COLUMNS, _START, many=True)
        self.search = Button("Find accounts past due", self._find, icon="search")
        self.send = Button("Send and print", self._ask, "primary", "print")
        self.reprint = Button("Reprint a day's notices", self._ask_day)
        self.count = Label(kind="muted")
        self.outcome, self.waiting = PrintedNotice(), Banner(tone="warn")
        self.setLayout(
            column(
                row(self.search, self.count, STRETCH),
                self.waiting,
                (self.table, 1),
                self.outcome,
                row(self.send, STRETCH, self.reprint),
            )
        )
        self.table.selectionModel().selectionChanged.connect(self.refresh)
        self.table.chosen.connect(lambda each: job.shell.open("accounts", each.id))

    def _lawful(self) -> list[Delinquent]:
        return [each for each in self.table.selected() if each.disconnect_on]

    def refresh(self) -> None:
        job, lawful = self.job, len(self._lawful())
        busy = job.barred if job.working else ""
        waiting = 0 if busy else unprinted_notices(job.desk)
        self.waiting.say(
            f"Recorded as mailed, but not printed: {waiting:,}. Choose Send and print today."
            if waiting
            else ""
        )
        none = "" if lawful or waiting else "Select accounts that may be sent a notice."
        job.shell.allow(self.send, "clerk", busy or none)
        job.shell.allow(self.reprint, "clerk", busy)
        job.shell.allow(self.search, "read-only", busy)
        count = len(self.table.rows)
        self.count.setText(
            f"Past due: {count:,}  ·  Selected and lawful: {lawful:,}" if count else ""
        )

    def _find(self) -> None:
        cycle = self.job.billing.cycle if self.job.billing else ""
        self.job.outdate()  # this takes the place of any pricing under way
        self.job.tasks.start(
            "Checking accounts", lambda desk, step: delinquents(desk, cycle, step), self._found
        )

    def _found(self, found: list[Delinquent]) -> None:
        self.table.empty = (
            "No account is past due. A bill that was dated back, or a balance imported with no "
            "due date, has its full time to pay from the day it was entered."
        )
        self.table.set_rows(sorted(found, key=lambda each: not each.disconnect_on))
        self.table.selectAll()
        self.refresh()

    def _ask(self) -> None:
        lawful = self._lawful()
        said: list[str | tuple[str, str]] = [
            ("Notices", f"{len(lawful):,}"),
            ("Past due on them", dollars(sum((each.amount for each in lawful), ZERO))),
            "Each is recorded as mailed today, and its dates count from today. Mail them today.",
        ]
        dialog = ActionDialog(self, "Send termination notices", "Choose a folder and send")
        dialog.start(lambda: [each.id for each in lawful], lambda: said, self._send)

    def _send(self, ids: list[int]) -> None:
        if folder := ask_folder(self, "Folder for the notices"):
            self.job.act(
                "Notices",
                lambda desk, step: send_and_print(desk, ids, folder, step),
                self._sent,
                bills=False,
            )

    def _sent(self, printed: Printed) -> None:
        self.outcome.tell(printed)
        self._find()

    def _ask_day(self) -> None:
        dialog = ActionDialog(self, "Reprint notices", "Choose a folder and print")
        day = dialog.form.add(DateField("mailed", "Mailed on"))
        day.set(self.job.desk.today())
        dialog.start(day.value, then=self._reprint)

    def _reprint(self, day: date) -> None:
        if folder := ask_folder(self, "Folder for the notices"):
            self.job.act(
                "Printing",
                lambda desk, step: reprint_notices(desk, day, folder, step),
                self.outcome.tell,
                bills=False,
            )
