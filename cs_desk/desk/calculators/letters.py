"""Customer documents for a caller with no account, filled in from the tariff and Settings."""

from datetime import date
from decimal import Decimal

from cs_desk.basics.parties import Addressee
from cs_desk.desk.calculators.rating import Rating
from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters.packet import information_packet
from cs_desk.documents.letters.postcard import self_read_postcard
from cs_desk.documents.letters.rate_schedule import rate_schedule
from cs_desk.documents.letters.receipts import deposit_receipt
from cs_desk.documents.letters.refusal import refusal_letter
from cs_desk.rules.refusal_of_service import ServiceRefusal


def receipt(
    rating: Rating, to: Addressee, amount: Decimal, received: date, number: str = ""
) -> Document:
    return deposit_receipt(
        rating.settings.letterhead,
        to,
        amount,
        received,
        number=number,
        residential=rating.residential,
        area=rating.known_area,
    )


def postcard(
    rating: Rating, to: Addressee, return_by: date | None, meter: str, dials: int | None
) -> Document:
    letterhead, today = rating.settings.letterhead, rating.desk.today()
    return self_read_postcard(letterhead, to, today, return_by, meter=meter, dials=dials)


def packet(rating: Rating, to: Addressee) -> Document:
    settings = rating.settings
    return information_packet(
        settings.letterhead,
        to,
        area=rating.known_area,
        due_days=settings.due_days,
        prompt_discount=settings.prompt_discount,
    )


def rates(rating: Rating, to: Addressee, on: date) -> Document:
    where = rating.area.name, rating.customer_class, on
    return rate_schedule(rating.settings.letterhead, to, rating.book, *where, rating.pricer.figures)


def refusal_of_service(
    rating: Rating, to: Addressee, refusal: ServiceRefusal, details: str = ""
) -> Document:
    letterhead, today = rating.settings.letterhead, rating.desk.today()
    return refusal_letter(letterhead, to, refusal, today, details=details, area=rating.area)
