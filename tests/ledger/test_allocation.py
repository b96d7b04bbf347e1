from datetime import date
from decimal import Decimal as D

from cs_desk.ledger.debts import late_debts
from cs_desk.ledger.entries import DueMove, Entry, Installment, PaymentPlan
from cs_desk.ledger.history import History
from cs_desk.ledger.standing import standing


def day(month, number):
    return date(2026, month, number)


def bill(key, month, amount, **fields):
    return Entry(
        id=key,
        account_id=1,
        day=day(month, 1),
        kind="bill",
        amount=D(amount),
        due=day(month, 16),
        **fields,
    )


def payment(key, on, amount, **fields):
    return Entry(id=key, account_id=1, day=on, kind="payment", amount=-D(amount), **fields)


def corrected(key, old, month, amount):
    canceled = Entry(
        id=key, account_id=1, day=day(month, 1), kind="bill", amount=-old.amount, reverses=old.id
    )
    return canceled, bill(key + 1, month, amount, about=old.id, cause="rebill", correction=key)


def stands(on, *entries, **more):
    return standing(History(entries=entries, **more), on)


def late(found):
    return late_debts(found.bills, found.on, lambda due: due)


def test_money_goes_to_the_earliest_due_and_a_bill_is_delinquent_the_day_after():
    found = stands(day(2, 16), bill(1, 1, 100), bill(2, 2, 50), payment(3, day(2, 10), 120))
    first, second = found.debts
    assert first.due < first.paid_on == day(2, 10)
    assert (second.unpaid, found.past_due, found.open.past_due(day(2, 17))) == (30, 0, 30)


def test_lateness_goes_by_the_moved_date():
    ledger = bill(1, 1, 100), payment(2, day(1, 26), 100)
    assert late(stands(day(3, 1), *ledger)) == {1}
    assert late(stands(day(3, 1), *ledger, moves=[DueMove(1, day(1, 26), "")])) == set()


def test_an_earlier_day_knows_nothing_of_what_was_done_since():
    move = DueMove(1, day(1, 26), "", made_on=day(1, 22))
    history = History(entries=[bill(1, 1, 100), bill(2, 2, 50)], moves=[move])
    then = standing(history.as_of(day(1, 20)), day(1, 20))
    assert (then.balance, then.past_due) == (100, 100)


def test_under_a_plan_the_current_bill_is_paid_before_later_installments():
    installments = Installment(1, day(2, 20), D(60)), Installment(2, day(3, 20), D(40))
    ledger = bill(1, 1, 100), bill(2, 2, 50), payment(3, day(2, 10), 70)
    found = stands(day(2, 21), *ledger, plans=[PaymentPlan(7, 1, day(1, 20), 1, installments)])
    assert (found.debts[1].unpaid, found.past_due) == (0, 40)
    assert found.open.installments_unpaid(7) == {1: 40, 2: 40}


def test_debt_under_a_plan_earns_no_discount():
    ledger = bill(1, 1, 100, discount=D(5), discount_by=day(1, 11)), payment(2, day(1, 9), 95)
    plan = PaymentPlan(7, 1, day(1, 5), 1, (Installment(1, day(2, 5), D(100)),))
    assert stands(day(2, 1), *ledger).debts[0].discount_earned_on == day(1, 9)
    assert stands(day(2, 1), *ledger, plans=[plan]).debts[0].discount_earned_on is None


def test_a_correction_moves_the_day_to_collect_and_never_the_day_to_age_from():
    january = bill(1, 1, 100)
    found = stands(day(3, 16), january, *corrected(2, january, 3, 130))
    assert [(p.unpaid, p.ages_from, p.due) for p in found.open.parts] == [
        (100, day(1, 16), day(3, 16)),
        (30, day(3, 16), day(3, 16)),
    ]
    assert (found.debts[0].id, found.past_due, late(found)) == (1, 0, {1})


def test_a_late_bill_is_cleared_only_if_what_came_in_time_covers_the_corrected_amount():
    january = bill(1, 1, 100)
    paid = january, payment(2, day(1, 10), 60), payment(3, day(2, 10), 40)
    assert late(stands(day(4, 1), *paid, *corrected(4, january, 3, 60))) == set()
    assert late(stands(day(4, 1), *paid, *corrected(4, january, 3, 61))) == {1}


def test_money_that_a_correction_frees_keeps_the_day_that_it_came():
    january = bill(1, 1, 1000)
    ledger = january, payment(2, day(1, 16), 50), bill(3, 2, 50), payment(4, day(2, 16), 50)
    assert late(stands(day(3, 1), *ledger)) == {1, 3}
    assert late(stands(day(3, 1), *ledger, *corrected(5, january, 3, 50))) == set()


def test_a_payment_posted_late_goes_back_to_its_own_day():
    ledger = bill(1, 1, 100), bill(2, 2, 100), payment(3, day(2, 16), 100)
    assert late(stands(day(3, 1), *ledger, payment(4, day(1, 16), 100))) == set()
