"""Each dialog, through to the books. A home pays 19.25 + Ccf x (.6511 + .50 + .0102 + .0073)."""

from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.billing.charges import add_charge
from cs_desk.desk.collection.weather import record_weather
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.rates.monthly_figures import missing_figures
from cs_desk.gui.screens.calculators import PAGES
from tests.support.calls import AUGUST, JULY, Clerk, next_bill, on_day
from tests.support.desks import set_up
from tests.support.gui import click, control, fill, type_text
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.printed import words


@pytest.fixture(autouse=True)
def _the_books_agree(sqlite_desk):
    yield
    assert check_books(sqlite_desk) == []


def changes(clerk):
    return control(clerk.dialog, "Before and after").texts()


def test_a_payment_starts_on_what_is_due_and_ends_in_its_receipt(billed):
    form = billed.begin("F2")
    assert control(form, "Amount").text() == "71.84"
    fill(form, {"Amount": "$100", "Paid by": "check", "Reference": "1041"})
    assert billed.figures()["Balance after"] == "$28.16 credit"
    assert billed.account.balance == Decimal("71.84")
    receipt = billed.confirm()
    assert "$100.00" in receipt and "1041" in receipt
    assert "Credit balance" in billed.reads()
    billed.do("refund a credit")
    assert billed.account.balance == 0
    click(billed.window, "Cash report")
    billed.keys("Return")
    assert control(billed.dialog, "By method").texts()[-1][-1] == "$71.84"


def test_a_payment_starts_on_the_discounted_amount_while_that_settles_it(sqlite_desk, open_window):
    clerk = Clerk(open_window(set_up_books(sqlite_desk, prompt_discount=True)))
    bill_month(clerk.desk, open_account(clerk.desk), JULY, 1245)
    clerk.find("pena")
    clerk.begin("F2")
    assert (clerk.figures()["Payment"], clerk.figures()["Balance after"]) == ("-$68.25", "$0.00")
    clerk.keys("Escape")
    on_day(clerk, date(2026, 7, 18))
    clerk.begin("F2")
    assert clerk.figures()["Payment"] == "-$71.84"


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"Amount": "abc"}, "abc"),
        ({"Amount": "0"}, "zero"),
        ({"Reference": "4111 1111 1111 1111"}, "card"),
        ({"Received on": "1/1/2030"}, "still to come"),
    ],
)
def test_bad_input_stays_in_the_form(billed, values, said):
    form = billed.begin("F2", values)
    assert said in billed.refused()
    assert all(control(form, name).text() == text for name, text in values.items())
    assert len(billed.account.entries) == 1


def test_a_returned_check_and_its_fee(billed):
    billed.do("F2", {"Paid by": "check"})
    billed.do("bounced", {"Why it came back": "No funds"})
    assert billed.account.balance == Decimal("71.84")
    assert ("Payment", "Reversed", "-$71.84") in billed.lines()
    billed.do("withdraw", {"Reason": "First time"})
    assert billed.account.pending == []


def test_withdrawing_a_billed_charge_returns_it(billed):
    add_charge(billed.desk, billed.account.account.id, [ChargeRequest("field-read")])
    next_bill(billed, 1290)
    billed.do("withdraw", {"Reason": "Our error"})
    assert billed.account.balance == 2 * Decimal("71.84")
    assert billed.account.withdrawable == []


def test_an_adjustment_and_its_reversal(billed):
    billed.do("adjustment", {"Amount": "10", "Reason": "Goodwill"})
    assert billed.account.balance == Decimal("61.84")
    billed.do("adjustment", {"Amount": "3", "As a": "Charge", "Reason": "Short"})
    billed.do("reverse", {"Entry": "$10.00", "Reason": "Wrong account"})
    assert billed.account.balance == Decimal("74.84")


def test_a_deposit_its_interest_and_its_refund(billed):
    assert "$100.00" in billed.do("take a deposit", {"Amount": "100", "Annual billings": "900"})
    on_day(billed, date(2027, 7, 7))
    billed.begin("interest")
    assert billed.figures()["Deposit interest"] == "-$3.00"
    billed.confirm()
    billed.begin("refund the deposit", {"If any is left after the bills": "check"})
    assert "The refund is not due" in billed.reads()
    fill(billed.dialog, {"Return it early, though it is not due": True})
    assert "$31.16" in billed.confirm()
    billed.go_to_line("Deposit applied")
    assert "$31.16" in words(control(billed.keys("Return"), "Deposit applied 4").content)


def test_a_doubtful_read_must_be_checked_and_checked_again_if_it_changes(billed):
    on_day(billed, AUGUST)
    form = billed.begin("F7", {"Read": "2245"})
    assert "1,000 Ccf is high" in billed.reads()
    billed.refused()
    fill(form, {"I have checked this read": True, "Read": "3245"})
    billed.refused()
    fill(form, {"I have checked this read": True})
    billed.confirm()
    billed.do("F7", {"Read": "1290", "Replace that day's read of 3245": True})
    assert [read.reading for read in billed.account.unbilled_reads] == [1290]
    billed.do("remove a read")
    assert billed.account.unbilled_reads == []


