"""Invented people and bills to print, and PDFs read back."""

from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from io import BytesIO

import pdfplumber

from cs_desk.basics.dates import Month
from cs_desk.basics.money import ZERO, round_cents
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import Bill, Line, MeterSpan, MeterUse
from cs_desk.documents.kit.page import Document
from cs_desk.documents.kit.writer import pdf
from cs_desk.documents.statement import Usage

UTILITY = Letterhead(
    name="Prairie Gas Company",
    address="100 Example Street\nRichmond, TX 77469",
    phone="281-555-0100",
    emergency_phone="281-555-0199",
    hours="Monday to Friday, 8 am to 5 pm",
    remit_to="P.O. Box 100\nRichmond, TX 77406",
    website="gas.example.com",
)
CUSTOMER = Addressee("Ana Peña Nguyễn", "12 Invented Lane\nRichmond, TX 77407", account="0010")
CLIENTE = Addressee(CUSTOMER.name, CUSTOMER.service_address, account="0010", language="es")
START, END, ISSUED = date(2023, 6, 5), date(2023, 7, 5), date(2023, 7, 7)
HISTORY = tuple(
    Usage(Month(2022, 7).plus(n), Decimal(used), n == 8)
    for n, used in enumerate((18, 16, 17, 24, 52, 96, 118, 104, 61, 38, 27, 22))
)


def line(title, section, measure, quantity, rate, title_es="", days=0, of_days=0):
    quantity, rate = Decimal(quantity), Decimal(rate)
    amount = round_cents(quantity * rate * (days or 1) / (of_days or 1))
    return Line(
        key=title,
        title=title,
        title_es=title_es,
        section=section,
        measure=measure,
        quantity=quantity,
        rate=rate,
        amount=amount,
        source="RRC 31162",
        note="for the clerk alone",
        days=days,
        of_days=of_days,
    )


def meter(start_read=1200, end_read=1245, registered=45, quantity=45, start=START, end=END, **more):
    span = MeterSpan(start, end, Decimal(start_read), Decimal(end_read), **more)
    return MeterUse(span, Decimal(registered), Decimal(quantity))


def plain_lines(used=45):
    """RRC 31162 in July 2023: 45 Ccf is 17.00 + 21.33 + 37.15 + 0.54 = 76.02."""
    return (
        line("Customer charge", "base", "month", 1, "17.00", "Cargo al cliente"),
        line("Gas delivery", "base", "unit", used, "0.4739", "Entrega de gas"),
        line("Cost of gas", "adjustment", "unit", used, "0.8255", "Costo del gas"),
        line(
            "Rate case expense", "adjustment", "unit", used, "0.0119", "Gastos del caso tarifario"
        ),
    )


def a_bill(lines=None, **changes):
    lines = plain_lines() if lines is None else lines

    def total(*sections):
        return sum((each.amount for each in lines if each.section in sections), ZERO)

    fields = {
        "utility": "prairie",
        "company": "Prairie Gas, LP",
        "area": "Fort Bend County",
        "incorporated": False,
        "customer_class": "residential",
        "schedule": "RSU",
        "schedule_title": "Residential Sales",
        "schedule_title_es": "Ventas residenciales",
        "source": "RRC 31162",
        "unit": "Ccf",
        "meters": (meter(meter="12A034567"),),
        "start": START,
        "end": END,
        "issued": ISSUED,
        "version_date": ISSUED,
        "quantity": Decimal(45),
        "lines": tuple(lines),
        "base_total": total("base"),
        "adjustments_total": total("adjustment"),
        "adjustments_per_unit": sum((ln.rate for ln in lines if ln.section == "adjustment"), ZERO),
        "services_total": total("service"),
        "taxes_total": total("tax", "fee"),
        "total": total("base", "adjustment", "service", "tax", "fee"),
        "due_date": date(2023, 7, 22),
    }
    return Bill(**fields | changes)


@contextmanager
def opened(printed):
    """The pages of PDF bytes or of a `Document`."""
    content = pdf(printed) if isinstance(printed, Document) else printed
    with pdfplumber.open(BytesIO(content)) as file:
        yield file.pages


def words(printed):
    """All the text in the order it was written, with single spaces."""
    with opened(printed) as pages:
        return " ".join(
            word["text"] for page in pages for word in page.extract_words(use_text_flow=True)
        )


def assert_legible(printed):
    """Nothing is outside the printable area, and no word lies on another."""
    with opened(printed) as pages:
        for page in pages:
            found = page.extract_words(use_text_flow=True, extra_attrs=["size"])
            for word in found:
                assert word["x0"] >= 18 and word["x1"] <= page.width - 35, word
                assert word["top"] >= 18 and word["bottom"] <= page.height - 18, word
            found.sort(key=lambda word: word["top"])
            for place, word in enumerate(found):
                for other in found[place + 1 :]:
                    if other["top"] >= word["bottom"] - word["size"] * 0.3:
                        break
                    apart = other["x0"] >= word["x1"] - 0.1 or other["x1"] <= word["x0"] + 0.1
                    assert apart, (word["text"], other["text"])
