"""The Compare rates tab: one use on two sets of rates, and a proposal's effect on real accounts."""

from decimal import Decimal

from PySide6.QtWidgets import QWidget

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusals
from cs_desk.basics.language import month_name
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.billing.explain import arithmetic
from cs_desk.billing.meter import convert
from cs_desk.billing.rate_comparison import RateOffer, by_economy
from cs_desk.desk.rates.tariff_upkeep import effect_on_accounts
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.tariffs.changes import entry_builder
from cs_desk.gui.screens.tariffs.revisions import TOML
from cs_desk.gui.screens.tariffs.where import Where
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.chart import Chart, Point
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.fields import NumberField
from cs_desk.gui.widgets.files import ask_open
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, column, row
from cs_desk.gui.widgets.report import ReportDialog
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Facts, Label
from cs_desk.tariffs.checks import problems
from cs_desk.tariffs.lookup import RateBook, class_title
from cs_desk.tariffs.model import Schedule, Tariff
from cs_desk.tariffs.price_list import price_list
from cs_desk.tariffs.reader import read_tariff

_STEPS = 10  # of the plot, from no use to twice the use typed


class Side(Card):
    """One set of rates, and what the use costs on it."""

    def __init__(self, shell: Shell, letter: str) -> None:
        self.form, self.where = Form(), Where(shell.desk, letter)
        self.lines = Facts(figures=True)
        super().__init__(
            self.form, (Scrolling(column(self.lines, STRETCH)), 1), title=letter, margin=10
        )
        self._letter = letter
        self.proposal: RateBook | None = None
        self.form.row(self.where.utility, self.where.area)
        self.form.row(self.where.customer_class, self.where.day)
        self.form.aliases |= {"issued": "day", "end": "day"}

    def book(self) -> RateBook | None:
        return self.proposal or self.where.book()

    def offer(self) -> RateOffer | None:
        book, where = self.book(), self.where
        with self.form.filling(announce=False):
            where.offer(book)
        where.utility.setEnabled(self.proposal is None)
        offer = book and self.form.attempt(
            lambda: RateOffer(
                book, where.area.value(), where.customer_class.value(), where.day.value()
            )
        )
        name = f": {offer.schedule.code} {offer.schedule.title}" if offer else ""
        self.title.setText(f"{self._letter}{', proposed' if self.proposal else ''}{name}"[:60])
        self.lines.set([])
        return offer or None

    def price(self, offer: RateOffer, use: Decimal, unit: str, month: int) -> Decimal:
        lines = offer.lines(use, unit, month)
        total = sum((line.amount for line in lines), ZERO)
        rows = [(f"{n.title}, {arithmetic(n, offer.unit)}", dollars(n.amount)) for n in lines]
        self.lines.set([*rows, ("Total", dollars(total))])
        return total


class CompareTab(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self.a, self.b = Side(shell, "A"), Side(shell, "B")
        self.form = Form()
        self.use = NumberField("use", "Use")
        self.month = ChoiceField("month", "Billing month", {n: month_name(n) for n in range(1, 13)})
        self.month.set(shell.desk.today().month)
        book = self.a.book()
        self.use.set(convert(Decimal(50), "Ccf", book.tariff.unit) if book else None)
        self.form.row(self.use, self.month)
        self.verdict, self.economy = (
            Label(kind="heading", wrap=True),
            Label(kind="muted", wrap=True),
        )
        self.chart = Chart("B less A, by use", "bar", dollars, "Choose two sets of rates.")
        note = Label(
            "Base bill and fixed riders only: no gas cost, weather or taxes.", "small", wrap=True
        )
        answer = Card(self.form, self.verdict, self.economy, STRETCH, note, margin=10)
        plot = Card(self.chart, title="B less A, by use", margin=10)
        self._forget = Button("Drop the proposal", lambda: self._propose(None))
        self._effect = Button("Effect of B on all accounts…", self._show_effect, "primary")
        self.tasks = TaskBar(shell.desk)
        proposing = Button("Propose prices for B…", self._type_proposal)
        buttons = row(
            proposing, Button("Open a file as B…", self._open), self._forget, STRETCH, self._effect
        )
        sides, below = row((self.a, 1), (self.b, 1)), row((answer, 2), (plot, 3))
        self.setLayout(column((sides, 5), (below, 4), self.tasks, buttons))
        for form in (self.form, self.a.form, self.b.form):
            form.changed.connect(self.refresh)

    def refresh(self) -> None:
        a, b = self.a.offer(), self.b.offer()
        self._forget.setHidden(self.b.proposal is None)
        ours = bool(self._desk.settings().utility)
        bar(self._effect, "" if b and ours else "It needs rates for B, and a utility in Settings.")
        self.verdict.setText("")
        self.economy.setText("")
        self.chart.set_points([])
        if a:
            self.use.set_label(f"Use, {a.unit}")
            self.form.attempt(lambda: self._compare(a, b, self.use.value(), self.month.value()))

    def _compare(self, a: RateOffer, b: RateOffer | None, use: Decimal, month: int) -> None:
        unit, book, where = a.unit, self.a.book(), self.a.where
        cost = self.a.price(a, use, unit, month)
        assert book
        ranked = by_economy(book, where.area.value(), where.day.value(), use, month)
        each = (
            f"{class_title(o.customer_class)} ({o.schedule.code}) {dollars(c)}" for o, c in ranked
        )
        self.economy.setText(
            f"Cheapest first in {where.area.value()}, for a customer who qualifies, "
            f"7.45(2)(A)(ii): {'; '.join(each)}."
        )
        if b:
            more = self.b.price(b, use, unit, month) - cost
            word = "more" if more > 0 else "less"
            self.verdict.setText(
                f"B costs {dollars(abs(more))} {word}" if more else "Both cost the same"
            )
            uses = [use * 2 * step / _STEPS for step in range(_STEPS + 1)]
            self.chart.set_points(
                Point(
                    plain(u),
                    b.cost(u, unit, month) - a.cost(u, unit, month),
                    note=f"at {plain(u)} {unit}",
                )
                for u in dict.fromkeys(uses)
            )

    def _propose(self, tariff: Tariff | None) -> None:
        self.b.proposal = RateBook(tariff) if tariff else None
        if self.b.proposal:
            newest = max(map(self.b.proposal.first_day, self.b.proposal.tariff.schedules))
            self.b.where.day.set(max(newest, self._desk.today()))
        self.refresh()

    def _open(self) -> None:
        if path := ask_open(self, "Open a proposed tariff", TOML):
            self._propose(read_tariff(path))

    def _type_proposal(self) -> None:
        offer, book, where = self.b.offer(), self.b.book(), self.b.where
        if not (offer and book):
            self.b.form.insist()
            return
        items = price_list(book, where.area.value(), where.customer_class.value())
        item = next(item for item in items if item.entry == offer.schedule)
        dialog = ActionDialog(self, "Propose prices", "Compare", "Nothing is saved.")
        dialog.resize(760, dialog.height())
        first = max(item.first, Month.of(self._desk.today()).plus(1).first)
        build = entry_builder(dialog.form, book, Schedule, item, first)

        def checked() -> Tariff:
            if found := problems(tariff := build()):
                raise Refusals(found)
            return tariff

        dialog.start(checked, then=self._propose)

    def _show_effect(self) -> None:
        book, on = self.b.book(), self.b.where.day.value()
        assert book
        self.tasks.start(
            "Pricing real use",
            lambda desk, progress: effect_on_accounts(desk, book.tariff, on, progress),
            lambda report: ReportDialog(self._shell, self, report).open(),
        )
