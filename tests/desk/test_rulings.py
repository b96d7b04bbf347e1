"""Accounts over many months, each with the answer that the rule gives.

Unless said, a bill is 45 Ccf for 71.84; 100 Ccf is 136.11 and 200 Ccf is 252.97.
"""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.finding import account, account_by_number
from cs_desk.desk.accounts.starting import start_service
from cs_desk.desk.accounts.stopping import transfer_service
from cs_desk.desk.actions.api import Books
from cs_desk.desk.admin import upkeep
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.billing.statements import issued_papers
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.weather import record_weather
from cs_desk.desk.deposits.refunding import refund_decision
from cs_desk.desk.rates import tariff_upkeep
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.reports.closing import close_month
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.reversing import reverse_run
from cs_desk.desk.run.review import Billing
from cs_desk.ledger.relief import relief
from cs_desk.ledger.summary import Summary
from cs_desk.rules.deposit import DepositFacts
from cs_desk.tariffs import editing
from cs_desk.tariffs.figures import Figure
from tests.support.debtors import BILL, dec, listed, mild, nov, owing, pay_on, serve
from tests.support.desks import set_up
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.printed import words
from tests.support.reports import tables

ON_TIME = DepositFacts(annual_billings=D(900))


@pytest.fixture
def do(books):
    """Does an action on a day, as a script would. The books must agree at the end."""

    def act(day, key, number="0010", **inputs):
        books.clock.set(day)
        return Books(books).do(key, number, **inputs)

    yield act
    assert upkeep.check(books) == []


def gas_cost(books, value, month):
    set_figures(books, "sienergy", [Figure("gas-cost", D(value), month.replace(day=1))])


def case_on(books, key, day):
    books.clock.set(day)
    return load_case(books, key)


def paper(books, result):
    [issued] = issued_papers(
        books, [int(e.number) for e in result.entries if e.kind == "bill"][-1:]
    )
    return issued


def started(books, day, number="0010", facts=ON_TIME, customer_id=None):
    """With a deposit of 75.00, if one is due."""
    books.clock.set(day)
    new = new_account(number, started_on=day)
    return start_service(books, new, facts, "check", charges=(), customer_id=customer_id)


def posted(result, kind):
    return sum(entry.amount for entry in result.entries if entry.kind == kind)


def test_a_bill_paid_on_its_day_is_paid_though_an_older_one_was_corrected(books, do):
    key, november = owing(books, reading=1400)
    bill_month(books, key, dec(1), 1445)
    gas_cost(books, "0.45", nov(1))
    statement = paper(books, do(dec(15), "rebill", bill=november, reason="Figure"))
    assert statement.amounts_due == [(dec(16), BILL), (dec(30), D("242.97"))]
    pay_on(books, key, dec(16))
    assert case_on(books, key, dec(30)).past_due == 0
    with pytest.raises(Refusal):
        do(dec(17), "notice")
    mild(books, dec(28))
    with pytest.raises(Refusal):
        do(dec(28), "disconnect")
    assert case_on(books, key, dec(31)).past_due == D("242.97")


def test_six_corrected_bills_are_one_statement_with_one_amount_due(books, do):
    key = open_account(books, started_on=date(2026, 1, 1))
    for month in range(2, 10):  # 96 Ccf is 131.44, and 100 is 136.11
        bill_month(books, key, date(2026, month, 1), 1200 + 96 * (month - 1))
        pay_on(books, key, date(2026, month, 16), "131.44")
    result = do(date(2026, 9, 17), "meter-error", error="-4%", tested="2026-09-01")
    statement = paper(books, result)
    assert len(statement.periods) == 6
    assert statement.amounts_due == [(date(2026, 10, 2), D("28.02"))]
    assert "Credit balance" not in words(result.pdf())


def test_a_plan_has_no_penalty_inside_the_elderly_delay(books, do):
    owing(books, reading=1400)
    do(nov(10), "delay", age=72)
    assert posted(do(nov(20), "plan", installments=3, penalty=True), "penalty") == 0


