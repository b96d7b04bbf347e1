"""Accounts in debt, on the invented figures of `tests.support.ledger`."""

from datetime import date, timedelta
from decimal import Decimal

from cs_desk.basics.dates import add_months
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.starting import start_service
from cs_desk.desk.accounts.stopping import transfer_service
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.catalog import ACTIONS
from cs_desk.desk.collection.weather import record_weather
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.todo.listing import to_do
from cs_desk.rules.deposit import DepositFacts
from tests.support.ledger import bill_month, new_account, open_account

BILL = Decimal("71.84")  # 45 Ccf


def nov(day):
    return date(2026, 11, day)


def dec(day):
    return date(2026, 12, day)


def owing(desk, number="0010", kind="actual", reading=1245, **details):
    """An account and its bill, issued Sunday 2026-11-01 and due Monday 2026-11-16."""
    desk.clock.set(nov(1))
    key = open_account(desk, number, started_on=date(2026, 10, 1), **details)
    return key, bill_month(desk, key, nov(1), reading, kind).entry.id


def moved(desk):
    """0010, closed and paid, and the same customer's 0011, billed on August 5, 2026."""
    day = date(2026, 7, 5)
    desk.clock.set(day)
    old, onward = open_account(desk), new_account("0011", started_on=day)
    new = transfer_service(desk, old, day, Decimal(1245), onward, charges=()).new.account.id
    pay(desk, old, BILL)
    bill_month(desk, new, date(2026, 8, 5), 1245)
    return old, new


def mild(desk, day):
    """Move the clock to a day that is on file as no emergency."""
    desk.clock.set(day)
    record_weather(desk, ["Fort Bend"], day, Decimal(60), None)


def freeze(desk, day, county="Fort Bend County"):
    desk.clock.set(day)
    return record_weather(desk, [county], day, Decimal(32), Decimal(32))


def pay_on(desk, key, day, amount=BILL):
    desk.clock.set(day)
    return pay(desk, key, Decimal(amount), "check")


def serve(desk, key, started, months, late=(), first=1):
    """Bill 45 Ccf a month from 1200. Each is paid on its due date, or the next day if `late`."""
    for month in range(first, months + 1):
        day = add_months(started, month)
        bill_month(desk, key, day, 1200 + 45 * month)
        pay_on(desk, key, day + timedelta(15 + (month in late)))


def listed(desk, group, day=None):
    if day:
        desk.clock.set(day)
    return next((found.items for found in to_do(desk) if found.key == group), [])


def barred(desk, key, action):
    return ACTIONS[action].barred(AccountFile(desk, finding.account(desk, key)))


def with_credit_elsewhere(desk, credit):
    """The customer of account 0010 opens 0020, and pays that much on it."""
    customer = finding.account_by_number(desk, "0010").customer_id
    new, facts = new_account("0020", started_on=desk.today()), DepositFacts(guarantee=True)
    other = start_service(desk, new, facts, charges=(), customer_id=customer).account.id
    if credit:
        pay(desk, other, credit, "check")
