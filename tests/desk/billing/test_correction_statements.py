"""A correction goes to the customer as one statement, wherever it is printed."""

from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.billing.statements import bill_papers, correction_statement, issued_papers
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.meters.meter_faults import correct_meter_error
from cs_desk.desk.run.printing import print_bills, print_corrections
from tests.support.ledger import bill_month, open_account
from tests.support.printed import words
from tests.support.run import envelopes

D = Decimal
TESTED = date(2026, 9, 17)


@pytest.fixture
def corrected(books):
    """Three paid bills of 96 Ccf for 131.44, on a meter 4% slow: each is 100 Ccf for 136.11."""
    key = open_account(books)
    for count, day in enumerate((date(2026, 7, 5), date(2026, 8, 1), date(2026, 8, 31)), 1):
        bill_month(books, key, day, 1200 + 96 * count)
        pay(books, key, D("131.44"))
    books.clock.set(TESTED)
    outcome = correct_meter_error(books, key, D("-0.04"), TESTED)
    return [entry for entry in outcome.entries if entry.kind == "bill" and not entry.reverses]


def test_the_statement_asks_for_the_differences_and_prints_no_credit(books, corrected):
    statement = correction_statement(books, corrected[0].correction)
    assert [(p.before.total, p.after.total) for p in statement.periods] == 3 * [
        (D("131.44"), D("136.11"))
    ]
    assert statement.balance_before == 0
    assert statement.amounts_due == [(date(2026, 10, 2), D("14.01"))]
    [document] = bill_papers(books, [entry.id for entry in corrected])
    assert "Amount due $14.01 Due Oct 2, 2026" in words(document)
    assert "Credit" not in words(document)


def test_a_replaced_bill_and_the_statement_reprint_whatever_is_posted_later(books, corrected):
    asked = [corrected[0].about, corrected[1].id, corrected[2].id]
    papers = issued_papers(books, asked)
    assert [paper.total_due for paper in papers] == [D("131.44"), D("14.01")]
    pay(books, corrected[0].account_id, D("14.01"))
    bill_month(books, corrected[0].account_id, date(2026, 10, 1), 1500)
    assert issued_papers(books, asked) == papers


def test_a_month_with_two_corrected_bills_mails_their_statement_once(books, corrected, tmp_path):
    [envelope] = envelopes(print_bills(books, Month(2026, 8), tmp_path))
    assert envelope["Contents"] == "Correction statement"
    assert envelope["text"].count("Tear here") == 1 and "Amount due $14.01" in envelope["text"]


def test_the_batch_holds_each_correction_once(books, corrected, tmp_path):
    [envelope] = envelopes(print_corrections(books, tmp_path))
    assert "replaces the 3 bills" in envelope["text"]


def test_a_bill_is_no_correction(books, corrected):
    for number in (corrected[0].about, 9999):
        with pytest.raises(Refusal, match="There is no correction"):
            correction_statement(books, number)