def test_a_plans_penalty_is_only_on_what_is_late(books, do):
    key, _ = owing(books, reading=1300)
    bill_month(books, key, dec(1), 1345)
    assert posted(do(dec(3), "plan", installments=3, penalty=True), "penalty") == D("6.81")


@pytest.mark.parametrize(("returns", "deposit"), [(date(2027, 9, 1), 75), (date(2028, 11, 1), 0)])
def test_at_70_only_a_debt_of_the_last_two_years_calls_for_a_deposit(books, do, returns, deposit):
    key = open_account(books, started_on=date(2025, 9, 1))
    do(date(2025, 10, 1), "stop", read=1210, accept=True)
    aged = replace(ON_TIME, age=70)
    assert started(books, returns, "0020", aged, account(books, key).customer_id).deposit == deposit


@pytest.fixture
def written_off(books, do):
    """A final bill of 136.11, with 11.00 of Customer Rate Relief inside it."""
    set_figures(books, "sienergy", [Figure("crr", D("0.11"), date(2026, 1, 1))])
    key = open_account(books, started_on=date(2026, 1, 1))
    do(date(2026, 2, 1), "stop", read=1300, accept=True)
    assert listed(books, "write-offs", date(2026, 8, 15)) == []  # due February 16, 180 days ago
    assert [item.amount for item in listed(books, "write-offs", date(2026, 8, 16))] == [D("136.11")]
    assert do(date(2026, 8, 17), "write-off", reason="No reply").balance == 0
    return key


def bad_debt(books, month):
    rows = tables(books, "journal", month=month)["Summary"]
    return sum(
        (r["Debit"] or 0) - (r["Credit"] or 0) for r in rows if r["Ledger account"] == "Bad debt"
    )


def test_a_write_off_goes_to_bad_debt_and_collects_no_relief(books, written_off):
    case = load_case(books, written_off)
    assert bad_debt(books, Month(2026, 8)) == case.open.written_off == D("136.11")
    assert (relief(case.entries).collected, relief(case.entries).forgiven) == (0, 11)
    assert (case.late_bills, listed(books, "write-offs")) == (1, [])


def test_a_written_off_debt_still_shows_on_the_customer(books, written_off):
    aged = replace(ON_TIME, age=70)
    again = started(books, date(2026, 9, 1), "0020", aged, account(books, written_off).customer_id)
    assert again.deposit == 75
    assert "owes-elsewhere" in [alert.kind for alert in brief(books, again.account.id).alerts]


def test_a_payment_recovers_a_write_off_and_a_returned_one_does_not(books, do, written_off):
    assert do(date(2026, 10, 1), "pay", amount="100.00", method="check").balance == 0
    last = do(date(2026, 10, 2), "pay", amount="36.11", method="check")
    case = load_case(books, written_off)
    assert (last.balance, case.open.written_off, relief(case.entries).collected) == (0, 0, 11)
    assert (bad_debt(books, Month(2026, 10)), listed(books, "credits")) == (D("-136.11"), [])
    back = do(date(2026, 10, 9), "return-payment", entry=last.entries[0].number)
    assert load_case(books, written_off).open.written_off == D("36.11")
    assert back.balance == 35  # the returned-check charge


def test_the_discount_on_a_misread_bill_follows_its_correction(books, do):
    set_up(books, prompt_discount=True)
    key, bill = owing(books, reading=2200)
    pay_on(books, key, nov(5), "1128.46")  # 1,187.85 less 59.39
    corrected = do(nov(20), "rebill", bill=bill, reason="Misread", end_read=1245)
    assert corrected.balance == BILL - D("3.59") - D("1128.46")


