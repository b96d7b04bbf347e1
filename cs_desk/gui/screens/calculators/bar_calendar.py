"""A few weeks of days, each saying in a word why it is barred."""

from datetime import date, timedelta

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont, QPainter, QPen
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from cs_desk.basics.language import month_name, weekday_name
from cs_desk.gui.theme import color
from cs_desk.gui.widgets.text import tip
from cs_desk.rules.answer import day_text
from cs_desk.rules.disconnection.timeline import BarKind, Timeline

_WORDS: dict[BarKind, str] = {
    "excluded": "Never",
    "plan": "Plan",
    "pledge": "Pledge",
    "dispute": "Dispute",
    "medical": "Illness",
    "time": "Wait",
    "notice": "Notice",
    "freeze": "Freeze",
    "closed": "Closed",
    "eve": "Eve",
}
_WEEKS_SHOWN, _LEAST_WEEKS, _MOST_WEEKS = 5, 4, 27
_Role = Qt.ItemDataRole
_TONE, _DAY = _Role.UserRole, _Role.UserRole + 1


class _Day(QStyledItemDelegate):
    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        number, _, word = index.data().partition(" ")
        tone = index.data(_TONE)
        box, marked = option.rect.adjusted(1, 1, -1, -1), tone in ("info", "good")
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        edge = "focus" if option.state & QStyle.StateFlag.State_Selected else tone if marked else ""
        painter.setPen(QPen(color(edge), 1.5) if edge else Qt.PenStyle.NoPen)
        fill = {"": "surface", "muted": "hover"}.get(tone, f"{tone}_soft")
        painter.setBrush(color(fill))
        painter.drawRoundedRect(box, 4, 4)
        font, inside = QFont(option.font), box.adjusted(4, 0, -3, 0)
        font.setBold(marked)
        painter.setFont(font)
        painter.setPen(color("text"))
        painter.drawText(inside, Qt.AlignmentFlag.AlignVCenter, number)
        font.setPointSizeF(font.pointSizeF() * 0.86)
        painter.setFont(font)
        painter.setPen(color(tone or "muted"))
        painter.drawText(inside, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, word)
        painter.restore()


class BarCalendar(QTableWidget):
    """The arrow keys or a click select a day."""

    explained = Signal(str)  # why the selected day is barred
    chosen = Signal(object)  # a day, on Enter or a double click

    def __init__(self) -> None:
        super().__init__(0, 7)
        self.setAccessibleName("Disconnection calendar")
        self.setItemDelegate(_Day(self))
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setCornerButtonEnabled(False)
        self.setObjectName("days")
        sunday = date.min + timedelta(6)
        self.setHorizontalHeaderLabels([weekday_name(sunday + timedelta(n))[:3] for n in range(7)])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionsClickable(False)
        self.itemSelectionChanged.connect(self._explain)
        self.itemActivated.connect(lambda item: self.chosen.emit(item.data(_DAY)))

    def show_days(self, line: Timeline, first: date, earliest: date | None) -> None:
        start = first - timedelta((first.weekday() + 1) % 7)
        weeks = ((earliest or first) - start).days // 7 + 1
        self.setRowCount(min(max(weeks, _LEAST_WEEKS), _MOST_WEEKS))
        months = []
        for week in range(self.rowCount()):
            days = [start + timedelta(7 * week + n) for n in range(7)]
            month = days[-1].month if week else days[0].month
            new = not week or days[-1].day <= 7
            months.append(month_name(month, short=True) if new else "")
            for place, day in enumerate(days):
                self.setItem(week, place, _cell(line, day, earliest))
        if (turn := start + timedelta(6)).day < 7:
            months[0] += f"/{month_name(turn.month, short=True)}"
        self.setVerticalHeaderLabels(months)
        rows = min(self.rowCount(), _WEEKS_SHOWN) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(rows + self.horizontalHeader().sizeHint().height() + 6)
        self._explain()

    def _explain(self) -> None:
        picked = self.selectedItems()
        self.explained.emit(picked[0].data(_Role.AccessibleTextRole) if picked else "")


def _cell(line: Timeline, day: date, earliest: date | None) -> QTableWidgetItem:
    bars, dates = line.bars(day), line.dates
    why = " ".join(bar.reason.text for bar in bars) or "Nothing known bars this day."
    if dates and day == dates.last_day_to_pay:
        word, tone, why = "Pay by", "info", f"The last day to pay. {why}"
    elif dates and day <= dates.due:
        word, tone = "Due" if day == dates.due else "", "muted"
        why = "The bill is not yet delinquent."
    elif closed := [bar for bar in bars if bar.kind == "closed"]:
        word, tone = _WORDS[closed[0].kind], "muted"
    elif bars:
        word, tone = _WORDS[bars[0].kind], "bad"
    else:
        word, tone = ("Earliest", "good") if day == earliest else ("", "")
    item = QTableWidgetItem(f"{day.day} {word}".strip())
    item.setData(_TONE, tone)
    item.setData(_DAY, day)
    said = why if why.startswith(day_text(day)) else f"{day_text(day)}: {why}"
    item.setData(_Role.AccessibleTextRole, said)
    item.setToolTip(tip(said))
    return item
