"""A zone's daily temperatures and normals, and the freezes among them."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.progress import batches
from cs_desk.billing.worksheets.degree_days import DaySpan, DegreeDay, every_day, named
from cs_desk.desk.collection.weather import record_weather
from cs_desk.desk.worksheets.freezes import FreezeOffer, freeze_offers, zone_counties
from cs_desk.desk.worksheets.temperatures import (
    SCALES,
    Scale,
    Temperatures,
    ZoneWeather,
    describe,
    import_normals,
    import_temperatures,
    read_temperatures,
    usual_zone,
    zone_weather,
)
from cs_desk.desk.worksheets.weather_terms import zones_of
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.tariffs.where import utility_field
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog, Effects
from cs_desk.gui.widgets.fields import CheckField, NumberField, TextField
from cs_desk.gui.widgets.files import ask_open
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, add, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.extreme_weather import FREEZING

_FILES = "Tables (*.csv *.txt *.xlsx);;All files (*)"
_COUNTIES_ACROSS = 4
_NOT_OWN = "Freezes are offered for the utility that is chosen in Settings."


def _status(offer: FreezeOffer) -> str:
    if offer.emergency_in:
        return f"Emergency: {', '.join(offer.emergency_in)}"
    return "Forecast was warmer" if offer.ruled_out_in else "To confirm"


class TemperaturesPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self._weather = ZoneWeather([], {})
        self._loaded: tuple[str, str] | None = None
        self.form, self.tasks = Form(), TaskBar(shell.desk)
        self._utility, self._zone = utility_field(shell.desk), ChoiceField[str]("zone", "Zone")
        imports = (
            Button("Import temperatures…", self._choose_days, "primary", "open"),
            Button("Import normals…", self._import_normals, icon="open"),
        )
        for button in imports:
            shell.allow(button, "supervisor")
        self.form.row(self._utility, self._zone, STRETCH, *imports)
        days: list[ListColumn[DegreeDay]] = [
            ListColumn("Day", lambda day: day.day, stretch=True),
            ListColumn("High, °F", lambda day: day.high, "number"),
            ListColumn("Low, °F", lambda day: day.low, "number"),
            ListColumn("Degree days", lambda day: day.degree_days, "number"),
            ListColumn("Normal", lambda day: self._weather.normal(day.day), "number"),
        ]
        offers: list[ListColumn[FreezeOffer]] = [
            ListColumn("Day", lambda offer: offer.day),
            ListColumn("Day before, °F", lambda offer: offer.yesterday_high, "number"),
            ListColumn("That day, °F", lambda offer: offer.high, "number"),
            ListColumn("Status", _status, stretch=True),
        ]
        self.days = ListTable("Daily temperatures", days, "Import NOAA's daily CSV for the zone.")
        self.offers = ListTable("Freezes", offers)
        self.summary = Label(kind="small", wrap=True)
        self._confirm = Button("Confirm a weather emergency…", self._ask_to_confirm)
        left = column(Label("Days on file", "strong"), (self.days, 1), self.summary, gap=6)
        right = column(Label("Days after a freeze", "strong"), (self.offers, 1), gap=6)
        add(right, row(STRETCH, self._confirm))
        self.setLayout(column(self.form, self.tasks, (row((left, 1), (right, 1), gap=14), 1)))
        self._zone.set(usual_zone(shell.desk, self._place()[0]) or "")
        self.form.changed.connect(self.refresh)
        self.offers.moved.connect(self._allow)
        self.offers.chosen.connect(self._confirm.click)

    def hideEvent(self, event: QHideEvent) -> None:
        self._loaded = None  # another desk may import days before it is back
        super().hideEvent(event)

    def _place(self) -> tuple[str, str]:
        utility = self._utility.value()
        zones = zones_of(self._desk.pricer(utility).book)
        with self.form.filling(announce=False):
            self._zone.set_choices({zone: zone for zone in zones} or {"": "All areas"})
        return utility, self._zone.value()

    def refresh(self) -> None:
        try:
            utility, zone = place = self._place()
        except Refusal as refusal:
            self.days.set_rows([])
            self.offers.set_rows([])
            self._loaded = None
            self.summary.say(refusal.message)
            return
        if place != self._loaded:
            self._loaded, self._weather = place, zone_weather(self._desk, zone, utility)
            self.days.set_rows(reversed(self._weather.days))
            self.summary.say(self._summary())
        own = utility == self._desk.settings().utility
        self.offers.empty = "No high of 32°F or lower is on file." if own else _NOT_OWN
        self.offers.set_rows(freeze_offers(self._desk, zone, self._weather.days) if own else [])
        self._allow()

    def _summary(self) -> str:
        days, told = self._weather.days, []
        if days:
            missing = set(every_day(days[0].day, days[-1].day)) - {day.day for day in days}
            told.append(f"{DaySpan(days[0].day, days[-1].day)}.")
            told.append(f"Missing: {named(missing)}." if missing else "No day is missing.")
        return " ".join((*told, f"Normals are on file for {len(self._weather.normals)} days."))

    def _allow(self) -> None:
        reason = "" if self.offers.current() else "Choose a day first."
        self._shell.allow(self._confirm, "supervisor", reason)

    def _imported(self, what: str, count: int) -> None:
        self._shell.toast(f"{what}: {count:,}.")
        self._loaded = None
        self.refresh()

    def _choose_days(self) -> None:
        if self.form.submit(self._place) and (path := ask_open(self, "Temperatures", _FILES)):
            self._read(path, None, "")

    def _read(self, path: Path, scale: Scale | None, station: str) -> None:
        self.tasks.start(
            f"Reading {path.name}",
            lambda desk, progress: read_temperatures(path, scale, station),
            self._ask_to_keep,
            partial(self._ask_more, path, scale, station),
        )

    def _ask_more(self, path: Path, scale: Scale | None, station: str, why: Refusal) -> None:
        dialog = ActionDialog(self, f"Cannot read {path.name} yet", "Read it again", why.message)
        titles = {key: title.capitalize()[0] + title[1:] for key, title in SCALES.items()}
        units = ChoiceField("units", "Units", titles, optional=why.field != "units", placeholder="")
        units.set(scale)
        name = TextField("station", "Station", optional=why.field != "station")
        name.set(station)
        dialog.form.row(*((name, units) if why.field == "station" else (units, name)))
        dialog.start(lambda: self._read(path, units.maybe(), name.value()))

    def _ask_to_keep(self, read: Temperatures) -> None:
        utility, zone = self._place()
        title = f"Keep for the {zone} zone" if zone else "Keep these temperatures"
        dialog = ActionDialog(self, title, "Keep them")
        replace = dialog.form.add(CheckField("replace", "Replace days on file that differ"))
        dialog.start(
            lambda: import_temperatures(self._desk, zone, read.days, utility, replace.value()),
            lambda: describe(read),
            partial(self._imported, "Days added or changed"),
        )

    def _import_normals(self) -> None:
        place = self.form.submit(self._place)
        if place and (path := ask_open(self, "Daily normal degree days", _FILES)):
            utility, zone = place
            intro = f"{path.name} needs columns for the date and the normal degree days."
            dialog = ActionDialog(self, f"Normals for {zone or 'all areas'}", "Keep them", intro)
            name = dialog.form.add(TextField("station", "Station, if several", optional=True))
            dialog.start(
                lambda: import_normals(self._desk, zone, path, name.value(), utility),
                then=partial(self._imported, "Days of normals kept"),
            )

    def _ask_to_confirm(self) -> None:
        offer, desk = self.offers.current(), self._desk
        assert offer
        intro = (
            f"The high was {offer.yesterday_high}°F the day before. It is an emergency if the "
            "forecast was to stay at or below 32°F for the next 24 hours, 16 TAC 7.460."
        )
        dialog = ActionDialog(self, f"Weather on {long_date(offer.day)}", "Confirm", intro)
        hint = "" if offer.high is None else "This starts as the high that was recorded."
        forecast = dialog.form.add(NumberField("forecast", "Forecast high, °F", True, hint=hint))
        forecast.set(offer.high)
        counties = zone_counties(desk, self._place()[1])
        ticks = [CheckField(county, county) for county in counties]
        for tick in ticks:
            tick.set(True)
        for line in batches(ticks, _COUNTIES_ACROSS):
            dialog.form.row(*((t, 1) for t in line), *[STRETCH] * (_COUNTIES_ACROSS - len(line)))

        def chosen() -> list[str]:
            return [tick.key for tick in ticks if tick.value()]

        def effects() -> Effects:
            if not chosen():
                raise Refusal("No county is ticked. Those of the zone's accounts are listed.")
            if forecast.value() > FREEZING:
                return "Records that there was no emergency: the forecast is above 32°F."
            return (
                f"Records an emergency in {', '.join(chosen())}. Homes there cannot be "
                "disconnected that day, and their bills due on it are deferred."
            )

        dialog.start(
            lambda: record_weather(
                desk, chosen(), offer.day, offer.yesterday_high, forecast.value()
            ),
            effects,
            lambda _: self.refresh(),
        )
