"""The accounts that the run holds, cleared in place one by one or many at once."""

from decimal import Decimal
from functools import partial

from PySide6.QtWidgets import QWidget

from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.desk.meters.reads import check_read
from cs_desk.desk.run.resolving import (
    REMEDIES,
    Remedy,
    Resolved,
    correct_read,
    read_day,
    resolve,
)
from cs_desk.desk.run.review import KINDS, HeldAccount, RunReview
from cs_desk.gui.screens.run.job import RunJob
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog, Effects
from cs_desk.gui.widgets.fields import CheckField, DateField, NumberField, TextField
from cs_desk.gui.widgets.layout import STRETCH, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Banner, Label

_COLUMNS: list[ListColumn[HeldAccount]] = [
    ListColumn("Account", lambda held: held.number),
    ListColumn("Name", lambda held: held.name),
    ListColumn("Exception", lambda held: KINDS[held.kind]),
    ListColumn("Read on", lambda held: held.day),
    ListColumn("Read", lambda held: held.reading, "number"),
    ListColumn("Bill", lambda held: held.amount, "money"),
    ListColumn("Why", lambda held: held.message, stretch=True),
]
# Each remedy's button, the kinds that it is for in words, and what it will do.
_REMEDIES: dict[Remedy, tuple[str, str, str]] = {
    "accept": (
        "Accept",
        "zero, high or low use or an odd period",
        "The reads are billed as they are.",
    ),
    "estimate": (
        "Estimate",
        "a missing, lower, zero, high or low read",
        "Each is estimated from like periods, in place of any read, and its bill says ESTIMATED.",
    ),
    "rollover": (
        "Confirm rollover",
        "a lower read",
        "The register is taken to have passed zero. The use then has the high/low check.",
    ),
    "true-up": (
        "Correct estimates",
        "a true read after an estimate",
        "The estimated bills are canceled and billed again from the true read.",
    ),
}
_MOST_TOLD = 3


