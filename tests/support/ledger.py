"""Invented accounts on the filed SiEnergy tariff, with invented monthly figures."""

from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Customer, Meter, NewAccount, Premises, Terms
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.rates.tariff_upkeep import import_tariff
from cs_desk.tariffs import editing
from cs_desk.tariffs.figures import Figure
from tests.support.desks import set_up

STARTED = date(2026, 6, 5)


def set_up_books(desk, **settings):
    """From 2025-09 to 2028-08: gas at 0.50, no weather adjustment, 3% on deposits.

    A home in Fort Bend County then pays 19.25 + Ccf x (.6511 + .50 + .0102 + .0073), by lines:
    45 Ccf is 19.25 + 29.30 + 22.50 + 0.46 + 0.33 = 71.84, and 100 Ccf is 136.11.
    """
    set_up(desk, **settings)
    months = [Month(2025, 9).plus(n).first for n in range(36)]
    figures = [Figure("gas-cost", Decimal("0.50"), first) for first in months]
    figures += [Figure("wna", Decimal(0), first) for first in months if not 4 < first.month < 10]
    figures += [
        Figure("deposit-interest", Decimal("0.03"), date(year, 1, 1)) for year in range(2025, 2029)
    ]
    set_figures(desk, "sienergy", figures)
    return desk


@pytest.fixture
def books(desk):
    """`desk`, on both engines, set up and ready to bill."""
    return set_up_books(desk)


def new_account(
    number="0010",
    name="Ana Peña",
    *,
    address=None,
    area="Fort Bend County",
    meter=None,
    dials=4,
    started_on=STARTED,
    start_read=1200,
    phone="",
    terms=None,
    **brought_in,
):
    return NewAccount(
        number=number,
        customer=Customer(name, phone),
        premises=Premises(address or f"{number or 1} Invented Lane", area),
        terms=terms or Terms(),
        meter=Meter(meter or f"M{number}", dials),
        started_on=started_on,
        start_read=Decimal(start_read),
        **brought_in,
    )


def open_account(desk, *args, **details):
    """The id of an account brought in as an import would: no deposit decision, no charges."""
    [made] = create_accounts(desk, [new_account(*args, **details)])
    if isinstance(made, Refusal):
        raise made
    return made


def bill_month(desk, account_id, day, reading, kind="actual", **options):
    """Move the clock to `day`, key that read and post its bill. Gives the Outcome."""
    desk.clock.set(day)
    key_read(desk, account_id, day, Decimal(reading), kind, accept=True, **options)
    return post_bill(desk, account_id, accept=True)


def change_fee(desk, key, amount, effective):
    """No amount ends the charge."""
    tariff = desk.tariff()
    for old in [each for each in tariff.charge_lists if each.until is None]:
        charge = next(each for each in old.charges if each.key == key)
        new = editing.with_charge(old, charge, amount and replace(charge, amount=Decimal(amount)))
        tariff = editing.supersede(tariff, old, replace(new, effective=effective))
    import_tariff(desk, tariff, "fees", True)
