"""What a new customer must be told: the eleven topics of 16 TAC 7.45(2)(A)(vi)."""

from cs_desk.basics.language import LANGUAGES, say
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.head import one_line
from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters.letter import Letter
from cs_desk.documents.notices import regulator
from cs_desk.rules.payment_terms import LEAST_DUE_DAYS
from cs_desk.tariffs.model import Area

# In the rule's order, (I) to (XI). A line break in a topic's text starts a bullet.
_TOPICS = (
    "rates",
    "meter_test",
    "time_to_pay",
    "grounds",
    "steps",
    "disputes",
    "plans",
    "reconnection",
    "complaints",
    "offices",
    "reading",
)


def information_packet(
    letterhead: Letterhead,
    to: Addressee,
    *,
    area: Area | None = None,
    due_days: int = LEAST_DUE_DAYS,
    prompt_discount: bool = False,
) -> Document:
    """In both languages, the customer's first. Without office hours it is only a preview."""
    marks = [] if letterhead.hours else [say(to.language, "page.preview")]
    letter = Letter("packet", letterhead, to, None, marks=marks)
    letter.size = 9.5
    for language in sorted(LANGUAGES, key=lambda each: each != to.language):
        letter.language = language
        letter.room(140)
        letter.callout(letter.say("welcome"))
        lacking = say(language, "page.not_entered")
        values = {
            "days": due_days,
            "discount": " " + letter.say("discount") if prompt_discount else "",
            "regulator": regulator(language, area, letterhead),
            "address": one_line(letterhead.address) or lacking,
            "remit": one_line(letterhead.remit_to or letterhead.address) or lacking,
            "hours": one_line(letterhead.hours) or lacking,
            "phone": letterhead.phone or lacking,
        }
        for number, topic in enumerate(_TOPICS, 1):
            letter.heading(f"{number}. {letter.say(topic)}")
            opening, *points = letter.say(f"{topic}_text", **values).split("\n")
            letter.paragraph(opening)
            if points:
                letter.y -= 3
                letter.bullets(points)
            letter.y -= 3
        letter.y += 14
    return letter.done()
