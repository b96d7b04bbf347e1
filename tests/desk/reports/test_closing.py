"""Closing a month, and the past standing still. 45 Ccf is $71.84, and 100 Ccf $136.11."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Customer, Terms
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.progress import unwatched
from cs_desk.desk.accounts import stopping
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.accounts.finding import account, account_by_number
from cs_desk.desk.admin import upkeep
from cs_desk.desk.billing import corrections, rebilling
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.deposits import holding
from cs_desk.desk.desk import Busy, Conflict, Forbidden
from cs_desk.desk.ledger import money
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.opening import open_desk
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.reports.cash import cash_report
from cs_desk.desk.reports.catalog import REPORTS, make_report
from cs_desk.desk.reports.closing import check_month, close_checked, close_month, last_closed
from cs_desk.desk.reports.scope import Scope
from cs_desk.desk.todo.listing import to_do
from cs_desk.ledger.entries import Entry
from cs_desk.store import audit
from cs_desk.store.ledger import closing, entries
from cs_desk.store.reports.books import reading
from cs_desk.store.run import runs
from cs_desk.store.worksheets import sales
from cs_desk.tariffs.figures import Figure
from tests.support.desks import sign_in
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.reports import AUGUST, JULY, live_a_summer, tables

BILL, LARGER = Decimal("71.84"), Decimal("136.11")
ISSUED, SEPTEMBER = date(2026, 7, 7), Month(2026, 9)


@pytest.fixture
def july(books):
    """One bill, $50 of it paid, and a $365 deposit. It is now August 3."""
    key = open_account(
        books, terms=Terms(cycle="1"), deposit=Decimal(365), deposit_paid_on=date(2026, 1, 1)
    )
    bill = bill_month(books, key, ISSUED, 1245).entry
    money.pay(books, key, Decimal(50), "check")
    books.clock.set(date(2026, 8, 3))
    return bill


def post_directly(desk, account_id, day, kind="adjustment", amount=Decimal(5), key=None):
    """Past the desk's own rules, as another program might."""
    with desk.db.transaction():
        key = key or entries.reserve(desk.db, 1)[0]
        entry = Entry(id=key, account_id=account_id, day=day, kind=kind, amount=amount)
        entries.add(desk.db, [entry])


def add_revenue_row(desk, day, section="base"):
    names = ("area", "customer_class", "schedule", "cycle", "line_key", "title")
    figures = {"lines": 1, "thousandths": 0, "cents": 300, **dict.fromkeys(names, "x")}
    desk.db.insert("revenue", day=day, month="2026-07", section=section, **figures)


def printed(desk, name, scope):
    report = make_report(desk, name, scope)
    rows = [list(table.lines()) for table in report.tables]
    return report.subtitle, report.notes, report.warnings, rows


def total(desk, name, month):
    part = {"register": "Bills total", "revenue": "By schedule total"}[name]
    return tables(desk, name, month=month)[part]["Total"]


def test_the_check_shows_each_tie_and_the_closing_is_audited(books, july):
    check = check_month(books, JULY)
    assert last_closed(books) is None
    assert {tie.key: (tie.journal, tie.other) for tie in check.tied.ties} == {
        "debits": (BILL + 365, BILL + 365),
        "receivable": (BILL - 50, BILL - 50),
        "deposits": (365, 365),
        "billed": (BILL, BILL),
        "taxes": (0, 0),
        "cash": (50, 50),
    }
    close_checked(books, check)
    assert closing.closed_through(books.db) == JULY.last
    [last] = audit.entries(books.db, "", 1, True)
    assert (last.action, last.clerk) == ("month closed", "sam")
    assert "July 2026: closing receivables $21.84" in last.detail
    assert upkeep.check(books) == []


def test_it_closes_every_month_before_and_never_twice(books):
    live_a_summer(books)
    assert close_month(books, AUGUST).span == "June 2026 through August 2026"
    for month in (JULY, AUGUST):
        with pytest.raises(Refusal, match=r"closed already.*August 2026 by sam on September 30"):
            close_month(books, month)
    with pytest.raises(Refusal, match="September 2026 has not ended"):
        close_month(books, SEPTEMBER)  # on its last day
    books.clock.set(date(2026, 10, 1))
    assert close_month(books, SEPTEMBER).span == "September 2026"
    assert upkeep.check(books) == []


