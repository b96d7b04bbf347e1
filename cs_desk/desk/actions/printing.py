"""The paper that comes of an action."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.billing.statements import bill_papers
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger.receipts import has_receipt, receipt
from cs_desk.ledger.entries import Entry

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document

# A document's title, and what makes its PDF.
Printout = tuple[str, Callable[[], bytes]]


def receipted(outcome: Outcome) -> list[Entry]:
    return [entry for entry in outcome.entries if has_receipt(entry)]


def papers(desk: Desk, outcome: Outcome) -> Printout | None:
    """The bills and receipts that came of an action, as one PDF."""
    statements = outcome.statements
    taken = receipted(outcome)

    def make() -> bytes:
        bills = bill_papers(desk, [int(each.number) for each in statements])
        return bound([*bills, *(receipt(desk, e.id) for e in taken)])

    if statements:
        last = statements[-1]
        kind = "Final bill" if last.final else "Corrected bill" if last.corrected else "Bill"
        title = f"{kind} {last.number}" if len(statements) == 1 else "Bills"
        billed = [entry for entry in outcome.entries if entry.kind == "bill" and not entry.reverses]
        if len(corrections := {entry.correction for entry in billed}) == 1 and billed[0].correction:
            title = f"Correction statement {corrections.pop()}"
        return title, make
    return (f"Receipt {taken[0].id}", make) if taken else None


def bound(documents: "list[Document]") -> bytes:
    """Several documents as one PDF."""
    from cs_desk.documents.kit.writer import Batch

    batch = Batch(documents[0].title, documents[0].language)
    for document in documents:
        batch.add(document)
    return batch.finish()
