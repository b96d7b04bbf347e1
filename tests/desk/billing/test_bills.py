from datetime import date
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Meter, Period, Terms
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.editing import change_meter, edit_account
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing import messages
from cs_desk.desk.billing.bills import Posted, Unconfirmed, post_bill, post_bills, preview_bill
from cs_desk.desk.billing.charges import add_charge, withdraw_charge
from cs_desk.desk.billing.drafting import Draft, draft_bills
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.billing.statements import posted_bills, statement
from cs_desk.desk.desk import Conflict
from cs_desk.desk.ledger import due_dates
from cs_desk.desk.ledger.money import adjust, pay
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters.reads import NewRead, add_reads, key_read
from cs_desk.desk.rates.figures import set_figure
from cs_desk.documents.bill import bill_pdf
from cs_desk.documents.statement import Usage
from cs_desk.ledger.summary import Summary
from cs_desk.tariffs.figures import Figure
from tests.support.desks import INVENTED_LETTERHEAD, set_up
from tests.support.ledger import bill_month, open_account

JULY, AUGUST, SEPTEMBER = date(2026, 7, 5), date(2026, 8, 5), date(2026, 9, 4)


def test_the_filed_example_is_previewed_posted_and_kept_whole(books):
    account = open_account(books, started_on=date(2023, 6, 5))
    key_read(books, account, date(2023, 7, 5), D(1245))
    shown = preview_bill(books, account, issued=date(2023, 7, 7))
    assert overview(books, account).entries == []
    outcome = post_bill(books, account, issued=date(2023, 7, 7))
    [posted] = outcome.statements
    assert (outcome.balance, posted.bill.due_date) == (D("76.02"), date(2023, 7, 22))
    assert replace(posted, number="") == shown.statement
    kept = posted_bills(books, [outcome.entry.id])[outcome.entry.id]
    assert (kept.request, kept.bill) == (shown.draft.request, shown.draft.bill)
    assert check_books(books) == []


def test_posting_three_times_makes_one_bill(books):
    account = open_account(books)
    bill_month(books, account, JULY, 1245)
    for _ in range(2):
        with pytest.raises(Refusal, match="No read is waiting"):
            post_bill(books, account)
        assert post_bills(books, [account, account], month=Month(2026, 7))[0].code == "billed"
    assert overview(books, account).balance == D("71.84")


@pytest.mark.parametrize(
    "sql",
    [
        "INSERT INTO periods VALUES ({}, '2026-06-05', '2026-07-05', '1', 0, 0, NULL, NULL, NULL)",
        "INSERT INTO periods VALUES ({}, '2026-07-04', '2026-08-05', '1', 0, 0, NULL, NULL, NULL)",
        "INSERT INTO periods VALUES ({}, '2026-05-01', '2026-09-01', '1', 0, 0, NULL, NULL, NULL)",
        "DELETE FROM periods WHERE account_id = {}",
        "UPDATE periods SET end_on = '2026-06-06' WHERE account_id = {}",
        "UPDATE entries SET cents = 0 WHERE account_id = {}",
        "DELETE FROM entries WHERE account_id = {}",
        "UPDATE bills SET body = '' WHERE account_id = {}",
    ],
)
def test_the_database_itself_guards_what_is_posted(books, desk_as, sql):
    account = open_account(books)
    bill_month(books, account, JULY, 1245)
    with pytest.raises(Conflict):
        desk_as("owner").db.execute(sql.format(account))


def test_one_bad_account_never_stops_the_chunk(books):
    ids = [open_account(books, f"00{n}", start_read=5000) for n in range(6)]
    city = open_account(books, "city", area="Sugar Land", start_read=5000)
    readings = zip([*ids[:4], city], (5045, 4999, 5000, 9000, 5045), strict=True)
    add_reads(books, [NewRead(key, JULY, D(reading)) for key, reading in readings])
    add_reads(books, [NewRead(ids[5], date(2026, 6, 30), D(5040)), NewRead(ids[5], JULY, D(5045))])
    results = post_bills(books, [*ids, city], month=Month(2026, 7))
    good, lower, zero, high, missing, checked, untaxed = results
    assert (good.bill.total, checked.bill.total) == (D("71.84"), D("71.84"))
    assert [each.code for each in (lower, missing, untaxed)] == ["lower", "missing", "figures"]
    assert "Missing read" in missing.message
    assert [each.doubts[0].code for each in (zero, high)] == ["zero", "high"]
    key_read(books, ids[2], JULY, D(5000), accept=True)
    again = post_bills(books, ids, month=Month(2026, 7))
    assert [each.account.id for each in again if isinstance(each, Posted)] == [ids[2]]


