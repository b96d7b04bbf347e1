"""No remedy changes a closed month's reports. Each mistake is made in July, mended in August."""

from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.stopping import stop_service, transfer_service
from cs_desk.desk.admin import upkeep
from cs_desk.desk.collection import disputes, holds, lateness, plans
from cs_desk.desk.deposits import holding
from cs_desk.desk.deposits.deposit_corrections import correct_deposit
from cs_desk.desk.deposits.refunding import refund_deposit
from cs_desk.desk.importing.importer import ImportOptions, import_file
from cs_desk.desk.importing.undoing import undo_import
from cs_desk.desk.ledger import money, reversals
from cs_desk.desk.mending.crossed_meters import swap_meters
from cs_desk.desk.mending.starts import correct_start
from cs_desk.desk.mending.stops import correct_stop, undo_stop
from cs_desk.desk.mending.voiding import undo_start
from cs_desk.desk.mending.wrong_refunds import restore_deposit
from cs_desk.desk.mending.wrong_returns import undo_return
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.reports.catalog import REPORTS
from cs_desk.desk.reports.closing import close_month
from cs_desk.desk.worksheets.reports.collections import ReliefReport
from cs_desk.tariffs.figures import Figure
from tests.support.imports import ACCOUNTS
from tests.support.ledger import STARTED, bill_month, new_account, open_account
from tests.support.mending import in_town
from tests.support.reports import AUGUST, JULY, tables
from tests.support.worksheets import opened, typed

ISSUED, CREDITED, MISTAKEN = date(2026, 7, 7), date(2026, 7, 10), date(2026, 7, 24)
WHY = "In error"


def figures(desk):
    """Of the aged balances before the month's end, only each balance is promised."""
    found = {name: tables(desk, name, month=JULY, on=JULY.last) for name in REPORTS}
    for name in ("revenue", "taxes"):
        found[name, "posted"] = tables(desk, name, first=JULY.first, last=JULY.last)
    for on in (ISSUED, CREDITED, MISTAKEN):
        for name in ("cash", "deposits"):
            found[name, on] = tables(desk, name, on=on)
        aged = tables(desk, "aged", on=on)["Accounts"]
        found["aged", on] = [(row["Account"], row["Balance"]) for row in aged]
    relief = opened(desk, ReliefReport, month=str(JULY)).work(typed())
    return found | {"relief": [list(table.rows) for table in relief.tables]}


def first_bill(desk, key):
    return next(entry.id for entry in overview(desk, key).entries if entry.kind == "bill")


def start_plan(desk, key):
    terms = plans.plan_terms(desk, key, date(2026, 7, 25), 2, penalty=True)
    plans.start_plan(desk, key, terms)


# Each makes its mistake, and gives its remedy.


def ended_plan(desk, key):
    start_plan(desk, key)
    desk.clock.set(date(2026, 7, 28))
    plans.end_plan(desk, key, WHY)
    return lambda: plans.restore_plan(desk, key, WHY)


def wrong_plan(desk, key):
    start_plan(desk, key)
    return lambda: plans.void_plan(desk, key, WHY)


def ended_dispute(desk, key):
    hold = disputes.open_dispute(desk, key, first_bill(desk, key), "High", ISSUED, Decimal(20))
    holds.end_hold(desk, key, hold.id, "Resolved")
    return lambda: holds.restore_hold(desk, key, hold.id)


def wrong_excuse(desk, key):
    lateness.excuse_late_bill(desk, key, first_bill(desk, key), WHY)
    return lambda: lateness.withdraw_excuse(desk, key, first_bill(desk, key), WHY)


def wrong_stop(desk, key):
    stop_service(desk, key, MISTAKEN, Decimal(1250), accept=True)
    return lambda: undo_stop(desk, key, WHY, refund_voided=True)


def wrong_stop_on_a_billed_day(desk, key):
    stop_service(desk, key, ISSUED, Decimal(1245), accept=True)
    return lambda: undo_stop(desk, key, WHY, refund_voided=True)


