from datetime import date

import pytest

from tests.support.commands import answer, run
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.printed import words
from tests.support.run import leaflet

JULY = ("--month", "2026-07", "--issued", "2026-07-07")


def counts(*arguments):
    found = answer("run", *JULY, *arguments)
    return found["billed"], found["held"], found["total"]


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """From an empty database, with only the columns that must be there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CS_DESK_DB", "desk.db")
    (tmp_path / "accounts.csv").write_text(
        "account,name,service_address,area,class,meter,dials,start_date,start_read\n"
        "0010,A&M Supply,1 Oak St,Fort Bend County,residential,M1,4,2026-06-05,1200\n"
        "0011,Ana Lee,2 Oak St,Fort Bend County,residential,M2,4,2026-06-05,5000\n"
        "0012,Bo Diaz,3 Oak St,Fort Bend County,residential,M3,4,2026-06-05,4520\n"
    )
    (tmp_path / "reads.csv").write_text("meter,date,read\nM1,2026-07-05,1245\nM2,2026-07-05,4999")
    letterhead = "--name", "Example Gas", "--address", "1 Main St", "--phone", "555-0100"
    run("init", "--utility", "sienergy", *letterhead, "--hours", "9 to 5")
    run("import", "accounts", "accounts.csv")
    run("import", "reads", "reads.csv")


@pytest.fixture
def priced(imported):
    run("factor", "set", "gas-cost", "0.50", "--month", "2026-07")


@pytest.mark.parametrize("flags", [(), ("--post",)])
def test_a_run_without_its_figure_is_refused(imported, flags):
    assert "gas-cost" in run("run", *JULY, *flags, exit_code=1).stderr
    assert answer("runs") == {"runs": []}


def test_a_month_from_preview_to_print_and_back(priced, tmp_path):
    assert counts() == (1, 2, "71.84")
    assert answer("account", "0010")["bills"] == []
    assert counts("--post") == (1, 2, "71.84")
    assert counts("--post") == (0, 2, "0.00")
    assert [e["kind"] for e in answer("exceptions", *JULY)["exceptions"]] == ["lower", "missing"]
    run("exceptions", *JULY, "--account", "0011", "--read", "5045")
    run("exceptions", *JULY, "--kind", "missing", "--resolve", "estimate", exit_code=1)
    run("exceptions", *JULY, "--kind", "missing", "--resolve", "estimate", "--use", "45")
    assert "Billed: 2, for $143.68. Held: 0." in run("run", *JULY, "--post").stdout
    run("insert", "add", str(leaflet(tmp_path / "Safety.pdf", "Smell gas?")), "--month", "2026-07")
    assert "Safety" in run("insert", "list").stdout
    [file] = answer("print", "--month", "2026-07", "--out", "july")["files"]
    assert words((tmp_path / file).read_bytes()).count("Smell gas?") == 3
    assert answer("print", "--month", "2026-07", "--run", "2", "--out", "july")["envelopes"] == 2
    assert answer("reverse-run", "2", "--reason", "Wrong")["canceled"] == 2
    assert [each["state"] for each in answer("runs")["runs"]] == ["reversed", "posted"]
    run("check")


def test_notices_are_listed_sent_and_then_barred(sqlite_desk, tmp_path):
    desk = set_up_books(sqlite_desk)
    desk.clock.set(date(2026, 1, 5))
    bill_month(desk, open_account(desk, started_on=date(2025, 12, 5)), desk.today(), 1245)
    assert answer("notices")["lawful"] == 1
    assert answer("notices", "--send", "--out", str(tmp_path / "out"))["envelopes"] == 1
    assert "Barred: 1" in run("notices").stdout


@pytest.mark.parametrize(
    ("arguments", "exit_code"),
    [
        (("run", "--month", "July"), 1),
        (("run", "--month", "2026-07", "--issued", "2026-06-30"), 1),
        (("run", *JULY, "--cycle", "9"), 1),
        (("exceptions", *JULY, "--account", "0010"), 1),
        (("exceptions", *JULY, "--resolve", "accept"), 2),
        (("reverse-run", "9", "--reason", "Wrong"), 1),
        (("print", "--month", "2026-07", "--out", "july"), 1),
        (("notices", "--send"), 2),
        (("insert", "add", "reads.csv", "--weather-rule"), 1),
        (("insert", "remove", "9"), 1),
    ],
)
def test_bad_requests_are_refused(priced, arguments, exit_code):
    run(*arguments, exit_code=exit_code)


def test_posting_does_not_pass_a_surcharges_balance_unasked(priced):
    balance = "--rider", "uri-2025", "--balance", "100", "--earlier", "99.90", "--keep"
    run("regulator-report", "surcharge", *balance)
    refused = run("run", *JULY, "--post", exit_code=1).stderr
    assert "$0.10 left, and these bills charge $0.33" in refused  # 45 Ccf at 0.0073
    assert answer("runs") == {"runs": []}
    assert counts("--post", "--over-collect") == (1, 2, "71.84")
