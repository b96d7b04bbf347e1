"""Which of the tariff's areas the utility serves."""

from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cs_desk.basics.progress import batches
from cs_desk.desk.settings import Settings
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.settings.page import SettingsPage
from cs_desk.gui.widgets.fields import CheckField
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.gui.widgets.text import Banner

_ACROSS = 4


class AreasPage(SettingsPage):
    def __init__(self, shell: Shell) -> None:
        intro = "The lists of areas offer only those that are checked, or all if none is."
        super().__init__(shell, "Areas served", intro)
        self._names: list[str] = []
        self._rows: list[QWidget] = []
        self._no_tariff = Banner()
        self.form.place(self._no_tariff)

    def values(self, settings: Settings) -> dict[str, Any]:
        areas = self.desk.tariff(settings.utility).areas if settings.utility else ()
        return {name: name in settings.areas for name in sorted(area.name for area in areas)}

    def fill(self, values: dict[str, Any]) -> None:
        self._no_tariff.say("" if values else "Choose the tariff under Utility details first.")
        if list(values) != self._names:
            self._names = list(values)
            while self._rows:
                self.form.remove(self._rows.pop())
            for abreast in batches(values, _ACROSS):
                boxes = [(CheckField(n, n), 1) for n in abreast]
                self._rows.append(self.form.row(*boxes, *[STRETCH] * (_ACROSS - len(boxes))))
        super().fill(values)

    def applied(self, settings: Settings) -> Settings:
        return replace(settings, areas=tuple(n for n in self._names if self.form.fields[n].value()))
