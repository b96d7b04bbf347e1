"""The four tabs, each a set of pages."""

from functools import partial

from cs_desk.desk.worksheets.gas_cost import GasCostSheet
from cs_desk.desk.worksheets.gas_review import RecoverySheet, ReviewSheet
from cs_desk.desk.worksheets.heat_load_sales import HeatLoadSheet
from cs_desk.desk.worksheets.reports.collections import (
    PipelineFeeReport,
    ReliefReport,
    SurchargeReport,
)
from cs_desk.desk.worksheets.reports.gas_cost import GasCostReport
from cs_desk.desk.worksheets.reports.heat_load import HeatLoadReport
from cs_desk.desk.worksheets.reports.weather import AnnualWeatherReport, MonthlyWeatherReport
from cs_desk.desk.worksheets.sheet import Sheet
from cs_desk.desk.worksheets.temperatures import usual_zone
from cs_desk.desk.worksheets.weather import WeatherSheet
from cs_desk.desk.worksheets.weather_season import SeasonSheet
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.tariffs.worksheets.interruptions import InterruptionsPage
from cs_desk.gui.screens.tariffs.worksheets.priorities import ShortfallPage
from cs_desk.gui.screens.tariffs.worksheets.sheet_page import SheetPage
from cs_desk.gui.screens.tariffs.worksheets.temperatures import TemperaturesPage
from cs_desk.gui.widgets.layout import Tabs

_REPORTS: dict[str, type[Sheet]] = {
    "Rate case and Uri": SurchargeReport,
    "Gas cost, yearly": GasCostReport,
    "Weather, monthly": MonthlyWeatherReport,
    "Weather, yearly": AnnualWeatherReport,
    "Weather, heat load": HeatLoadReport,
    "Pipeline fee": PipelineFeeReport,
    "Customer Rate Relief": ReliefReport,
}


class GasCostPanel(Tabs):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Gas-cost worksheets")
        for kind in (GasCostSheet, ReviewSheet, RecoverySheet):
            self.add(kind.title, partial(SheetPage, shell, kind))


class WeatherPanel(Tabs):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Weather worksheets")
        self.add(WeatherSheet.title, partial(_cycle_page, shell))
        self.add(SeasonSheet.title, partial(SheetPage, shell, SeasonSheet))
        self.add(HeatLoadSheet.title, partial(SheetPage, shell, HeatLoadSheet))
        self.add("Daily temperatures", partial(TemperaturesPage, shell))


class RegulatorPanel(Tabs):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Regulator's reports")
        for title, kind in _REPORTS.items():
            self.add(title, partial(SheetPage, shell, kind))


class ServiceRecordsPanel(Tabs):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Service records")
        self.add("Interruptions", partial(InterruptionsPage, shell))
        self.add("Shortfall", partial(ShortfallPage, shell))


def _cycle_page(shell: Shell) -> SheetPage:
    """It opens on a zone, since a cycle is never worked out for all of them at once."""
    page = SheetPage(shell, WeatherSheet)
    with page.picks.filling(announce=False):
        page.picks.fields["zone"].set(usual_zone(shell.desk, page.picks.fields["utility"].value()))
    return page
