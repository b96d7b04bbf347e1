"""The statement of a deposit, its interest and where they go: 16 TAC 7.45(5)(C)(iv) and (F)."""

from cs_desk.basics.money import dollars, percent_text
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.page import MUTED, Document
from cs_desk.documents.kit.table import PrintedColumn, PrintedRow, draw_table
from cs_desk.documents.letters.letter import Letter
from cs_desk.papers import composing
from cs_desk.papers.model import Heading, RefundStatement, ReturnedDeposit
from cs_desk.rules.refund import Refund
from cs_desk.tariffs.model import Area


def refund_statement(
    letterhead: Letterhead,
    to: Addressee,
    refund: Refund,
    *,
    returned: bool = False,
    credited: bool = False,
    area: Area | None = None,
) -> Document:
    """It promises nothing unless the refund is due, or was `returned` all the same.

    `credited` means that the refund goes to the account and is not paid out.
    """
    heading = Heading(letterhead, to, area)
    return draw(composing.refund_statement(heading, [refund], returned=returned, credited=credited))


def draw(paper: RefundStatement) -> Document:
    """Each deposit has a letter of its own."""
    letters = [_letter(paper, deposit) for deposit in paper.deposits]
    pages = tuple(page for letter in letters for page in letter.pages)
    return Document(letters[0].title, letters[0].language, pages)


def _letter(paper: RefundStatement, deposit: ReturnedDeposit) -> Document:
    heading, day = paper.heading, deposit.returned_on
    figure = dollars(deposit.refund) if paper.returned else ""
    letter = Letter("refund_statement", heading.letterhead, heading.to, day, figure)
    if not paper.returned:
        letter.callout(letter.say("if_returned", day=day))
    elif deposit.refund:
        letter.callout(letter.say("credited" if paper.credited else "refunded", amount=figure))
    else:
        letter.callout(letter.say("all_applied"))
    if deposit.ground == "service-ended":
        letter.tell("service_ended")
    elif deposit.ground == "earned":
        letter.tell("earned", bills=paper.bills_needed)

    letter.section("sums")
    rows = [
        (letter.say("deposit", day=deposit.paid_on), deposit.amount),
        (letter.say("interest"), deposit.interest.total),
    ]
    if deposit.applied:
        rows.append((letter.say("applied", unpaid=dollars(deposit.unpaid)), -deposit.applied))
    letter.amounts(*rows, total=(letter.say("refund"), deposit.refund))
    if deposit.still_owed:
        letter.paragraph(letter.say("still_owed", amount=dollars(deposit.still_owed)), bold=True)
    _interest(letter, paper, deposit)
    letter.questions(heading.area)
    return letter.done()


def _interest(letter: Letter, paper: RefundStatement, deposit: ReturnedDeposit) -> None:
    interest = deposit.interest
    letter.section("working")
    if deposit.interest_paid_to:
        letter.tell("paid_to", day=deposit.interest_paid_to)
    if (deposit.returned_on - deposit.paid_on).days <= paper.free_days:
        letter.tell("no_interest", days=paper.free_days)
    if not interest.years:
        return
    titles = (PrintedColumn(letter.say(key), True) for key in ("held", "rate", "share", "interest"))
    rows = [
        PrintedRow(
            (
                str(year.year),
                f"{dollars(deposit.amount)}  ×",
                f"{percent_text(year.rate)}  ×",
                f"{year.days}/{paper.days_a_year}  =",
                f"${year.amount:,}",
            )
        )
        for year in interest.years
    ]
    rows.append(
        PrintedRow((letter.say("rounded"), "", "", "", dollars(interest.total)), "subtotal")
    )
    draw_table(letter, [PrintedColumn(letter.say("year")), *titles], rows, ruled=True)
    letter.paragraph(letter.say("counting"), letter.size - 1, color=MUTED)
