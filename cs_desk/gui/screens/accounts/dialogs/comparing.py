"""Why is my bill higher: two bills, the causes of the difference, and what to say."""

from decimal import Decimal

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QWidget

from cs_desk.accounts.model import Period
from cs_desk.basics.dates import Month
from cs_desk.basics.language import LANGUAGES, Language, short_month
from cs_desk.basics.money import dollars, plain
from cs_desk.billing.comparison import Difference
from cs_desk.desk.billing.comparing import compare_bills
from cs_desk.gui.screens.accounts.dialogs.base import name_caller, signed
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.theme import color
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, add, row
from cs_desk.gui.widgets.text import Label
from cs_desk.ledger.entries import Entry

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Causes(QWidget):
    """A bar for each cause: to the right when it raised the bill. Floats only place ink."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Causes of the difference")
        self.setMinimumHeight(8 * (self.fontMetrics().height() + 6))
        self.show_parts(())

    def show_parts(self, parts: tuple[Difference, ...]) -> None:
        self.parts = parts
        said = (f"{part.title}: {signed(part.amount)}, {part.detail}" for part in parts)
        self.setAccessibleDescription("; ".join(said))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.parts:
            return
        amounts = [part.amount for part in self.parts]
        low, high = float(min(*amounts, Decimal(0))), float(max(*amounts, Decimal(0)))
        width, line = self.width(), self.height() / (len(self.parts) + 1)
        scale = width * 0.33 / (high - low or 1)
        axis = width * 0.56 - low * scale
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)

            def write(left: float, right: float, at: int, text: str, ink: str) -> None:
                box = QRectF(left * width, at * line, (right - left) * width, line)
                fitted = painter.fontMetrics().elidedText(
                    text, Qt.TextElideMode.ElideRight, int(box.width())
                )
                painter.setPen(color(ink))
                painter.drawText(box, _RIGHT if right == 1 else _LEFT, fitted)

            for at, part in enumerate(self.parts):
                ink = "text" if part.amount else "muted"
                write(0, 0.16, at, part.title, ink)
                write(0.16, 0.55, at, part.detail, "muted")
                write(0.9, 1, at, signed(part.amount), ink)
                length = float(part.amount) * scale
                shape = QRectF(axis, (at + 0.22) * line, length, line * 0.56).normalized()
                painter.fillRect(shape, color("focus" if length > 0 else "good"))
            last = len(self.parts)
            painter.fillRect(QRectF(axis - 0.5, 0, 1, last * line), color("edge"))
            painter.fillRect(QRectF(0, round(last * line), width, 1), color("edge"))
            font = painter.font()
            font.setBold(True)
            painter.setFont(font)
            write(0, 0.5, last, "Difference", "text")
            write(0.9, 1, last, signed(sum(amounts, Decimal(0))), "text")


class ComparisonDialog(Dialog):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit.parent, "Why is my bill higher?")
        name_caller(self, visit.account)
        self._visit = visit
        self._periods = {p.bill_id: p for p in reversed(visit.overview.periods) if p.bill_id}
        unit = visit.desk.tariff().unit
        titles = {key: _title(key, period, unit) for key, period in self._periods.items()}
        self._asked = ChoiceField("bill_id", "This bill", titles)
        self._against = ChoiceField("against", "Compared with", titles)
        self._year_ago = Button("A year before", self._go_back_a_year, shortcut="Ctrl+Y")
        self.form = Form()
        self.form.row(self._asked, self._against, self._year_ago)
        self.verdict, self.causes = Label(kind="big"), Causes()
        self.sentence = Label(wrap=True)
        self._language: Language = visit.account.customer.language
        self._switch = Button("Switch language", self._switch_language, "quiet", shortcut="Ctrl+L")
        copy = Button("Copy", self._copy, "quiet", "copy", "Ctrl+Shift+C")
        say = row(Label("Say to the caller", "strong"), STRETCH, self._switch, copy, gap=2)
        script = Card(say, self.sentence, margin=12)
        script.body.setSpacing(0)
        chart = Card(self.verdict, (self.causes, 1), margin=12)
        add(self.body, self.form, (chart, 1), script, row(STRETCH, Button("Close", self.reject)))
        if isinstance(visit.source, Entry) and visit.source.id in titles:
            self._asked.set(visit.source.id)
        self._take_previous()
        self._asked.changed.connect(self._take_previous)
        self.form.changed.connect(self._compare)
        self._compare()
        self._asked.edit.selectAll()
        self.resize(1020, 640)

    def _take_previous(self) -> None:
        newest_first = list(self._periods)
        if asked := self._asked.peek():
            at = newest_first.index(asked)
            self._against.set(newest_first[at + 1 if at + 1 < len(newest_first) else at - 1])

    def _a_year_before(self) -> int | None:
        asked = self._asked.peek()
        then = asked and Month.of(self._periods[asked].end).plus(-12)
        return next((key for key, p in self._periods.items() if Month.of(p.end) == then), None)

    def _go_back_a_year(self) -> None:
        self._against.set(self._a_year_before())

    def _compare(self) -> None:
        desk, key = self._visit.desk, self._visit.id
        found = self.form.attempt(
            lambda: compare_bills(desk, key, self._asked.value(), self._against.value())
        )
        bar(self._year_ago, "" if self._a_year_before() else "There is no bill of that month.")
        self.verdict.setText(found.verdict if found else "Choose two bills")
        self.causes.show_parts(found.parts if found else ())
        self.sentence.setText(found.sentence(self._language) if found else "")
        self._switch.setText(LANGUAGES[self._other_language()])

    def _other_language(self) -> Language:
        return "es" if self._language == "en" else "en"

    def _switch_language(self) -> None:
        self._language = self._other_language()
        self._compare()

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.sentence.text())


def _title(number: int, period: Period, unit: str) -> str:
    used = f"{plain(period.quantity, True)} {unit}" + (", estimated" if period.estimated else "")
    total = dollars(period.total or Decimal(0))
    return f"{short_month(Month.of(period.end))}: {total}, {used} (No. {number})"


def compare(visit: Visit) -> None:
    ComparisonDialog(visit).open()
