"""The log of service interruptions, 16 TAC 7.45(1)(B) and (C)."""

from datetime import datetime

from PySide6.QtWidgets import QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.desk.worksheets.interruptions import (
    Logged,
    interruption_log,
    interruption_report,
    logged,
    moment,
    record_interruption,
)
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import ActionDialog, Effects
from cs_desk.gui.widgets.fields import (
    CheckField,
    DateField,
    LinesField,
    TextField,
    TimeField,
    WholeField,
)
from cs_desk.gui.widgets.layout import STRETCH, column, row
from cs_desk.gui.widgets.report import ReportDialog
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Banner
from cs_desk.rules.interruptions import Interruption, check_interruption

_PLAIN = "location", "customers", "cause", "emergency", "major", "remedy", "reported"
_COLUMNS: list[ListColumn[Logged]] = [
    ListColumn("Began", lambda entry: entry.record.began),
    ListColumn("Length", lambda entry: entry.length),
    ListColumn("Location", lambda entry: entry.record.location),
    ListColumn("Customers", lambda entry: entry.record.customers, "number"),
    ListColumn("Cause", lambda entry: entry.record.cause, stretch=True),
    ListColumn("Notice", lambda entry: entry.notice, tone=lambda e: "bad" if e.owed else "neutral"),
]


class InterruptionsPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        empty = "None is logged. Log every interruption, emergency or scheduled, unless momentary."
        self.table, self.notice = ListTable("Interruptions", _COLUMNS, empty), Banner(tone="warn")
        self._add = Button("Log an interruption…", lambda: self._edit(None), "primary", "add")
        self._change = Button("Change…", lambda: self._edit(self.table.current()), icon="edit")
        buttons = row(self._add, self._change, STRETCH, Button("Export the log…", self._report))
        self.setLayout(column(buttons, self.notice, (self.table, 1)))
        self.table.chosen.connect(self._change.click)
        self.table.moved.connect(self._allow)

    def refresh(self) -> None:
        self.table.set_rows(log := interruption_log(self._shell.desk))
        self.notice.say(
            "\n".join(
                f"Tell the regulator in writing of the interruption at {entry.record.location}, "
                f"and its cause, by {moment(entry.notice_due)}."
                for entry in log[:50]
                if entry.owed and entry.notice_due
            )
        )
        self._allow()

    def _allow(self) -> None:
        self._shell.allow(self._add, "supervisor")
        reason = "" if self.table.current() else "Choose an interruption first."
        self._shell.allow(self._change, "supervisor", reason)

    def _report(self) -> None:
        ReportDialog(self._shell, self, interruption_report(self._shell.desk)).open()

    def _edit(self, base: Logged | None) -> None:
        desk = self._shell.desk
        dialog = _RecordDialog(self, base.record if base else None)

        def effects() -> Effects:
            check_interruption(record := dialog.record())
            entry = logged(0, record, desk.now())
            return [("Notice to the regulator", entry.notice)]

        dialog.start(
            lambda: record_interruption(desk, dialog.record(), base),
            effects,
            lambda _: self.refresh(),
        )


class _RecordDialog(ActionDialog):
    def __init__(self, parent: QWidget, record: Interruption | None) -> None:
        super().__init__(parent, "Service interruption", "Save")
        self.resize(680, 200)
        self._began = DateField("began", "Began on"), TimeField("began-at", "Began at")
        self._ended = (
            DateField("ended", "Restored on", optional=True),
            TimeField("ended-at", "Restored at", optional=True),
        )
        form = self.form
        form.row(*self._began, *self._ended)
        form.row((TextField("location", "Location"), 3), WholeField("customers", "Customers"))
        form.add(TextField("cause", "Cause", 500))
        form.row(
            CheckField("emergency", "Emergency, not scheduled"),
            CheckField("major", "The whole system or a major part"),
            STRETCH,
        )
        form.row(
            (LinesField("remedy", "Remedy, and steps to prevent another", 2, optional=True), 3),
            DateField("reported", "Notice sent on", optional=True),
        )
        form.fields["emergency"].set(True)
        if record:
            for name in _PLAIN:
                form.fields[name].set(getattr(record, name))
            for (day, at), when in ((self._began, record.began), (self._ended, record.ended)):
                if when:
                    day.set(when.date())
                    at.set(when.time())

    def record(self) -> Interruption:
        day, at = self._ended[0].maybe(), self._ended[1].maybe()
        if (day is None) != (at is None):
            blank = "ended" if day is None else "ended-at"
            raise Refusal("Give both the day and the time, or neither if it is still out.", blank)
        fields = self.form.fields
        return Interruption(
            began=datetime.combine(self._began[0].value(), self._began[1].value()),
            ended=datetime.combine(day, at) if day and at is not None else None,
            reported=fields["reported"].maybe(),
            **{name: fields[name].value() for name in _PLAIN if name != "reported"},
        )
