"""The termination notice of 16 TAC 7.45(4)(C), in both languages on one sheet."""

from decimal import Decimal

from cs_desk.basics.language import LANGUAGES, Phrase, phrase, say, short_date
from cs_desk.basics.money import dollars
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.font import size_to_fit
from cs_desk.documents.kit.head import one_line
from cs_desk.documents.kit.page import ACCENT, INK, WHITE, Document
from cs_desk.documents.letters.letter import Letter
from cs_desk.documents.notices import regulator
from cs_desk.papers import composing
from cs_desk.papers.model import Heading, TerminationNotice
from cs_desk.rules.disconnection.decision import notice_dates
from cs_desk.rules.disconnection.facts import DisconnectionFacts
from cs_desk.rules.working_days import WorkingDays
from cs_desk.tariffs.model import Area


def termination_notice(
    letterhead: Letterhead,
    to: Addressee,
    facts: DisconnectionFacts,
    calendar: WorkingDays,
    past_due: Decimal | None,
    *,
    area: Area | None = None,
    preview: bool = False,
) -> Document:
    """The rule picks or checks the dates, so an unlawful one cannot be printed.

    Without the office's details there is no proper notice: only a marked `preview` is made.
    """
    dates = notice_dates(facts, calendar)
    heading = Heading(letterhead, to, area)
    return draw(composing.termination_notice(heading, dates, facts, calendar, past_due, preview))


def draw(paper: TerminationNotice) -> Document:
    letterhead, to, area = paper.heading.letterhead, paper.heading.to, paper.heading.area
    language, amount = to.language, dollars(paper.amount) if paper.amount else ""
    pay_by = say(language, "termination.by", day=short_date(paper.last_day_to_pay, language))
    marks = [say(language, "page.preview")] if paper.preview else []
    letter = Letter("termination", letterhead, to, paper.dated, amount, [pay_by], marks=marks)
    letter.size = 9.5
    languages = sorted(LANGUAGES, key=lambda each: each != language)

    def both(name: str, /, **values: object) -> list[str]:
        return [say(each, f"termination.{name}", **values) for each in languages]

    _banner(letter, [title.upper() for title in both("title")])
    if paper.preview:
        letter.side_by_side(both("not_proper"), bold=True)
    letter.side_by_side(both("date", day=paper.disconnect_on), 12, bold=True)
    unpaid = paper.cause if amount else f"{paper.cause}_no_amount"
    letter.side_by_side(both(unpaid, amount=amount, due=paper.due, by=paper.last_day_to_pay))
    office = {"address": letterhead.address, "hours": letterhead.hours, "phone": letterhead.phone}
    lacking = say(language, "page.not_entered")
    lines = (
        f"{' / '.join(both(key))}: {one_line(text) or lacking}" for key, text in office.items()
    )
    letter.callout("\n".join(lines))
    letter.side_by_side(both("emergency_title"), bold=True, color=ACCENT, after=1)
    letter.side_by_side(both("emergency"))
    for name, said in _protections(paper):
        letter.side_by_side(both(f"{name}_title"), bold=True, color=ACCENT, after=1)
        letter.side_by_side([said.text(each) for each in languages])
    letter.side_by_side(
        [
            say(each, "termination.complain", regulator=regulator(each, area, letterhead))
            for each in languages
        ]
    )
    return letter.done()


def _banner(letter: Letter, titles: list[str]) -> None:
    letter.room(80)
    half = letter.width / 2
    letter.page.fill(letter.x, letter.y, letter.width, 34, INK)
    for place, title in enumerate(titles):
        size = size_to_fit(title, half - 16, 21, True)
        middle = letter.x + half * (place + 0.5)
        letter.page.centered(middle, letter.y + 24, title, size, True, WHITE)
    letter.y += 42


def _protections(paper: TerminationNotice) -> list[tuple[str, Phrase]]:
    """What else can keep a home's gas on."""
    found = []
    if paper.illness_by:
        illness = phrase("termination.illness", by=paper.illness_by, days=paper.illness_days)
        found.append(("illness", illness))
    if paper.residential:
        found.append(("help", phrase("termination.help")))
    return found
