from decimal import Decimal as D
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.worksheets.annual_review import (
    MonthVolumes,
    recover,
    recovery_months,
    review_recovered_in,
    review_year,
)
from cs_desk.billing.worksheets.gas_cost import CostCorrection, by_annual_review, by_lost_gas_factor
from cs_desk.billing.worksheets.working import rounded

LIMIT = D("0.05")


def review(billed=92_500, **changes):
    figures = {
        "purchased": D(100_000),
        "cost": D("500000.00"),
        "billed": D(billed),
        "company_use": D(500),
        "revenue": D("466000.00"),
        "limit": LIMIT,
    }
    return review_year(**figures | changes)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (Fraction(5, 100_000), "0.0001"),
        (Fraction(-5, 100_000), "-0.0001"),
        (Fraction(-1, 100_000), "0.0000"),
        (Fraction(5, 100_000) - Fraction(1, 10**40), "0.0000"),
    ],
)
def test_halves_round_away_from_zero_on_the_exact_value(value, expected):
    assert str(rounded(value, 4)) == expected


def test_lost_gas_above_the_limit_is_disallowed_at_average_cost():
    worked = review()
    assert (worked.lost, worked.disallowed, worked.imbalance) == (7000, 10_000, 24_000)
    assert worked.steps[0].result == "7,000 Mcf (7%)"
    assert worked.steps[-1].arithmetic == "$500,000.00 − $466,000.00 − $10,000.00"


@pytest.mark.parametrize("billed", [94_500, 97_000, 101_000], ids=["at 5%", "under", "line gain"])
def test_nothing_is_disallowed_within_the_limit(billed):
    assert review(billed).imbalance == 34_000


def test_last_years_remainder_rolls_in():
    assert review(rolled_in=D("-12.40")).imbalance == D("23987.60")


def test_a_twelfth_over_the_months_estimate():
    recovery = recover(D(24_000), 2026, [MonthVolumes(Month(2026, 9), D(8000))], "Ccf")
    assert str(recovery.months[0].rate) == "0.0250"
    assert recovery.remainder is None


def test_a_month_that_sold_less_than_estimated_is_trued_up_in_the_next():
    volumes = [
        MonthVolumes(Month(2026, 9), D(8000), D(6000)),  # 1,500.00 of 2,000.00
        MonthVolumes(Month(2026, 10), D(10_000)),
        MonthVolumes(Month(2026, 11), D(12_000)),
    ]
    _, october = recover(D(24_000), 2026, volumes, "Ccf").months
    assert (october.true_up, october.rate) == (500, D("0.0250"))


@given(
    st.integers(-50_000_00, 50_000_00),
    st.lists(st.tuples(st.integers(2000, 30_000), st.integers(80, 120)), min_size=12, max_size=12),
)
def test_a_year_recovers_its_imbalance_but_for_the_stated_remainder(cents, sales):
    imbalance = D(cents) / 100
    volumes = [
        MonthVolumes(month, D(estimate), D(estimate * share) / 100)
        for month, (estimate, share) in zip(recovery_months(2026), sales, strict=True)
    ]
    recovery = recover(imbalance, 2026, volumes, "Ccf")
    billed = sum(rounded(line.rate * line.billed * 10, 2) for line in recovery.months)
    assert billed + recovery.remainder == imbalance
    # Only August's own error is left: its miss on volume, and the rate's rounding.
    august = recovery.months[-1]
    missed = abs(august.share + august.true_up) * abs(august.billed / august.estimated - 1)
    assert abs(recovery.remainder) <= missed + august.billed * 10 * D("0.00005") + D("0.01")
    assert review(rolled_in=recovery.remainder).imbalance == 24_000 + recovery.remainder


@pytest.mark.parametrize(
    ("months", "message"),
    [
        ([], "estimated volume for Sep 2026"),
        ([(9, 1, 1), (11, 1, 1)], "Oct 2026 is missing"),
        ([(9, 1, None), (10, 1, 1)], "billed volume for Sep 2026 is missing"),
        ([(9, 1, 1), (9, 1, 1)], "twice"),
        ([(8, 1, 1)], "Aug 2026 is outside"),
        ([(9, 0, None)], "estimated volume for Sep 2026 is zero"),
    ],
)
def test_a_bad_month_is_named(months, message):
    volumes = [MonthVolumes(Month(2026, m), D(e), b and D(b)) for m, e, b in months]
    with pytest.raises(Refusal, match=message):
        recover(D(100), 2026, volumes, "Ccf")


def test_recovery_runs_from_september():
    assert [review_recovered_in(Month(2026, m)) for m in (8, 9)] == [2025, 2026]


def test_monthly_figure_adds_true_up_reconciliation_and_rate_relief():
    correction = CostCorrection(D("4.80"), D("5.00"), D(6000), D(8000))  # 1,200.00: 0.15 an Mcf
    worked = by_annual_review(D("5.10"), "Ccf", correction, D("0.0250"), D("0.11"))
    assert str(worked.rate) == "0.6600"


def test_a_gas_cost_below_zero_is_refused():
    with pytest.raises(Refusal, match="below zero"):
        by_annual_review(D(1), "Ccf", reconciliation=D(-1))


@pytest.mark.parametrize(("sold", "expected"), [(93_000, "5.27"), (97_000, "5.15")])
def test_lost_gas_factor(sold, expected):
    assert str(by_lost_gas_factor(D(5), D(100_000), D(sold), LIMIT, "Mcf").rate) == expected


def test_last_months_estimate_is_corrected_with_its_lost_gas():
    # The factor is 1.04: 5.20, plus 0.50 x 1.04 x 6,000 / 8,000 = 0.39.
    correction = CostCorrection(D("4.50"), D("5.00"), D(6000), D(8000))
    worked = by_lost_gas_factor(D(5), D(104_000), D(100_000), LIMIT, "Mcf", correction)
    assert worked.rate == D("5.59")


def test_the_true_up_goes_by_last_months_figure_as_billed():
    # RRC tariff 31353. G is 5.11, N 5.69 and O 5.27: 0.42 x 14,000 / 4,000 = 1.47.
    correction = CostCorrection(D("5.00"), D("5.40"), D(14_000), D(4000))
    worked = by_lost_gas_factor(D("4.85"), D(100_000), D(93_000), LIMIT, "Mcf", correction)
    assert worked.rate == D("6.58")
    assert ("($5.69 − $5.27) × 14,000 Mcf", "$5,880.00") in [
        (step.arithmetic, step.result) for step in worked.steps
    ]


def test_a_right_estimate_leaves_nothing_to_true_up():
    correction = CostCorrection(D("5.00"), D("5.00"), D(140_000), D(4000))
    worked = by_lost_gas_factor(D(5), D(100_000), D(93_000), LIMIT, "Mcf", correction)
    assert worked.rate == D("5.27")


def test_a_line_gain_is_questioned():
    worked = by_lost_gas_factor(D(5), D(98_000), D(100_000), LIMIT, "Mcf")
    assert worked.rate == D("4.90") and "More gas was sold" in worked.notes[0]


@pytest.mark.parametrize(
    ("work", "field"),
    [
        (lambda: review(purchased=D(0)), "purchased"),
        (lambda: by_lost_gas_factor(D(5), D(1), D(0), LIMIT, "Mcf"), "sold"),
        (lambda: by_annual_review(D(5), "Ccf", CostCorrection(D(1), D(2), D(3), D(0))), "volume"),
    ],
)
def test_zero_volume(work, field):
    with pytest.raises(Refusal, match="is zero") as caught:
        work()
    assert caught.value.field == field
