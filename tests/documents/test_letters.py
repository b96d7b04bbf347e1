"""Each letter read back and checked against what 16 TAC 7.45 asks of it."""

import re
from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.letters.agreement import deferred_agreement
from cs_desk.documents.letters.packet import information_packet
from cs_desk.documents.letters.postcard import self_read_postcard
from cs_desk.documents.letters.rate_schedule import rate_schedule
from cs_desk.documents.letters.receipts import deposit_receipt, draw_payment
from cs_desk.documents.letters.refund import refund_statement
from cs_desk.documents.letters.refusal import refusal_letter
from cs_desk.documents.letters.termination import termination_notice
from cs_desk.ledger.entries import METHODS
from cs_desk.papers.model import Heading, PaymentReceipt
from cs_desk.rules.deferred_plan import PlanFacts, make_plan
from cs_desk.rules.disconnection.facts import DisconnectionFacts, Holds
from cs_desk.rules.refund import RefundFacts, work_out_refund
from cs_desk.rules.refusal_of_service import GROUNDS, decide_refusal
from cs_desk.rules.working_days import WorkingDays
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import Area
from tests.support import tariffs
from tests.support.printed import CLIENTE, CUSTOMER, UTILITY, assert_legible, opened, words

D = Decimal
DAY = date(2026, 11, 17)
SAMPLE = replace(UTILITY, sample=True)
PRESCRIBED = (
    "If you are not satisfied with this agreement, do not sign. If you are satisfied with this "
    "agreement, you give up your right to dispute the amount due under the agreement except for "
    "the utility's failure or refusal to comply with the terms of this agreement."
)


def payment_receipt(office, to, amount, dated, **given):
    fields = {"number": "", "method": "", "reference": "", "balance": None}
    fields |= {"discount": D(0), "recovered": D(0), "written_off": D(0)} | given
    heading = Heading(office, to)
    return draw_payment(PaymentReceipt(heading=heading, dated=dated, amount=amount, **fields))


def agreement(letterhead=UTILITY, to=CUSTOMER, installments=4, dated=DAY):
    terms = {"balance": D("412.37"), "down": D(50), "penalty": True, "installments": installments}
    plan = make_plan(PlanFacts(first_due=date(2027, 1, 31), **terms))
    return deferred_agreement(letterhead, to, plan, dated)


def notice(letterhead=UTILITY, to=CUSTOMER, past_due="412.37", preview=False, **changes):
    given = {"due": date(2026, 11, 16), "notice_mailed": DAY, "holds": Holds()} | changes
    facts = DisconnectionFacts(**given)
    return termination_notice(letterhead, to, facts, WorkingDays(), D(past_due), preview=preview)


def refund(letterhead=UTILITY, to=CUSTOMER, returned=False, **changes):
    given = {"paid_on": date(2025, 10, 1), "refund_on": date(2026, 10, 1), "service_ended": True}
    facts = RefundFacts(amount=D("150.00"), **given | changes)
    worked = work_out_refund(facts, {2025: D("0.04"), 2026: D("0.03")})
    return refund_statement(letterhead, to, worked, returned=returned)


def rates(letterhead=UTILITY, to=CUSTOMER, tariff="sienergy", where=None, on=DAY):
    pricer = tariffs.pricer(tariff)
    where = where or ("Sugar Land", "residential")
    return rate_schedule(letterhead, to, pricer.book, *where, on, pricer.figures)


def refusal(letterhead=UTILITY, to=CUSTOMER, ground="debt", incorporated=False, **more):
    decision = decide_refusal(ground, incorporated=incorporated)
    return refusal_letter(letterhead, to, decision, DAY, **more)


LETTERS = {
    "agreement": agreement,
    "termination": lambda office, to: notice(office, to, preview=True),
    "refund": refund,
    "rates": rates,
    "refusal": refusal,
    "deposit": lambda office, to: deposit_receipt(office, to, D(75), DAY),
    "payment": lambda office, to: payment_receipt(office, to, D(75), DAY, balance=D(1)),
    "postcard": lambda office, to: self_read_postcard(office, to, DAY, DAY),
    "packet": information_packet,
}


