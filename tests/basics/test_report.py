from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.report import Column, Streamed, Table, format_cell


@pytest.mark.parametrize(
    ("cell", "kind", "shown"),
    [
        (Decimal("-1200.5"), "money", "-$1,200.50"),
        (Decimal("1.005"), "money", "$1.005"),
        (Decimal("0.4730"), "rate", "$0.4730"),
        (Decimal("0.02037"), "percent", "2.037%"),
        (Decimal("1200.50"), "quantity", "1,200.5"),
        (12000, "count", "12,000"),
        (12000, "text", "12000"),
        (date(2026, 7, 5), "date", "Jul 5, 2026"),
        (Month(2026, 7), "date", "Jul 2026"),
        (None, "money", ""),
        ("held", "money", "held"),
    ],
)
def test_a_cell_keeps_every_digit(cell, kind, shown):
    assert format_cell(cell, kind) == shown


def test_streamed_rows_are_totaled_on_every_pass():
    rows = [("a", Decimal("0.10")), ("b", None), ("c", Decimal("0.20"))]
    columns = (Column("Name"), Column("Amount", "money", summed=True))
    table = Table(columns, Streamed(lambda: iter(rows)))
    for _ in range(2):
        assert list(table.lines())[-1] == (["Total", Decimal("0.30")], True)
