"""The printed bill, read back from its PDF."""

import re
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import MeterSpan
from cs_desk.documents.bill import bill_document, bill_pdf, draft_pdf
from cs_desk.documents.bill.stub import scan_line
from cs_desk.documents.notices import yearly_notices
from cs_desk.documents.statement import Statement, Usage
from cs_desk.ledger.summary import Summary
from tests.support import tariffs
from tests.support.printed import (
    CLIENTE,
    CUSTOMER,
    END,
    HISTORY,
    START,
    UTILITY,
    a_bill,
    assert_legible,
    line,
    meter,
    opened,
    plain_lines,
    words,
)

D = Decimal
CITY_FIGURES = "gas-cost=0.61 wna=-0.031 crr=0.11 franchise=5% gross-receipts=2.037% sales-tax=2%"


def statement(bill=None, to=CUSTOMER, letterhead=UTILITY, **more):
    return Statement(bill or a_bill(), letterhead, to, **more)


def text(*args, **more):
    return words(bill_pdf(statement(*args, **more)))


def winter_city_bill(**options):
    period = "2025-12-05", "2026-01-05"
    figures = CITY_FIGURES + " pipeline-fee=0.85"
    return tariffs.bill(
        "sienergy", "Sugar Land", "residential", *period, figures=figures, **options
    )


def test_the_eight_required_items():
    printed = text(tariffs.bill(issued="2023-07-07", prompt_discount=True, estimated=True))
    for item in (
        "Jun 5, 2023 1200 Jul 5, 2023 1245",
        "Gas billed for 30 days 45 Ccf",
        "rate schedule RSU",
        "Total base bill $38.33",
        "Total adjustments ($0.8374 per Ccf) $37.69",
        "Discount if paid by Jul 17, 2023 -$3.80",
        "Total due $76.02",
        "Total after discount $72.22",
        "ESTIMATED BILL",
    ):
        assert item in printed


def test_the_eight_required_items_in_spanish():
    bill = tariffs.bill(issued="2023-07-07", prompt_discount=True, estimated=True)
    printed = text(bill, CLIENTE)
    for item in (
        "5 jun 2023 1200 5 jul 2023 1245",
        "Gas facturado por 30 días 45 Ccf",
        "tarifa RSU",
        "Total de la factura base $38.33",
        "Total de ajustes ($0.8374 por Ccf) $37.69",
        "Descuento hasta el 17 jul 2023",
        "Total a pagar $76.02",
        "Total con descuento $72.22",
        "FACTURA ESTIMADA",
    ):
        assert item in printed
    assert not re.search(r"\b(the|your|due|charges?|bill)\b", printed, re.IGNORECASE)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"meters": ()}, "(6)(B)(i) "),
        ({"meters": (meter(registered=44),)}, "does not follow"),
        ({"unit": " "}, "(6)(B)(ii)"),
        ({"schedule": "", "schedule_title": ""}, "(6)(B)(iii)"),
        ({"lines": plain_lines()[2:]}, "(6)(B)(iv)"),
        ({"total_after_discount": D("72.22")}, "(6)(B)(vi)"),
        ({"discount_date": date(2023, 7, 17)}, "(6)(B)(vii)"),
        ({"base_total": D("38.34")}, "add up to $38.33"),
        ({"adjustments_total": D(0)}, "add up to $37.69"),
        ({"total": D("76.03")}, "add up to $76.02"),
        ({"lines": [replace(plain_lines()[0], amount=D(18))]}, "not its quantity times its rate"),
    ],
)
def test_a_bill_that_lacks_an_item_or_does_not_add_up_is_refused(changes, cause):
    with pytest.raises(Refusal, match=re.escape(cause)):
        bill_pdf(statement(a_bill(**changes)))


def test_an_ordinary_bill_carries_no_mark_and_says_there_is_no_discount():
    printed = text(a_bill(warnings=("Unusually high use.",)))
    assert "No prompt-payment discount is offered." in printed
    assert not re.search("ESTIMATED|CORRECTED|FINAL|SAMPLE|PREVIEW|Unusually|clerk", printed)


def test_every_mark_is_on_the_page_and_the_stub():
    sample = replace(UTILITY, sample=True)
    printed = text(a_bill(estimated=True), letterhead=sample, corrected=True, final=True)
    assert printed.count("ESTIMATED BILL CORRECTED BILL FINAL BILL SAMPLE") == 2


