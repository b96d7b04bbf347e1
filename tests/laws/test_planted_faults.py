"""Each law fails when a fault is planted. Most are what release 1.0.0 did."""

from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.billing.pricing import Pricer
from cs_desk.desk.billing import statements
from cs_desk.desk.ledger import transfers
from cs_desk.documents import statement
from cs_desk.ledger.allocation import Allocation
from cs_desk.ledger.debts import Debt
from cs_desk.ledger.kinds import KINDS
from tests.laws import laws
from tests.laws.lives import ERRATIC, PROMPT, PUNCTUAL
from tests.laws.model import COUNTY, ZERO
from tests.laws.short import OCTOBER, billed, on, reversed_on, short_life, stray


def what_a_wrong_credit_kept_off_a_bill_is_due_with_it(patch):
    patch.setattr(Allocation, "_leave_off", lambda *_: None)


def a_plan_sets_its_own_dates(patch):
    spread = Allocation._spread

    def sooner(self, plan, shares):
        spread(self, plan, shares)
        days = {each.number: each.due for each in plan.installments}
        for part in self.open_items.parts:
            if part.plan_id == plan.id:
                part.due = days[part.installment]

    patch.setattr(Allocation, "_spread", sooner)


def the_discount_on_a_wrong_bill_stands(patch):
    patch.setattr(Debt, "discount", property(lambda debt: debt.versions[0].discount))


def a_bill_gives_past_due_a_new_date(patch):
    payable = statement.payable
    patch.setattr(
        statement, "payable", lambda summary, *rest: payable(replace(summary, past_due=ZERO), *rest)
    )


def a_bill_reprints_under_the_present_letterhead(patch):
    stored = statements._statements

    def reprinted(desk, found):
        letterhead = desk.settings().letterhead
        return [replace(each, letterhead=letterhead) for each in stored(desk, found)]

    patch.setattr(statements, "_statements", reprinted)


def an_adjustment_is_money(patch):
    patch.setitem(KINDS, "adjustment", replace(KINDS["adjustment"], money=True))


def a_period_billed_again_takes_the_new_prices(patch):
    price = Pricer.price
    patch.setattr(
        Pricer, "price", lambda self, request: price(self, replace(request, version_date=None))
    )


def each_account_is_judged_alone(patch):
    patch.setattr(transfers, "others_owing", lambda _books: [])


_MISREAD = on(10, 4, "misread", "A1", 900, "actual")
_MENDED = on(10, 20, "mend_read", "A1", OCTOBER)
FAULTS = {
    laws.pay_the_paper: (
        what_a_wrong_credit_kept_off_a_bill_is_due_with_it,
        short_life(PUNCTUAL, stray(9, 20, "50.00"), *billed(10), reversed_on(10, 25)),
    ),
    laws.never_sooner: (
        a_plan_sets_its_own_dates,
        short_life(ERRATIC, *billed(10), on(10, 6, "plan", "A1", 1, 2, False)),
    ),
    laws.mended_is_as_never_wrong: (
        the_discount_on_a_wrong_bill_stands,
        short_life(PROMPT, _MISREAD, *billed(10), _MENDED),
    ),
    laws.paper_is_true: (
        a_bill_gives_past_due_a_new_date,
        short_life(ERRATIC, *billed(10), *billed(11)),
    ),
    laws.the_past_stands_still: (
        a_bill_reprints_under_the_present_letterhead,
        short_life(ERRATIC, *billed(10), on(11, 6, "close_month"), on(11, 8, "rename_company")),
    ),
    laws.only_money_is_money: (
        an_adjustment_is_money,
        short_life(PROMPT, *billed(10), on(10, 6, "adjust", "A1", Decimal("-136.84"))),
    ),
    laws.same_facts_same_price: (
        a_period_billed_again_takes_the_new_prices,
        short_life(
            ERRATIC,
            *billed(10),
            on(10, 6, "cancel", "A1"),
            on(10, 7, "change_prices", Decimal(21), Decimal("0.70")),
            on(10, 8, "bill_again", False),
        ),
    ),
    laws.one_customer: (
        each_account_is_judged_alone,
        short_life(
            ERRATIC,
            on(9, 5, "start", "A2", COUNTY, False),
            *billed(10),
            on(10, 6, "pay", "A2", Decimal(50), 0),
            on(10, 7, "refund", "A2"),
        ),
    ),
}


@pytest.mark.parametrize("law", laws.LAWS, ids=lambda law: law.__name__)
def test_a_planted_fault_breaks_its_law(law, live, monkeypatch):
    plant, life = FAULTS[law]
    twin = live(life.without_mistakes())
    assert list(law(live(life), twin)) == []
    plant(monkeypatch)
    assert list(law(live(life), twin)) != []
