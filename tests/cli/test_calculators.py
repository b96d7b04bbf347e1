import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from cs_desk.desk.calculators.deposits import keep_rates
from tests.support.commands import attempt
from tests.support.desks import set_up
from tests.support.printed import words
from tests.support.rules import D, day

HERE = '--utility SiEnergy --area "fort bend county"'
DEPOSIT = f"deposit {HERE} --class Residential --on 2026-07-01"
REFUND = "refund --amount 150 --paid-on 2025-10-01 --refund-on 2026-10-01"
RATES = "--rate 2025=4% --rate 2026=3%"
PLAN = "plan --balance 412.37 --first-due 2027-01-31"
CUT = "disconnect --due 2026-11-16 --notice-mailed 2026-11-17"
MONDAY = f"{CUT} --on 2026-11-30"
DISPUTE = "dispute --issued 2023-07-07 --raised 2023-07-12 --billed 240"
ESTIMATE = "estimate --from 2026-11-05 --to 2026-12-05 --like 62/31 --like 58/29"


def calc(line):
    result = attempt(f"calc {line} --json")
    assert result.exit_code == 0, result.stderr
    answer = json.loads(result.stdout)
    assert answer["reasons"] and all(each["rule"] and each["text"] for each in answer["reasons"])
    return answer


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            f"{DEPOSIT} --annual-billings 900",
            {"required": True, "amount": "75.00", "cap": "150.00"},
        ),
        (f"{DEPOSIT} --annual-billings 400 --age 64", {"amount": "66.66"}),
        (f"{DEPOSIT} --annual-billings 900 --age 65", {"required": False, "amount": "0.00"}),
        (f"{DEPOSIT} --annual-billings 900 --prior-service --late-payments 2", {"required": True}),
        (f"deposit {HERE} --class commercial --on 2026-07-01", {"amount": "250.00", "cap": None}),
        # 45 Ccf is $76.02 in July 2023, and twelve of them are $912.24.
        (f"deposit {HERE} --on 2023-07-05 --monthly-use 45", {"cap": "152.04"}),
        (f"{DEPOSIT} --monthly-use 45 --guarantee", {"required": False}),
        (
            f"added-deposit heavy-use {HERE} --on 7/1/26 --held 75 --estimated 450 --actual 900",
            {"amount": "75.00", "due": "2026-07-03"},
        ),
        (
            f"{REFUND} {RATES}",
            {"interest": "4.88", "applied": "0.00", "refund": "154.88", "still_owed": "0.00"},
        ),
        (
            f"{REFUND} {RATES} --unpaid 200 --service-ended",
            {"applied": "154.88", "refund": "0.00", "still_owed": "45.12", "due": True},
        ),
        (f"{REFUND} {RATES} --bills-paid 12 --late-bills 3", {"due": False}),
        ("delay --issued 2023-07-07 --age 60", {"eligible": True, "due_date": "2023-08-01"}),
        ("delay --issued 2023-07-07 --age 59", {"eligible": False, "due_date": "2023-07-22"}),
        ("delay --issued 2023-07-07 --age 70 --class Commercial", {"eligible": False}),
        ("delay --issued 2023-07-07 --age 70 --class RESIDENTIAL", {"eligible": True}),
        ("delay --issued 2023-07-07 --age 70 --partial-occupancy", {"eligible": False}),
        (f"{PLAN} --installments 4 --down 50 --penalty", {"penalty": "20.62", "total": "432.99"}),
        (
            f"{PLAN} --installments 1 --penalty --utility-error",
            {"penalty": "0.00", "installments": [{"due": "2027-01-31", "amount": "412.37"}]},
        ),
        (f"{PLAN} --installments 4 --penalty --delinquent 100", {"penalty": "5.00"}),
        (f"{DEPOSIT} --annual-billings 900 --prior-service", {"required": False}),
        (
            f"{DEPOSIT} --annual-billings 900 --prior-service --owes-older-balance",
            {"required": True},
        ),
        (f"{CUT} --freeze 2026-11-30 --freeze 2026-12-01", {"earliest": "2026-12-02"}),
        (
            "meter-test --tested-on 2026-07-01 --last-test 2024-01-01 --other-customer",
            {"fee": "0.00"},
        ),
        (CUT, {"earliest": "2026-11-30", "last_day_to_pay": "2026-11-24", "allowed": None}),
        (f"{CUT} --medical-received 2026-11-20", {"earliest": "2026-12-14"}),
        (MONDAY, {"allowed": False, "outcome": "unknown", "earliest": "2026-11-30"}),
        (f"{MONDAY} --class commercial", {"allowed": True}),
        (f"{MONDAY} --yesterday-high 33 --forecast-high 32", {"allowed": True}),
        (f"{MONDAY} --yesterday-high 32 --forecast-high -2", {"allowed": False}),
        (f"{MONDAY} --yesterday-high 50 --forecast-high 50 --pledge", {"allowed": False}),
        ("disconnect --cause danger", {"allowed": True}),
        (
            f"{DISPUTE} --average-bill 76.02",
            {"withheld": "163.98", "withheld_through": "2023-09-04"},
        ),
        (
            f"{DISPUTE} {HERE} --from 2023-06-05 --to 2023-07-05 --earlier-use 50 --earlier-use 40",
            {"pay_now": "76.02"},
        ),
        (f"{ESTIMATE} --last-actual 2026-10-05", {"allowed": True, "quantity": "60"}),
        (f"{ESTIMATE} --last-actual 2026-05-05", {"allowed": False, "quantity": None}),
        ("meter-test --tested-on 2026-07-01 --error=-2.1%", {"correct_from": "2026-01-01"}),
        (f"meter-test {HERE} --tested-on 2026-07-01 --last-test 2024-01-01", {"fee": "190.00"}),
        # 52 Ccf: 17.00 + 24.64 + 42.93 + 0.62 = 85.19
        # 50 Ccf: 17.00 + 23.70 + 41.28 + 0.60 = 82.58
        (
            f"meter-test {HERE} --tested-on 2023-07-10 --error 4% --bill 2023-06-05 2023-07-05 52",
            {"correction": "-2.61"},
        ),
        ("stopped-meter --stopped-on 5/1/26 --found-on 10/1/26 --like 60/30", {"quantity": "184"}),
        (f"refusal {HERE} --ground earlier-occupant", {"may_refuse": False}),
        ("new-service --qualified 2026-11-20", {"deadline": "2026-12-02"}),
    ],
)
def test_answers_with_no_set_up_and_stores_nothing(line, expected):
    answer = calc(line)
    assert {key: answer[key] for key in expected} == expected
    assert not list(Path(os.environ["CS_DESK_HOME"]).rglob("*.db"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{DEPOSIT} --annual-billings -900", "negative"),
        (DEPOSIT, "annual billings"),
        (f"{DEPOSIT} --monthly-use 45", "--factor gas-cost@2026-07=N"),
        (f"deposit {HERE} --on 2024-06-01 --annual-billings 900", "rates are on file"),
        ("deposit --utility sienergy --area Nowhere --annual-billings 900", "Unknown area"),
        (f"{REFUND} --rate 2026=3%", "--rate 2025=N%"),
        (f"{REFUND} --rate 2025=4 --rate 2026=3%", "ambiguous"),
        (f"{REFUND} {RATES} --rate 2026=5%", "two values"),
        ("refund --amount 150 --paid-on 2026-10-01 --refund-on 2026-09-01", "before the deposit"),
        ("delay --issued 2023-07-07 --age 70 --class residental", '"residential"'),
        (f"{PLAN} --installments 0", "1 to 120"),
        (f"{PLAN} --installments 5000", "1 to 120"),
        (f"{PLAN} --installments 4 --down 500", "down payment"),
        ("disconnect --due 2026-11-16 --notice-mailed 2026-11-16", "void"),
        (f"{CUT} --yesterday-high 30 --forecast-high 30", "--on"),
        ("stopped-meter --stopped-on 5/1/26 --found-on 10/1/26 --like 60", "days"),
        ("meter-test --tested-on 2026-07-01 --error 4", "ambiguous"),
    ],
)
def test_bad_input_gets_a_message_and_no_result(line, message):
    result = attempt(f"calc {line} --json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("delay --issued 2023-07-07", "Missing option '--age'"),
        (f"added-deposit tampering {HERE}", "tampering needs --highest-bill"),
        (f"added-deposit tampering {HERE} --highest-bill 9 --held 5", "does not take --held"),
        ("disconnect --cause weather", "--cause"),
    ],
)
def test_wrong_usage_exits_with_2(line, message):
    result = attempt(f"calc {line}")
    assert result.exit_code == 2 and message in result.stderr


