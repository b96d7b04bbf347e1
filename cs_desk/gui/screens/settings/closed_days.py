"""Where the office's calendar differs from the federal one."""

from datetime import date
from typing import Any

from msgspec.structs import replace

from cs_desk.basics.language import weekday_name
from cs_desk.desk.settings import Settings
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.settings.page import SettingsPage
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import DateField
from cs_desk.gui.widgets.table import ListColumn, ListTable

_KINDS = {"closed_days": "Closed", "open_days": "Open, though a federal holiday"}


class ClosedDaysPage(SettingsPage):
    def __init__(self, shell: Shell) -> None:
        intro = (
            "Notice periods count working days: Monday to Friday, less federal holidays. "
            "List the days on which your office differs."
        )
        super().__init__(shell, "Closed days", intro)
        self._days: dict[date, str] = {}
        self.day = DateField("day", "Date", optional=True)
        self.kind = ChoiceField("kind", "The office is", _KINDS)
        self.day.edit.returnPressed.connect(self._add)
        self._remove = Button("Remove", self._drop)
        self.table = ListTable[date](
            "Listed days",
            [
                ListColumn("Date", lambda day: day),
                ListColumn("Day", weekday_name),
                ListColumn("Office", lambda day: _KINDS[self._days[day]], stretch=True),
            ],
            empty="No days are listed. Type a date above and press Enter.",
        )
        self.table.setMinimumHeight(320)
        self.table.moved.connect(self._offer_removal)
        self.form.row(self.day, (self.kind, 2), Button("Add", self._add, icon="add"), self._remove)
        self.form.place(self.table)

    def values(self, settings: Settings) -> dict[str, Any]:
        return {kind: getattr(settings, kind) for kind in _KINDS}

    def fill(self, values: dict[str, Any]) -> None:
        self.day.set(None)
        self._list({day: kind for kind, days in values.items() for day in days})

    def applied(self, settings: Settings) -> Settings:
        listed = self._days | self._typed()  # a date typed and not yet added is meant too
        days = {kind: tuple(day for day in listed if listed[day] == kind) for kind in _KINDS}
        return replace(settings, **days)

    def _typed(self) -> dict[date, str]:
        return {} if self.day.blank else {self.day.value(): self.kind.value()}

    def _add(self) -> None:
        if typed := self.form.submit(lambda: {self.day.value(): self.kind.value()}):
            self._list(self._days | typed)
            self.day.set(None)
            self.day.setFocus()

    def _drop(self) -> None:
        with self.form.filling():
            self._list({d: kind for d, kind in self._days.items() if d != self.table.current()})

    def _list(self, days: dict[date, str]) -> None:
        self._days = days
        self.table.set_rows(sorted(days, reverse=True))
        self._offer_removal()

    def _offer_removal(self) -> None:
        bar(self._remove, "" if self.table.current() else "Pick a day in the list first.")
