import io
from datetime import date
from decimal import Decimal as D

import pdfplumber
import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.overview import overview, standing_of
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.deposits import holding
from cs_desk.desk.ledger.money import (
    NewPayment,
    add_payments,
    adjust,
    pay,
    refund,
)
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.ledger.receipts import receipt
from cs_desk.desk.ledger.reversals import return_payment, reverse_entry
from cs_desk.desk.rates.figures import set_figure
from cs_desk.desk.reports.cash import cash_report
from cs_desk.documents.kit.writer import pdf
from cs_desk.ledger.relief import relief
from cs_desk.tariffs.figures import Figure
from tests.support.desks import set_up
from tests.support.ledger import bill_month, open_account

JULY, AUGUST = date(2026, 7, 7), date(2026, 8, 5)


@pytest.fixture
def account(books):
    yield open_account(books)
    assert check_books(books) == []


@pytest.fixture
def discounted(books, account):
    """71.84 issued on July 7: 3.59 off if paid by July 17."""
    set_up(books, prompt_discount=True)
    return bill_month(books, account, JULY, 1245).entry


def text_of(document):
    with pdfplumber.open(io.BytesIO(pdf(document))) as opened:
        return opened.pages[0].extract_text()


def test_part_payment_overpayment_and_refund(books, account):
    bill_month(books, account, JULY, 1245)
    assert pay(books, account, D(50)).balance == D("21.84")
    with pytest.raises(Refusal, match="no credit"):
        refund(books, account)
    assert pay(books, account, D(30)).notes == ("$8.16 stays on the account as a credit.",)
    with pytest.raises(Refusal, match=r"only \$8\.16"):
        refund(books, account, D("8.17"))
    paid = refund(books, account)
    assert (paid.entry.cash, paid.balance) == (D("-8.16"), 0)


@pytest.mark.parametrize("amount", ["0", "-5", "1.005", "NaN", "Infinity", "1e12"])
def test_an_impossible_amount_is_refused(books, account, amount):
    with pytest.raises(Refusal) as refused:
        pay(books, account, D(amount))
    assert refused.value.field == "amount"


def test_a_preview_shows_the_result_and_leaves_no_trace(books, account):
    shown = preview(pay, books, account, D(20), token="form")
    assert (shown.balance_before, shown.balance) == (0, -20)
    assert overview(books, account).entries == [] == audit_trail(books, "0010")
    assert not pay(books, account, D(20), token="form").repeat


def test_a_retried_payment_posts_once(books, account, desk_as):
    first = pay(books, account, D(20), token="form")
    pay(books, account, D(5))
    again = pay(desk_as("supervisor"), account, D(20), token="form")
    assert again.repeat and (again.entries, again.balance) == (first.entries, -20)
    with pytest.raises(Refusal, match=r"already been used .* \$20\.00"):
        pay(books, account, D(21), token="form")
    assert overview(books, account).balance == -25


def test_a_batch_posts_the_good_rows_and_each_token_once(books, account):
    rows = [NewPayment(account, JULY, D(10), token=token) for token in ("a", "b", "a")]
    rows += [NewPayment(account, AUGUST, D(1)), NewPayment(999, JULY, D(1))]
    first, second, twice, future, unknown = add_payments(books, rows)
    assert first < second and twice == "duplicate"
    assert (future.field, unknown.field) == ("date", "account")
    assert add_payments(books, rows[:2]) == ["duplicate"] * 2


@pytest.mark.parametrize(
    ("day", "paid", "left"),
    [(17, "68.25", "0"), (18, "68.25", "3.59"), (17, "68.24", "3.60"), (10, "71.84", "-3.59")],
)
def test_the_prompt_payment_discount(books, account, discounted, day, paid, left):
    books.clock.set(AUGUST)  # what counts is the day it was paid, not the day it was keyed
    assert pay(books, account, D(paid), day=date(2026, 7, day)).balance == D(left)


def test_the_discount_is_earned_in_parts_and_only_once(books, account, discounted):
    assert [pay(books, account, D(n)).balance for n in ("60", "8.25", "1")] == [D("11.84"), 0, -1]


def test_a_credit_that_covers_a_bill_earns_its_discount(books, account):
    set_up(books, prompt_discount=True)
    pay(books, account, D("68.25"))
    assert bill_month(books, account, JULY, 1245).balance == 0


def test_a_discount_survives_a_rebill_but_not_a_cancellation(books, account, discounted):
    pay(books, account, D("68.25"))
    rebilled = rebill(books, [discounted.id], "Gas cost", factors={"gas-cost": D("0.60")})
    assert rebilled.balance == D("4.27")  # 76.34, less 5% of it and the 68.25 paid
    assert cancel_bill(books, rebilled.changes[0].new_id, "Wrong account").balance == D("-68.25")


@pytest.mark.parametrize(("day", "offered"), [(17, True), (18, False)])
def test_a_rebill_does_not_bring_back_a_missed_discount(books, account, discounted, day, offered):
    books.clock.set(date(2026, 7, day))
    rebilled = rebill(books, [discounted.id], "Gas cost", factors={"gas-cost": D("0.40")})
    assert bool(rebilled.statements[0].discount) == offered


