"""Format 1's meter corrections and trued estimates last through an upgrade.

Release 1.0.0 wrote the database. Each account used 60 Ccf in May, starts at 1200 on June 5, and is
read on July 5 and August 4. All else was done on August 4.

    tested      1325, 1450; a test finds it 25% fast
    entered     the same, entered as a meter error with a last test on June 20
    stopped     1220, 1220; stopped since June 20, by its history
    figure      the same, at 90 a month
    untold      the same, at 90.99 a month
    waived      1296, 1392; a test finds it 4% slow, which is waived
    unbilled    1325; a test finds it 25% fast
    unfinished  the same, and 1450 is then billed as registered
    trued       1240 estimated; a true read of 1320
"""

import lzma
from datetime import date
from decimal import Decimal as D
from pathlib import Path

import pytest

from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.billing.drafting import draft_bills
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.meters.meter_tests import finish_correction
from cs_desk.desk.meters.true_reads import true_up
from cs_desk.desk.opening import open_desk
from cs_desk.desk.todo import listing
from cs_desk.store.ledger import meters
from tests.support.debtors import listed
from tests.support.ledger import bill_month
from tests.support.metering import billed, quantities

AUGUST = date(2026, 8, 4)


@pytest.fixture
def upgraded(tmp_path):
    path = tmp_path / "kept.db"
    kept = Path(__file__).with_name("metering-format-1.db.xz")
    path.write_bytes(lzma.decompress(kept.read_bytes()))
    with open_desk(path, clock=StoppedClock(AUGUST), clerk="sam") as desk:
        yield desk


def correct_july(desk, number, **how):
    key = account_by_number(desk, number).id
    outcome = rebill(desk, [billed(desk, key)[0].bill_id], "Wrong", **how)
    return quantities(desk, key), outcome.notes


@pytest.mark.parametrize(
    ("number", "reading", "used"),
    [
        ("tested", 1350, [120, 80]),
        ("entered", 1350, [75 + 60, 80]),
        ("stopped", 1210, [10 + 30, 60]),
        ("figure", 1210, [10 + 45, 90]),
        ("waived", 1300, [100, 92]),
    ],
)
def test_a_correction_lasts_through_a_corrected_read(upgraded, number, reading, used):
    assert correct_july(upgraded, number, end_read=D(reading))[0] == used


def test_a_correction_whose_fault_is_unknown_lasts_until_its_read_changes(upgraded):
    key = account_by_number(upgraded, "untold").id
    assert meters.faults(upgraded.db, [key]) == {}
    assert correct_july(upgraded, "untold", factors={"gas-cost": D(1)}) == ([20 + 45, 91], ())
    used, notes = correct_july(upgraded, "untold", end_read=D(1210))
    assert used == [10, 10] and "sets aside" in notes[0]


def test_an_unfinished_test_gets_finished(upgraded):
    unbilled, unfinished = (account_by_number(upgraded, n).id for n in ("unbilled", "unfinished"))
    bill_month(upgraded, unbilled, AUGUST, 1450)
    [item] = listed(upgraded, "tests")
    assert (item.account.id, item.about) == (unfinished, listing.CORRECTION)
    finish_correction(upgraded, unfinished)
    assert quantities(upgraded, unbilled) == quantities(upgraded, unfinished) == [100, 100]
    assert listed(upgraded, "tests") == []


def test_a_true_read_is_not_shared_out_a_second_time(upgraded):
    key = account_by_number(upgraded, "trued").id
    [draft] = draft_bills(upgraded, [key])
    assert (draft.bill.quantity, draft.after_estimates) == (60, False)
    assert true_up(upgraded, key).entries == ()
