"""The search box and its matches."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from cs_desk.accounts.model import Account, Match, Status
from cs_desk.basics.errors import quoted
from cs_desk.desk.accounts.finding import LONGEST_SEARCH
from cs_desk.gui import icons
from cs_desk.gui.theme import Tone, theme
from cs_desk.gui.widgets.layout import column
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Label

STATUSES: dict[Status, tuple[str, Tone]] = {
    "active": ("Active", "good"),
    "off": ("Gas off", "bad"),
    "closed": ("Closed", "neutral"),
}
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1, Qt.Key.Key_PageUp: -10, Qt.Key.Key_PageDown: 10}


class SearchBox(QLineEdit):
    """The arrow keys move through `table` while the cursor stays here."""

    browsing = Signal()

    def __init__(self, table: ListTable[Any], name: str, placeholder: str) -> None:
        super().__init__()
        self._table = table
        self.setAccessibleName(name)
        self.setMaxLength(LONGEST_SEARCH)
        self.setPlaceholderText(placeholder)
        self._glass = self.addAction(icons.icon("search"), self.ActionPosition.LeadingPosition)
        theme().changed.connect(self._draw_glass)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _STEPS.get(Qt.Key(event.key())):
            self.browsing.emit()
            wanted = self._table.currentIndex().row() + step
            self._table.selectRow(max(0, min(wanted, len(self._table.rows) - 1)))
        else:
            super().keyPressEvent(event)

    def _draw_glass(self) -> None:
        self._glass.setIcon(icons.icon("search"))


class Matches(QWidget):
    MOST = 50

    def __init__(self) -> None:
        super().__init__()
        self._asked = ""
        self.count = Label(kind="muted")
        self.table = ListTable[Match](
            "Matches",
            [
                ListColumn("Name", lambda match: match.name, stretch=True),
                ListColumn("Service address", lambda match: match.address, stretch=True),
                ListColumn("Area", lambda match: match.area),
                ListColumn("Phone", lambda match: match.phone),
                ListColumn("Account", lambda match: match.number),
                ListColumn(
                    "Status",
                    lambda match: STATUSES[match.status][0],
                    tone=lambda match: STATUSES[match.status][1],
                ),
            ],
        )
        self.setLayout(column(self.count, (self.table, 1), gap=6))

    def show_found(self, asked: str, found: list[Match]) -> None:
        """One more than `MOST` means that there are others."""
        self.table.empty = (
            f"Nothing matches {quoted(asked)}.\n"
            "Try fewer letters, the street or the phone number. For a new customer, start service."
        )
        self.table.set_rows(found[: self.MOST])
        if asked != self._asked or self.table.current() is None:
            self.table.selectRow(0)
        self._asked = asked
        if len(found) > self.MOST:
            self.count.setText(f"The closest {self.MOST}. Type another word to narrow them.")
        else:
            self.count.setText(f"{len(found) or 'No'} match{'' if len(found) == 1 else 'es'}")

    def show_recent(self, recent: Iterable[Match]) -> None:
        self._asked = ""
        self.table.set_rows(recent)
        self.table.selectRow(0)
        self.count.setText("Opened lately")


def as_match(account: Account) -> Match:
    who, where = account.customer, account.premises
    return Match(
        id=account.id,
        number=account.number,
        name=who.name,
        address=where.address,
        area=where.area,
        phone=who.phone,
        status=account.status,
    )