def test_without_the_utilitys_details_it_is_a_preview_and_invents_none():
    printed = text(letterhead=Letterhead(), to=Addressee())
    assert "PREVIEW" in printed and "entered in Settings" in printed
    assert "Prairie Gas, LP" in printed and "555" not in printed


def test_the_amount_due_is_the_largest_print_and_at_the_top_right():
    with opened(bill_pdf(statement())) as (page,):
        largest = max(page.extract_words(extra_attrs=["size"]), key=lambda word: word["size"])
        assert (page.width, page.height) == (612, 792)
    assert largest["text"] == "$76.02" and largest["x0"] > 306 and largest["top"] < 100


def test_the_account_summary_adds_up_and_the_discount_is_on_current_charges_alone():
    summary = Summary(*map(D, ("500.00", "100.00", "-10.00", "300.00", "50.00", "20.00")))
    bill = a_bill(discount_date=date(2023, 7, 17), total_after_discount=D("72.22"))
    printed = text(bill, summary=summary)
    assert (
        "Previous balance $500.00 Payments received -$100.00 Other charges and credits -$10.00 "
        "Held under payment plan -$300.00 Current charges $76.02 Payment plan installment $50.00 "
        "Deposit and interest applied -$20.00 Total due $196.02 "
        "Discount if paid by Jul 17, 2023 -$3.80 Total after discount $192.22"
    ) in printed
    earlier = "$70.00 of the total is from before this bill"
    assert earlier not in printed
    assert earlier in text(bill, summary=summary, earlier_undated=True)


def test_a_credit_says_do_not_pay_and_the_stub_asks_for_nothing():
    printed = text(summary=Summary(payments=D("100.00")))
    assert "Credit balance $23.98 Credit, do not pay" in printed
    assert "0010 Jul 22, 2023 $0.00" in printed


def test_a_meter_change_prints_both_meters_and_one_customer_charge():
    changed = date(2023, 6, 20)
    old = MeterSpan(START, changed, D(8410), D(8432), "12A034567")
    new = MeterSpan(changed, END, D(0), D(19), "0077")
    printed = text(tariffs.bill(meters=(old, new)))
    assert "12A034567 Jun 5, 2023 8410 Jun 20, 2023 8432 22 Ccf" in printed
    assert "0077 Jun 20, 2023 0 Jul 5, 2023 19 19 Ccf" in printed
    assert "30 days 41 Ccf" in printed and printed.count("Customer charge") == 1
    printed = text(tariffs.bill(meters=(old, new), estimated=True))
    assert "8432 22 Ccf" in printed and "19 est. 19 Ccf" in printed


@pytest.mark.parametrize(
    ("span", "working"),
    [
        ({"start_read": 99989, "end_read": 44, "dials": 5, "rollover": True}, "99989 + 44 = 55."),
        ({"start_read": 0, "end_read": 4500, "read_unit": "cf"}, "4,500 cf on the dials = 45 Ccf"),
        ({"start_read": 0, "end_read": 40, "multiplier": D("1.13")}, "multiplier 1.13 = 45.2 Ccf"),
    ],
)
def test_use_that_is_more_than_a_subtraction_shows_its_working(span, working):
    span |= {key: D(span[key]) for key in ("start_read", "end_read")}
    assert working in text(tariffs.bill(meters=(MeterSpan(START, END, **span),)))


def test_a_meter_error_correction_stands_between_the_reads_and_the_quantity():
    printed = text(tariffs.bill(use=52, true_quantity=D(50)))
    assert "52 Ccf Correction for meter error -2 Ccf Gas billed for 30 days 50 Ccf" in printed


def test_half_a_cent_a_percentage_a_proration_and_an_included_line():
    lines = (
        line("Customer charge", "base", "month", 1, "17.00", days=12, of_days=30),
        line("Delivery", "base", "unit", 650, "0.2693"),
        line("Gas", "adjustment", "unit", 650, "0.50"),
        line("Relief", "included", "unit", 650, "0.11"),
        line("Tax", "tax", "percent", "40.00", "0.05"),
    )
    printed = text(a_bill(lines))
    assert "(12 of 30 days) 1 month × $17.00 × 12/30 = $6.80" in printed
    assert "650 Ccf × $0.2693 = $175.05" in printed
    assert "of which Relief: 650 Ccf × $0.11 = $71.50" in printed
    assert "$40.00 × 5% = $2.00" in printed and "Total current charges $508.85" in printed


