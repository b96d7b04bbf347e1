import pytest

from cs_desk.rules.deposit_interest import MissingRates, deposit_interest
from cs_desk.rules.refund import PaymentRecord, RefundFacts, refund_due, work_out_refund
from tests.support.rules import D, cited, day, refused

RATES = {2025: D("0.04"), 2026: D("0.03")}


def refund(paid="2025-10-01", back="2026-10-01", amount="150.00", rates=RATES, **facts):
    given = RefundFacts(amount=D(amount), paid_on=day(paid), refund_on=day(back), **facts)
    return work_out_refund(given, rates)


def test_each_day_earns_its_own_years_rate_and_the_total_is_rounded_once():
    answer = refund()
    assert (answer.interest.total, answer.refund) == (D("4.88"), D("154.88"))
    years = [(part.year, part.days, str(part.amount)) for part in answer.interest.years]
    assert years == [(2025, 92, "1.5123"), (2026, 273, "3.3658")]
    assert "2025: $150.00 x 4% x 92/365 = $1.5123" in answer.explained()


@pytest.mark.parametrize(("back", "interest"), [("2026-03-31", "0.00"), ("2026-04-01", "0.38")])
def test_thirty_days_earn_nothing_and_thirty_one_earn_from_the_first(back, interest):
    assert str(refund("2026-03-01", back).interest.total) == interest


def test_a_missing_year_is_named_and_only_years_with_days_are_needed():
    with pytest.raises(MissingRates, match="2024, 2027") as missing:
        refund("2024-12-31", "2027-01-02")
    assert missing.value.years == (2024, 2027)
    assert refund("2026-01-01", "2027-01-01").interest.total == D("4.50")
    assert refund("2020-01-01", "2020-01-31", rates={}).interest.total == 0


def test_a_leap_year_has_366_days_over_365():
    interest = deposit_interest(D(365), day("2024-01-01"), day("2025-01-01"), {2024: D("0.10")})
    assert interest.total == D("36.60")


def test_interest_already_paid_is_not_paid_again_and_earns_no_new_free_days():
    # 10 days: 150 x 3% x 10/365 = 0.1233
    answer = refund(back="2026-10-11", interest_paid_to=day("2026-10-01"))
    assert answer.interest.total == D("0.12")


@pytest.mark.parametrize(
    ("unpaid", "figures"),
    [
        ("40", ("40", "114.88", "0")),
        ("154.88", ("154.88", "0", "0")),
        ("200", ("154.88", "0", "45.12")),
    ],
)
def test_unpaid_bills_come_first(unpaid, figures):
    answer = refund(unpaid=D(unpaid), service_ended=True)
    assert (answer.applied, answer.refund, answer.still_owed) == tuple(map(D, figures))
    assert answer.outcome == "yes" and "7.45(5)(F)(i)" in cited(answer)


@pytest.mark.parametrize(
    ("record", "outcome"),
    [
        ({"bills_paid": 12}, "yes"),
        ({"bills_paid": 11}, "no"),
        ({"bills_paid": 12, "late_bills": 2}, "yes"),
        ({"bills_paid": 12, "late_bills": 3}, "no"),
        ({"bills_paid": 12, "disconnected": True}, "no"),
        ({"bills_paid": 12, "delinquent_now": True}, "no"),
    ],
)
def test_the_automatic_refund(record, outcome):
    answer = refund(record=PaymentRecord(**record))
    assert answer.outcome == outcome and "7.45(5)(F)(ii)" in cited(answer)


def test_it_is_not_due_on_an_unknown_record_or_to_a_business_still_served():
    assert refund_due(None)[0] == "unknown"
    assert refund_due(PaymentRecord(bills_paid=24), residential=False)[0] == "no"
    assert "We will refund" not in refund().sentence()


def test_bad_input():
    assert refused(refund, back="2025-09-30") == "refund_on"
    assert refused(refund, amount="-1") == refused(refund, amount="0") == "amount"
    assert refused(refund, unpaid=D(-1)) == "unpaid"
    assert refused(refund, interest_paid_to=day("2026-10-02")) == "interest_paid_to"
