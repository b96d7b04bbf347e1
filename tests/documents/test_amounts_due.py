"""Money with a date of its own stands apart in the panel, in the summary and on the stub."""

import re
from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.documents.bill import bill_document, correction_document
from cs_desk.documents.correction_statement import CorrectedPeriod, CorrectionStatement
from cs_desk.documents.statement import Statement
from cs_desk.ledger.summary import DatedAmount, Summary
from tests.documents.test_bill import winter_city_bill
from tests.support.printed import (
    CLIENTE,
    CUSTOMER,
    HISTORY,
    UTILITY,
    a_bill,
    assert_legible,
    meter,
    opened,
    plain_lines,
    words,
)

D = Decimal
DUE = date(2023, 7, 22)


def on(month, day, amount):
    return DatedAmount(date(2023, month, day), D(amount))


LATE = Summary(previous_balance=D("136.11"), past_due=D("136.11"))
ON_NOTICE = replace(LATE, notice=on(7, 12, "100.00"))
# 436.11 - 100 held - 80 withheld + 50 asked + 76.02 = 382.13
EVERYTHING = replace(
    ON_NOTICE,
    previous_balance=D("436.11"),
    deferred=D(100),
    installment=D(50),
    withheld=on(8, 20, 80),
    other_dates=(on(8, 1, 50), on(7, 14, 120)),
)


def statement(summary, to=CUSTOMER, bill=None):
    return Statement(bill or a_bill(), UTILITY, to, "12", summary, HISTORY)


def places(document):
    """The words of the top panel, the summary and the stub."""
    with opened(document) as pages:
        side, stub = (
            " ".join(pages[0].crop(box).extract_text().split())
            for box in ((395, 0, 612, 540), (0, 540, 612, 792))
        )
    panel, summary = re.split("Account summary|Resumen de la cuenta", side)
    return panel, summary, stub.replace(":", "")


@pytest.mark.parametrize(
    ("summary", "amounts"),
    [
        (None, [(DUE, "76.02")]),
        (LATE, [(None, "136.11"), (DUE, "76.02")]),
        (
            EVERYTHING,
            [(None, "136.11"), (date(2023, 7, 14), 120), (DUE, "76.02"), (date(2023, 8, 1), 50)],
        ),
        (Summary(D(10), other_dates=(on(7, 22, 10),)), [(DUE, "86.02")]),
        (Summary(other_dates=(on(8, 1, "76.02"),)), [(date(2023, 8, 1), "76.02")]),
        (Summary(payments=D(100)), []),
        (Summary(payments=D("76.02")), []),
    ],
)
def test_the_amounts_due_are_the_total_by_date(summary, amounts):
    assert statement(summary).amounts_due == [(day, D(amount)) for day, amount in amounts]


def test_charges_below_zero_come_off_what_is_past_due_and_on_notice():
    payable = statement(ON_NOTICE, bill=a_bill(total=D(-50))).payable
    assert (payable.amounts, payable.notice) == ([(None, D("86.11"))], on(7, 12, "86.11"))


@pytest.mark.parametrize(
    ("to", "parts"),
    [
        (
            CUSTOMER,
            "$382.13|Past due, pay now $136.11|Due Jul 14, 2023 $120.00|Due Jul 22, 2023 $76.02|"
            "Due Aug 1, 2023 $50.00|In dispute, not asked for|$80.00|$100.00",
        ),
        (
            CLIENTE,
            "$382.13|Vencido, pague ahora $136.11|Vence el 14 jul 2023 $120.00|"
            "Vence el 22 jul 2023 $76.02|Vence el 1 ago 2023 $50.00|En disputa, no se cobra|"
            "$80.00|$100.00",
        ),
    ],
)
def test_each_part_is_in_all_three_places(to, parts):
    document = bill_document(statement(EVERYTHING, to))
    assert_legible(document)
    for place in places(document):
        assert [part for part in parts.split("|") if part not in place] == []
        assert re.search("(?i)disconnection from July? 12|desconexión desde el 12 (de )?jul", place)


def test_the_new_due_date_never_stands_beside_a_total_with_past_due_in_it():
    bill = a_bill(discount_date=date(2023, 7, 17), total_after_discount=D("72.22"))
    document = bill_document(statement(ON_NOTICE, bill=bill))
    panel, _, stub = places(document)
    assert "$212.13 Past due, pay now $136.11" in panel
    assert "0010 See below $212.13" in stub
    assert "This bill does not extend that date." in stub
    assert "takes $3.80 off" in stub and "pay $208.33 by" not in stub
    assert "$136.11 is past due. This bill gives no more time" in words(document)