def test_a_chunks_bill_is_the_desks_bill(books):
    ids = [open_account(books, str(n), terms=Terms(elderly_delay=n == 1)) for n in range(3)]
    add_reads(books, [NewRead(key, JULY, D(1240 + key)) for key in ids])
    add_charge(books, ids[0], [ChargeRequest("connect")])
    adjust(books, ids[2], D("-5.00"), "Goodwill")
    shown = [preview_bill(books, key).statement for key in ids]
    posted = post_bills(books, ids, month=Month(2026, 7), run_id=1)
    assert [replace(statement(books, each.id), number="") for each in posted] == shown
    assert [each.bill.due_date.day for each in posted] == [22, 1, 22]


def test_two_unbilled_months_are_billed_apart_and_in_order(books):
    account = open_account(books)
    books.clock.set(AUGUST)
    add_reads(books, [NewRead(account, JULY, D(1245)), NewRead(account, AUGUST, D(1290))])
    assert draft_bills(books, [account], month=Month(2026, 8))[0].code == "earlier"
    assert [post_bill(books, account).statements[0].bill.end for _ in "12"] == [JULY, AUGUST]


def test_a_real_rollover(books):
    account = open_account(books, dials=5, start_read=99989)
    with pytest.raises(Refusal, match="lower than the last"):
        key_read(books, account, JULY, D(44))
    assert bill_month(books, account, JULY, 44, rollover=True).statements[0].bill.quantity == 55


def test_a_meter_change_is_one_bill_with_both_meters(books):
    account = open_account(books, start_read=8410)
    add_reads(books, [NewRead(account, JULY, D(19))])  # imported before the change was keyed
    change_meter(books, account, date(2026, 6, 20), D(8432), Meter("12A034567", 4), D(0))
    bill = post_bill(books, account).statements[0].bill
    assert bill.quantity == 41
    assert [use.span.meter for use in bill.meters] == ["M0010", "12A034567"]
    assert [line.key for line in bill.lines].count("customer-charge") == 1
    assert len(bill_month(books, account, AUGUST, 60).statements[0].bill.meters) == 1


def test_a_doubtful_read_must_be_accepted(books):
    account = open_account(books)
    add_reads(books, [NewRead(account, JULY, D(1200))])
    with pytest.raises(Unconfirmed, match="No gas was used in 30 days"):
        post_bill(books, account)
    assert post_bill(books, account, accept=True).balance == D("19.25")


def test_a_missing_figure_is_named_and_can_be_given(books):
    account = open_account(books, area="Sugar Land")
    key_read(books, account, JULY, D(1245))
    with pytest.raises(Refusal, match="Franchise"):
        post_bill(books, account)
    rates = {"franchise": D("0.05"), "gross-receipts": D(0), "sales-tax": D(0)}
    assert post_bill(books, account, factors=rates).balance == D("71.84") + D("3.59")


def test_service_charges_wait_for_the_next_bill_and_are_billed_once(books):
    account = open_account(books)
    add_charge(books, account, [ChargeRequest("expedited", {"minutes": "70"})])
    add_charge(books, account, [ChargeRequest("field-read")])
    withdraw_charge(books, account, overview(books, account).pending[1].id, "Keyed in error")
    assert overview(books, account).balance == 0
    assert bill_month(books, account, JULY, 1245).balance == D("71.84") + D("118.75")
    assert bill_month(books, account, AUGUST, 1290).entry.amount == D("71.84")
    with pytest.raises(Refusal, match="Enter the cost"):
        add_charge(books, account, [ChargeRequest("police-escort")])


