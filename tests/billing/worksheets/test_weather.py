from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.billing.worksheets.degree_days import (
    DaySpan,
    DegreeDay,
    actual_degree_days,
    freezes,
    normal_degree_days,
)
from cs_desk.billing.worksheets.weather import (
    Cycle,
    Route,
    by_heat_load,
    by_weather_factor,
    reconcile_by_audit,
    reconcile_by_route,
)

FACTOR = D(".231559")


def cycle(normal=366, actual=300, customers=1000, volume=70_000, rate=".6511"):
    return Cycle(D(normal), D(actual), customers, D(volume), D(rate))


def test_weather_factor_formula():
    worked = by_weather_factor(cycle(), FACTOR)
    assert (worked.normalized, worked.rate) == (D("9950.69"), D("0.1422"))
    assert worked.steps[-1].arithmetic == "($9,950.69 + $0.00) ÷ 70,000"


def test_a_cold_cycle_is_a_credit_and_the_component_is_dollars():
    assert by_weather_factor(cycle(300, 366), FACTOR).rate == D("-0.1422")
    assert by_weather_factor(cycle(300, 300), FACTOR, D(700)).rate == D("0.0100")


def test_weather_factor_has_a_value_with_no_degree_days():
    assert by_weather_factor(cycle(66, 0), FACTOR).rate == D("0.1422")


def test_heat_load_formula():
    worked = by_heat_load(cycle(582, 500, 1000, 90_000, ".3158"), D(15), D("0.0010"))
    assert (worked.normalized, worked.rate) == (D("3884.34"), D("0.0442"))
    assert worked.due == D("3974.34")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (cycle(actual=0), "zero actual degree days"),
        (cycle(volume=0), "volume is zero"),
        (cycle(customers=0), "No customers"),
        (cycle(volume=14_999), "no heat load"),
    ],
)
def test_heat_load_without_a_value(given, message):
    with pytest.raises(Refusal, match=message):
        by_heat_load(given, D(15))


def test_the_season_is_shared_by_volume_over_seven_months():
    routes = [Route("1", D(300), D(5000), D(4000)), Route("2", D(100), D(2000), D(200))]
    shared = reconcile_by_route(routes, 7)
    assert (shared.shortfall, shared.components) == (2800, (300, 100))


def test_the_audit_gives_a_component_per_unit():
    audit = reconcile_by_audit(D(150_000), 7000, D(15), D(".3158"), D(9000), D(9500), D(500_000))
    assert (audit.shortfall, audit.component) == (-500, D("-0.0010"))
    assert [step.result for step in audit.steps[:3]] == ["$159,500.00", "$33,159.00", "$126,341.00"]


DAYS = [
    DegreeDay(date(2023, 1, day), D(high), D(low))
    for day, high, low in [(1, 80, 60), (2, 32, 21), (3, 30, 20), (4, "32.1", 20), (7, 20, 10)]
]


def test_a_warm_day_counts_as_zero_and_nothing_is_rounded():
    assert actual_degree_days(DAYS, date(2023, 1, 1), date(2023, 1, 3)) == D("78.5")


def test_missing_days_are_named():
    with pytest.raises(Refusal, match="Jan 5, 2023 to Jan 6, 2023; Jan 8, 2023"):
        actual_degree_days(DAYS, date(2023, 1, 1), date(2023, 1, 8))


def test_normals_need_leap_day_in_a_leap_year_only():
    normals = {(2, 28): D(9), (3, 1): D(8)}
    assert normal_degree_days(normals, date(2023, 2, 28), date(2023, 3, 1)) == 17
    with pytest.raises(Refusal, match="Feb 29, 2024"):
        normal_degree_days(normals, date(2024, 2, 28), date(2024, 3, 1))


def test_a_freeze_is_a_high_of_32_or_lower():
    first, second = freezes(DAYS)
    assert (first, str(second)) == (DaySpan(date(2023, 1, 2), date(2023, 1, 3)), "Jan 7, 2023")