@pytest.mark.parametrize("name", ["A&M Supply", "Nguyễn Thị Đào", "Peña", r"<b>(R) \ {0} %s</b>"])
def test_a_name_is_printed_as_typed(name):
    assert text(to=replace(CUSTOMER, name=name)).count(name) == 2


def test_the_chart_has_thirteen_months_and_marks_estimates():
    too_old = Usage(Month(2022, 6), D(999))
    printed = text(usage=(too_old, *reversed(HISTORY)))
    assert "18 16 17 24 52 96 118 104 61e 38 27 22 45" in printed
    assert "J A S O N D J F M A M J J Jul 2022" in printed
    assert "e = estimated" in printed and "999" not in printed
    assert "Your gas use" not in text()


def test_the_regulator_is_the_city_inside_its_limits():
    assert "Railroad Commission of Texas" in text()
    assert "the City of Katy" in text(a_bill(area="Katy", incorporated=True))


@pytest.mark.parametrize(("right", "down"), [(0, 0), (12, 12), (-18, -12)])
def test_the_address_and_nothing_else_shows_in_the_envelopes_window(right, down):
    to = replace(CUSTOMER, mailing_address="Care of B. Example\nP.O. Box 7\nKaty, TX 77494")
    letterhead = replace(UTILITY, window_right=right, window_down=down, sample=True)
    fold = 792 / 3
    with opened(bill_pdf(statement(to=to, letterhead=letterhead))) as (page,):
        for slid in (0, 72):  # the sheet is an inch narrower than the envelope
            left, bottom = max(0, 0.875 * 72 - slid + right), fold - 0.5 * 72 + down
            window = (left, bottom - 1.125 * 72, 5.375 * 72 - slid + right, bottom)
            assert page.within_bbox(window).extract_text() == f"{to.name}\n{to.mailing_address}"


def test_an_address_on_one_line_is_mailed_with_its_town_on_the_last():
    to = replace(CUSTOMER, service_address="1 Oak St, Apt 2, Katy, TX 77494", mailing_address="")
    with opened(bill_pdf(statement(to=to))) as (page,):
        window = page.within_bbox((0, 147, 387, 228)).extract_text()
    assert window == f"{to.name}\n1 Oak St, Apt 2\nKaty, TX 77494"


def test_a_remit_to_address_on_one_line_keeps_its_town_whole():
    office = replace(UTILITY, remit_to="13215 Invented Pkwy, Suite B-250, Bee Cave, TX 78738")
    with opened(bill_pdf(statement(letterhead=office))) as (page,):
        remit = page.within_bbox((400, 660, 612, 750)).extract_text()
    assert remit.splitlines()[-1] == "Bee Cave, TX 78738"


def test_the_stub_is_the_bottom_three_and_a_half_inches():
    with opened(bill_pdf(statement())) as (page,):
        stub = page.within_bbox((0, 540, 612, 792)).extract_text()
    for part in ("0010", "Jul 22, 2023", "$76.02", "P.O. Box 100"):
        assert part in stub
    assert stub.splitlines()[-1][:-1] == "004" + "10".zfill(16) + "20230722" + "0000007602"