@pytest.mark.parametrize("forgiven_on", [date(2026, 10, 20), nov(5)])
def test_a_bill_forgiven_by_adjustment_earns_no_discount(books, do, forgiven_on):
    set_up(books, prompt_discount=True)
    key = open_account(books, started_on=date(2026, 10, 1))
    steps = {
        forgiven_on: lambda: do(forgiven_on, "adjust", amount="-71.84", reason="Goodwill"),
        nov(1): lambda: bill_month(books, key, nov(1), 1245),
    }
    assert [steps[day]() for day in sorted(steps)][-1].balance == 0


def test_a_run_reversed_across_a_rate_change_bills_neighbors_alike(books, do):
    paid, delayed = (open_account(books, n, started_on=date(2026, 10, 25)) for n in ("1", "2"))
    for number in "12":
        do(nov(25), "read", number, read=1245)
    run = post_run(books, Billing(Month(2026, 11), nov(25))).run
    pay_on(books, paid, nov(27))
    do(nov(27), "delay", "2", age=70)
    tariff = books.tariff()
    old = next(each for each in tariff.schedules if each.code == "RS-U" and each.until is None)
    dearer = replace(old, effective=dec(1), customer_charge=D(21), unit_price=D("0.70"))
    tariff_upkeep.import_tariff(books, editing.supersede(tariff, old, dearer), "New rate", True)
    books.clock.set(dec(2))
    reverse_run(books, run.id, "Rerun")
    post_run(books, Billing(Month(2026, 11), dec(2)))
    bills = [load_case(books, key).standing.bills[-1] for key in (paid, delayed)]
    assert [(bill.amount, bill.unpaid) for bill in bills] == [(BILL, 0), (BILL, BILL)]


def test_a_late_bill_stays_late_through_a_rebill_until_a_supervisor_excuses_it(books, do):
    key = started(books, date(2025, 10, 1)).account.id
    serve(books, key, date(2025, 10, 1), 12, late=(9, 10, 11))
    gas_cost(books, "0.49", date(2026, 8, 1))
    do(date(2026, 10, 20), "rebill", bill=load_case(books, key).standing.bills[9].id, reason="Gas")
    case = load_case(books, key)
    assert (case.late_bills, refund_decision(books, key).outcome) == (3, "no")
    assert listed(books, "refunds") == []
    do(date(2026, 10, 21), "excuse-late", bill=case.standing.bills[9].entry.id, reason="Mail lost")
    assert (refund_decision(books, key).outcome, len(listed(books, "refunds"))) == ("yes", 1)


def test_a_rebill_of_two_cents_leaves_an_old_debt_over_90_days(books, do):
    _, bill = owing(books, reading=1400)
    gas_cost(books, "0.4999", nov(1))
    do(date(2027, 4, 1), "rebill", bill=bill, reason="Figure")
    assert tables(books, "aged")["Accounts total"]["Over 90 days"] == D("252.95")


def test_three_bills_each_rebilled_45_cents_higher_are_late_once_at_most(books, do):
    key = open_account(books, started_on=date(2026, 6, 1))
    serve(books, key, date(2026, 6, 1), 3)
    for month in (7, 8, 9):
        gas_cost(books, "0.51", date(2026, month, 1))
    books.clock.set(date(2026, 9, 20))
    bills = [bill.id for bill in load_case(books, key).standing.bills]
    assert rebill(books, bills, "Figure").balance == D("1.35")
    assert case_on(books, key, date(2026, 10, 5)).late_bills == 0
    assert case_on(books, key, date(2026, 10, 6)).late_bills == 1


def test_a_bill_disputed_in_time_is_not_late_once_corrected_and_paid(books, do):
    key, bill = owing(books, reading=1400)
    do(nov(10), "dispute", bill=bill, reason="High", average_use=45)
    do(dec(10), "rebill", bill=bill, reason="Misread", end_read=1300)
    pay_on(books, key, dec(25), "136.11")
    assert case_on(books, key, dec(31)).late_bills == 0


