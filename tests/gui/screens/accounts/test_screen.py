from contextlib import closing
from datetime import date, datetime, time
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.desk.accounts import shutoffs, starting
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.accounts.finding import account_by_number, search
from cs_desk.desk.actions import catalog
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.billing.charges import withdraw_charge
from cs_desk.desk.calls import complaints
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.collection import holds, plans
from cs_desk.desk.collection.weather import record_weather
from cs_desk.desk.ledger import money, reversals
from cs_desk.desk.meters import meter_tests
from cs_desk.desk.opening import open_desk
from cs_desk.desk.sample.build import build_sample
from cs_desk.gui.screens.accounts.actions import ACTIONS, FOR_A_LINE
from cs_desk.rules.deposit import DepositFacts
from cs_desk.store import database
from cs_desk.store.collection.records import TESTS
from tests.support.calls import JULY, Clerk, next_bill
from tests.support.gui import assert_usable, click, control, fill, press, type_text
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.postgres import PASSWORD
from tests.support.relay import Relay


def test_the_empty_screen_says_what_to_do_next(window):
    clerk = Clerk(window)
    clerk.keys("Ctrl+F")
    assert "No accounts yet" in clerk.reads() and "Choose your utility" in clerk.reads()
    assert control(window, "Try the sample data").isEnabled()
    assert_usable(window)
    click(window, "Open Settings")
    assert window.key == "settings"


def test_import_is_offered_once_the_utility_is_chosen(clerk):
    clerk.keys("Ctrl+F")
    click(clerk.window, "Import accounts")
    assert clerk.dialog.windowTitle() == "Import a file"
    open_account(clerk.desk)
    clerk.keys("Escape")
    assert "Find the caller" in clerk.reads()


def test_search_as_you_type(clerk):
    ana, _ = open_account(clerk.desk), open_account(clerk.desk, "0011", "Bo Peñalosa")
    clerk.keys("Ctrl+F")
    type_text("PENA")
    assert "2 matches" in clerk.reads()
    press("Down", "Down", "Return")
    assert clerk.account.account.number == "0011"

    type_text("zzz")  # from the timeline
    assert "No matches" in clerk.reads()
    assert clerk.keys("F2", "Return") is None  # never for an account that is out of sight
    press("Escape")
    assert "Bo Peñalosa" in clerk.reads()
    type_text("m0010\n")
    assert clerk.view.visit.id == ana
    clerk.keys("Ctrl+F", "Down")
    assert "Opened lately" in clerk.reads()
    press("Return")
    assert clerk.account.account.number == "0011"


def test_another_screen_opens_an_account_and_an_action(clerk):
    key = open_account(clerk.desk)
    clerk.window.shell.open("accounts", (key, "refund"))
    assert "no credit balance" in clerk.window.status.text()
    clerk.window.shell.open("accounts", (key, "read"))
    assert clerk.dialog.windowTitle() == "Key a read"


def test_an_account_is_one_screen(billed):
    money.pay(billed.desk, billed.view.visit.id, Decimal(50))
    next_bill(billed, 1345, "estimate")
    assert ["|".join(row) for row in billed.view.timeline.texts()[:3]] == [
        "Aug 6, 2026|Estimated bill|100 Ccf, Jul 7 to Aug 6, 2026|Due Aug 21|$136.11|$157.95",
        "Jul 7, 2026|Payment|Cash||-$50.00|$21.84",
        "Jul 7, 2026|Bill|45 Ccf, Jun 5 to Jul 7, 2026|$21.84 past due|$71.84|$71.84",
    ]
    points = billed.view.header.chart.points
    assert len(points) == 13
    assert [point[:3] for point in points[-3:]] == [
        ("Jun", None, False),
        ("Jul", 45, False),
        ("Aug", 100, True),
    ]
    assert billed.view.header.balance.text() == "$157.95"
    press("Ctrl+PgDown")
    assert control(billed.window, "Use by period").texts()[0][2:6] == [
        "1345",
        "Estimated",
        "30",
        "100",
    ]
    press("Ctrl+PgDown")
    assert "M0010, 4 dials in Ccf" in billed.reads()
    press("Ctrl+PgDown")
    assert ["sam", "Take a payment"] in [
        row[1:3] for row in control(billed.window, "Audit trail").texts()
    ]
    billed.keys("Down", "Return")
    assert "sam" in billed.reads() and billed.keys("Escape") is None
    assert_usable(billed.window)


