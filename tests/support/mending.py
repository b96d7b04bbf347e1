"""Two lives side by side, one with a mistake and its remedy, to be compared to the cent."""

from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin import upkeep
from cs_desk.desk.billing.statements import posted_bills
from cs_desk.desk.ledger import money
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.reports.closing import close_month
from cs_desk.ledger.history import in_force
from cs_desk.tariffs.figures import Figure
from tests.support.ledger import open_account, set_up_books
from tests.support.metering import billed


def on(month, day, year=2026):
    return date(year, month, day)


@pytest.fixture
def town(desk):
    """Sugar Land's taxes, the prompt discount, and gas that costs more each month."""
    set_up_books(desk, prompt_discount=True)
    taxes = {"franchise": "0.05", "gross-receipts": "0.02", "sales-tax": "0.02"}
    figures = [Figure(key, Decimal(rate), on(1, 1), "Sugar Land") for key, rate in taxes.items()]
    figures += [
        Figure("gas-cost", Decimal(50 + 7 * n) / 100, Month(2026, 7).plus(n).first)
        for n in range(12)
    ]
    set_figures(desk, "sienergy", figures)
    return desk


def in_town(desk, number, **details):
    held = {"deposit": Decimal(150), "deposit_paid_on": on(1, 5)}
    return open_account(desk, number, area="Sugar Land", **held | details)


def pay_the_paper(desk, account_id, outcome):
    bill = outcome.statements[-1].bill
    money.pay(desk, account_id, bill.total_after_discount or bill.total)


def close(desk, month):
    """Closing checks the journal against the deposit register, the revenue and the aging."""
    desk.clock.set(max(desk.today(), month.plus(1).first))
    close_month(desk, month)


def life(desk, account_id):
    """Use, each line of revenue and tax, each kind of entry, the balance and the deposits."""
    seen, periods = overview(desk, account_id), billed(desk, account_id)
    lines, kinds = Counter(), Counter()
    for kept in posted_bills(desk, [period.bill_id for period in periods]).values():
        for line in kept.bill.lines:
            lines[line.key] += line.amount
    for entry in in_force(seen.entries):
        kinds[entry.kind] += entry.amount
    return {
        "use": [(p.start, p.end, p.quantity, p.total, p.estimated, p.end_read) for p in periods],
        "lines": dict(lines),
        "kinds": {kind: amount for kind, amount in kinds.items() if amount},
        "balance": seen.balance,
        "deposits": [
            (d.amount, d.paid_on, d.interest_through) for d in seen.deposits if not d.ended_on
        ],
        "waiting": [charge.title for charge in seen.pending],
        "status": (seen.account.status, seen.account.stopped_on),
    }


def assert_alike(desk, mended, never_wrong):
    assert life(desk, mended) == life(desk, never_wrong)
    assert_sound(desk)


def assert_sound(desk):
    close(desk, Month.of(desk.today()))
    assert upkeep.check(desk) == []