def test_a_returned_check_reopens_the_bill_loses_the_discount_and_brings_the_fee(
    books, account, discounted
):
    check = pay(books, account, D("68.25"), "check", "1041").entry
    assert "$3.59" in text_of(receipt(books, check.id))
    books.clock.set(date(2026, 7, 23))
    assert return_payment(books, check.account_id, check.id, "Insufficient funds").balance == D(
        "71.84"
    )
    assert standing_of(books, account).past_due == D("71.84")
    assert standing_of(books, account, date(2026, 7, 20)).balance == 0
    with pytest.raises(Refusal, match="No check or bank payment stands"):
        return_payment(books, check.account_id, check.id, "Again")
    with pytest.raises(Refusal, match="no receipt"):
        receipt(books, check.id)
    after = bill_month(books, account, AUGUST, 1290).statements[0]
    assert (after.bill.total, after.total_due) == (D("106.84"), D("178.68"))


def test_an_adjustment_needs_a_reason_and_is_undone_by_a_linked_entry(books, account):
    with pytest.raises(Refusal, match="reason"):
        adjust(books, account, D(5), " ")
    entry = adjust(books, account, D(5), "Keyed to the wrong account").entry
    assert entry.due == date(2026, 7, 22)
    undone = reverse_entry(books, entry.account_id, entry.id, "Not owed").entry
    assert (undone.reverses, undone.amount) == (entry.id, -5)
    with pytest.raises(Refusal, match="No payment, adjustment"):
        reverse_entry(books, undone.account_id, undone.id, "Back again")


def test_no_card_number_is_kept(books, account):
    with pytest.raises(Refusal, match="card number") as refused:
        pay(books, account, D(5), "card", "4111 1111 1111 1111")
    assert "4111" not in refused.value.message


def test_payments_go_to_customer_rate_relief_first_without_making_a_bill_late(books, account):
    set_figure(books, "sienergy", Figure("crr", D("0.11"), date(2026, 1, 1)))
    bill_month(books, account, JULY, 1245)
    pay(books, account, D(3))
    assert relief(overview(books, account).entries).unpaid == D("1.95")
    bill_month(books, account, AUGUST, 1290)
    pay(books, account, D("68.84"))
    view = overview(books, account)
    assert (relief(view.entries).collected, view.standing.past_due) == (D("9.90"), 0)


def test_a_deposit_is_held_apart_and_earns_each_years_rate(books, account):
    set_figure(books, "sienergy", Figure("deposit-interest", D("0.04"), date(2025, 1, 1)))
    books.clock.set(date(2025, 10, 1))
    taken = holding.take_deposit(books, account, D(150), estimate=D(1800))
    assert (taken.balance, taken.deposit) == (0, 150)
    assert "$150.00" in text_of(receipt(books, taken.entry.id))
    books.clock.set(date(2026, 10, 1))
    assert holding.credit_interest(books, account).balance == D("-4.88")
    with pytest.raises(Refusal, match="No interest"):
        holding.credit_interest(books, account)
    assert holding.return_deposits(books, account, amount=D(50)).deposit == 100
    books.clock.set(date(2026, 12, 13))  # 73 days on 100.00 at 3%
    returned = holding.return_deposits(books, account)
    assert (returned.balance, returned.deposit) == (D("-155.48"), 0)


def test_a_bounced_deposit_is_no_longer_held(books, account):
    entry = holding.take_deposit(books, account, D(75), "check", estimate=D(1800)).entry
    assert (
        return_payment(books, entry.account_id, entry.id, "Account closed", fee=False).deposit == 0
    )


def test_the_daily_cash_report(books, account, desk_as):
    pay(books, account, D(10), day=date(2026, 7, 6))
    pay(desk_as("clerk"), account, D(20))
    bad = pay(books, account, D(30), "check").entry
    holding.take_deposit(books, account, D(75), estimate=D(1800))
    return_payment(books, bad.account_id, bad.id, "Stopped")
    refund(books, account, D(5))
    by_method, by_clerk, detail = cash_report(books, JULY).tables
    assert by_method.rows == [("Cash", 2, 20, 75, 0, 0, 95), ("Check", 3, 30, 0, -5, -30, -5)]
    assert [(row[0], row[-1]) for row in by_clerk.rows] == [("cleo", 20), ("sam", 70)]
    assert list(detail.lines())[-1][0][-1] == 90
    assert len(cash_report(books, JULY, "cleo").tables[2].rows) == 1


def test_a_homes_deposits_together_stay_within_the_cap(books):
    key = open_account(books, "0777")
    with pytest.raises(Refusal, match="Enter the estimate"):
        holding.take_deposit(books, key, D(75))
    holding.take_deposit(books, key, D(75), estimate=D(900))
    with pytest.raises(Refusal, match=r"take at most \$75\.00"):
        holding.take_deposit(books, key, D("75.01"), estimate=D(900))
    with pytest.raises(Refusal, match="no deposit for tampering"):
        holding.take_deposit(books, key, D(300), tampering=True)
    assert holding.take_deposit(books, key, D(75), estimate=D(900)).deposit == 150
