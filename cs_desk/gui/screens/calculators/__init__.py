"""Calculators: a list of questions, each built when first opened."""

from dataclasses import replace

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QListWidget, QStackedWidget

from cs_desk.basics.parties import Addressee
from cs_desk.gui.screen import Screen, Shell, load
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Call, Prefill
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import STRETCH, add, row, tab_stops
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.added_deposit import HeavyUseFacts, ResetFacts, TamperingFacts
from cs_desk.rules.deferred_plan import PlanFacts
from cs_desk.rules.deposit import DepositFacts
from cs_desk.rules.disconnection.facts import DisconnectionFacts
from cs_desk.rules.dispute import DisputeFacts
from cs_desk.rules.elderly_delay import DelayFacts
from cs_desk.rules.estimated_read import EstimateFacts
from cs_desk.rules.meter_test import MeterTestFacts, StoppedMeterFacts
from cs_desk.rules.refund import RefundFacts

__all__ = ["CalculatorsScreen", "Call", "Prefill"]

# title: ("module:Class" in this package, the facts that open it)
PAGES: dict[str, tuple[str, tuple[type, ...]]] = {
    "Deposit": ("deposit:DepositCalculator", (DepositFacts,)),
    "Added deposit": (
        "deposit:AddedDepositCalculator",
        (HeavyUseFacts, ResetFacts, TamperingFacts),
    ),
    "Deposit refund": ("refund:RefundCalculator", (RefundFacts,)),
    "Elderly delay": ("payment:DelayCalculator", (DelayFacts,)),
    "Payment plan": ("payment:PlanCalculator", (PlanFacts,)),
    "Disconnection": ("disconnection:DisconnectionCalculator", (DisconnectionFacts,)),
    "Disputed bill": ("meters:DisputeCalculator", (DisputeFacts,)),
    "Estimated read": ("meters:EstimateCalculator", (EstimateFacts,)),
    "Meter test": ("meters:MeterTestCalculator", (MeterTestFacts,)),
    "Stopped meter": ("meters:StoppedMeterCalculator", (StoppedMeterFacts,)),
    "New service": ("applicants:NewServiceCalculator", ()),
    "Refusing service": ("applicants:RefusalCalculator", ()),
    "Documents": ("documents:DocumentsPage", ()),
}


class CalculatorsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._pages: dict[str, Screen] = {}
        self._stack = QStackedWidget()
        self._caller = Label(kind="muted")
        self._caller.setMinimumWidth(1)
        self.call = self._seen = self._blank_call()
        self.list = QListWidget()
        self.list.setAccessibleName("Questions")
        self.list.ensurePolished()  # or its rows are laid out without their padding
        self.list.addItems(list(PAGES))
        self.list.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, PAGES)) + 44)
        self.list.setCurrentRow(0)
        self.list.currentRowChanged.connect(self.refresh)
        self.list.itemActivated.connect(self._enter)
        self.setFocusProxy(self.list)
        for key, step in (("Ctrl+PgDown", 1), ("Ctrl+PgUp", -1)):
            QShortcut(QKeySequence(key), self, lambda step=step: self._turn(step))
        fresh = Button("New call", self._new_call, icon="refresh", shortcut="Ctrl+N")
        add(
            self.body,
            row(Label("Calculators", "title"), (self._caller, 1), STRETCH, fresh, gap=16),
            (row(self.list, (self._stack, 1), gap=12), 1),
        )

    @property
    def page(self) -> Screen:
        title = self.list.currentItem().text()
        if title not in self._pages:
            self._pages[title] = load(__name__, PAGES[title][0])(self.shell, self.call)
            self._stack.addWidget(self._pages[title])
        return self._pages[title]

    def refresh(self) -> None:
        self._stack.setCurrentWidget(self.page)
        self.page.refresh()
        self._seen, to = replace(self.call), self.call.addressee
        self._caller.setText(", ".join(filter(None, (to.name, to.account))))

    def open(self, wanted: Prefill | str) -> None:
        """A title only turns to that calculator. A `Prefill` starts a new call."""
        facts = wanted if isinstance(wanted, str) else wanted.facts
        title = next(t for t, (_, kinds) in PAGES.items() if facts == t or isinstance(facts, kinds))
        if isinstance(wanted, Prefill):
            self._start(replace(wanted.call))
        self.list.setCurrentRow(list(PAGES).index(title))
        page = self.page
        if isinstance(wanted, Prefill) and isinstance(page, Calculator) and facts != title:
            with page.form.filling(announce=False):
                page.fill(wanted)
        self.refresh()
        self._enter()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowActivate and self.call != self._seen:
            self.refresh()  # a document's dialog changed the name, place or language
        return super().event(event)

    def _blank_call(self) -> Call:
        return Call(Addressee(language=self.desk.settings().language))

    def _new_call(self) -> None:
        self._start(replace(self._blank_call(), utility=self.call.utility))
        self.refresh()
        self._enter()

    def _start(self, call: Call) -> None:
        """Nothing typed for one caller is left for the next."""
        self.call = call
        self.list.setFocus()
        while self._pages:
            _, page = self._pages.popitem()
            self._stack.removeWidget(page)
            page.deleteLater()

    def _turn(self, step: int) -> None:
        self.list.setCurrentRow((self.list.currentRow() + step) % len(PAGES))
        self._enter()

    def _enter(self) -> None:
        first = next(tab_stops(self.page), self.list)
        first.setFocus(Qt.FocusReason.TabFocusReason)
        if isinstance(first, QLineEdit):  # Qt does not while a closing dialog still has the focus
            first.selectAll()
