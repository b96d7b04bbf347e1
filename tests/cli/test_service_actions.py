"""Bills, meters and service, through `cs-desk do`. 45 Ccf is 71.84, and 100 Ccf is 136.11."""

import shlex

import pytest

from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.accounts.shutoffs import shut_off
from cs_desk.desk.admin.audit import audit_trail
from tests.support.commands import answer, run
from tests.support.ledger import open_account, set_up_books
from tests.support.printed import words

PLACE = "--service-address '2 Oak St' --area 'Fort Bend County' --meter M2 --start-read 0"


@pytest.fixture
def office(sqlite_desk):
    open_account(set_up_books(sqlite_desk))
    return sqlite_desk


def do(line, *more):
    return answer("do", *shlex.split(line), *more)


def refusal(line):
    return run("do", *shlex.split(line), exit_code=1).stderr


def first_bill(reading=1245):
    do(f"read 0010 --read {reading} --date 2026-07-05 --accept")
    return do("bill 0010")["entries"][0]


def test_a_bill_is_posted_corrected_and_canceled(office, tmp_path):
    assert "No read is waiting" in refusal("bill 0010")
    bill, pdf = first_bill(1300), tmp_path / "a.pdf"
    assert bill["amount"] == "136.11"
    line = f"rebill 0010 --bill {bill['number']} --reason Misread --end-read 1245"
    assert do(line, "--pdf", str(pdf))["balance"] == "71.84"
    assert "Misread" in words(pdf.read_bytes())
    assert do("cancel-bill 0010 --reason Early")["balance"] == "0.00"
    assert do("bill 0010 --factor GAS-COST=0.60")["balance"] == "76.34"  # 45 x 0.10 more


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--factor gas-cost", "KEY=VALUE"),
        ("--factor gas-cost=lots", "--factor"),
        ("--factor nothing=1", "nothing"),
        ("--factor gas-cost=1 --factor gas-cost=2", "two values"),
    ],
)
def test_a_bad_figure_is_refused(office, flags, said):
    do("read 0010 --read 1245 --date 2026-07-05")
    assert said in refusal(f"bill 0010 {flags}")


def test_another_accounts_bill_is_not_rebilled(office):
    open_account(office, "0011")
    do("read 0011 --read 1245 --date 2026-07-05")
    do("bill 0011")
    number = first_bill()["number"]
    assert f"0011 has no bill {number}" in refusal(f"rebill 0011 --bill {number} --reason X")


def test_meter_faults_and_their_withdrawal(office):
    first_bill(1300)
    for fault, line in enumerate(
        [
            "meter-error 0010 --error -10% --tested 2026-07-05",
            "stopped-meter 0010 --since 2026-06-05 --found 2026-07-05 --monthly-use 200",
        ]
    ):
        assert do(line)["balance"] != "136.11"
        assert do(f"withdraw-fault 0010 --fault {2 * fault + 1} --reason No")["balance"] == "136.11"


def test_an_estimate_and_its_true_read(office):
    do("estimate 0010 --date 2026-07-05 --quantity 100")
    assert do("bill 0010")["balance"] == "136.11"
    assert do("true-read 0010 --read 1245 --date 2026-07-05")["balance"] == "71.84"
    assert do("undo-true-read 0010 --reason Wrong")["balance"] == "136.11"


def test_a_meter_test_from_request_to_withdrawal(office):
    assert "The test is free." in do("meter-test 0010")["notes"]
    do("test-result 0010 --error 1%")
    do("undo-test-result 0010 --reason Wrong")
    do("withdraw-test 0010 --reason Wrong")
    assert "No test is waiting" in refusal("test-result 0010 --error 1%")


def test_reconnecting(office):
    shut_off(office, account_by_number(office, "0010").id, office.today(), "nonpayment")
    assert "$65.00" in " ".join(do("reconnect 0010 --charge connect")["notes"])
    assert "withdrawn" in " ".join(do("undo-reconnect 0010 --reason Wrong")["notes"])


def test_starting_service_once(office, tmp_path):
    line = f"start new --name 'Bo Ruiz' {PLACE} --annual-billings 600 --token t"
    number = do(line, "--preview")["account"]
    started = do(line, "--pdf", str(tmp_path / "a.pdf"))
    assert (started["account"], started["entries"][0]["kind"]) == (number, "deposit")
    assert do(line) == started | {"repeat": True}
    assert "Bo Ruiz" in words((tmp_path / "a.pdf").read_bytes())
    assert [row.key for row in audit_trail(office, number)] == ["start"]
    other = PLACE.replace("M2", "M3")
    assert "0010" in refusal(f"start 0010 --name Cy {other} --age 70")
    assert do(f"start 0500 --name Cy {other} --age 70")["account"] == "0500"


def test_a_waiver_leaves_no_trace_of_its_ground(office):
    started = do(f"start new --name Bo {PLACE} --family-violence-letter --token t")
    assert "violence" not in str(started) + str(list(office.db.query("SELECT * FROM audit")))


def test_moving_and_the_next_occupant(office):
    occupant = "next-occupant 0010 --name Bo --start-read 1245 --age 70"
    assert "Stop or transfer" in refusal(occupant)
    moved = do(f"transfer 0010 --read 1245 --date 2026-07-05 {PLACE} --new-account 0020")
    assert moved["balance"] == "71.84" and "New account: 0020" in moved["notes"]
    assert [row.key for row in audit_trail(office, "0020")] == ["transfer"]
    after = account_by_number(office, do(occupant)["account"])
    assert after.premises_id == account_by_number(office, "0010").premises_id


@pytest.mark.parametrize(("flag", "still_owed"), [("", "0.00"), ("--despite-debt", "20.00")])
def test_stopping_pays_the_customers_other_account_first(office, tmp_path, flag, still_owed):
    other = do(f"second-service 0010 {PLACE} --age 70")["account"]
    do(f"adjust {other} --amount 20 --reason Owed")
    do("pay 0010 --amount 100 --method cash")
    line = f"stop 0010 --read 1245 --date 2026-07-05 --forward-to '9 Elm St' --token t {flag}"
    assert f"account {other}" in " ".join(do(line, "--preview")["notes"])
    stopped = do(line, "--pdf", str(tmp_path / "a.pdf"))
    assert stopped["balance"] == "0.00" and do(line) == stopped | {"repeat": True}
    assert "9 Elm St" in words((tmp_path / "a.pdf").read_bytes())
    assert answer("account", other)["balance"] == still_owed
    rows = [row.detail for row in audit_trail(office, other) if row.key == "stop"]
    assert ["account 0010" in detail for detail in rows] == ([] if flag else [True])
