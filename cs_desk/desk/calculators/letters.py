"""Customer documents for a caller with no account, filled in from the tariff and Settings."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from cs_desk.basics.inputs import AMOUNT, DATE, TEXT, WHOLE, Input
from cs_desk.basics.parties import Addressee
from cs_desk.desk.calculators.rating import Rating
from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters.packet import information_packet
from cs_desk.documents.letters.postcard import self_read_postcard
from cs_desk.documents.letters.rate_schedule import rate_schedule
from cs_desk.documents.letters.receipts import deposit_receipt
from cs_desk.documents.letters.refusal import refusal_letter
from cs_desk.rules.inputs import today
from cs_desk.rules.refusal_of_service import ServiceRefusal


def receipt(
    rating: Rating,
    to: Addressee,
    amount: Annotated[Decimal, Input("Deposit", AMOUNT, help="The deposit.")],
    received: Annotated[date, Input("Received on", DATE, default=today, hint="Default: today.")],
    number: Annotated[str, Input("Receipt number", TEXT)] = "",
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
    rating: Rating,
    to: Addressee,
    return_by: Annotated[date | None, Input("Return by", DATE)] = None,
    meter: Annotated[str, Input("Meter number", TEXT)] = "",
    dials: Annotated[int | None, Input("Dials", WHOLE, help="The meter's number of dials.")] = None,
) -> Document:
    letterhead, dated = rating.settings.letterhead, rating.desk.today()
    return self_read_postcard(letterhead, to, dated, return_by, meter=meter, dials=dials)


def packet(rating: Rating, to: Addressee) -> Document:
    settings = rating.settings
    return information_packet(
        settings.letterhead,
        to,
        area=rating.known_area,
        due_days=settings.due_days,
        prompt_discount=settings.prompt_discount,
    )


def rates(
    rating: Rating,
    to: Addressee,
    on: Annotated[date, Input("Rates in force on", DATE, default=today, hint="Default: today.")],
) -> Document:
    where = rating.area.name, rating.customer_class, on
    return rate_schedule(rating.settings.letterhead, to, rating.book, *where, rating.pricer.figures)


def refusal_of_service(
    rating: Rating, to: Addressee, refusal: ServiceRefusal, details: str = ""
) -> Document:
    letterhead, dated = rating.settings.letterhead, rating.desk.today()
    return refusal_letter(letterhead, to, refusal, dated, details=details, area=rating.area)
