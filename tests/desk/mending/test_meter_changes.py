"""A meter change that is put right leaves the life of one that was never wrong."""

from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Meter
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.editing import change_meter
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.ledger import money
from cs_desk.desk.mending.meter_changes import correct_meter_change
from cs_desk.desk.meters.estimating import estimate_read
from cs_desk.desk.meters.true_reads import true_up
from tests.support.ledger import bill_month, open_account
from tests.support.mending import assert_alike, assert_sound, close, in_town, life, on
from tests.support.metering import quantities

RIGHT = {"day": on(8, 20), "out": 1310, "new": 0}


def change(desk, key, day, out, new, number="N", rollover=False):
    change_meter(desk, key, day, D(out), Meter(f"{number}{key}", 4), D(new), rollover)


def estimated(desk, key, day):
    desk.clock.set(day)
    estimate_read(desk, key, day)
    post_bill(desk, key, accept=True)


def test_a_removal_read_keyed_as_1822_becomes_41_ccf(books):
    key = open_account(books)
    change(books, key, on(6, 20), 1822, 0)
    for removed, number in ((1222, "N"), (1822, "Z")):
        with pytest.raises(Refusal, match=r"on file already.*correct the meter change"):
            change(books, key, on(6, 20), removed, 0, number)
    assert bill_month(books, key, on(7, 5), 19).balance == D("768.33")
    done = correct_meter_change(books, key, on(6, 20), D(1222), reason="Typo")
    assert (quantities(books, key), done.balance) == ([41], D("67.17"))
    assert_sound(books)


@pytest.mark.parametrize("trued", [False, True])
@pytest.mark.parametrize(
    "slip", [{"out": 1890}, {"out": 1300, "new": 12}, {"day": on(8, 11)}, {"day": on(9, 1)}]
)
def test_estimates_on_both_sides_and_a_later_change_follow(town, slip, trued):
    right, wrong = in_town(town, "1"), in_town(town, "2")
    for key, facts in ((right, RIGHT), (wrong, RIGHT | slip)):
        bill_month(town, key, on(7, 5), 1245)
        money.pay(town, key, D(2000))
        estimated(town, key, on(8, 5))
        town.clock.set(on(9, 2))
        change(town, key, **facts)
        if trued:
            true_up(town, key, facts["day"], D(facts["out"]))
        bill_month(town, key, on(9, 5), 30)
        estimated(town, key, on(10, 5))
        town.clock.set(on(10, 20))
        change(town, key, on(10, 20), 900, 100, "P")
        bill_month(town, key, on(11, 5), 130)
    close(town, Month(2026, 10))
    day = slip.get("day", RIGHT["day"])
    correct_meter_change(town, wrong, day, D(1310), D(0), RIGHT["day"], reason="From the ticket")
    assert life(town, right)["kinds"]["discount"] < 0
    assert_alike(town, wrong, right)


def test_a_change_keyed_on_the_wrong_side_of_a_read_moves_that_read(town):
    right, wrong = in_town(town, "1"), in_town(town, "2")
    change(town, wrong, on(6, 10), 1260, 0)
    for key in (right, wrong):
        bill_month(town, key, on(7, 5), 1245)
    town.clock.set(on(7, 10))
    change(town, right, on(7, 10), 1260, 0)
    correct_meter_change(town, wrong, on(6, 10), right_day=on(7, 10), reason="July, not June")
    for key in (right, wrong):
        bill_month(town, key, on(8, 5), 25)
    assert quantities(town, wrong) == [45, 40]
    assert_alike(town, wrong, right)


def test_a_change_that_never_happened_is_taken_out(town):
    right, wrong = in_town(town, "1"), in_town(town, "2")
    change(town, wrong, on(6, 20), 1222, 0)
    for key in (right, wrong):
        bill_month(town, key, on(7, 5), 1245)
        estimated(town, key, on(8, 5))
    correct_meter_change(town, wrong, on(6, 20), never_happened=True, reason="Next door's")
    assert [each.meter.number for each in overview(town, wrong).installations] == ["M2"]
    assert finding.accounts_by_meter(town, ["M2", f"N{wrong}"]) == {"M2": wrong}
    for key in (right, wrong):
        bill_month(town, key, on(9, 5), 1340)
    assert_alike(town, wrong, right)


def test_a_wrong_number_is_mended_but_never_to_a_meter_in_use(books):
    key = open_account(books)
    open_account(books, "0020")
    change(books, key, on(6, 20), 1222, 0)
    bill_month(books, key, on(7, 5), 19)
    with pytest.raises(Refusal, match="M0020 is on file at another address"):
        correct_meter_change(books, key, on(6, 20), number="M0020", reason="Typo")
    done = correct_meter_change(books, key, on(6, 20), number="Z9", reason="Typo")
    assert [m.span.meter for m in done.statements[0].bill.meters] == ["M0010", "Z9"]
    assert done.balance == D("67.17") and finding.search(books, "Z9")[0].id == key


@pytest.mark.parametrize("is_billed", [False, True])
def test_a_lower_removal_read_is_a_rollover_only_when_confirmed(books, is_billed):
    key = open_account(books, start_read=9990)
    change(books, key, on(6, 20), 9999, 0)
    if is_billed:
        bill_month(books, key, on(7, 5), 19)
    with pytest.raises(Refusal, match="passed zero"):
        correct_meter_change(books, key, on(6, 20), D(12), reason="Typo")
    correct_meter_change(books, key, on(6, 20), D(12), rollover=True, reason="Typo")
    if not is_billed:
        bill_month(books, key, on(7, 5), 19)
    assert quantities(books, key) == [41]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"day": on(6, 21), "removed_read": D(1)}, "On file: Jun 20, 2026"),
        ({}, "That is what is on file"),
        ({"right_day": on(6, 1)}, "only since Jun 5, 2026"),
        ({"set_read": D(10000)}, "does not fit"),
        ({"set_read": D(3), "never_happened": True}, "Leave those empty"),
    ],
)
def test_what_cannot_be_right_is_refused(books, given, said):
    key = open_account(books)
    change(books, key, on(6, 20), 1222, 0)
    with pytest.raises(Refusal, match=said):
        correct_meter_change(books, key, **{"day": on(6, 20)} | given, reason="Typo")


def test_a_clerk_mends_a_change_only_until_it_is_billed(books, desk_as):
    key, clerk = open_account(books), desk_as("clerk")
    change(books, key, on(6, 20), 1822, 0)
    correct_meter_change(clerk, key, on(6, 20), never_happened=True, reason="Next door's")
    change(books, key, on(6, 20), 1222, 0)
    bill_month(books, key, on(7, 5), 19)
    with pytest.raises(Refusal, match="supervisor"):
        correct_meter_change(clerk, key, on(6, 20), D(1223), reason="Typo")
