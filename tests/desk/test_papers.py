"""A paper reprints as it was first printed, whatever has become of the rules and the parties."""

from datetime import date
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.desk import papers
from cs_desk.desk.accounts import finding, starting
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.actions.books import posting
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.collection import plans, terminations
from cs_desk.desk.deposits import refunding
from cs_desk.desk.deposits.holding import take_deposit
from cs_desk.desk.ledger import money
from cs_desk.desk.ledger.receipts import receipt
from cs_desk.documents.letters.drawing import DRAWINGS
from cs_desk.papers.model import Paper
from cs_desk.rules.deferred_plan import PlanFacts, make_plan
from cs_desk.rules.deposit import DepositFacts
from cs_desk.rules.disconnection.facts import DisconnectionFacts, Holds
from cs_desk.rules.working_days import WorkingDays
from tests.support.debtors import BILL, dec, nov, owing
from tests.support.desks import INVENTED_LETTERHEAD, set_up
from tests.support.ledger import new_account, open_account
from tests.support.printed import assert_legible, words

NEW_LAW = {
    "deferred_plan.PENALTY": D("0.04"),
    "disconnection.timeline.WORKING_DAYS": 9,
    "disconnection.timeline.MEDICAL_DAYS": 63,
    "deposit_interest.DAYS_A_YEAR": 360,
    "deposit_interest.FREE_DAYS": 400,
    "refund.BILLS_NEEDED": 18,
    "refund.MOST_DELINQUENT": 1,
}


@pytest.fixture
def reprinted(books, monkeypatch):
    """A paper's words once the law, the letterhead and the customer have all changed."""

    def after_changes(key, printing):
        for name, value in NEW_LAW.items():
            monkeypatch.setattr(f"cs_desk.rules.{name}", value)
        letterhead = replace(INVENTED_LETTERHEAD, name="Merged Gas", phone="(512) 555-0177")
        set_up(books, letterhead=letterhead, closed_days=(nov(23), nov(30)))
        account = finding.account(books, key)
        edit_account(books, account, replace(account.customer, name="Ana Casada", language="es"))
        printed = words(printing())
        assert "Ana Peña" in printed and "Example Gas Company" in printed
        assert not any(new in printed for new in ("Casada", "Merged", "555-0177"))
        return printed

    return after_changes


def papers_on_file(desk):
    return desk.db.value("SELECT count(*) FROM papers")


def test_every_kind_of_paper_has_a_drawing():
    assert set(Paper.__subclasses__()) == set(DRAWINGS)


def test_a_signed_agreement_and_its_timeline_line_outlast_the_penalty(books, reprinted):
    key, _ = owing(books)
    books.clock.set(nov(20))
    plans.start_plan(books, key, plans.plan_terms(books, key, dec(16), 2, penalty=True))
    printed = reprinted(key, lambda: papers.agreement_pdf(books, key))
    # 71.84 and its 5%, 3.59, are 75.43. At 4% they would be 74.71.
    assert "5% late-payment penalty, on the $71.84 that is past due $3.59" in printed
    assert "$75.43" in printed and "Jan 16, 2027 $37.72" in printed
    [line] = (event for event in brief(books, key).events if event.kind == "plan")
    assert (line.day, line.amount, line.clerk) == (nov(20), D("75.43"), "sam")
    assert line.detail == "2 payments: 1 of $37.71, then 1 of $37.72, from Dec 16, 2026."


@pytest.mark.parametrize(
    ("late", "language", "said"),
    [
        (
            "136.11",
            "en",
            "on the $136.11 that is past due $6.81 To be paid in installments $214.76",
        ),
        ("136.11", "es", "5% por pago atrasado, sobre el saldo vencido de $136.11 $6.81"),
        ("0", "en", "as nothing is past due $0.00 To be paid in installments $207.95"),
        ("0", "es", "no hay saldo vencido $0.00 A pagar en cuotas $207.95"),
    ],
)
def test_an_agreement_says_what_the_penalty_is_on(books, late, language, said):
    account = finding.account(books, owing(books)[0])
    account = edit_account(books, account, replace(account.customer, language=language))
    facts = PlanFacts(
        balance=D("207.95"), delinquent=D(late), first_due=dec(1), installments=4, penalty=True
    )
    with books.action("payment plan"):
        papers.file_agreement(books, account, 1, make_plan(facts))
    assert said in words(papers.agreement(books, account.id))
    assert_legible(papers.agreement(books, account.id))


