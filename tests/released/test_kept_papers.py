"""Format 1's letters print after the upgrade with the figures that release 1.0.0 gave them."""

import re
from decimal import Decimal

import pytest

from cs_desk.desk import papers
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from cs_desk.store.upgrades.papers import fill
from tests.released import pins
from tests.support.desks import sign_in
from tests.support.ledger import open_account, set_up_books
from tests.support.printed import words

PRINTERS = {
    "agreement": papers.agreement_pdf,
    "notice": papers.notice_pdf,
    "refund": papers.refund_pdf,
}
_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\w* "


def figures(text):
    """Every amount, number and date in order. The sentences around them may be reworded."""
    return re.findall(rf"(?:{_MONTH})?-?\$?\d[\d,./%]*", text)


@pytest.mark.parametrize("then", pins.pinned("printed-by-1.0.0"), ids=lambda then: then["paper"])
def test_a_letter_is_the_same_to_the_cent_under_any_later_rule(then, tmp_path, monkeypatch):
    monkeypatch.setattr("cs_desk.rules.deferred_plan.PENALTY", Decimal("0.04"))
    monkeypatch.setattr("cs_desk.rules.disconnection.timeline.WORKING_DAYS", 60)
    monkeypatch.setattr("cs_desk.rules.deposit_interest.DAYS_A_YEAR", 360)
    with open_desk(pins.kept_copy(tmp_path, 1), clock=StoppedClock(pins.LAST_DAY)) as desk:
        now = words(PRINTERS[then["paper"]](desk, then["account"], then["about"]))
    assert figures(now) == figures(then["words"])
    assert now.partition("Invented Lane")[0] == then["words"].partition("Invented Lane")[0]


def test_a_server_upgraded_by_its_owner_keeps_who_made_each_agreement(postgres_desk):
    key = open_account(set_up_books(postgres_desk))
    terms = """{"balance": "125.57", "first_due": "2026-08-31", "installments": null,
        "monthly": "30", "down": "0", "penalty": true, "utility_error": true}"""
    plan = {"made_on": "2026-07-07", "terms": terms, "heading": '{"letterhead": {}, "to": {}}'}
    with postgres_desk.db.transaction():
        postgres_desk.db.insert("plans", account_id=key, clerk="sam", **plan)
    with sign_in(postgres_desk, "owner") as owner, owner.db.transaction():
        fill(owner.db)
    [made] = papers.agreements(postgres_desk, key)
    assert made.clerk == "sam"
    assert [part.amount for part in made.paper.installments] == [30, 30, 30, 30, Decimal("5.57")]
