"""Notices and disconnection. Due Mon 11-16 with notice on 11-17, the first lawful day is 11-30."""

from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Period, Terms
from cs_desk.basics.errors import Refusal
from cs_desk.desk import papers
from cs_desk.desk.accounts import finding, shutoffs
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.overview import standing_of
from cs_desk.desk.billing import rebilling
from cs_desk.desk.calculators import calendar
from cs_desk.desk.collection import delay, disconnections, disputes, holds, terminations, weather
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.disconnections import disconnect
from cs_desk.desk.collection.terminations import Barred, NoticeCase, send_notice
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.ledger import money
from tests.support.debtors import BILL, dec, freeze, listed, mild, nov, owing, pay_on
from tests.support.desks import INVENTED_LETTERHEAD, set_up
from tests.support.ledger import bill_month, open_account
from tests.support.printed import words

SHOP = {"terms": Terms("commercial", tax_exempt=True)}


def noticed(desk, **details):
    key, _ = owing(desk, **details)
    desk.clock.set(nov(17))
    send_notice(desk, key)
    return key


def refused(desk, key, day, match):
    mild(desk, day)
    with pytest.raises(Refusal, match=match):
        disconnect(desk, key)
    assert finding.account(desk, key).status == "active"


def cut(desk, key, day):
    mild(desk, day)
    disconnect(desk, key)
    assert finding.account(desk, key).status == "off"


def notice_on(desk, key, day):
    desk.clock.set(day)
    return send_notice(desk, key)


def test_a_notice_waits_for_delinquency_and_states_the_first_lawful_day(books):
    key, _ = owing(books)
    with pytest.raises(Refusal, match="before the bill is delinquent"):
        notice_on(books, key, nov(16))
    books.clock.set(nov(17))
    with pytest.raises(Refusal, match="unlawful date") as refusal:
        send_notice(books, key, nov(25))
    assert refusal.value.field == "disconnect_on"
    notice = send_notice(books, key)
    assert (notice.amount, notice.last_day_to_pay, notice.disconnect_on) == (BILL, nov(24), nov(30))
    with pytest.raises(Refusal, match="still stands"):
        send_notice(books, key)


def test_a_notice_reprints_unchanged_and_is_never_recorded_unprintable(books):
    key = noticed(books)
    first = papers.notice_pdf(books, key)
    assert "November 30, 2026" in words(first) and "$71.84" in words(first)
    set_up(books, letterhead=replace(INVENTED_LETTERHEAD, hours=""), closed_days=(nov(30),))
    assert papers.notice_pdf(books, key) == first
    other, _ = owing(books, "0011")
    with pytest.raises(Refusal, match="Enter them in Settings"):
        notice_on(books, other, nov(17))
    assert brief(books, other).notice is None


def test_disconnection_needs_a_notice_its_day_and_the_weather(books):
    unwarned, _ = owing(books, "0011")
    key = noticed(books)
    refused(books, key, nov(24), "five working days")
    refused(books, key, nov(25), "day before a closed day")
    books.clock.set(nov(30))
    with pytest.raises(Refusal, match="weather for Fort Bend County is not on file"):
        disconnect(books, key)
    assert "not on file" in listed(books, "notices")[0].text
    refused(books, unwarned, nov(30), "has not gone")
    cut(books, key, nov(30))
    assert listed(books, "notices") == []


def test_a_home_with_no_county_is_never_cleared_but_a_shop_needs_no_weather(books):
    shop = noticed(books, **SHOP)
    books.clock.set(nov(1))
    city = open_account(books, "0011", area="Conroe", opening_balance=BILL, opening_due=nov(16))
    notice_on(books, city, nov(17))
    refused(books, city, nov(30), "no county")
    freeze(books, nov(30))
    disconnect(books, shop)


def test_danger_and_the_customers_request_override_everything(books):
    key, _ = owing(books)
    holds.add_medical_hold(books, key)
    freeze(books, nov(1))
    disconnect(books, key, "danger")
    with pytest.raises(Refusal, match="off already"):
        disconnect(books, key, "request")


def test_a_notice_stands_until_it_is_paid_and_covers_no_later_bill(books):
    key = noticed(books)
    bill_month(books, key, dec(1), 1290)
    pay_on(books, key, dec(2), "71.83")
    case = load_case(books, key)
    judged = disconnections.judge_disconnection(case, calendar(books))
    assert disconnections.why_not(case, judged).startswith("Today's weather")
    pay_on(books, key, dec(3), "0.01")
    refused(books, key, dec(29), "has not gone")


def test_a_notice_is_used_up_by_a_reconnection(books):
    key = noticed(books)
    cut(books, key, nov(30))
    shutoffs.reconnect(books, key, nov(30))
    refused(books, key, dec(1), "has not gone")


