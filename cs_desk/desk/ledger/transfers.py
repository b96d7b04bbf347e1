"""One customer's accounts: a credit on one pays what is owed on another."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.billing.ledger.accounts import OtherAccount
from cs_desk.billing.ledger.checking import checked_amount
from cs_desk.billing.ledger.kinds import EntryKind
from cs_desk.billing.ledger.open_items import unpaid
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import open_items


def others_owing(books: Posting) -> list[OtherAccount]:
    """Closed accounts first, since no later bill will ask for what they owe."""
    others = open_items.on_other_accounts(books.db, [books.account.id]).get(books.account.id, [])
    return sorted((each for each in others if each.open.parts), key=lambda each: not each.closed)


def owed_on(others: Sequence[OtherAccount]) -> str:
    return " and ".join(
        f"{dollars(unpaid(other.open.parts))} on account {other.number}" for other in others
    )


def transfer_credit(
    desk: Desk, account_id: int, to_id: int, amount: Decimal | None = None, token: str = ""
) -> Outcome:
    """Move a credit to another of the same customer's accounts: all of it, unless told less."""
    with posting(desk, "credit transferred", account_id, token) as books:
        if not books.repeat:
            into = books.other(to_id)
            if to_id == account_id or into.account.customer_id != books.account.customer_id:
                raise Refusal(
                    "A credit moves only to another account of the same customer. Choose one.", "to"
                )
            if not (credit := books.open().credit):
                raise Refusal("This account has no credit, so there is nothing to transfer.")
            amount = credit if amount is None else checked_amount(amount)
            if amount > credit:
                raise Refusal(f"The credit is only {dollars(credit)}. Move that or less.", "amount")
            move_credit(books, into, amount)
            books.action.detail = f"{dollars(amount)} to account {into.account.number}"
            books.notes.append(
                f"Account {into.account.number} then has a balance of {dollars(into.balance())}."
            )
        return books.outcome()


def pay_other_accounts(books: Posting) -> None:
    """Only what is left of a credit after the customer's unpaid bills is theirs, 7.45(5)(F)(i)."""
    today = books.desk.today()
    for other in others_owing(books):
        owed = unpaid(part for part in other.open.parts if not part.withheld(today))
        if amount := min(books.open().credit, owed):
            move_credit(books, books.other(other.id), amount)
            books.notes.append(f"{dollars(amount)} goes to what account {other.number} owes.")


def move_credit(out: Posting, into: Posting, amount: Decimal) -> None:
    """Money keeps the day that it came, and an adjustment never turns into money."""
    dates_matter = bool(into.open().parts)
    pieces: dict[tuple[EntryKind, date | None], Decimal] = {}
    for credit in out.open().credits:
        if taken := min(amount, credit.amount):
            amount -= taken
            key: tuple[EntryKind, date | None] = "adjustment-transfer", None
            if credit.source == "money":
                key = "transfer", credit.day if dates_matter else None
            pieces[key] = pieces.get(key, ZERO) + taken
    for (kind, received), taken in pieces.items():
        gone = out.post(kind, taken, note=f"To account {into.account.number}")
        note = f"From account {out.account.number}"
        into.post(kind, -taken, about=gone.id, note=note, received=received)