def test_a_due_date_that_a_freeze_moved_is_not_shown_as_past(billed):
    for day in (date(2026, 7, 22), date(2026, 7, 23)):
        billed.desk.clock.set(day)
        record_weather(billed.desk, ["Fort Bend"], day, Decimal(30), Decimal(30))
    billed.keys("F5")
    assert billed.view.header.due.text() == "Due Jul 24, 2026"
    assert ("Bill", "Due Jul 24", "$71.84") in billed.lines()


def test_a_line_reprints_unchanged_and_offers_its_own_actions(billed):
    first = _reprint(billed)
    account = billed.account.account
    edit_account(billed.desk, account, replace(account.customer, name="Ana Ruiz"))
    billed.keys("F5")
    assert _reprint(billed) == first
    click(billed.keys("Return"), "Rebill")
    assert billed.dialog.windowTitle() == "Cancel and rebill"


def _reprint(clerk):
    content = control(clerk.keys("Return"), "Bill").content
    clerk.keys("Escape")
    return content


def test_a_line_that_changed_elsewhere_is_not_swapped_for_another(billed):
    desk, key = billed.desk, billed.view.visit.id
    money.pay(desk, key, Decimal(10))
    second = money.pay(desk, key, Decimal(20)).entry
    billed.keys("F5")
    billed.go_to_line("Payment")
    reversals.reverse_entry(desk, second.account_id, second.id, "Wrong account")
    click(billed.window, "Reverse")
    assert billed.dialog is None and "another desk" in billed.window.status.text()


def test_a_barred_action_says_why(billed):
    billed.keys("F4")
    assert "fewer than two bills" in billed.window.status.text()
    chooser = billed.keys("F12")
    type_text("termination\n")
    assert billed.dialog is chooser and "7.45" in billed.reads()


def test_alerts_that_do_not_fit_are_one_click_away(billed):
    desk, key = billed.desk, billed.view.visit.id
    holds.add_medical_hold(desk, key)
    holds.add_pledge(desk, key, "Invented Aid", Decimal(40))
    complaints.add_complaint(desk, key, "Rude")
    meter_tests.request_test(desk, key)
    billed.keys("F5")
    assert "Meter test waiting" in billed.reads()
    assert_usable(billed.window)
    click(billed.window, "Show all alerts")
    assert "Asked for on Jul 7, 2026" in billed.reads()


@pytest.mark.parametrize(
    ("role", "allowed", "letter"),
    [
        ("read-only", {"calculator"}, False),
        ("clerk", {"calculator", "pay"}, False),
        ("supervisor", {"calculator", "pay", "reverse"}, True),
    ],
)
def test_roles(books, desk_as, open_window, role, allowed, letter):
    applicant = DepositFacts(family_violence_letter=True)
    key = starting.start_service(books, new_account(), applicant).account.id
    money.pay(books, key, Decimal(5))
    clerk = Clerk(open_window(desk_as(role)))
    clerk.find("pena")
    buttons = clerk.view.buttons
    assert {k for k in ("calculator", "pay", "reverse") if buttons[k].isEnabled()} == allowed
    assert ("supervisor role" in clerk.view.why_not("reverse")) == (role != "supervisor")
    press("Ctrl+PgDown", "Ctrl+PgDown")
    assert ("violence" in clerk.reads()) == letter
    press("Ctrl+PgDown")
    assert "violence" not in str(control(clerk.window, "Audit trail").texts())


