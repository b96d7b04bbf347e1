"""The shortest lives that show what the random ones found wrong."""

from datetime import date
from decimal import Decimal

import pytest

from tests.laws import laws
from tests.laws.lives import ERRATIC, PROMPT, PUNCTUAL
from tests.laws.short import OCTOBER, billed, on, reversed_on, short_life, stopped, stray


@pytest.fixture
def lawful(live):
    """Lives the steps, holds them to every law, and gives the life."""

    def lawful(habit, *steps):
        lived = live(short_life(habit, *steps))
        assert [breach for law in laws.LAWS for breach in law(lived, lived)] == []
        assert lived.faults == []
        return lived

    return lawful


@pytest.mark.parametrize("found_on", [10, 18])
def test_a_wrong_credit_on_a_bill_does_not_cost_its_discount(lawful, found_on):
    lived = lawful(PROMPT, stray(9, 20, "50.00"), *billed(10), reversed_on(10, found_on))
    assert lived.seen["A1"].total("discount") == Decimal("-6.84")
    assert lived.seen["A1"].balance == Decimal("50.00")


def test_a_corrected_bill_under_dispute_gives_the_discount_that_it_prints(lawful):
    lived = lawful(
        PROMPT,
        on(10, 4, "misread", "A1", 1, "actual"),
        *billed(10),
        on(10, 6, "dispute", "A1"),
        on(10, 8, "mend_read", "A1", OCTOBER),
    )
    assert lived.seen["A1"].total("discount") == Decimal("-6.84")


def test_a_corrected_bill_in_a_plan_offers_no_discount(lawful):
    lived = lawful(
        PROMPT,
        on(10, 4, "misread", "A1", 1, "actual"),
        *billed(10),
        on(10, 6, "plan", "A1", 20, 2, False),
        on(10, 8, "mend_read", "A1", OCTOBER),
    )
    [correction] = lived.papers[-1][1]
    assert correction.payable.discount is None


def test_no_bill_asks_for_less_than_nothing_with_its_discount(lawful):
    lived = lawful(PROMPT, on(9, 20, "adjust", "A1", Decimal("-135.00")), *billed(10))
    [bill] = lived.papers[-1][1]
    assert (bill.total_due, bill.payable.discount) == (Decimal("1.84"), None)


def test_a_paid_bill_is_not_late_because_it_was_canceled_and_billed_again(lawful):
    """While November's is canceled, its money pays what a correction added to October's."""
    lived = lawful(
        PUNCTUAL,
        on(10, 4, "wrong_figure", "0.49"),
        *billed(10),
        *billed(11),
        on(11, 21, "mend_figure", OCTOBER),
        on(11, 21, "cancel", "A1"),
        on(11, 27, "bill_again", False),
    )
    [bill] = lived.papers[-1][1]
    assert bill.amounts_due == [(date(2026, 12, 12), Decimal("0.45"))]


def test_withheld_money_that_is_paid_on_its_last_day_pays_the_disputed_bill(lawful):
    lived = lawful(
        PUNCTUAL,
        on(10, 4, "misread", "A1", 1, "actual"),
        *billed(10),
        on(10, 6, "dispute", "A1"),
        on(10, 8, "mend_read", "A1", OCTOBER),
        *billed(11),
        on(11, 9, "resolve", "A1"),
    )
    assert date(2026, 11, 9) in [day for day, _ in lived.model.accounts["A1"].payments.values()]


def test_a_wrong_credit_that_was_refunded_is_due_15_days_after_it_is_found(lawful):
    lived = lawful(
        PUNCTUAL,
        *stopped(10),
        stray(10, 25, "50.00"),
        on(10, 26, "refund", "A1"),
        reversed_on(12, 1),
    )
    [found] = [moment for moment in lived.moments if moment.step.act == "reverse"]
    assert [(part.unpaid, part.due) for part in found.after.parts] == [(50, date(2026, 12, 16))]


def test_what_a_wrong_credit_kept_off_a_final_bill_never_makes_it_late(live):
    steps = (
        stray(9, 20, "50.00"),
        *stopped(10),
        on(10, 20, "pay", "A1", Decimal("86.84"), 0),
        reversed_on(10, 25),
    )
    seen = live(short_life(ERRATIC, *steps)).seen["A1"]
    assert (seen.past_due, seen.late_bills) == (50, 0)


def test_a_charge_on_a_closed_account_is_paid_before_later_installments(lawful):
    lived = lawful(
        PUNCTUAL,
        *stopped(10),
        on(10, 6, "plan", "A1", 35, 2, False),
        on(10, 8, "adjust", "A1", Decimal("20.00")),
    )
    assert lived.seen["A1"].balance == 0


def test_a_wrong_credit_that_hid_an_earlier_amount_from_a_bill_does_not_make_it_late(lawful):
    """5 Ccf was 25.10, so 46.74 more is due on November 9. November's bill leaves it out."""
    lived = lawful(
        PUNCTUAL,
        on(10, 4, "misread", "A1", -40, "actual"),
        *billed(10),
        on(10, 25, "mend_read", "A1", OCTOBER),
        stray(10, 28, "46.74"),
        *billed(11),
        reversed_on(11, 25),
    )
    assert lived.seen["A1"].balance == Decimal("46.74")


def test_what_a_wrong_credit_kept_out_of_a_plan_waits_for_the_next_bill(lawful):
    steps = stray(10, 6, "50.00"), on(10, 7, "plan", "A1", 20, 2, False), reversed_on(10, 25)
    assert lawful(PUNCTUAL, *billed(10), *steps).seen["A1"].balance == 50


def test_a_discount_that_a_correction_lowers_does_not_leave_a_planned_bill_short(lawful):
    lawful(
        PROMPT,
        on(10, 4, "wrong_figure", "0.95"),
        *billed(10),
        on(10, 21, "mend_figure", OCTOBER),
        *billed(11),
        on(11, 6, "plan", "A1", 20, 2, False),
        on(12, 29, "wrong_meter_test", "A1", 4),
    )


def test_a_discount_comes_off_what_was_asked_for_and_not_off_what_is_withheld(lawful):
    """The installment and the corrected bill are both due on November 25."""
    lived = lawful(
        PROMPT,
        *billed(10),
        on(10, 6, "plan", "A1", 19, 2, False),
        on(11, 4, "misread", "A1", 14, "actual"),
        *billed(11),
        on(11, 6, "dispute", "A1"),
        on(11, 10, "mend_read", "A1", date(2026, 11, 5)),
    )
    assert lived.seen["A1"].total("discount") == Decimal("-3.59")
