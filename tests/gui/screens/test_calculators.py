import pytest
from PySide6.QtWidgets import QApplication

from cs_desk.basics.inputs import inputs_of
from cs_desk.basics.parties import Addressee
from cs_desk.desk.calculators.deposits import keep_rates
from cs_desk.desk.rates.figures import deposit_rates, entered_figures
from cs_desk.gui.screens.calculators import PAGES, Call, Prefill
from cs_desk.rules.added_deposit import HeavyUseFacts, TamperingFacts
from cs_desk.rules.deferred_plan import PlanFacts
from cs_desk.rules.deposit import DepositFacts
from cs_desk.rules.disconnection.facts import DisconnectionFacts, Holds, Pledge
from cs_desk.rules.dispute import DisputeFacts
from cs_desk.rules.elderly_delay import DelayFacts
from cs_desk.rules.estimated_read import EstimateFacts
from cs_desk.rules.like_periods import LikeUse, PastUse
from cs_desk.rules.meter_test import MeterTestFacts, StoppedMeterFacts
from cs_desk.rules.refund import PaymentRecord, RefundFacts
from tests.support.desks import set_up, sign_in
from tests.support.gui import (
    activate,
    assert_usable,
    click,
    control,
    dialog,
    fill,
    press,
    tab_to,
    type_text,
    visible_text,
)
from tests.support.printed import words
from tests.support.rules import D, day

AREA = {"Area": "Fort Bend County"}
NOTICE = {"Due date": "11/16/26", "Notice sent": "11/17/26"}
CHECKED = {"I have checked for all of these": True}
REFUND = {"Deposit": "150", "Paid on": "10/1/25", "Refund on": "10/1/26"}
PLAN = {"Balance": "412.37", "Down payment": "50", "First due": "1/31/27"}
JULY = PastUse(day("2023-06-05"), day("2023-07-05"), D(52))


@pytest.fixture
def ask(window):
    """`ask(title, fields)` types into a calculator and gives its verdict, or None."""

    def asker(title, fields):
        page = window.go("calculators", title).page
        fill(window, fields)
        return page.pane.verdict.text() if getattr(page, "answer", None) else None

    return asker


def shown(window):
    return window.screens["calculators"].page


def test_every_calculator_fits_and_says_what_it_needs(window):
    for title in PAGES:
        window.go("calculators", title)
        assert_usable(window)
        if title not in ("New service", "Meter test", "Documents"):
            assert "To answer, this needs:" in visible_text(window), title


def test_every_declared_input_has_its_field(window):
    for title in PAGES.keys() - {"Documents"}:
        page = window.go("calculators", title).page
        declared = {name for target in page.asks for name in inputs_of(target)}
        lacking = declared - {*page.form.fields, *page.form.aliases}
        assert declared and lacking == ({"residential"} & declared if page.place else set()), title


def test_a_whole_call_by_keyboard_in_both_languages(window):
    window.go("calculators")
    press("Down", "Down", "Down", "Return")
    type_text("7/7/23\t6")
    assert shown(window).pane.verdict.text() == "No delay: due Sat, Jul 22, 2023"
    type_text("0")
    assert shown(window).pane.verdict.text() == "Qualifies: due Tue, Aug 1, 2023"
    assert "7.45(2)(E)(iv)" in visible_text(window)
    press("Ctrl+L", "Ctrl+Shift+C")
    assert QApplication.clipboard().text().startswith("Tiene hasta el 1 de agosto de 2023")
    press("Ctrl+PgDown")
    assert QApplication.focusWidget().accessibleName() == "Balance"


def test_deposit_and_its_waivers(ask, window):
    assert ask("Deposit", AREA) is None
    assert "Enter them, or the expected use" in visible_text(window)
    assert not shown(window).form.fields["annual_billings"].problem
    assert ask("Deposit", {"Annual billings": "400"}) == "Ask for a deposit of $66.66"
    assert ask("Deposit", {"Had gas service within two years": True}) is None
    assert ask("Deposit", {"Times late in its last year": "1"}) == "No deposit"
    assert not control(window, "Deposit receipt").isEnabled()
    assert ask("Deposit", {"Class": "Commercial"}) == "Ask for a deposit of $250.00"


