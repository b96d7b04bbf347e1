"""Taking an entry back: it was posted in error, or the bank returned it."""

from typing import Annotated

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import WHOLE, YES_NO, Input
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.ledger.entries import Entry, EntryCause
from cs_desk.billing.ledger.kinds import KINDS
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import Books
from cs_desk.desk.actions.declaring import Final, OnLine, account_action
from cs_desk.desk.actions.money_inputs import Reason, entry_choices, first_of, standing_entries
from cs_desk.desk.ledger import charges
from cs_desk.store.ledger import deposits

RETURNED_CHECK = "returned-check"  # the tariff's service charge


def reversible(entry: Entry) -> bool:
    """What followed from another entry goes with that one, and never by itself."""
    return bool(KINDS[entry.kind].reversed_by) and not (entry.reverses or entry.about)


def _can_come_back(entry: Entry) -> bool:
    return KINDS[entry.kind].receipt and entry.method != "cash"


def _returnable(file: AccountFile) -> dict[int, str]:
    return entry_choices(filter(_can_come_back, standing_entries(file)))


def _reversible(file: AccountFile) -> dict[int, str]:
    return entry_choices(filter(reversible, standing_entries(file)))


@account_action(
    key="return-payment",
    title="Returned check",
    confirm="Post the return",
    done="Posted the return.",
    undo="pay",
    example="--entry 12",
    words="bounced payment",
    danger=True,
    role="supervisor",
    why_not=lambda file: (
        "" if _returnable(file) else "No check or bank payment stands on this account."
    ),
    on_line=OnLine("Returned check", "entry", _returnable),
)
def return_payment(
    books: Books,
    entry: Annotated[
        int,
        Input(
            "Payment",
            WHOLE,
            help="The payment's number, as on its receipt.",
            choices=_returnable,
            suggest=first_of(_returnable),
        ),
    ],
    reason: Annotated[str, Input("Why it came back")] = "",
    fee: Annotated[bool, Input("Make the tariff's returned-check charge", YES_NO)] = True,
) -> None:
    """The bills that it paid are open as if it never came."""
    desk, paid = books.desk, own_entry(books, entry)
    if not _can_come_back(paid):
        raise Refusal(
            "Only a payment that was not in cash can come back. Reverse it instead.", "entry"
        )
    reason = clean(reason, "reason")
    take_back(books, paid, f"Returned: {reason}" if reason else "Returned", "returned")
    if fee and RETURNED_CHECK in charges.menu_for(desk, books.account).charges:
        charges.queue(books, [ChargeRequest(RETURNED_CHECK)], desk.today())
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
        ""
        if _reversible(file)
        else "No payment, adjustment, deposit or refund stands on this account."
    ),
    on_line=OnLine("Reverse", "entry", _reversible),
)
def reverse_entry(
    books: Books,
    entry: Annotated[
        int,
        Input(
            "Entry",
            WHOLE,
            help="The entry's number.",
            choices=_reversible,
            suggest=first_of(_reversible),
        ),
    ],
    reason: Reason,
) -> None:
    reason = clean(reason, "reason", required="why it is reversed")
    take_back(books, own_entry(books, entry), reason, "mistake")


def own_entry(books: Books, entry_id: int) -> Entry:
    for entry in books.entries():
        if entry.id == entry_id:
            return entry
    raise Refusal(
        f"Account {books.account.number} has no entry {entry_id}. Check both numbers.", "entry"
    )


def take_back(books: Books, entry: Entry, reason: str, cause: EntryCause) -> None:
    named = f"{entry.title} {entry.id}"
    if not reversible(entry):
        remedy = "Cancel or rebill it" if entry.kind == "bill" else "Make an adjustment"
        raise Refusal(f"{named} cannot be reversed by itself. {remedy} instead.", "entry")
    if any(other.reverses == entry.id for other in books.entries()):
        raise Refusal(f"{named} has been reversed already.", "entry")
    if entry.kind == "deposit":
        held = {each.id: each for each in deposits.held(books.db, entry.account_id)}
        if entry.id not in held:
            raise Refusal("That deposit is no longer held here. Make an adjustment instead.")
        ended = replace(held[entry.id], ended_on=books.desk.today(), outcome="reversed")
        deposits.update(books.db, ended)
    books.reverse(entry, reason, cause)
    books.action.detail = f"{named}: {reason}"