def test_when_all_is_past_due_no_due_date_is_printed():
    printed = words(bill_document(statement(replace(LATE, adjustments=D("-76.02")))))
    assert "0010 Past due, pay now $136.11" in printed
    assert "Jul 22" not in printed


def test_withheld_money_is_shown_and_not_asked_for():
    document = bill_document(statement(Summary(D(80), withheld=on(8, 20, 80))))
    assert "0010 Jul 22, 2023 $76.02" in places(document)[2]
    assert "You may withhold it through August 20, 2023" in words(document)


@pytest.mark.parametrize("to", [CUSTOMER, CLIENTE])
@pytest.mark.parametrize("summary", [LATE, ON_NOTICE])
def test_a_city_bill_that_is_behind_is_still_one_page(summary, to):
    bill = winter_city_bill(prompt_discount=True)
    assert len(bill_document(statement(summary, to, bill)).pages) == 1


def slow_meter(count, to=CUSTOMER, owed=LATE, **changes):
    """96 Ccf a month was 17.00 + 45.49 + 79.25 + 1.14 = 142.88; 100 Ccf is 148.13."""
    periods = []
    for n in range(count):
        start, end = (date(2020 + m // 12, m % 12 + 1, 5) for m in (n, n + 1))
        days = {"start": start, "end": end}
        reads = (meter(1200, 1296, 96, 96, **days),)
        periods.append(
            CorrectedPeriod(
                old_number=str(n + 1),
                before=a_bill(plain_lines(96), quantity=D(96), **days),
                number=str(n + 101),
                after=a_bill(plain_lines(100), quantity=D(100), meters=reads, **days, **changes),
            )
        )
    return CorrectionStatement(
        number="50",
        periods=tuple(periods),
        summary=replace(owed, adjustments=owed.adjustments + count * D("5.25") - D("148.13")),
        letterhead=UTILITY,
        addressee=to,
        cause="meter-error",
        reason="Tested <4%> slow",
    )


def test_six_corrected_bills_are_one_statement_with_one_amount_due():
    correction = slow_meter(6, owed=Summary())
    assert correction.amounts_due == [(DUE, D("31.50"))]
    printed = words(correction_document(correction))
    assert "Jan 5, 2020 – Feb 5, 2020 96 100 $142.88 $148.13 +$5.25" in printed
    assert "Total $857.28 $888.78 +$31.50" in printed
    assert "Balance before correction $0.00 This correction +$31.50 Total due $31.50" in printed
    assert "Reason: Tested <4%> slow" in printed
    assert printed.count("Tear here") == 1 and "Credit" not in printed
    for item in ("Gas billed for", "schedule RSU", "base bill $64.39", "this period $148.13"):
        assert printed.count(item) == 6


def test_a_correction_sets_past_due_apart_and_accounts_for_a_changed_discount():
    owed = replace(ON_NOTICE, adjustments=D("-0.26"), with_correction=D("-0.26"))
    document = correction_document(slow_meter(1, owed=owed))
    for place in places(document):
        assert "Past due, pay now $136.11" in place and "Due Jul 22, 2023 $4.99" in place
    assert (
        "Balance before correction $136.11 This correction +$5.25 "
        "Change to a discount, deposit or -$0.26 earlier debt Total due $141.10"
    ) in words(document)


def test_a_discount_on_a_bill_already_paid_is_not_turned_into_a_credit():
    offer = {"discount_date": date(2023, 7, 17), "total_after_discount": D("140.72")}
    paid = words(correction_document(slow_meter(1, owed=Summary(), **offer)))
    assert "Total due $5.25 No prompt-payment discount" in paid and "$140.72" not in paid
    unpaid = slow_meter(1, owed=Summary(D("142.88")), **offer)
    assert unpaid.payable.discount == (date(2023, 7, 17), D("140.72"))
    assert "these charges come to $140.72" in words(correction_document(unpaid))


def test_three_years_of_estimates_flow_on_in_spanish():
    document = correction_document(slow_meter(36, CLIENTE, EVERYTHING, estimated=True))
    assert_legible(replace(document, pages=document.pages[:3]))
    first = words(replace(document, pages=document.pages[:3]))
    assert first.count("+$5.25") == 36 and "FACTURA ESTIMADA La lectura final" in first
    assert not re.search(r"\b(the|your|due|charges?|bill)\b", first, re.IGNORECASE)