def test_a_bill_under_a_notice_sets_past_due_and_the_notices_date_apart(books, do):
    owing(books)
    do(nov(17), "notice")
    do(dec(1), "read", read=1290)
    result = do(dec(1), "bill")
    bill = paper(books, result)
    assert bill.amounts_due == [(None, BILL), (dec(16), BILL)]
    assert (bill.summary.notice.day, bill.summary.notice.amount) == (nov(30), BILL)
    assert "Past due" in words(result.pdf())


def test_a_bill_during_a_dispute_shows_what_is_withheld_and_does_not_ask_for_it(books, do):
    key, bill = owing(books, reading=1400)
    do(nov(16), "dispute", bill=bill, reason="High", average_use=45)
    pay_on(books, key, nov(16))
    do(dec(1), "read", read=1445, accept=True)
    december = paper(books, do(dec(1), "bill"))
    assert december.amounts_due == [(dec(16), BILL)]
    withheld = december.summary.withheld
    assert (withheld.amount, withheld.day) == (D("181.13"), dec(30))
    pay_on(books, key, dec(16))
    assert (case_on(books, key, dec(30)).past_due, load_case(books, key).late_bills) == (0, 0)
    assert case_on(books, key, dec(31)).past_due == D("181.13")


def test_a_plan_makes_nothing_delinquent_before_its_bill_would_have_been(books, do):
    key, _ = owing(books, reading=1400)
    do(nov(2), "delay", age=70)
    do(nov(2), "plan", installments=2, first_due="2026-11-03")
    assert case_on(books, key, nov(26)).past_due == 0
    assert case_on(books, key, nov(27)).past_due == D("126.48")


def test_a_kept_plan_that_is_ended_keeps_its_dates(books, do):
    key, _ = owing(books, reading=1400)
    do(nov(2), "plan", installments=2, first_due="2026-12-20")
    do(nov(20), "end-plan", reason="New terms to come")
    assert case_on(books, key, dec(20)).past_due == 0
    assert case_on(books, key, dec(21)).past_due == D("126.48")


@pytest.fixture
def moved(books):
    """From 0010, whose final bill of 136.11 is unpaid, to 0020, with a deposit of 75.00."""
    old = started(books, date(2026, 1, 1)).account.id
    books.clock.set(day := date(2026, 2, 1))
    new = new_account("0020", started_on=day)
    transfer_service(books, old, day, D(1300), new, accept=True, charges=())
    return old, account_by_number(books, "0020").id


def test_the_deposit_pays_the_old_address_before_any_is_refunded(books, do, moved):
    result = do(date(2026, 4, 1), "stop", "0020", read=1210, accept=True)
    assert (posted(result, "refund"), result.balance) == (0, 0)
    # 75.00, and 90 days at 3% is 0.55, less 10 Ccf at 30.93.
    assert load_case(books, moved[0]).open.balance == D("136.11") - D("44.62")


def test_no_refund_goes_out_unseen_while_the_customer_owes_elsewhere(do, moved):
    do(date(2026, 2, 5), "pay", "0020", amount=50, method="check")
    with pytest.raises(Refusal, match=r"owes \$136.11 on account 0010"):
        do(date(2026, 2, 6), "refund", "0020")
    assert do(date(2026, 2, 6), "refund", "0020", despite_debt=True).balance == 0


def test_money_paid_to_the_old_number_stops_a_notice_and_keeps_its_date(books, do, moved):
    pay_on(books, moved[0], date(2026, 2, 10), "136.11")
    bill_month(books, moved[1], date(2026, 3, 1), 1245)
    assert "owes" in " ".join(do(date(2026, 3, 12), "pay", amount=BILL, method="bank").notes)
    with pytest.raises(Refusal, match=r"credit of \$71.84 on account 0010"):
        do(date(2026, 3, 20), "notice", "0020")
    do(date(2026, 3, 20), "transfer-credit", to="0020")
    case = load_case(books, moved[1])
    assert (case.open.balance, case.late_bills) == (0, 0)