class ExceptionsStep(QWidget):
    def __init__(self, job: RunJob) -> None:
        super().__init__()
        self.job = job
        self.kind: ChoiceField[str] = ChoiceField("kind", "Show", {"all": "All"})
        self.kind.caption.hide()
        self.kind.setFixedWidth(260)
        self.count = Label(kind="muted")
        self.table = ListTable("Exceptions", _COLUMNS, many=True)
        self.why, self.outcome = Label(wrap=True), Banner()
        self.key = Button("Key the read", self._key)
        self.account = Button("Open account", self._open)
        self.remedies = {
            remedy: Button(words[0], partial(self._ask, remedy))
            for remedy, words in _REMEDIES.items()
        }
        self._shown: RunReview | None = None
        self.setLayout(
            column(
                row(self.kind, Button("Select all", self.table.selectAll), self.count, STRETCH),
                (self.table, 1),
                self.why,
                self.outcome,
                row(self.key, *self.remedies.values(), STRETCH, self.account),
            )
        )
        self.kind.picked.connect(self._list)
        self.table.selectionModel().selectionChanged.connect(self._offer)
        self.table.chosen.connect(self.key.click)

    def refresh(self) -> None:
        review = self.job.review
        if review is not self._shown:
            self._shown, kind = review, self.kind.peek()
            counts = review.kinds if review else {}
            choices = {key: f"{KINDS[key]} ({counts[key]:,})" for key in KINDS if key in counts}
            self.kind.set_choices({"all": f"All ({sum(counts.values()):,})"} | choices)
            self.kind.set(kind if kind in choices else "all")
            self._list()
        self.table.empty = self.job.unpriced or "No account is held. Go on to the totals."
        self.table.viewport().update()
        self._offer()

    def _list(self) -> None:
        kind, place = self.kind.peek(), self.table.currentIndex().row()
        listed = self._shown.exceptions if self._shown else []
        listed = [each for each in listed if kind in ("all", None, each.kind)]
        # Missing reads are the many, and would bury the few that need a look.
        self.table.set_rows(sorted(listed, key=lambda each: each.kind == "missing"))
        if self.table.rows and self.table.current() is None:
            self.table.selectRow(max(min(place, len(self.table.rows) - 1), 0))
        self._offer()

    def _offer(self) -> None:
        chosen, job, allow = self.table.selected(), self.job, self.job.shell.allow
        kinds, one = {each.kind for each in chosen}, len(chosen) == 1
        for remedy, button in self.remedies.items():
            unfit = f"Select accounts with {_REMEDIES[remedy][1]}."
            fits = not kinds.isdisjoint(REMEDIES[remedy])
            allow(button, "supervisor", job.unpriced or ("" if fits else unfit))
        no_read = "A read does not clear this." if kinds <= {"figures", "earlier"} else ""
        allow(self.key, "supervisor", job.unpriced or (no_read if one else "Select one account."))
        allow(self.account, "read-only", "" if one else "Select one account.")
        self.why.setText(chosen[0].message if one else " ")
        count = f"{len(chosen):,} selected." if chosen else ""
        if (review := self._shown) and review.held > len(review.exceptions):
            count += f" {len(review.exceptions):,} are listed: clear some, then price again."
        self.count.setText(count)

    def _open(self) -> None:
        self.job.shell.open("accounts", self.table.selected()[0].id)

    def _ask(self, remedy: Remedy) -> None:
        title, _, effect = _REMEDIES[remedy]
        selected, billing = self.table.selected(), self.job.billing
        assert billing
        chosen = [each for each in selected if each.kind in REMEDIES[remedy]]
        said: list[str | tuple[str, str]] = [("Accounts", f"{len(chosen):,}"), effect]
        if remedy == "accept":
            said.append(("Their bills", dollars(sum((e.amount or ZERO for e in chosen), ZERO))))
        if others := len(selected) - len(chosen):
            said.append(("Of other kinds, left as they are", f"{others:,}"))
        about = f"{chosen[0].number}, {chosen[0].name}. {chosen[0].message}"
        dialog = ActionDialog(self, title, title, about if len(chosen) == 1 else "")
        reason = TextField("reason", "Why the meter was not read", 120, optional=True)
        use = NumberField(
            "quantity",
            f"Use, {self.job.desk.tariff().unit}",
            optional=True,
            hint="Only where there is no history: go by similar customers.",
        )
        for field in (reason, use):
            dialog.form.row(field).setVisible(remedy == "estimate")

        def start(given: tuple[str, Decimal | None]) -> None:
            self.job.act(
                title,
                lambda desk, progress: resolve(desk, billing, remedy, chosen, *given, progress),
                partial(self._resolved, chosen),
                bills=True,
            )

        dialog.start(lambda: (reason.maybe() or "", use.maybe()), lambda: said, start)

    def _resolved(self, chosen: list[HeldAccount], result: Resolved) -> None:
        if result.left:
            counts = f"Cleared: {result.cleared:,}. Still held: {result.left:,}."
            self.outcome.say("\n".join([counts, *result.reasons[:_MOST_TOLD]]), "warn")
        else:
            self.outcome.say("")
            self.job.shell.toast(f"Cleared: {result.cleared:,}.")
        self.job.price_again(chosen)
        self.table.setFocus()

    def _key(self) -> None:
        [held], desk, billing = self.table.selected(), self.job.desk, self.job.billing
        assert billing
        about = f"{held.number}, {held.name}. {held.message}"
        dialog = ActionDialog(self, "Key the read", "Save the read", about)
        reading, day = NumberField("reading", "Read"), DateField("date", "Read on")
        dialog.form.row(reading, day)
        rollover = dialog.form.add(CheckField("rollover", "The register passed zero"))
        day.set(read_day(desk, billing, held))

        def preview() -> Effects:
            check = check_read(desk, held.id, day.value(), reading.value(), rollover.value())
            if check.quantity is None:
                return "This is below the last estimate. Save it, then correct the estimates."
            used = f"Used in {check.days} days", f"{plain(check.quantity, True)} {check.unit}"
            doubts = [f"{doubt.message} Saving accepts that." for doubt in check.doubts]
            return [used, *(doubts or ["It passes the high/low check."])]

        dialog.start(
            lambda: correct_read(
                desk, billing, held, day.value(), reading.value(), rollover.value(), accept=True
            ),
            preview,
            lambda _: self._resolved([held], Resolved(cleared=1)),
        )
