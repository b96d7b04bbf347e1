"""The letter to an applicant who is refused service: 16 TAC 7.45(3)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from cs_desk.basics.errors import Refusal, blame, quoted
from cs_desk.basics.money import dollars
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.basics.typed import check_amount
from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters.letter import Letter
from cs_desk.documents.notices import regulator
from cs_desk.tariffs.model import Area

# The only grounds that (3)(A) allows.
GROUNDS = ("regulations", "facilities", "debt", "deposit")
_BARRED = ("occupant", "merchandise", "underbilling", "equipment", "guarantor", "same_address")


def refusal_letter(
    letterhead: Letterhead,
    to: Addressee,
    grounds: Sequence[str],
    dated: date,
    *,
    owed: Decimal | None = None,
    deposit: Decimal | None = None,
    details: str = "",
    area: Area | None = None,
) -> Document:
    if not grounds:
        raise Refusal("An applicant must be told why, 7.45(3)(B). Choose a ground.", "grounds")
    for ground in grounds:
        if ground not in GROUNDS:
            raise Refusal(
                f"7.45(3)(A) does not allow service to be refused for {quoted(ground)}. "
                f"Choose from: {', '.join(GROUNDS)}.",
                "grounds",
            )
    letter = Letter("refusal_letter", letterhead, to, dated)
    letter.callout(letter.say("decision"))
    letter.section("why")
    amounts = {"debt": ("owed", owed), "deposit": ("deposit", deposit)}
    reasons = []
    for ground in (each for each in GROUNDS if each in grounds):
        field, amount = amounts.get(ground, ("", None))
        with blame(field):
            figure = f" ({dollars(check_amount(amount))})" if amount else ""
        reasons.append(letter.say(ground, amount=figure))
    letter.bullets(reasons)
    if details.strip():
        letter.paragraph(details.strip())
    letter.section("recourse")
    letter.tell("recourse_text", regulator=regulator(to.language, area))
    letter.section("barred")
    letter.bullets(letter.say(f"barred_{name}") for name in _BARRED)
    return letter.done()
