"""The day of the visit prices a service charge, and a returned one is as if never charged."""

from datetime import date, timedelta
from decimal import Decimal as D
from random import Random

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Terms
from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.service_charges import parse_charge
from cs_desk.desk.accounts import shutoffs, stopping
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.charges import add_charge, withdraw_charge
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.collection import disputes
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters import meter_tests
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.reports.catalog import make_report
from cs_desk.desk.reports.scope import Scope
from cs_desk.store.ledger import service_charges
from cs_desk.tariffs.figures import Figure
from tests.support.debtors import BILL, dec, nov, owing
from tests.support.ledger import bill_month, change_fee, open_account

FIELD_READ = ChargeRequest("field-read")  # M.3, 60.00
OCTOBER = date(2026, 10, 1)


def visit(desk, account, day, charge=FIELD_READ):
    desk.clock.set(day)
    add_charge(desk, account, [charge])
    return overview(desk, account).charges[-1].id


def in_houston(desk, number="0010", **details):
    """Franchise 5%, gross receipts 2% and sales tax 1%: 45 Ccf is 71.84 + 3.59 + 1.51 + 0.77."""
    rates = {"franchise": "0.05", "gross-receipts": "0.02", "sales-tax": "0.01"}
    figures = [Figure(key, D(rate), date(2025, 9, 1), "Houston") for key, rate in rates.items()]
    set_figures(desk, "sienergy", figures)
    desk.clock.set(OCTOBER)
    return open_account(desk, number, area="Houston", started_on=OCTOBER, **details)


def stop(desk, account, day, reading):
    desk.clock.set(day)
    return stopping.stop_service(desk, account, day, D(reading), accept=True)


def revenue(desk, cycle=""):
    rows = desk.db.query(
        """SELECT month, section, line_key, SUM(lines), SUM(thousandths), SUM(cents) FROM revenue
           WHERE cycle = ? GROUP BY month, section, line_key""",
        [cycle],
    )
    return {tuple(row[:3]): tuple(row[3:]) for row in rows if any(row[3:])}


@pytest.mark.parametrize("later_fee", [80, None])
def test_the_day_of_the_visit_prices_it_on_every_bill_that_carries_it(books, later_fee):
    account, _ = owing(books)
    visit(books, account, nov(10))
    change_fee(books, "field-read", later_fee, dec(1))
    bill = bill_month(books, account, dec(1), 1290).entry
    assert bill.amount == BILL + 60
    cancel_bill(books, bill.id, "Posted too soon")
    again = post_bill(books, account).entry
    assert again.amount == BILL + 60
    [change] = rebill(books, [again.id], "Misread", end_read=D(1345)).changes
    assert change.after.total == D("136.11") + 60


def test_a_new_fee_applies_on_a_bill_that_keeps_an_older_version(books):
    account, bill = owing(books)
    change_fee(books, "field-read", 80, nov(5))
    cancel_bill(books, bill, "Posted too soon")
    visit(books, account, nov(10))
    assert post_bill(books, account).entry.amount == BILL + 80


def test_a_visit_keyed_later_is_priced_on_its_own_day(books):
    account, _ = owing(books)
    change_fee(books, "connect", 80, nov(12))
    books.clock.set(nov(20))
    shutoffs.shut_off(books, account, nov(9), "danger")
    shutoffs.reconnect(books, account, nov(10))
    add_charge(books, account, [ChargeRequest("connect", {"date": "11/11/2026", "time": "10:00"})])
    add_charge(books, account, [ChargeRequest("connect")])
    waiting = [(each.day, each.amount) for each in overview(books, account).pending]
    assert waiting == [(nov(10), 65), (nov(11), 65), (nov(20), 80)]
    assert bill_month(books, account, dec(1), 1290).entry.amount == BILL + 210


def test_a_quote_goes_by_the_date_of_the_visit_too():
    assert parse_charge("connect,date=2026-11-11,time=10:00").day == nov(11)


def test_a_closed_account_pays_the_fee_of_the_day(books):
    account, _ = owing(books)
    stop(books, account, nov(5), 1245)
    change_fee(books, "field-read", 80, nov(12))
    books.clock.set(nov(20))
    assert add_charge(books, account, [replace(FIELD_READ, day=nov(10))]).entry.amount == 60


def test_a_bill_that_kept_no_day_keeps_its_price_and_returns_it(books, monkeypatch):
    account, _ = owing(books)
    charge = visit(books, account, nov(10))
    change_fee(books, "field-read", 80, dec(1))
    with monkeypatch.context() as as_format_1:
        as_format_1.setattr(service_charges, "dated", lambda charge, _: charge)
        bill = bill_month(books, account, dec(1), 1290).entry
    [change] = rebill(books, [bill.id], "Misread", end_read=D(1345)).changes
    assert (change.before.total, change.after.total) == (BILL + 80, D("136.11") + 80)
    assert withdraw_charge(books, account, charge, "Our error").entry.amount == -80


