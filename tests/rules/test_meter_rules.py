import pytest

from cs_desk.rules.dispute import DisputeFacts, decide_dispute
from cs_desk.rules.estimated_read import EstimateFacts, estimate_read
from cs_desk.rules.like_periods import LikeUse, PastUse, average_use, like_periods
from cs_desk.rules.meter_test import (
    MeterTestFacts,
    StoppedMeterFacts,
    charge_stopped_meter,
    decide_meter_test,
    true_use,
)
from tests.support.rules import D, cited, day, refused

LIKE = (LikeUse(D(62), 31), LikeUse(D(58), 29))  # 2 a day


def past(start, end, quantity):
    return PastUse(day(start), day(end), D(quantity))


def test_like_periods_are_those_one_and_two_years_back():
    history = [
        past("2023-11-05", "2023-12-05", 9),
        past("2024-11-06", "2024-12-05", 58),
        past("2025-10-04", "2025-11-04", 9),
        past("2025-11-04", "2025-12-05", 62),
    ]
    assert like_periods(history, day("2026-11-05"), day("2026-12-05")) == LIKE
    assert average_use(LIKE) == 60


def estimate(last="2026-10-05", end="2026-12-05", like=LIKE, **facts):
    period = {"start": day("2026-11-05"), "end": day(end), "last_actual": day(last)}
    return estimate_read(EstimateFacts(**period, like=like, **facts))


def test_an_estimate_carries_daily_use_over_the_period():
    answer = estimate(end="2026-12-08", start_read=D(1200))
    assert (answer.quantity, answer.end_read, answer.actual_due) == (66, 1266, day("2027-04-05"))
    assert "7.45(6)(C)" in cited(answer)


def test_no_estimate_beyond_six_months():
    assert estimate("2026-06-05").quantity == 60
    assert "Next month's must be actual" in estimate("2026-06-05").explained()
    late = estimate("2026-06-04")
    assert (late.outcome, late.quantity) == ("no", None) and cited(late)


def test_the_second_month_without_access_brings_a_postcard():
    assert not estimate().postcard
    assert "If no reader was sent this month, send a self-read card" in estimate().explained()
    assert "tarjeta" in estimate(months_without_access=2).sentence("es")


def test_a_bad_estimate_is_refused():
    assert refused(estimate, like=()) == "like"
    assert refused(estimate, end="2026-11-05") == "end"
    assert refused(estimate, "2026-11-06") == "last_actual"


def dispute(raised="2023-07-22", **changes):
    given = {"billed": D(240), "average_bill": D("76.02")} | changes
    dates = {"issued": day("2023-07-07"), "due": day("2023-07-22"), "raised": day(raised)}
    answer = decide_dispute(DisputeFacts(**dates, **given))
    assert "7.45(6)(D)(i)" in cited(answer)
    return answer.pay_now, answer.withheld, answer.withheld_through


def test_the_part_above_average_waits_through_the_sixtieth_day_or_resolution():
    assert dispute() == (D("76.02"), D("163.98"), day("2023-09-04"))
    assert dispute(disputed=D(100))[:2] == (140, 100)
    assert dispute(resolved=day("2023-08-01"))[2] == day("2023-08-01")
    assert dispute(resolved=day("2023-10-01"))[2] == day("2023-09-04")


def test_nothing_waits_when_raised_late_or_no_higher_than_average():
    assert dispute("2023-07-23") == dispute(average_bill=D(240)) == (240, 0, None)


def test_a_bad_dispute_is_refused():
    assert refused(dispute, average_bill=None) == "average_bill"
    assert refused(dispute, disputed=D(241)) == "disputed"
    assert refused(dispute, "2023-07-06") == "raised"


def meter(error=None, last="2024-01-01", fee="190", **facts):
    given = {"error": error and D(error), "last_test": last and day(last), "fee": fee and D(fee)}
    answer = decide_meter_test(MeterTestFacts(tested_on=day("2026-08-31"), **given, **facts))
    cited(answer)
    return answer


def test_the_fee_is_only_for_a_second_test_within_four_years():
    assert [meter(last=last).fee for last in (None, "2022-08-30", "2022-08-31")] == [0, 0, 190]
    assert meter(same_customer=False).fee == 0
    assert meter(fee=None).fee == 15


@pytest.mark.parametrize(
    ("error", "defective"), [("0.020", False), ("0.021", True), ("-0.020", False), ("-0.021", True)]
)
def test_more_than_two_percent_either_way_refunds_the_fee_and_corrects(error, defective):
    answer = meter(error)
    assert (answer.defective, answer.fee_refund) == (defective, 190 * defective)
    assert answer.correct_from == (day("2026-02-28") if defective else None)


def test_the_correction_stops_at_the_last_test_and_only_a_slow_meter_is_waived():
    assert meter("0.04", "2026-06-01").correct_from == day("2026-06-01")
    assert meter("0.04", waive_underbilling=True).correct_from
    waived = meter("-0.04", waive_underbilling=True)
    assert (waived.correct_from, waived.fee_refund) == (None, 190)


@pytest.mark.parametrize(
    ("error", "since", "true"),
    [
        ("0.04", "06-01", 100),
        ("-0.2", "05-01", 130),
        ("0.04", "06-16", 102),
        ("0.04", "07-01", 104),
    ],
)
def test_true_use_is_registered_over_one_plus_the_error_for_the_days_covered(error, since, true):
    bill = past("2026-06-01", "2026-07-01", 104)
    assert true_use(bill, D(error), day(f"2026-{since}"), day("2026-08-31"), "Ccf") == true


@pytest.mark.parametrize(("unit", "true"), [("Ccf", "9.62"), ("Mcf", "9.615")])
def test_true_use_is_to_the_cubic_foot(unit, true):
    bill = past("2026-06-01", "2026-07-01", 10)
    assert true_use(bill, D("0.04"), day("2026-05-01"), day("2026-08-31"), unit) == D(true)


def test_a_bad_test_is_refused():
    assert refused(meter, "-1") == "error"
    assert refused(meter, last="2026-09-01") == "last_test"


@pytest.mark.parametrize(
    ("stopped", "since", "quantity"), [("05-01", "07-01", 184), ("09-01", "09-01", 60)]
)
def test_a_stopped_meter_is_charged_for_three_months_at_most(stopped, since, quantity):
    facts = StoppedMeterFacts(
        stopped_on=day(f"2026-{stopped}"), found_on=day("2026-10-01"), like=LIKE
    )
    answer = charge_stopped_meter(facts)
    assert (answer.charge_from, answer.quantity) == (day(f"2026-{since}"), quantity)
    assert cited(answer) == {"7.45(7)(B)(v)(II)"}
