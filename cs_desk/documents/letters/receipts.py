"""Receipts for a deposit and for a payment."""

from datetime import date
from decimal import Decimal

from cs_desk.basics.language import say
from cs_desk.basics.money import dollars
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters.letter import Letter
from cs_desk.ledger.entries import METHODS
from cs_desk.papers import composing
from cs_desk.papers.model import DepositReceipt, Heading, PaymentReceipt
from cs_desk.tariffs.model import Area


def deposit_receipt(
    letterhead: Letterhead,
    to: Addressee,
    amount: Decimal,
    received: date,
    *,
    number: str = "",
    residential: bool = True,
    area: Area | None = None,
) -> Document:
    heading = Heading(letterhead, to, area)
    return draw_deposit(composing.deposit_receipt(heading, amount, received, number, residential))


def draw_deposit(paper: DepositReceipt) -> Document:
    """16 TAC 7.45(5)(E)(ii)."""
    letter = _receipt("deposit_receipt", paper)
    letter.section("interest")
    letter.tell("interest_text", days=paper.free_days)
    letter.section("return")
    grounds = [letter.say("service_ends"), letter.say("moving")]
    if paper.residential:
        grounds.insert(0, letter.say("good_record", bills=paper.bills_needed, late=paper.most_late))
    letter.bullets(grounds)
    letter.section("lost")
    letter.tell("lost_text")
    letter.blanks(letter.say("received_by"), say(letter.language, "page.date"))
    letter.questions(paper.heading.area)
    return letter.done()


def draw_payment(paper: PaymentReceipt) -> Document:
    language, method = paper.heading.to.language, paper.method
    if method in METHODS:
        method = say(language, f"payment_receipt.{method}")
    letter = _receipt(
        "payment_receipt",
        paper,
        (say(language, "payment_receipt.method"), method),
        (say(language, "payment_receipt.reference"), paper.reference),
    )
    if (balance := paper.balance) is not None:
        changes = {
            "recovered": paper.recovered,
            "payment": -paper.amount,
            "discount": -paper.discount,
        }
        letter.section("account")
        letter.amounts(
            (letter.say("before"), balance - sum(changes.values())),
            *((letter.say(name), amount) for name, amount in changes.items() if amount),
            total=(letter.say("credit" if balance < 0 else "after"), balance),
        )
    if paper.written_off:
        letter.paragraph(letter.say("written_off", amount=dollars(paper.written_off)), bold=True)
    letter.tell("keep")
    return letter.done()


def _receipt(topic: str, paper: DepositReceipt | PaymentReceipt, *more: tuple[str, str]) -> Letter:
    letterhead, to, amount = paper.heading.letterhead, paper.heading.to, dollars(paper.amount)
    facts = [(say(to.language, "page.receipt_number"), paper.number), *more]
    letter = Letter(topic, letterhead, to, paper.dated, amount, facts=facts)
    letter.callout(letter.say("received", amount=amount, day=paper.dated))
    return letter
