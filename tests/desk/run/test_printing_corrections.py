"""Corrected bills print as a batch of their own, and release 1's print as they were sent."""

from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.billing.statements import bill_papers, correction_statement, statements
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from cs_desk.desk.run.printing import print_corrections
from cs_desk.store.ledger import entries
from tests.released import pins
from tests.support.commands import answer, run
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.printed import words
from tests.support.run import envelopes


def july(day):
    return date(2026, 7, day)


def misread(desk, number, corrected_on):
    """45 Ccf for 71.84 should have been 100 Ccf for 136.11."""
    billed = bill_month(desk, open_account(desk, number), july(5), 1245)
    desk.clock.set(corrected_on)
    return rebill(desk, [billed.entry.id], "Misread", Decimal(1300))


def test_the_batch_is_todays_unless_days_are_given(books, tmp_path):
    bill_month(books, open_account(books, "1"), july(5), 1245)
    misread(books, "2", july(8))
    misread(books, "3", july(9))

    def accounts(*days):
        return [row["Account"] for row in envelopes(print_corrections(books, tmp_path, *days))]

    assert accounts() == ["3"]
    assert accounts(july(1)) == ["2", "3"]
    assert accounts(None, july(8)) == ["2"]
    with pytest.raises(Refusal, match="No corrected bills stand for 2026-07-01 to 2026-07-07"):
        accounts(july(1), july(7))
    with pytest.raises(Refusal, match="is after the last"):
        accounts(july(10))


def test_a_correction_that_was_itself_corrected_is_not_mailed(books, tmp_path):
    first = misread(books, "1", july(8))
    rebill(books, [first.changes[0].new_id], "Misread again", Decimal(1245))
    [envelope] = envelopes(print_corrections(books, tmp_path))
    assert "Amount due $71.84" in envelope["text"]


def test_the_command_takes_a_month_or_corrections(sqlite_desk, tmp_path):
    misread(set_up_books(sqlite_desk), "1", july(8))
    out = "--out", str(tmp_path / "out")
    days = "--from", "2026-07-08", "--to", "2026-07-08"
    assert answer("print", "--corrections", *days, *out)["envelopes"] == 1
    month = "--month", "2026-07"
    for flags in ((), ("--corrections", *month), (*month, *days)):
        assert "Give either --month" in run("print", *flags, *out, exit_code=2).stderr


def test_corrections_of_format_1_stay_a_bill_for_each_period(tmp_path):
    with open_desk(pins.kept_copy(tmp_path, 1), clock=StoppedClock(pins.LAST_DAY)) as desk:
        ids = list(map(int, pins.pinned("format-1")["shown"]["bills"]))
        corrected = [entry for entry in entries.load(desk.db, ids).values() if entry.correction]
        printed = [words(each) for each in bill_papers(desk, [entry.id for entry in corrected])]
        assert len(printed) == len(corrected) > 1
        assert all("This bill replaces the one sent earlier" in text for text in printed)
        assert all(each.earlier_undated for each in statements(desk, ids))
        with pytest.raises(Refusal, match="made by release 1"):
            correction_statement(desk, corrected[0].correction)