def test_to_do_asks_for_the_final_bill_ten_working_days_after_a_cut_off(books, do):
    key = started(books, date(2026, 10, 1)).account.id
    bill_month(books, key, nov(1), 1210)
    do(nov(17), "notice")
    mild(books, nov(30))
    do(nov(30), "disconnect")
    assert listed(books, "cut-offs", dec(13)) == []
    assert [item.account.id for item in listed(books, "cut-offs", dec(14))] == [key]
    set_up(books, cut_off_days=20)
    assert listed(books, "cut-offs") == []


def test_a_payment_dated_in_a_closed_month_is_booked_today_and_is_not_late(books, do):
    key, _ = owing(books)
    books.clock.set(dec(10))
    close_month(books, Month(2026, 11))
    november = tables(books, "journal", month=Month(2026, 11))
    do(dec(10), "pay", amount=BILL, method="check", date="2026-11-16")
    case = load_case(books, key)
    assert (case.entries[-1].day, case.late_bills) == (dec(10), 0)
    assert tables(books, "journal", month=Month(2026, 11)) == november
    with pytest.raises(Refusal, match="began on Oct 1, 2026"):
        do(dec(10), "pay", amount=5, method="check", date="2025-11-20")


@pytest.mark.parametrize(("late", "deposit"), [(range(7), 75), ((3,), 0)])
def test_a_returning_customers_late_bills_are_counted_from_the_books(books, do, late, deposit):
    key = open_account(books, started_on=date(2025, 10, 1))
    serve(books, key, date(2025, 10, 1), 6, late=late)
    do(date(2026, 4, 20), "stop", read=1470, date="2026-04-01")
    said = replace(ON_TIME, prior_service=True)
    again = started(books, date(2026, 6, 1), "0020", said, account(books, key).customer_id)
    assert again.deposit == deposit


def test_a_notice_lapses_60_days_after_its_date_and_another_may_be_sent(books, do):
    key, _ = owing(books)
    do(nov(17), "notice")
    last_day = nov(30) + timedelta(60)
    assert case_on(books, key, last_day).notice
    mild(books, monday := last_day + timedelta(3))
    with pytest.raises(Refusal, match="notice"):
        do(monday, "disconnect")
    do(monday, "notice")
    assert load_case(books, key).notice.mailed == monday


def test_a_charge_that_no_paper_has_asked_for_falls_due_with_the_next_bill(books, do):
    key, _ = owing(books)
    pay_on(books, key, nov(2))
    do(nov(2), "adjust", amount=20, reason="Copy of records")
    assert case_on(books, key, nov(30)).past_due == 0
    bill_month(books, key, dec(1), 1290)
    assert case_on(books, key, dec(16)).past_due == 0
    assert case_on(books, key, dec(17)).past_due == BILL + 20


def test_what_a_strangers_check_kept_off_a_bill_is_not_late_when_it_is_taken_away(books, do):
    key, _ = owing(books)
    pay_on(books, key, nov(16))
    strangers = pay_on(books, key, nov(20), 50).entry
    assert bill_month(books, key, dec(1), 1290).statements[0].total_due == D("21.84")
    pay_on(books, key, dec(16), "21.84")
    do(dec(20), "reverse", entry=strangers.id, reason="Another's check")
    [january] = bill_month(books, key, date(2027, 1, 10), 1335).statements
    assert january.amounts_due == [(date(2027, 1, 25), BILL + 50)]
    assert load_case(books, key).late_bills == 0


def test_a_correction_of_a_written_off_bill_says_what_is_still_owed(books, do, written_off):
    bill = load_case(books, written_off).standing.bills[0].id
    result = do(date(2026, 9, 1), "rebill", bill=bill, reason="Misread", end_read=1245)
    printed = words(result.pdf())
    assert "you still owe $71.84" in printed and "Nothing to pay" not in printed


