"""The customer-service rules through `cs-desk do`. 100 Ccf is 136.11, due Monday, Nov 16."""

import shlex
from decimal import Decimal
from types import SimpleNamespace

import pytest

from cs_desk.desk.admin.audit import audit_trail
from tests.support.commands import answer, run
from tests.support.debtors import mild, nov, owing, with_credit_elsewhere
from tests.support.ledger import set_up_books
from tests.support.printed import words


@pytest.fixture
def office(sqlite_desk, monkeypatch):
    """Commands keep this desk's time."""
    monkeypatch.setattr("cs_desk.desk.desk.datetime", SimpleNamespace(now=sqlite_desk.clock))
    return set_up_books(sqlite_desk)


@pytest.fixture
def bill(office):
    return owing(office, reading=1300)[1]


def do(line, *more):
    return answer("do", *shlex.split(line), *map(str, more))


def refusal(line):
    return run("do", *shlex.split(line), exit_code=1).stderr


def alerts():
    return [each["kind"] for each in answer("account", "0010")["alerts"]]


def first_choice(action):
    [listed] = [each for each in answer("actions", "0010")["actions"] if each["key"] == action]
    return next(iter(listed["inputs"][0]["choices"]))


def test_the_delay_keeps_no_age(office, bill):
    assert "60" in refusal("delay 0010 --age 59")
    assert "entire" in refusal("delay 0010 --age 67 --partial-occupancy")
    assert "is due Nov 26, 2026" in do("delay 0010 --age 67 --token t")["notes"][0]
    assert "67" not in " ".join(row.detail for row in audit_trail(office, "0010"))
    assert "keep their dates" in do("end-delay 0010")["notes"][0]


def test_a_plan_is_made_voided_made_again_and_ended(office, bill, tmp_path):
    office.clock.set(nov(20))
    made = do("plan 0010 --installments 4 --down 20 --penalty --pdf", tmp_path / "a.pdf")
    assert made["balance"] == "122.92"  # 5% is 6.81
    assert "$30.73" in words((tmp_path / "a.pdf").read_bytes())
    assert do("void-plan 0010 --reason Error")["balance"] == "116.11"
    assert "Work the plan out again" in refusal("plan 0010 --installments 2 --balance 136.11")
    do("plan 0010 --monthly 50 --first-due 2026-12-01")
    assert "stays due on the agreed dates" in do("end-plan 0010 --reason Asked")["notes"][0]


@pytest.mark.parametrize(
    ("line", "alert"),
    [
        ("medical 0010", "medical"),
        ("pledge 0010 --agency Aid --amount 50", "pledge"),
        ("dispute 0010 --bill {} --reason High --average-use 45", "dispute"),
        ("exclude 0010 --entry {} --ground non-utility", "excluded"),
    ],
)
def test_a_hold_is_added_ended_and_restored(office, bill, line, alert):
    do(line.format(bill))
    assert alert in alerts()
    hold = first_choice("end-hold")
    do(f"end-hold 0010 --hold {hold} --outcome Settled")
    assert alert not in alerts()
    do(f"restore-hold 0010 --hold {hold}")
    assert alert in alerts()


def test_an_estimate_is_cleared_before_its_notice(office):
    _, bill = owing(office, kind="estimate")
    office.clock.set(nov(17))
    assert "estimated bill" in refusal("notice 0010")
    do(f"clear-estimate 0010 --bill {bill} --reason 'Locked gate'")
    assert "Past due: $71.84" in do("notice 0010")["notes"]


def test_a_credit_elsewhere_is_passed_over_only_by_choice(office, bill):
    with_credit_elsewhere(office, Decimal(30))
    office.clock.set(nov(17))
    assert "$30.00 on account 0020" in refusal("notice 0010")
    do("notice 0010 --despite-credit")
    mild(office, nov(30))
    assert "--despite-credit" in refusal("disconnect 0010")
    do("disconnect 0010 --despite-credit")
    assert "gas-off" in alerts()
    do("strike-disconnection 0010 --reason Error")
    do("withdraw-notice 0010 --reason Error")
    assert not {"gas-off", "notice"} & set(alerts())


def test_a_refund_goes_to_a_debt_elsewhere_or_is_paid_out_by_choice(office, bill):
    with_credit_elsewhere(office, Decimal(0))
    do("take-deposit 0020 --amount 150 --estimate 900")
    line = "refund-deposit 0020 --early --method check"
    assert "$136.11 on account 0010" in refusal(line)
    assert do(f"{line} --despite-debt --preview")["entries"][-1]["amount"] == "150.00"
    assert do(f"{line} --transfer")["entries"][-1]["amount"] == "13.89"
    assert answer("account", "0010")["balance"] == "0.00"


def test_a_deposit_is_corrected_refunded_restored_and_added_to(office, bill, tmp_path):
    do("take-deposit 0010 --amount 37 --estimate 450")
    do("correct-deposit 0010 --amount 73 --date 2026-09-02 --reason Keyed")
    assert do("credit-interest 0010")["entries"][0]["amount"] == "-0.36"  # 60 days at 0.006
    assert do("refund-deposit 0010 --early")["balance"] == "62.75"
    assert do("restore-deposit 0010 --reason Error")["balance"] == "135.75"
    assert do("demand-deposit 0010 --actual 900 --pdf", tmp_path / "a.pdf")["entries"] == []
    assert "deposit of $77.00" in words((tmp_path / "a.pdf").read_bytes())
    assert "deposit-owed" in alerts()
    office.clock.set(nov(5))
    assert "Deposit past due: $77.00" in do("notice 0010 --cause deposit")["notes"]
    do(f"withdraw-demand 0010 --demand {first_choice('withdraw-demand')} --reason Leak")
    assert not {"deposit-owed", "deposit-notice"} & set(alerts())