def test_the_summary_carries_the_account_from_bill_to_bill(books):
    account = open_account(books, opening_balance=D("10.00"))
    first = bill_month(books, account, JULY, 1245).statements[0]
    assert (first.summary.previous_balance, first.total_due) == (D("10.00"), D("81.84"))
    pay(books, account, D(50))
    adjust(books, account, D("-1.84"), "Goodwill")
    second = bill_month(books, account, AUGUST, 1345).statements[0]
    assert second.summary == Summary(D("81.84"), D(50), D("-1.84"), past_due=D(30))
    assert second.total_due == overview(books, account).balance == D("166.11")


def test_a_reprint_says_the_same_whatever_happens_later(books):
    past = (Period(date(2026, 5, 5), date(2026, 6, 5), D(30)),)
    account = open_account(books, past_use=past)
    july = bill_month(books, account, JULY, 1245).entry.id
    [issued] = bill_month(books, account, AUGUST, 1290).statements
    assert issued.usage == tuple(
        Usage(Month(2026, month), D(use)) for month, use in ((6, 30), (7, 45), (8, 45))
    )
    printed = bill_pdf(issued)
    base = finding.account(books, account)
    edit_account(books, base, replace(base.customer, name="Another Name", language="es"))
    set_up(books, letterhead=replace(INVENTED_LETTERHEAD, phone="(512) 555-0199"))
    set_figure(books, "sienergy", Figure("gas-cost", D("0.9"), date(2026, 8, 1)))
    rebill(books, [july], "Misread", end_read=D(1250))
    bill_month(books, account, SEPTEMBER, 1300)
    assert bill_pdf(statement(books, int(issued.number))) == printed


def test_the_pipeline_fee_is_billed_once_a_year(books):
    for first in (date(2026, 7, 1), date(2026, 8, 1)):
        set_figure(books, "sienergy", Figure("pipeline-fee", D("0.85"), first))
    account = open_account(books)
    july = bill_month(books, account, JULY, 1245).entry
    assert july.amount == D("72.69")
    assert bill_month(books, account, AUGUST, 1290).entry.amount == D("71.84")
    changes = rebill(books, [july.id], "Misread", end_read=D(1246)).changes
    assert [change.after.lines[-1].key == "pipeline-fee" for change in changes] == [True, False]


def test_a_plans_debt_is_left_out_and_its_installments_are_asked_for_in_turn(books):
    account = open_account(books, opening_balance=D(300))
    dates = date(2026, 7, 31), date(2026, 8, 31), date(2026, 9, 30)
    plan = due_dates.start_plan(books, account, [(due, D(100)) for due in dates])
    messages.add_message(books, account, "Thank you.")
    assert overview(books, account).due_now == 0
    first = bill_month(books, account, date(2026, 7, 7), 1245).statements[0]
    assert (first.summary.deferred, first.summary.installment) == (300, 100)
    assert first.total_due == overview(books, account).due_now == D("171.84")
    assert first.notices == (
        "Thank you.",
        "Installment 1 of 3 of your payment plan, $100.00, is due on July 31, 2026.",
    )
    pay(books, account, first.total_due)
    second = bill_month(books, account, AUGUST, 1290).statements[0]
    assert (second.total_due, len(second.notices)) == (D("171.84"), 1)
    standing = overview(books, account).standing
    assert (standing.past_due, standing.open.installments_unpaid(plan)) == (0, {2: 100, 3: 100})
    due_dates.end_plan(books, account, broken=True)
    third = bill_month(books, account, SEPTEMBER, 1335).statements[0]
    assert third.total_due == D("343.68")
    assert overview(books, account).standing.past_due == D("271.84")


def test_a_moved_due_date_decides_what_is_delinquent(books):
    account = open_account(books)
    bill = bill_month(books, account, JULY, 1245).entry
    books.clock.set(date(2026, 7, 21))
    assert overview(books, account).standing.past_due == D("71.84")
    due_dates.move_due_date(books, bill.id, date(2026, 7, 30), "Elderly delay")
    assert overview(books, account).standing.past_due == 0


def test_a_read_only_desk_may_preview_but_not_post(books, desk_as):
    account = open_account(books)
    key_read(books, account, JULY, D(1245))
    reader = desk_as("read-only")
    assert isinstance(preview_bill(reader, account).draft, Draft)
    with pytest.raises(Refusal, match="Only a clerk"):
        post_bill(reader, account)
    assert post_bill(desk_as("clerk"), account).entry.clerk == "cleo"