def test_a_notice_keeps_its_dates_when_the_working_days_change(books, reprinted):
    key, _ = owing(books)
    books.clock.set(nov(17))
    terminations.send_notice(books, key)
    printed = reprinted(key, lambda: papers.notice_pdf(books, key))
    assert "on or after November 30, 2026" in printed
    assert "$71.84 was due by November 16, 2026" in printed and "Pay by Nov 24, 2026" in printed
    assert "reach us by November 24, 2026. That stops disconnection for 20 days" in printed


def test_a_notice_for_a_deposit_is_kept_as_one(books, reprinted):
    key, _ = owing(books)
    books.clock.set(nov(17))
    notice = replace(terminations.send_notice(books, key), id=99, amount=D(60))
    facts = DisconnectionFacts(due=nov(16), notice_mailed=nov(17), cause="deposit", holds=Holds())
    with books.action("termination notice"):
        papers.file_notices(books, [notice], [finding.account(books, key)], [facts], WorkingDays())
    printed = reprinted(key, lambda: papers.notice_pdf(books, key, 99))
    assert "A required deposit of $60.00 was due by November 16, 2026" in printed


def test_every_refund_statement_outlasts_the_interest_arithmetic(books, reprinted):
    began = date(2025, 10, 1)
    books.clock.set(date(2026, 10, 1))
    key = open_account(books, started_on=began, deposit=D(150), deposit_paid_on=began)
    first = refunding.refund_deposit(books, key, "check", early=True)
    for amount in (40, 25):
        take_deposit(books, key, D(amount), estimate=D(900))
    books.clock.set(date(2026, 10, 20))
    second = refunding.refund_deposit(books, key, "check", early=True)
    [one], [_, three] = (
        [entry.id for entry in each.entries if entry.kind == "deposit-applied"]
        for each in (first, second)
    )
    printed = reprinted(key, lambda: papers.refund_pdf(books, key, one))
    # 150.00 at 3% for 92 days of 2025 and 273 of 2026.
    assert "refunding $154.50" in printed and "within" not in printed
    assert "92/365 = $1.1342" in printed and "273/365 = $3.3658" in printed
    latest = words(papers.refund_pdf(books, key))
    assert latest == words(papers.refund_pdf(books, key, three))
    assert "refunding $40.00" in latest and "refunding $25.00" in latest
    assert "within 30 days earns no interest" in latest
    with pytest.raises(Refusal, match="No such deposit"):
        papers.refund_pdf(books, key, first.entries[-1].id)


def test_a_receipt_is_filed_at_the_counter_with_the_discount_that_followed(books, reprinted):
    set_up(books, prompt_discount=True)
    key, _ = owing(books)
    preview(money.pay, books, key, D("68.25"))
    assert papers_on_file(books) == 0
    for _ in range(2):
        paid = money.pay(books, key, D("68.25"), "check", "1041", token="once").entry
    assert papers_on_file(books) == 1
    money.adjust(books, key, D(5), "Later")
    printed = reprinted(key, lambda: receipt(books, paid.id))
    assert "$71.84 This payment -$68.25 Prompt-payment discount -$3.59 Balance now $0.00" in printed


def test_a_receipt_waits_for_the_end_of_the_whole_action(books):
    key, _ = owing(books)
    with posting(books, "write-off", key) as writing_off:
        writing_off.post("write-off", -BILL)
    with posting(books, "recovery", key) as whole:
        paid = money.pay(books, key, D(50)).entry
        if whole.balance():
            whole.post("recovery", D(50))
    printed = words(receipt(books, paid.id))
    assert "$0.00 Earlier unpaid debt, paid now $50.00 This payment -$50.00" in printed
    assert "Balance now $0.00 Apart from this balance, $21.84 of an earlier debt" in printed


def test_a_deposit_receipt_keeps_the_terms_that_it_promised(books, reprinted):
    applicant = DepositFacts(annual_billings=D(900))
    started = starting.start_service(books, new_account(), applicant)
    [paid] = (entry for entry in started.entries if entry.kind == "deposit")
    printed = reprinted(started.account.id, lambda: receipt(books, paid.id))
    assert "deposit of $75.00 on July 7, 2026" in printed
    assert "more than 30 days" in printed and "12 bills in a row with no more than 2" in printed


def test_an_imported_payment_files_its_receipt_when_a_clerk_first_prints_it(
    books, desk_as, reprinted
):
    key, _ = owing(books)
    first, _ = money.add_payments(books, [money.NewPayment(key, nov(1), D(n)) for n in (20, 30)])
    assert "Balance now $51.84" in words(receipt(desk_as("read-only"), first))
    assert papers_on_file(books) == 0
    receipt(desk_as("clerk"), first)
    assert papers_on_file(books) == 1
    assert "Balance now $51.84" in reprinted(key, lambda: receipt(books, first))
