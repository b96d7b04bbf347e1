"""Closing a month: the check that its reports tie, then the one button."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.reports.closing import MonthCheck, check_month, close_checked, last_closed
from cs_desk.desk.reports.scope import month_title
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.fields import MonthField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, add, row
from cs_desk.gui.widgets.report import ReportView
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Banner, Label

_PAUSE = 350  # milliseconds after the last key, before a month is checked


class CloseMonthDialog(Dialog):
    """No button is the default: Enter in the month's field must not close it for good."""

    def __init__(
        self, shell: Shell, parent: QWidget, then: Callable[[], object], month: Month | None = None
    ) -> None:
        super().__init__(parent, "Close a month")
        self._shell, self._then = shell, then
        self._check: MonthCheck | None = None
        closed = last_closed(shell.desk)
        self.form, self.month = Form(), MonthField("month", "Month")
        self.month.setFixedWidth(150)
        self.form.row(self.month, STRETCH)
        self.month.set(
            month or (closed.plus(1) if closed else Month.of(shell.desk.today()).plus(-1))
        )
        self.tasks, self.view, self.verdict = TaskBar(shell.desk), ReportView(), Banner()
        self.close_button = Button("Close it for good", self._close, "danger")
        again = Button("Check again", self._start_check, icon="refresh")
        state = f"Closed through {month_title(closed)}." if closed else "No month is closed yet."
        add(
            self.body,
            Label(f"{state} A month is closed only if its reports tie.", "muted", wrap=True),
            self.form,
            self.tasks,
            (self.view, 1),
            self.verdict,
            row(again, STRETCH, Button("Cancel", self.reject), self.close_button),
        )
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._start_check)
        self.form.changed.connect(self._changed)
        self.resize(720, 580)
        self._start_check()

    def _offer(self, check: MonthCheck | None) -> None:
        self._check = check
        self._shell.allow(self.close_button, "supervisor", "" if check else "It must tie first.")

    def _forget(self) -> None:
        self._offer(None)
        self.view.show_report(None)
        self.verdict.say("")
        self.tasks.notice.say("")

    def _changed(self) -> None:
        self._forget()
        self._pause.start()

    def _start_check(self) -> None:
        self._pause.stop()
        if self.tasks.busy and self.tasks.changes_data:
            return
        self._forget()
        if month := self.form.attempt(self.month.value):
            self.tasks.start(
                f"Checking {month_title(month)}",
                lambda desk, progress: check_month(desk, month, progress),
                self._checked,
            )

    def _checked(self, check: MonthCheck) -> None:
        if check.month != self.month.peek():
            return
        self.view.show_report(check.report())
        try:
            check.refuse_unless_tied()
        except Refusal as refusal:
            self._refused(refusal)
        else:
            self.verdict.say(f"The reports tie. {check.consequence}", "warn")
            self._offer(check)

    def _refused(self, refusal: Refusal) -> None:
        self.verdict.say(refusal.message, "bad")

    def _close(self) -> None:
        if check := self._check:
            self._offer(None)
            self.form.setEnabled(False)
            self.tasks.start(
                f"Closing {check.span}",
                lambda desk, _: close_checked(desk, check),
                lambda _: self._closed(check),
                self._refused,
                ended=lambda: self.form.setEnabled(True),
                changes_data=True,
            )

    def _closed(self, check: MonthCheck) -> None:
        self._shell.toast(f"Closed {check.span}.")
        self.accept()
        self._then()

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)
