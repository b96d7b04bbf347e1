"""Taking back a returned check that the bank had in fact paid."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import takewhile
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, entry_choices, entry_input
from cs_desk.desk.actions.outcome import entry_on_file
from cs_desk.desk.billing import charges
from cs_desk.desk.billing.charge_entries import return_charge
from cs_desk.desk.collection.forestalling import forestalled
from cs_desk.desk.deposits.demands import demanded_for_return
from cs_desk.desk.deposits.deposit_corrections import as_taken, post_again
from cs_desk.desk.deposits.tracing import origin, trail
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import transfers
from cs_desk.desk.ledger.unwinding import other_half, sends_credit
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.kinds import KINDS
from cs_desk.store.collection.demands import DEMANDS
from cs_desk.store.ledger import mending, service_charges


def _returns(desk: Desk, ledger: Sequence[Entry]) -> dict[Entry, Entry]:
    """Each return that stands, with the payment or deposit that came back."""
    found = {}
    for entry in ledger:
        if entry.cause == "returned" and entry.reverses and (entry.cash or entry.deposit < 0):
            paid = origin(desk.db, entry_on_file(desk, entry.reverses))
            if not mending.is_restored(desk.db, paid.id):
                found[entry] = paid
    return found


def _choices(file: AccountFile) -> dict[int, str]:
    return entry_choices(_returns(file.desk, file.case.entries))


@account_action(
    key="undo-return",
    title="Take back a returned check",
    confirm="Restore the payment",
    done="Restored the payment.",
    undo="return-payment",
    example="--entry 12 --reason 'Another check came back'",
    intro="For a return keyed in error. The money counts from its own date, with no fee.",
    words="undo mistake bounced restore",
    role="supervisor",
    why_not=lambda file: "" if _choices(file) else "No check has come back on this account.",
    on_line=OnLine("Take back", "entry", _choices),
)
def undo_return(
    books: AccountBooks,
    entry: Annotated[int, entry_input("Return", _choices)],
    reason: GivenReason,
) -> None:
    """`entry` is the return's number, or that of what came back."""
    reason = clean(reason, "reason", required="what the error was")
    returns = _returns(books.desk, books.entries())
    returned = next((each for each in returns if entry in (each.id, each.reverses)), None)
    if returned is None:
        raise Refusal("That is no returned check that stands on this account.", "entry")
    paid = returns[returned]
    received, note = paid.came_on, f"No. {paid.id} did not come back: {reason}"
    _drop_fee(books, paid, reason)
    if paid.deposit:
        _restore_deposit(books, paid, returned, note)
    else:
        books.post(
            "payment",
            paid.amount,
            cash=paid.cash,
            method=paid.method,
            reference=paid.reference,
            received=received,
            note=note,
        )
    mending.mark_restored(books.db, paid.id)
    books.action.detail = f"{dollars(paid.cash)}. {note}"
    books.notes.append(f"{dollars(paid.cash)} counts as paid on {short_date(received)}.")
    _transfer_again(books, returned)
    for each in (books, *books.others):
        books.notes += forestalled(books.desk, each.account.id, received)
    for other in books.others:
        other.action.detail = books.action.detail
        transfers.tell_balance(books, other)


def _drop_fee(books: AccountBooks, paid: Entry, reason: str) -> None:
    for charge_id, account_id in mending.fees_for(books.db, paid.id).items():
        owing = transfers.joined(books, account_id)
        fee = charges.charge_on_file(owing, charge_id)
        if fee and fee.entry_id:
            return_charge(owing, fee, reason)
        else:
            service_charges.delete(books.db, charge_id)
        books.notes.append("The returned-check charge is withdrawn.")


def _came_back(ledger: Sequence[Entry]) -> list[Entry]:
    undone = {entry.reverses for entry in ledger if entry.cause == "returned"}
    return [entry for entry in ledger if entry.id in undone]


def _restore_deposit(books: AccountBooks, paid: Entry, returned: Entry, note: str) -> None:
    if demand := demanded_for_return(books.desk, paid, returned.day):
        DEMANDS.update(books.db, replace(demand, withdrawn_on=books.desk.today(), reason=note))
        books.notes.append("The demand for the deposit is withdrawn.")
    legs = trail(books.db, paid, _came_back)
    post_again(books, paid, legs, as_taken(legs), note=note)


def _transfer_again(books: AccountBooks, returned: Entry) -> None:
    """What the return took back from the customer's other accounts."""

    def with_it(entry: Entry) -> bool:
        return entry.at == returned.at and not (entry.kind == "payment" and entry.cash)

    after = (entry for entry in books.entries() if entry.id > returned.id)
    taken: dict[int, Decimal] = {}
    for entry in takewhile(with_it, after):
        undid = entry.cause == "returned" and KINDS[entry.kind].between_accounts
        if (undid and entry.amount < 0) or (sends_credit(entry) and entry.received):
            gone = entry_on_file(books.desk, entry.reverses or entry.id)
            key = other_half(books, gone).account_id
            taken[key] = taken.get(key, ZERO) - entry.amount
    for key, amount in taken.items():
        if (amount := min(amount, books.open().credit)) > 0:
            transfers.move_credit(books, transfers.joined(books, key), amount)
