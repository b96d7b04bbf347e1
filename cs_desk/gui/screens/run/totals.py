"""The totals beside last month's, and posting."""

from PySide6.QtWidgets import QWidget

from cs_desk.basics.language import long_date, short_month
from cs_desk.basics.money import dollars
from cs_desk.desk.run.posting import RunResult, post_run, unfinished_run
from cs_desk.desk.run.review import RunReview
from cs_desk.desk.run.totals import totals_table
from cs_desk.gui.screens.run.job import RunJob
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.layout import STRETCH, Card, EmptyState, add, clear, column, row
from cs_desk.gui.widgets.report import report_table
from cs_desk.gui.widgets.text import Banner, Facts, Label

_MOST_WARNINGS = 4


class TotalsStep(QWidget):
    def __init__(self, job: RunJob) -> None:
        super().__init__()
        self.job = job
        self.outcome, self.warnings = Banner(tone="good"), Banner(tone="warn")
        self.total, self.facts = Label(kind="big"), Facts(figures=True)
        self.remark = Label(kind="muted", wrap=True)
        self.post = Button("Post the run", self._ask, "primary")
        self._table = column()
        self._shown: RunReview | None = None
        side = Card(self.total, self.facts, self.remark, STRETCH, self.post, title="Ready to post")
        side.setFixedWidth(270)
        self.setLayout(column(self.outcome, self.warnings, (row((self._table, 1), side), 1)))
        self._fill(None)

    def refresh(self) -> None:
        job, review = self.job, self.job.review
        if review is not self._shown:
            self._shown = review
            self._fill(review)
        stopped = job.billing and not job.working and unfinished_run(job.desk, job.billing)
        idle = "No bill is ready to post." if not stopped and not (review and review.billed) else ""
        job.shell.allow(self.post, "supervisor", job.unpriced or idle)
        if stopped:
            remark = (
                f"Run {stopped.id} is unfinished, with {stopped.billed:,} billed. Posting resumes "
                "it, or shares the work with the machine that has it."
            )
        elif review and review.held:
            remark = "Post again for held accounts once they are mended. Nobody is billed twice."
        else:
            remark = ""
        self.remark.setText(remark)

    def _fill(self, review: RunReview | None) -> None:
        clear(self._table)
        if review is None:
            about = "They are shown beside last month's once the bills are priced."
            add(self._table, (EmptyState("run", "Totals", about), 1))
            self.facts.set([])
            for label in (self.outcome, self.warnings, self.total):
                label.say("")
            return
        totals = totals_table(self.job.desk, review)
        add(self._table, (report_table(totals, "Totals", repeat_totals=False), 1))
        self.total.say(dollars(review.total))
        counts = {"Bills": review.billed, "Held": review.held, "Already billed": review.already}
        self.facts.set((name, f"{count:,}") for name, count in counts.items())
        self.warnings.say("\n".join([*review.warnings, *review.cautions][:_MOST_WARNINGS]))

    def _ask(self) -> None:
        review = self.job.review
        assert review
        billing = review.billing
        cycle = f"cycle {billing.cycle}" if billing.cycle else "all cycles"
        intro = f"{short_month(billing.month)}, {cycle}, dated {long_date(billing.issued)}."
        said: list[str | tuple[str, str]] = [
            ("Bills", f"{review.billed:,}"),
            ("Total", dollars(review.total)),
            ("Held, and not billed", f"{review.held:,}"),
            "Deposit refunds and interest that are due are credited first.",
            *review.warnings,
            *review.cautions,
        ]
        ActionDialog(self, "Post the run", "Post", intro).start(
            lambda: None,
            lambda: said,
            lambda _: self.job.act(
                "Posting",
                lambda desk, progress: post_run(desk, billing, progress),
                lambda result: self._posted(result, review),
                bills=True,
            ),
        )

    def _posted(self, result: RunResult, confirmed: RunReview) -> None:
        if (run := result.run) and run.state in ("reversing", "reversed"):
            self.outcome.say(f"Run {run.id} was reversed at another desk: {run.reason}", "warn")
        elif run:
            news = [each for each in result.review.warnings if each not in confirmed.warnings]
            warnings = news[:_MOST_WARNINGS]
            told = f"Run {run.id} is posted. Bills: {run.billed:,}, for {dollars(run.total)}."
            told += f" Held: {run.held:,}. Print them in the next step."
            self.outcome.say("\n".join([told, *warnings]), "warn" if warnings else "good")
        else:
            self.outcome.say("Nothing was left to post.", "info")
        self.job.outdate()
        self.job.price()
