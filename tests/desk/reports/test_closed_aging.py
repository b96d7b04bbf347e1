"""A closed month's last day keeps its aged balances. 45 Ccf is $71.84, due 15 days after issue."""

from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Terms
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.accounts.finding import account
from cs_desk.desk.accounts.stopping import stop_service
from cs_desk.desk.admin import upkeep
from cs_desk.desk.collection import plans
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.ledger.reversals import move_payment
from cs_desk.desk.mending.stops import undo_stop
from cs_desk.desk.reports.catalog import make_report
from cs_desk.desk.reports.closing import check_month, close_checked, close_month, last_closed
from cs_desk.desk.reports.scope import Scope
from cs_desk.ledger import past_days
from cs_desk.ledger.open_items import OpenItems
from cs_desk.store.reports import books as reader
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.reports import AUGUST, JULY, tables

BILL, ISSUED = Decimal("71.84"), date(2026, 7, 7)
LATE = {"1-30 days": BILL, "Balance": BILL}


def aged(desk, on, cycle=""):
    """By account number, its cells that are not blank."""
    rows = tables(desk, "aged", on=on, cycle=cycle)["Accounts"]
    return {
        row["Account"]: {k: v for k, v in row.items() if v and k not in ("Account", "Name")}
        for row in rows
    }


def billed(desk, number="1", cycle="1"):
    key = open_account(desk, number, terms=Terms(cycle=cycle))
    bill_month(desk, key, ISSUED, 1245)
    return key


def age_from_long_ago(monkeypatch):
    """As a later release's allocation might."""
    replay = past_days.replay

    class Changed:
        def __init__(self, history):
            items = replay(history).open_items
            parts = tuple(replace(part, ages_from=date(2020, 1, 1)) for part in items.parts)
            self.open_items = OpenItems(parts, items.credits)

    monkeypatch.setattr(past_days, "replay", Changed)


def test_a_restored_plan_moves_only_the_days_before_the_months_end(books):
    key, eve = billed(books), date(2026, 7, 30)
    books.clock.set(date(2026, 7, 24))
    plans.start_plan(books, key, plans.plan_terms(books, key, date(2026, 7, 25), 2))
    books.clock.set(date(2026, 7, 28))
    plans.end_plan(books, key, "Broken")
    books.clock.set(date(2026, 8, 3))
    close_month(books, JULY)
    before = aged(books, JULY.last)
    plans.restore_plan(books, key, "Ended in error")
    assert aged(books, JULY.last) == before == {"1": LATE}
    halves = dict.fromkeys(("Not yet due", "1-30 days"), BILL / 2)
    assert aged(books, eve) == {"1": {**halves, "Balance": BILL, "Note": "Payment plan"}}
    assert "each balance stands" in make_report(books, "aged", Scope(on=eve)).notes[1]
    assert upkeep.check(books) == []


def test_a_stop_that_is_undone_stays_in_the_closed_month(books):
    key = open_account(books, "1")
    books.clock.set(ISSUED)
    stop_service(books, key, ISSUED, Decimal(1245), accept=True)
    books.clock.set(date(2026, 8, 3))
    close_month(books, JULY)
    undo_stop(books, key, "Wrong account")
    assert aged(books, JULY.last) == {"1": {**LATE, "Note": "Closed"}}
    assert aged(books, books.today()) == {}
    assert upkeep.check(books) == []


def test_each_month_of_one_closing_outlasts_a_new_allocation(books, monkeypatch):
    monkeypatch.setattr(reader, "ACCOUNTS_A_STEP", 2)
    ahead, paid, owing = billed(books, "3", "2"), billed(books, "2"), billed(books, "1")
    pay(books, paid, BILL)
    pay(books, ahead, BILL + 10)
    books.clock.set(date(2026, 9, 2))
    pay(books, owing, Decimal(1))
    close_month(books, AUGUST)
    edit_account(books, account(books, owing), terms=Terms(cycle="2"))
    age_from_long_ago(monkeypatch)
    credit = {"Credit": -10, "Balance": -10}
    assert list(aged(books, JULY.last).items()) == [("1", LATE), ("3", credit)]
    assert aged(books, AUGUST.last, "1") == {"1": {"31-60 days": BILL, "Balance": BILL}}
    assert aged(books, AUGUST.last, "2") == {"3": credit}
    assert aged(books, date(2026, 6, 30)) == {}
    assert aged(books, date(2026, 8, 30))["1"] == {"Over 90 days": BILL, "Balance": BILL}


def test_money_that_moves_between_accounts_after_the_check_stops_the_closing(books):
    wrong, _ = billed(books), billed(books, "2")
    check = pay(books, wrong, BILL, "check").entry
    books.clock.set(date(2026, 8, 3))
    checked = check_month(books, JULY)
    books.clock.set(JULY.last)  # a desk whose clock is behind
    move_payment(books, wrong, check.id, "2", "Neighbor's")
    books.clock.set(date(2026, 8, 3))
    with pytest.raises(Refusal, match="changed since they were checked"):
        close_checked(books, checked)
    close_month(books, JULY)
    assert list(aged(books, JULY.last)) == ["1"]


def test_a_check_is_stale_once_one_of_its_months_is_closed(books):
    open_account(books, opening_balance=Decimal(20))
    books.clock.set(date(2026, 9, 2))
    checked = check_month(books, AUGUST)
    close_month(books, JULY)
    with pytest.raises(Refusal, match="changed since they were checked"):
        close_checked(books, checked)


def test_an_earlier_month_that_does_not_tie_stops_the_closing(books, monkeypatch):
    key = billed(books)
    books.clock.set(date(2026, 8, 3))
    pay(books, key, BILL)
    books.clock.set(date(2026, 9, 2))
    replay = past_days.replay
    monkeypatch.setattr(past_days, "replay", lambda history: replay(replace(history, entries=[])))
    with pytest.raises(Refusal, match=r"July 31, 2026: \$71.84 in the journal and \$0.00"):
        close_month(books, AUGUST)
    assert last_closed(books) is None


@pytest.mark.parametrize(
    ("damage", "kept"),
    [
        ("UPDATE closed_aging SET balances = replace(balances, '7184', '7100')", "$71.00"),
        ("DELETE FROM closed_aging", "$0.00"),
    ],
)
def test_check_finds_kept_balances_that_were_altered(sqlite_desk, damage, kept):
    desk = set_up_books(sqlite_desk)
    billed(desk)
    desk.clock.set(date(2026, 9, 2))
    close_month(desk, JULY)
    close_month(desk, AUGUST)
    with pytest.raises(Refusal):
        desk.db.execute(damage)
    for change in ("update", "delete"):
        desk.db.execute(f"DROP TRIGGER closed_aging_no_{change}")
    desk.db.execute(f"{damage} WHERE month_end = '2026-07-31'")
    [fault] = [each for each in upkeep.check(desk) if "aged balances" in each]
    assert f"July 31, 2026: $71.84 in the journal and {kept} in the aged" in fault
