"""Each kind of paper, and the function that draws it."""

from collections.abc import Callable
from typing import Any

from cs_desk.documents.kit.page import Document
from cs_desk.documents.letters import agreement, demand, receipts, refund, termination
from cs_desk.papers import model

DRAWINGS: dict[type[model.Paper], Callable[[Any], Document]] = {
    model.Agreement: agreement.draw,
    model.TerminationNotice: termination.draw,
    model.RefundStatement: refund.draw,
    model.PaymentReceipt: receipts.draw_payment,
    model.DepositReceipt: receipts.draw_deposit,
    model.DemandLetter: demand.draw,
}


def draw(paper: model.Paper) -> Document:
    return DRAWINGS[type(paper)](paper)
