"""`cs-desk document`: the customer documents that need no calculation."""

from datetime import date
from decimal import Decimal
from typing import Any

import click

from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply
from cs_desk.cli.output import AMOUNT, DATE, WHOLE
from cs_desk.desk.calculators import letters


@click.group()
def document() -> None:
    """Save a customer document as a PDF.

    The refund statement, agreement, termination notice and refusal letter come from --pdf on
    calc refund, plan, disconnect and refusal.
    """


@document.command("deposit-receipt")
@click.option("--amount", type=AMOUNT, required=True, help="The deposit.")
@click.option("--received", type=DATE, help="The day that it was paid. Default: today.")
@click.option("--number", default="", help="The receipt's number.")
@common.place_flags
@common.document_flags("receipt", required=True)
def deposit_receipt(amount: Decimal, received: date | None, number: str, **flags: Any) -> None:
    """A receipt for a deposit. It posts nothing to an account.

    \b
    cs-desk document deposit-receipt --utility sienergy --amount 75 --pdf receipt.pdf
    """
    reply, rating = Reply(flags), common.take_rating(flags)
    reply.save(letters.receipt(rating, reply.to, amount, received or rating.desk.today(), number))


@document.command()
@click.option("--return-by", type=DATE, help="The day by which it must come back.")
@click.option("--meter", default="", help="The meter's number.")
@click.option("--dials", type=WHOLE, help="The meter's number of dials.")
@common.place_flags
@common.document_flags("postcard", required=True)
def postcard(return_by: date | None, meter: str, dials: int | None, **flags: Any) -> None:
    """A card on which the customer reports a meter reading.

    \b
    cs-desk document postcard --utility sienergy --dials 4 --pdf card.pdf
    """
    reply, rating = Reply(flags), common.take_rating(flags)
    reply.save(letters.postcard(rating, reply.to, return_by, meter, dials))


@document.command()
@common.place_flags
@common.document_flags("packet", required=True)
def packet(**flags: Any) -> None:
    """The information packet for a new customer, in both languages.

    \b
    cs-desk document packet --utility sienergy --area "Fort Bend County" --pdf packet.pdf
    """
    reply, rating = Reply(flags), common.take_rating(flags)
    reply.save(letters.packet(rating, reply.to))


@document.command("rate-schedule")
@common.place_flags
@click.option("--on", type=DATE, help="The day whose rates to give. Default: today.")
@common.document_flags("rate schedule", required=True)
def rate_schedule(on: date | None, **flags: Any) -> None:
    """The rate schedule that a customer may ask for.

    \b
    cs-desk document rate-schedule --utility sienergy --area "Fort Bend County" --pdf rates.pdf
    """
    reply, rating = Reply(flags), common.take_rating(flags)
    reply.save(letters.rates(rating, reply.to, on or rating.desk.today()))
