"""A billed charge that was given back in error returns to its own bill, with its discount."""

from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.charges import withdraw_charge
from cs_desk.desk.mending.wrong_withdrawals import restore_withdrawn_charge
from cs_desk.desk.meters.meter_tests import record_result, request_test, undo_test_result
from tests.support.ledger import bill_month
from tests.support.mending import assert_alike, in_town, on, pay_the_paper


@pytest.fixture
def twins(town):
    """Each has promptly paid a bill with a meter test's fee on it."""
    town.clock.set(on(7, 5))
    keys = [in_town(town, number) for number in ("0010", "0011")]
    for key in keys:
        request_test(town, key)
        record_result(town, key, D(0))
        request_test(town, key)
        pay_the_paper(town, key, bill_month(town, key, on(7, 5), 1245))
    town.clock.set(on(8, 2))
    return keys


def test_a_result_taken_back(town, twins):
    key = twins[0]
    returned = record_result(town, key, D("-0.10"), waive_underbilling=True).entries[0]
    with pytest.raises(Refusal, match="No billed charge has been withdrawn"):
        restore_withdrawn_charge(town, key, returned.id, "Not by itself")
    assert undo_test_result(town, key, "Another meter").balance == 0
    assert_alike(town, *twins)


def test_a_withdrawal_taken_back(town, twins):
    key = twins[0]
    fee = overview(town, key).withdrawable[-1]
    returned = withdraw_charge(town, key, fee.id, "Our error").entries[0]
    with pytest.raises(Refusal, match="no withdrawal"):
        restore_withdrawn_charge(town, key, fee.entry_id, "The bill's number")
    assert restore_withdrawn_charge(town, key, returned.id, "Wrong account").balance == 0
    assert_alike(town, *twins)
