import pytest

from cs_desk.rules.refusal_of_service import GROUNDS, decide_refusal
from tests.support.rules import cited, refused

LAWFUL = {
    "regulations",
    "facilities",
    "debt",
    "deposit",
    "equipment",
    "written-guarantee",
    "evasion",
}


@pytest.mark.parametrize("ground", GROUNDS)
def test_a_refused_applicant_hears_why_and_where_to_complain(ground):
    answer = decide_refusal(ground, incorporated=False)
    assert (answer.outcome == "yes") == (ground in LAWFUL) == ("7.45(3)(B)" in cited(answer))
    assert ("Railroad Commission" in answer.sentence()) == (ground in LAWFUL)


def test_inside_city_limits_the_complaint_goes_to_the_applicants_city():
    answer = decide_refusal("debt", incorporated=True)
    assert answer.reasons[-1].text.endswith("complain to the city.")
    assert "your city government" in answer.sentence()


def test_an_unlisted_ground_is_refused():
    assert refused(decide_refusal, "rudeness", incorporated=True) == "ground"
