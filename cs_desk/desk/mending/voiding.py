"""Voiding an account that was opened in error."""

from collections.abc import Sequence

from msgspec.structs import replace

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.editing import lock_numbers
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.billing.corrections import cancel_bills, live_bills
from cs_desk.desk.ledger import bookkeeping
from cs_desk.desk.mending.starts import if_voided, the_start
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.history import in_force
from cs_desk.store.ledger import deposits, meters, service_charges, voiding

_CAME_WITH_THE_START = ("opening", "deposit", "deposit-opening", "interest", "deposit-applied")


def _why_not(file: AccountFile) -> str:
    if file.account.stopped_on:
        return if_voided(file) or "Service has been stopped. Undo the stop first."
    moved = (e for e in in_force(file.overview.entries) if e.kind == "deposit-transfer")
    if any(entry.deposit > 0 for entry in moved):
        return "It holds a deposit from a transfer. Undo the stop on the account that was left."
    left = [e for e in in_force(file.overview.entries) if e.amount and not _goes_with_it(e)]
    return _still_has(file.account.number, left) if sum(e.amount for e in left) else ""


def _goes_with_it(entry: Entry) -> bool:
    returned_charge = entry.kind == "charge" and entry.is_credit
    return returned_charge or entry.kind in (*_CAME_WITH_THE_START, "bill", "discount")


def _still_has(number: str, left: Sequence[Entry]) -> str:
    *earlier, last = left
    named = f"{last.title.lower()} {last.id} of {dollars(abs(last.amount))}"
    if earlier:
        return (
            f"Account {number} still has {len(left)} payments or other entries, the last being "
            f"{named}. Move or reverse them first, or stop service instead."
        )
    return f"Account {number} still has {named}. Move or reverse that first."


@account_action(
    key="undo-start",
    title="Void an account opened in error",
    confirm="Void the account",
    done="Voided the account.",
    undo="start",
    example='--reason "Wrong address"',
    intro="Its bills are canceled, its fees are dropped and its deposit goes back.",
    words="undo start cancel wrong address mistake",
    danger=True,
    role="supervisor",
    why_not=_why_not,
    on_line=OnLine("Void the account", "start", the_start),
    lock_first=lock_numbers,
)
def undo_start(books: AccountBooks, reason: GivenReason) -> None:
    reason = clean(reason, "reason", required="why it is voided")
    for refusal in cancel_bills(books.desk, [b.id for b in live_bills(books)], reason).values():
        raise refusal
    for entry in reversed(in_force(books.entries())):
        if entry.kind in _CAME_WITH_THE_START:
            books.reverse(entry, reason)
            if entry.cash:
                books.notes.append(f"Give back the deposit of {dollars(entry.cash)}.")
    void(books)
    books.action.detail = reason


def void(books: AccountBooks) -> None:
    """Its bills and deposits are reversed by now."""
    db, account, key = books.db, books.account, books.account.id
    first, *later = meters.installations(db, [key])[key]
    if later:
        raise Refusal(
            f"The meter was changed on account {account.number}. Take that change out first."
        )
    if books.balance():
        raise Refusal(
            _still_has(account.number, [e for e in in_force(books.entries()) if e.amount])
        )
    for held in deposits.held(db, key):
        deposits.update(db, replace(held, ended_on=books.desk.today(), outcome="reversed"))
    for charge in service_charges.pending(db, [key]).get(key, []):
        service_charges.delete(db, charge.id)
        books.notes.append(f"{charge.title}, {dollars(charge.amount)}, is dropped.")
    voiding.void_start(db, account)
    books.account = finding.account(books.desk, key)
    bookkeeping.refresh(books.desk, [key])
    books.notes.append(f"Meter {first.meter.number} is free for another account.")
