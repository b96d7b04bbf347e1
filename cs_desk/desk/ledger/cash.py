"""Receipts."""

from typing import TYPE_CHECKING

from cs_desk.basics.errors import Refusal
from cs_desk.desk import papers
from cs_desk.desk.actions.outcome import entry_on_file
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger.receipts import filed_receipt, has_receipt
from cs_desk.store.ledger import entries

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document


def receipt(desk: Desk, entry_id: int) -> "Document":
    """For a payment or a deposit, as it was first printed."""
    entry = entry_on_file(desk, entry_id)
    if not has_receipt(entry):
        raise Refusal("Only a payment or a deposit has a receipt.")
    ledger = entries.of_account(desk.db, entry.account_id)
    if any(other.reverses == entry_id for other in ledger):
        raise Refusal(f"{entry.title} {entry_id} was reversed, so it has no receipt.")
    return papers.reprint(filed_receipt(desk, entry, ledger))
