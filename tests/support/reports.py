"""A short history with one of everything, and reading a report's tables."""

from datetime import date
from decimal import Decimal

from cs_desk.accounts.model import Terms
from cs_desk.basics.dates import Month
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts import stopping
from cs_desk.desk.billing import charges, corrections, rebilling
from cs_desk.desk.deposits import holding
from cs_desk.desk.ledger import money, reversals
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.reports.catalog import make_report
from cs_desk.desk.reports.scope import Scope
from cs_desk.tariffs.figures import Figure
from tests.support.ledger import bill_month, new_account, open_account

JULY, AUGUST = Month(2026, 7), Month(2026, 8)
FORMULA = '=HYPERLINK("x")'


def tables(desk, name, **scope):
    """By title: each row as a dict, and under "TITLE total" the totals."""
    found = {}
    for table in make_report(desk, name, Scope(**scope)).tables:
        titles = [column.title for column in table.columns]
        found[table.title] = []
        for row, is_total in table.lines():
            cells = dict(zip(titles, row, strict=True))
            if is_total:
                found[f"{table.title} total"] = cells
            else:
                found[table.title].append(cells)
    return found


def live_a_summer(desk):
    """July: four bills. August: one canceled, one corrected, a check back, a move, a move-out."""
    taxes = {"franchise": "0.05", "gross-receipts": "0.02", "sales-tax": "0.02"}
    figures = [Figure(k, Decimal(v), date(2026, 1, 1), "Sugar Land") for k, v in taxes.items()]
    set_figures(desk, "sienergy", [*figures, Figure("crr", Decimal("0.11"), date(2026, 1, 1))])
    ana = open_account(desk, "0010", terms=Terms(cycle="1"), opening_balance=Decimal(20))
    bo = open_account(desk, "0020", FORMULA, area="Sugar Land", terms=Terms(cycle="2"))
    cy = open_account(desk, "0030", "Cy", deposit=Decimal(75), deposit_paid_on=date(2026, 1, 1))
    di = open_account(desk, "0040", "Di")
    holding.take_deposit(desk, di, Decimal(200), "check", estimate=Decimal(1800))
    bills = [bill_month(desk, key, date(2026, 7, 7), 1245).entry for key in (ana, bo, cy, di)]
    check = money.pay(desk, bo, Decimal(50), "check").entry
    money.pay(desk, cy, Decimal(300), "card")
    desk.clock.set(date(2026, 8, 3))
    corrections.cancel_bill(desk, bills[0].id, "Wrong meter")
    rebilling.rebill(desk, [bills[1].id], "Misread", end_read=Decimal(1300))
    reversals.return_payment(desk, check.account_id, check.id, "No funds")
    money.adjust(desk, ana, Decimal(-5), "Goodwill")
    money.adjust(desk, ana, Decimal(2), "Plan", "penalty")
    today = desk.today()
    moved = new_account("0050", "Cy", started_on=today)
    stopping.transfer_service(desk, cy, today, Decimal(1290), moved, accept=True)
    stopping.stop_service(desk, di, today, Decimal(1290), accept=True)
    charges.add_charge(desk, di, [ChargeRequest("returned-check")])
    desk.clock.set(date(2026, 9, 30))
    return desk
