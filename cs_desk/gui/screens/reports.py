"""Reports on the books, closing a month, and the export of all data."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer

from cs_desk.basics.errors import Refusal
from cs_desk.basics.report import Report
from cs_desk.desk.reports.catalog import ALL_REPORTS, latest_month, make_report, reports_offered
from cs_desk.desk.reports.export import export_all
from cs_desk.desk.reports.scope import Scope
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.screens.close_month import CloseMonthDialog
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import DateField, Field, MonthField, TextField, WholeField
from cs_desk.gui.widgets.files import ask_folder
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, add, row
from cs_desk.gui.widgets.report import ReportSaver, ReportView
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Label

_PAUSE = 350  # milliseconds after the last key, before a report is made


class ReportsScreen(Screen):
    """`open` takes a report's name and its `Scope`."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.form = Form()
        self.which = ChoiceField("report", "Report", self._titles())
        self.period = ChoiceField(
            "period", "Period", {"month": "One month", "days": "Dates posted"}
        )
        # By the names of the fields of `Scope`.
        self.asked: dict[str, Field[Any]] = {
            "month": MonthField("month", "Month"),
            "first": DateField("from", "From"),
            "last": DateField("to", "To"),
            "on": DateField("on", "Day"),
            "cycle": TextField("cycle", "Cycle", 40, optional=True, placeholder="All"),
            "run": WholeField("run", "Run number", 1, 10**9, optional=True, placeholder="All"),
            "clerk": TextField("clerk", "Clerk", 64, optional=True, placeholder="All"),
            "account": TextField("account", "Account", 40, optional=True, placeholder="All"),
        }
        self.which.setFixedWidth(210)
        for field in (self.period, *self.asked.values()):
            field.setFixedWidth(150)
        self.form.row(self.which, self.period, *self.asked.values(), STRETCH)
        month = latest_month(self.desk)
        self._fill(Scope(month=month, first=month.first, last=month.last, on=self.desk.today()))
        self.about, self.made = Label(kind="muted"), Label(kind="small")
        self.view, self.saver = ReportView(), ReportSaver(shell)
        self.tasks, self.exporting = TaskBar(self.desk), TaskBar(self.desk)
        self.export_button = Button("Export all data…", self._export, icon="save")
        self.close_button = Button("Close the month…", self._close_month)
        update = Button("Update", self._insist, icon="refresh", shortcut="Ctrl+R")
        add(
            self.body,
            row(Label("Reports", "title"), self.about, STRETCH, gap=16),
            self.form,
            self.tasks,
            (Card((self.view, 1)), 1),
            self.saver.tasks,
            self.exporting,
            row(self.saver, update, self.made, STRETCH, self.close_button, self.export_button),
        )
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._make)
        self.form.changed.connect(self._changed)
        self.setFocusProxy(self.which)
        self._arrange()
        self._make()

    def refresh(self) -> None:
        """A report stays as it was made, so that its figures hold still while they are read."""
        self.which.set_choices(self._titles())  # a restored backup may bring an upgrade list
        self.shell.allow(self.close_button, "supervisor")
        self.shell.allow(self.export_button, "supervisor")

    def _titles(self) -> dict[str, str]:
        return {name: offered.title for name, offered in reports_offered(self.desk).items()}

    def open(self, argument: tuple[str, Scope]) -> None:
        name, scope = argument
        with self.form.filling(announce=False):
            self.which.set(name)
            self.period.set("days" if scope.first else "month")
            self._fill(scope)
        self._arrange()
        self._make()

    def _fill(self, scope: Scope) -> None:
        for name, field in self.asked.items():
            value = getattr(scope, name)
            if value or field.optional or (name == "month" and scope.run):
                field.set(value or None)

    def _arrange(self) -> None:
        """Show the fields that the chosen report reads."""
        if not (name := self.which.peek()):
            return
        asks = set(ALL_REPORTS[name].asks)
        self.about.setText(ALL_REPORTS[name].about)
        self.period.setVisible("first" in asks)
        if "first" in asks:
            asks -= {"month"} if self.period.peek() == "days" else {"first", "last"}
        for key, field in self.asked.items():
            field.setVisible(key in asks)
        self.asked["month"].optional = "run" in asks and not self.asked["run"].blank

    def _changed(self) -> None:
        self._arrange()
        self.saver.offer(None)  # what is on screen no longer answers the form
        self.view.setEnabled(False)
        self._pause.start()

    def _insist(self) -> None:
        self._make()
        self.form.insist()

    def _make(self) -> None:
        self._pause.stop()
        self.saver.offer(None)
        self.view.setEnabled(False)
        self.made.setText("")
        wanted = self.form.attempt(self._wanted)
        if wanted is None:
            self.tasks.abandon()
            self.tasks.hide()
            self.view.show_report(None)
            self.made.setText("Needs: " + ", ".join(self.form.waiting())[:60])
            return
        name, scope = wanted
        self.tasks.start(
            ALL_REPORTS[name].title,
            lambda desk, progress: make_report(desk, name, scope, progress),
            self._show,
            self._refused,
        )

    def _wanted(self) -> tuple[str, Scope]:
        given = {key: each.maybe() for key, each in self.asked.items() if self.form.in_use(each)}
        return self.which.value(), Scope(**{key: value for key, value in given.items() if value})

    def _show(self, report: Report) -> None:
        if self._pause.isActive():
            return
        self.view.show_report(report)
        self.view.setEnabled(True)
        self.saver.offer(report)
        self.made.setText(f"Made at {self.desk.now():%H:%M}")

    def _refused(self, refusal: Refusal) -> None:
        self.view.show_report(None)
        self.form.attempt(lambda: None, [refusal])  # without taking the keyboard

    def _close_month(self) -> None:
        CloseMonthDialog(self.shell, self, self._make).open()

    def _export(self) -> None:
        if parent := ask_folder(self, "Choose where to put the export's folder"):
            folder = parent / f"cs-desk-export-{self.desk.now():%Y-%m-%d-%H%M%S}"
            self.exporting.start(
                "Exporting all data",
                lambda desk, progress: export_all(desk, folder, progress),
                lambda _: self._exported(folder),
                changes_data=True,
            )

    def _exported(self, folder: Path) -> None:
        self.shell.toast(f"Exported to {folder}. It holds personal details: keep it private.")