def test_a_mistake_and_its_reversal_leave_no_trace_in_the_next_bills_summary(books, do):
    key = started(books, date(2026, 10, 1)).account.id
    do(date(2026, 10, 20), "stop", read=1400, accept=True)
    do(date(2026, 10, 20), "undo-stop", reason="Wrong account")
    wrong = do(date(2026, 10, 21), "pay", amount=50, method="cash").entries[0].number
    do(date(2026, 10, 22), "reverse", entry=wrong, reason="Wrong account")
    assert bill_month(books, key, nov(1), 1245).statements[0].summary == Summary()


def test_a_plan_made_in_error_costs_no_discount(books, do):
    set_up(books, prompt_discount=True)
    owing(books)
    do(nov(2), "plan", installments=2)
    do(nov(3), "void-plan", reason="Wrong account")
    assert do(nov(11), "pay", amount="68.25", method="check").balance == 0


def lower_and_restore(books, do, key, day):
    """The first bill is rebilled at 45 Ccf in error, and the next day at its 200 again."""
    for later, read in enumerate((1245, 1400)):
        bill = load_case(books, key).standing.bills[0].entry.id
        result = do(day + timedelta(later), "rebill", bill=bill, reason="Misread", end_read=read)
    return paper(books, result)


def test_a_correction_that_is_undone_leaves_a_plan_and_its_penalty_as_agreed(books, do):
    key, _ = owing(books, reading=1400)
    do(nov(22), "plan", installments=4, first_due="2027-01-20", penalty=True)  # 12.65
    assert lower_and_restore(books, do, key, nov(23)).amounts_due == []
    case = case_on(books, key, date(2027, 1, 20))
    assert (case.past_due, case.plan.status, case.plan.left) == (0, "kept", D("265.62"))
    assert case_on(books, key, date(2027, 1, 21)).past_due <= D("66.40")


def test_a_correction_that_is_undone_leaves_disputed_money_withheld(books, do):
    key, bill = owing(books, reading=1400)
    do(nov(5), "dispute", bill=bill, reason="High", average_use=45)
    pay_on(books, key, nov(10))
    assert lower_and_restore(books, do, key, nov(20)).amounts_due == []
    case = case_on(books, key, dec(30))
    assert (case.past_due, case.open.withheld(case.today), case.late_bills) == (0, D("181.13"), 0)


def test_a_correction_that_is_undone_earns_no_discount_and_mends_no_record(books, do):
    set_up(books, prompt_discount=True)
    key, _ = owing(books, reading=1400)
    pay_on(books, key, nov(5))
    lower_and_restore(books, do, key, date(2027, 3, 1))
    case = load_case(books, key)
    assert (case.open.balance, case.late_bills) == (D("181.13"), 1)
    assert tables(books, "aged")["Accounts total"]["Over 90 days"] == D("181.13")


def test_a_small_increase_after_a_misread_was_mended_makes_no_bill_late(books, do):
    key, bill = owing(books, reading=2200)
    pay_on(books, key, nov(10))
    mended = do(dec(1), "rebill", bill=bill, reason="Misread", end_read=1245)
    gas_cost(books, "0.51", nov(1))
    do(dec(2), "rebill", bill=mended.entries[1].number, reason="Figure")
    case = load_case(books, key)
    assert (case.open.balance, case.late_bills) == (D("0.45"), 0)


def test_taking_off_only_what_was_withheld_leaves_the_penalty_on_what_was_late(books, do):
    _, bill = owing(books, reading=1400)
    do(nov(5), "dispute", bill=bill, reason="High", average_use=45)
    do(nov(22), "plan", installments=3, penalty=True)
    assert do(nov(25), "rebill", bill=bill, reason="Misread", end_read=1245).balance == D("75.43")


def test_a_payment_that_had_come_in_time_takes_the_penalty_away(books, do):
    owing(books, reading=1400)
    do(nov(22), "plan", installments=3, penalty=True)
    assert do(nov(24), "pay", amount="252.97", method="check", date="2026-11-12").balance == 0


