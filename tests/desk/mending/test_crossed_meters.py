"""Two neighbors who were billed on each other's meters."""

from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Meter
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.editing import change_meter
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.ledger import money
from cs_desk.desk.mending.crossed_meters import swap_meters
from tests.support.ledger import STARTED, bill_month, open_account
from tests.support.mending import assert_alike, assert_sound, close, in_town, life, on
from tests.support.metering import quantities


def month(n):
    return Month(2026, 6).plus(n).first.replace(day=5)


def live(desk, key, start, use, months):
    for n in months:
        bill_month(desk, key, month(n), start + use * n)


def test_swapped_meters_are_as_never_crossed(town):
    meters = {"1": (1200, 45), "2": (5000, 100), "3": (5000, 100), "4": (1200, 45)}
    keys = {number: in_town(town, number, start_read=at) for number, (at, _) in meters.items()}
    for key in keys.values():
        money.pay(town, key, D(1000), day=on(6, 10))
    for number, key in keys.items():
        live(town, key, *meters[number], (1, 2))
        town.clock.set(on(8, 20))
        if number in "14":
            change_meter(town, key, on(8, 20), D(1300), Meter(f"N{number}", 4), D(0))
        bill_month(town, key, month(3), 35 if number in "14" else 5300)
    close(town, Month(2026, 8))
    swap_meters(town, keys["3"], "4", on(6, 1), "Traced the piping")
    assert finding.accounts_by_meter(town, ["N4", "M3"]) == {"N4": keys["3"], "M3": keys["4"]}
    for number, key in keys.items():
        bill_month(town, key, month(4), 80 if number in "13" else 5400)
    assert life(town, keys["3"]) == life(town, keys["1"])
    assert_alike(town, keys["4"], keys["2"])


@pytest.mark.parametrize("since", [STARTED, month(1), month(9)])
def test_old_use_is_given_back_in_full_but_charged_for_six_months_and_twice_undoes_it(books, since):
    over, under = open_account(books, "1", start_read=5000), open_account(books, "2")
    live(books, over, 5000, 100, range(1, 10))
    live(books, under, 1200, 45, range(1, 10))

    def state():
        return [(life(books, k), overview(books, k).installations) for k in (over, under)]

    before, crossed = state(), sum(month(n) >= since for n in range(9))
    done = swap_meters(books, over, "2", since, "Traced the piping")
    assert quantities(books, over) == [100] * (9 - crossed) + [45] * crossed
    # Each month is 136.11 for 100 Ccf and 71.84 for 45.
    assert done.balance == 9 * D("136.11") - crossed * D("64.27")
    assert overview(books, under).balance == 9 * D("71.84") + min(crossed, 6) * D("64.27")
    assert any("last 6 months only" in note for note in done.notes) == bool(crossed)
    assert overview(books, under).meter.number == "M1"
    swap_meters(books, under, "1", since, "They were right after all")
    assert state() == before
    assert_sound(books)


def test_a_swap_needs_reads_of_the_same_days(books):
    one, two = open_account(books, "1"), open_account(books, "2")
    bill_month(books, one, on(7, 5), 1245)
    bill_month(books, two, on(7, 6), 1300)
    for neighbor, since, said in [
        ("1", STARTED, "That is this account"),
        ("2", on(7, 1), "not been read on the same day since Jul 1"),
        ("2", STARTED, "account 2 has no read of that day"),
    ]:
        with pytest.raises(Refusal, match=said):
            swap_meters(books, one, neighbor, since, "Crossed")
