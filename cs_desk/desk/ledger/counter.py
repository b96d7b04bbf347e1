"""Actions that a clerk does together in one call, each as one transaction."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.money import ZERO
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.accounts import edit_account
from cs_desk.desk.ledger.charges import queue
from cs_desk.desk.ledger.outcome import Outcome, posting
from cs_desk.desk.ledger.overview import Overview
from cs_desk.desk.opening import Desk


def add_charges(
    desk: Desk, account_id: int, charges: Sequence[ChargeRequest], day: date, token: str = ""
) -> Outcome:
    with posting(desk, "service charge", account_id, token) as books:
        if not books.repeat:
            books.action.detail = queue(books, charges, day)
        return books.outcome()


@contextmanager
def forwarding(desk: Desk, account_id: int, address: str) -> Iterator[None]:
    """Bills made in the block go to `address`. If the block is refused, the old one stays."""
    with desk.db.transaction():
        account = finding.account(desk, account_id)
        edit_account(desk, account, replace(account.customer, mailing_address=address))
        yield


def amount_to_settle(overview: Overview) -> Decimal:
    """What is due now, less a prompt-payment discount that paying it today would earn."""
    standing = overview.standing
    offered = (
        bill.entry.discount
        for bill in standing.bills
        if bill.unpaid and bill.entry.discount_by and bill.entry.discount_by >= standing.on
    )
    return max(overview.due_now - sum(offered, ZERO), ZERO)