def test_a_returned_test_fee_takes_its_tax_off_the_report_and_the_journal(books):
    account = in_houston(books)
    meter_tests.request_test(books, account)
    meter_tests.record_result(books, account, D(0))
    books.clock.set(date(2026, 10, 20))
    meter_tests.request_test(books, account)
    bill = bill_month(books, account, nov(1), 1245).entry
    books.clock.set(nov(5))
    outcome = meter_tests.record_result(books, account, D("-0.05"), waive_underbilling=True)
    [entry] = outcome.entries
    assert (entry.kind, entry.amount, entry.about) == ("charge", -190 - D("15.52"), bill.id)
    assert outcome.balance == D("77.71")
    november = Scope(first=nov(1), last=nov(30))
    *_, (total, _) = make_report(books, "taxes", november).tables[1].lines()
    assert total[-1] == D("5.87")
    journal = [row for row, _ in make_report(books, "journal", november).tables[0].lines()]
    payable = [row for row in journal if row[0].startswith("Payable")]
    assert sum((row[2] or 0) - (row[1] or 0) for row in payable) == D("5.87")
    [fee] = overview(books, account).charges
    with pytest.raises(Refusal, match="No service charge stands"):
        withdraw_charge(books, account, fee.id, "Again")
    assert not check_books(books)


def test_a_test_fee_that_was_withdrawn_is_not_returned_again(books):
    account, _ = owing(books)
    meter_tests.request_test(books, account)
    meter_tests.record_result(books, account, D(0))
    withdraw_charge(books, account, meter_tests.request_test(books, account).charge_id, "Waived")
    visit(books, account, nov(2))
    outcome = meter_tests.record_result(books, account, D("-0.05"), waive_underbilling=True)
    assert not outcome.entries and len(overview(books, account).pending) == 1


def test_the_tax_returned_is_the_tax_billed_whatever_is_on_file_now(books):
    account = in_houston(books)
    charge = visit(books, account, date(2026, 10, 20))
    bill_month(books, account, nov(1), 1245)
    set_figures(books, "sienergy", [Figure("franchise", D("0.04"), date(2025, 9, 1), "Houston")])
    assert withdraw_charge(books, account, charge, "Our error").balance == D("77.71")


def test_a_returned_charge_is_no_part_of_a_dispute(books):
    account, _ = owing(books)
    charge = visit(books, account, nov(10))
    bill = bill_month(books, account, dec(1), 1300).entry
    withdraw_charge(books, account, charge, "Our error")
    rebill(books, [bill.id], "Misread", end_read=D(1345))
    corrected = overview(books, account).periods[-1].bill_id
    dispute = disputes.dispute_decision(books, account, corrected, average_use=D(45))
    assert dispute.withheld == D("136.11") - BILL


@pytest.mark.parametrize("lines_kept", [True, False])
def test_a_charge_posted_alone_is_returned_with_its_tax(books, monkeypatch, lines_kept):
    account = in_houston(books)
    owed = stop(books, account, nov(1), 1245).balance
    before = revenue(books)
    with monkeypatch.context() as as_format_1:
        if not lines_kept:
            as_format_1.setattr(service_charges, "keep_priced", lambda *_: None)
        charge = visit(books, account, nov(10))
    # Taxes on 79.25, less those on the bare 19.25: 3.96 + 1.66 + 0.85 - 0.96 - 0.40 - 0.21.
    assert overview(books, account).balance == owed + 60 + D("4.90")
    books.clock.set(dec(3))
    assert withdraw_charge(books, account, charge, "Our error").balance == owed
    assert revenue(books) == before and not check_books(books)


@pytest.mark.parametrize("seed", range(12))
def test_a_life_with_returned_charges_equals_one_without_them(books, seed):
    chance = Random(seed)
    charged, never = (in_houston(books, cycle, terms=Terms(cycle=cycle)) for cycle in "12")
    for account in (charged, never):
        visit(books, account, date(2026, 10, 10), ChargeRequest("no-access"))
    costs = [{"cost": str(D(chance.randrange(100, 30_000)) / 100)} for _ in range(2)]
    mistakes = [visit(books, charged, nov(1), ChargeRequest("police-escort", c)) for c in costs]
    live = {key: bill_month(books, key, nov(1), 1245).entry.id for key in (charged, never)}
    steps = ["return", "return", *chance.choices(["rebill", "rebill", "cancel"], k=4)]
    for step in chance.sample(steps, len(steps)):
        books.clock.set(books.today() + timedelta(chance.randrange(9)))
        reading = D(chance.randrange(1246, 1500))
        if step == "return":
            withdraw_charge(books, charged, mistakes.pop(), "Our error")
            continue
        for key, bill in live.items():
            if step == "rebill":
                rebill(books, [bill], "Misread", end_read=reading)
            else:
                cancel_bill(books, bill, "Posted too soon")
                post_bill(books, key, accept=True)
            live[key] = overview(books, key).periods[-1].bill_id
    assert overview(books, charged).balance == overview(books, never).balance
    assert revenue(books, "1") == revenue(books, "2")
    for key, bill in live.items():
        assert cancel_bill(books, bill, "Never due").balance == 0
        assert [each.charge.key for each in overview(books, key).pending] == ["no-access"]
    assert revenue(books, "1") == {} and not check_books(books)
