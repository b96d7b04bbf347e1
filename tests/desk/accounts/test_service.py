from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Period
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import finding, shutoffs, starting, stopping
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.ledger.reversals import return_payment
from cs_desk.desk.meters.estimating import estimate_read
from cs_desk.desk.meters.reads import key_read
from cs_desk.documents.bill import bill_pdf
from cs_desk.rules.deposit import DepositFacts
from tests.support.desks import set_up
from tests.support.ledger import STARTED, bill_month, new_account, open_account

JULY, AUGUST = date(2026, 7, 5), date(2026, 8, 4)
APPLICANT = DepositFacts(annual_billings=D(900))
DEPOSIT = {"deposit": D(150), "deposit_paid_on": date(2026, 6, 4)}


@pytest.fixture(autouse=True)
def _books_agree_afterwards(books):
    yield
    assert check_books(books) == []


def test_moving_in(books, desk_as):
    clerk, new = desk_as("clerk"), new_account("", meter="M1")
    assert preview(starting.start_service, clerk, new, APPLICANT).deposit == 75
    assert not finding.has_accounts(books)
    started = starting.start_service(clerk, new, APPLICANT, token="form")
    assert (started.deposit, started.balance, started.account.number) == (75, 0, "100001")
    assert starting.start_service(clerk, new, APPLICANT, token="form").entries == started.entries
    assert bill_month(books, started.account.id, JULY, 1245).balance == D("71.84") + 65


def test_a_refused_start_leaves_nothing(books):
    with pytest.raises(Refusal, match="annual billings"):
        starting.start_service(books, new_account(), DepositFacts())
    assert finding.search(books, "0010") == []


def test_the_family_violence_waiver_is_for_supervisors_only(books, desk_as):
    clerk = desk_as("clerk")
    letter = starting.start_service(
        clerk, new_account("1"), DepositFacts(family_violence_letter=True)
    )
    aged = starting.start_service(clerk, new_account("2"), DepositFacts(age=65))
    assert letter.deposit == 0
    assert [e.detail for e in audit_trail(books, "1")] == [
        e.detail for e in audit_trail(books, "2")
    ]
    assert starting.family_violence_letter(books, letter.account.id) == books.today()
    assert starting.family_violence_letter(books, aged.account.id) is None
    with pytest.raises(Refusal, match="supervisor"):
        starting.family_violence_letter(clerk, letter.account.id)
    if books.shared:
        with pytest.raises(Refusal, match="does not allow"):
            clerk.db.query("SELECT * FROM family_violence_letters")


def test_moving_out_applies_the_deposit_with_interest_and_refunds_the_rest(books):
    account = open_account(books, **DEPOSIT)
    books.clock.set(JULY)  # 31 days on 150.00 at 3%: 0.38
    stopped = stopping.stop_service(books, account, JULY, D(1245))
    [final] = stopped.statements
    assert final.final and bill_pdf(final)
    assert (final.summary.deposit_applied, final.summary.refunded) == (D("150.38"), D("78.54"))
    assert final.total_due == 0
    assert (stopped.entries[-1].cash, stopped.balance, stopped.deposit) == (D("-78.54"), 0, 0)
    assert stopped.account.status == "closed"
    with pytest.raises(Refusal, match="was closed"):
        stopping.stop_service(books, account, JULY, D(1245))
    cancel_bill(books, int(final.number), "Wrong read")
    key_read(books, account, JULY, D(1300), replace=True)
    assert post_bill(books, account).statements[0].final


def test_a_missing_interest_rate_stops_the_whole_move_out(books):
    account = open_account(books, deposit=D(75), deposit_paid_on=date(2024, 12, 1))
    with pytest.raises(Refusal, match="2024"):
        stopping.stop_service(books, account, JULY, D(1245))
    view = overview(books, account)
    assert (view.account.status, view.reads, view.deposit) == ("active", [], 75)


def test_the_final_read_corrects_a_high_estimate(books):
    account = open_account(books)
    bill_month(books, account, JULY, 1300, "estimate")
    books.clock.set(date(2026, 7, 9))
    stopped = stopping.stop_service(books, account, date(2026, 7, 9), D(1245))
    # 45 Ccf, as 30 days are to 4: 40 and 5.
    assert [each.bill.total for each in stopped.statements] == [D("65.99"), D("25.10")]