def test_a_fee_that_is_withdrawn_leaves_no_late_bill_and_costs_no_discount(books, do):
    set_up(books, prompt_discount=True)
    key = open_account(books, started_on=date(2026, 10, 1))
    do(date(2026, 10, 20), "charge", charge="service-call")
    bill_month(books, key, nov(1), 1245)
    pay_on(books, key, nov(5), "68.25")
    assert do(nov(25), "withdraw-charge", charge=1, reason="Our own fault").balance == 0
    assert load_case(books, key).late_bills == 0


def test_a_bill_names_no_day_for_disconnection_inside_a_medical_hold(books, do):
    key, _ = owing(books)
    do(nov(17), "notice")
    do(nov(20), "medical")
    assert bill_month(books, key, dec(1), 1290).statements[0].summary.notice.day == dec(11)


def test_a_wrong_bill_that_a_credit_covered_earns_no_discount_on_the_true_one(books, do):
    set_up(books, prompt_discount=True)
    key = open_account(books, started_on=date(2026, 10, 1))
    pay_on(books, key, date(2026, 10, 20), "70.00")
    do(nov(1), "cancel-bill", bill=bill_month(books, key, nov(1), 1245).entry.id, reason="Misread")
    do(nov(1), "read", read=1400, replace=True, accept=True)
    assert do(nov(1), "bill").balance == D("252.97") - 70


def test_a_payment_that_had_earned_the_discount_takes_the_whole_penalty_away(books, do):
    set_up(books, prompt_discount=True)
    owing(books)
    assert posted(do(nov(20), "plan", installments=3, penalty=True), "penalty") == D("3.59")
    assert do(nov(28), "pay", amount="68.25", method="check", date="2026-11-09").balance == 0


def test_a_bill_that_a_wrong_credit_cleared_in_time_falls_due_with_the_next(books, do):
    key, _ = owing(books, reading=1300)
    [wrong] = do(nov(4), "adjust", amount="-136.11", reason="Meant for another").entries
    assert bill_month(books, key, dec(1), 1345).statements[0].amounts_due == [(dec(16), BILL)]
    pay_on(books, key, dec(2))
    do(dec(21), "reverse", entry=wrong.number, reason="Wrong account")
    assert case_on(books, key, dec(31)).past_due == 0
    [january] = bill_month(books, key, date(2027, 1, 2), 1390).statements
    assert january.amounts_due == [(date(2027, 1, 17), BILL + D("136.11"))]


def test_the_right_credit_in_a_wrong_ones_place_leaves_past_due_what_was(books, do):
    key = open_account(books)
    [wrong] = do(nov(1), "adjust", amount=-20, reason="Goodwill").entries
    assert bill_month(books, key, nov(1), 1245).statements[0].total_due == D("51.84")
    pay_on(books, key, nov(10), 50)
    do(nov(20), "reverse", entry=wrong.number, reason="It was 5.00")
    do(nov(20), "adjust", amount=-5, reason="Goodwill")
    case = case_on(books, key, nov(21))
    assert (case.past_due, case.late_bills, case.open.balance) == (D("1.84"), 1, D("16.84"))


def test_an_installment_deferred_by_a_freeze_stays_deferred_when_the_day_is_corrected(books, do):
    key, _ = owing(books)
    do(nov(10), "plan", installments=2, first_due="2026-12-16")
    books.clock.set(dec(16))
    for high in (25, 52):
        record_weather(books, ["Fort Bend"], dec(16), D(high), D(high))
    assert case_on(books, key, dec(17)).past_due == 0
    assert case_on(books, key, dec(18)).past_due == D("35.92")


def test_what_was_refunded_of_a_check_that_comes_back_falls_due_with_the_next_bill(books, do):
    key, _ = owing(books)
    [check] = do(nov(10), "pay", amount=200, method="check").entries
    do(nov(11), "refund")
    bill_month(books, key, dec(1), 1290)
    pay_on(books, key, dec(10))
    do(dec(21), "return-payment", entry=check.number)
    case = load_case(books, key)
    assert (case.open.balance, case.past_due) == (200, BILL)


