from datetime import date

import pytest

from cs_desk.desk.reports.closing import close_month, last_closed
from cs_desk.desk.reports.scope import Scope
from tests.support.desks import sign_in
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
    visible_text,
)
from tests.support.ledger import set_up_books
from tests.support.reports import AUGUST, JULY, live_a_summer


@pytest.fixture
def summer(sqlite_desk):
    return live_a_summer(set_up_books(sqlite_desk))


def checked(window):
    click(window.go("reports"), "Close the month…")
    finish_tasks(window)
    return dialog(window)


def test_a_supervisor_checks_and_closes_by_keyboard(summer, open_window):
    window = open_window(summer)
    window.go("reports").open(("revenue", Scope(month=JULY)))
    asking = checked(window)
    assert_usable(asking)
    assert "June 2026 through August 2026 for good" in visible_text(asking)
    assert control(asking, "Check of June 2026 through August 2026").texts()[2] == [
        "Closing deposits", "$75.00", "Deposit register", "$75.00", "$0.00",
    ]  # fmt: skip
    tab_to("Month")
    press("Return")
    finish_tasks(window)
    assert last_closed(summer) is None
    tab_to("Close it for good")
    press("Space")
    finish_tasks(window)
    assert (last_closed(summer), dialog(window)) == (AUGUST, None)
    assert "Billing month July 2026 (month closed)" in visible_text(window)


def test_a_month_that_cannot_close_says_why(summer, open_window, qtbot):
    asking = checked(open_window(summer))
    fill(asking, {"Month": "2026-09"})
    assert not control(asking, "Close it for good").isEnabled()
    qtbot.waitUntil(lambda: "September 2026 has not ended" in visible_text(asking))
    summer.db.execute("UPDATE deposits SET cents = cents + 100")
    fill(asking, {"Month": "2026-07"})
    qtbot.waitUntil(lambda: "a difference of $2.00" in visible_text(asking))
    assert not control(asking, "Close it for good").isEnabled()


def test_a_clerk_cannot_close(summer, open_window):
    with sign_in(summer, "clerk") as clerk:
        window = open_window(clerk)
        screen = window.go("reports")
        finish_tasks(window)
        assert not control(screen, "Close the month…").isEnabled()
        window.shut_down()


def test_to_do_leads_to_the_month_left_open(summer, open_window):
    close_month(summer, JULY)
    summer.clock.set(date(2026, 9, 2))
    window = open_window(summer)
    screen = window.go("todo")
    finish_tasks(window)
    screen.open("closing")
    settle()
    click(screen, "Close the month")
    finish_tasks(window)
    click(dialog(window), "Close it for good")
    finish_tasks(window)
    assert last_closed(summer) == AUGUST
    assert "closing" not in [group.key for group in screen.groups.rows]
