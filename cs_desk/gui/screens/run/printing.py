"""Printing the month's bills and the corrected ones, and the inserts that go with them."""

from datetime import date
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QWidget

from cs_desk.basics.language import counted, short_month
from cs_desk.desk.run import inserts
from cs_desk.desk.run.inserts import AUDIENCES, Insert
from cs_desk.desk.run.mailing import Printed
from cs_desk.desk.run.printing import check_days, print_bills, print_corrections
from cs_desk.desk.run.review import Billing
from cs_desk.desk.run.totals import bills_posted
from cs_desk.gui.screens.run.job import RunJob
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.document import DocumentDialog
from cs_desk.gui.widgets.fields import CheckField, DateField, MonthField, TextField
from cs_desk.gui.widgets.files import ask_folder, ask_open, open_outside
from cs_desk.gui.widgets.layout import STRETCH, Card, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Banner, Label

_COLUMNS: list[ListColumn[Insert]] = [
    ListColumn("Insert", lambda each: each.title, stretch=True),
    ListColumn("Goes with", inserts.goes_with),
    ListColumn("To", lambda each: AUDIENCES[each.audience]),
    ListColumn("Pages", lambda each: each.pages, "number"),
]


class PrintedNotice(Banner):
    """What a printing made, and the way to it."""

    def __init__(self) -> None:
        super().__init__(tone="good")
        self._folder = Path()
        self.line.addWidget(Button("Open the folder", self._open))

    def tell(self, printed: Printed) -> None:
        self._folder = printed.folder
        told = "\n".join([printed.summary, *printed.warnings])
        self.say(told, "warn" if printed.warnings else "good")

    def _open(self) -> None:
        open_outside(QUrl.fromLocalFile(self._folder))


def print_to_folder(job: RunJob, outcome: PrintedNotice, billing: Billing, run_id: int = 0) -> None:
    if folder := ask_folder(outcome, "Folder for the bills"):
        outcome.say("")
        job.act(
            "Printing",
            lambda desk, step: print_bills(
                desk, billing.month, folder, billing.cycle, run_id, step
            ),
            outcome.tell,
            bills=False,
        )


class PrintStep(QWidget):
    def __init__(self, job: RunJob) -> None:
        super().__init__()
        self.job = job
        self.count = Label(kind="heading")
        self.print = Button("Print to a folder", self._print, "primary", "print")
        self.corrections = Button("Print corrected bills", self._ask_days, icon="print")
        self.outcome, self.warnings = PrintedNotice(), Banner(tone="warn")
        about = Label(
            "PDF files in order of ZIP code, route and street, with a list of the pages for each "
            "envelope. New customers get the information packet. To print only what a rerun "
            "billed, choose that run under Past runs.",
            "muted",
            wrap=True,
        )
        empty = "None is on file. Add a PDF to mail with a month's bills, or your copy of 7.460."
        self.table = ListTable("Inserts", _COLUMNS, empty)
        self.add = Button("Add an insert", self._add, icon="add")
        self.view, self.remove = Button("View", self._view), Button("Remove", self._remove)
        buttons = row(self.add, self.view, self.remove, STRETCH)
        printing = column(self.print, self.corrections, STRETCH, gap=6)
        self.setLayout(
            column(
                Card(
                    row((column(self.count, about, STRETCH, gap=4), 1), printing, gap=24),
                    self.outcome,
                ),
                (Card(self.warnings, (self.table, 1), buttons, title="Inserts"), 1),
            )
        )
        self.table.moved.connect(self._offer)
        self.table.chosen.connect(self._view)

    def refresh(self) -> None:
        job, billing = self.job, self.job.billing
        count = bills_posted(job.desk, billing) if billing else 0
        month = f" for {short_month(billing.month)}" if billing else ""
        self.count.setText(f"{counted(count, 'bill')} posted{month}")
        job.shell.allow(
            self.print, "supervisor", job.barred or ("" if count else "Post the run first.")
        )
        job.shell.allow(self.corrections, "supervisor", job.barred if job.working else "")
        warnings = inserts.insert_warnings(job.desk, billing.month) if billing else []
        self.warnings.say("\n".join(warnings))
        if set(found := inserts.all_inserts(job.desk)) != set(self.table.rows):
            self.table.set_rows(reversed(found))
        self._offer()

    def _offer(self) -> None:
        allow, none = self.job.shell.allow, "" if self.table.current() else "Select an insert."
        allow(self.add, "supervisor", self.job.barred)
        allow(self.remove, "supervisor", self.job.barred or none)
        allow(self.view, "read-only", none)

    def _print(self) -> None:
        assert self.job.billing
        print_to_folder(self.job, self.outcome, self.job.billing)

    def _ask_days(self) -> None:
        intro = "One statement for each correction made on these days, whatever its months."
        dialog = ActionDialog(self, "Print corrected bills", "Choose a folder and print", intro)
        first, last = DateField("from", "Made from"), DateField("to", "Through")
        dialog.form.row(first, last)
        for field in (first, last):
            field.set(self.job.desk.today())
        dialog.start(lambda: check_days(first.value(), last.value()), then=self._print_corrections)

    def _print_corrections(self, days: tuple[date, date]) -> None:
        if folder := ask_folder(self, "Folder for the corrected bills"):
            self.outcome.say("")
            self.job.act(
                "Printing",
                lambda desk, step: print_corrections(desk, folder, *days, step),
                self.outcome.tell,
                bills=False,
            )

    def _add(self) -> None:
        if not (path := ask_open(self, "Choose the insert", "PDF (*.pdf)")):
            return
        dialog = ActionDialog(self, "Add an insert", "Add", path.name)
        rule = dialog.form.add(CheckField("rule", "This is our copy of 7.460, for every autumn"))
        month, to = MonthField("month", "With the bills of"), ChoiceField("to", "To", AUDIENCES)
        when = dialog.form.row(month, (to, 2))
        title = dialog.form.add(TextField("title", "Title", 80, optional=True))
        month.set(self.job.billing.month if self.job.billing else None)
        rule.changed.connect(lambda: when.setVisible(not rule.value()))

        def act() -> Insert:
            sent, who = (None, "homes") if rule.value() else (month.value(), to.value())
            return inserts.add_insert(self.job.desk, path, sent, who, title.maybe() or "")

        dialog.start(act, then=self._changed)

    def _view(self) -> None:
        if insert := self.table.current():
            DocumentDialog(self, insert.title, inserts.insert_pdf(self.job.desk, insert.id)).open()

    def _remove(self) -> None:
        if insert := self.table.current():
            intro = f"{insert.title} will not be printed with any more bills."
            ActionDialog(self, "Remove an insert", "Remove", intro, danger=True).start(
                lambda: inserts.remove_insert(self.job.desk, insert.id), then=self._changed
            )

    def _changed(self, _: Insert) -> None:
        self.job.outdate()
        self.refresh()
