from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cs_desk.rules.disconnection.decision import decide_disconnection, notice_dates
from cs_desk.rules.disconnection.facts import EXCLUDED_DEBTS, DisconnectionFacts, Holds, Pledge
from cs_desk.rules.working_days import WorkingDays, federal_holidays
from tests.support.rules import D, cited, day, refused

USUAL = WorkingDays()
MILD = {"yesterday_high": D(60), "forecast_high": D(60)}


def facts(**changes):
    given = {"due": "2026-11-16", "notice_mailed": "2026-11-17", "holds": Holds()} | changes
    dated = ("due", "notice_mailed", "notice_states", "on")
    return DisconnectionFacts(
        **{k: day(v) if k in dated and isinstance(v, str) else v for k, v in given.items()}
    )


def decide(calendar=USUAL, **changes):
    answer = decide_disconnection(facts(**changes), calendar)
    cited(answer)
    return answer


def test_thanksgiving_and_the_weekend_push_the_date_to_monday():
    answer = decide()
    assert (answer.dates.last_day_to_pay, answer.earliest) == (day("2026-11-24"), day("2026-11-30"))
    assert {"7.45(4)(C)", "7.45(4)(F)"} <= cited(answer)
    allowed = [n for n in range(16, 31) if decide(on=date(2026, 11, n), **MILD).allowed]
    assert allowed == [30]


def test_a_late_notice_has_its_own_five_working_days():
    answer = decide(notice_mailed="2026-12-01")
    assert (answer.dates.last_day_to_pay, answer.earliest) == (day("2026-12-07"), day("2026-12-08"))


def test_never_before_the_date_that_the_notice_states():
    assert decide(notice_states="2026-12-04").earliest == day("2026-12-07")
    assert decide(notice_states="2026-11-20").earliest == day("2026-11-30")


@pytest.mark.parametrize("mailed", [None, "2026-11-16", "2026-11-01"])
def test_no_notice_or_one_before_delinquency_gives_no_date(mailed):
    answer = decide(notice_mailed=mailed, on="2027-03-01", **MILD)
    assert (answer.allowed, answer.earliest) == (False, None)


def test_the_utilitys_own_days():
    assert decide(WorkingDays(open=frozenset({day("2026-11-26")}))).earliest == day("2026-11-25")
    assert decide(WorkingDays(closed=frozenset({day("2026-12-01")}))).earliest == day("2026-12-02")
    assert decide(WorkingDays(open=frozenset({day("2026-11-28")}))).earliest == day("2026-11-27")


@pytest.mark.parametrize(
    ("holds", "earliest"),
    [
        (Holds(medical_received=day("2026-11-20")), "2026-12-14"),
        (Holds(medical_received=day("2026-11-24")), "2026-12-15"),
        (Holds(medical_received=day("2026-11-25")), "2026-11-30"),
        (Holds(medical_received=day("2026-11-25"), medical_accepted=True), "2026-12-16"),
        (
            Holds(medical_received=day("2026-11-20"), medical_agreed_end=day("2026-12-01")),
            "2026-12-02",
        ),
        (Holds(pledges=(Pledge(day("2026-11-06"), day("2026-12-07")),)), "2026-12-08"),
        (Holds(pledges=(Pledge(day("2026-10-06"), day("2026-11-05")),)), "2026-11-30"),
        (Holds(pledges=(Pledge(),)), None),
    ],
)
def test_illness_and_pledges_protect_homes_only(holds, earliest):
    assert decide(holds=holds).earliest == (earliest and day(earliest))
    assert decide(holds=holds, residential=False, on="2026-11-30").allowed


def test_a_hold_granted_after_the_first_lawful_day_moves_the_date():
    late = Holds(medical_received=day("2026-12-02"), medical_accepted=True)
    assert decide(holds=late).earliest == day("2026-12-23")
    assert notice_dates(facts(holds=late), USUAL).disconnect_on == day("2026-12-23")


def test_the_last_protected_day_and_what_the_caller_hears():
    answer = decide(holds=Holds(medical_received=day("2026-11-20")), on="2026-12-10", **MILD)
    assert [bar.reason.rule for bar in answer.bars] == ["7.45(4)(H)"]
    assert "December 14, 2026" in answer.sentence() and "right away" not in answer.sentence()


@pytest.mark.parametrize(
    "holds", [Holds(plan_kept=True), *(Holds(excluded_debt=kind) for kind in EXCLUDED_DEBTS)]
)
def test_a_kept_plan_or_an_excluded_debt_has_no_date_for_any_class(holds):
    answer = decide(holds=holds, residential=False, on="2027-06-01")
    assert (answer.outcome, answer.earliest) == ("no", None)
    assert refused(notice_dates, facts(holds=holds), USUAL) == "notice_states"


def test_an_amount_withheld_in_a_dispute():
    assert decide(holds=Holds(withheld_through=day("2026-12-30"))).earliest == day("2027-01-04")


