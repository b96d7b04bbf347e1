"""Past runs: their registers, printing one again, and reversing one."""

from PySide6.QtWidgets import QWidget

from cs_desk.basics.money import dollars
from cs_desk.desk.reports.scope import Scope
from cs_desk.desk.run.posting import STATES, Run, past_runs
from cs_desk.desk.run.reversing import Reversed, reverse_run
from cs_desk.desk.run.review import Billing
from cs_desk.gui.screens.run.job import RunJob
from cs_desk.gui.screens.run.printing import PrintedNotice, print_to_folder
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.fields import CheckField, TextField
from cs_desk.gui.widgets.layout import STRETCH, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Banner

_COLUMNS: list[ListColumn[Run]] = [
    ListColumn("Run", lambda run: run.id, "number"),
    ListColumn("Month", lambda run: run.month),
    ListColumn("Cycle", lambda run: run.cycle or "All"),
    ListColumn("Bill date", lambda run: run.issued),
    ListColumn("Billed", lambda run: run.billed, "number"),
    ListColumn("Held", lambda run: run.held, "number"),
    ListColumn("Total", lambda run: run.total, "money"),
    ListColumn("Started", lambda run: run.started),
    ListColumn("By", lambda run: run.clerk),
    ListColumn(
        "State",
        lambda run: STATES[run.state] + (f": {run.reason}" if run.reason else ""),
        stretch=True,
        tone=lambda run: "good" if run.state == "posted" else "warn",
    ),
]


class PastRuns(QWidget):
    def __init__(self, job: RunJob) -> None:
        super().__init__()
        self.job = job
        self.table = ListTable("Runs", _COLUMNS, "No run has been posted yet.")
        self.register = Button("Billing register", self._register, icon="reports")
        self.print = Button("Print this run", self._print, icon="print")
        self.reverse = Button("Reverse the run", self._ask, "danger")
        self.printed, self.outcome = PrintedNotice(), Banner(tone="good")
        buttons = row(self.register, self.print, STRETCH, self.reverse)
        self.setLayout(column((self.table, 1), self.printed, self.outcome, buttons))
        self.table.moved.connect(self._offer)
        self.table.chosen.connect(self._register)

    def refresh(self) -> None:
        if set(found := past_runs(self.job.desk, 200)) != set(self.table.rows):
            was = self.table.current()
            self.table.set_rows(found)
            ids = [run.id for run in self.table.rows]
            self.table.selectRow(ids.index(was.id) if was and was.id in ids else 0)
        self._offer()

    def _offer(self) -> None:
        run, job = self.table.current(), self.job
        job.shell.allow(self.register, "read-only", "" if run else "Select a run.")
        gone = "" if run else "Select a run."
        if run and run.state == "reversed":
            gone = "It is reversed."
        busy = job.barred if job.working else ""
        for button in (self.print, self.reverse):
            job.shell.allow(button, "supervisor", busy or gone)

    def _register(self) -> None:
        if run := self.table.current():
            self.job.shell.open("reports", ("register", Scope(run=run.id)))

    def _print(self) -> None:
        if run := self.table.current():
            print_to_folder(self.job, self.printed, Billing(run.month, run.issued), run.id)

    def _ask(self) -> None:
        run = self.table.current()
        assert run
        dialog = ActionDialog(self, f"Reverse run {run.id}", "Reverse", danger=True)
        reason = dialog.form.add(TextField("reason", "Reason", 150))
        reason.set(run.reason)
        leave = dialog.form.add(CheckField("leave", "Leave the accounts that were billed since"))
        said: list[str | tuple[str, str]] = [
            ("Bills canceled", f"{run.billed:,}"),
            ("Their total", dollars(run.total)),
            "Deposit refunds and interest that it credited go back. Service charges, installments "
            "and notices wait for the next bill. Payments and reads stay.",
        ]

        def start(given: tuple[str, bool]) -> None:
            self.job.act(
                "Reversing",
                lambda desk, step: reverse_run(desk, run.id, *given, step),
                self._reversed,
                bills=True,
            )

        dialog.start(lambda: (reason.value(), leave.value()), lambda: said, start)

    def _reversed(self, result: Reversed) -> None:
        self.printed.say("")
        self.outcome.say(result.summary, "warn" if result.left or result.credits_left else "good")
        self.job.outdate()
