"""One customer's accounts: a credit on one pays what is owed on another."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import checked_amount
from cs_desk.accounts.model import OtherAccount
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, Input
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.account_file import ACCOUNT, AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.actions.money_inputs import first_of
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.kinds import EntryKind
from cs_desk.ledger.open_items import Credit, unpaid
from cs_desk.store.ledger import accounts, open_items


def others_owing(books: AccountBooks) -> list[OtherAccount]:
    """Closed accounts first, since no later bill will ask for what they owe."""
    others = open_items.on_other_accounts(books.db, [books.account.id]).get(books.account.id, [])
    return sorted((each for each in others if each.open.parts), key=lambda each: not each.closed)


def owed_on(others: Sequence[OtherAccount]) -> str:
    return " and ".join(
        f"{dollars(unpaid(other.open.parts))} on account {other.number}" for other in others
    )


def tell_of_credit(books: AccountBooks) -> None:
    """After a move, a bank often goes on paying the old number."""
    if not (credit := books.open().credit):
        return
    books.notes.append(f"{dollars(credit)} stays on the account as a credit.")
    offer = f'"{transfer_credit.declared.title}" moves the credit there.'
    if owing := others_owing(books):
        books.notes.append(f"This customer owes {owed_on(owing)}. {offer}")
    elif books.account.status == "closed":
        held = accounts.of_customer(books.db, books.account.customer_id)
        if served := [each.number for each in held if each.status != "closed"]:
            books.notes.append(f"This customer is now on account {served[-1]}. {offer}")


def worth_transferring(file: AccountFile) -> bool:
    """The customer owes elsewhere, or has moved and will get no more bills here."""
    served = any(each.status != "closed" for each in file.overview.other_accounts)
    return bool(file.case.owing_elsewhere or (served and file.account.status == "closed"))


def _other_accounts(file: AccountFile) -> dict[str, str]:
    """By number: those that owe first, and then the open ones."""
    owed = {other.id: unpaid(other.open.parts) for other in file.case.owing_elsewhere}
    titles = {}
    for other in sorted(
        file.overview.other_accounts,
        key=lambda each: (each.id not in owed, each.status == "closed"),
    ):
        state = f"owes {dollars(owed[other.id])}" if other.id in owed else "owes nothing"
        closed = ", closed" if other.status == "closed" else ""
        street = other.premises.address.partition("\n")[0]
        titles[other.number] = f"{other.number}: {state}{closed}, {street}"
    return titles


def _why_no_transfer(file: AccountFile) -> str:
    if not file.case.open.credit:
        return "This account has no credit, so there is nothing to transfer."
    return "" if file.overview.other_accounts else "This customer has no other account."


@account_action(
    key="transfer-credit",
    title="Transfer a credit",
    confirm="Transfer the credit",
    done="Transferred the credit.",
    undo="reverse",
    example="--to 0011",
    intro="To the same customer's other account. Money keeps the day that it came.",
    words="move overpayment other account",
    why_not=_why_no_transfer,
)
def transfer_credit(
    books: AccountBooks,
    to: Annotated[
        str,
        Input("To account", ACCOUNT, choices=_other_accounts, suggest=first_of(_other_accounts)),
    ],
    amount: Annotated[
        Decimal | None,
        Input(
            "Amount",
            AMOUNT,
            hint="If left out: the whole credit, but to a closed account no more than it owes.",
        ),
    ] = None,
) -> None:
    into = other_books(books, to)
    if into.account.customer_id != books.account.customer_id:
        raise Refusal(
            f"Account {into.account.number} is another customer's. If a payment was posted to the "
            'wrong account, use "Move a payment".',
            "to",
        )
    credit, owed = books.open().credit, unpaid(into.open().parts)
    if amount is None and into.account.status == "closed":
        if not owed:
            raise Refusal(
                f"Account {into.account.number} is closed and owes nothing. Choose another, or "
                "give the amount.",
                "to",
            )
        amount = min(credit, owed)
    amount = credit if amount is None else checked_amount(amount)
    if amount > credit:
        raise Refusal(f"The credit is only {dollars(credit)}. Move that or less.", "amount")
    move_credit(books, into, amount)
    books.action.detail = f"{dollars(amount)} to account {into.account.number}"
    into.action.detail = f"{dollars(amount)} from account {books.account.number}"
    tell_balance(books, into)


def other_books(books: AccountBooks, to: str) -> AccountBooks:
    """The account that an action's `to` names."""
    try:
        account = finding.account_by_number(books.desk, to)
    except Refusal as refusal:
        raise Refusal(refusal.message, "to") from None
    if account.id == books.account.id:
        raise Refusal(f"Account {account.number} is this one. Give the other account.", "to")
    return books.other(account.id)


def joined(books: AccountBooks, account_id: int) -> AccountBooks:
    """An account's books in this action, opened once however often they are asked for."""
    for each in (books, *books.others):
        if each.account.id == account_id:
            return each
    return books.other(account_id)


def tell_balance(books: AccountBooks, other: AccountBooks) -> None:
    balance = other.balance()
    state = f"has a credit of {dollars(-balance)}" if balance < 0 else f"owes {dollars(balance)}"
    books.notes.append(f"Account {other.account.number} then {state}.")


def pay_other_accounts(books: AccountBooks) -> None:
    """Only what is left of a credit after the customer's unpaid bills is theirs, 7.45(5)(F)(i)."""
    today = books.desk.today()
    for other in others_owing(books):
        owed = unpaid(part for part in other.open.parts if not part.withheld(today))
        if amount := min(books.open().credit, owed):
            move_credit(books, books.other(other.id), amount)
            books.notes.append(f"{dollars(amount)} goes to what account {other.number} owes.")


def move_credit(out: AccountBooks, into: AccountBooks, amount: Decimal) -> None:
    move_credits(out, into, first_credits(out.open().credits, amount))


def first_credits(credits: Sequence[Credit], amount: Decimal) -> list[Credit]:
    taken = []
    for credit in credits:
        if part := min(amount, credit.amount):
            amount -= part
            taken.append(replace(credit, amount=part))
    return taken


def move_credits(
    out: AccountBooks, into: AccountBooks, credits: Sequence[Credit], like: Entry | None = None
) -> None:
    """Money keeps the day that it came, and an adjustment never turns into money.

    So a transfer may be in pieces, and each later one has the first one's number as its reference.
    `like` is a reversed piece, of which these credits still stand.
    """
    dates_matter = bool(like or into.open().parts)
    pieces: dict[tuple[EntryKind, date | None], Decimal] = {}
    for credit in credits:
        key: tuple[EntryKind, date | None] = "adjustment-transfer", like.day if like else None
        if credit.source == "money":
            key = "transfer", credit.day if dates_matter else None
        pieces[key] = pieces.get(key, ZERO) + credit.amount
    first = (like.reference or str(like.id)) if like else ""
    for (kind, received), taken in pieces.items():
        gone = out.post(
            kind,
            taken,
            note=f"To account {into.account.number}",
            reference=first,
            received=like.came_on if like else None,
        )
        first = first or str(gone.id)
        note = f"From account {out.account.number}"
        into.post(kind, -taken, about=gone.id, note=note, received=received)
