"""The dialog that every action on an account uses."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import period_text, short_date
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.billing.bill import Bill
from cs_desk.billing.doubts import USUAL_DAYS, date_doubts
from cs_desk.desk.actions.outcome import Change, Outcome, preview
from cs_desk.desk.desk import Desk, new_token
from cs_desk.documents.statement import Statement
from cs_desk.gui.screens.accounts.header import OneLine
from cs_desk.gui.screens.accounts.visit import Counter, Visit
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import ActionDialog, Dialog, Effects
from cs_desk.gui.widgets.fields import DateField
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.answer import Answer

T = TypeVar("T")
Said = list[str | tuple[str, str]]
BEFORE_AND_AFTER = 1100, 640, 620  # the size of a dialog that shows corrected bills
_PAUSE_MS = 500
_TURN_SECONDS = 0.2  # the longest that a preview holds up the window to see if its turn is near


class _Row(NamedTuple):
    title: str
    use: str
    before: Decimal
    after: Decimal


class AccountDialog(ActionDialog):
    """`token` is made once for the form, so that a retry after a lost connection posts once."""

    def __init__(
        self, counter: Counter, title: str, confirm: str, intro: str = "", danger: bool = False
    ) -> None:
        super().__init__(counter.parent, title, confirm, intro, danger)
        self.counter, self.desk, self.token = counter, counter.desk, new_token()
        self.followers: list[Callable[[], object]] = []  # they keep fields in step with others
        self.checks: list[Callable[[], object]] = []  # they refuse the action, but not its preview
        self._verdict = Label(kind="heading", wrap=True)
        self._effects.body.insertWidget(1, self._verdict)
        self._changes: ListTable[_Row] | None = None
        self._side: QWidget | None = None
        self._repeat = False  # the preview found that this form has been posted
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._catch_up)
        self._previewed = False
        # Tab from the last field and Enter must confirm, not throw the typing away. Esc cancels.
        for button in self.findChildren(Button):
            if button is not self.confirm_button:
                button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        if isinstance(counter, Visit):
            name_caller(self, counter.account)

    def day(self, key: str = "date", label: str = "Date") -> DateField:
        """A date field that starts on today."""
        field = DateField(key, label)
        field.set(self.desk.today())
        return field

    def tell_caller(self, answer: Callable[[], Answer]) -> None:
        """Under the form, what to tell the caller, in their language."""
        assert isinstance(self.counter, Visit)
        language, sentence = self.counter.account.customer.language, Label(wrap=True)
        card = Card(Label("Say to the caller", "strong"), sentence)
        self._content.insertWidget(self._content.count() - 1, card)

        def follow() -> None:
            try:
                sentence.setText(answer().sentence(language))
            except Refusal:
                sentence.setText("")
            card.setVisible(bool(sentence.text()))

        self.followers.append(follow)

    def beside(self, width: int, height: int, side_width: int, side: QWidget | None = None) -> None:
        """Put `side`, or what the action will do, at the right of the form."""
        self._side = side or Scrolling(column(self._effects, STRETCH))
        if side:
            self._content.insertWidget(self._content.count() - 1, self._effects)
        self._side.setFixedWidth(side_width)
        at = self.body.count() - 2
        item = self.body.itemAt(at)
        form = item.widget() if item else None
        assert form
        self.body.insertLayout(at, row((form, 1), self._side, gap=16), 1)
        self.resize(width, min(height, self._tallest()))

    def run(
        self,
        action: Callable[[Desk], T],
        said: Callable[[T], Said | str],
        then: Callable[[T], object],
    ) -> None:
        """`action` is rehearsed as the clerk types, so the preview is what will happen."""

        def act() -> T:
            for check in self.checks:
                check()
            return action(self.desk)

        for field in self.form.fields.values():
            field.settled.connect(self._grow)  # its message shows only then, and needs room
        self.start(act, lambda: said(preview(action, self.desk)), then)

    def effects(self, outcome: Outcome) -> Said:
        self._show_changes(outcome.changes)
        said: Said = []
        self._repeat = outcome.repeat
        if outcome.repeat:
            said.append("This has gone through already. Confirming posts nothing more.")
        corrected = {key for c in outcome.changes for key in (c.old_id, c.new_id) if key}
        final = {int(each.number) for each in outcome.statements if each.final}
        moves = [
            ("Final bill" if entry.id in final else entry.title, entry.amount)
            for entry in outcome.entries
            if entry.amount and not {entry.id, entry.reverses} & corrected
        ]
        if outcome.changes:
            title = "Corrections" if any(c.after for c in outcome.changes) else "Bill canceled"
            moves.insert(0, (title, sum((c.difference for c in outcome.changes), ZERO)))
        if moves:
            said.append(("Balance now", balance_text(outcome.balance_before)))
            said += [(title, signed(amount)) for title, amount in moves]
            said.append(("Balance after", balance_text(outcome.balance)))
        if outcome.deposit != outcome.deposit_before:
            said.append(("Deposit held after", dollars(outcome.deposit)))
        bills = [statement.bill for statement in outcome.statements]
        if bills and outcome.balance > 0:
            said.append(f"Payment is due {short_date(bills[-1].due_date)}.")
        warnings = (warning for each in outcome.statements for warning in _warnings(each))
        return [*said, *outcome.notes, *dict.fromkeys(warnings)]

    def answered(self, answer: Answer) -> Said:
        """A rule's verdict at the top, and each reason with its paragraph."""
        self._verdict.say(answer.verdict)
        return [f"•  {reason.text} [{reason.rule}]" for reason in answer.reasons]

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)

    def _edited(self) -> None:
        """While other work holds the database, the preview waits for a pause in the typing."""
        if not (self._pause.isActive() or self.desk.kept_waiting()):
            self._update()
        else:
            self._put_off("Working it out…")

    def _catch_up(self) -> None:
        if not self._held_up():
            self._update()

    def _held_up(self) -> bool:
        """A run leaves gaps. Behind longer work, such as a check, the preview is put off."""
        until = monotonic() + _TURN_SECONDS
        while self.desk.kept_waiting():
            if monotonic() > until:
                self._put_off("Waiting for other work on the database to finish…")
                return True
        return False

    def _put_off(self, why: str) -> None:
        self._pause.start()
        self._verdict.say("")
        self.figures.hide()
        if self._changes:
            self._changes.hide()
        self.words.say(why)
        if not self._previewed:
            self._fit_summary()

    def _confirm(self) -> None:
        if self.desk.kept_waiting():
            try:
                preview(lambda _: None, self.desk)  # one wait, and not one for each follower
            except Refusal as refusal:
                self.form.refuse(refusal)
                return
        if self._pause.isActive() and self._previewed:
            self._update()
        super()._confirm()

    def _differs_from(self, seen: Effects | None) -> bool:
        """Only its reply was lost: what the clerk confirmed is done, and needs no second look."""
        return not self._repeat and super()._differs_from(seen)

    def _update(self) -> None:
        if self._preview and not self.isVisible() and self._held_up():
            return
        self._pause.stop()
        self._repeat, self._previewed = False, True
        self._verdict.say("")
        with self.form.filling(announce=False):
            for follow in self.followers:
                with suppress(Refusal):  # the preview meets it too, and shows it
                    follow()
        super()._update()
        if self._shown is None:
            fields = filter(None, (self.form.fields.get(p.field) for p in self.form.problems))
            if blank := [field.label for field in fields if field.blank]:
                self.words.say(f"Still needed: {'; '.join(blank)}.")
            elif self.form.notice.text() or any(f.problem for f in self.form.fields.values()):
                self.words.say("Nothing yet. See the message in red.")
            if self._changes:
                self._changes.hide()

    def _grow(self) -> None:
        if self._side is None:
            super()._grow()

    def _show_changes(self, changes: tuple[Change, ...]) -> None:
        if changes and not self._changes:
            columns: list[ListColumn[_Row]] = [
                ListColumn("", lambda row: row.title, stretch=True),
                ListColumn("Use", lambda row: row.use, "number"),
                ListColumn("Before", lambda row: row.before, "money"),
                ListColumn("After", lambda row: row.after, "money"),
                ListColumn("Change", lambda row: signed(row.after - row.before), "money"),
            ]
            self._changes = ListTable("Before and after", columns)
            self._changes.horizontalHeader().setSectionsClickable(False)
            self._effects.body.insertWidget(2, self._changes)
            self.resize(max(self.width(), 700), self.height())
        if self._changes:
            rows = _line_rows(changes[0]) if len(changes) == 1 else []
            self._changes.set_rows([*rows, *map(_bill_row, changes)])
            _fit_rows(self._changes, 10 if self._side else 7)
            self._changes.setVisible(bool(changes))