def test_a_short_final_period_is_prorated_when_that_is_on(books):
    set_up(books, prorate=True)
    stopped = stopping.stop_service(books, open_account(books), date(2026, 6, 11), D(1200))
    assert stopped.balance == D("3.85")


def test_stopping_on_the_billed_read_makes_no_bill_and_later_fees_post_at_once(books):
    account = open_account(books)
    bill_month(books, account, JULY, 1245)
    with pytest.raises(Refusal, match="stands at 1245"):
        stopping.stop_service(books, account, JULY, D(1246))
    assert stopping.stop_service(books, account, JULY, D(1245)).statements == ()
    check = pay(books, account, D("71.84"), "check").entry
    assert return_payment(books, check.account_id, check.id, "Insufficient funds").balance == D(
        "106.84"
    )


def test_the_next_occupant_takes_over_the_premises_and_its_history(books):
    year = Period(date(2025, 6, 5), STARTED, D(730), total=D(900))
    first = open_account(books, address="1 Elm", past_use=(year,))
    assert starting.place_of(books, first).annual_billings == 900

    def move_in(**changes):
        details = {"address": "1 ELM", "meter": "m0010", "started_on": JULY, "start_read": 1245}
        return starting.start_service(books, new_account("2", "B", **details | changes), APPLICANT)

    with pytest.raises(Refusal, match="serves account 0010"):
        move_in()
    stopping.stop_service(books, first, JULY, D(1245))
    for change, words in (
        ({"start_read": 1244}, "twice"),
        ({"started_on": date(2026, 7, 4)}, "in use until"),
        ({"address": "9 Oak"}, "stands at 1 Elm"),
    ):
        with pytest.raises(Refusal, match=words):
            move_in(**change)
    second = move_in().account
    assert second.premises_id == finding.account(books, first).premises_id
    assert finding.accounts_by_meter(books, ["M0010"]) == {"M0010": second.id}
    books.clock.set(AUGUST)
    assert estimate_read(books, second.id, AUGUST).reading == 1245 + 60


def test_a_move_carries_the_deposit_with_its_date_and_any_credit(books):
    account = open_account(books, **DEPOSIT)
    pay(books, account, D(100))
    new = new_account("0020", "ignored", started_on=JULY)
    move = stopping.transfer_service(books, account, JULY, D(1245), new, token="form")
    assert (move.old.balance, move.old.deposit, move.old.statements[0].final) == (0, 0, True)
    assert (move.new.balance, move.new.deposit) == (D("-28.16"), 150)
    view = overview(books, move.new.account.id)
    assert (view.account.customer.name, view.deposits[0].paid_on) == ("Ana Peña", date(2026, 6, 4))
    assert [each.amount for each in view.pending] == [65]
    assert [other.id for other in view.other_accounts] == [account]
    again = stopping.transfer_service(books, account, JULY, D(1245), new, token="form")
    assert again.new.entries == move.new.entries


@pytest.mark.parametrize(("reason", "charged"), [("nonpayment", 65), ("request", 130)])
def test_reconnecting_brings_the_tariffs_charges(books, reason, charged):
    account = open_account(books)
    with pytest.raises(Refusal, match="on already"):
        shutoffs.reconnect(books, account, JULY)
    shutoffs.shut_off(books, account, date(2026, 7, 1), reason)
    assert shutoffs.reconnect(books, account, JULY).account.status == "active"
    assert [each.amount for each in overview(books, account).pending] == [charged]


def test_one_cut_off_for_nonpayment_pays_before_starting_again(books):
    account = open_account(books)
    bill_month(books, account, JULY, 1245)
    books.clock.set(AUGUST)
    shutoffs.shut_off(books, account, AUGUST, "nonpayment")
    returning = {"customer_id": finding.account(books, account).customer_id}
    claims = DepositFacts(annual_billings=D(900), prior_service=True)
    with pytest.raises(Refusal, match=r"still owes \$71\.84"):
        starting.start_service(books, new_account("2"), claims, **returning)
    pay(books, account, D("71.84"))
    assert starting.start_service(books, new_account("2"), claims, **returning).deposit == 75