def test_expected_use_asks_for_the_gas_cost_and_can_keep_it(ask, window, sqlite_desk):
    assert ask("Deposit", AREA | {"Or monthly use": "45"}) is None
    assert ask("Deposit", {"Gas cost, Jul 2026": "0.61"}) == "Ask for a deposit of $75.00"
    click(window, "Remember for the next call")
    (kept,) = entered_figures(sqlite_desk, "sienergy")
    assert (kept.figure.key, kept.figure.start) == ("gas-cost", day("2026-07-01"))
    assert shown(window).answer and "Not on file" not in visible_text(window)


def test_the_place_is_asked_once_and_a_new_call_forgets_the_caller(ask, window):
    assert ask("Deposit", AREA | {"Family-violence letter (confidential)": True}) == "No deposit"
    assert ask("Refusing service", {"Ground": "earlier occ"}) == "May not refuse service"
    assert not control(window, "Refusal letter").isEnabled()
    press("Ctrl+N")
    assert ask("Deposit", {}) is None
    assert not control(window, "Family-violence letter (confidential)").isChecked()


def test_added_deposits(ask):
    use = {"Annual billings as estimated": "450", "Annual billings at actual use": "900"}
    verdict = ask("Added deposit", AREA | {"Deposit held": "75"} | use)
    assert verdict == "May ask $75.00 more, due Thu, Jul 9, 2026"
    tampering = {"Why": "Tampering", "Highest bill of the last 12 months": "120"}
    assert ask("Added deposit", tampering) == "No added deposit"


def test_a_missing_years_rate_is_asked_for_and_kept(ask, window, sqlite_desk):
    assert ask("Deposit refund", REFUND) is None
    assert "2025 rate" in shown(window).pane.needs.text()
    rates = {"2025 rate": "4%", "2026 rate": "3%"}
    assert ask("Deposit refund", rates) == "If returned: refund $154.88"
    assert deposit_rates(sqlite_desk) == {2025: D("0.04"), 2026: D("0.03")}
    press("Ctrl+N")
    assert ask("Deposit refund", REFUND | {"Bills paid in a row": "12"}) is None
    assert ask("Deposit refund", {"Late, of the last 12": "2"}) == "Due now: refund $154.88"
    assert ask("Deposit refund", {"2025 rate": "0%"}) == "Due now: refund $153.37"
    assert deposit_rates(sqlite_desk)[2025] == D("0.04")
    click(window, "Keep the changed rate")
    assert deposit_rates(sqlite_desk)[2025] == 0


def test_a_clerk_may_use_a_rate_but_not_keep_it(sqlite_desk, open_window):
    with sign_in(sqlite_desk, "clerk") as desk:
        window = open_window(desk)
        page = window.go("calculators", "Deposit refund").page
        fill(window, REFUND | {"2025 rate": "4%", "2026 rate": "3%"})
        assert page.answer.refund == D("154.88") and deposit_rates(desk) == {}
        window.shut_down()


def test_a_plan_by_count_or_by_amount(ask, window):
    terms = PLAN | {"Installments": "4", "Add the one-time 5% penalty": True}
    assert ask("Payment plan", terms) == "4 payments: 3 of $95.74, then 1 of $95.77"
    assert shown(window).table.texts()[1] == ["2", "Feb 28, 2027", "$95.74"]
    by_amount = {"Installments": "", "Or can pay a month": "200"}
    assert ask("Payment plan", by_amount) == "2 payments: 1 of $200.00, then 1 of $182.99"


@pytest.mark.parametrize(
    ("fields", "key", "message"),
    [
        ({"Down payment": "500"}, "down", "leaves none"),
        ({"Balance": "-5"}, "balance", "negative"),
        ({"Installments": "0"}, "installments", "1 to 120"),
        ({"Installments": "5000"}, "installments", "1 to 120"),
    ],
)
def test_bad_input_is_marked_and_takes_the_answer_away(ask, window, fields, key, message):
    assert ask("Payment plan", PLAN | {"Installments": "4"})
    assert ask("Payment plan", fields) is None
    page = shown(window)
    assert message in page.form.fields[key].problem
    assert (page.table.rows, page.pane.sentence.text()) == ([], "")
    assert not control(window, "Payment agreement").isEnabled()