@pytest.mark.parametrize("kind", LETTERS)
def test_a_letter_in_spanish_is_addressed_for_the_window_and_marked_as_a_sample(kind):
    document = LETTERS[kind](SAMPLE, CLIENTE)
    with opened(document) as pages:
        window = pages[0].within_bbox((0, 147, 387, 228)).extract_text()
        assert all("MUESTRA" in page.extract_text() for page in pages)
    assert window == f"{CLIENTE.name}\n{CLIENTE.service_address}"
    assert_legible(document)


@pytest.mark.parametrize("kind", LETTERS)
def test_a_letter_with_nothing_set_up_is_a_preview(kind):
    assert "PREVIEW" in words(LETTERS[kind](Letterhead(), Addressee()))


@pytest.mark.parametrize("kind", LETTERS)
def test_the_longest_names_are_never_clipped(kind):
    def long(word):
        return " ".join(f"{word}&{n}" for n in range(20))

    office = Letterhead(*map(long, ("Co", "Road", "Ph", "Em", "Hr", "To", "Web")), 36, 36)
    to = Addressee(long("Nguyễn"), long("Street"), long("Box"), "W" * 30)
    document = LETTERS[kind](office, to)
    printed = words(document)
    assert all(part in printed for part in (office.name, to.name, to.service_address))
    assert_legible(document)


@pytest.mark.parametrize("to", [CUSTOMER, CLIENTE])
@pytest.mark.parametrize("installments", [1, 4, 24, 120])
def test_the_prescribed_statement_its_weight_size_and_position(to, installments):
    with opened(agreement(SAMPLE, to, installments)) as pages:
        attributes = ["size", "fontname"]
        found = [
            word
            for page in pages
            for word in page.extract_words(use_text_flow=True, extra_attrs=attributes)
        ]
        rules = [line["doctop"] for line in pages[-1].lines]
        last_page = pages[-1].initial_doctop
    largest = max(word["size"] for word in found)
    statement = [word for word in found if word["size"] > largest - 0.01]
    others = [word for word in found if word not in statement]
    assert " ".join(word["text"] for word in statement) == PRESCRIBED
    assert all(word["fontname"].endswith("Bold") for word in statement)
    assert largest >= max(word["size"] for word in others) + 4 - 0.001

    top, bottom = statement[0]["doctop"], statement[-1]["doctop"] + largest
    assert top > last_page
    below = sorted((w for w in others if w["doctop"] > bottom), key=lambda w: (w["top"], w["x0"]))
    assert below[0]["text"] == ("Firma" if to.language == "es" else "Customer's")
    assert 0 < min(y for y in rules if y > bottom) - bottom < 45
    beside = [w for w in others if top - 5 < w["doctop"] < bottom]
    if to.language == "es":
        assert " ".join(w["text"] for w in beside).startswith("Si no está satisfecho")
        rest = max(word["size"] for word in others if word not in beside)
        assert all(w["size"] >= rest + 3.999 and w["fontname"].endswith("Bold") for w in beside)
    else:
        assert not beside


def test_the_agreement_states_the_plan_on_one_page():
    document = agreement()
    printed = words(document)
    assert len(document.pages) == 1
    assert "5% late-payment penalty, on the $412.37 that is past due $20.62" in printed
    assert "-$50.00 To be paid in installments $382.99" in printed
    assert "Feb 28, 2027 $95.74 3. Mar 31, 2027 $95.74 4. Apr 30, 2027 $95.77" in printed
    assert "We will not discontinue your service" in printed and "no finance charge" in printed


def test_an_agreement_cannot_start_out_late():
    with pytest.raises(Refusal, match="later first due date"):
        agreement(dated=date(2027, 2, 1))


@pytest.mark.parametrize("to", [CUSTOMER, CLIENTE])
def test_the_termination_notice_has_all_that_the_rule_lists_on_one_sheet(to):
    document = notice(SAMPLE, to)
    printed = words(document)
    for part in (
        "on or after November 30, 2026",
        "a partir del 30 de noviembre de 2026",
        "with us by November 24, 2026",
        "$412.37",
        "100 Example Street, Richmond, TX 77469",
        "Monday to Friday, 8 am to 5 pm",
        "281-555-0100",
        "If a health or other emergency exists",
        "Si existe una emergencia de salud",
        "Both must reach us by November 24, 2026",
    ):
        assert part in printed
    with opened(document) as (page,):
        large = [w["text"] for w in page.extract_words(extra_attrs=["size"]) if w["size"] > 20]
    assert {"TERMINATION", "NOTICE", "AVISO", "TERMINACIÓN"} <= set(large)


