"""Notes, complaints, meter tests, reads and yearly notices, and an account's summary."""

from datetime import date
from decimal import Decimal

import pytest

from cs_desk.accounts.model import Terms
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import stopping
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing import comparing
from cs_desk.desk.calls import complaints, notes
from cs_desk.desk.calls.facts import account_facts
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters import meter_tests
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.todo import listing, yearly
from cs_desk.tariffs.figures import Figure
from tests.support.debtors import BILL, barred, dec, listed, nov, owing, pay_on
from tests.support.ledger import bill_month
from tests.support.printed import words


def test_a_note_is_kept_once_as_typed_and_holds_no_card_number(books, desk_as):
    key, _ = owing(books)
    for _ in range(2):
        notes.add_note(desk_as("clerk"), key, "A&M <b>called</b>; 100%", token="once")
    for desk, text in ((books, "4111 1111 1111 1111"), (books, " "), (desk_as("read-only"), "Hi")):
        with pytest.raises(Refusal):
            notes.add_note(desk, key, text)
    [event] = brief(books, key).events
    assert (event.detail, event.clerk, event.day) == ("A&M <b>called</b>; 100%", "cleo", nov(1))


def test_the_regulators_complaint_has_a_working_day_and_then_fifteen_days(books, desk_as):
    key, clerk = owing(books)[0], desk_as("clerk")
    books.clock.set(nov(25))
    made = complaints.add_complaint(clerk, key, "Rude driver", via_regulator=True)
    complaints.add_complaint(clerk, key, "Slow phones")
    assert [item.due for item in listed(books, "complaints")] == [nov(27), None]
    complaints.answer_complaint(clerk, key, made.id, "Looking into it", final=False)
    assert listed(books, "complaints")[0].due == dec(10)
    complaints.answer_complaint(clerk, key, made.id, "Apologized")
    assert [item.due for item in listed(books, "complaints")] == [None]
    with pytest.raises(Refusal, match="closed already"):
        complaints.answer_complaint(clerk, key, made.id, "Again")


def test_a_meter_test_is_free_unless_one_was_made_within_four_years(books):
    key, _ = owing(books)
    assert meter_tests.request_test(books, key).fee == 0
    assert len(listed(books, "tests")) == 1
    assert not meter_tests.record_result(books, key, Decimal("0.02")).entries
    assert listed(books, "tests") == []
    for day, fee in ((1, 190), (2, 0)):
        books.clock.set(date(2030, 11, day))
        assert meter_tests.test_decision(books, key).fee == fee


def test_a_fast_meter_corrects_each_bill_even_one_posted_after_the_test(books, desk_as):
    key, _ = owing(books, reading=1304)
    meter_tests.request_test(desk_as("clerk"), key)
    books.clock.set(dec(1))
    with pytest.raises(Forbidden):
        meter_tests.record_result(desk_as("clerk"), key, Decimal("0.04"))
    [change] = meter_tests.record_result(books, key, Decimal("0.04")).changes
    assert (change.after.quantity, change.after.total) == (100, Decimal("136.11"))
    assert listed(books, "tests") == []
    assert bill_month(books, key, dec(1), 1408).entry.amount == Decimal("136.11")
    assert listed(books, "tests") == []
    assert check_books(books) == []


@pytest.mark.parametrize("billed", [False, True])
def test_a_faulty_meter_returns_the_fee_with_its_tax(books, billed):
    set_figures(books, "sienergy", [Figure("sales-tax", Decimal("0.10"), date(2026, 1, 1))])
    key, _ = owing(books, terms=Terms("commercial"))
    meter_tests.request_test(books, key)
    meter_tests.record_result(books, key, Decimal(0))
    assert meter_tests.request_test(books, key).fee == 190
    if billed:
        bill_month(books, key, dec(1), 1290)
    outcome = meter_tests.record_result(books, key, Decimal("-0.021"), waive_underbilling=True)
    assert outcome.balance_before - outcome.balance == 209 * billed
    assert overview(books, key).pending == []


def test_a_result_is_recorded_even_when_no_bill_changes(books):
    key, _ = owing(books, reading=1200)
    meter_tests.request_test(books, key)
    assert not meter_tests.record_result(books, key, Decimal("0.05")).changes
    assert brief(books, key).test is None


