"""Service charges that format 1 left waiting, billed or returned."""

import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.billing.charges import withdraw_charge
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.opening import open_desk
from tests.released.pins import LAST_DAY, kept_copy
from tests.support.ledger import bill_month, change_fee

ANA, SERVICE_CALL = 1, 6  # 60.00, on bill 40. A field read of September 7 waits on her account


def upgraded(path):
    return closing(open_desk(str(path), clock=StoppedClock(LAST_DAY), clerk="sam"))


def test_a_waiting_charge_keeps_the_fee_of_its_day(tmp_path):
    with upgraded(kept_copy(tmp_path, 1)) as desk:
        change_fee(desk, "field-read", 80, date(2026, 10, 1))
        [statement] = bill_month(desk, ANA, date(2026, 10, 5), 1375).statements
        assert statement.bill.services_total == 60


def test_a_billed_charge_is_returned(tmp_path):
    with upgraded(kept_copy(tmp_path, 1)) as desk:
        entry = withdraw_charge(desk, ANA, SERVICE_CALL, "Our error").entry
        assert (entry.amount, entry.about) == (D(-60), 40)
        assert check_books(desk) == []


def test_a_test_fee_returned_by_an_adjustment_is_not_returned_again(tmp_path):
    path = kept_copy(tmp_path, 1)
    with closing(sqlite3.connect(path)) as db:
        db.executescript(
            """UPDATE service_charges SET charge_key = 'meter-test' WHERE id = 6;
            UPDATE meter_tests SET account_id = 1, charge_id = 6,
              outcome = 'The fee is returned: $60.00 with any tax.';
            CREATE TEMP TABLE made AS SELECT * FROM entries WHERE kind = 'adjustment' LIMIT 1;
            UPDATE made SET id = 69, account_id = 1, day = '2026-09-07', cents = -6000,
              note = 'Meter test fee returned, 7.45(7)(B)(iv)(II)';
            INSERT INTO entries SELECT * FROM made;"""
        )
    with upgraded(path) as desk, pytest.raises(Refusal, match="returned already, by entry 69"):
        withdraw_charge(desk, ANA, SERVICE_CALL, "Again")
