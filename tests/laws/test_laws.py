"""The ledger's eight laws, over random lives and over the same lives without their mistakes.

`CS_DESK_LIVES=500` lives that many. Each life is lived once, and every law is then held to it.
"""

import os
from collections import Counter, defaultdict

import pytest

from tests.laws import laws
from tests.laws.lives import ERRATIC, life
from tests.laws.living import Living

LIVES = int(os.environ.get("CS_DESK_LIVES", "20"))
HARD = 73, 153, 236, 268, 276, 283, 298, 322, 333, 338, 359, 438, 443  # each reaches a rare fault
_CORRECTIONS = "mend_read", "mend_figure", "cancel", "reverse_run", "reverse"
# What the lives must have had in them for a law to have been tried.
ABOUT = {
    laws.pay_the_paper: [
        f"{act} for one who pays the paper"
        for act in (*_CORRECTIONS, "plan", "delay", "dispute", "move", "stop", "discount entry")
    ],
    laws.never_sooner: [*_CORRECTIONS, "plan", "end_plan", "delay", "return_check", "stop"],
    laws.mended_is_as_never_wrong: [
        *_CORRECTIONS,
        *("estimate", "stray_payment", "wrong_adjustment", "move_payment", "wrong_meter_test"),
        *("wrong_stop", "wrong_meter_change", "correct_start"),
        *("discount entry", "interest entry", "penalty entry", "taxed bill"),
    ],
    laws.paper_is_true: [
        *("paper with past due", "paper with money withheld", "paper with an installment"),
        *("correction of several bills", "stop"),
    ],
    laws.the_past_stands_still: [
        *("close_month", "payment dated in a closed month", "rename_company", "change_prices"),
        *_CORRECTIONS,
    ],
    laws.only_money_is_money: ["adjust", "write_off", "recovery entry", "late bill"],
    laws.same_facts_same_price: ["correction across a change of prices", "reverse_run", "run"],
    laws.one_customer: ["refund", "refund held back", "notice", "notice held back", "stop"],
}


def _events(lived):
    events = Counter(lived.events)
    if lived.life.habit != ERRATIC:
        events.update({f"{act} for one who pays the paper": n for act, n in lived.events.items()})
    for moment in lived.moments:
        events["late bill"] += moment.after.late_bills > moment.before.late_bills
        bills = moment.bills or ()
        events["taxed bill"] += any(bill.taxes_total for bill in bills)
        events["correction across a change of prices"] += any(
            bill.version_date < day <= bill.issued for bill in bills for day in lived.model.prices
        )
        for paper in moment.papers:
            events["paper with past due"] += bool(paper.summary.past_due)
            events["paper with money withheld"] += bool(paper.summary.withheld)
            events["paper with an installment"] += bool(paper.summary.installment)
            events["correction of several bills"] += len(getattr(paper, "periods", ())) > 1
    return events


@pytest.fixture(scope="module")
def findings(live):
    """The breaches by law, with what `check` found, and how often each thing happened."""
    breaches, events = defaultdict(list), Counter()
    for seed in sorted({*range(LIVES), *HARD}):
        lived, twin = live(life(seed)), live(life(seed).without_mistakes())
        events += _events(lived)
        for each in (lived, twin):
            breaches["check"] += [f"{each.life}: {fault}" for fault in each.faults]
            for law in laws.LAWS:
                breaches[law] += [f"{each.life}: {breach}" for breach in law(each, twin)][:1]
    return breaches, events


@pytest.mark.parametrize("law", laws.LAWS, ids=lambda law: law.__name__)
def test_law(law, findings):
    breaches, events = findings
    assert breaches[law] == []
    assert [event for event in ABOUT[law] if not events[event]] == []


def test_every_life_ends_with_a_clean_check(findings):
    assert findings[0]["check"] == []


def test_a_life_keeps_the_laws_on_postgres(postgres_desk, live):
    lived, twin = Living(postgres_desk, life(0)).live(), live(life(0).without_mistakes())
    assert lived.faults == []
    assert [breach for law in laws.LAWS for breach in law(lived, twin)] == []
