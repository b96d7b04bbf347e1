"""The written deferred payment plan of 16 TAC 7.45(2)(D)."""

from datetime import date
from itertools import chain, zip_longest

from cs_desk.basics.language import say, short_date
from cs_desk.basics.money import dollars, percent_text
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.basics.progress import batches
from cs_desk.documents.kit.flow import BLANKS_HEIGHT
from cs_desk.documents.kit.font import leading, wrap
from cs_desk.documents.kit.head import TITLE_SIZE
from cs_desk.documents.kit.page import INK, Document
from cs_desk.documents.kit.table import PrintedColumn, PrintedRow, draw_table
from cs_desk.documents.letters.letter import Letter
from cs_desk.papers import composing
from cs_desk.papers.model import Agreement, Heading
from cs_desk.rules.deferred_plan import STATEMENT, PlanTerms
from cs_desk.tariffs.model import Area

_TWO_SIZES = 4.0  # (2)(D)(iii), read as points
_PAD = 10.0
_TERMS = ("term_pay", "term_service", "term_no_charge", "term_broken")


def deferred_agreement(
    letterhead: Letterhead, to: Addressee, plan: PlanTerms, dated: date, *, area: Area | None = None
) -> Document:
    return draw(composing.agreement(Heading(letterhead, to, area), plan, dated))


def draw(paper: Agreement) -> Document:
    letterhead, to, dated = paper.heading.letterhead, paper.heading.to, paper.dated
    spread, count = paper.total - paper.down, len(paper.installments)
    parts = say(to.language, "agreement.in_one" if count == 1 else "agreement.in_many", n=count)
    figure = dollars(spread)
    letter = Letter("agreement", letterhead, to, dated, figure, [parts], figure_size=TITLE_SIZE)
    letter.size = 9.5
    letter.section("owed")
    rows = [(letter.say("balance"), paper.balance)]
    if paper.penalty or paper.delinquent == 0:
        rows.append((_penalty_title(letter, paper), paper.penalty))
    if paper.down:
        rows.append((letter.say("down"), -paper.down))
    letter.amounts(*rows, total=(letter.say("spread"), spread))
    _installments(letter, paper)
    letter.section("terms")
    for number, term in enumerate(_TERMS, 1):
        letter.paragraph(letter.say(term), label=str(number))
    letter.questions(paper.heading.area)
    _statement_and_signature(letter)
    return letter.done(f"{figure} {parts}", short_date(dated, to.language))


def _penalty_title(letter: Letter, paper: Agreement) -> str:
    rate = percent_text(paper.penalty_rate)
    if paper.delinquent is None:
        return letter.say("penalty", rate=rate)
    if not paper.delinquent:
        return letter.say("nothing_late")
    return letter.say("penalty_on", rate=rate, late=dollars(paper.delinquent))


def _installments(letter: Letter, paper: Agreement) -> None:
    """Side by side in up to three runs, each read downwards."""
    cells = [
        (f"{number}.  {short_date(part.due, letter.language)}", dollars(part.amount))
        for number, part in enumerate(paper.installments, 1)
    ]
    depth = max(4, -(-len(cells) // 3))
    runs = list(batches(cells, depth))
    rows = [PrintedRow(tuple(chain(*across))) for across in zip_longest(*runs, fillvalue=("", ""))]
    pair = [
        PrintedColumn(letter.say("due")),
        PrintedColumn(say(letter.language, "bill.amount"), True),
    ]
    letter.heading(letter.say("installments"), keep=40)
    draw_table(letter, pair * len(runs), rows, spread=True, ruled=True)


def _statement_and_signature(letter: Letter) -> None:
    """The prescribed words outsize all else, and nothing parts them from the signature.

    A translation stands beside them, itself two sizes above the rest of the page.
    """
    size, room = TITLE_SIZE + _TWO_SIZES, letter.width - 2 * _PAD
    texts = [(STATEMENT, 0.0, room, size)]
    if letter.language != "en":
        translation = say(letter.language, "agreement.statement")
        texts = [
            (translation, 0.0, room * 0.44, size),
            (STATEMENT, room * 0.48, room * 0.52, size + _TWO_SIZES),
        ]
    columns = [(left, wrap(text, width, size, True), size) for text, left, width, size in texts]
    height = max(len(lines) * leading(size) for _, lines, size in columns) + 2 * _PAD - 4
    letter.room(height + BLANKS_HEIGHT)
    letter.page.frame(letter.x, letter.y, letter.width, height, INK, 1.5)
    for left, lines, size in columns:
        letter.page.lines(letter.x + _PAD + left, letter.y + _PAD - 2, lines, size, True)
    letter.y += height
    day = say(letter.language, "page.date")
    letter.blanks(letter.say("signature"), day, letter.say("for_utility"))