@pytest.mark.parametrize("desk", ["postgres"], indirect=True)
@pytest.mark.parametrize("delivered", [False, True])
def test_a_payment_retried_after_a_dropped_connection_posts_once(
    books, postgres_server, open_window, delivered
):
    bill_month(books, open_account(books), JULY, 1245)
    with closing(Relay(postgres_server.port)) as relay:
        relayed = books.where.replace(f":{postgres_server.port}/", f":{relay.port}/")
        with open_desk(f"{relayed}?sslmode=disable", clock=books.clock, password=PASSWORD) as desk:
            clerk = Clerk(open_window(desk))
            clerk.find("pena")
            form = clerk.begin("F2", {"Amount": "80", "Paid by": "check", "Reference": "1041"})
            form.checks.append(lambda: (relay.drop_at("COMMIT", delivered), form.checks.clear()))
            assert "connection" in clerk.refused()
            assert control(form, "Reference").text() == "1041"
            assert "$80.00" in clerk.confirm()
            assert ("posted only once" in clerk.window.status.text()) == delivered
            assert [entry.kind for entry in clerk.account.entries] == ["bill", "payment"]


@pytest.mark.parametrize("desk", ["postgres"], indirect=True)
def test_previews_use_up_no_receipt_numbers(books, open_window):
    bill = bill_month(books, open_account(books), JULY, 1245).entry
    clerk = Clerk(open_window(books))
    clerk.find("pena")
    clerk.keys("F2")
    type_text("12.34")
    assert clerk.figures()["Balance after"] == "$59.50"
    clerk.confirm()
    assert clerk.account.entries[-1].id == bill.id + 1


def test_typing_does_not_wait_for_another_writer(billed, qtbot):
    billed.keys("F2")
    with billed.desk.twin() as other, other.db.transaction():
        type_text("20")
        assert "Working it out" in billed.reads() and "Balance after" not in billed.reads()
    qtbot.waitUntil(lambda: billed.figures()["Balance after"] == "$51.84")
    with billed.desk.twin() as other, other.db.transaction():
        type_text(".50")
    billed.confirm()
    assert billed.account.balance == Decimal("51.34")


def test_a_dialog_opens_behind_long_work_and_catches_up(billed, qtbot, monkeypatch):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.05)
    with billed.desk.twin() as other, other.db.transaction():
        billed.keys("F2")
        assert "Waiting for other work" in billed.reads() and "locked" not in billed.reads()
        assert "locked" in billed.refused()
    qtbot.waitUntil(lambda: billed.figures().get("Balance after") == "$0.00")
    billed.confirm()
    assert billed.account.balance == 0


def test_what_was_never_previewed_is_shown_before_it_is_posted(billed):
    with billed.desk.twin() as other, other.db.transaction():
        billed.keys("F2")
    assert "Check what this will do" in billed.refused()
    assert billed.account.balance == Decimal("71.84")


@pytest.mark.parametrize("action", ["F6", "service charge"])
def test_a_dialog_opens_with_nothing_marked_wrong(billed, action):
    form = billed.begin(action).form
    assert not any(field.problem for field in form.fields.values())
    assert "Still needed" in billed.reads()
    billed.refused()
    assert any(field.problem for field in form.fields.values())


def test_a_plans_balance_is_not_said_to_be_due_with_its_first_installment(billed):
    billed.do("F6", {"Installments": "4"})
    assert billed.view.header.due.text() == "Next due Aug 7, 2026"


