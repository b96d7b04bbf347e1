"""`do`, `actions` and `weather`, and the same from Python."""

import subprocess
import sys
from datetime import date
from decimal import Decimal

import pytest

import cs_desk
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.collection.weather import weather_days
from tests.support.commands import answer, attempt, run
from tests.support.desks import USERS
from tests.support.ledger import open_account, set_up_books
from tests.support.postgres import PASSWORD
from tests.support.printed import words

READ = ("do", "read", "0010", "--read", "1245", "--date", "2026-07-05")


@pytest.fixture
def seen(sqlite_desk):
    key = open_account(set_up_books(sqlite_desk), phone="281-555-0100")
    return lambda: overview(sqlite_desk, key)


def barred():
    return {each["key"]: each["barred"] for each in answer("actions", "0010")["actions"]}


def test_a_preview_says_what_the_action_then_does(seen):
    previewed = answer(*READ, "--preview")
    assert previewed["notes"][0] == "Used in 30 days: 45 Ccf" and not seen().unbilled_reads
    assert "No read is waiting" in barred()["remove-read"]
    assert answer(*READ) == previewed | {"preview": False}
    assert [(r.day, r.reading) for r in seen().unbilled_reads] == [(date(2026, 7, 5), 1245)]
    assert barred()["remove-read"] is None
    assert "Removed the read." in run("do", "Remove-Read", "0010", "--date", "7/5/26").stdout
    assert not seen().unbilled_reads


def test_a_token_does_it_once_from_a_command_or_from_python(seen, sqlite_desk):
    line = "do", "note", "0010", "--text", "Called", "--token", "call-1"
    first = answer(*line)
    assert answer(*line) == first | {"repeat": True}
    with cs_desk.open_books() as books:
        assert books.do("note", "0010", text="Called", token="call-1").repeat
    assert "other details" in run(*line, "--text", "Wrote", exit_code=1).stderr
    events = brief(sqlite_desk, seen().account.id).events
    assert [event.detail for event in events] == ["Called"]


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("do read 0010", 2, "--read"),
        ("do reed 0010", 2, "No such command"),
        ("do read 0010 --read 1245 --preview --pdf a.pdf", 2, "not both"),
        ("do read 10 --read 1245", 1, "leading zeros"),
        ("do read 0010 --read 12x", 1, "--read: "),
        ("do read 0010 --read 1245 --date ''", 1, "--date: This is empty"),
        ("do read 0010 --read 1245 --kind guess", 1, "--kind: Unknown"),
        ("do read 0010 --read 9000 --date 7/5/26", 1, "--read: 7,800 Ccf"),
        ("do note 0010 --text '4111 1111 1111 1111'", 1, "card number"),
        ("do note 0010 --text a --token 'a\x00b'", 1, "control character"),
        ("do answer-complaint 0010 --complaint 1 --answer a", 1, "no open complaint"),
        ("do edit 0010 --name ''", 1, "--name: This is empty"),
        ("do edit 0010 --area Nowhere", 1, "--area: "),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(seen, line, code, said):
    before, result = seen(), attempt(line)
    assert (result.exit_code, result.stdout) == (code, "") and said in result.stderr
    assert seen() == before


def test_an_edit_changes_only_what_is_given(seen):
    before = seen().account
    said = answer("do", "edit", "0010", "--tax-exempt", "--cycle", "7", "--language", "es")
    assert "Cycle: none → 7" in said["notes"]
    run("do", "edit", "0010", "--phone", "")
    after = seen().account
    assert (after.terms.tax_exempt, after.terms.cycle, after.customer.language) == (True, "7", "es")
    assert (after.customer.phone, after.customer.name) == ("", before.customer.name)
    assert after.premises == before.premises
    run("do", "edit", "0010", "--no-tax-exempt")
    assert not seen().account.terms.tax_exempt


