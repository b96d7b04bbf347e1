from decimal import Decimal

from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.actions import approvals
from cs_desk.desk.ledger.money import adjust
from tests.support.desks import sign_in
from tests.support.gui import assert_usable, click, dialog, fill, finish_tasks, visible_text
from tests.support.ledger import open_account, set_up_books


def test_a_limit_is_set_in_settings(sqlite_desk, open_window):
    window = open_window(set_up_books(sqlite_desk, refund_limit=Decimal(5)))
    window.go("settings", "Clerks' limits")
    assert_usable(window)
    fill(window, {"Credit limit": "100", "Refund limit": ""})
    click(window, "Save")
    settings = sqlite_desk.settings()
    assert (settings.credit_limit, settings.refund_limit) == (100, None)


def test_the_clerk_is_told_before_confirming(sqlite_desk, open_window):
    key = open_account(set_up_books(sqlite_desk, credit_limit=Decimal(100)))
    sqlite_desk.role = "clerk"
    window = open_window(sqlite_desk)
    window.go("accounts", (key, "adjust"))
    fill(dialog(window), {"Amount": "9000", "Reason": "Goodwill"})
    assert "over your limit of $100.00" in visible_text(dialog(window))
    click(dialog(window), "Ask a supervisor")
    assert "Waiting for a supervisor" in visible_text(window)
    assert overview(sqlite_desk, key).balance == 0


def test_a_supervisor_approves_one_and_declines_another_in_to_do(sqlite_desk, open_window):
    key = open_account(set_up_books(sqlite_desk, credit_limit=Decimal(100)))
    with sign_in(sqlite_desk, "clerk") as clerk:
        for amount in (-150, -9000):
            adjust(clerk, key, Decimal(amount), "Goodwill")
    window = open_window(sqlite_desk)
    window.go("todo", "approvals")
    finish_tasks(window)
    click(window, "Approve")
    assert "cleo asks for a credit of $150.00" in visible_text(dialog(window))
    click(dialog(window), "Approve and post")
    finish_tasks(window)
    click(window, "Decline")
    fill(dialog(window), {"Reason": "Too much"})
    click(dialog(window), "Decline")
    finish_tasks(window)
    assert (overview(sqlite_desk, key).balance, approvals.waiting(sqlite_desk)) == (-150, [])
