"""Receipts for a deposit and for a payment."""

from datetime import date
from decimal import Decimal

from cs_desk.basics.language import say
from cs_desk.basics.money import dollars
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.ledger.entries import METHODS
from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters.letter import Letter, check_received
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
    """16 TAC 7.45(5)(E)(ii). It takes no reason for the amount, so a private one cannot leak."""
    check_received(amount)
    facts = [(say(to.language, "page.receipt_number"), number)]
    letter = Letter("deposit_receipt", letterhead, to, received, dollars(amount), facts=facts)
    letter.callout(letter.say("received", amount=dollars(amount), day=received))
    letter.section("interest")
    letter.tell("interest_text")
    letter.section("return")
    kinds = ("good_record", "service_ends", "moving") if residential else ("service_ends", "moving")
    letter.bullets(map(letter.say, kinds))
    letter.section("lost")
    letter.tell("lost_text")
    letter.blanks(letter.say("received_by"), say(to.language, "page.date"))
    letter.questions(area)
    return letter.done()


def payment_receipt(
    letterhead: Letterhead,
    to: Addressee,
    amount: Decimal,
    received: date,
    *,
    number: str = "",
    method: str = "",
    reference: str = "",
    balance: Decimal | None = None,
    discount: Decimal | None = None,
) -> Document:
    """`balance` is what is owed after the payment and any prompt-payment `discount`."""
    check_received(amount)
    language = to.language
    if method in METHODS:
        method = say(language, f"payment_receipt.{method}")
    facts = [
        (say(language, "page.receipt_number"), number),
        (say(language, "payment_receipt.method"), method),
        (say(language, "payment_receipt.reference"), reference),
    ]
    letter = Letter("payment_receipt", letterhead, to, received, dollars(amount), facts=facts)
    letter.callout(letter.say("received", amount=dollars(amount), day=received))
    if balance is not None:
        credits = [(letter.say("payment"), -amount)]
        if discount:
            credits.append((letter.say("discount"), -discount))
        before = letter.say("before"), balance - sum(credit for _, credit in credits)
        letter.section("account")
        letter.amounts(
            before, *credits, total=(letter.say("credit" if balance < 0 else "after"), balance)
        )
    letter.tell("keep")
    return letter.done()
