"""The Tariffs screen: a supervisor's tabs for rates, figures, worksheets and reports."""

from functools import partial

from PySide6.QtWidgets import QWidget

from cs_desk.gui.screen import Screen, Shell, load
from cs_desk.gui.widgets.layout import Tabs, add
from cs_desk.gui.widgets.text import Label

# Each tab's "module:Class" in this folder, made with the shell when first shown.
TABS = {
    "Rates": "rates:RatesTab",
    "Monthly figures": "figures:FiguresTab",
    "Compare rates": "compare:CompareTab",
    "Gas cost": "worksheets.panels:GasCostPanel",
    "Weather": "worksheets.panels:WeatherPanel",
    "Regulator's reports": "worksheets.panels:RegulatorPanel",
    "Service records": "worksheets.panels:ServiceRecordsPanel",
}


class TariffsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.tabs = Tabs("Tariff pages")
        for title, name in TABS.items():
            self.tabs.add(title, partial(self._build, name))
        add(self.body, Label("Tariffs", "title"), (self.tabs, 1))

    def _build(self, name: str) -> QWidget:
        tab: QWidget = load(__name__, name)(self.shell)
        return tab

    def refresh(self) -> None:
        self.tabs.refresh()

    def open(self, argument: str) -> None:
        """Go to the tab with this title."""
        self.tabs.open(argument)
