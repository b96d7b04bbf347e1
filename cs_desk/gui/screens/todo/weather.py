"""The weather by county: what a disconnection is checked against, and what defers bills."""

from decimal import Decimal

from PySide6.QtWidgets import QWidget

from cs_desk.basics.language import counted, long_date
from cs_desk.collection.records import WeatherDay
from cs_desk.desk.collection import weather
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.fields import CheckField, DateField, NumberField
from cs_desk.gui.widgets.layout import column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Banner, Label

_EVERY_COUNTY = "Every county"
_ADVICE = (
    "No home is disconnected until its county's weather for the day is entered. It is an emergency "
    "when yesterday's high was 32°F or lower and the next 24 hours are forecast to stay there, "
    "7.460."
)


class WeatherPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self._counties: list[str] = []
        self.tasks, self.today = TaskBar(shell.desk), Banner()
        self.enter_button = Button("Enter the weather", self.enter, "primary", "add")
        self.only = CheckField("only", "Emergencies only")
        self.only.changed.connect(self.refresh)
        self.table: ListTable[WeatherDay] = ListTable(
            "Weather by county",
            [
                ListColumn("Day", lambda each: each.day),
                ListColumn("County", lambda each: each.county),
                ListColumn("Yesterday's high, °F", lambda each: each.yesterday_high, "number"),
                ListColumn("Forecast high, °F", lambda each: each.forecast_high, "number"),
                ListColumn(
                    "Emergency",
                    lambda each: (
                        "Yes: no disconnection, bills deferred" if each.emergency else "No"
                    ),
                    stretch=True,
                    tone=lambda each: "bad" if each.emergency else "neutral",
                ),
                ListColumn("Entered by", lambda each: each.clerk),
            ],
            empty="No weather is on file. A supervisor enters it on the day.",
        )
        self.table.chosen.connect(self.enter)
        top = row((Label(_ADVICE, "muted", wrap=True), 1), self.only, self.enter_button, gap=16)
        self.setLayout(column(top, self.today, self.tasks, (self.table, 1)))

    def refresh(self) -> None:
        self._counties = self._counties or weather.counties(self._desk)
        days = weather.weather_days(self._desk)
        self.table.set_rows(each for each in days if each.emergency or not self.only.value())
        today = [each for each in days if each.day == self._desk.today()]
        unknown = sorted(set(self._counties) - {each.county for each in today})
        if frozen := [each.county for each in today if each.emergency]:
            self.today.say(f"Emergency today: {', '.join(frozen)}.", "bad")
        else:
            self.today.say(
                f"Not entered for today: {', '.join(unknown)}." if unknown else "", "info"
            )
        no_county = "" if self._counties else "No account has a county yet."
        self._shell.allow(self.enter_button, "supervisor", no_county)

    def enter(self, was: WeatherDay | None = None) -> None:
        """A day that is on file opens to be corrected."""
        if not self.enter_button.isEnabled():
            return
        self._counties = counties = weather.counties(self._desk)
        dialog = ActionDialog(
            self,
            "Enter the weather",
            "Record",
            "From the National Weather Service station nearest the county.",
        )
        county = ChoiceField("county", "County", [_EVERY_COUNTY, *counties], placeholder="Choose")
        day = DateField("day", "Day")
        before = NumberField("yesterday_high", "High the day before, °F", True, optional=True)
        ahead = NumberField("forecast_high", "Forecast high, 24 hours, °F", True, optional=True)
        dialog.form.row(county, day)
        dialog.form.row(before, ahead)
        day.set(was.day if was else self._desk.today())
        if was:
            county.set(was.county)
            before.set(was.yesterday_high)
            ahead.set(was.forecast_high)

        def highs() -> tuple[Decimal | None, Decimal | None]:
            return before.maybe(), ahead.maybe()

        def effects() -> str:
            where, on = county.value(), day.value()
            if not weather.weather_verdict(self._desk, on, *highs()):
                return f"{where}: no emergency on {long_date(on)}."
            return (
                f"{where}: an emergency on {long_date(on)}. No home is disconnected, and homes' "
                "bills due that day are deferred until it is over. A deferral cannot be undone."
            )

        def record() -> None:
            where = counties if county.value() == _EVERY_COUNTY else [county.value()]
            entry = where, day.value(), *highs()
            self.tasks.start(
                "Recording the weather",
                lambda desk, _: weather.record_weather(desk, *entry),
                self._recorded,
                changes_data=True,
            )

        dialog.start(record, effects)

    def _recorded(self, deferred: int) -> None:
        said = f" {counted(deferred, 'bill')} deferred." if deferred else ""
        self._shell.toast(f"The weather is recorded.{said}")
        self.refresh()
