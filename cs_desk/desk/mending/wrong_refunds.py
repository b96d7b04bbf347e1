"""Taking back a deposit that was refunded in error."""

from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.model import Account
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import WHOLE, Input
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, entry_choices, first_of, standing_entries
from cs_desk.desk.deposits.holding import REFUNDED, move_one
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger.transfers import joined
from cs_desk.desk.mending.reopening import moved_to
from cs_desk.ledger.entries import Deposit, Entry
from cs_desk.ledger.history import in_force
from cs_desk.ledger.kinds import KINDS
from cs_desk.papers.model import RefundStatement
from cs_desk.store import papers
from cs_desk.store.ledger import deposits, next_bill


def _interest_on(books: AccountBooks, deposit: Deposit) -> list[Entry]:
    return [e for e in in_force(books.entries()) if e.kind == "interest" and e.about == deposit.id]


def _holder(desk: Desk, account: Account) -> Account | None:
    """The open account that would hold it now, after any moves."""
    found: Account | None = account
    while found and found.status == "closed":
        found = moved_to(desk.db, found)
    return found


def _why_not(file: AccountFile) -> str:
    if not _refunds(file):
        return "No deposit was refunded on this account."
    if not _holder(file.desk, file.account):
        return "Service has stopped since, so the deposit would have been returned by now."
    return ""


def _refunds(file: AccountFile) -> dict[int, str]:
    """A deposit applied at move-out has no statement of its own, and comes back with the stop."""
    filed = papers.of_account(file.desk.db, RefundStatement, file.account.id)
    refunded = {key for each in filed for key in each.paper.entries}
    return entry_choices(entry for entry in standing_entries(file) if entry.id in refunded)


@account_action(
    key="restore-deposit",
    title="Take back a deposit's refund",
    confirm="Hold the deposit again",
    done="The deposit is held again.",
    undo="refund-deposit",
    example='--reason "Refunded on the wrong account."',
    intro="For a deposit returned in error, while the money is still on the account.",
    words="undo mistake returned",
    danger=True,
    role="supervisor",
    why_not=_why_not,
    on_line=OnLine("Take back", "entry", _refunds),
)
def restore_deposit(
    books: AccountBooks,
    entry: Annotated[
        int,
        Input(
            "Refund",
            WHOLE,
            help="The number of its entry. Default: the latest.",
            default=first_of(_refunds),
            choices=_refunds,
        ),
    ],
    reason: GivenReason,
) -> None:
    """Every deposit that went back with it is held again, and earns as if it never left."""
    reason = clean(reason, "reason", required="why the refund is taken back")
    key, standing = books.account.id, {each.id: each for each in in_force(books.entries())}
    filed = papers.of_account(books.db, RefundStatement, key)
    statement = next((each.paper for each in filed if entry in each.paper.entries), None)
    if statement is None or entry not in standing:
        raise Refusal("That is no refund of a deposit that stands on this account.", "entry")
    for later in standing.values():
        gone = later.kind == "refund" or KINDS[later.kind].between_accounts
        if gone and later.id > entry and later.amount > 0:
            raise Refusal(
                f"The money has left the account: {later.title} {later.id}. Reverse that first, "
                "if it can be had back."
            )
    if not (holder := _holder(books.desk, books.account)):
        raise Refusal("Service has stopped since. If that was in error, undo the stop first.")
    records = {each.id: each for each in deposits.of_accounts(books.db, [key])[key]}
    for applied_id, returned in zip(statement.entries, statement.deposits, strict=True):
        applied = standing[applied_id]
        deposit = replace(records[applied.about or 0], ended_on=None, outcome="")
        books.reverse(applied, reason)
        if returned.interest.total:
            books.reverse(_interest_on(books, deposit)[-1], reason)
            deposit = replace(
                deposit, interest_through=returned.interest_paid_to or deposit.paid_on
            )
        deposits.update(books.db, deposit)
        if holder.id != key:
            move_one(books, joined(books, holder.id), deposit)
    if holder.id != key:
        books.notes.append(f"It follows the move, and is held on account {holder.number}.")
    next_bill.drop_messages(books.db, key, REFUNDED)
    total = sum((each.amount for each in statement.deposits), ZERO)
    books.action.detail = f"{dollars(total)}: {reason}"
