"""Taking an entry back: it was posted in error or to the wrong account, or the bank returned it."""

from collections.abc import Sequence
from typing import Annotated

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import YES_NO, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.actions.account_file import ACCOUNT, AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import Final, OnLine, account_action
from cs_desk.desk.actions.money_inputs import (
    GivenReason,
    entry_choices,
    entry_input,
    standing_entries,
)
from cs_desk.desk.billing import charges
from cs_desk.desk.collection.forestalling import forestalled
from cs_desk.desk.deposits.demands import letter_for_return
from cs_desk.desk.deposits.deposit_corrections import reverse_deposit
from cs_desk.desk.deposits.tracing import origin
from cs_desk.desk.ledger import transfers
from cs_desk.desk.ledger.receipts import receipting
from cs_desk.desk.ledger.unwinding import Unwinding
from cs_desk.ledger.entries import Entry, EntryCause
from cs_desk.ledger.history import in_force
from cs_desk.ledger.kinds import KINDS
from cs_desk.store.ledger import entries, mending

RETURNED_CHECK = "returned-check"  # the tariff's service charge


def reversible(entry: Entry) -> bool:
    """What followed from another entry goes with that one, and never by itself."""
    return bool(KINDS[entry.kind].reversed_by) and not (entry.reverses or entry.about)


def _needs_correcting(entry: Entry, ledger: Sequence[Entry]) -> bool:
    """Reversing such an opening balance would leave its lowering, or a penalty on it, behind."""
    if entry.kind != "opening":
        return False
    later = (each for each in in_force(ledger) if each.id > entry.id)
    rests = any(each.about == entry.id or each.kind == "penalty" for each in later)
    return bool(entry.about) or (entry.amount > 0 and rests)


def _can_come_back(entry: Entry) -> bool:
    return KINDS[entry.kind].receipt and entry.method != "cash"


def _returnable(file: AccountFile) -> dict[int, str]:
    """A deposit that came with a move stands for the check that paid it."""
    standing = (e for e in standing_entries(file) if e.cash or e.deposit > 0)
    return entry_choices(e for e in standing if _can_come_back(origin(file.desk.db, e)))


def _payments(file: AccountFile) -> dict[int, str]:
    return entry_choices(entry for entry in standing_entries(file) if entry.kind == "payment")


def _reversible(file: AccountFile) -> dict[int, str]:
    alone = filter(reversible, standing_entries(file))
    return entry_choices(e for e in alone if not _needs_correcting(e, file.overview.entries))


@account_action(
    key="return-payment",
    title="Returned check",
    confirm="Post the return",
    done="Posted the return.",
    undo="undo-return",
    example="--entry 12",
    words="bounced payment",
    danger=True,
    role="supervisor",
    why_not=lambda file: (
        "" if _returnable(file) else "No check or bank payment stands on this account."
    ),
    on_line=OnLine("Returned check", "entry", _returnable),
    paper=letter_for_return,
)
def return_payment(
    books: AccountBooks,
    entry: Annotated[int, entry_input("Payment", _returnable)],
    reason: Annotated[str, Input("Why it came back")] = "",
    fee: Annotated[bool, Input("Make the tariff's returned-check charge", YES_NO)] = True,
) -> None:
    """The bills that it paid are open as if it never came."""
    desk, paid = books.desk, origin(books.db, own_entry(books, entry))
    if not _can_come_back(paid):
        raise Refusal(
            "Only a payment that was not in cash can come back. Reverse it instead.", "entry"
        )
    reason = clean(reason, "reason")
    owing = take_back(books, paid, f"Returned: {reason}" if reason else "Returned", "returned")
    if fee and RETURNED_CHECK in charges.menu_for(desk, owing.account).charges:
        said = charges.queue(owing, [ChargeRequest(RETURNED_CHECK)], desk.today())
        mending.mark_fee(books.db, owing.account.id, paid.id)
        if owing is not books:
            books.notes.append(
                f"{said} before any tax, is charged to account {owing.account.number}."
            )
    elif fee:
        books.notes.append("The tariff has no returned-check charge here, so none is made.")


