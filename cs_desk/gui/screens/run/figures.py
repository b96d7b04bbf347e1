"""The figures that the month's bills use, with a place to enter those that are missing."""

from decimal import Decimal

from PySide6.QtWidgets import QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.billing.rates import Need
from cs_desk.desk.run.figures import enter_figures, figure_doubts
from cs_desk.desk.run.review import RunReview
from cs_desk.gui.screens.run.job import RunJob
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.fields import CheckField, LineField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Banner, Label

_NO_READS = "No read is waiting to be billed. Import the reads to see which figures they need."


def _value(need: Need) -> str:
    return need.kind.show(need.on_file.value) if need.on_file else ""


class FiguresStep(QWidget):
    def __init__(self, job: RunJob) -> None:
        super().__init__()
        self.job = job
        self.verdict, self.warnings = Banner(), Banner(tone="warn")
        columns: list[ListColumn[Need]] = [
            ListColumn("Figure", lambda need: need.label, stretch=True),
            ListColumn("Value", _value, "number"),
        ]
        self.table = ListTable(
            "Figures on file", columns, "They are listed once a bill can be priced."
        )
        self.form = Form()
        self._rows = self.form.group()
        self._fields: dict[Need, LineField[Decimal]] = {}
        self.checked = CheckField("checked", "I have checked these, and they are right")
        self._confirming = self.form.row(self.checked)
        self.save = Button("Save figures", self._save, "primary")
        self._none = Label(kind="muted", wrap=True)
        self._shown: RunReview | None = None
        grid = Button("Change a figure", lambda: job.shell.open("tariffs", "Monthly figures"))
        entering = Scrolling(column(self._none, self.form, STRETCH))
        cards = row(
            (Card((entering, 1), row(self.save, STRETCH), title="Not on file"), 1),
            (Card((self.table, 1), row(grid, STRETCH), title="On file"), 1),
        )
        self.setLayout(column(self.verdict, self.warnings, (cards, 1)))
        self._confirming.hide()

    def refresh(self) -> None:
        review = self.job.review
        if review is not self._shown:
            self._shown = review
            self._fill(review)
        nothing = "" if self._fields else "Nothing is left to enter."
        self.job.shell.allow(self.save, "supervisor", self.job.barred or nothing)

    def _fill(self, review: RunReview | None) -> None:
        needs = list(review.needs) if review else []
        on_file = {(need.label, _value(need)): need for need in needs if need.on_file}
        self.table.set_rows(on_file[key] for key in sorted(on_file))
        blank = sorted((n for n in needs if not n.on_file), key=lambda n: (not n.missing, n.label))
        if blank != list(self._fields):
            self._ask_for(blank)
        self._none.say("Nothing is left to enter." if needs else _NO_READS)
        self._none.setVisible(bool(review) and not blank)
        self.warnings.say("\n".join(review.warnings) if review else "")
        if review and review.missing:
            held = review.kinds["figures"]
            self.verdict.say(f"Accounts held until the figures below are entered: {held:,}.", "bad")
        else:
            self.verdict.say(
                "Every figure that these bills need is on file." if needs else "", "good"
            )

    def _ask_for(self, needs: list[Need]) -> None:
        typed = {need: field.text() for need, field in self._fields.items()}
        self._fields = {}
        layout = self._rows.layout()
        assert layout
        while (item := layout.takeAt(0)) and (old := item.widget()):
            self.form.remove(old)
        unit = self.job.desk.tariff().unit if needs else ""
        with self.form.inside(self._rows), self.form.filling():
            for need in needs:
                kind = need.kind
                unneeded = "Optional." if kind.optional else ""
                field = LineField(
                    need.label,
                    need.label,
                    kind.parse,
                    kind.show,
                    optional=True,
                    placeholder={"unit": f"$ per {unit}", "bill": "$ per bill"}.get(
                        kind.measure, "%"
                    ),
                    hint=" ".join([unneeded, ". ".join(kind.suggestions)]).strip(),
                )
                self._fields[need] = self.form.add(field)
                field.set_text(typed.get(need, ""))
                field.changed.connect(self._unconfirm)
        self._unconfirm()

    def _unconfirm(self) -> None:
        self.checked.set(False)
        self._confirming.hide()

    def _save(self) -> None:
        if count := self.form.submit(self._enter):
            self.job.shell.toast(f"Figures saved: {count}.")
            self.job.price()
            self.job.changed.emit()

    def _enter(self) -> int:
        values = {n: v for n, field in self._fields.items() if (v := field.maybe()) is not None}
        if not values:
            raise Refusal("Type at least one figure.")
        if not self.checked.value() and (doubts := figure_doubts(self.job.desk, values)):
            self._confirming.show()
            raise Refusal("\n".join(doubts), "checked")
        return enter_figures(self.job.desk, values)
