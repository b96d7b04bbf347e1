import pytest

from cs_desk.rules.elderly_delay import DelayFacts, decide_delay
from tests.support.rules import cited, day


@pytest.mark.parametrize(
    ("facts", "outcome", "due"),
    [
        ({"age": 59}, "no", "2023-07-22"),
        ({"age": 60}, "yes", "2023-08-01"),
        ({"age": 80, "residential": False}, "no", "2023-07-22"),
        ({"age": 80, "whole_premises": False}, "no", "2023-07-22"),
        ({"age": 60, "due_days": 30}, "yes", "2023-08-06"),
        ({}, "unknown", "2023-07-22"),
    ],
)
def test_who_qualifies_and_the_date(facts, outcome, due):
    answer = decide_delay(DelayFacts(issued=day("2023-07-07"), **facts))
    assert (answer.outcome, answer.eligible, answer.due_date) == (
        outcome,
        outcome == "yes",
        day(due),
    )
    assert all(rule.startswith("7.45(2)(E)") for rule in cited(answer))