def test_one_days_lines_are_in_the_order_of_the_work(billed):
    desk, key, day = billed.desk, billed.view.visit.id, date(2026, 7, 10)
    work = {
        "Note": lambda: billed.do("F3", {"What was said or done": "Will pay today."}),
        "Gas turned off": lambda: shutoffs.shut_off(desk, key, day, "request"),
        "Payment": lambda: billed.do("F2", {"Amount": "20"}),
        "Reconnected": lambda: shutoffs.reconnect(desk, key, day),
        "Complaint": lambda: billed.do("record a complaint", {"The complaint": "Too slow."}),
        "Adjustment": lambda: billed.do("adjustment", {"Amount": "5", "Reason": "Goodwill"}),
    }
    for hour, act in enumerate(work.values(), 9):
        desk.clock = lambda hour=hour: datetime.combine(day, time(hour))
        act()
    titles = [*work]
    titles.insert(titles.index("Reconnected") + 1, "Service charge")
    assert [line[0] for line in billed.lines()] == [*reversed(titles), "Bill", "Brought in"]


def test_escape_posts_nothing_and_tabbing_past_the_last_field_loses_nothing(billed):
    billed.keys("F2")
    assert billed.keys("Escape") is None
    billed.keys("F2")
    type_text("20\t\t\t\t\n")
    assert billed.account.balance == Decimal("51.84")


def test_a_stale_edit_is_refused_and_can_be_kept(billed):
    form = billed.begin("F9", {"Phone": "281-555-0111"})
    account = billed.account.account
    edit_account(billed.desk, account, terms=replace(account.terms, cycle="7"))
    assert 'cycle from none to "7"' in billed.refused()
    click(form, "Load it again, keeping my changes")
    fill(form, {"Route": "R2"})
    billed.confirm()
    saved = billed.account.account
    assert (saved.customer.phone, saved.terms.cycle, saved.terms.route) == (
        "281-555-0111",
        "7",
        "R2",
    )


def test_every_sample_account_shows_and_every_action_opens(tmp_path, open_window):
    today = date(2026, 12, 18)
    build_sample(tmp_path / "sample.db", today, accounts=60)
    with open_desk(tmp_path / "sample.db", clock=StoppedClock(today)) as desk:
        _make_the_rare_states(desk)
        clerk, opened, shown = Clerk(open_window(desk)), set(), set()
        for match in search(desk, "example", 100):
            clerk.window.go("accounts", match.id)
            assert_usable(clerk.window)
            for row, line in enumerate(clerk.view.timeline.rows):
                assert set(line.actions) <= set(FOR_A_LINE)
                if line.title not in shown:
                    shown.add(line.title)
                    clerk.view.timeline.selectRow(row)
                    assert_usable(clerk.keys("Return"))
                    clerk.keys("Escape")
            for key in [k for k in ACTIONS if k not in opened and not clerk.view.why_not(k)]:
                opened.add(key)
                clerk.view.run(key)
                assert_usable(clerk.dialog)
                clerk.keys("Escape")
        assert opened == set(ACTIONS)


def _make_the_rare_states(desk):
    """An ended hold and plan, a true read, a returned fee, and a test that release 1 left open."""
    found = search(desk, "example", 100)
    files = [AccountFile(desk, account_by_number(desk, each.number)) for each in found]
    held = next(file for file in files if not holds.end_hold.barred(file))
    hold_id = next(iter(holds.end_hold.inputs["hold_id"].choices(held)))
    holds.end_hold(desk, held.account.id, hold_id, "Settled")
    on_plan = next(file for file in files if not plans.end_plan.barred(file))
    plans.end_plan(desk, on_plan.account.id, "Missed")
    key, fee = next((f.account.id, c) for f in files for c in f.overview.withdrawable if c.entry_id)
    withdraw_charge(desk, key, fee.id, "Our error")
    true_read = catalog.ACTIONS["true-read"]
    estimated = next(f for f in files if f.overview.unbilled_reads and not true_read.barred(f))
    true_read(desk, estimated.account.id)
    tests = (test for file in files for test in TESTS.of_account(desk.db, file.account.id))
    tested = next(test for test in tests if test.tested_on)
    with desk.db.transaction():
        TESTS.update(desk.db, replace(tested, unfinished=True))