@pytest.mark.parametrize(
    ("right", "owed", "followed"), [(-20, "51.84", "0"), (-150, "0", "-78.16")]
)
def test_an_opening_credit_that_is_lowered_takes_its_transfer_back(
    books, do, right, owed, followed
):
    old = open_account(books, opening_balance=D(-200))
    books.clock.set(day := date(2026, 7, 5))
    new = new_account("0020", started_on=day)
    transfer_service(books, old, day, D(1245), new, accept=True, charges=())
    assert do(day, "correct-start", opening_balance=right, reason="Typo").balance == D(owed)
    assert load_case(books, account_by_number(books, "0020").id).open.balance == D(followed)


def test_a_penalty_falls_with_a_freeze_that_is_entered_late(books, do):
    key, _ = owing(books)
    assert do(nov(18), "plan", installments=2, penalty=True).balance == D("75.43")
    for day in (16, 17):
        record_weather(books, ["Fort Bend"], nov(day), D(25), D(25))
    assert load_case(books, key).open.balance == BILL


def test_a_penalty_falls_with_the_elderly_delay(books, do):
    owing(books)
    do(nov(18), "plan", installments=2, penalty=True)
    assert do(nov(19), "delay", age=70).balance == BILL


@pytest.mark.parametrize(("raised", "balance"), [(10, "139.70"), (19, "142.92")])
def test_a_penalty_falls_only_with_a_dispute_raised_before_it(books, do, raised, balance):
    """The average of 71.84 may not be withheld, and 5% of that is 3.59."""
    _, bill = owing(books, reading=1300)
    do(nov(18), "plan", installments=2, penalty=True)
    disputed = do(nov(20), "dispute", bill=bill, reason="High", average_use=45, raised=nov(raised))
    assert disputed.balance == D(balance)


def test_a_disputed_installment_due_after_the_withholding_is_on_its_bill(books, do):
    key, bill = owing(books, reading=1300)
    do(nov(10), "dispute", bill=bill, reason="High", average_use=45)
    do(nov(12), "plan", installments=1, first_due="2027-01-20")
    [january] = bill_month(books, key, dec(28), 1345).statements
    assert january.summary.withheld is None
    assert (date(2027, 1, 20), D("136.11")) in january.amounts_due


def test_a_month_closes_though_a_payment_posted_late_had_recovered_a_write_off(
    books, do, written_off
):
    owed = load_case(books, written_off).open.written_off
    do(date(2027, 6, 6), "pay", amount=owed, method="check")
    do(date(2027, 6, 15), "pay", amount=40, method="check", date="2027-05-29")
    assert tables(books, "aged", on=date(2027, 5, 31))["Accounts"][0]["Credit"] == -40
    close_month(books, Month(2027, 5))


def test_what_a_wrong_credit_kept_off_a_bill_is_not_late_if_paid_before_the_next(books, do):
    key = open_account(books)
    [wrong] = do(nov(1), "adjust", amount=-20, reason="Meant for another").entries
    bill_month(books, key, nov(1), 1245)
    pay_on(books, key, nov(2), "51.84")
    do(nov(3), "reverse", entry=wrong.number, reason="Wrong account")
    pay_on(books, key, nov(28), 20)
    assert load_case(books, key).late_bills == 0


def test_a_bill_canceled_and_billed_again_has_its_money_back_from_a_plan(books, do):
    set_up(books, prompt_discount=True)
    key, _ = owing(books, reading=1300)
    do(nov(20), "plan", installments=2, first_due="2027-01-20")
    december = bill_month(books, key, dec(1), 1345).entries[0].id
    assert pay_on(books, key, dec(5), "68.25").balance == D("136.11")
    do(dec(18), "cancel-bill", bill=december, reason="Wrong account")
    assert do(dec(19), "bill").balance == D("136.11")
    assert case_on(books, key, date(2027, 1, 20)).past_due == 0
