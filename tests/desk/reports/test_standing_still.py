"""Over random lives, closed months never change and the months still add up to the books."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import from_cents
from cs_desk.desk.admin import upkeep
from cs_desk.desk.billing import corrections, rebilling
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.deposits import holding
from cs_desk.desk.ledger import money
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.reports.catalog import REPORTS
from cs_desk.desk.reports.closing import close_month, last_closed
from cs_desk.tariffs.figures import Figure
from tests.support.ledger import open_account, set_up_books
from tests.support.reports import JULY, tables


def do_something(desk, key, chance):
    today, amount = desk.today(), Decimal(chance.randint(1, 60))
    sql = "SELECT bill_id, end_read FROM periods WHERE account_id = ? ORDER BY start_on DESC"
    bill, reading = desk.db.one(sql, [key]) or (0, 1200)
    read = Decimal(reading) + amount
    rate = Figure("deposit-interest", amount / 1000, Month(today.year, 1).first)
    actions = [
        lambda: key_read(desk, key, today, read, accept=True),
        lambda: key_read(desk, key, today, read, accept=True),
        lambda: post_bill(desk, key, accept=True),
        lambda: post_bill(desk, key, accept=True),
        lambda: corrections.cancel_bill(desk, bill, "Wrong meter"),
        lambda: rebilling.rebill(desk, [bill], "Misread", end_read=read),
        lambda: money.pay(desk, key, amount, day=today - timedelta(chance.randint(0, 40))),
        lambda: holding.return_deposits(desk, key, amount=amount),
        lambda: holding.credit_interest(desk, key, today - timedelta(chance.randint(0, 9))),
        lambda: set_figures(desk, "sienergy", [rate]),
    ]
    with suppress(Refusal):
        chance.choice(actions)()


def reports_of(desk, month):
    days = month.first + timedelta(14), month.last
    return [tables(desk, name, month=month, on=on) for name in REPORTS for on in days]


@pytest.mark.parametrize("seed", range(4))
def test_the_past_stands_still(sqlite_desk, seed):
    desk, chance, closed = set_up_books(sqlite_desk), Random(seed), {}
    held = {"deposit": Decimal(365), "deposit_paid_on": Month(2026, 1).first}
    keys = [open_account(desk, number, **held) for number in "123"]
    for _ in range(40):
        desk.clock.set(desk.today() + timedelta(chance.randint(1, 9)))
        for key in keys * 2:
            do_something(desk, key, chance)
        month = Month.of(desk.today()).plus(-chance.randint(1, 2))
        if chance.random() < 0.3 and month > (last_closed(desk) or JULY.plus(-1)):
            close_month(desk, month)
            for each in (month.plus(-1), month):
                closed.setdefault(each, reports_of(desk, each))
    assert len(closed) > 2
    assert {month: reports_of(desk, month) for month in closed} == closed

    months = [JULY.plus(n) for n in range(13)]
    registers = [tables(desk, "register", month=month) for month in months]
    revenue = [tables(desk, "revenue", month=m)["By schedule total"]["Total"] for m in months]
    assert [each["Bills total"]["Total"] for each in registers] == revenue
    billed = desk.db.query("SELECT id, cents FROM entries WHERE kind = 'bill'")
    assert sum(revenue) == from_cents(sum(cents for _, cents in billed))
    listed = [row for each in registers for row in each["Bills"]]
    assert sorted(int(row["No."]) for row in listed) == sorted(key for key, _ in billed)
    assert any(row["Note"].startswith("For ") for row in listed)
    assert upkeep.check(desk) == []
