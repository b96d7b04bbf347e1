"""The deposit register of a past day. $365 at 3% earns three cents a day."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.desk.accounts import stopping
from cs_desk.desk.deposits import holding
from cs_desk.desk.ledger import money, reversals
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.reversing import reverse_run
from cs_desk.desk.run.review import Billing
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.reports import tables

PAID, DEPOSIT = date(2025, 10, 1), Decimal(365)


def held(desk, on):
    """Each deposit and its unpaid interest, once the total is seen to be the journal's."""
    register = tables(desk, "deposits", on=on)
    journal = tables(desk, "journal", first=on, last=on)["Control totals"][1]
    assert register["Held total"]["Deposit"] == journal["At the end"]
    return [(row["Deposit"], row["Unpaid interest"]) for row in register["Held"]]


def earned(since, on):
    return Decimal("0.03") * (on - since).days


@pytest.mark.parametrize("refunded", [True, False])
def test_a_run_that_credited_a_deposit_is_reversed_next_month(books, refunded):
    """Twelve bills paid in time earn the deposit back. Left unpaid, it earns only its interest."""
    books.clock.set(PAID)
    key = open_account(books, started_on=PAID, deposit=DEPOSIT, deposit_paid_on=PAID)
    for n in range(1, 13):
        bill = bill_month(books, key, Month.of(PAID).plus(n).first, 1200 + 45 * n).entry
        if refunded:
            money.pay(books, key, bill.amount)
    issued, end, undone = date(2026, 11, 1), date(2026, 11, 30), date(2026, 12, 2)
    books.clock.set(issued)
    key_read(books, key, issued, Decimal(1785))
    run = post_run(books, Billing(Month.of(issued), issued)).run
    eve = issued - timedelta(1)
    past = {
        eve: [(DEPOSIT, earned(PAID, eve))],
        end: [] if refunded else [(DEPOSIT, earned(issued, end))],
    }
    assert {on: held(books, on) for on in past} == past
    books.clock.set(undone)
    assert reverse_run(books, run.id, "Wrong rate").credits == 1
    past[undone] = [(DEPOSIT, earned(PAID, undone))]
    assert {on: held(books, on) for on in past} == past
    books.clock.set(date(2026, 12, 9))
    holding.credit_interest(books, key, date(2026, 12, 5))
    past[books.today()] = [(DEPOSIT, Decimal("0.12"))]
    assert {on: held(books, on) for on in past} == past


def test_a_partial_return_a_move_and_a_reversed_deposit(books):
    days = [date(2026, month, 7) for month in (7, 8, 9, 10)]
    key = open_account(books, deposit=2 * DEPOSIT, deposit_paid_on=PAID)
    mistake = holding.take_deposit(books, key, Decimal(20), estimate=Decimal(9000)).entry
    books.clock.set(days[1])
    reversals.reverse_entry(books, mistake.account_id, mistake.id, "Wrong account")
    books.clock.set(days[2])
    holding.return_deposits(books, key, amount=DEPOSIT)
    books.clock.set(days[3])
    moved = new_account("0050", started_on=days[3])
    stopping.transfer_service(books, key, days[3], Decimal(1245), moved, accept=True)
    assert [held(books, on) for on in days] == [
        [(2 * DEPOSIT, 2 * earned(PAID, days[0])), (20, 0)],
        [(2 * DEPOSIT, 2 * earned(PAID, days[1]))],
        [(DEPOSIT, 0)],
        [(DEPOSIT, earned(days[2], days[3]))],
    ]
    assert [tables(books, "deposits", on=on)["Held"][0]["Account"] for on in days[2:]] == [
        "0010",
        "0050",
    ]