def test_the_calendar_names_each_barred_day_and_works_by_keyboard(ask, window):
    assert ask("Disconnection", NOTICE) == "Not before Mon, Nov 30, 2026"
    calendar = control(window, "Disconnection calendar")
    week = [calendar.item(1, place).text() for place in range(1, 7)]
    assert week == ["23 Wait", "24 Pay by", "25 Eve", "26 Closed", "27 Eve", "28 Closed"]
    assert calendar.item(2, 1).text() == "30 Earliest"
    tab_to("Disconnection calendar")
    press("Down", "Right", "Right", "Right", "Right")
    assert "Thanksgiving" in shown(window).why.text()
    press("Return")
    assert shown(window).pane.verdict.text() == "Barred: not before Mon, Nov 30, 2026"


def test_it_is_allowed_only_when_every_fact_is_known(ask):
    unclear = "Not cleared: facts are missing"
    assert ask("Disconnection", NOTICE | {"Day to check": "11/30/26"}) == unclear
    highs = {"High the day before": "33", "24-hour forecast high": "32"}
    assert ask("Disconnection", highs) == unclear
    assert ask("Disconnection", CHECKED) == "Allowed on Mon, Nov 30, 2026"
    assert ask("Disconnection", {"Day to check": "12/1/26"}) == unclear  # other weather
    assert ask("Disconnection", {"Illness request came": "11/20/26"}).endswith("Dec 14, 2026")
    assert ask("Disconnection", {"Payment plan being kept": True}) == "Do not disconnect"
    assert ask("Disconnection", {"Cause": "danger"}) == "Allowed on any day"


def test_closed_days_come_from_settings(ask, sqlite_desk):
    set_up(sqlite_desk, closed_days=(day("2026-11-30"),))
    assert ask("Disconnection", NOTICE) == "Not before Tue, Dec 1, 2026"


def test_a_notice_cannot_be_printed_with_an_unlawful_date(ask, window, sqlite_desk):
    set_up(sqlite_desk)
    ask("Disconnection", NOTICE)
    assert not control(window, "Termination notice").isEnabled()
    fill(window, CHECKED)
    press("Ctrl+P")
    letter = dialog(window)
    assert "30 de noviembre de 2026" in words(letter.pane.content)
    fill(letter, {"Termination date": "11/25/26"})
    assert letter.pane.content == b"" and not control(letter, "Print").isEnabled()
    assert "The next lawful day is Mon, Nov 30, 2026" in visible_text(letter)


def test_dispute_estimate_and_meters(ask):
    bill = {"Bill issued": "7/7/23", "Disputed on": "7/12/23", "Amount billed": "240"}
    use = {"Use a year ago": "50", "Use two years ago": "40"}
    period = {"Opening read date": "6/5/23", "Closing read date": "7/5/23"}
    assert ask("Disputed bill", bill | use | AREA | period) == "Pay $76.02 now; $163.98 may wait"

    period = {"Period starts": "11/5/26", "Period ends": "12/5/26"}
    assert (
        ask("Estimated read", period | {"Last actual read on": "6/5/26"} | use) == "Estimate 45 Ccf"
    )
    assert ask("Estimated read", {"Last actual read on": "6/4/26"}) == "No estimate: read the meter"

    tested = {"Tested on": "7/10/23", "Last test, if any": "1/1/21"}
    assert ask("Meter test", tested) == "The test costs $190.00"
    assert ask("Meter test", {"Result": "2% slow"}) == "Within tolerance: no correction"
    row = {"Bill 1 from": "6/5/23", "Bill 1 to": "7/5/23", "Bill 1 use": "52"}
    assert ask("Meter test", {"Result": "4% fast"} | row) == "4% fast: credit $2.61"

    stopped = {"Stopped on": "1/1/26", "Use a year ago": "60", "Days a year ago": "30"}
    assert ask("Stopped meter", stopped) == "May charge 182 Ccf from Tue, Apr 7, 2026"
    assert ask("New service", {}) == "Connect by Thu, Jul 16, 2026"


