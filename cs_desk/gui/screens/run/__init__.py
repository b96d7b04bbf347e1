"""The Billing run screen: a month's steps in order."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cs_desk.basics.dates import Month
from cs_desk.basics.money import dollars
from cs_desk.desk.run.review import Billing, billing_for, cycles
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.screens.importing.panel import ImportPanel
from cs_desk.gui.screens.run.exceptions import ExceptionsStep
from cs_desk.gui.screens.run.figures import FiguresStep
from cs_desk.gui.screens.run.job import RunJob
from cs_desk.gui.screens.run.notices import NoticesStep
from cs_desk.gui.screens.run.past import PastRuns
from cs_desk.gui.screens.run.printing import PrintStep
from cs_desk.gui.screens.run.totals import TotalsStep
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import DateField, MonthField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Tabs, add, row
from cs_desk.gui.widgets.text import Label

_TYPING_MS = 400


def _import_step(job: RunJob) -> QWidget:
    step = ImportPanel(job.shell, "reads")
    step.imported.connect(job.outdate)
    step.taken_back.connect(job.outdate)
    return step


STEPS: dict[str, Callable[[RunJob], QWidget]] = {
    "Import": _import_step,
    "Figures": FiguresStep,
    "Exceptions": ExceptionsStep,
    "Totals and post": TotalsStep,
    "Print": PrintStep,
    "Notices": NoticesStep,
    "Past runs": PastRuns,
}
_PRICED = ("Figures", "Exceptions", "Totals and post")


class RunScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.job = job = RunJob(shell, self)
        self.form = Form()
        self.month, self.issued = MonthField("month", "Month"), DateField("issued", "Bill date")
        self.cycle: ChoiceField[str] = ChoiceField(
            "cycle", "Cycle", optional=True, placeholder="All"
        )
        self.form.row(self.month, self.cycle, self.issued)
        self.form.setFixedWidth(520)
        self.month.set(Month.of(self.desk.today()))
        self.issued.set(self.desk.today())
        self._cycles: list[str] = []
        self.status = Label(kind="muted", wrap=True)
        self.again = Button("Price again", self._price_again, icon="refresh")
        self.next = Button("Next step", self._next, shortcut="Ctrl+N")
        self.steps = Tabs("Steps")
        for number, (title, build) in enumerate(STEPS.items(), 1):
            self.steps.add(
                f"{number}  {title}" if number < len(STEPS) else title, partial(build, job)
            )
        add(
            self.body,
            row(Label("Billing run", "title"), STRETCH, self.form),
            (self.steps, 1),
            job.tasks,
            row((self.status, 1), self.again, self.next),
        )
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._typing.timeout.connect(self.refresh)
        self.form.changed.connect(self._typed)
        self.steps.currentChanged.connect(self.refresh)
        job.changed.connect(self._show)

    @property
    def step(self) -> str:
        return list(STEPS)[self.steps.currentIndex()]

    def open(self, argument: str) -> None:
        """Go to the step with this title."""
        self.steps.setCurrentIndex(list(STEPS).index(argument))

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.job.outdate()  # an account may have been mended on another screen
        super().showEvent(event)

    def refresh(self) -> None:
        self._typing.stop()
        if (found := cycles(self.desk)) != self._cycles:
            self._cycles = found
            with self.form.filling(announce=False):
                self.cycle.set_choices(found)
        self._choose()
        if self.step in _PRICED:
            self.job.price()
        self._show()

    def _choose(self) -> None:
        ready = self.desk.may("supervisor") and self.desk.settings().utility
        self.job.choose(self.form.attempt(self._billing) if ready else None)

    def _billing(self) -> Billing:
        cycle = self.cycle.maybe() or ""
        return billing_for(self.desk, self.month.value(), self.issued.value(), cycle)

    def _typed(self) -> None:
        self._choose()
        self._show()
        self._typing.start()

    def _show(self) -> None:
        job, priced, focused = self.job, self.step in _PRICED, self._has_focus()
        self.form.setEnabled(not job.working)
        self.again.setVisible(priced)
        self.shell.allow(self.again, "supervisor", job.barred)
        self.next.setVisible(self.steps.currentIndex() < len(STEPS) - 2)
        if not self.desk.may("supervisor"):
            status = "Only a supervisor may price, post and print a run."
        elif not self.desk.settings().utility:
            status = "No utility is chosen yet. Choose it in Settings."
        elif (review := job.review) and not job.unpriced:
            status = (
                f"Ready to post: {review.billed:,}, for {dollars(review.total)}  ·  "
                f"Held: {review.held:,}  ·  Already billed: {review.already:,}"
            )
        else:
            status = job.unpriced if priced else ""
        self.status.setText(status)
        self.steps.refresh()
        if focused and not self._has_focus():  # its control was replaced or disabled
            (self.next if self.next.isVisible() else self.steps.tabBar()).setFocus()

    def _has_focus(self) -> bool:
        focused = self.window().focusWidget()
        return focused is not None and self.isAncestorOf(focused) and focused.isVisibleTo(self)

    def _price_again(self) -> None:
        self.job.outdate()
        self.refresh()

    def _next(self) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + 1)
