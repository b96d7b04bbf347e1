from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cs_desk.basics.errors import Refusal
from cs_desk.rules.curtailment import PRIORITIES, Delivery, parse_priority, share_shortfall

DELIVERIES = [
    Delivery("Homes", "A", D(500)),
    Delivery("Bakery", "D", D(100)),
    Delivery("Laundry", "D", D(300)),
    Delivery("Kiln", "F", D(50)),
    Delivery("Asphalt", "interruptible", D(80)),
]


def test_lowest_priority_first_and_pro_rata_within_one():
    shared = share_shortfall(DELIVERIES, D(230))
    assert shared.cuts == (0, 25, 75, 50, 80) and shared.is_event


def test_stopping_interruptible_deliveries_is_no_curtailment_event():
    assert not share_shortfall(DELIVERIES, D(80)).is_event


def test_more_than_is_scheduled():
    with pytest.raises(Refusal, match="1,030 scheduled"):
        share_shortfall(DELIVERIES, D(1031))


@given(
    st.lists(st.tuples(st.sampled_from(list(PRIORITIES)), st.integers(1, 10**7)), min_size=1),
    st.integers(0, 100),
)
def test_cuts_add_up_and_never_skip_a_lower_priority(rows, share):
    deliveries = [Delivery("", priority, D(cf) / 1000) for priority, cf in rows]
    shortfall = sum(delivery.scheduled for delivery in deliveries) * share / 100
    shared = share_shortfall(deliveries, shortfall)
    assert sum(shared.cuts) == shortfall
    assert all(0 <= cut <= d.scheduled for cut, d in zip(shared.cuts, deliveries, strict=True))
    for lower, higher in zip(shared.tiers, shared.tiers[1:], strict=False):
        assert not higher.cut or lower.cut == lower.scheduled


@pytest.mark.parametrize("text", ["a", "1", "Human Needs", "A: Human needs"])
def test_ways_to_write_a_priority(text):
    assert parse_priority(text) == "A"