@account_action(
    key="reverse",
    title="Reverse an entry",
    confirm="Post the reversal",
    done="Posted the reversal.",
    undo=Final("A reversal is never reversed. Post the entry again, with its own date."),
    example="--entry 12 --reason 'Keyed twice'",
    intro="For something posted in error. It stays on the timeline, with its reversal.",
    words="undo mistake",
    danger=True,
    role="supervisor",
    why_not=lambda file: (
        "" if _reversible(file) else "No payment, adjustment or other entry here can be reversed."
    ),
    on_line=OnLine("Reverse", "entry", _reversible),
)
def reverse_entry(
    books: AccountBooks,
    entry: Annotated[int, entry_input("Entry", _reversible)],
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="why it is reversed")
    take_back(books, own_entry(books, entry), reason, "mistake")


@account_action(
    key="move-payment",
    title="Move a payment",
    confirm="Move the payment",
    done="Moved the payment.",
    undo="move-payment",
    example="--entry 12 --to 0011 --reason 'Posted to the neighbor'",
    intro="For one posted to the wrong account. It keeps its date, and no day's cash changes.",
    words="wrong account misapplied check",
    role="supervisor",
    why_not=lambda file: "" if _payments(file) else "No payment stands on this account.",
    on_line=OnLine("Move", "entry", _payments),
)
def move_payment(
    books: AccountBooks,
    entry: Annotated[int, entry_input("Payment", _payments)],
    to: Annotated[str, Input("To account", ACCOUNT)],
    reason: GivenReason,
) -> None:
    """It is reversed here and posted there, both today, so no earlier day's report is touched."""
    reason = clean(reason, "reason", required="why the payment is moved")
    paid = own_entry(books, entry)
    if paid.kind != "payment":
        raise Refusal(f"{paid.title} {paid.id} is not a payment. Choose one.", "entry")
    into, received = transfers.other_books(books, to), paid.came_on
    here, there = books.account, into.account
    if received < min(there.started_on, books.desk.today()):
        raise Refusal(
            f"Account {there.number} began on {short_date(there.started_on)}, after the "
            f"payment's date of {short_date(received)}. Check the account.",
            "to",
        )
    take_back(books, paid, f"To account {there.number}: {reason}", "moved")
    with receipting(books.desk, there.id):
        moved = into.post(
            "payment",
            paid.amount,
            cash=paid.cash,
            method=paid.method,
            reference=paid.reference,
            received=received,
            cause="moved",
            note=f"Received {short_date(received)}, from account {here.number}: {reason}",
        )
    into.action.detail = f"{dollars(paid.cash)}, receipt {moved.id}. {moved.note}"
    street = there.premises.address.partition("\n")[0]
    books.notes.append(
        f"It goes to {there.customer.name}, {street}, as paid on {short_date(received)}."
    )
    transfers.tell_balance(books, into)
    books.notes += forestalled(books.desk, there.id, received)


def own_entry(books: AccountBooks, entry_id: int) -> Entry:
    for entry in books.entries():
        if entry.id == entry_id:
            return entry
    raise Refusal(
        f"Account {books.account.number} has no entry {entry_id}. Check both numbers.", "entry"
    )


def take_back(books: AccountBooks, entry: Entry, reason: str, cause: EntryCause) -> AccountBooks:
    """With all that rested on it. Gives the account that had it last."""
    named = f"{entry.title} {entry.id}"
    if _needs_correcting(entry, books.entries()):
        raise Refusal(f"{named} cannot be reversed by itself. Correct the start instead.", "entry")
    if not reversible(entry):
        remedy = "Cancel or rebill it" if entry.kind == "bill" else "Make an adjustment"
        if entry.about and KINDS[entry.kind].reversed_by and KINDS[entry.kind].between_accounts:
            remedy = f"Reverse entry {entry.about}, on the account that it came from,"
        raise Refusal(f"{named} cannot be reversed by itself. {remedy} instead.", "entry")
    if entries.reversed_among(books.db, [entry.id]):
        raise Refusal(f"{named} has been reversed already.", "entry")
    unwinding, last = Unwinding(books, reason, cause), books
    if entry.kind == "deposit":
        last = reverse_deposit(books, entry, reason, cause)
    elif KINDS[entry.kind].between_accounts:
        unwinding.reverse_transfer(entry)
    else:
        books.reverse(entry, reason, cause)
    unwinding.finish()
    books.action.detail = f"{named}: {reason}"
    return last