def late_stop_on_a_billed_day(desk, key):
    return lambda: stop_service(desk, key, ISSUED, Decimal(1245), accept=True)


def wrong_transfer(desk, key):
    onward = new_account("9", started_on=MISTAKEN)
    transfer_service(desk, key, MISTAKEN, Decimal(1250), onward, accept=True)
    return lambda: undo_stop(desk, key, WHY)


def wrong_stop_day(desk, key):
    stop_service(desk, key, date(2026, 7, 20), Decimal(1250), accept=True, refund_by="")
    return lambda: correct_stop(desk, key, AUGUST.first, Decimal(1280), WHY, accept=True)


def wrong_start_read(desk, key):
    return lambda: correct_start(desk, key, Decimal(1210), date(2026, 6, 8), reason=WHY)


def wrong_opening_balance(desk, key):
    other = open_account(desk, "3", opening_balance=Decimal(40))
    return lambda: correct_start(desk, other, opening_balance=Decimal(4), reason=WHY)


def wrong_start(desk, key):
    return lambda: undo_start(desk, key, WHY)


def wrong_deposit(desk, key):
    held = overview(desk, key).deposits[0].id
    return lambda: correct_deposit(desk, key, held, WHY, Decimal(100), date(2026, 2, 1))


def wrong_refund(desk, key):
    applied = refund_deposit(desk, key, early=True).entries[-1]
    return lambda: restore_deposit(desk, key, applied.id, WHY)


def wrong_return(desk, key):
    check = money.pay(desk, key, Decimal(50), "check", day=CREDITED).entry
    reversals.return_payment(desk, key, check.id, "No funds")
    return lambda: undo_return(desk, key, check.id, WHY)


def misposted_payment(desk, key):
    check = money.pay(desk, key, Decimal(50), "check").entry
    return lambda: reversals.move_payment(desk, key, check.id, "2", WHY)


def crossed_meters(desk, key):
    return lambda: swap_meters(desk, key, "2", STARTED, WHY)


MISTAKES = (
    *(ended_plan, wrong_plan, ended_dispute, wrong_excuse, wrong_stop, wrong_stop_on_a_billed_day),
    *(late_stop_on_a_billed_day, wrong_transfer, wrong_stop_day, wrong_start_read),
    *(wrong_opening_balance, wrong_start, wrong_deposit, wrong_refund, wrong_return),
    *(misposted_payment, crossed_meters),
)


@pytest.fixture
def key(town):
    """Two taxed bills with rate relief, and interest on a deposit through July 1."""
    set_figures(town, "sienergy", [Figure("crr", Decimal("0.11"), date(2026, 1, 1))])
    ana, neighbor = in_town(town, "1"), in_town(town, "2")
    bill_month(town, ana, ISSUED, 1245)
    bill_month(town, neighbor, ISSUED, 1300)
    town.clock.set(CREDITED)
    holding.credit_interest(town, ana, JULY.first)
    town.clock.set(MISTAKEN)
    return ana


def assert_stands_still(desk, remedy):
    desk.clock.set(date(2026, 8, 3))
    close_month(desk, JULY)
    before = figures(desk)
    remedy()
    assert figures(desk) == before
    desk.clock.set(date(2026, 9, 1))
    close_month(desk, AUGUST)
    assert upkeep.check(desk) == []


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_remedy_leaves_the_closed_month_as_it_was(town, key, mistake):
    assert_stands_still(town, mistake(town, key))


def test_so_does_taking_back_a_file_of_payments(town, key, table_file):
    paid = table_file("account,date,amount,reference\n1,2026-07-10,50.00,0101\n")
    number = import_file(town, "payments", paid, ImportOptions()).number
    assert_stands_still(town, lambda: undo_import(town, number, WHY))


def test_a_file_of_accounts_cannot_be_taken_back_from_a_closed_month(town, key, table_file):
    number = import_file(town, "accounts", table_file(ACCOUNTS), ImportOptions()).number

    def refused():
        with pytest.raises(Refusal, match="closed month"):
            undo_import(town, number, WHY)

    assert_stands_still(town, refused)