@pytest.mark.parametrize(
    "changes",
    [
        {"notice_states": date(2026, 11, 24)},  # the last day to pay
        {"notice_states": date(2026, 11, 25)},  # the eve of Thanksgiving
        {"notice_states": date(2026, 12, 5)},  # a Saturday
        {"notice_mailed": date(2026, 11, 16)},  # not yet delinquent
        {"notice_states": date(2026, 12, 1), "holds": Holds(medical_received=date(2026, 11, 20))},
        {"holds": Holds(plan_kept=True)},
        {"holds": None},
        {"past_due": "0"},
        {"past_due": "-5"},
        {"letterhead": replace(UTILITY, hours="")},
    ],
)
def test_an_unlawful_termination_notice_cannot_be_made(changes):
    with pytest.raises(Refusal):
        notice(**changes)


def test_a_notice_offers_only_the_protections_that_apply():
    assert "physician" not in words(notice(notice_mailed=date(2026, 12, 1)))
    assert "energy assistance" not in words(notice(residential=False))
    assert "A required deposit of $412.37" in words(notice(cause="deposit"))


def test_the_refund_statement_shows_its_interest_year_by_year():
    printed = words(refund(unpaid=D("40.00")))
    assert "2025 $150.00 × 4% × 92/365 = $1.5123 2026 $150.00 × 3% × 273/365 = $3.3658" in printed
    assert "Interest $4.88 Applied to unpaid bills of $40.00 -$40.00 Refund $114.88" in printed
    assert "We are refunding $114.88" in printed


def test_a_refund_that_is_used_up_early_or_not_due_says_so():
    assert "That leaves $45.12 to pay" in words(refund(unpaid=D("200.00")))
    assert "within 30 days earns no interest" in words(refund(refund_on=date(2025, 10, 31)))
    assert "We are refunding" not in words(refund(service_ended=False))
    assert "We are refunding $154.88" in words(refund(service_ended=False, returned=True))


def test_the_deposit_receipt_says_who_how_much_when_and_how_to_claim_without_it():
    printed = words(deposit_receipt(UTILITY, CUSTOMER, D("66.66"), DAY, number="0042"))
    for part in (CUSTOMER.name, "$66.66 on November 17, 2026", "0042", "If you lose this receipt"):
        assert part in printed
    assert "12 bills" in printed
    assert "12 bills" not in words(
        deposit_receipt(UTILITY, CUSTOMER, D(250), DAY, residential=False)
    )


def test_the_payment_receipt_works_from_the_old_balance_to_the_new():
    more = {"method": "check", "reference": "1044", "balance": D("-7.78"), "discount": D("3.80")}
    printed = words(payment_receipt(UTILITY, CUSTOMER, D(80), DAY, **more))
    assert "Paid by Check Reference 1044" in printed
    assert "$76.02 This payment -$80.00 Prompt-payment discount -$3.80 Credit in your" in printed


def test_every_payment_method_has_its_wording():
    for method in METHODS:
        assert payment_receipt(UTILITY, CLIENTE, D(1), DAY, method=method).pages


@pytest.mark.parametrize("amount", ["0", "-1", "1.005", "NaN"])
def test_a_deposit_receipt_needs_an_amount_received(amount):
    with pytest.raises(Refusal) as refused:
        deposit_receipt(UTILITY, CUSTOMER, D(amount), DAY)
    assert refused.value.field == "amount"


def test_the_refusal_letter_gives_the_basis_and_whom_to_complain_to():
    printed = words(refusal(ground="facilities", details="The flue is <blocked> & rusted."))
    assert "hazardous" in printed and "7.45(3)(A)(i)" in printed and "<blocked> & rusted" in printed
    assert "file a complaint with the Railroad Commission of Texas, P.O. Box" in printed
    assert "the City of Katy" in words(refusal(incorporated=True, area=Area("Katy", True)))


@pytest.mark.parametrize("ground", [key for key, ground in GROUNDS.items() if not ground.lawful])
def test_no_letter_refuses_service_on_a_barred_ground(ground):
    with pytest.raises(Refusal, match="May not refuse"):
        refusal(ground=ground)


