"""`regulator-report`: the reports that the tariffs require."""

from pathlib import Path

import click

from cs_desk.cli.output import FILE, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.cli.report_text import report_text, table_fields
from cs_desk.cli.worksheets.building import sheet_command
from cs_desk.desk.reports.files import write_report
from cs_desk.desk.worksheets.interruptions import interruption_report
from cs_desk.desk.worksheets.reports.collections import (
    PipelineFeeReport,
    ReliefReport,
    SurchargeReport,
)
from cs_desk.desk.worksheets.reports.gas_cost import GasCostReport
from cs_desk.desk.worksheets.reports.heat_load import HeatLoadReport
from cs_desk.desk.worksheets.reports.weather import AnnualWeatherReport, MonthlyWeatherReport
from cs_desk.desk.worksheets.sheet import Sheet

_EXAMPLES: dict[type[Sheet], str] = {
    GasCostReport: "--year 2026 --out gas-cost.xlsx",
    MonthlyWeatherReport: "--month 2026-01 --out january.pdf",
    AnnualWeatherReport: "--year 2026 --out season.xlsx",
    HeatLoadReport: "--year 2023 --out collections.pdf",
    SurchargeReport: "--rider uri-2025 --balance 900000 --earlier 0 --keep",
    PipelineFeeReport: "--year 2026 --paid 4200 --out fee.pdf",
    ReliefReport: "--month 2026-11",
}


@click.group("regulator-report")
def regulator_report() -> None:
    """Make a report that a tariff or rule requires.

    \b
    cs-desk regulator-report rate-relief --month 2026-11 --out relief.xlsx
    """


for _kind, _flags in _EXAMPLES.items():
    _example = f"cs-desk regulator-report {_kind.name} {_flags}"
    regulator_report.add_command(sheet_command(_kind, _example))


@regulator_report.command()
@click.option("--out", type=FILE, help="Save it as .xlsx, .pdf or .csv.")
@json_flag
def interruptions(out: Path | None, as_json: bool) -> None:
    """The record of service interruptions, with each notice that is due.

    \b
    cs-desk regulator-report interruptions --out interruptions.pdf
    """
    desk = current_desk(make=False)
    report = interruption_report(desk)
    if out:
        write_report(report, desk.settings().letterhead, out)
    show(as_json, {"tables": list(map(table_fields, report.tables))}, report_text(report))
