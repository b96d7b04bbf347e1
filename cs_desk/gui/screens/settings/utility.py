"""The utility's own details, as every document prints them."""

from typing import Any

from msgspec.structs import replace

from cs_desk.desk.settings import MOST_WINDOW_OFFSET, Settings
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.settings.page import SettingsPage
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import LinesField, TextField, WholeField
from cs_desk.gui.widgets.text import Label


class UtilityPage(SettingsPage):
    def __init__(self, shell: Shell) -> None:
        intro = "Bills say that they are previews until the name, address and phone are here."
        super().__init__(shell, "Utility details", intro)
        form, most = self.form, MOST_WINDOW_OFFSET
        self.utility = ChoiceField[str]("utility", "Tariff", placeholder="Whose rates you bill")
        form.row(self.utility, TextField("name", "Name on documents", optional=True))
        form.row(
            LinesField("address", "Address", optional=True),
            LinesField("remit_to", "Payment address, if different", optional=True),
        )
        form.row(
            TextField("phone", "Phone", optional=True),
            TextField("emergency_phone", "Gas emergency phone", optional=True),
        )
        form.row(
            TextField("hours", "Office hours", optional=True),
            TextField("website", "Website", optional=True),
        )
        form.section("Envelope window")
        form.row(
            WholeField("window_right", "Move the address right, points", -most, most),
            WholeField("window_down", "Move the address down, points", -most, most),
        )
        hint = "72 points make an inch. A minus sign moves the mailing address left or up."
        form.place(Label(hint, "small", wrap=True))
        self._details = [key for key in form.fields if key != "utility"]

    def values(self, settings: Settings) -> dict[str, Any]:
        details = {key: getattr(settings.letterhead, key) for key in self._details}
        return {"utility": settings.utility or None, **details}

    def fill(self, values: dict[str, Any]) -> None:
        self.utility.set_choices(self.desk.utilities())
        super().fill(values)

    def applied(self, settings: Settings) -> Settings:
        details = {key: self.form.fields[key].value() for key in self._details}
        utility = self.utility.value()
        return replace(
            settings,
            utility=utility,
            letterhead=replace(settings.letterhead, **details),
            areas=settings.areas if utility == settings.utility else (),
        )
