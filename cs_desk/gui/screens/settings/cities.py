"""Where each city that the utility serves takes complaints."""

from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cs_desk.desk.settings import LONGEST_CITY_OFFICE, Settings
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.settings.page import SettingsPage
from cs_desk.gui.widgets.fields import TextField
from cs_desk.gui.widgets.text import Banner


class CitiesPage(SettingsPage):
    def __init__(self, shell: Shell) -> None:
        intro = (
            "Inside city limits, complaints go to the city. Bills and letters print its address "
            "and phone from here, or only its name if you leave it blank."
        )
        super().__init__(shell, "City offices", intro)
        self._cities: list[str] = []
        self._rows: list[QWidget] = []
        self._none = Banner()
        self.form.place(self._none)

    def values(self, settings: Settings) -> dict[str, Any]:
        areas = self.desk.tariff(settings.utility).areas if settings.utility else ()
        cities = sorted(area.name for area in areas if area.incorporated)
        offices = dict(settings.letterhead.city_offices)
        return {
            city: offices.get(city, "") for city in cities if city in (settings.areas or cities)
        }

    def fill(self, values: dict[str, Any]) -> None:
        self._none.say("" if values else "No city is served. Check the tariff and Areas served.")
        if list(values) != self._cities:
            self._cities = list(values)
            while self._rows:
                self.form.remove(self._rows.pop())
            for city in self._cities:
                field = TextField(
                    city, city, LONGEST_CITY_OFFICE, optional=True, placeholder="Address and phone"
                )
                self._rows.append(self.form.row(field))
        super().fill(values)

    def applied(self, settings: Settings) -> Settings:
        typed = {city: self.form.fields[city].value() for city in self._cities}
        offices = tuple((dict(settings.letterhead.city_offices) | typed).items())
        return replace(settings, letterhead=replace(settings.letterhead, city_offices=offices))
