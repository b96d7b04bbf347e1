from datetime import date
from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from cs_desk.gui.widgets.chart import Chart, Point
from cs_desk.gui.widgets.table import ListColumn, ListTable
from tests.support.gui import press, show

ROWS = [
    ("A&M <b>", date(2026, 7, 5), Decimal("1200.50")),
    ("bo", date(2025, 12, 1), Decimal("-3.10")),
    ("Cy", None, Decimal("99.00")),
]


@pytest.fixture
def table(qtbot):
    columns = [
        ListColumn("Name", lambda row: row[0], stretch=True),
        ListColumn("Date", lambda row: row[1]),
        ListColumn("Amount", lambda row: row[2], "money", tone=lambda row: "good"),
    ]
    table = ListTable("Entries", columns, "Nothing yet.")
    qtbot.addWidget(table)
    table.set_rows(ROWS)
    return show(table)


def test_the_model_passes_the_tester(table, qtmodeltester):
    qtmodeltester.check(table.model())
    table.set_rows([])
    qtmodeltester.check(table.model())


def test_figures_are_shown_exactly_and_aligned_right(table):
    assert table.texts()[0] == ["A&M <b>", "Jul 5, 2026", "$1,200.50"]
    alignment = table.model().index(0, 2).data(Qt.ItemDataRole.TextAlignmentRole)
    assert alignment & Qt.AlignmentFlag.AlignRight.value


def test_sorting_goes_by_value_and_keeps_the_current_row(table):
    table.selectRow(0)
    table.horizontalHeader().sectionClicked.emit(2)
    assert [row[0] for row in table.rows] == ["bo", "Cy", "A&M <b>"]
    table.horizontalHeader().sectionClicked.emit(1)
    assert [row[0] for row in table.rows] == ["Cy", "bo", "A&M <b>"]
    assert table.current() == ROWS[0]


def test_enter_chooses_and_a_row_copies(table, qtbot):
    table.setFocus()
    table.selectRow(1)
    with qtbot.waitSignal(table.chosen) as signal:
        press("Return")
    assert signal.args[0] is ROWS[1]
    press("Ctrl+C")
    assert QApplication.clipboard().text() == "bo\tDec 1, 2025\t-$3.10"


@pytest.mark.parametrize("kind", ["bar", "line"])
@pytest.mark.parametrize("values", [[], [None], ["0"], ["-0.04", None, "0.61"], ["1"] * 500])
def test_a_chart_draws_any_values_and_tells_them_in_words(qtbot, kind, values):
    chart = Chart("Use", kind)
    qtbot.addWidget(chart)
    chart.set_points(Point("Jul", value and Decimal(value), marked=True) for value in values)
    show(chart).grab()
    assert chart.accessibleDescription().count("Jul") == len(values)