@pytest.mark.parametrize(
    ("title", "fields", "button", "details", "printed"),
    [
        ("Deposit", AREA | {"Annual billings": "900"}, "Deposit receipt", {}, "$75.00"),
        ("Deposit refund", REFUND, "Refund statement", {}, "$154.88"),
        ("Payment plan", PLAN | {"Installments": "4"}, "Payment agreement", {}, "do not sign"),
        (
            "Disconnection",
            NOTICE | CHECKED,
            "Termination notice",
            {"Amount past due": "9"},
            "$9.00",
        ),
        ("Refusing service", AREA | {"Ground": "hazard"}, "Refusal letter", {}, "peligroso"),
        ("Documents", {}, "Self-read postcard", {"Meter number": "12A0"}, "12A0"),
        ("Documents", {}, "Information packet", {}, "medidor"),
        ("Documents", {}, "Rate schedule", AREA | {"Rates in force on": "7/7/23"}, "0.4739"),
    ],
)
def test_each_document_is_previewed_and_saved(
    ask, window, sqlite_desk, pick_file, tmp_path, title, fields, button, details, printed
):
    set_up(sqlite_desk)
    keep_rates(sqlite_desk, {2025: D("0.04"), 2026: D("0.03")})
    ask(title, fields)
    click(window, button)
    letter = dialog(window)
    fill(letter, details | {"Name": "A&M <Peña>", "Language": "Español"})
    assert_usable(letter)
    path = pick_file(tmp_path / "letter.pdf")
    click(letter, "Save PDF")
    text = words(path.read_bytes())
    assert printed in text and "A&M <Peña>" in text
    letter.reject()
    activate(window)
    assert "A&M <Peña>" in visible_text(window)


ON = day("2026-07-07")
CUT = {"due": day("2026-11-16"), "notice_mailed": day("2026-11-17")}
LIKE = (LikeUse(D(62), 31), LikeUse(D(58), 29))
DISPUTE = {"issued": day("2023-07-07"), "due": day("2023-07-22"), "raised": day("2023-07-12")}
ESTIMATE = {"start": day("2026-06-01"), "end": day("2026-07-01"), "last_actual": day("2026-06-01")}
HELD = {"amount": D(150), "paid_on": day("2026-06-20"), "refund_on": ON}


@pytest.mark.parametrize(
    ("facts", "verdict"),
    [
        (DepositFacts(annual_billings=D(400)), "Ask for a deposit of $66.66"),
        (DepositFacts(annual_billings=D(400), prior_service=True), "No deposit"),
        (
            DepositFacts(annual_billings=D(400), prior_service=True, owes_older_balance=True),
            "Ask for a deposit of $66.66",
        ),
        (
            PlanFacts(
                balance=D(400), first_due=ON, installments=1, penalty=True, delinquent=D(100)
            ),
            "1 payment of $405.00",
        ),
        (
            PlanFacts(balance=D(400), first_due=ON, installments=1, penalty=True, delinquent=D(0)),
            "1 payment of $400.00",
        ),
        (DelayFacts(issued=ON, age=59, due_days=20), "No delay: due Mon, Jul 27"),
        (HeavyUseFacts(on=ON, held=D(75), estimated=D(450), actual=D(900)), "May ask $75.00"),
        (TamperingFacts(on=ON, highest_bill=D(90)), "No added deposit"),
        (RefundFacts(**HELD, record=PaymentRecord(bills_paid=1)), "No refund is due yet"),
        (DelayFacts(issued=ON, age=60), "Qualifies"),
        (PlanFacts(balance=D(400), first_due=ON, installments=4), "4 payments of $100.00"),
        (
            DisconnectionFacts(**CUT, holds=Holds(), residential=False, on=day("2026-11-30")),
            "Allowed",
        ),
        (DisconnectionFacts(**CUT, residential=False, on=day("2026-11-30")), "Not cleared"),
        (DisconnectionFacts(**CUT, holds=Holds(pledges=(Pledge(),))), "Do not disconnect"),
        (
            DisconnectionFacts(**CUT, freezes=frozenset({day("2026-11-30")})),
            "Not before Tue, Dec 1",
        ),
        (DisputeFacts(**DISPUTE, billed=D(240)), "Pay $76.02 now"),
        (EstimateFacts(**ESTIMATE, like=LIKE), "Estimate 60 Ccf"),
        (MeterTestFacts(tested_on=day("2023-07-10"), error=D("0.04")), "4% fast: credit $2.61"),
        (StoppedMeterFacts(stopped_on=day("2026-06-07"), found_on=ON, like=LIKE), "May charge 60"),
    ],
)
def test_a_calculator_opens_filled_in(window, facts, verdict):
    call = Call(
        Addressee("Ana Peña", account="0010", language="es"), "sienergy", "Fort Bend County"
    )
    like = (LikeUse(D(50)), LikeUse(D(40)))
    page = window.go("calculators", Prefill(facts, call, like, (JULY,))).page
    assert page.pane.verdict.text().startswith(verdict), page.form.waiting()
    assert page.pane.sentence.text() == page.answer.sentence("es")
    assert "Ana Peña, 0010" in visible_text(window)
