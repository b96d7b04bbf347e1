import csv
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.basics.report import Column, Report, Streamed, Table
from cs_desk.exchange import workbook
from cs_desk.exchange.writing import save_report

COLUMNS = (
    Column("Account"),
    Column("Issued", "date"),
    Column("Rate", "rate"),
    Column("Tax", "percent"),
    Column("Total", "money", summed=True),
)
ROWS = [
    ("0010", date(2026, 7, 7), Decimal("0.4730"), Decimal("0.02037"), Decimal("1200.50")),
    ("Nguyễn", None, None, None, Decimal("-3.1")),
]
REGISTER = Report("Register", (Table(COLUMNS, ROWS),), "July 2026")
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "a;=1", "{=1}", "<r><t>x</t></r>"]


def saved(report, path):
    save_report(report, path)
    if path.suffix == ".xlsx":
        return openpyxl.load_workbook(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def one_column(texts):
    return Report("", (Table((Column("Name"),), [[text] for text in texts]),))


def test_csv_is_a_plain_table_of_exact_figures(tmp_path):
    assert saved(REGISTER, tmp_path / "r.csv") == [
        ["Account", "Issued", "Rate", "Tax", "Total"],
        ["0010", "2026-07-07", "0.4730", "2.037%", "1200.50"],
        ["Nguyễn", "", "", "", "-3.10"],
        ["Total", "", "", "", "1197.40"],
    ]


def test_xlsx_has_real_dates_and_numbers_and_keeps_leading_zeros(tmp_path):
    sheet = saved(REGISTER, tmp_path / "r.xlsx").active
    rows = list(sheet.values)
    assert [rows[0][0], rows[1][0]] == ["Register", "July 2026"]
    assert rows[4] == ("0010", datetime(2026, 7, 7), 0.473, 0.02037, 1200.5)
    assert rows[6] == ("Total", None, None, None, 1197.4)
    assert [cell.number_format for cell in sheet[5][2:4]] == ['"$"#,##0.0000', "0.000%"]


def test_text_never_becomes_a_formula(tmp_path):
    cells = [row[0] for row in saved(one_column(FORMULAS), tmp_path / "r.xlsx").active][1:]
    assert [cell.data_type for cell in cells] == ["s"] * len(FORMULAS)
    assert [cell.value.rstrip() for cell in cells] == FORMULAS
    assert [row[0] for row in saved(one_column(FORMULAS[:7]), tmp_path / "r.csv")[1:]] == [
        "'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "'\t'=1", "' =1", "a;'=1",
    ]  # fmt: skip


def test_a_figure_too_long_for_excel_is_kept_as_text(tmp_path):
    report = Report("", (Table((Column("Q", "quantity"),), [[Decimal("1234567890.0123456789")]]),))
    assert saved(report, tmp_path / "r.xlsx").active["A2"].value == "1,234,567,890.0123456789"


def test_a_table_longer_than_a_sheet_goes_on_to_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    book = saved(one_column("abcdefg"), tmp_path / "r.xlsx")
    assert [[row[0] for row in sheet.values] for sheet in book] == [
        ["Name", "a", "b", "c"],
        ["Name", "d", "e", "f"],
        ["Name", "g"],
    ]


def test_any_title_makes_a_sheet_name(tmp_path):
    tables = tuple(Table(COLUMNS, [], title) for title in ("a/b:" * 20, "A/B:" * 20, "History"))
    assert len(saved(Report("R", tables), tmp_path / "r.xlsx").sheetnames) == 3


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx"])
def test_a_report_that_fails_midway_leaves_the_old_file(tmp_path, name):
    def rows():
        yield from ROWS * 150
        raise Refusal("Stopped.")

    folder = tmp_path / "out"
    folder.mkdir()
    (folder / name).write_text("old")
    with pytest.raises(Refusal, match="Stopped"):
        save_report(Report("R", (Table(COLUMNS, Streamed(rows)),)), folder / name)
    assert [path.read_text() for path in folder.iterdir()] == ["old"]


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(Refusal, match=r"\.xlsx or \.csv"):
        save_report(REGISTER, tmp_path / "r.doc")
