"""Picking an action or a calculator by typing part of its name."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from cs_desk.basics.names import fold
from cs_desk.desk.calls.facts import account_facts
from cs_desk.gui.screens.accounts.actions import ACTIONS, FOR_A_LINE, suggested
from cs_desk.gui.screens.accounts.search import SearchBox
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.screens.calculators import PAGES, Call, Prefill
from cs_desk.gui.widgets.buttons import keys_text
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.layout import add
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Banner
from cs_desk.rules.dispute import DisputeFacts
from cs_desk.rules.like_periods import PastUse


class _Choice(NamedTuple):
    key: str
    title: str
    words: str = ""
    shortcut: str = ""
    note: str = ""
    barred: bool = False
    listed: bool = True  # if not, it shows only when it is searched for


class _Chooser(Dialog):
    def __init__(
        self, visit: Visit, title: str, choices: Sequence[_Choice], then: Callable[[str], object]
    ) -> None:
        super().__init__(visit.parent, title)
        self._choices, self._then = choices, then
        columns: list[ListColumn[_Choice]] = [
            ListColumn("Name", lambda choice: choice.title),
            ListColumn("Key", lambda choice: choice.shortcut),
            ListColumn(
                "Note",
                lambda choice: f"Not now. {choice.note}" if choice.barred else choice.note,
                stretch=True,
                tone=lambda choice: "warn" if choice.barred else "neutral",
            ),
        ]
        self.table = ListTable(title, columns, "Nothing has those words. Try fewer.")
        self.table.horizontalHeader().hide()
        self._box = SearchBox(self.table, "Find by name", "Type a few letters, then press Enter")
        self._why = Banner(tone="warn")
        add(self.body, self._box, (self.table, 1), self._why)
        self._box.textChanged.connect(self._filter)
        self._box.returnPressed.connect(self._take)
        self.table.chosen.connect(self._take)
        self.table.moved.connect(self._say_why)
        self._filter()
        self.resize(900, 580)
        self.open()

    def _filter(self) -> None:
        words = fold(self._box.text()).split()

        def fit(text: str) -> int:
            return sum(f" {word}" in f" {fold(text)}" for word in words)

        def rank(choice: _Choice) -> tuple[int, bool, bool]:
            """An action's own name finds it before its remedy, even when it is barred."""
            named = fold(choice.title).split() == words
            return -fit(choice.title), not named, choice.barred

        shown = (choice for choice in self._choices if words or choice.listed)
        fitting = [c for c in shown if fit(f"{c.title} {c.words}") == len(words)]
        self.table.set_rows(sorted(fitting, key=rank))
        self.table.selectRow(0)
        self._say_why()

    def _say_why(self) -> None:
        choice = self.table.current()
        self._why.say(choice.note if choice and choice.barred else "")

    def _take(self) -> None:
        if (choice := self.table.current()) and not choice.barred and self.isVisible():
            self.accept()
            self._then(choice.key)


def action(visit: Visit, why_not: Mapping[str, str], run: Callable[[str], object]) -> None:
    """Those with a key, the likely ones, the other everyday ones, then those for one line."""
    first = [*(key for key in ACTIONS if ACTIONS[key].shortcut), *suggested(visit, why_not)]
    choices = []
    for key in dict.fromkeys([*first, *sorted(ACTIONS, key=lambda key: key in FOR_A_LINE)]):
        offer, reason = ACTIONS[key], why_not[key]
        choice = _Choice(
            key,
            offer.title,
            offer.words,
            keys_text(offer.shortcut),
            note=reason or offer.intro,
            barred=bool(reason),
            listed=not reason or key in first or key not in FOR_A_LINE,
        )
        choices.append(choice)
    _Chooser(visit, "All actions", choices, run)


def calculator(visit: Visit) -> None:
    account = visit.account
    utility, served = visit.desk.settings().utility, account.terms.customer_class
    call = Call(account.addressee, utility, account.premises.area, served)
    known = account_facts(visit.desk, visit.id).values()
    facts = {t: f for t, (_, kinds) in PAGES.items() for f in known if isinstance(f, kinds)}
    notes = "With the name, address and area", "Filled in from the account's history"
    choices = [_Choice(title, title, note=notes[title in facts]) for title in PAGES]
    periods = [period for period in visit.overview.periods if period.bill_id]
    billed = tuple(PastUse(period.start, period.end, period.quantity) for period in periods)

    def turn_to(title: str) -> None:
        given = facts.get(title, title)
        bills = billed[-1:] if isinstance(given, DisputeFacts) else billed
        visit.shell.open("calculators", Prefill(given, call, bills=bills))

    _Chooser(visit, "Open a calculator", choices, turn_to)
