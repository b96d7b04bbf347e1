import pytest
from hypothesis import given
from hypothesis import strategies as st

from cs_desk.rules.added_deposit import (
    HeavyUseFacts,
    ResetFacts,
    TamperingFacts,
    heavy_use_deposit,
    reset_deposit,
    tampering_deposit,
)
from cs_desk.rules.deposit import DepositFacts, decide_deposit
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import DepositTerms
from tests.support.rules import D, cited, day, refused
from tests.support.tariffs import shipped

ON = day("2026-07-01")


def terms(utility="sienergy", customer_class="residential"):
    book = RateBook(shipped(utility))
    area = "Fort Bend County" if utility == "sienergy" else book.tariff.areas[0].name
    return book.deposit_terms(area, customer_class, ON)


def home(annual="900", **facts):
    return decide_deposit(DepositFacts(annual_billings=annual and D(annual), **facts), terms())


def business(utility, **facts):
    return decide_deposit(DepositFacts(residential=False, **facts), terms(utility, "commercial"))


@pytest.mark.parametrize(
    ("annual", "amount", "cap"),
    [("900", "75.00", "150.00"), ("400", "66.66", "66.66"), ("450", "75.00", "75.00")],
)
def test_the_tariffs_figure_is_lowered_to_one_sixth_rounded_down(annual, amount, cap):
    answer = home(annual)
    assert (answer.required, str(answer.amount), str(answer.cap)) == (True, amount, cap)
    assert {"7.45(5)(C)(ii)", "7.45(5)(H)"} <= cited(answer)


def test_with_no_tariff_figure_the_cap_is_asked():
    assert decide_deposit(DepositFacts(annual_billings=D(900)), None).amount == D("150.00")


def test_the_clerk_may_raise_it_to_the_cap_and_no_further():
    assert home(asked=D("150.00")).amount == 150
    assert refused(home, asked=D("150.01")) == "asked"


@pytest.mark.parametrize(
    ("facts", "rule"),
    [
        ({"prior_service": True}, "7.45(5)(A)(i)"),
        ({"prior_service": True, "late_payments": 1}, "7.45(5)(A)(i)"),
        ({"guarantee": True}, "7.45(5)(A)(ii)"),
        ({"credit_rating": True, "ever_disconnected": True}, "7.45(5)(A)(iii)"),
        ({"family_violence_letter": True, "owes_recent_balance": True}, "7.45(5)(C)(i)"),
        ({"age": 65}, "7.45(5)(C)(iii)"),
        ({"moving": True}, "7.45(5)(F)(i)"),
    ],
)
def test_any_one_waiver_is_enough_and_needs_no_billings(facts, rule):
    answer = home(None, **facts)
    assert (answer.required, answer.amount) == (False, 0)
    assert rule in cited(answer)


@pytest.mark.parametrize(
    "facts",
    [
        {"prior_service": True, "late_payments": 2},
        {"prior_service": True, "ever_disconnected": True},
        {"prior_service": True, "owes_recent_balance": True},
        {"late_payments": 0},
        {"age": 64},
        {"age": 65, "owes_recent_balance": True},
    ],
)
def test_just_short_of_a_waiver(facts):
    assert home(**facts).amount == 75


def test_one_cut_off_before_first_pays_or_signs_a_plan():
    assert "7.45(5)(B)" in cited(home(ever_disconnected=True))


def test_the_family_violence_waiver_cannot_be_told_from_what_is_kept_or_said():
    secret, other = home(family_violence_letter=True), home(guarantee=True)
    assert [reason.confidential for reason in secret.reasons] == [True]
    assert (secret.record, secret.verdict, secret.script) == (
        other.record,
        other.verdict,
        other.script,
    )
    assert secret.explained() == "No deposit."


@given(st.integers(6, 10**9), st.none() | st.integers(1, 10**6))
def test_no_residential_deposit_exceeds_one_sixth(annual, figure):
    billings, filed = D(annual) / 100, DepositTerms(amount=figure and D(figure) / 100)
    answer = decide_deposit(DepositFacts(annual_billings=billings), filed)
    assert 0 < answer.amount <= answer.cap
    assert answer.cap * 6 <= billings < (answer.cap + D("0.01")) * 6


def test_a_sienergy_business_pays_at_least_250_and_has_no_waiver():
    answer = business("sienergy", annual_billings=D(600), age=70, guarantee=True)
    assert (answer.amount, answer.cap) == (250, None)
    assert business("sienergy", asked=D(900)).amount == 900
    assert refused(business, "sienergy", asked=D("249.99")) == "asked"


@pytest.mark.parametrize(
    ("annual", "use", "amount"), [(3000, "149.9", 250), (1200, "20", 200), (1200, "150", 4200)]
)
def test_an_enertex_business_by_size(annual, use, amount):
    facts = {"annual_billings": D(annual), "highest_use": D(use), "highest_bill": D(2100)}
    assert business("enertex", **facts).amount == amount


def test_bad_or_missing_figures_are_refused():
    assert refused(business, "enertex", highest_use=D(200)) == "highest_bill"
    assert {refused(home, annual) for annual in (None, "0", "-900", "0.05")} == {"annual_billings"}
    assert refused(home, age=650) == "age"
    assert refused(home, late_payments=13) == "late_payments"


@pytest.mark.parametrize(
    ("utility", "customer_class", "due"),
    [
        ("sienergy", "residential", "2026-07-03"),
        ("enertex", "residential", "2026-07-06"),  # M-13: five days
        ("enertex", "commercial", "2026-07-03"),  # M-15: two
    ],
)
def test_twice_the_estimate_allows_an_added_deposit(utility, customer_class, due):
    def added(actual, held=75):
        facts = HeavyUseFacts(on=ON, held=D(held), estimated=D(450), actual=D(actual))
        return heavy_use_deposit(facts, terms(utility, customer_class))

    assert (added("900").amount, added("900").due) == (75, day(due))
    assert "7.45(5)(C)(ii)" in cited(added("900"))
    assert added("899.99").amount == added("900", held=150).amount == 0


@pytest.mark.parametrize(
    ("began", "bill", "change"),
    [("2025-07-01", 2500, 1000), ("2025-07-01", 1500, -1000), ("2025-07-02", 2500, 0)],
)
def test_a_large_deposit_is_reset_up_or_down_after_a_year(began, bill, change):
    facts = ResetFacts(on=ON, held=D(4000), service_began=day(began), highest_bill=D(bill))
    answer = reset_deposit(facts, terms("enertex", "commercial"))
    assert answer.amount == change and cited(answer)
    assert reset_deposit(facts, terms()).amount == 0


@pytest.mark.parametrize(
    ("earlier", "amount", "ends"),
    [(None, "240.50", False), ("2025-06-30", "240.50", False), ("2025-07-01", "0", True)],
)
def test_tampering_at_enertex(earlier, amount, ends):
    facts = TamperingFacts(
        on=ON, highest_bill=D("120.25"), earlier_offense=earlier and day(earlier)
    )
    answer = tampering_deposit(facts, terms("enertex"))
    assert (answer.amount, answer.ends_service) == (D(amount), ends) and cited(answer)
    assert tampering_deposit(facts, terms()).verdict == "No added deposit"