def test_a_rollover_is_billed_only_when_confirmed(clerk):
    open_account(clerk.desk, start_read=9989)
    clerk.find("pena")
    form = clerk.begin("F7", {"Read": "34"})
    assert "lower than the last" in clerk.reads()
    fill(form, {"The register passed zero": True})
    assert clerk.figures() == {"Used in 32 days": "45 Ccf"}
    clerk.confirm()
    assert "$71.84" in clerk.do("F8")


def test_a_missing_figure_is_entered_on_the_spot(sqlite_desk, open_window):
    set_up(sqlite_desk)
    clerk = Clerk(open_window(sqlite_desk))
    open_account(sqlite_desk)
    clerk.find("pena")
    clerk.do("F7", {"Read": "1245"})
    form = clerk.begin("F8")
    assert "Still needed: Gas cost, Jul 2026" in clerk.reads()
    assert "DRAFT" in words(control(form, "Bill").content)
    type_text("0.50")
    assert "$71.84" in words(control(form, "Bill").content)
    click(form, "Remember for the next call")
    assert "$71.84" in clerk.confirm()
    assert not any("Gas cost" in each for each in missing_figures(sqlite_desk, Month(2026, 7)))


def test_a_service_charge_with_its_details(billed):
    form = billed.begin("add a service charge")
    billed.refused()
    fill(form, {"Service charge": "service call during"})
    assert control(form, "Date of visit")
    billed.confirm()
    assert [charge.amount for charge in billed.account.pending] == [60]


def test_estimates_then_a_true_read(billed):
    on_day(billed, AUGUST)
    billed.do("estimate a read", {"Why the meter was not read": "Dog", "Use in Ccf": "100"})
    assert "ESTIMATED BILL" in billed.do("F8")
    assert "M0010" in billed.do("postcard")
    on_day(billed, date(2026, 8, 30))
    billed.do("clear an estimate", {"The plan or cause": "Locked gate"})
    billed.begin("true read", {"True read": "1290", "Date": "8/6/26"})
    assert changes(billed)[-1][1:] == ["100 to 45 Ccf", "$136.11", "$71.84", "-$64.27"]
    assert "CORRECTED BILL" in billed.confirm()


def test_cancel_and_rebill(billed):
    billed.begin("rebill", {"Reason": "Misread", "Right closing read": "1300"})
    assert ["Gas cost", "", "$22.50", "$50.00", "+$27.50"] in changes(billed)
    assert billed.figures()["Corrections"] == "+$64.27"
    assert "$136.11" in billed.confirm()
    assert ("Bill", "Canceled", "$71.84") in billed.lines()
    billed.do("cancel the last", {"Reason": "Too soon"})
    assert billed.account.balance == 0


def test_a_meter_error(billed):
    next_bill(billed, 1349)
    billed.begin("meter error", {"Error": "4%", "Its last test, if any": "7/7/26"})
    assert [row[1:] for row in changes(billed)][-1][:3] == ["104 to 100 Ccf", "$140.78", "$136.11"]
    assert "$136.11" in billed.confirm()


def test_a_stopped_meter(billed):
    next_bill(billed, 1245)
    billed.begin("stopped meter", {"Stopped on": "7/7/26", "Use a month in Ccf": "45"})
    assert changes(billed)[-1][1:4] == ["0 to 45 Ccf", "$19.25", "$71.84"]
    billed.confirm()


def test_a_meter_test_and_its_result(billed):
    billed.begin("request a meter test")
    assert "no charge" in billed.reads()
    billed.confirm()
    billed.begin("test result", {"Error": "10%", "The meter ran": "slow"})
    assert changes(billed)[-1][1] == "45 to 50 Ccf"
    fill(billed.dialog, {"Waive what a slow meter failed to bill": True})
    billed.confirm()
    assert billed.account.balance == Decimal("71.84") and not billed.view.visit.briefing.test


def test_changing_and_correcting_a_meter(billed):
    on_day(billed, date(2026, 7, 20))
    new = {"New meter's number": "N1", "New meter's first read": "0"}
    billed.do("change the meter", {"Old meter's last read": "1267", **new})
    billed.begin("correct the meter's", {"Dials": "5"})
    assert "Dials: none → 5" in billed.reads()
    billed.confirm()
    next_bill(billed, 23)
    assert (billed.account.meter.dials, billed.account.periods[-1].quantity) == (5, 45)


