import json

import pytest
from click.testing import CliRunner

from cs_desk.cli.main import cli
from tests.support.desks import set_up
from tests.support.imports import ACCOUNTS, READS


@pytest.fixture
def run(sqlite_desk, table_file):
    def invoke(kind, content, *flags):
        arguments = ["import", kind, str(table_file(content)), *map(str, flags)]
        return CliRunner().invoke(cli, arguments, catch_exceptions=False)

    set_up(sqlite_desk)
    assert invoke("accounts", ACCOUNTS).stdout == "Imported 3 accounts.\n"
    return invoke


def outcome(result):
    answer = json.loads(result.stdout)
    return result.exit_code, answer["imported"], answer["skipped"], answer["rejected"]


def test_a_rejected_row_exits_1_and_changes_nothing_unless_skipped(run, tmp_path):
    bad = READS.replace("1245", "")
    refused = run("reads", bad, "--json", "--problems", tmp_path / "fix.csv")
    assert outcome(refused) == (1, 0, 0, 1)
    assert "Row 2, column C (read): This is a missing read" in refused.stderr
    assert (tmp_path / "fix.csv").read_text("utf-8-sig").startswith("Row,Problem,account,date,read")
    assert outcome(run("READS", bad, "--json", "--skip-bad-rows")) == (0, 2, 0, 1)
    assert outcome(run("reads", READS, "--json")) == (0, 1, 2, 0)


def test_a_conflict_names_the_flag_that_settles_it(run):
    run("reads", READS)
    changed = READS.replace("1245", "1250")
    assert "--conflicts keep" in run("reads", changed).stderr
    assert outcome(run("reads", changed, "--json", "--conflicts", "replace")) == (0, 1, 2, 0)


def test_a_fixed_width_mapping_is_saved_and_used_again(run):
    assert "--column" in run("reads", "0010202607051245").stderr
    columns = ["--column", "account=1", "--column", "date=2", "--column", "read=3"]
    flags = ["--positions", "1-4,5-12,13-16", *columns, "--save-mapping", "Handheld", "--json"]
    assert outcome(run("reads", "0010202607051245", *flags)) == (0, 1, 0, 0)
    assert outcome(run("reads", "0012202607055020", "--mapping", "handheld", "--json")) == (
        0,
        1,
        0,
        0,
    )


def test_a_dry_run_shows_the_columns(run):
    shown = run("reads", READS, "--dry-run").stdout
    assert "read: column C (read)" in shown
    assert "3 reads are ready" in shown


def test_no_file_of_the_users_is_overwritten(run, tmp_path):
    assert run("reads", READS, "--template").exit_code == 1
    assert run("reads", READS + "x", "--problems", tmp_path / "table.csv").exit_code == 1
    assert (tmp_path / "table.csv").read_text() == READS + "x"


def test_a_template_needs_no_database(tmp_path):
    CliRunner().invoke(cli, ["import", "payments", str(tmp_path / "p.csv"), "--template"])
    assert (tmp_path / "p.csv").read_text("utf-8-sig").startswith("account,date,amount,reference")
    assert not (tmp_path / "home").exists()