def test_the_postcard_has_a_box_for_each_dial_and_the_utilitys_address():
    document = self_read_postcard(UTILITY, CUSTOMER, DAY, DAY, meter="12A034567", dials=5)
    with opened(document) as (page,):
        (card,) = (box for box in page.rects if (box["width"], box["height"]) == (360, 504))
        inside = page.within_bbox((card["x0"], card["top"], card["x1"], card["bottom"]))
        assert sum(box["height"] == 44 for box in inside.rects) == 5
        for part in ("0010", "12A034567", "100 Example Street", "Date read"):
            assert part in inside.extract_text()
    with pytest.raises(Refusal, match="before it is sent"):
        self_read_postcard(UTILITY, CUSTOMER, DAY, date(2026, 11, 16))


def test_the_postcard_is_addressed_with_its_town_on_the_last_line():
    office = replace(UTILITY, address="13215 Invented Pkwy, Suite B-250, Bee Cave, TX 78738")
    with opened(self_read_postcard(office, CUSTOMER, DAY, DAY)) as (page,):
        assert "Bee Cave, TX 78738" in page.extract_text().splitlines()


def test_the_packet_covers_the_eleven_topics_in_both_languages():
    printed = words(information_packet(UTILITY, CLIENTE, due_days=20, prompt_discount=True))
    topics = (
        ("inspect the tariffs", "consultar las tarifas"),
        ("test is free", "prueba es gratuita"),
        ("due 20 days after", "vence 20 días"),
        ("We may disconnect your gas for", "Podemos desconectar su gas por"),
        ("Termination Notice at least five working days", "Aviso de Terminación al menos cinco"),
        ("licensed physician", "médico con licencia"),
        ("no finance charge", "no tiene cargos financieros"),
        ("establish credit again", "restablezca su crédito"),
        ("Railroad Commission of Texas, P.O. Box", "Ferrocarriles de Texas, P.O. Box"),
        ("Hours: Monday to Friday", "Horario: Monday to Friday"),
        ("how to read your meter", "enseñemos a leer su medidor"),
    )
    for english, spanish in topics:
        assert printed.index(spanish) < printed.index(english)
    assert "save 5%" in printed


def test_the_rate_schedule_gives_the_filed_prices_and_invents_no_monthly_figure():
    printed = words(rates())
    for part in ("RS-I", "$19.25 a month", "$0.6511 per Ccf", "$0.0102 per Ccf", "$0.0073 per Ccf"):
        assert part in printed
    assert "Gas cost Shown on your bill" in printed and "39669" in printed
    assert re.search(r"M\.1 [^$]+\$65\.00", printed)


def test_the_rate_schedule_gives_bands_and_a_figure_that_is_on_file():
    where = "Comal County", "commercial"
    printed = words(rates(tariff="enertex", where=where, on=date(2021, 1, 5)))
    assert "150 to 750 Mcf Customer charge $350.00 a month Gas delivery $1.55 per Mcf" in printed
    assert "$5.741 per Mcf This figure is for January 2021." in printed


def test_the_rate_schedule_gives_blocks_seasons_and_a_minimum():
    tariff = tariffs.written(
        'customer_charge = "10.00"\nminimum_bill = "15.00"\n'
        'blocks = [{ up_to = "50", unit_price = "0.50" }, { unit_price = "0.40" }]\n'
        'seasons = [{ months = [6, 7], unit_price = "0.30" }]'
    )
    printed = words(rates(tariff=tariff, where=("Sampleton", "residential")))
    assert "0 to 50 Ccf $0.50 per Ccf Gas delivery, over 50 Ccf $0.40 per Ccf" in printed
    assert "Minimum base bill $15.00" in printed and "Jun, Jul Gas delivery $0.30" in printed


@pytest.mark.parametrize("utility", ["sienergy", "enertex"])
def test_every_shipped_schedule_can_be_printed_in_both_languages(utility):
    book = RateBook(tariffs.shipped(utility))
    for schedule in book.tariff.schedules:
        where = min(book.area_names(schedule)), (schedule.classes or book.classes)[0]
        for to in (CUSTOMER, CLIENTE):
            assert rate_schedule(UTILITY, to, book, *where, book.first_day(schedule)).pages


def test_no_rate_schedule_is_printed_for_a_date_with_no_rates():
    with pytest.raises(Refusal, match="rates are on file"):
        rates(on=date(2024, 6, 1))