@given(st.text(max_size=20), st.text(max_size=20), st.integers(0, 10**9))
def test_a_scan_line_is_digits_passes_luhn_and_tells_accounts_apart(account, other, cents):
    digits = scan_line(account, END, D(cents) / 100)
    assert re.fullmatch("[0-9]+", digits)
    doubled = (int(d) * (1 + place % 2) for place, d in enumerate(reversed(digits)))
    assert sum(value // 10 + value % 10 for value in doubled) % 10 == 0
    assert (digits == scan_line(other, END, D(cents) / 100)) == (account == other)
    assert scan_line("0" + account, END, D(cents) / 100) != digits


@pytest.mark.parametrize("to", [CUSTOMER, CLIENTE])
def test_a_winter_city_bill_with_history_is_one_page(to):
    history = tuple(replace(use, month=use.month.plus(30)) for use in HISTORY)
    bill = winter_city_bill(charges=["connect"], prompt_discount=True, estimated=True)
    document = bill_document(statement(bill, to, number="1", summary=Summary(), usage=history))
    assert len(document.pages) == 1
    assert_legible(document)


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_longest_bill_flows_to_numbered_pages_and_loses_nothing(language):
    def long(word, count):
        return " ".join(f"{word}{n}" for n in range(count))

    extras = [line(f"{long('Repair', 14)} #{n}", "service", "each", 1, 99999999) for n in range(40)]
    bill = a_bill([*plain_lines(), *extras], meters=(meter(meter="W" * 40),) * 3, estimated=True)
    to = Addressee(long("Name", 30), long("Street", 30), "W" * 200, "W" * 40, language)
    office = Letterhead(*(long(part, 20) for part in ("Co", "Road", "Ph", "Em", "Hr", "To", "Web")))
    notices = (*yearly_notices(language), long("Insert", 300))
    more = {"usage": HISTORY, "summary": Summary(*[D(10**9)] * 6), "notices": notices}
    document = bill_document(statement(bill, to, office, corrected=True, final=True, **more))
    printed, count = words(document), len(document.pages)
    assert count > 1 and re.search(f"(Page|Página) {count} (of|de) {count}", printed)
    assert all(f"#{n} " in printed for n in range(40))
    for whole in (to.name, to.service_address, office.name, office.remit_to, *notices[:2]):
        assert whole in printed
    assert "Insert299" in printed
    assert_legible(document)


def test_a_kept_statement_reprints_byte_for_byte():
    posted = statement(winter_city_bill(), CLIENTE, summary=Summary(D("5.10")), usage=HISTORY)
    first = bill_pdf(posted)
    bill_pdf(statement(to=replace(CUSTOMER, name="Łukasz Ørsted")))
    assert bill_pdf(msgspec.json.decode(msgspec.json.encode(posted), type=Statement)) == first


def test_a_draft_names_what_is_missing_and_has_no_total_or_stub():
    printed = words(draft_pdf(["Closing read", "Gas cost, Dec 2026"], UTILITY, CUSTOMER))
    assert "DRAFT" in printed and "Closing read" in printed and "Gas cost, Dec 2026" in printed
    assert "$" not in printed and "Tear here" not in printed


_PRINTED_LINE = re.compile(
    r"\$?([\d,.]+)(?: \w+)? × (-?)\$?([\d,.]+)(%?)(?: × (\d+)/(\d+))? = (-?)\$([\d,.]+)$"
)


@settings(max_examples=25)
@given(
    place=st.sampled_from([("sienergy", "Katy", 2023), ("sienergy", "Austin", 2026)])
    | st.sampled_from([("sienergy", "Harris County", 2026), ("enertex", "Comal County", 2022)]),
    customer_class=st.sampled_from(["residential", "commercial"]),
    use=st.decimals(0, 30000, places=2),
    gas=st.decimals(0, 9, places=4),
    days=st.integers(5, 35),
    charges=st.lists(st.sampled_from(["connect", "returned-check", "field-read"]), max_size=2),
    prorate=st.booleans(),
    to=st.sampled_from([CUSTOMER, CLIENTE]),
)
def test_the_printed_quantities_and_rates_recompute_to_the_printed_total(
    place, customer_class, use, gas, days, charges, prorate, to
):
    utility, area, year = place
    end = date(year, 2, 10)
    figures = f"gas-cost={gas} franchise=5% gross-receipts=2.037% sales-tax=8.25%"
    figures += " wna=-0.0317 crr=0" if utility == "sienergy" else ""
    period = str(end - timedelta(days)), str(end)
    options = {"use": use, "figures": figures, "charges": charges, "prorate": prorate}
    bill = tariffs.bill(utility, area, customer_class, *period, **options)
    with opened(bill_pdf(statement(bill, to))) as (first, *later):
        columns = [first.within_bbox((0, 0, 392, 540)), *later]
        rows = [row for column in columns for row in column.extract_text().splitlines()]
        due = first.within_bbox((392, 0, 612, 110)).extract_text()
    total = D(0)
    for row in rows:
        if (found := _PRINTED_LINE.search(row)) and not row.startswith(("of which", "incluye")):
            quantity, sign, rate, percent, part, whole, minus, amount = (
                (group or "").replace(",", "") for group in found.groups()
            )
            worked = D(quantity) * D(sign + rate) * D(part or 1) / D(whole or 1)
            worked = (worked / (100 if percent else 1)).quantize(D("0.01"), ROUND_HALF_UP)
            assert worked == D(minus + amount)
            total += worked
    assert f"${total:,.2f}" in due.split()
