"""The remedies for a start, a stop and a meter, as commands."""

import shlex
from datetime import date

import pytest

from tests.support.commands import answer, run
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.printed import words


@pytest.fixture(autouse=True)
def _accounts(sqlite_desk):
    """0010 is billed 45 Ccf, for 71.84, and 0020 is billed 100, for 136.11."""
    set_up_books(sqlite_desk)
    bill_month(sqlite_desk, open_account(sqlite_desk), date(2026, 7, 5), 1245)
    bill_month(sqlite_desk, open_account(sqlite_desk, "0020", "Bo Lund"), date(2026, 7, 5), 1300)
    yield
    run("check")


def balance_after(line, *more):
    return answer("do", *shlex.split(line), *more)["balance"]


def test_a_meter_change_is_corrected():
    balance_after("change-meter 0010 --date 2026-07-05 --old-read 1845 --meter N --new-read 0")
    balance_after("correct-meter-change 0010 --date 2026-07-05 --old-read 1245 --reason Typo")
    assert balance_after("stop 0010 --read 45 --date 2026-07-07 --accept") == "143.68"


def test_a_start_is_corrected_and_then_voided():
    line = "correct-start 0020 --read 1255 --reason Typo"
    assert balance_after(line, "--preview") == "71.84"
    assert answer("account", "0020")["balance"] == "136.11"
    assert balance_after(line, "--opening-balance", "-10") == "61.84"
    assert balance_after("undo-start 0020 --reason 'Wrong address'") == "0.00"


def test_a_stop_is_corrected_and_then_undone():
    balance_after("stop 0010 --read 1250 --date 2026-07-06 --accept")
    line = "correct-stop 0010 --date 2026-07-07 --read 1290 --accept --reason 'Wrong day'"
    assert balance_after(line) == "143.68"
    assert balance_after("undo-stop 0010 --reason 'Wrong account'") == "71.84"


def test_crossed_meters_print_a_statement_for_each_neighbor(tmp_path):
    pdf = tmp_path / "both.pdf"
    line = "swap-meters 0020 --with 0010 --from 2026-06-05 --reason Crossed"
    assert balance_after(line, "--pdf", str(pdf)) == "71.84"
    assert answer("account", "0010")["bills"][-1]["total"] == "136.11"
    printed = words(pdf.read_bytes())
    assert "Ana Peña" in printed and "Bo Lund" in printed
