"""The Rates tab: what is in force, where it comes from, and the way in to every change."""

from datetime import date
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QHBoxLayout, QMenu, QWidget

from cs_desk.basics.dates import Month, add_months
from cs_desk.basics.language import short_month
from cs_desk.basics.money import rate_text
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.tariffs.affected import AffectedDialog
from cs_desk.gui.screens.tariffs.changes import KINDS, TariffChanges
from cs_desk.gui.screens.tariffs.revisions import TOML, RevisionsDialog, save_as_file
from cs_desk.gui.screens.tariffs.timeline import RateTimeline
from cs_desk.gui.screens.tariffs.where import Where
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.chart import Chart, Point
from cs_desk.gui.widgets.files import ask_open
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, add, clear, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Label
from cs_desk.tariffs.figures import figure_kinds
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import GAS_COST, ChargeList, Schedule, Scoped
from cs_desk.tariffs.price_list import PriceItem, price_list

_COLUMNS: list[ListColumn[PriceItem]] = [
    ListColumn("Item", lambda item: item.title, stretch=True),
    ListColumn("Price", lambda item: item.price),
]
_MONTHS_PLOTTED = 13


class RatesTab(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self._changes = TariffChanges(shell, self, self._saved)
        self._items: list[PriceItem] = []
        self._shown: object = None
        self.form, self.where = Form(), Where(shell.desk)
        self.form.row(
            self.where.utility, self.where.area, self.where.customer_class, self.where.day
        )
        self.form.aliases |= {"issued": "day", "end": "day"}
        self.table = ListTable(
            "Prices", _COLUMNS, "Nothing is on file for this area, class and date."
        )
        self.timeline, self._details = RateTimeline(), column(gap=4)
        self._title = Label(kind="heading", wrap=True)
        self.chart = Chart("Gas cost by month", "line", rate_text, "No gas cost is on file then.")
        self._plot = Card(self.chart, title="Gas cost", margin=10)
        self._plot.setFixedHeight(176)
        details = Card(self._title, self.timeline, (Scrolling(self._details), 1))
        self._version = Button("New version…", self._new_version, "primary")
        self._end = Button("End…", self._end_entry)
        body = row((self.table, 6), (column((details, 1), self._plot), 5))
        self.setLayout(column(self.form, (body, 1), self._buttons()))
        self.form.changed.connect(self.refresh)
        self.table.moved.connect(self._describe)
        self.table.chosen.connect(self._version.click)

    def _buttons(self) -> QHBoxLayout:
        adding, loading = Button("Add", icon="add"), Button("Import…", self._import)
        menu = QMenu(adding)
        for kind, name in KINDS.items():
            menu.addAction(f"{name.capitalize()}…", partial(self._add, kind))
        menu.addAction("Reading…", lambda: self._changes.reading(self._book(), None))
        menu.addAction("Area…", lambda: self._changes.area(self._book()))
        menu.addAction("Utility…", self._changes.utility)
        adding.setMenu(menu)
        for button in (adding, loading):
            self._shell.allow(button, "supervisor")
        export = Button("Export…", lambda: save_as_file(self._shell, self, self._book().tariff))
        self._affected = Button("Check posted bills…", self._check_bills)
        more = self._affected, Button("Revisions…", self._revisions), loading, export
        return row(self._version, self._end, adding, STRETCH, *more)

    def _book(self) -> RateBook:
        return self._desk.pricer(self.where.utility.value()).book

    def refresh(self) -> None:
        where = self.where
        with self.form.filling(announce=False):
            where.offer(book := where.book())
        area, customer_class, day = where.area.peek(), where.customer_class.peek(), where.day.peek()
        self.form.attempt(
            lambda: self._book().schedule(area or "", customer_class or "", where.day.value())
        )
        if self._shown == (shown := (book, area, customer_class, day)):
            return
        self._shown = shown
        self._items = (
            price_list(book, area, customer_class) if book and area and customer_class else []
        )
        self.table.set_rows(i for i in self._items if book and day and book.in_force(i.entry, day))
        if self.table.current() is None:
            self.table.selectRow(0)
        ours = bool(book) and where.utility.peek() == self._desk.settings().utility
        bar(self._affected, "" if ours else "Only the utility in Settings has posted bills.")
        self._describe()
        if book and area and day:
            self._plot_gas_cost(book, area, Month.of(day))

    def _describe(self) -> None:
        item, book, day = self.table.current(), self.where.book(), self.where.day.peek()
        for button in (self._version, self._end):
            self._shell.allow(button, "supervisor", "" if item else "Choose a price in the list.")
        clear(self._details)
        self._title.setText(item.title if item else "")
        versions = [other for other in self._items if item and item.same_thing(other)]
        versions.sort(key=lambda version: version.first, reverse=True)
        self.timeline.set_versions(versions, day or date.min)
        if not (item and book):
            return
        for version in versions:
            mark = " (shown)" if version == item and len(versions) > 1 else ""
            add(
                self._details,
                Label(f"{version.dates}{mark}", "strong"),
                Label(version.price, wrap=True),
                Label(version.source, "small", wrap=True),
            )
        readings = [
            r for r in book.readings(item.key) if r.about or isinstance(item.entry, Schedule)
        ]
        if readings:
            add(self._details, Label("Readings", "strong"))
        for number, reading in enumerate(readings, 1):
            change = Button("Change", partial(self._changes.reading, book, reading), "quiet")
            change.setAccessibleName(f"Change reading {number}")
            self._shell.allow(change, "supervisor")
            add(self._details, row((Label(reading.text, "muted", wrap=True), 1), change))
        add(self._details, STRETCH)

    def _plot_gas_cost(self, book: RateBook, area: str, last: Month) -> None:
        kind = figure_kinds(book.tariff).get(GAS_COST)
        self._plot.setHidden(kind is None)
        if kind:
            figures = self._desk.figures(book.tariff.utility)
            months = [last.plus(-back) for back in reversed(range(_MONTHS_PLOTTED))]
            found = [(month, figures.find(kind, month.last, area)) for month in months]
            self._plot.title.setText(f"Gas cost per {book.tariff.unit}")
            self.chart.set_points(Point(short_month(m), f.value if f else None) for m, f in found)

    def _new_version(self) -> None:
        if item := self.table.current():
            self._changes.entry(self._book(), type(item.entry), item)

    def _end_entry(self) -> None:
        if item := self.table.current():
            self._changes.end(self._book(), item)

    def _add(self, kind: type[Scoped]) -> None:
        # A new charge joins the list in force, if there is one.
        listed = (i for i in self.table.rows if kind is ChargeList and i.charge)
        item = next((replace(item, charge=None) for item in listed), None)
        self._changes.entry(self._book(), kind, item)

    def _import(self) -> None:
        if path := ask_open(self, "Import a tariff", TOML):
            self._changes.file(path)

    def _revisions(self) -> None:
        RevisionsDialog(self._shell, self, self.where.utility.value(), self._changes.whole).open()

    def _check_bills(self) -> None:
        day = min(self.where.day.value(), self._desk.today())
        AffectedDialog(self._shell, self, add_months(day, -12)).open()

    def _saved(self, utility: str) -> None:
        with self.form.filling():
            self.where.offer(None)
            self.where.utility.set(utility)
