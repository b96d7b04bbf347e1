"""Receipts."""

from typing import TYPE_CHECKING

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.outcome import entry_on_file
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import entries
from cs_desk.tariffs.model import RESIDENTIAL

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document


def receipt(desk: Desk, entry_id: int) -> "Document":
    """For a payment or a deposit, with the balance as it stood then."""
    from cs_desk.documents.letters import receipts  # loads the PDF library

    entry = entry_on_file(desk, entry_id)
    if entry.kind not in ("payment", "deposit") or entry.reverses:
        raise Refusal("Only a payment or a deposit has a receipt.")
    ledger = entries.of_account(desk.db, entry.account_id)
    if any(other.reverses == entry_id for other in ledger):
        raise Refusal(f"{entry.title} {entry_id} was reversed, so it has no receipt.")
    account = finding.account(desk, entry.account_id)
    heading = desk.settings().letterhead, account.addressee, entry.cash, entry.day
    if entry.kind == "deposit":
        return receipts.deposit_receipt(
            *heading,
            number=str(entry_id),
            residential=account.terms.customer_class == RESIDENTIAL,
            area=desk.pricer().book.area(account.premises.area),
        )
    discount = ZERO
    for later in (other for other in ledger if other.id > entry_id):
        if (later.kind, later.at, later.reverses) != ("discount", entry.at, None):
            break
        discount -= later.amount
    return receipts.payment_receipt(
        *heading,
        number=str(entry_id),
        method=entry.method,
        reference=entry.reference,
        balance=sum((other.amount for other in ledger if other.id <= entry_id), -discount),
        discount=discount,
    )
