"""What the steps share: the month being billed, its review, and the one task under way."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from cs_desk.desk.run.review import Billing, HeldAccount, RunReview, review_again, review_run
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.tasks import TaskBar, Work


class RunJob(QObject):
    """Pricing a large month takes seconds, so another desk's payment does not start it again."""

    changed = Signal()

    def __init__(self, shell: Shell, parent: QWidget) -> None:
        super().__init__(parent)
        self.shell, self.desk = shell, shell.desk
        self.tasks = TaskBar(self.desk)
        self.billing: Billing | None = None
        self.review: RunReview | None = None
        self._asked: object = None  # what was last sent for pricing, even if that was canceled
        self._fresh = False

    @property
    def working(self) -> bool:
        return self.tasks.busy and self.tasks.changes_data

    @property
    def barred(self) -> str:
        """Why nothing can be started."""
        if self.working:
            return "Wait for the work under way, or cancel it."
        return "" if self.billing else "Enter the month and the bill date above."

    @property
    def unpriced(self) -> str:
        """Why the review cannot be acted on."""
        if self.barred or self._fresh:
            return self.barred
        return "Pricing…" if self.tasks.busy else "Not priced yet. Choose Price again."

    def choose(self, billing: Billing | None) -> None:
        if billing != self.billing:
            self.billing, self.review = billing, None
            self.outdate()

    def outdate(self) -> None:
        self._asked, self._fresh = None, False

    def price(self) -> None:
        """Unless the review is of these same choices, figures and rates."""
        billing, asked = self.billing, (self.billing, self.desk.stamp())
        if billing and asked != self._asked and not self.working:
            self._asked = asked
            self._review_by(lambda desk, progress: review_run(desk, billing, progress))

    def price_again(self, looked_at: Sequence[HeldAccount]) -> None:
        """Only the exceptions that were just worked on."""
        if (review := self.review) and self._asked == (self.billing, self.desk.stamp()):
            self._review_by(lambda desk, progress: review_again(desk, review, looked_at, progress))
        else:
            self.price()
        self.changed.emit()

    def _review_by(self, work: Work) -> None:
        asked, self._fresh = self._asked, False

        def done(review: RunReview) -> None:
            if asked == self._asked:
                self.review, self._fresh = review, True
            self.changed.emit()

        self.tasks.start("Pricing", work, done, ended=self.changed.emit)

    def act(self, title: str, work: Work, done: Callable[[Any], object], bills: bool) -> None:
        """Work that must not give way. If it may change the `bills`, the review is out of date."""

        def finished(result: object) -> None:
            done(result)
            self.changed.emit()

        def ended() -> None:
            # Pricing again at once would wipe a refusal from the task bar.
            self._fresh = self._fresh and not bills
            self.changed.emit()

        if not self.working:
            if self.tasks.busy:
                self.outdate()
            self.tasks.start(title, work, finished, ended=ended, changes_data=True)
            self.changed.emit()
