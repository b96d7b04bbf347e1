"""What each report says. 45 Ccf is a bill of $71.84, and 100 Ccf one of $136.11."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import stopping
from cs_desk.desk.billing.bills import post_bills
from cs_desk.desk.deposits import holding
from cs_desk.desk.ledger import due_dates, money, reversals
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.reports.catalog import make_report
from cs_desk.desk.reports.scope import Scope
from cs_desk.ledger.entries import Entry
from cs_desk.store.ledger import entries
from tests.support.ledger import STARTED, bill_month, open_account
from tests.support.reports import AUGUST, JULY, live_a_summer, tables

BILL, ISSUED, DUE = Decimal("71.84"), date(2026, 7, 7), date(2026, 7, 22)
AGES = ("Not yet due", "1-30 days", "31-60 days", "61-90 days", "Over 90 days", "Credit")


def ages(desk, on):
    totals = tables(desk, "aged", on=on)["Accounts total"]
    return {age: totals[age] for age in AGES if totals[age]}


def test_the_register_shows_canceled_and_corrected_bills(books):
    live_a_summer(books)
    found = tables(books, "register", month=JULY)
    assert [(row["Account"], row["Status"], row["Use (Ccf)"]) for row in found["Bills"]] == [
        ("0010", "Canceled", 45),
        ("0010", "Cancellation", -45),
        ("0020", "Canceled", 45),
        ("0020", "Cancellation", -45),
        ("0020", "Corrected", 100),
        ("0030", "", 45),
        ("0040", "", 45),
    ]
    first, undone = found["Bills"][:2]
    assert (first["Total"], undone["Total"], undone["Date"]) == (BILL, -BILL, date(2026, 8, 3))
    assert undone["Note"] == f"Cancels No. {first['No.']}: Wrong meter"
    assert [found["By cycle total"][title] for title in ("Bills standing", "Canceled")] == [3, 2]
    assert len(tables(books, "register", month=JULY, cycle="2")["Bills"]) == 3
    assert "closed accounts" in make_report(books, "register", Scope(month=AUGUST)).notes[-1]


def test_the_register_of_one_run(books):
    ids = [open_account(books, number) for number in ("1", "2")]
    for run, key in enumerate(ids, 1):
        key_read(books, key, ISSUED, Decimal(1245))
        post_bills(books, [key], run_id=run)
    assert [row["Account"] for row in tables(books, "register", run=2)["Bills"]] == ["2"]


def test_revenue_by_line_and_a_later_cancellation(books):
    live_a_summer(books)
    posted = tables(books, "revenue", first=JULY.first, last=JULY.last, cycle="1")
    lines = {row["Line"]: row["Amount"] or row["Of which"] for row in posted["By rider and line"]}
    assert (lines["Customer charge"], lines["Gas cost"]) == (Decimal("19.25"), Decimal("22.50"))
    assert lines["Customer Rate Relief"] == Decimal("4.95")
    assert posted["By rider and line total"]["Amount"] == BILL
    assert tables(books, "revenue", month=JULY, cycle="1")["By schedule total"]["Total"] == 0


def test_taxes_by_city(books):
    found = tables(live_a_summer(books), "taxes", month=JULY)
    county, city = found["By city"]
    assert (county["City or area"], county["Taxes and fees"]) == ("Fort Bend County", 0)
    assert (city["City or area"], city["Franchise fee"]) == ("Sugar Land", Decimal("6.81"))
    assert found["By tax"][0]["Amount taxed"] == Decimal("136.11")


def test_a_debt_ages_from_its_due_date(books):
    bill_month(books, open_account(books), ISSUED, 1245)
    assert ages(books, ISSUED - timedelta(1)) == {}
    for late, age in {0: 0, 1: 1, 30: 1, 31: 2, 60: 2, 61: 3, 90: 3, 91: 4}.items():
        assert ages(books, DUE + timedelta(late)) == {AGES[age]: BILL}


def test_a_moved_date_a_plan_and_a_credit(books):
    moved, planned, ahead = (open_account(books, number) for number in "123")
    bill = bill_month(books, moved, ISSUED, 1245).entry
    due_dates.move_due_date(books, bill.id, date(2026, 8, 1), "Aged 60 or over")
    bill_month(books, planned, ISSUED, 1245)
    parts = [(date(2026, 7, 30), Decimal(30)), (date(2026, 8, 30), Decimal("41.84"))]
    due_dates.start_plan(books, planned, parts)
    money.pay(books, ahead, Decimal(10))
    expected = {"Not yet due": BILL + Decimal("41.84"), "1-30 days": 30, "Credit": -10}
    assert ages(books, date(2026, 8, 1)) == expected


def test_a_returned_check_is_old_debt_only_once_it_is_back(books):
    key = open_account(books)
    bill_month(books, key, ISSUED, 1245)
    check = money.pay(books, key, BILL, "check").entry
    books.clock.set(date(2026, 9, 1))
    reversals.return_payment(books, check.account_id, check.id, "No funds", fee=False)
    assert ages(books, date(2026, 8, 31)) == {}
    assert ages(books, date(2026, 9, 1)) == {"31-60 days": BILL}


def test_unpaid_interest_on_any_day_whatever_was_credited_since(books):
    """$365 at 3% earns three cents a day."""
    key = open_account(books, deposit=Decimal(365), deposit_paid_on=date(2026, 1, 1))
    books.clock.set(date(2027, 1, 1))
    holding.credit_interest(books, key)
    for on, days in ((date(2026, 7, 20), 200), (date(2027, 1, 1), 0), (date(2027, 1, 11), 10)):
        [held] = tables(books, "deposits", on=on)["Held"]
        assert (held["Paid on"], held["Deposit"]) == (date(2026, 1, 1), 365)
        assert held["Unpaid interest"] == Decimal("0.03") * days
        assert held["Address"] == "0010 Invented Lane, Fort Bend County"


def test_a_missing_interest_rate_is_never_zero(books):
    open_account(books, deposit=Decimal(75), deposit_paid_on=date(2024, 3, 1))
    assert tables(books, "deposits")["Held"][0]["Unpaid interest"] == "No rate"
    report = make_report(books, "deposits", Scope())
    assert "2024" in report.warnings[0]
    assert [cell for cell in report.tables[0].totals if cell] == ["Total", 75, "Incomplete"]


def test_a_deposit_is_unclaimed_while_its_refund_is_not_paid(books):
    def unclaimed():
        rows = tables(books, "deposits", account="0010")["Unclaimed"]
        return [(row["Left as a credit"], row["Keep until"]) for row in rows]

    key = open_account(books)
    holding.take_deposit(books, key, Decimal(100), estimate=Decimal(1800))
    refund = stopping.stop_service(books, key, ISSUED, Decimal(1245)).entries[-1]
    assert unclaimed() == []
    reversals.reverse_entry(books, refund.account_id, refund.id, "The check came back undelivered")
    assert unclaimed() == [(100 - BILL, date(2030, 7, 7))]
    money.refund(books, key)
    money.pay(books, key, Decimal(9))  # a stray payment is no deposit
    assert unclaimed() == []
    paid = [row["Refund paid"] for row in tables(books, "deposits")["Transactions"]]
    assert paid == [None, None, 100 - BILL, BILL - 100, 100 - BILL]


def test_a_deposit_that_moved_keeps_its_date(books):
    [held] = tables(live_a_summer(books), "deposits")["Held"]
    assert (held["Account"], held["Paid on"]) == ("0050", date(2026, 1, 1))


def test_the_journal_of_a_bill_and_a_payment(books):
    key = open_account(books)
    bill_month(books, key, ISSUED, 1245)
    money.pay(books, key, Decimal(50), "check")
    rows = [tuple(row.values()) for row in tables(books, "journal", month=JULY)["Summary"]]
    assert rows[:3] == [
        ("Accounts receivable", BILL - 50, None),
        ("Cash and bank (check)", 50, None),
        ("Revenue: Customer charge", None, Decimal("19.25")),
    ]


@pytest.mark.parametrize(
    ("name", "scope", "field"),
    [
        ("register", Scope(), "month"),
        ("register", Scope(month=JULY, cycle="99"), "cycle"),
        ("journal", Scope(first=DUE), "to"),
        ("taxes", Scope(first=DUE, last=STARTED), "to"),
        ("revenue", Scope(month=JULY, first=DUE), "month"),
    ],
)
def test_an_unclear_scope_is_refused(sqlite_desk, name, scope, field):
    with pytest.raises(Refusal) as refused:
        make_report(sqlite_desk, name, scope)
    assert refused.value.field == field


def test_a_write_off_and_its_recovery_are_bad_debt_and_no_cash(books):
    key = open_account(books)
    bill_month(books, key, ISSUED, 1245)
    postings = [("write-off", ISSUED, -BILL), ("recovery", AUGUST.first, Decimal(30))]
    for kind, day, amount in postings:
        [number] = entries.reserve(books.db, 1)
        entries.add(books.db, [Entry(id=number, account_id=key, day=day, kind=kind, amount=amount)])
    rows = tables(books, "journal", first=JULY.first, last=AUGUST.last)["By kind of entry"]
    assert [tuple(row.values()) for row in rows[-4:]] == [
        ("Write-off", "Bad debt", BILL, None),
        ("Write-off", "Accounts receivable", None, BILL),
        ("Bad debt recovered", "Accounts receivable", 30, None),
        ("Bad debt recovered", "Bad debt", None, 30),
    ]
    assert tables(books, "cash", on=ISSUED)["Entries"] == []
