"""Every report agrees with the ledger, on any day of a history that has one of everything."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.money import from_cents
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.ledger import money
from cs_desk.desk.opening import open_desk
from cs_desk.desk.reports.catalog import REPORTS, make_report
from cs_desk.desk.reports.scope import Scope
from cs_desk.desk.sample.build import build_sample
from cs_desk.store.reports import books as reading
from tests.support.reports import AUGUST, JULY, live_a_summer, tables


@pytest.fixture(autouse=True)
def _short_steps(monkeypatch):
    monkeypatch.setattr(reading, "ACCOUNTS_A_STEP", 2)
    monkeypatch.setattr(reading, "BILLS_A_STEP", 2)
    monkeypatch.setattr(reading, "ROWS_A_STEP", 7)


def assert_agrees(desk, month):
    def ledger(column, where="1 = 1", *params, first=month.first):
        sql = f"SELECT SUM({column}) FROM entries WHERE day BETWEEN ? AND ? AND {where}"
        return from_cents(desk.db.value(sql, (first, month.last, *params)) or 0)

    def net(rows, account):
        rows = [row for row in rows if row["Ledger account"].startswith(account)]
        return sum((row["Debit"] or 0) - (row["Credit"] or 0) for row in rows)

    standing = from_cents(
        sum(
            desk.db.column(
                "SELECT cents FROM periods WHERE bill_id > 0 AND substr(end_on, 1, 7) = ?", [month]
            )
        )
    )
    register = tables(desk, "register", month=month)
    assert register["Bills total"]["Total"] == register["By cycle total"]["Total"] == standing
    by_month = tables(desk, "revenue", month=month)
    assert by_month["By schedule total"]["Total"] == standing + ledger("cents", "kind = 'charge'")
    assert by_month["By schedule total"]["Use (Ccf)"] == register["Bills total"]["Use (Ccf)"]

    days = {"first": month.first, "last": month.last}
    billed = ledger("cents", "kind IN ?", ["bill", "charge"])
    revenue, taxes = tables(desk, "revenue", **days), tables(desk, "taxes", **days)
    assert revenue["By schedule total"]["Total"] == billed
    assert revenue["By rider and line total"]["Amount"] == billed
    assert revenue["By schedule and line total"]["Amount"] == billed
    cities = taxes["By city total"]
    assert cities["Charges before tax"] + cities["Taxes and fees"] == billed
    assert cities["Taxes and fees"] == taxes["By tax total"]["Amount"]

    journal = tables(desk, "journal", month=month)
    for part in ("Summary", "By kind of entry"):
        assert journal[f"{part} total"]["Debit"] == journal[f"{part} total"]["Credit"]
        assert net(journal[part], "Accounts receivable") == ledger("cents")
        assert net(journal[part], "Cash") == ledger("cash_cents")
        assert net(journal[part], "Customer deposits") == -ledger("deposit_cents")
        assert net(journal[part], "Payable") == -cities["Taxes and fees"]
    owed, held = (ledger(column, first=date.min) for column in ("cents", "deposit_cents"))
    assert [row["At the end"] for row in journal["Control totals"][:2]] == [owed, held]

    aged = tables(desk, "aged", on=month.last)
    assert aged["Accounts total"]["Balance"] == aged["By class total"]["Balance"] == owed
    for row in aged["Accounts"]:
        *ages, balance = (cell or 0 for cell in list(row.values())[2:9])
        assert sum(ages) == balance
    deposits = tables(desk, "deposits", on=month.last)
    assert deposits["Held total"]["Deposit"] == deposits["Transactions total"]["Deposit"] == held
    interest = ledger("cents", "kind = 'interest'", first=date.min)
    assert deposits["Transactions total"]["Interest credited"] == -interest

    each_day = (month.first + timedelta(n) for n in range(month.last.day))
    taken = (tables(desk, "cash", on=day)["By method total"]["Net"] for day in each_day)
    assert sum(taken) == ledger("cash_cents")


def test_a_summer_with_one_of_everything(books):
    live_a_summer(books)
    kinds = set(books.db.column("SELECT kind FROM entries"))
    assert kinds >= {"charge", "refund", "transfer", "deposit-transfer", "deposit-applied"}
    for month in (Month(2026, 6), JULY, AUGUST, Month(2026, 9)):
        assert_agrees(books, month)


def test_every_month_of_the_demo(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "ROWS_A_STEP", 500)
    today = date(2026, 12, 20)
    build_sample(tmp_path / "demo.db", today, accounts=60)
    with open_desk(tmp_path / "demo.db", clock=StoppedClock(today)) as desk:
        for back in range(16):
            assert_agrees(desk, Month.of(today).plus(-back))


@pytest.mark.parametrize("name", ["register", "revenue", "aged", "journal"])
def test_a_clerk_posts_during_a_report_which_stays_as_it_began(books, desk_as, name):
    live_a_summer(books)
    clerk, key = desk_as("clerk"), account_by_number(books, "0020").id
    scope = Scope(month=Month(2026, 9) if name == "journal" else JULY)
    before, paid = make_report(books, name, scope), []
    during = make_report(
        books, name, scope, lambda *_: paid.append(money.pay(clerk, key, Decimal(1)))
    )
    assert len(paid) > 1
    assert [list(t.lines()) for t in during.tables] == [list(t.lines()) for t in before.tables]


def test_a_read_only_user_has_every_report_even_of_empty_books(desk, desk_as):
    reader = desk_as("read-only")
    for name in REPORTS:
        assert make_report(reader, name, Scope(month=JULY)).warnings == ()
