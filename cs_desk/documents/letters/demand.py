"""The letter that asks for a deposit on an open account: 16 TAC 7.45(5)(C)(ii)."""

from cs_desk.basics.language import say, short_date
from cs_desk.basics.money import dollars
from cs_desk.documents.kit.head import one_line
from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters.letter import Letter
from cs_desk.papers.model import DemandLetter


def draw(paper: DemandLetter) -> Document:
    office, to, amount = paper.heading.letterhead, paper.heading.to, dollars(paper.amount)
    pay_by = say(to.language, "deposit_demand.by", day=short_date(paper.due, to.language))
    letter = Letter("deposit_demand", office, to, paper.dated, amount, [pay_by])
    letter.callout(letter.say("pay", amount=amount, due=paper.due))
    letter.section("why")
    estimated = dollars(paper.estimated) if paper.estimated else ""
    letter.tell(paper.ground.replace("-", "_"), basis=dollars(paper.basis), estimated=estimated)
    parts = {"held": paper.held, "earlier": paper.earlier, "asked": paper.amount}
    if paper.held or paper.earlier:
        letter.amounts(
            *((letter.say(name), part) for name, part in parts.items() if part),
            total=(letter.say("total"), paper.held + paper.earlier + paper.amount),
        )
    letter.section("how")
    letter.tell("how_text", days=paper.free_days)
    letter.bullets([one_line(text) for text in (office.address, office.hours) if text])
    letter.section("unpaid")
    letter.tell("unpaid_text")
    letter.questions(paper.heading.area)
    return letter.done()