def test_kept_rates_and_settings_are_used(sqlite_desk):
    set_up(sqlite_desk, due_days=30, open_days=(day("2026-11-26"),))
    keep_rates(sqlite_desk, {2025: D("0.04"), 2026: D("0.03")})
    assert calc(REFUND)["interest"] == "4.88"
    assert calc(f"{REFUND} --rate 2025=0%")["interest"] == "3.37"
    assert calc(CUT)["earliest"] == "2026-11-25"
    assert calc("delay --issued 2023-07-07 --age 60")["due_date"] == "2023-08-06"


def test_a_figure_may_be_given_for_each_month():
    bills = "--bill 2026-05-05 2026-06-05 104 --bill 2026-06-05 2026-07-05 104"
    line = f"meter-test {HERE} --tested-on 2026-07-10 --error 4% {bills}"
    june, july = calc(f"{line} --factor gas-cost=0.50 --factor gas-cost@2026-07=0.60")["bills"]
    assert D(july["corrected"]) - D(june["corrected"]) == 10


def test_text_gives_the_verdict_first_and_the_sentence_in_spanish():
    text = attempt("calc delay --issued 2023-07-07 --age 60 --language es").stdout
    assert text.startswith("Qualifies: due Tue, Aug 1, 2023\n")
    assert "[7.45(2)(E)(iv)]" in text and "1 de agosto de 2023" in text


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        (f"calc {REFUND} {RATES} --service-ended", "$154.88"),
        (f"calc {PLAN} --installments 4", "do not sign"),
        (f"calc {CUT}", "November 30, 2026"),
        (f"calc {CUT} --on 2026-12-02 --past-due 76.02", "December 2, 2026"),
        (f"calc refusal {HERE} --ground debt", "Railroad Commission"),
        ("document deposit-receipt --utility sienergy --amount 75", "$75.00"),
        ("document postcard --utility sienergy --meter 12A034567", "12A034567"),
        ("document packet --utility sienergy --language es", "medidor"),
        (f"document rate-schedule {HERE} --on 2023-07-07", "0.4739"),
    ],
)
def test_every_document_is_saved(line, printed, tmp_path):
    path = tmp_path / "out.pdf"
    result = attempt(f'{line} --name "Peña & Sons" --pdf "{path.as_posix()}"')
    assert result.exit_code == 0, result.stderr
    text = words(path.read_bytes())
    assert printed in text and "Peña & Sons" in text


@pytest.mark.parametrize("more", ["--on 2026-11-25", "--notice-states 2026-11-24", "--plan-kept"])
def test_no_notice_is_made_with_an_unlawful_date(more, tmp_path):
    path = tmp_path / "notice.pdf"
    result = attempt(f'calc {CUT} {more} --pdf "{path.as_posix()}"')
    assert result.exit_code == 1 and "unlawful" in result.stderr and not path.exists()


def test_a_calculator_loads_neither_qt_nor_the_pdf_library():
    code = (
        "import sys; from cs_desk.cli.main import cli; "
        f"cli({['calc', *shlex.split(CUT)]}, standalone_mode=False); "
        "assert not {'PySide6', 'reportlab'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
