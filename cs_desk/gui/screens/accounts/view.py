"""One account on one screen. Its widgets are made once and filled for each caller."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from cs_desk.desk.accounts.briefing import whole_account
from cs_desk.desk.actions import catalog
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.gui.screen import load
from cs_desk.gui.screens.accounts import records
from cs_desk.gui.screens.accounts.actions import (
    ACTIONS,
    FOR_A_LINE,
    reasons,
    suggested,
    with_offers,
)
from cs_desk.gui.screens.accounts.header import Alerts, Header
from cs_desk.gui.screens.accounts.timeline import TimelineLine, timeline
from cs_desk.gui.screens.accounts.visit import Counter, Visit
from cs_desk.gui.widgets.button_row import ButtonRow
from cs_desk.gui.widgets.buttons import Button, bar, keys_text
from cs_desk.gui.widgets.layout import (
    STRETCH,
    Card,
    Rule,
    Tabs,
    column,
    panel,
    row,
    tab_stops,
    text_width,
)
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Label

_DIALOGS = f"{__package__}.dialogs"
_MOST_SUGGESTED = 5
_ALL_ACTIONS = "F12"


class _Timeline(ListTable[TimelineLine]):
    typed = Signal(str)

    def __init__(self) -> None:
        columns: list[ListColumn[TimelineLine]] = [
            ListColumn("Date", lambda line: line.day),
            ListColumn("What", lambda line: line.title),
            ListColumn("Detail", lambda line: line.detail, stretch=True),
            ListColumn("Status", lambda line: line.status, tone=lambda line: line.tone),
            ListColumn("Amount", lambda line: line.amount, "money"),
            ListColumn("Balance", lambda line: line.balance, "money"),
        ]
        super().__init__("Timeline", columns)
        self.horizontalHeader().setSectionsClickable(False)  # the balance runs in date order

    def keyPressEvent(self, event: QKeyEvent) -> None:
        commands = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
        if event.text().isalnum() and not event.modifiers() & commands:
            self.typed.emit(event.text())
        else:
            super().keyPressEvent(event)


class AccountView(QWidget):
    def __init__(self, counter: Counter) -> None:
        super().__init__()
        self._counter = counter
        self.visit: Visit | None = None
        self.header = Header()
        self.alerts = Alerts(partial(self._dialog, "entry:alerts"))
        self.timeline = _Timeline()
        self.typed = self.timeline.typed  # the next caller's name, with no key to press first
        self._show = Button("Show", self._show_line, "quiet")
        self._explain = Button("Explain", partial(self._show_line, True), "quiet", "", "Ctrl+E")
        self._for_line = {
            key: Button(title, partial(self.run, key, True), "quiet")
            for key, title in FOR_A_LINE.items()
        }
        caption = Label("This line:", "small")
        self._line_row = ButtonRow(list(self._for_line.values()), "quiet")
        below = row(caption, self._show, self._explain, (self._line_row, 1), gap=4)
        history = panel(column((self.timeline, 1), below, gap=4))
        self.tabs = Tabs("Pages of the account")
        self.tabs.add("Timeline", lambda: history)
        self.tabs.add("Use", partial(records.UsagePage, self._current))
        self.tabs.add("Details", partial(records.Details, self._current))
        self.tabs.add("Audit trail", partial(records.AuditTrail, self._current, self._show_record))

        self.buttons = {
            key: _listed(Button(action.title, partial(self.run, key), "quiet"), action.shortcut)
            for key, action in ACTIONS.items()
        }
        usual = [self.buttons[key] for key, action in ACTIONS.items() if action.shortcut]
        self._occasional = {k: b for k, b in self.buttons.items() if not ACTIONS[k].shortcut}
        everything = _listed(Button("All actions…", self._choose, "quiet"), _ALL_ACTIONS)
        self._likely = column(*self._occasional.values(), gap=0)
        listed = column(column(*usual, gap=0), Rule(), self._likely, STRETCH, everything, gap=2)
        for button in self._occasional.values():
            button.hide()
        side = Card((listed, 1), margin=8)
        side.setFixedWidth(text_width(self, 21))
        middle = column(self.alerts, (self.tabs, 1), gap=4)
        self.setLayout(column(self.header, (row((middle, 1), side), 1)))

        # Not the buttons' own shortcuts: a barred action's key must say why.
        for key, action in ACTIONS.items():
            if action.shortcut:
                QShortcut(QKeySequence(action.shortcut), self, partial(self.run, key))
        QShortcut(QKeySequence(_ALL_ACTIONS), self, self._choose)
        for keys, step in (("Ctrl+PgDown", 1), ("Ctrl+PgUp", -1)):
            QShortcut(QKeySequence(keys), self, partial(self._turn, step))
        self.timeline.chosen.connect(lambda: self._show_line())
        self.timeline.moved.connect(self._offer_for_line)

    def show_account(self, account_id: int, to_top: bool = False) -> Visit:
        counter, desk, before = self._counter, self._counter.desk, self.visit
        with desk.db.snapshot():
            seen, briefing, case = whole_account(desk, account_id)
            file = AccountFile(desk, seen.account)
            file.overview, file.case = seen, case
            visit = Visit(counter.shell, counter.parent, counter.open, file, briefing)
            unit, trail = desk.tariff().unit, partial(audit_trail, desk, seen.account.number)
            lines = with_offers(visit, timeline(seen, briefing, case, unit, trail))
            why = reasons(visit)
        self.visit = visit
        self.header.show_account(seen, case, unit)
        self.alerts.show_alerts(briefing.alerts)
        for key, button in self.buttons.items():
            counter.shell.allow(button, ACTIONS[key].role, why.get(key, ""))
        likely = [key for key in suggested(visit, why) if self.buttons[key].isEnabled()]
        for place, key in enumerate(likely[:_MOST_SUGGESTED]):
            self._likely.removeWidget(self.buttons[key])
            self._likely.insertWidget(place, self.buttons[key])
        _show_only(self._occasional, likely[:_MOST_SUGGESTED])
        another = before is None or before.id != account_id
        if another or lines != self.timeline.rows:
            self.timeline.set_rows(lines)
        if another or to_top or self.timeline.current() is None:
            self.timeline.selectRow(0)
        if another:
            self.tabs.setCurrentIndex(0)
        self.tabs.refresh()
        self._offer_for_line()
        return visit

    def focus_page(self) -> None:
        page = self.tabs.page()
        (
            page if isinstance(page, ListTable) else next(tab_stops(page), self.tabs.tabBar())
        ).setFocus()

    def why_not(self, key: str) -> str:
        return self.buttons[key].accessibleDescription()

    def run(self, key: str, for_line: bool = False) -> None:
        """Start an action on the account as it is now, or say why it cannot be done."""
        line = self.timeline.current() if for_line else None
        visit = self.show_account(self._current().id)
        reason = self.why_not(key)
        if line and not any(
            n.source == line.source and key in n.actions for n in self.timeline.rows
        ):
            reason = "That line has just been changed at another desk. Look at it again."
        if reason:
            visit.shell.toast(f"{ACTIONS[key].title.rstrip('?')}: {reason}", "warn")
        elif action := catalog.ACTIONS.get(key):
            load(_DIALOGS, "declared:open_action")(replace(visit, line=line), action)
        else:
            load(_DIALOGS, ACTIONS[key].dialog)(replace(visit, line=line))

    def _current(self) -> Visit:
        assert self.visit
        return self.visit

    def _dialog(self, name: str, *more: object) -> None:
        load(_DIALOGS, name)(replace(self._current(), line=self.timeline.current()), *more)

    def _choose(self) -> None:
        self._dialog("choosing:action", {key: self.why_not(key) for key in ACTIONS}, self.run)

    def _show_line(self, explain: bool = False) -> None:
        if line := self.timeline.current():
            offered = [(key, title) for key, title in FOR_A_LINE.items() if key in line.actions]
            actions = [(title, partial(self.run, k, True), self.why_not(k)) for k, title in offered]
            self._dialog("entry:show", actions, explain)

    def _show_record(self, line: TimelineLine) -> None:
        load(_DIALOGS, "entry:show")(replace(self._current(), line=line), (), False)

    def _offer_for_line(self) -> None:
        line = self.timeline.current()
        self._explain.setVisible(bool(line and line.is_bill))
        offered = line.actions if line else ()
        self._line_row.offer([self._for_line[key] for key in offered])
        for key in offered:
            bar(self._for_line[key], self.why_not(key))

    def _turn(self, step: int) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + step) % self.tabs.count())
        self.focus_page()


def _show_only(buttons: dict[str, Button], keys: Sequence[str]) -> None:
    """Hiding comes first: with both sets showing for a moment, the window would grow."""
    for key in buttons.keys() - keys:
        buttons[key].hide()
    for key in keys:
        buttons[key].show()


def _listed(button: Button, shortcut: str) -> Button:
    """As a line of a list, with its key at the right."""
    button.setProperty("listed", True)
    if shortcut:
        hint = Label(keys_text(shortcut), "small")
        hint.setContentsMargins(0, 0, 8, 0)
        button.setLayout(row(STRETCH, hint))
    return button