def test_a_second_estimate_brings_one_postcard(books):
    key, _ = owing(books, kind="estimate")
    assert listed(books, "postcards") == []
    bill_month(books, key, dec(1), 1290, "estimate")
    assert len(listed(books, "postcards")) == 1
    assert "Ana Peña" in words(notes.send_postcards(books, [key]))
    bill_month(books, key, date(2027, 1, 1), 1335, "estimate")
    assert listed(books, "postcards") == []


def test_an_actual_read_is_asked_for_a_month_before_the_six_are_up(books):
    key, _ = owing(books)
    bill_month(books, key, dec(1), 1290, "customer")
    assert listed(books, "reads", date(2027, 3, 31)) == []
    assert [item.due for item in listed(books, "reads", date(2027, 4, 1))] == [date(2027, 5, 1)]


def test_yearly_notices_are_owed_once_a_year(books, desk_as):
    assert listed(books, "yearly") == []
    key, _ = owing(books)
    assert yearly.queue_information(desk_as("clerk")) == 1
    with pytest.raises(Refusal, match="given already"):
        yearly.queue_information(books)
    yearly.mark_given(books, "agencies", "By mail")
    assert [item.about for item in listed(books, "yearly")] == ["weather-rule"]
    assert "60 or older" in bill_month(books, key, dec(1), 1290).statements[0].notices[0]
    assert [item.about for item in listed(books, "yearly", date(2027, 8, 31))] == ["information"]
    assert len(listed(books, "yearly", date(2027, 9, 1))) == 3


def test_missing_figures_and_credits_left_behind_are_listed(books):
    key, _ = owing(books)
    assert listed(books, "figures") == []
    pay_on(books, key, nov(1), 100)
    stopping.stop_service(books, key, nov(1), Decimal(1245), refund_by="")
    assert [item.amount for item in listed(books, "credits")] == [100 - BILL]
    owing(books, "0011")
    assert "Gas cost" in listed(books, "figures", date(2028, 9, 1))[0].text


def test_a_long_group_is_cut_and_says_so(books, monkeypatch):
    monkeypatch.setattr(listing, "MOST_LISTED", 2)
    owing(books)
    [group] = [group for group in listing.to_do(books) if group.key == "yearly"]
    assert (len(group.items), group.more) == (2, True)


def test_the_summary_gives_alerts_and_the_reason_for_each_barred_action(books, desk_as):
    key, _ = owing(books)
    summary = brief(books, key)
    assert summary.alerts == [] and barred(books, key, "plan") == ""
    assert "delinquent" in barred(books, key, "notice")
    books.clock.set(nov(17))
    summary = brief(books, key)
    assert [alert.title for alert in summary.alerts] == ["$71.84 past due"]
    assert barred(books, key, "notice") == ""
    assert "role" in barred(desk_as("read-only"), key, "notice")


def test_the_calculators_facts_come_from_the_history(books):
    key, _ = owing(books, deposit=Decimal(75), deposit_paid_on=date(2026, 10, 1))
    books.clock.set(nov(17))
    facts = account_facts(books, key)
    assert (facts["delay"].issued, facts["disconnection"].due) == (nov(1), nov(16))
    assert (facts["plan"].balance, facts["dispute"].billed, facts["refund"].unpaid) == (BILL,) * 3
    assert facts["refund"].record.delinquent_now and facts["deposit"].late_payments == 1
    assert (facts["estimate"].last_actual, facts["estimate"].start_read) == (nov(1), 1245)


def test_a_stopped_meter_goes_by_its_last_use_and_the_year_before(books):
    key, _ = owing(books)
    bill_month(books, key, dec(1), 1345)
    bill_month(books, key, date(2027, 1, 1), 1345)
    assert account_facts(books, key)["stopped-meter"].stopped_on == dec(1)
    books.clock.set(date(2028, 1, 1))  # three months back, the middle falls in November
    assert [use.quantity for use in account_facts(books, key)["stopped-meter"].like] == [100]


def test_the_latest_bill_is_compared_with_the_one_before_or_any_other(books):
    key, first = owing(books)
    with pytest.raises(Refusal, match="fewer than two"):
        comparing.compare_bills(books, key)
    second = bill_month(books, key, dec(1), 1345).entry.id
    assert comparing.compare_bills(books, key).verdict == "$64.27 more than Nov 2026"
    assert comparing.compare_bills(books, key, first, second).verdict == "$64.27 less than Dec 2026"