def test_the_elderly_delay_moves_delinquency_and_voids_an_earlier_notice(books):
    key = noticed(books)
    delay.grant_delay(books, key, 60, standing=False)
    with pytest.raises(Refusal, match="before the bill is delinquent"):
        notice_on(books, key, nov(26))
    refused(books, key, dec(14), "has not gone")
    assert notice_on(books, key, nov(27)).due == nov(26)


def test_a_medical_hold_lasts_twenty_days(books):
    key = noticed(books)
    books.clock.set(nov(20))
    assert holds.add_medical_hold(books, key).last == dec(10)
    assert listed(books, "holds", dec(2)) == []
    assert [item.due for item in listed(books, "holds", dec(3))] == [dec(10)]
    refused(books, key, dec(10), "Serious illness")
    assert listed(books, "holds", dec(11)) == []
    refused(books, key, dec(11), "day before a closed day")
    cut(books, key, dec(14))


def test_a_medical_request_is_due_by_the_fifth_working_day(books, desk_as):
    key, shop = noticed(books), owing(books, "0011", **SHOP)[0]
    books.clock.set(nov(25))
    with pytest.raises(Refusal, match="was due by Tue, Nov 24"):
        holds.add_medical_hold(books, key)
    with pytest.raises(Refusal, match="residential accounts only"):
        holds.add_medical_hold(books, shop)
    timely = holds.add_medical_hold(books, key, nov(24), agreed_end=nov(26))
    with pytest.raises(Forbidden):
        holds.end_hold(desk_as("clerk"), key, timely.id, "Asked to")
    holds.add_medical_hold(books, key, accept_late=True)
    refused(books, key, dec(15), "Serious illness")
    cut(books, key, dec(16))


def test_a_request_in_time_for_a_newer_bill_holds_the_home_for_an_older_one(books):
    key = noticed(books)
    bill_month(books, key, dec(1), 1290)
    holds.add_medical_hold(books, key)
    refused(books, key, dec(21), "Serious illness")


def test_a_pledge_protects_the_billing_period_that_it_came_in(books):
    key = noticed(books)
    holds.add_pledge(books, key, "Invented Aid", Decimal(80))
    refused(books, key, nov(30), "pledge")
    bill_month(books, key, dec(1), 1290)
    refused(books, key, dec(1), "pledge")
    assert [item.due for item in listed(books, "holds")] == [dec(1)]
    cut(books, key, dec(2))


def disputed(desk):
    """100 Ccf is 136.11 and the average of 45 is 71.84, so 64.27 may wait through 12-30."""
    key, bill = owing(desk, reading=1300)
    desk.clock.set(nov(16))
    hold = disputes.open_dispute(desk, key, bill, "Too high", average_use=Decimal(45))
    assert (hold.amount, hold.last) == (Decimal("64.27"), dec(30))
    return key, hold


def test_a_withheld_amount_waits_sixty_days_while_later_bills_are_paid(books):
    key, _ = disputed(books)
    pay_on(books, key, nov(16))
    bill_month(books, key, dec(1), 1345)
    pay_on(books, key, dec(16))
    with pytest.raises(Refusal, match="withheld in a dispute"):
        notice_on(books, key, dec(30))
    assert notice_on(books, key, dec(31)).amount == Decimal("64.27")
    assert len(listed(books, "disputes")) == 1


def test_a_notice_never_reaches_what_it_left_out(books):
    key, hold = disputed(books)
    assert notice_on(books, key, nov(17)).amount == BILL
    pay_on(books, key, nov(18))
    holds.end_hold(books, key, hold.id, "The read was right")
    refused(books, key, nov(30), "has not gone")
    assert send_notice(books, key).amount == Decimal("64.27")
    assert listed(books, "disputes") == []


def test_a_late_dispute_is_recorded_but_withholds_nothing(books):
    key, bill = owing(books, reading=1300)
    books.clock.set(nov(17))
    assert disputes.open_dispute(books, key, bill, "Too high").amount == 0
    assert send_notice(books, key).amount == Decimal("136.11")


def test_a_dispute_goes_by_earlier_years_or_else_by_similar_customers(books):
    past = [
        Period(date(year, 10, 1), date(year, 11, 1), Decimal(used))
        for year, used in ((2024, 40), (2025, 50))
    ]
    key, bill = owing(books, reading=1300)
    with pytest.raises(Refusal) as refusal:
        disputes.dispute_decision(books, key, bill)
    assert refusal.value.field == "average_use"
    owing(books, "0011")
    assert disputes.dispute_decision(books, key, bill).pay_now == BILL
    known, bill = owing(books, "0012", reading=1400, past_use=tuple(past))
    assert disputes.dispute_decision(books, known, bill).pay_now == BILL


