"""Settings: a list of pages, each built when first opened."""

from PySide6.QtWidgets import QStackedWidget

from cs_desk.gui.screen import Screen, Shell, load
from cs_desk.gui.widgets.layout import Menu, add, row
from cs_desk.gui.widgets.text import Label

# title: "module:Class" in this package. A page is a `Screen`.
PAGES = {
    "Utility details": "utility:UtilityPage",
    "Areas served": "areas:AreasPage",
    "City offices": "cities:CitiesPage",
    "Billing options": "billing:BillingPage",
    "Clerks' limits": "limits:LimitsPage",
    "Closed days": "closed_days:ClosedDaysPage",
    "Database": "database:DatabasePage",
    "Backups": "backups:BackupsPage",
    "Appearance": "appearance:AppearancePage",
    "Set-up checklist": "checklist:ChecklistPage",
}


class SettingsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._pages: dict[str, Screen] = {}
        self._stack = QStackedWidget()
        self.list = Menu("Settings pages", PAGES)
        self.list.setRowHidden(list(PAGES).index("Set-up checklist"), self.desk.demo)
        self.list.currentRowChanged.connect(self.refresh)
        add(self.body, Label("Settings", "title"), (row(self.list, (self._stack, 1), gap=14), 1))

    @property
    def page(self) -> Screen:
        title = self.list.currentItem().text()
        if title not in self._pages:
            self._pages[title] = page = load(__name__, PAGES[title])(self.shell)
            page.body.setContentsMargins(0, 0, 0, 0)
            self._stack.addWidget(page)
        return self._pages[title]

    def refresh(self) -> None:
        self._stack.setCurrentWidget(self.page)
        self.page.refresh()

    def open(self, title: str) -> None:
        self.list.setCurrentRow(list(PAGES).index(title))
