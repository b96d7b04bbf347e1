"""Receipts. One is filed at the counter as money is taken, and for the rest when first printed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from itertools import takewhile
from typing import TYPE_CHECKING

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.desk import papers
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.outcome import entry_on_file
from cs_desk.desk.desk import Desk
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.kinds import KINDS, WRITING_OFF, EntryKind
from cs_desk.papers import composing
from cs_desk.papers.model import DepositReceipt, Heading, Paper, PaymentReceipt
from cs_desk.store import papers as on_file
from cs_desk.store.ledger import entries
from cs_desk.tariffs.model import RESIDENTIAL

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document

_BROUGHT_BY_A_PAYMENT = ("discount", "recovery")
# The accounts that an action is open on. One action may be part of another.
_OPEN: ContextVar[tuple[int, ...]] = ContextVar("receipting", default=())


def has_receipt(entry: Entry) -> bool:
    return KINDS[entry.kind].receipt and not entry.reverses


@contextmanager
def receipting(desk: Desk, account_id: int) -> Iterator[None]:
    """Files a receipt for the money taken in the block, once the outermost action is done."""
    if account_id in _OPEN.get():
        yield
        return
    before = entries.last_id(desk.db, account_id)
    opened = _OPEN.set((*_OPEN.get(), account_id))
    try:
        yield
    finally:
        _OPEN.reset(opened)
    ledger = entries.of_account(desk.db, account_id)
    posted = [entry for entry in ledger if entry.id > before]
    for entry in filter(has_receipt, posted):
        papers.file(desk, account_id, entry.id, _compose(desk, entry, posted, ledger))


def _filed_receipt(desk: Desk, entry: Entry, ledger: Sequence[Entry]) -> Paper:
    """An import files none, since few are ever asked for. The first one printed is kept."""
    if filed := _filed(desk, entry):
        return filed
    paper = _compose(desk, entry, _posted_with(entry, ledger), ledger)
    if not desk.may("clerk"):
        return paper
    with desk.db.transaction():
        desk.db.lock("accounts", [entry.account_id])
        if filed := _filed(desk, entry):  # another desk was quicker
            return filed
        papers.file(desk, entry.account_id, entry.id, paper)
    return paper


def _filed(desk: Desk, entry: Entry) -> Paper | None:
    kind: type[Paper] = DepositReceipt if entry.deposit else PaymentReceipt
    return on_file.about(desk.db, kind, [entry.id]).get(entry.id)


def _posted_with(entry: Entry, ledger: Sequence[Entry]) -> list[Entry]:
    def brought(other: Entry) -> bool:
        return other.kind in _BROUGHT_BY_A_PAYMENT and other.at == entry.at and not other.reverses

    return [entry, *takewhile(brought, (other for other in ledger if other.id > entry.id))]


def _compose(desk: Desk, entry: Entry, posted: Sequence[Entry], ledger: Sequence[Entry]) -> Paper:
    """`posted` is all that the entry's action put on the ledger."""
    account, received = finding.account(desk, entry.account_id), entry.came_on
    if entry.deposit:
        [heading] = papers.headings(desk, [account])
        home = account.terms.customer_class == RESIDENTIAL
        return composing.deposit_receipt(heading, entry.cash, received, str(entry.id), home)

    def total(kind: EntryKind) -> Decimal:
        return sum((each.amount for each in posted if each.kind == kind), ZERO)

    so_far = [each for each in ledger if each.id <= posted[-1].id]
    return PaymentReceipt(
        heading=Heading(desk.settings().letterhead, account.addressee),
        dated=received,
        number=str(entry.id),
        amount=entry.cash,
        method=entry.method,
        reference=entry.reference,
        discount=-total("discount"),
        recovered=total("recovery"),
        written_off=-sum((each.amount for each in so_far if each.kind in WRITING_OFF), ZERO),
        balance=sum((each.amount for each in so_far), ZERO),
    )


def receipt(desk: Desk, entry_id: int) -> "Document":
    """For a payment or a deposit, as it was first printed."""
    entry = entry_on_file(desk, entry_id)
    if not has_receipt(entry):
        raise Refusal("Only a payment or a deposit has a receipt.")
    ledger = entries.of_account(desk.db, entry.account_id)
    if any(other.reverses == entry_id for other in ledger):
        raise Refusal(f"{entry.title} {entry_id} was reversed, so it has no receipt.")
    return papers.reprint(_filed_receipt(desk, entry, ledger))
