import json
import shlex
import subprocess
import sys
from datetime import date
from decimal import ROUND_FLOOR, Decimal, localcontext

import pdfplumber
import pytest
from click.testing import CliRunner

import cs_desk
from cs_desk.cli.main import cli
from cs_desk.desk.rates.figures import set_figure
from cs_desk.tariffs.figures import Figure
from tests.support.desks import set_up
from tests.support.tariffs import SMALLEST

EXAMPLE = shlex.split(
    'quote --utility SiEnergy --area "fort bend county" --class Residential --from 2023-06-05 '
    "--to 7/5/23 --start-read 1200 --end-read 1245 --issued 2023-07-07"
)
ARGUMENTS = {
    "utility": "sienergy",
    "area": "Fort Bend County",
    "customer_class": "residential",
    "start": date(2023, 6, 5),
    "end": "2023-07-05",
    "start_read": 1200,
    "end_read": Decimal(1245),
    "issued": "2023-07-07",
}


def run(flags=""):
    return CliRunner().invoke(cli, [*EXAMPLE, *shlex.split(flags)], catch_exceptions=False)


def quoted(flags=""):
    return json.loads(run(f"{flags} --json").stdout)


def test_the_json_of_the_worked_example():
    fields = quoted("--prompt-discount")
    lines = [(n["key"], n["quantity"], n["rate"], n["amount"]) for n in fields.pop("lines")]
    assert lines == [
        ("customer-charge", "1", "17.00", "17.00"),
        ("usage", "45", "0.4739", "21.33"),
        ("gas-cost", "45", "0.8255", "37.15"),
        ("rate-case", "45", "0.0119", "0.54"),
    ]
    assert len(fields.pop("warnings")) == 1
    assert fields == {
        "schedule": "RSU",
        "quantity": "45",
        "unit": "Ccf",
        "included": [],
        "base_total": "38.33",
        "adjustments_total": "37.69",
        "adjustments_per_unit": "0.8374",
        "total": "76.02",
        "issued": "2023-07-07",
        "due_date": "2023-07-22",
        "discount_date": "2023-07-17",
        "total_after_discount": "72.22",
        "estimated": False,
    }


def test_it_stores_nothing(tmp_path):
    assert "$76.02" in run().stdout
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("flags", "field", "value"),
    [
        ("--charge expedited,minutes=70 --charge connect", "total", "259.77"),
        ("--factor crr=0.11", "total", "76.02"),
        ("--factor GAS-COST=0", "total", "38.87"),
        ("--elderly-delay", "due_date", "2023-08-01"),
        ("--start-read 99989 --end-read 44 --dials 5 --rollover", "quantity", "55"),
        ("--start-read 8410 --meter-change 6/20/23 8432 0 --end-read 19", "quantity", "41"),
        ("--start-read 0 --end-read 4500 --read-unit CF --multiplier 2", "quantity", "90"),
        ("", "total_after_discount", None),
    ],
)
def test_flags(flags, field, value):
    assert quoted(flags)[field] == value


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--end-read 1199", "lower than the opening read"),
        ("--end-read NaN", "--end-read"),
        ("--factor gas-cost=1e999", "gas-cost"),
        ("--to 2023-06-01", "before the opening date"),
        ("--area Sugerland", 'Did you mean "Sugar Land"'),
        ("--utility sinergy", 'Did you mean "sienergy"'),
        ("--issued 2024-01-01", "OS-23-00013504"),
        ("--area Katy", "--factor franchise=N% --factor gross-receipts=N% --factor sales-tax=N%"),
        ("--area Katy --factor franchise=5", "ambiguous"),
        ("--factor gascost=1", 'Did you mean "gas-cost"'),
        ("--factor gas-cost", "has no value"),
        ("--factor gas-cost=1 --factor gas-cost=2", "two values"),
        ("--charge tap", 'no "tap" charge'),
        ("--tariff none.toml", "not both"),
        ("--pdf no/such/folder/bill.pdf", "Cannot write"),
    ],
)
def test_bad_input_exits_1_with_the_cause(flags, words):
    result = run(f"{flags} --json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert words in result.stderr


def test_wrong_usage_exits_2():
    assert run("--colour red").exit_code == 2


def test_the_pdf(tmp_path):
    path = tmp_path / "bill.pdf"
    run(f"--pdf '{path}' --name 'Peña A&M <Supply>' --language es --estimated")
    with pdfplumber.open(path) as pdf:
        text = pdf.pages[0].extract_text()
    assert all(words in text for words in ("Peña A&M <Supply>", "$76.02", "ESTIMADA"))


def test_a_users_own_tariff_file(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text(SMALLEST.format(top="", prices="customer_charge = 10\nunit_price = 0.5"))
    flags = ["quote", *EXAMPLE[3:], "--area", "Sampleton", "--tariff", str(path), "--json"]
    assert json.loads(CliRunner().invoke(cli, flags).stdout)["total"] == "32.50"


def test_figures_and_options_on_file_are_used(sqlite_desk):
    set_up(sqlite_desk, due_days=20)
    set_figure(sqlite_desk, "sienergy", Figure("gas-cost", Decimal(1), date(2023, 7, 1)))
    assert (quoted()["total"], quoted()["due_date"]) == ("83.87", "2023-07-27")


def test_a_command_never_imports_qt():
    script = (
        "import sys; from cs_desk.cli.main import cli\n"
        "cli(['--help'], standalone_mode=False); cli(['calc', '--help'], standalone_mode=False)\n"
        f"cli({EXAMPLE!r}, standalone_mode=False); sys.exit('PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_the_python_api_gives_the_same_bill_whatever_the_callers_decimal_settings():
    with localcontext(prec=3, rounding=ROUND_FLOOR):
        priced = cs_desk.quote(**ARGUMENTS)
    assert (priced.total, priced.due_date) == (Decimal("76.02"), date(2023, 7, 22))
    assert priced.as_dict() == quoted()
    assert priced.pdf(name="Ana").startswith(b"%PDF")
    assert "RRC tariff 31162" in priced.explain()


@pytest.mark.parametrize("read", [1245.0, Decimal("NaN"), Decimal("1e999"), None])
def test_the_python_api_refuses_what_is_not_an_exact_number(read):
    with pytest.raises(cs_desk.Refusal) as refused:
        cs_desk.quote(**{**ARGUMENTS, "end_read": read})
    assert refused.value.field == "end_read"