def test_only_a_supervisor_closes(books, july, desk_as):
    clerk = desk_as("clerk")
    check = check_month(clerk, JULY)
    with pytest.raises(Forbidden, match="Only a supervisor may close a month"):
        close_checked(clerk, check)
    if clerk.shared:
        clerk.role = "supervisor"  # the server has its own word
        with pytest.raises(Forbidden):
            close_checked(clerk, check)
    assert last_closed(books) is None


@pytest.mark.parametrize("state", ["posting", "reversing"])
def test_not_while_a_run_issued_in_it_is_unfinished(books, july, state):
    run = runs.add(books.db, JULY, "", JULY.last, "sam", books.now())
    runs.move_on(books.db, run, "posting", state)
    runs.add(books.db, JULY, "2", AUGUST.first, "sam", books.now())
    with pytest.raises(Refusal, match=f"Run {run} is unfinished"):
        close_month(books, JULY)
    runs.move_on(books.db, run, state, "reversed")
    close_month(books, JULY)
    assert last_closed(books) == JULY


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        (
            lambda desk, key: add_revenue_row(desk, ISSUED),
            r"Debits: \$436.84 in the journal and \$439.84 .* a difference of \$3.00",
        ),
        (
            lambda desk, key: post_directly(desk, key, ISSUED, "charge"),
            r"Billing: \$76.84 in the journal and \$71.84 in the revenue report",
        ),
        (
            lambda desk, key: desk.db.execute("UPDATE deposits SET cents = 36400"),
            r"\$365.00 in the journal and \$364.00 in the deposit register, a difference of \$1.00",
        ),
    ],
)
def test_reports_that_do_not_tie_are_named_and_nothing_closes(books, july, damage, named):
    damage(books, july.account_id)
    with pytest.raises(Refusal, match=named):
        close_month(books, JULY)
    assert last_closed(books) is None


def test_a_payment_dated_in_the_month_after_its_check_stops_the_closing(books, july):
    check = check_month(books, JULY)
    money.pay(books, july.account_id, Decimal(1), day=JULY.last)
    with pytest.raises(Refusal, match="changed since they were checked"):
        close_checked(books, check)
    check = check_month(books, JULY)
    money.pay(books, july.account_id, Decimal(1))
    close_checked(books, check)
    assert closing.closings(books.db)[0].totals.cash == 51


def test_the_database_refuses_whatever_is_dated_in_a_closed_month(books, july):
    close_month(books, JULY)
    with pytest.raises(Conflict, match="closed month"):
        post_directly(books, july.account_id, JULY.last)
    with pytest.raises(Conflict, match="closed month"):
        add_revenue_row(books, JULY.last)
    with pytest.raises(Refusal):
        books.db.execute("DELETE FROM closings")
    post_directly(books, july.account_id, AUGUST.first)
    assert books.db.value("SELECT max(day) FROM entries") == str(AUGUST.first)


def test_on_a_server_closing_and_posting_take_turns(postgres_desk):
    desk = set_up_books(postgres_desk)
    one, other = open_account(desk, "1"), open_account(desk, "2")
    desk.clock.set(date(2026, 8, 3))
    check = check_month(desk, JULY)
    with sign_in(desk, "clerk") as clerk, ThreadPoolExecutor(1) as pool:
        desk.db.execute("SET lock_timeout = 200")
        with clerk.db.transaction():
            assert closing.closed_through(clerk.db) is None
            money.pay(desk, other, Decimal(1))  # postings do not wait for each other
            with pytest.raises(Busy):
                close_checked(desk, check)
            desk.db.execute("SET lock_timeout = 10000")
            waiting = pool.submit(close_checked, desk, check)
            money.pay(clerk, one, Decimal(1), day=JULY.last)
        with pytest.raises(Refusal, match="changed since they were checked"):
            waiting.result()
        [early] = entries.reserve(clerk.db, 1)
        money.pay(desk, other, Decimal(1))
        close_month(desk, JULY)
        with pytest.raises(Conflict, match="closed just now"):
            post_directly(clerk, one, desk.today(), key=early)


