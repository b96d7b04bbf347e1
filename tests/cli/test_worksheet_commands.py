import json
from datetime import date

import openpyxl
import pdfplumber
import pytest

from tests.support.commands import attempt
from tests.support.ledger import bill_month, open_account, set_up_books

ENERTEX = "calc gas-cost --utility enertex --month 2026-07 --cost 5.00 --purchased 100000"
REVIEW = "calc gas-review --utility sienergy --year 2026 --purchased 100000 --cost 500000"
REST = "--billed 92500 --company-use 500 --revenue 466000"
RECOVERY = "calc gas-recovery --utility sienergy --year 2026"
WEATHER = "calc weather --utility sienergy --customers 1000"
FACTOR = f"{WEATHER} --month 2026-01 --zone South --normal 366 --actual 300"
HEAT = f"{WEATHER} --month 2023-01 --area Mansfield --normal 582 --volume 90000 --base-load 15"


def answer(line):
    result = attempt(f"{line} --json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("line", "field", "expected"),
    [
        (f"{ENERTEX} --sold 93000", "rate", "5.27"),
        (f"{ENERTEX} --sold 97000", "rate", "5.15"),
        (f"{REVIEW} {REST}", "imbalance", "24000.00"),
        (f"{RECOVERY} --imbalance 24000 --months 2026-09,8000", "rate", "0.0250"),
        (f"{FACTOR} --volume 70000", "normalized_dollars", "9950.69"),
        (f"{FACTOR} --volume 70000", "rate", "0.1422"),
        (f"{HEAT} --actual 500 --component-rate 0.0010", "rate", "0.0442"),
        ("calc shortfall --shortfall 5 --deliveries Kiln,F,9", "curtailment_event", True),
    ],
)
def test_worked_examples_need_no_set_up(line, field, expected, tmp_path):
    fields = answer(line)
    assert fields[field] == expected and fields["reasons"][0]["rule"]
    assert not list(tmp_path.rglob("*.db"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{FACTOR} --volume 0", "--volume: The cycle's volume is zero"),
        (f"{FACTOR} --volume 9 --base-load 15", "--base-load: This tariff's formula does not use"),
        (f"{HEAT} --actual 0", "--actual: With zero actual degree days"),
        (f"{RECOVERY} --imbalance 1 --months 2026-10,5", "Sep 2026 is missing"),
        (f"{RECOVERY} --imbalance 1 --months 2026-09,1,2,3,4", "too many cells"),
        (f"{ENERTEX} --sold lots", '--sold: "lots" is not a number'),
        (ENERTEX, "Still needed:\n  --sold"),
        ("regulator-report rate-relief --utility sienergy", "ledger is not kept"),
    ],
)
def test_bad_input_names_its_flag(line, message):
    result = attempt(line)
    assert result.exit_code == 1 and message in result.stderr


def test_a_kept_worksheet_is_carried_on_and_feeds_the_next(sqlite_desk, tmp_path):
    assert "Kept. Still needed" in attempt(f"{REVIEW} --keep").stdout
    assert answer(f"calc gas-review --utility sienergy --year 2026 {REST} --keep")["lost"] == "7000"
    rows = tmp_path / "months.csv"
    rows.write_text("Month,Estimated Mcf\n9/2026,8,000\n")
    assert "stray comma" in attempt(f"{RECOVERY} --months-file {rows}").stderr
    rows.write_text('Estimated Mcf,Month\n"8,000",9/2026\n')
    answer(f"{RECOVERY} --months-file {rows} --keep")
    attempt("calc gas-cost --utility sienergy --month 2026-09 --cost 5 --relief 0 --adopt")
    assert "0.5250" in attempt("factor list --utility sienergy").stdout


def test_degree_days_and_imported_days(sqlite_desk, tmp_path):
    file = tmp_path / "days.csv"
    file.write_text("Date,High F,Low F\n1/1/2026,30,20\n1/2/2026,60,51\n1/4/2026,70,50\n")
    fields = answer(f"calc degree-days {file} --to 2026-01-02")
    assert (fields["degree_days"], fields["missing"]) == ("49.5", ["2026-01-03"])
    assert fields["freezes"] == [{"first": "2026-01-01", "last": "2026-01-01"}]
    assert "no temperature for Jan 3, 2026" in attempt(f"calc degree-days {file}").stderr
    assert answer(f"temperatures import {file} --zone south --utility sienergy")["imported"] == 3
    cycle = "--month 2026-01 --zone South --from 1/1/26 --to 1/2/26 --normal 40 --volume 5000"
    assert answer(f"{WEATHER} {cycle}")["inputs"]["actual"]["value"] == "49.5"


def test_a_report_is_saved_as_xlsx_and_pdf(sqlite_desk, tmp_path):
    desk = set_up_books(sqlite_desk)
    bill_month(desk, open_account(desk), date(2026, 7, 6), 2200)
    report = "regulator-report surcharge --rider uri-2025"
    assert "not filed" in attempt(report).stderr
    attempt(f"{report} --balance 1000 --earlier 100 --docket OS-1 --keep --out {tmp_path}/uri.xlsx")
    attempt(f"{report} --out {tmp_path}/uri.pdf")
    book = openpyxl.load_workbook(tmp_path / "uri.xlsx")
    assert 892.7 in [cell for sheet in book for row in sheet.values for cell in row]
    with pdfplumber.open(tmp_path / "uri.pdf") as pdf:
        text = pdf.pages[0].extract_text()
    assert "Outstanding $892.70" in text and "Docket No. OS-1" in text