def test_a_meter_is_changed_and_corrected(seen):
    attempt("do change-meter 0010 --date 6/20/26 --old-read 1222 --meter N1 --new-read 0")
    attempt("do correct-meter 0010 --dials 5")
    old, new = seen().installations
    assert (old.removed_read, new.meter.number, new.meter.dials) == (1222, "N1", 5)


def test_actions_gives_the_choices_that_a_flag_takes(seen):
    run("do", "complaint", "0010", "--nature", "Rude")
    found = {each["key"]: each for each in answer("actions", "0010")["actions"]}
    [number] = found["answer-complaint"]["inputs"][0]["choices"]
    line = "do", "answer-complaint", "0010", "--complaint", number, "--answer", "Sorry"
    assert answer(*line, "--no-final")["notes"] == ["The complaint stays open."]
    assert answer(*line)["notes"] == ["The complaint is closed."]
    assert "Not now: There is no open complaint." in run("actions", "0010").stdout


def test_the_paper_is_saved_or_nothing_is_done(seen, sqlite_desk, tmp_path):
    run("do", "postcard", "0010", "--pdf", str(tmp_path / "no" / "card.pdf"), exit_code=1)
    assert not brief(sqlite_desk, seen().account.id).events
    run("do", "postcard", "0010", "--pdf", str(card := tmp_path / "card.pdf"))
    assert "M0010" in words(card.read_bytes())
    assert "no PDF is saved" in run(*READ, "--pdf", str(card)).stderr
    assert seen().unbilled_reads and "M0010" in words(card.read_bytes())


def test_the_notes_say_when_there_is_nothing_to_print(seen, tmp_path):
    notes = answer(*READ, "--pdf", str(paper := tmp_path / "read.pdf"))["notes"]
    assert "Nothing came of this to print." in notes[-1] and not paper.exists()


def test_weather(seen, sqlite_desk):
    highs = "--yesterday-high", "30", "--forecast-high", "-2", "--date", "2026-07-06"
    assert answer("weather", "fort bend county", *highs)["emergency"] is True
    [day] = weather_days(sqlite_desk)
    assert (day.county, day.day, day.emergency) == ("Fort Bend", date(2026, 7, 6), True)
    assert "Unknown county" in run("weather", "Travis", *highs, exit_code=1).stderr


def test_the_commands_never_import_qt(seen):
    code = (
        "import sys; from cs_desk.cli.main import cli; "
        f"cli({READ!r}, standalone_mode=False); cli(['actions', '0010'], standalone_mode=False); "
        "assert not {'PySide6', 'reportlab'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    assert seen().unbilled_reads


def test_python_takes_exact_values_and_names_the_input_at_fault(seen):
    with cs_desk.open_books() as books:
        for read, cause in ((1245.0, "float"), (Decimal(9000), "Check the read")):
            with pytest.raises(cs_desk.Refusal, match=cause) as refused:
                books.do("read", "0010", read=read, date=date(2026, 7, 5))
            assert refused.value.field == "read"
        with pytest.raises(cs_desk.Refusal, match="in quotes"):
            books.actions(10)
        assert books.preview("postcard", "0010").pdf() is None
        card = books.do("postcard", "0010")
        assert "M0010" in words(card.pdf())
    with pytest.raises(cs_desk.Refusal, match="closed"):
        card.pdf()


def test_python_never_makes_a_database(tmp_path):
    with pytest.raises(cs_desk.Refusal):
        cs_desk.open_books(tmp_path / "mistyped.db")
    assert not (tmp_path / "mistyped.db").exists()


def test_a_servers_roles_hold_for_a_script(postgres_desk):
    open_account(set_up_books(postgres_desk))
    with cs_desk.open_books(postgres_desk.where, user=USERS["read-only"], password=PASSWORD) as b:
        assert all("role" in action.barred for action in b.actions("0010"))
        for act in (b.do, b.preview):
            with pytest.raises(cs_desk.Refusal, match="Only a clerk may add a note"):
                act("note", "0010", text="Called")