def test_every_report_of_closed_days_stands_still(books):
    live_a_summer(books)
    ana, bo, cy = (account_by_number(books, number) for number in ("0010", "0020", "0050"))
    close_month(books, AUGUST)
    scopes = [Scope(month=month, on=month.last) for month in (JULY, AUGUST)]
    scopes += [Scope(month=JULY, on=on, cycle="2") for on in (ISSUED, date(2026, 8, 3))]
    asked = [(name, scope) for name in REPORTS for scope in scopes]
    asked += [(name, Scope(first=ISSUED, last=AUGUST.last)) for name in ("revenue", "journal")]
    before = [printed(books, *each) for each in asked]
    assert all(subtitle.endswith("(month closed)") for subtitle, *_ in before)

    corrected = books.db.value("SELECT bill_id FROM periods WHERE account_id = ?", [bo.id])
    rebilling.rebill(books, [corrected], "Misread again", end_read=Decimal(1250))
    post_bill(books, ana.id, accept=True)  # July's canceled bill, at last
    holding.return_deposits(books, cy.id, amount=Decimal(25))
    set_figures(books, "sienergy", [Figure("deposit-interest", Decimal("0.05"), date(2026, 1, 1))])
    edit_account(books, account(books, bo.id), terms=replace(bo.terms, cycle="7"))
    assert [printed(books, *each) for each in asked] == before
    books.clock.set(date(2026, 10, 1))
    close_month(books, SEPTEMBER)
    assert [printed(books, *each) for each in asked] == before
    assert upkeep.check(books) == []


def test_an_account_is_shown_as_it_was_at_each_closing(books, july):
    def holder(on):
        with reading(books.db, unwatched, on) as read:
            found = read.holders([key])[key]
        return found.customer.name, found.terms.customer_class, found.stopped_on

    key = july.account_id
    open_account(books, "0020")
    close_month(books, JULY)
    asked = [
        ("aged", Scope(on=JULY.last)),
        ("deposits", Scope(on=JULY.last)),
        ("cash", Scope(on=ISSUED)),
    ]
    before = [printed(books, *each) for each in asked]
    stopping.stop_service(books, key, date(2026, 7, 20), Decimal(1250), accept=True)
    terms = Terms(customer_class="commercial", cycle="2")
    edit_account(books, account(books, key), Customer("Ana Ruiz"), terms=terms)
    books.clock.set(SEPTEMBER.first)
    close_month(books, AUGUST)
    assert [printed(books, *each) for each in asked] == before
    assert holder(ISSUED) == ("Ana Peña", "residential", None)
    assert holder(AUGUST.first) == ("Ana Ruiz", "commercial", date(2026, 7, 20))
    assert books.db.value("SELECT count(*) FROM closed_accounts") == 3  # only what changed
    assert cash_report(books, ISSUED).subtitle == "July 7, 2026 (month closed)"


def test_a_correction_shows_in_the_open_month_in_which_it_was_posted(books, july):
    late = open_account(books, "0020")
    key_read(books, late, ISSUED, Decimal(1245))
    close_month(books, JULY)
    books.clock.set(date(2026, 9, 2))  # August is still open, and is not when they are posted
    rebilling.rebill(books, [july.id], "Misread", end_read=Decimal(1300))
    post_bill(books, late, accept=True)
    for name in ("register", "revenue"):
        by_month = [total(books, name, month) for month in (JULY, AUGUST, SEPTEMBER)]
        assert by_month == [BILL, 0, LARGER - BILL + BILL]
    assert [row["Status"] for row in tables(books, "register", month=JULY)["Bills"]] == [""]
    register = tables(books, "register", month=SEPTEMBER)
    assert [(row["Status"], row["Total"], row["Note"]) for row in register["Bills"]] == [
        ("Cancellation", -BILL, f"For July 2026. Cancels No. {july.id}: Misread"),
        ("Corrected", LARGER, f"For July 2026. Replaces No. {july.id}"),
        ("", BILL, "For July 2026"),
    ]
    assert register["By cycle total"]["Total"] == LARGER
    assert "$136.11" in make_report(books, "revenue", Scope(month=SEPTEMBER)).notes[-1]
    # The worksheets need the gas in the month in which it was used.
    assert sum(s.quantity for s in sales.sales(books.db, [sales.WHOLE_BILLS], JULY, JULY)) == 145


