"""Whatever is typed, a worksheet answers or refuses in words. Plain figures get an answer."""

from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, NUMBER, SIGNED_AMOUNT, SIGNED_NUMBER, WHOLE
from cs_desk.basics.report import format_cell
from cs_desk.desk.worksheets.files import as_report
from cs_desk.desk.worksheets.form import PLAIN_TEXT, PRIORITY, TypedSheet
from cs_desk.desk.worksheets.gas_cost import GasCostSheet
from cs_desk.desk.worksheets.gas_review import RecoverySheet, ReviewSheet
from cs_desk.desk.worksheets.shortfall import ShortfallSheet
from cs_desk.desk.worksheets.weather import WeatherSheet
from cs_desk.desk.worksheets.weather_season import SeasonSheet
from tests.support.worksheets import opened

# The first of each kind is a plain one.
AMOUNTS = ["1", "0", "9999999999", "0.01"]
TEXTS = {
    NUMBER: [*AMOUNTS, "0.0000000001"],
    SIGNED_NUMBER: [*AMOUNTS, "-9999999999"],
    AMOUNT: AMOUNTS,
    SIGNED_AMOUNT: [*AMOUNTS, "-9999999999"],
    WHOLE: ["1", "0", "1000000000"],
    DATE: ["", "1900-01-01", "2199-12-31"],
    PLAIN_TEXT: ["South"],
    PRIORITY: ["A", "interruptible"],
}
SEASON = ["2025-10", "2025-11", "2025-12", "2026-01", "2026-02", "2026-03", "2026-04"]


@pytest.mark.parametrize(
    ("kind", "utility", "picked", "months"),
    [
        (GasCostSheet, "sienergy", {}, []),
        (GasCostSheet, "enertex", {}, []),
        (ReviewSheet, "sienergy", {"year": 2026}, SEASON[:1]),
        (RecoverySheet, "sienergy", {"year": 2025}, ["2025-09", *SEASON[:2]]),
        (WeatherSheet, "sienergy", {"month": "2026-01", "zone": "South"}, []),
        (WeatherSheet, "sienergy", {"month": "2023-01", "area": "Mansfield"}, []),
        (SeasonSheet, "sienergy", {"year": 2026}, SEASON),
        (ShortfallSheet, "", {}, SEASON[:3]),
    ],
)
def test_extreme_figures(sqlite_desk, kind, utility, picked, months):
    sheet = opened(sqlite_desk, kind, utility, **picked)

    def printed(choose):
        def filled(boxes, month=""):
            return {box.name: choose(TEXTS.get(box.kind, [month])) for box in boxes}

        rows = {grid.name: [filled(grid.columns, m) for m in months] for grid in sheet.grids}
        return [
            format_cell(cell, column.kind)
            for table in as_report(sheet, sheet.work(TypedSheet(filled(sheet.boxes), rows))).tables
            for row, _ in table.lines()
            for cell, column in zip(row, table.columns, strict=True)
        ]

    assert any(printed(lambda texts: texts[0]))

    @settings(suppress_health_check=list(HealthCheck))
    @given(st.data())
    def check(data):
        with suppress(Refusal):
            assert any(printed(lambda texts: data.draw(st.sampled_from(texts))))

    check()
