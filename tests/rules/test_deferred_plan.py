from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cs_desk.basics.errors import Refusal
from cs_desk.rules.deferred_plan import PlanFacts, make_plan
from tests.support.rules import D, cited, day, refused

FIRST = day("2027-01-31")


def plan(balance="412.37", first_due=FIRST, **facts):
    return make_plan(PlanFacts(balance=D(balance), first_due=first_due, **facts))


def schedule(answer):
    return [(str(part.due), str(part.amount)) for part in answer.installments]


def test_penalty_then_down_payment_then_equal_installments_that_keep_day_31():
    answer = plan(installments=4, down=D(50), penalty=True)
    assert (answer.penalty, answer.total) == (D("20.62"), D("432.99"))
    assert schedule(answer) == [
        ("2027-01-31", "95.74"),
        ("2027-02-28", "95.74"),
        ("2027-03-31", "95.74"),
        ("2027-04-30", "95.77"),
    ]
    assert {"7.45(2)(D)(ii)", "7.45(2)(D)(iv)"} <= cited(answer)


def test_no_penalty_unless_asked_and_never_for_the_utilitys_error():
    assert plan(installments=1).penalty == 0
    assert plan(installments=1, penalty=True, utility_error=True).total == D("412.37")


def test_the_penalty_is_only_on_what_is_late():
    answer = plan("207.95", installments=2, penalty=True, delinquent=D("136.11"))
    assert (answer.penalty, answer.total) == (D("6.81"), D("214.76"))
    assert "on the $136.11 past due is $6.81. The other $71.84 is not late" in answer.explained()
    assert "$6.81, which is 5% of the $136.11 that is past due" in answer.sentence()
    assert "$6.81, que es el 5% del saldo vencido de $136.11" in answer.sentence("es")


def test_there_is_no_penalty_when_nothing_is_late():
    answer = plan("71.84", installments=2, penalty=True, delinquent=D(0))
    assert (answer.penalty, answer.total) == (0, D("71.84"))
    assert "Nothing is past due" in answer.explained()
    assert "there is no late penalty" in answer.sentence()


@pytest.mark.parametrize("late", ["-0.01", "412.38"])
def test_what_is_late_is_part_of_the_balance(late):
    with pytest.raises(Refusal, match="cannot be past due"):
        plan(installments=2, delinquent=D(late))


def test_the_verdict_counts_an_odd_last_payment_once():
    assert plan("125.57", monthly=D(30)).verdict == "5 payments: 4 of $30.00, then 1 of $5.57"


def test_by_what_the_caller_can_pay():
    assert [amount for _, amount in schedule(plan(monthly=D(150)))] == [
        "150.00",
        "150.00",
        "112.37",
    ]
    assert len(plan("400", monthly=D(100)).installments) == 4
    assert cited(plan("40", monthly=D(100)))


@given(
    st.integers(1000, 10**8),
    st.integers(1, 120),
    st.integers(0, 800),
    st.booleans(),
    st.dates(date(2000, 1, 1), date(2100, 1, 1)),
)
def test_installments_add_up_exactly(cents, count, down, penalty, first):
    terms = {"down": D(down) / 100, "penalty": penalty, "first_due": first}
    by_count = plan(D(cents) / 100, installments=count, **terms)
    monthly = by_count.installments[-1].amount
    by_amount = plan(D(cents) / 100, monthly=monthly, **terms)
    for answer in (by_count, by_amount):
        amounts = [part.amount for part in answer.installments]
        assert answer.down + sum(amounts) == answer.total == answer.balance + answer.penalty
        assert min(amounts) > 0 and max(amounts) <= monthly and len(set(amounts[:-1])) <= 1
        months = [part.due.year * 12 + part.due.month for part in answer.installments]
        assert months == list(range(months[0], months[0] + len(months)))
    assert len(by_count.installments) == count


@pytest.mark.parametrize(
    ("facts", "field"),
    [
        ({"balance": "-5", "installments": 2}, "balance"),
        ({"balance": "0", "installments": 2}, "balance"),
        ({"installments": 0}, "installments"),
        ({"installments": 121}, "installments"),
        ({"installments": 5000}, "installments"),
        ({"balance": "0.03", "installments": 4}, "installments"),
        ({}, "installments"),
        ({"installments": 2, "monthly": D(50)}, "installments"),
        ({"installments": 2, "down": D("412.38")}, "down"),
        ({"installments": 2, "down": D(-1)}, "down"),
        ({"monthly": D(0)}, "monthly"),
        ({"monthly": D("0.01")}, "monthly"),
    ],
)
def test_bad_input(facts, field):
    assert refused(plan, **facts) == field