def test_a_bill_posted_before_its_month_closed_stays_in_it(books):
    key = open_account(books)
    key_read(books, key, ISSUED, Decimal(1245))
    books.clock.set(date(2026, 8, 3))
    post_bill(books, key, accept=True)
    assert close_month(books, JULY).tied.totals.billed == 0  # the journal goes by days
    for name in ("register", "revenue"):
        assert [total(books, name, month) for month in (JULY, AUGUST)] == [BILL, 0]


def test_a_rate_that_was_missing_is_warned_of_and_stays_missing(books):
    open_account(books, deposit=Decimal(75), deposit_paid_on=date(2024, 3, 1))
    books.clock.set(AUGUST.first)
    assert "2024" in close_month(books, JULY).report().warnings[0]
    set_figures(books, "sienergy", [Figure("deposit-interest", Decimal("0.05"), date(2024, 1, 1))])
    assert tables(books, "deposits", on=JULY.last)["Held"][0]["Unpaid interest"] == "No rate"
    assert make_report(books, "deposits", Scope()).warnings == ()


def test_check_finds_a_closed_month_that_was_altered(sqlite_desk):
    desk = live_a_summer(set_up_books(sqlite_desk))
    close_month(desk, JULY)
    close_month(desk, AUGUST)
    desk.db.execute("DROP TRIGGER entries_no_update")
    desk.db.execute("UPDATE entries SET day = '2026-08-01' WHERE method = 'card'")
    changed = "July 2026 has changed since it was closed. Cash: $550.00 then, and $250.00 now."
    assert changed in upkeep.check(desk)
    desk.db.execute("UPDATE deposits SET cents = cents + 1")
    assert "no longer tie. Closing deposits: $75.00 in the journal" in upkeep.check(desk)[-1]


def test_closed_months_go_whole_into_a_copy(books, july, tmp_path):
    close_month(books, JULY)
    corrections.cancel_bill(books, july.id, "Wrong meter")
    upkeep.move(books, str(tmp_path / "moved.db"))
    with open_desk(tmp_path / "moved.db", clock=books.clock) as moved:
        assert [total(moved, "register", month) for month in (JULY, AUGUST)] == [BILL, -BILL]
        assert upkeep.check(moved) == []
        with pytest.raises(Conflict, match="closed month"):
            post_directly(moved, july.account_id, JULY.last)


def test_closed_months_move_to_a_server(sqlite_desk, postgres_server, new_database):
    desk = live_a_summer(set_up_books(sqlite_desk))
    close_month(desk, JULY)
    url = postgres_server.url(new_database(), "olga")
    upkeep.move(desk, url)
    with open_desk(url, clock=desk.clock) as moved:
        money.pay(moved, account_by_number(moved, "0020").id, Decimal(1))
        close_month(moved, AUGUST)
        assert upkeep.check(moved) == []


def test_to_do_reminds_a_supervisor_only_once_a_month_has_been_closed(books, july, desk_as):
    def reminded(desk):
        return [i.about for group in to_do(desk) if group.key == "closing" for i in group.items]

    assert reminded(books) == []
    close_month(books, JULY)
    books.clock.set(AUGUST.last)
    assert reminded(books) == []
    books.clock.set(date(2026, 10, 1))
    assert reminded(books) == ["2026-08", "2026-09"]
    assert reminded(desk_as("clerk")) == []