@pytest.mark.parametrize(
    ("yesterday", "forecast", "outcome"),
    [
        (32, 32, "no"),
        (-5, 20, "no"),
        (33, 32, "yes"),
        (32, 33, "yes"),
        ("32.1", None, "yes"),
        (32, None, "unknown"),
        (None, None, "unknown"),
    ],
)
def test_freezing_weather(yesterday, forecast, outcome):
    highs = {
        "yesterday_high": yesterday and D(yesterday),
        "forecast_high": forecast and D(forecast),
    }
    answer = decide(on="2026-11-30", **highs)
    assert answer.outcome == outcome and "7.460(b)(1)" in cited(answer)
    assert answer.earliest == day("2026-12-01" if outcome == "no" else "2026-11-30")
    assert decide(on="2026-11-30", residential=False, **highs).allowed


def test_a_bill_due_in_a_freeze_is_deferred_until_it_is_over():
    freezes = frozenset({day("2026-11-16"), day("2026-11-17")})
    assert decide(freezes=freezes).earliest is None  # the notice came too soon
    answer = decide(freezes=freezes, notice_mailed="2026-11-19")
    assert (answer.dates.due, answer.dates.last_day_to_pay) == (
        day("2026-11-18"),
        day("2026-11-27"),
    )
    assert "7.460(c)" in cited(answer)


@pytest.mark.parametrize("holds", [None, Holds(checked=False)])
def test_an_unchecked_account_is_never_allowed(holds):
    assert decide(holds=holds, on="2026-11-30", **MILD).outcome == "unknown"
    assert refused(notice_dates, facts(holds=holds), USUAL) == "holds"


@pytest.mark.parametrize("cause", ["danger", "request"])
def test_danger_or_the_customers_request_overrides_the_calendar(cause):
    freezing = {"yesterday_high": D(10), "forecast_high": D(10)}
    assert decide(cause=cause, due=None, on="2026-12-25", **freezing).allowed


def test_tampering_and_interference_keep_to_open_days():
    assert decide(cause="tampering", on="2026-11-17", **MILD).allowed
    assert decide(cause="tampering", on="2026-11-20", **MILD).earliest == day("2026-11-23")
    assert not decide(cause="interference", on="2026-11-17", **MILD).allowed
    assert decide(cause="interference", on="2026-11-17", chance_to_remedy=True, **MILD).allowed


def test_a_notice_states_a_lawful_date_or_is_not_made():
    assert notice_dates(facts(), USUAL).disconnect_on == day("2026-11-30")
    assert notice_dates(facts(notice_states="2026-12-03"), USUAL).disconnect_on.day == 3
    for stated in ("2026-11-24", "2026-11-25", "2026-11-26", "2026-12-04", "2026-12-05"):
        assert refused(notice_dates, facts(notice_states=stated), USUAL) == "notice_states"
    assert refused(notice_dates, facts(notice_mailed="2026-11-16"), USUAL) == "notice_mailed"


def test_bad_input():
    assert refused(decide, due=None) == "due"
    assert refused(decide, on="2026-11-30", forecast_high=D(320)) == "forecast_high"
    assert refused(decide, holds=Holds(excluded_debt="other")) == "excluded_debt"


OFFSETS = st.frozensets(st.integers(3, 45), max_size=12)


@given(
    st.dates(date(2024, 1, 1), date(2030, 1, 1)),
    st.integers(1, 20),
    st.none() | st.integers(0, 12),
    OFFSETS,
    OFFSETS,
)
def test_the_date_is_the_first_that_no_rule_bars(due, mailed, medical, closed, freezes):
    """The rule is worked again here, day by day, as offsets from the due date."""

    def at(offset):
        return due + timedelta(offset)

    def is_open(n):
        return at(n).weekday() < 5 and at(n) not in federal_holidays(at(n).year) and n not in closed

    def fifth_after(n):
        return [each for each in range(n + 1, 90) if is_open(each)][4]

    def lawful(n):
        ill = medical is not None and medical <= fifth_after(1) and n <= medical + 20
        waited = n > fifth_after(1) and n >= fifth_after(mailed)
        return waited and is_open(n) and is_open(n + 1) and n not in freezes and not ill

    calendar = WorkingDays(closed=frozenset(map(at, closed)))
    given = {
        "due": due,
        "notice_mailed": at(mailed),
        "freezes": frozenset(map(at, freezes)),
        "holds": Holds(medical_received=None if medical is None else at(medical)),
    }
    first = next(n for n in range(90) if lawful(n))
    assert decide(calendar, **given).earliest == at(first)
    assert notice_dates(facts(**given), calendar).disconnect_on == at(first)
    for n in range(first - 3, first + 8):
        assert decide(calendar, on=at(n), **given, **MILD).allowed == lawful(n)