def test_an_excluded_debt_is_no_ground_however_payments_fall(books):
    key, _ = owing(books)
    pay_on(books, key, nov(2))
    sold = money.adjust(books, key, Decimal(100), "A grill").entry.id
    holds.exclude_debt(books, key, sold, "non-utility")
    bill_month(books, key, dec(1), 1290)
    pay_on(books, key, dec(10))
    with pytest.raises(Refusal, match="non-utility"):
        notice_on(books, key, dec(17))
    assert len(brief(books, key).holds) == 1
    pay_on(books, key, dec(18), 100)
    assert brief(books, key).holds == []
    bill_month(books, key, date(2027, 1, 1), 1335)
    assert notice_on(books, key, date(2027, 1, 19)).amount == BILL


def test_an_estimated_bill_is_no_ground_until_it_is_cleared(books):
    key, bill = owing(books, kind="estimate")
    with pytest.raises(Refusal, match="An estimated bill"):
        notice_on(books, key, nov(17))
    holds.clear_estimate(books, key, bill, "The gate was locked")
    assert send_notice(books, key).amount == BILL


@pytest.mark.parametrize(("day", "ground"), [(1, True), (2, False)])
def test_what_a_rebill_adds_after_six_months_is_no_ground(books, day, ground):
    key, bill = owing(books)
    pay_on(books, key, nov(2))
    books.clock.set(date(2027, 5, day))
    rebilling.rebill(books, [bill], "Wrong gas cost", factors={"gas-cost": Decimal("0.70")})
    books.clock.set(date(2027, 5, 24))
    [found] = terminations.notice_cases(books, [key])
    assert found.amount == 9 and isinstance(found, NoticeCase) == ground


def test_a_freeze_bars_the_day_for_homes_in_that_county(books):
    key = noticed(books)
    freeze(books, nov(30))
    with pytest.raises(Refusal, match="extreme weather"):
        disconnect(books, key)
    weather.record_weather(books, ["fort bend"], nov(30), Decimal(32), Decimal(33))
    assert not any(day.emergency for day in weather.weather_days(books))
    disconnect(books, key)


def test_bills_due_in_a_freeze_are_deferred_and_a_schedule_is_offered(books):
    key, _ = owing(books)
    others = [owing(books, "0011", **SHOP)[0], owing(books, "0012", area="Harris County")[0]]
    assert (freeze(books, nov(15)), freeze(books, nov(16)), freeze(books, nov(17))) == (0, 1, 1)
    assert freeze(books, nov(17)) == 0
    assert [standing_of(books, each).next_due for each in (key, *others)] == [
        nov(18),
        *[nov(16)] * 2,
    ]
    with pytest.raises(Refusal):
        notice_on(books, key, nov(18))
    assert [item.amount for item in listed(books, "offers")] == [BILL]
    weather.offer_schedules(books, [key])
    assert listed(books, "offers") == []
    assert notice_on(books, key, nov(19)).due == nov(18)
    [told] = bill_month(books, key, dec(1), 1290).statements[0].notices
    assert "payment schedule" in told


def test_the_weather_needs_a_supervisor_a_known_county_and_highs_that_tell(books, desk_as):
    owing(books)
    for desk, county, day, high, match in (
        (desk_as("clerk"), "Fort Bend", nov(1), 60, "supervisor"),
        (books, "Fort Bent", nov(1), 60, "Did you mean"),
        (books, "Fort Bend", nov(2), 60, "still to come"),
        (books, "Fort Bend", nov(1), 32, "enter both"),
    ):
        with pytest.raises(Refusal, match=match):
            weather.record_weather(desk, [county], day, Decimal(high), None)
    assert weather.weather_days(books) == []


def test_the_batch_finds_only_lawful_notices_and_sends_each_once(books, desk_as):
    late, paid, guessed, quick = (
        owing(books, f"002{n}", kind)[0]
        for n, kind in enumerate(("actual", "actual", "estimate", "actual"))
    )
    pay_on(books, paid, nov(16))
    assert terminations.notice_candidates(books) == []
    books.clock.set(nov(17))
    ids = terminations.notice_candidates(books)
    assert ids == [late, guessed, quick]
    assert list(map(type, terminations.notice_cases(books, ids))) == [
        NoticeCase,
        Barred,
        NoticeCase,
    ]
    pay_on(books, quick, nov(17))
    sent, barred = terminations.send_notices(desk_as("clerk"), ids)
    assert (sent.account_id, barred.account.id) == (late, guessed)
    assert all(isinstance(each, Barred) for each in terminations.send_notices(books, ids))
    assert "November 30, 2026" in words(papers.notice_documents(books, [sent.id])[0])