def test_every_detail_can_be_edited(billed):
    values = {"Name": "A&M Supply", "Language": "Esp", "Mailing address": "PO Box 4"}
    values |= {"Area": "Sugar Land", "Class": "Commercial", "Cycle": "2", "Tax exempt": True}
    billed.begin("F9", values | {"State agency": True, "7.455 priority": "plant"})
    assert "Posted bills stay as they are" in billed.reads()
    billed.confirm()
    account = billed.account.account
    assert (account.customer.language, account.premises.area) == ("es", "Sugar Land")
    assert (account.terms.priority, account.terms.state_agency) == ("C", True)


def test_a_transfer_takes_the_deposit_along(billed):
    billed.do("take a deposit", {"Amount": "75", "Annual billings": "900"})
    on_day(billed, AUGUST)
    new = {"Service address": "2 New St", "Area": "fort bend", "Meter number": "T2"}
    assert "FINAL BILL" in billed.do("transfer", {"Final read": "1290", **new, "Start read": "5"})
    assert (billed.account.meter.number, billed.account.deposit) == ("T2", 75)
    billed.keys("Ctrl+PgDown", "Ctrl+PgDown")
    billed.keys("Down", "Return")
    assert billed.account.account.status == "closed"

    billed.do("next occupant", {"Name": "Lee Next", "Written guarantee": True})
    assert (billed.account.meter.number, billed.account.opening.reading) == ("M0010", 1290)
    new |= {"Service address": "3 Shop St", "Meter number": "T3", "Start read": "0"}
    billed.begin("another service", new | {"Or monthly use": "10"})
    # Ten Ccf is 19.25 + 6.51 + 5.00 + 0.10 + 0.07 = 30.93, and a sixth of a year of that is:
    assert billed.figures()["Deposit held after"] == "$61.86"
    billed.confirm()
    assert billed.account.account.customer.name == "Lee Next"


def test_the_elderly_delay(billed):
    form = billed.begin("elderly delay", {"Age": "59"})
    assert "not yet 60" in billed.refused()
    fill(form, {"Age": "60"})
    billed.confirm()
    assert billed.view.header.due.text() == "Due Aug 1, 2026"
    billed.do("end the elderly")
    assert not billed.account.account.terms.elderly_delay


def test_holds(billed):
    billed.do("doctor")
    assert "No disconnection through Jul 27, 2026" in billed.reads()
    billed.do("record a pledge", {"Assistance provider": "Invented Aid", "Amount": "40"})
    billed.do("exclude", {"Kind of debt": "merch", "Amount": "20"})
    billed.go_to_line("Assistance pledge")
    click(billed.window, "End the hold")
    fill(billed.dialog, {"What was found or agreed": "Withdrawn"})
    billed.confirm()
    assert [hold.kind for hold in billed.view.visit.briefing.holds] == ["medical", "excluded"]


def test_a_notice_a_disconnection_and_reconnecting(billed):
    on_day(billed, date(2026, 7, 23))
    form = billed.begin("termination", {"Disconnection date on the notice": "7/24/26"})
    billed.refused()
    fill(form, {"Disconnection date on the notice": ""})
    assert "$71.84" in billed.confirm()
    billed.begin("disconnect")
    assert "7.45(4)" in billed.refused()
    billed.keys("Escape")

    on_day(billed, date(2026, 8, 4))
    record_weather(billed.desk, ["Fort Bend"], date(2026, 8, 4), Decimal(95), Decimal(96))
    billed.do("disconnect")
    assert "Gas off" in billed.reads()
    pay(billed.desk, billed.view.visit.id, Decimal("71.84"))
    billed.do("reconnect")
    assert billed.account.account.status == "active"
    assert [charge.amount for charge in billed.account.pending] == [65]


def test_a_complaint_and_its_answer(billed):
    billed.do("record a complaint", {"The complaint": "<i>Rude</i> crew"})
    assert "Open complaint" in billed.reads()
    billed.begin("answer", {"The answer that was given": "Apologized"})
    assert "<i>Rude</i> crew" in billed.reads()
    billed.confirm()
    assert "Open complaint" not in billed.reads()


def test_an_action_for_a_line_starts_on_that_line(billed):
    billed.do("record a complaint", {"The complaint": "Rude crew"})
    billed.do("record a complaint", {"The complaint": "Slow phones"})
    billed.go_to_line("Complaint")
    click(billed.window, "Answer")
    fill(billed.dialog, {"The answer that was given": "Added a line"})
    billed.confirm()
    assert [each.nature for each in billed.view.visit.briefing.complaints] == ["Rude crew"]
    offered = {line.detail: line.actions for line in billed.view.timeline.rows}
    assert (offered["Rude crew"], offered["Slow phones"]) == (("answer-complaint",), ())


@pytest.mark.parametrize("title", PAGES)
def test_every_calculator_opens_from_the_account(billed, title):
    billed.keys("F12")
    type_text("calc\n")
    assert billed.dialog
    type_text(title + "\n")
    screen = billed.window.current
    assert (screen.list.currentItem().text(), screen.call.addressee.name) == (title, "Ana Peña")
    if title == "Payment plan":
        assert control(screen, "Balance").text() == "71.84"
