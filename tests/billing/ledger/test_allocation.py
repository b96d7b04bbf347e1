from datetime import date
from decimal import Decimal as D

from cs_desk.billing.ledger.allocation import discount_earned, standing
from cs_desk.billing.ledger.entries import Deferral, DueMove, Entry, Installment


def day(month, number):
    return date(2026, month, number)


def bill(key, month, amount, **fields):
    return Entry(key, 1, day(month, 1), "bill", D(amount), due=day(month, 16), **fields)


def payment(key, on, amount, **fields):
    return Entry(key, 1, on, "payment", -D(amount), **fields)


def test_money_goes_to_the_earliest_due_and_a_bill_is_delinquent_the_day_after():
    ledger = [bill(1, 1, 100), bill(2, 2, 50), payment(3, day(2, 10), 120)]
    first, second = standing(ledger, day(2, 16)).items
    assert first.due < first.paid_on == day(2, 10)
    assert (second.unpaid, second.past_due(day(2, 16)), second.past_due(day(2, 17))) == (30, 0, 30)


def test_lateness_goes_by_the_moved_date():
    ledger, moves = [bill(1, 1, 100), payment(2, day(1, 26), 100)], [DueMove(1, day(1, 26), "")]
    [item] = standing(ledger, day(3, 1), moves).items
    assert item.paid_on <= item.due


def test_a_later_entry_counts_only_when_asked_for():
    assert standing([bill(1, 2, 100)], day(1, 31)).balance == 0
    assert standing([bill(1, 2, 100)], day(1, 31), ahead=True).balance == 100


def test_under_a_plan_the_current_bill_is_paid_before_later_installments():
    installments = Installment(1, day(2, 20), D(60)), Installment(2, day(3, 20), D(40))
    plan = Deferral(7, 1, day(1, 20), 1, installments)
    ledger = [bill(1, 1, 100), bill(2, 2, 50), payment(3, day(2, 10), 70)]
    result = standing(ledger, day(2, 21), deferrals=[plan])
    assert (result.items[1].unpaid, result.past_due) == (0, 40)
    assert result.installments_unpaid(7) == {1: 40, 2: 40}


def test_debt_under_a_plan_earns_no_discount():
    offered = bill(1, 1, 100, discount=D(5), discount_by=day(1, 11))
    ledger = [offered, payment(2, day(1, 9), 95)]
    plan = Deferral(7, 1, day(1, 5), 1, (Installment(1, day(2, 5), D(100)),))
    assert discount_earned(offered, ledger) == day(1, 9)
    assert discount_earned(offered, ledger, deferrals=[plan]) is None


def test_a_corrected_bill_is_due_by_its_own_date():
    canceled = Entry(2, 1, day(3, 1), "bill", D(-100), reverses=1)
    result = standing([bill(1, 1, 100), canceled, bill(3, 3, 90, about=1)], day(3, 16))
    assert (result.balance, result.past_due, result.next_due) == (90, 0, day(3, 16))
