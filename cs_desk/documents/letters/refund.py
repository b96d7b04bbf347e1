"""The statement of a deposit, its interest and where they go: 16 TAC 7.45(5)(C)(iv) and (F)."""

from cs_desk.basics.money import dollars, percent_text
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.page import MUTED, Document
from cs_desk.documents.kit.table import Column, Row, draw_table
from cs_desk.documents.letters.letter import Letter
from cs_desk.rules.deposit_interest import DAYS_A_YEAR, FREE_DAYS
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
    facts, figure = refund.facts, dollars(refund.refund)
    settled = returned or refund.outcome == "yes"
    letter = Letter("refund_statement", letterhead, to, facts.refund_on, figure if settled else "")
    if not settled:
        letter.callout(letter.say("if_returned", day=facts.refund_on))
    elif refund.refund:
        letter.callout(letter.say("credited" if credited else "refunded", amount=figure))
    else:
        letter.callout(letter.say("all_applied"))
    if refund.outcome == "yes":
        letter.tell("service_ended" if facts.service_ended else "earned")

    letter.section("sums")
    rows = [
        (letter.say("deposit", day=facts.paid_on), facts.amount),
        (letter.say("interest"), refund.interest.total),
    ]
    if refund.applied:
        rows.append((letter.say("applied", unpaid=dollars(facts.unpaid)), -refund.applied))
    letter.amounts(*rows, total=(letter.say("refund"), refund.refund))
    if refund.still_owed:
        letter.paragraph(letter.say("still_owed", amount=dollars(refund.still_owed)), bold=True)
    _interest(letter, refund)
    letter.questions(area)
    return letter.done()


def _interest(letter: Letter, refund: Refund) -> None:
    facts, interest = refund.facts, refund.interest
    letter.section("working")
    if facts.interest_paid_to:
        letter.tell("paid_to", day=facts.interest_paid_to)
    if (facts.refund_on - facts.paid_on).days <= FREE_DAYS:
        letter.tell("no_interest")
    if not interest.years:
        return
    titles = (Column(letter.say(key), True) for key in ("held", "rate", "share", "interest"))
    rows = [
        Row(
            (
                str(year.year),
                f"{dollars(facts.amount)}  ×",
                f"{percent_text(year.rate)}  ×",
                f"{year.days}/{DAYS_A_YEAR}  =",
                f"${year.amount:,}",
            )
        )
        for year in interest.years
    ]
    rows.append(Row((letter.say("rounded"), "", "", "", dollars(interest.total)), "subtotal"))
    draw_table(letter, [Column(letter.say("year")), *titles], rows, ruled=True)
    letter.paragraph(letter.say("counting"), letter.size - 1, color=MUTED)
