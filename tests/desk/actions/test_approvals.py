from datetime import date, timedelta
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.actions import approvals
from cs_desk.desk.actions.api import Books
from cs_desk.desk.admin import upkeep
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.ledger.write_offs import write_off_many
from cs_desk.desk.todo.listing import to_do
from tests.support.commands import answer, run
from tests.support.desks import TODAY, USERS, set_up, sign_in
from tests.support.ledger import open_account, set_up_books
from tests.support.reports import tables

LIMITS = {"credit_limit": Decimal(100), "refund_limit": Decimal(50), "write_off_limit": Decimal(60)}
DEPOSIT = {"deposit": Decimal(200), "deposit_paid_on": date(2026, 7, 1)}


@pytest.fixture
def key(desk):
    set_up_books(desk, **LIMITS)
    return open_account(desk)


@pytest.fixture
def clerk(key, desk_as):
    return Books(desk_as("clerk"))


def credit(clerk, amount, **more):
    return clerk.do("adjust", "0010", amount=f"-{amount}", reason="Goodwill", **more)


def balance(desk, key):
    return overview(desk, key).balance


def alerts(desk, key):
    return {alert.kind: alert.text for alert in brief(desk, key).alerts}


def test_with_no_limit_a_clerk_posts_any_amount(desk, clerk):
    set_up(desk, credit_limit=None)
    assert (credit(clerk, 9000).balance, approvals.waiting(desk)) == (-9000, [])


def test_a_credit_over_the_limit_waits_and_is_posted_once_on_approval(desk, desk_as, key, clerk):
    told = clerk.preview("adjust", "0010", amount="-9000", reason="Goodwill")
    assert "over your limit of $100.00" in told.notes[0]
    assert approvals.waiting(desk) == []
    asked = credit(clerk, 9000, token="once")
    assert (asked.waits, asked.entries, asked.balance) == (1, (), 0)
    assert [credit(clerk, 9000, token="once").waits, credit(clerk, 9000).waits] == [1, 1]
    assert alerts(desk, key)["approval"] == "cleo asks for a credit of $9,000.00: Goodwill"
    [group] = [group for group in to_do(desk) if group.key == "approvals"]
    assert [item.amount for item in group.items] == [9000]
    with pytest.raises(Forbidden):
        approvals.approve(desk_as("clerk"), 1)

    [entry] = approvals.approve(desk, 1).outcome.entries
    assert (entry.amount, entry.clerk) == (-9000, "sam")
    with pytest.raises(Refusal, match="was approved by sam"):
        approvals.approve(desk, 1)
    assert (balance(desk, key), "approval" in alerts(desk, key)) == (-9000, False)
    assert upkeep.check(desk) == []


def test_splitting_does_not_get_round_the_limit(clerk):
    assert [credit(clerk, amount).waits for amount in (60, 40, "0.01")] == [None, None, 1]
    clerk.do("adjust", "0010", amount="500", reason="A charge makes no room")
    assert "counting $100.00 earlier today" in credit(clerk, 5).notes[0]


def test_the_limit_is_for_a_day(sqlite_desk):
    open_account(set_up_books(sqlite_desk, **LIMITS))
    with sign_in(sqlite_desk, "clerk") as desk:
        credit(Books(desk), 100)
        desk.clock.set(TODAY + timedelta(1))
        assert credit(Books(desk), 100).balance == -200


def test_a_declined_request_posts_nothing_and_the_account_says_why(desk, key, clerk):
    credit(clerk, 101)
    assert answer("approvals")["requests"][0]["amount"] == "101.00"
    assert answer("approve", "1", "--preview")["balance"] == "-101.00"
    run("decline", "1", "--reason", "The bill was right")
    assert "was declined" in run("approve", "1", exit_code=1).stderr
    assert balance(desk, key) == 0
    assert alerts(desk, key)["declined"].endswith("The bill was right")


def test_stopping_goes_ahead_and_its_refund_waits(desk, clerk):
    key = open_account(desk, "0011", opening_balance=Decimal(-200))
    stopped = clerk.do("stop", "0011", read="1245", date="2026-07-05")
    assert (stopped.waits, stopped.balance) == (1, Decimal("-128.16"))  # 200.00 less 71.84
    assert overview(desk, key).account.status == "closed"
    assert not any("is refunded" in note for note in stopped.notes)
    assert approvals.approve(desk, 1).outcome.entry.cash == Decimal("-128.16")
    assert upkeep.check(desk) == []


def test_a_deposit_is_returned_and_its_paying_out_waits(desk, clerk):
    open_account(desk, "0011", started_on=date(2026, 7, 1), **DEPOSIT)
    returned = clerk.do("refund-deposit", "0011", method="check", early=True)
    assert (returned.waits, returned.balance) == (1, -200)
    assert approvals.approve(desk, 1).outcome.balance == 0


def test_a_refund_whose_credit_has_gone_is_not_approved(desk, key, clerk):
    clerk.do("pay", "0010", amount="80", method="cash")
    assert clerk.do("refund", "0010").waits == 1
    clerk.do("adjust", "0010", amount="10", reason="Missed")
    with pytest.raises(Refusal, match=r"has changed since cleo asked.* only \$70.00"):
        approvals.approve(desk, 1)
    assert balance(desk, key) == -70


