"""The letter to an applicant who is refused service: 16 TAC 7.45(3)(B)."""

from datetime import date

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import say
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters.letter import Letter
from cs_desk.documents.notices import regulator
from cs_desk.rules import complaints
from cs_desk.rules.refusal_of_service import ServiceRefusal
from cs_desk.tariffs.model import Area

_BARRED = ("occupant", "merchandise", "underbilling", "equipment", "guarantor", "same_address")


def refusal_letter(
    letterhead: Letterhead,
    to: Addressee,
    refusal: ServiceRefusal,
    dated: date,
    *,
    details: str = "",
    area: Area | None = None,
) -> Document:
    """`details` is the clerk's own account of the case. `area` lets the letter name the city."""
    if refusal.basis is None:
        raise Refusal(f"{refusal.explained()} Start the service instead.", "ground")
    language = to.language
    if refusal.regulator == complaints.regulator(incorporated=False):
        authority = say(language, "notice.commission")
    else:
        authority = (
            regulator(language, area, letterhead) if area else refusal.regulator.text(language)
        )
    letter = Letter("refusal_letter", letterhead, to, dated)
    letter.callout(letter.say("decision"))
    letter.section("why")
    letter.paragraph(f"{refusal.basis.text(language)} (16 TAC {refusal.ground.rule})")
    if details.strip():
        letter.paragraph(details.strip())
    letter.section("recourse")
    letter.bullets((letter.say("again"), letter.say("complain", regulator=authority)))
    letter.section("barred")
    letter.bullets(letter.say(f"barred_{name}") for name in _BARRED)
    return letter.done()
