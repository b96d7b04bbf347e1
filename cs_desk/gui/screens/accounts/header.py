"""The top of an account: who and where, what is owed, the use, and the alerts."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cs_desk.accounts.metering import Opening
from cs_desk.accounts.model import Period, Read
from cs_desk.basics.dates import Month
from cs_desk.basics.language import LANGUAGES, month_name, short_date
from cs_desk.basics.money import dollars, plain, round_places
from cs_desk.collection.case import Case
from cs_desk.desk.accounts.briefing import Alert
from cs_desk.desk.accounts.overview import Overview
from cs_desk.documents.statement import CHART_MONTHS
from cs_desk.gui.screens.accounts.search import STATUSES
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.chart import Chart, Point
from cs_desk.gui.widgets.layout import STRETCH, Card, column, row
from cs_desk.gui.widgets.text import Badge, Banner, Facts, Label, LabelKind, tip
from cs_desk.ledger.history import in_force
from cs_desk.tariffs.lookup import class_title

_ALERTS_SHOWN = 3


class OneLine(Label):
    """Text that ends in an ellipsis when it is too long, with all of it in the tooltip."""

    def __init__(self, kind: LabelKind = "body") -> None:
        super().__init__(kind=kind)
        self.setMinimumWidth(1)

    def show_parts(self, *parts: str) -> None:
        self.setText("  ·  ".join(filter(None, parts)).replace("\n", ", "))
        self.setToolTip(tip(self.text()))

    def paintEvent(self, event: QPaintEvent) -> None:
        fitted = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, self.width()
        )
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, fitted)


class Header(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._name, self._status = OneLine("title"), Badge()
        self._where, self._reach = OneLine(), OneLine()
        self._terms, self._meter = OneLine("muted"), OneLine("muted")
        lines = (self._where, self._reach, self._terms, self._meter)
        who = column(row((self._name, 1), self._status), *lines, STRETCH, gap=3)
        self._caption, self.balance = Label(kind="small"), Label(kind="big")
        self.due, self._figures = Label(kind="strong"), Facts(figures=True)
        owed = column(self._caption, self.balance, self.due, STRETCH, self._figures, gap=1)
        self._use, self.chart = (
            OneLine("small"),
            Chart("Use by month", "bar", _rounded, "No use billed yet."),
        )
        self.chart.setMinimumHeight(100)
        use = column(self._use, (self.chart, 1), gap=0)
        cards = [Card(part, margin=12) for part in (who, owed, use)]
        for card in cards:
            card.setMinimumWidth(200)  # so that their shares do not follow what they say
        self.setLayout(row(*zip(cards, (40, 22, 38), strict=True)))
        self.setFixedHeight(self.fontMetrics().height() * 6 + 36)

    def show_account(self, overview: Overview, case: Case, unit: str) -> None:
        account = overview.account
        who, terms = account.customer, account.terms
        self._name.show_parts(who.name)
        self._status.say(*STATUSES[account.status])
        self._where.show_parts(account.premises.address)
        self._reach.show_parts(f"Account {account.number}", who.phone, LANGUAGES[who.language])
        cycle = terms.cycle and f"Cycle {terms.cycle}"
        self._terms.show_parts(class_title(terms.customer_class), account.premises.area, cycle)
        last: Read | Opening = overview.reads[-1] if overview.reads else overview.opening
        if (fitted := overview.installations[-1]).id != last.installation_id:
            last = Opening(fitted.set_on, fitted.id, fitted.set_read)
        guessed = isinstance(last, Read) and last.kind == "estimate"
        read = f"{plain(last.reading)} on {short_date(last.day)}"
        self._meter.show_parts(
            f"Meter {overview.meter.number}", f"{'Estimated' if guessed else 'Last read'} {read}"
        )
        self._show_balance(overview, case)
        points = usage_points(overview.periods)
        self.chart.set_points(points)
        hatched = "hatched months are estimated" if any(point.marked for point in points) else ""
        self._use.show_parts(f"Use in {unit}, {CHART_MONTHS} months", hatched)

    def _show_balance(self, overview: Overview, case: Case) -> None:
        balance, next_due = overview.balance, case.standing.next_due
        self._caption.setText("Credit balance" if balance < 0 else "Balance")
        self.balance.setText(dollars(abs(balance)))
        due: tuple[str, Tone] = "Nothing is due", "good"
        figures = []
        if next_due and case.past_due:
            due = f"Past due since {short_date(case.due(next_due))}", "bad"
            if case.past_due != balance:
                figures.append(("Past due", case.past_due))
        elif case.open.owed and all(part.withheld(case.today) for part in case.open.owed):
            due = "Withheld in a dispute", "neutral"
        elif next_due:
            # On a plan the day is an installment's, and not that of the balance above it.
            word = "Due" if overview.due_now == balance else "Next due"
            due = f"{word} {short_date(case.due(next_due))}", "neutral"
        elif case.open.written_off:
            due = f"{dollars(case.open.written_off)} written off", "warn"
        elif case.demands:
            due = "A deposit is owed", "warn"
        self.due.say(*due)
        if overview.due_now != balance:
            on_plan = any(part.plan_id for part in case.open.owed)
            name = "Due now, on the plan" if on_plan else "Due now"
            figures = [(name, max(overview.due_now, Decimal(0)))]
        if overview.deposit:
            figures.append(("Deposit held", overview.deposit))
        payments = (e for e in in_force(overview.entries) if e.kind == "payment")
        if paid := max(payments, key=lambda entry: (entry.day, entry.id), default=None):
            figures.append((f"Last paid {short_date(paid.day)}", paid.cash))
        self._figures.set((name, dollars(amount)) for name, amount in figures[:2])


def _rounded(use: Decimal) -> str:
    """Short enough to stand over its bar. The Use page has it exactly."""
    return plain(round_places(use, int(use < 10)), True)


def usage_points(periods: Sequence[Period]) -> list[Point]:
    """The months up to the latest billed one."""
    if not periods:
        return []
    by_month: dict[Month, list[Period]] = {}
    for period in periods:
        by_month.setdefault(Month.of(period.end), []).append(period)
    points = []
    for back in range(1 - CHART_MONTHS, 1):
        month = Month.of(periods[-1].end).plus(back)
        some = by_month.get(month, [])
        used = sum((period.quantity for period in some), Decimal(0)) if some else None
        estimated = any(period.estimated for period in some)
        note = f"in {sum(period.days for period in some)} days, {month.year}" if some else ""
        name = month_name(month.month, short=True)
        points.append(Point(name, used, estimated, note + (", estimated" if estimated else "")))
    return points


class Alerts(QWidget):
    """The worst in full. The rest are named, and `more` shows them."""

    def __init__(self, more: Callable[[], object]) -> None:
        super().__init__()
        self._notices = [Banner() for _ in range(_ALERTS_SHOWN)]
        self._more = Button("Show all alerts", more, "quiet")
        self._more.hide()
        self._notices[-1].line.addWidget(self._more)
        self._notices[-1].line.setContentsMargins(10, 0, 4, 0)
        self._notices[-1].setMinimumHeight(self.fontMetrics().height() + 10)
        self.setLayout(column(*self._notices, gap=4))

    def show_alerts(self, alerts: Sequence[Alert]) -> None:
        said: list[tuple[str, Tone]] = [(f"{a.title}. {a.text}", a.tone) for a in alerts]
        if crowded := len(alerts) > _ALERTS_SHOWN:
            rest = alerts[_ALERTS_SHOWN - 1 :]
            titles = "  ·  ".join(dict.fromkeys(alert.title for alert in rest))
            said[_ALERTS_SHOWN - 1 :] = [(titles, rest[0].tone)]
        self._more.setVisible(crowded)
        for index, notice in enumerate(self._notices):
            notice.say(*said[index]) if index < len(said) else notice.say("")
        self.setVisible(bool(alerts))