def name_caller(dialog: Dialog, account: Account) -> None:
    """Beside the title, so that nothing is done to the wrong account."""
    whose = OneLine("muted")
    whose.show_parts(account.number, account.customer.name)
    dialog.heading.setWordWrap(False)
    dialog.body.removeWidget(dialog.heading)
    dialog.body.insertLayout(0, row(dialog.heading, (whose, 1), gap=14))


def _warnings(statement: Statement) -> list[str]:
    """A final period is short by its nature, and that is no cause to check the dates."""
    bill = statement.bill
    short = statement.final and (bill.end - bill.start).days < USUAL_DAYS[0]
    expected = date_doubts(bill.start, bill.end, bill.end) if short else []
    return [warning for warning in bill.warnings if warning not in expected]


def _fit_rows(table: ListTable[Any], most: int) -> None:
    """As tall as its rows, up to `most` of them. Tab stops in it only if it scrolls."""
    scrolls = len(table.rows) > most
    table.setFocusPolicy(Qt.FocusPolicy.StrongFocus if scrolls else Qt.FocusPolicy.NoFocus)
    rows = min(len(table.rows), most) * table.verticalHeader().defaultSectionSize()
    table.ensurePolished()
    table.setFixedHeight(rows + table.horizontalHeader().sizeHint().height() + 8)


def _bill_row(change: Change) -> _Row:
    old, new = change.before, change.after
    used = [plain(bill.quantity, True) for bill in (old, new) if bill]
    use = f"{' to '.join(dict.fromkeys(used))} {old.unit}"
    title = f"Bill, {period_text(old.start, old.end)}"
    return _Row(title, use, old.total, new.total if new else ZERO)


def _line_rows(change: Change) -> list[_Row]:
    """The lines of one bill that come out differently."""
    if not change.after:
        return []
    old, new = _by_title(change.before), _by_title(change.after)
    rows = (_Row(title, "", old.get(title, ZERO), new.get(title, ZERO)) for title in old | new)
    return [each for each in rows if each.before != each.after]


def _by_title(bill: Bill) -> dict[str, Decimal]:
    amounts: dict[str, Decimal] = {}
    for line in bill.lines:
        if line.section != "included":
            amounts[line.title] = amounts.get(line.title, ZERO) + line.amount
    return amounts


def signed(amount: Decimal) -> str:
    return f"+{dollars(amount)}" if amount > 0 else dollars(amount)


def balance_text(balance: Decimal) -> str:
    return f"{dollars(-balance)} credit" if balance < 0 else dollars(balance)
