"""`cs-desk document`: the customer documents that need no calculation."""

from collections.abc import Callable
from typing import Any

import click

from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply, call, flags_of, rating_of
from cs_desk.desk.calculators import letters
from cs_desk.documents.kit.page import Document


def _save(letter: Callable[..., Document], flags: common.Flags) -> None:
    reply, rating = Reply(flags), rating_of(flags)
    reply.save(call(letter, flags, rating.desk, rating=rating, to=reply.to))


@click.group()
def document() -> None:
    """Save a customer document as a PDF.

    The refund statement, agreement, termination notice and refusal letter come from --pdf on
    calc refund, plan, disconnect and refusal.
    """


@document.command("deposit-receipt")
@flags_of(letters.receipt)
@common.place_flags
@common.document_flags("receipt", required=True)
def deposit_receipt(**flags: Any) -> None:
    """A receipt for a deposit. It posts nothing to an account.

    \b
    cs-desk document deposit-receipt --utility sienergy --amount 75 --pdf receipt.pdf
    """
    _save(letters.receipt, flags)


@document.command()
@flags_of(letters.postcard)
@common.place_flags
@common.document_flags("postcard", required=True)
def postcard(**flags: Any) -> None:
    """A card on which the customer reports a meter reading.

    \b
    cs-desk document postcard --utility sienergy --dials 4 --pdf card.pdf
    """
    _save(letters.postcard, flags)


@document.command()
@common.place_flags
@common.document_flags("packet", required=True)
def packet(**flags: Any) -> None:
    """The information packet for a new customer, in both languages.

    \b
    cs-desk document packet --utility sienergy --area "Fort Bend County" --pdf packet.pdf
    """
    _save(letters.packet, flags)


@document.command("rate-schedule")
@common.place_flags
@flags_of(letters.rates)
@common.document_flags("rate schedule", required=True)
def rate_schedule(**flags: Any) -> None:
    """The rate schedule that a customer may ask for.

    \b
    cs-desk document rate-schedule --utility sienergy --area "Fort Bend County" --pdf rates.pdf
    """
    _save(letters.rates, flags)
