import json

import pdfplumber
import pytest

from cs_desk.cli import reports
from cs_desk.desk.reports.catalog import REPORTS
from tests.support.commands import run
from tests.support.ledger import set_up_books
from tests.support.reports import FORMULA, live_a_summer


@pytest.fixture
def summer(sqlite_desk):
    return live_a_summer(set_up_books(sqlite_desk))


def test_every_report_as_text_json_and_files(summer, tmp_path):
    for name, offered in REPORTS.items():
        when = ("--month", "2026-08") if "month" in offered.asks else ("--on", "2026-08-03")
        fields = json.loads(run("report", name, *when, "--json").stdout)
        assert fields["title"] in run("report", name.upper(), *when).stdout
        assert fields["tables"][0]["rows"]
        for kind in ("xlsx", "csv", "pdf"):
            run("report", name, *when, "--out", str(tmp_path / f"{name}.{kind}"))
        with pdfplumber.open(tmp_path / f"{name}.pdf") as pdf:
            assert fields["title"] in pdf.pages[0].extract_text()
    assert "\"'=HYPERLINK" in (tmp_path / "aged.csv").read_text(encoding="utf-8")


def test_json_has_money_as_text_and_the_totals(summer):
    output = run("report", "register", "--month", "2026-07", "--cycle", "1", "--json").stdout
    bills, cycles = json.loads(output)["tables"]
    total = bills["columns"].index("Total")
    assert [row[total] for row in (*bills["rows"], bills["totals"])] == ["71.84", "-71.84", "0.00"]
    assert bills["rows"][0][3] == "2026-07-07"
    assert cycles["rows"][0][:3] + cycles["rows"][0][-1:] == ["1", 0, 1, "0.00"]
    assert FORMULA in run("report", "aged").stdout


def test_refusals(summer, tmp_path):
    assert "Give a month" in run("report", "journal", exit_code=1).stderr
    assert "names no format" in run("report", "aged", "--out", "aged.doc", exit_code=1).stderr
    run("report", "aged", "--run", "1", exit_code=2)
    run("--db", str(tmp_path / "mistyped.db"), "export", str(tmp_path / "out"), exit_code=1)
    assert not (tmp_path / "out").exists()


def test_export(summer, tmp_path):
    fields = json.loads(run("export", str(tmp_path / "out"), "--json").stdout)
    assert fields["rows"]["accounts.csv"] == 5
    assert "not empty" in run("export", str(tmp_path / "out"), exit_code=1).stderr


def test_closing_a_month(summer):
    shown = run("close-month", "2026-07", "--preview").stdout
    assert "Daily cash reports" in shown and "never reopened" in shown
    assert shown.endswith("Nothing was closed.\n")
    fields = json.loads(run("close-month", "2026-07", "--json").stdout)
    assert (fields["closed"], fields["from"], fields["through"]) == (
        True,
        "2026-06-01",
        "2026-07-31",
    )
    assert fields["ties"][-1] == {"key": "cash", "journal": "550.00", "other": "550.00"}
    assert "closed already" in run("close-month", "2026-07", exit_code=1).stderr
    assert "has not ended" in run("close-month", "2099-01", exit_code=1).stderr
    assert "(month closed)" in run("report", "taxes", "--month", "2026-07").stdout


def test_a_terminal_is_asked_before_a_month_closes(summer, monkeypatch):
    monkeypatch.setattr(reports, "_at_a_terminal", lambda: True)
    asked = run("close-month", "2026-07", input="n\n", exit_code=1).stdout
    assert asked.index("never reopened") < asked.index("through July 2026?")
    assert run("close-month", "2026-07", input="y\n").stdout.endswith(
        "Closed June 2026 through July 2026.\n"
    )
    assert "?" not in run("close-month", "2026-08", "--yes").stdout


def test_a_month_that_does_not_tie_is_shown_and_refused(summer):
    summer.db.execute("UPDATE deposits SET cents = cents + 100")
    refused = run("close-month", "2026-07", "--preview", exit_code=1)
    assert "-$2.00" in refused.stdout
    assert "in the deposit register, a difference of $2.00" in refused.stderr