def test_a_returned_charge_counts_as_a_credit(desk, key, clerk):
    set_up(desk, credit_limit=Decimal(0))
    clerk.do("charge", "0010", charge=["connect"])
    clerk.do("read", "0010", read="1245", date="2026-07-05")
    owed = clerk.do("bill", "0010").balance
    asked = clerk.do("withdraw-charge", "0010", charge=1, reason="Our error")
    assert (asked.waits, asked.balance) == (1, owed)
    assert approvals.approve(desk, 1).outcome.balance == Decimal("71.84")
    assert upkeep.check(desk) == []


def test_a_small_debt_is_written_off_and_one_that_grew_is_not_approved(desk, desk_as, clerk):
    keys = [open_account(desk, "1", opening_balance=Decimal(-20)), open_account(desk, "2")]
    for number in "12":
        clerk.do("stop", number, read="1245", date="2026-07-05")
    with pytest.raises(Forbidden):
        write_off_many(desk_as("clerk"), keys, "Gone")
    small, large = (clerk.do("write-off", number, reason="Gone") for number in "12")
    assert (small.balance, small.waits) == (0, None)
    assert (large.balance, large.waits) == (Decimal("71.84"), 1)
    clerk.do("adjust", "2", amount="5", reason="Missed")
    with pytest.raises(Refusal, match=r"would now be \$76.84, and \$71.84 was asked"):
        approvals.approve(desk, 1)
    clerk.do("pay", "2", amount="15", method="cash")
    assert approvals.approve(desk, 1).outcome.entry.amount == Decimal("-61.84")
    assert upkeep.check(desk) == []


def test_the_report_lists_each_under_the_clerk_who_asked(desk, clerk):
    credit(clerk, 30)
    credit(clerk, 500)
    approvals.approve(desk, 1)
    clerk.do("refund", "0010", amount="20")
    Books(desk).do("adjust", "0010", amount="7", reason="Missed")
    found = tables(desk, "adjustments", month=Month(2026, 7))
    assert [(row["Clerk"], row["Approved by"], row["Amount"]) for row in found["Entries"]] == [
        ("cleo", "", -30),
        ("cleo", "sam", -500),
        ("cleo", "", 20),
        ("sam", "", 7),
    ]
    [cleo] = tables(desk, "adjustments", month=Month(2026, 7), clerk="Cleo")["By clerk"]
    assert (cleo["Credits"], cleo["Refunds"], cleo["On approval"]) == (-530, 20, 1)


def test_init_sets_and_clears_a_limit(desk, key):
    run("init", "--credit-limit", "0", "--refund-limit", "None")
    settings = desk.settings()
    assert (settings.credit_limit, settings.refund_limit, settings.write_off_limit) == (0, None, 60)
    run("init", "--credit-limit", "-5", exit_code=1)


def test_the_command_says_that_it_waits(postgres_desk, postgres_server, monkeypatch):
    open_account(set_up_books(postgres_desk, **LIMITS))
    name = postgres_desk.db.value("SELECT current_database()")
    monkeypatch.setenv("CS_DESK_DB", postgres_server.url(name, USERS["clerk"]))
    line = "do", "adjust", "0010", "--amount", "-9000", "--reason", "Goodwill"
    assert run(*line).stdout.startswith("Nothing is posted. Request 1 waits for a supervisor.")
    assert answer(*line)["waits"] == 1


def test_the_server_holds_a_clerks_own_sql_to_the_limits(postgres_desk):
    key = open_account(set_up_books(postgres_desk, **LIMITS))

    def insert(desk, kind, *amounts, cash=0, day="2026-07-07"):
        row = "(?, ?, ?, ?, 0, ?, 0, 0, '', '', '', 'sam', ?)"
        desk.db.execute(
            f"""INSERT INTO entries (account_id, day, kind, cents, deposit_cents, cash_cents,
                relief_cents, discount_cents, method, reference, note, clerk, at)
                VALUES {", ".join(row for _ in amounts)}""",
            [value for cents in amounts for value in (key, day, kind, cents, cash, day)],
        )

    with sign_in(postgres_desk, "clerk") as clerk:
        for kind, amounts, cash in (
            ("adjustment", [-10001], 0),
            ("adjustment", [-6000, -6000], 0),
            ("charge", [-10001], 0),
            ("write-off", [-6001], 0),
            ("refund", [5001], -5001),
            ("payment", [5001], -5001),
        ):
            with pytest.raises(Forbidden, match="over the day's"):
                insert(clerk, kind, *amounts, cash=cash)
        insert(clerk, "adjustment", -10000)
        with pytest.raises(Forbidden, match="over the day's credit limit"):
            insert(clerk, "adjustment", -1, day="2026-06-30")
        for sql in (
            "INSERT INTO settings (at, clerk, body) VALUES ('', '', '{}')",
            "INSERT INTO decisions VALUES (1, 1, '', 'sam', '')",
        ):
            with pytest.raises(Forbidden):
                clerk.db.execute(sql)
    insert(postgres_desk, "adjustment", -900000)
    with sign_in(postgres_desk, "owner") as owner:
        owner.db.execute("ALTER TABLE entries DISABLE TRIGGER entries_limited")
    assert any("entries_limited" in fault for fault in upkeep.check(postgres_desk))
