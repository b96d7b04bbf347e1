from datetime import date
from decimal import Decimal

import pytest

from cs_desk.accounts.model import Period
from cs_desk.desk.run.posting import past_runs
from cs_desk.desk.run.review import HeldAccount, RunReview
from tests.desk.run.test_printing_corrections import july, misread
from tests.support.debtors import nov, owing
from tests.support.desks import set_up
from tests.support.gui import (
    assert_usable,
    click,
    control,
    dialog,
    fill,
    finish_tasks,
    press,
    settle,
    tab_to,
    type_text,
    visible_text,
)
from tests.support.ledger import STARTED, open_account, set_up_books
from tests.support.printed import words
from tests.support.run import JULY, assert_billed_once, leaflet, standing_bills, town


def confirm(window, button, values=None):
    fill(dialog(window), values or {})
    click(dialog(window), button)
    finish_tasks(window)


def next_step(window):
    click(window, "Next step")
    finish_tasks(window)
    assert_usable(window)


def test_the_whole_job(sqlite_desk, open_window, pick_file, tmp_path):
    desk = sqlite_desk
    set_up(desk)
    usual = (Period(date(2026, 5, 6), STARTED, Decimal(45)),)
    ids = [open_account(desk, number, "A&M Supply", past_use=usual) for number in "1234"]
    reads = tmp_path / "reads.csv"
    reads.write_text("account,date,read\n1,2026-07-05,1245\n2,2026-07-05,1145\n4,2026-07-05,1200")
    window = open_window(desk)
    screen = window.go("run")
    screen.steps.page().load(reads)
    finish_tasks(window)
    click(window, "Import")
    finish_tasks(window)

    next_step(window)
    assert "Accounts held until the figures below are entered: 2." in visible_text(screen)
    fill(window, {"Gas cost, Jul 2026": "50"})
    click(window, "Save figures")
    assert control(window, "I have checked these, and they are right").isVisible()
    fill(window, {"Gas cost, Jul 2026": "0.50"})
    click(window, "Save figures")
    finish_tasks(window)
    assert "Every figure that these bills need is on file." in visible_text(screen)

    next_step(window)
    table = control(window, "Exceptions")
    assert [row[2] for row in table.texts()] == ["Lower read", "No use", "Missing read"]
    assert not control(window, "Accept").isEnabled()
    tab_to("Exceptions")
    press("Enter")
    assert dialog(window)
    type_text("1245\n")
    finish_tasks(window)
    click(window, "Select all")
    click(window, "Accept")
    assert "$19.25" in visible_text(dialog(window))
    confirm(window, "Accept")
    click(window, "Estimate")
    confirm(window, "Estimate", {"Why the meter was not read": "Dog"})
    assert table.rows == []

    next_step(window)
    assert control(window, "Totals").texts()[-1][:2] == ["Total", "$234.77"]
    click(window, "Post the run")
    confirm(window, "Post")
    assert "Run 1 is posted. Bills: 4, for $234.77." in visible_text(screen)
    assert not control(window, "Post the run").isEnabled()
    assert_billed_once(desk, ids[:3])

    next_step(window)
    pick_file(leaflet(tmp_path / "Safety.pdf", "Smell gas?"))
    click(window, "Add an insert")
    confirm(window, "Add")
    pick_file(tmp_path / "july")
    click(window, "Print to a folder")
    finish_tasks(window)
    assert "4 envelopes: 8 pages" in visible_text(screen)
    assert "A&M Supply" in words((tmp_path / "july" / "bills-2026-07-00001.pdf").read_bytes())

    screen.open("Past runs")
    assert_usable(window)
    click(window, "Reverse the run")
    confirm(window, "Reverse", {"Reason": "Wrong gas cost"})
    assert control(window, "Runs").texts()[0][-1] == "Reversed: Wrong gas cost"
    assert standing_bills(desk, ids[0]) == []


@pytest.fixture
def ready(sqlite_desk):
    return set_up_books(sqlite_desk)


def test_notices_are_found_and_printed(ready, open_window, pick_file, tmp_path):
    owing(ready)
    ready.clock.set(nov(17))
    window = open_window(ready)
    screen = window.go("run", "Notices")
    settle()
    click(window, "Find accounts past due")
    finish_tasks(window)
    assert_usable(window)
    pick_file(tmp_path / "notices")
    click(window, "Send and print")
    confirm(window, "Choose a folder and send")
    assert "1 envelope" in visible_text(screen)
    assert not control(window, "Send and print").isEnabled()


def test_corrected_bills_print_apart_from_the_month(ready, open_window, pick_file, tmp_path):
    misread(ready, "1", july(8))
    ready.clock.set(july(9))
    window = open_window(ready)
    screen = window.go("run", "Print")
    finish_tasks(window)
    assert_usable(window)
    pick_file(tmp_path / "out")
    click(window, "Print corrected bills")
    confirm(window, "Choose a folder and print", {"Made from": "7/10/26"})
    assert "is after the last" in visible_text(dialog(window))
    confirm(window, "Choose a folder and print", {"Made from": "7/8/26"})
    assert "1 envelope" in visible_text(screen)
    [file] = (tmp_path / "out").glob("*.pdf")
    assert "Amount due $136.11" in words(file.read_bytes())


def test_a_changed_month_cannot_post_the_old_totals(ready, open_window):
    town(ready, 1)
    window = open_window(ready)
    window.go("run", "Totals and post")
    finish_tasks(window)
    assert control(window, "Post the run").isEnabled()
    fill(window, {"Month": "2026-06"})
    assert not control(window, "Post the run").isEnabled()
    assert past_runs(ready) == []


def test_the_focus_stays_on_the_screen_after_posting(ready, open_window):
    town(ready, 1)
    window = open_window(ready)
    screen = window.go("run", "Totals and post")
    finish_tasks(window)
    tab_to("Post the run")
    press("Enter")
    confirm(window, "Post")
    finish_tasks(window)
    assert past_runs(ready) and screen.isAncestorOf(window.focusWidget())


def test_a_hundred_thousand_exceptions_are_listed_and_selected(ready, open_window):
    window = open_window(ready)
    screen = window.go("run", "Exceptions")
    finish_tasks(window)
    review = RunReview(JULY)
    review.exceptions = [HeldAccount(n, str(n), "Ana", "missing", "None.") for n in range(100_000)]
    review.kinds["missing"] = 100_000
    screen.job.review = review
    screen.job.changed.emit()
    click(window, "Select all")
    assert "100,000 selected." in visible_text(screen)


def test_a_clerk_is_told_that_a_run_is_a_supervisors(ready, open_window):
    town(ready, 1)
    ready.role = "clerk"
    window = open_window(ready)
    screen = window.go("run", "Totals and post")
    settle()
    assert "Only a supervisor" in visible_text(screen)
    assert not control(window, "Post the run").isEnabled()


@pytest.mark.parametrize("step", ["Figures", "Exceptions", "Print", "Notices", "Past runs"])
def test_every_step_opens_before_set_up(window, step):
    assert "No utility is chosen" in visible_text(window.go("run", step))
