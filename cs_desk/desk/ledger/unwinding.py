"""A credit that is taken back takes with it the transfers that rested on it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.ledger import transfers
from cs_desk.ledger.allocation import replay
from cs_desk.ledger.entries import Entry, EntryCause
from cs_desk.ledger.history import History, in_force
from cs_desk.ledger.kinds import KINDS
from cs_desk.ledger.open_items import Credit
from cs_desk.store.ledger import accounts, entries, histories

_TAKEN_BACK = ("returned", "mistake", "moved")


def sends_credit(entry: Entry) -> bool:
    return KINDS[entry.kind].between_accounts and entry.amount > 0 and not entry.reverses


def other_half(books: AccountBooks, gone: Entry) -> Entry:
    for key in accounts.of_same_customer(books.db, gone.account_id):
        for came in entries.of_account(books.db, key):
            if (came.kind, came.about) == (gone.kind, gone.id):
                return came
    raise Refusal(
        "The other half of that transfer is on none of this customer's accounts. "
        "Make an adjustment on each account instead.",
        "entry",
    )


def take_back_transfers(
    books: AccountBooks, out: AccountBooks, less: Decimal, reason: str, since: date
) -> None:
    """After a credit of that day is made `less`, what it no longer covers comes back."""
    short = min(less, out.balance())
    for gone in reversed(list(filter(sends_credit, in_force(out.entries())))):
        if short <= 0 or gone.day < since or not KINDS[gone.kind].money:
            continue
        came = other_half(books, gone)
        into, back = transfers.joined(books, came.account_id), min(short, gone.amount)
        out.reverse(gone, reason)
        into.reverse(came, reason)
        if stands := gone.amount - back:
            credit = Credit(came.received or came.day, stands, "money")
            transfers.move_credits(out, into, [credit], like=gone)
        short -= back
        books.notes.append(
            f"{dollars(back)} that went to account {into.account.number} is taken back there."
        )


class Unwinding:
    """Make one, reverse entries on any of the customer's accounts, and then `finish`."""

    def __init__(self, books: AccountBooks, reason: str, cause: EntryCause) -> None:
        self._books, self._reason = books, reason
        self._cause: EntryCause = cause
        theirs = {books.account.id, *accounts.of_same_customer(books.db, books.account.id)}
        self._before = {key: entries.last_id(books.db, key) for key in sorted(theirs)}

    def reverse_transfer(self, gone: Entry) -> None:
        """All of it, though it was posted in a piece for each credit."""
        first = gone.reference or str(gone.id)
        for piece in filter(sends_credit, in_force(self._books.entries())):
            if (piece.reference or str(piece.id)) == first:
                self._reverse(piece)

    def finish(self) -> None:
        # What is undone on one account may have been passed on from there.
        while any(self._undo_one(key) for key in self._before):
            pass
        for other in self._books.others:
            if other.account.id in self._before:
                other.action.detail = other.action.detail or (
                    f"With account {self._books.account.number}: {self._reason}"
                )
                before = self._before[other.account.id]
                if any(entry.amount for entry in other.entries() if entry.id > before):
                    transfers.tell_balance(self._books, other)

    def _reverse(self, gone: Entry) -> tuple[AccountBooks, AccountBooks]:
        came = other_half(self._books, gone)
        out, into = (transfers.joined(self._books, half.account_id) for half in (gone, came))
        out.reverse(gone, self._reason, self._cause)
        into.reverse(came, self._reason, self._cause)
        return out, into

    def _undo_one(self, key: int) -> bool:
        """The account's first transfer that its credits, as they now are, could not have made."""
        history, before = histories.load(self._books.db, [key])[key], self._before[key]
        lost = {e.reverses for e in history.entries if e.id > before and e.amount > 0} - {None}
        for gone in filter(sends_credit, in_force(history.entries)):
            if gone.id > before or not any(each and each < gone.id for each in lost):
                continue
            had, has = _drawn_on(history, gone, before), _drawn_on(history, gone, None)
            if has == had or _as_good(has, gone, other_half(self._books, gone)):
                continue
            out, into = self._reverse(gone)
            transfers.move_credits(out, into, has, like=gone)
            if back := gone.amount - _total(has):
                self._books.notes.append(
                    f"{dollars(back)} of it had gone on to account {into.account.number}, and is "
                    "taken back there."
                )
            return True
        return False


def _drawn_on(history: History, gone: Entry, through: int | None) -> list[Credit]:
    """The credits that a transfer could take, without those reversed up to entry `through`."""
    known = [entry for entry in history.entries if through is None or entry.id <= through]
    late = [e for e in known if e.id > gone.id and e.reverses and e.kind != "bill"]
    # A discount that a corrected bill changed was posted again, so it still counts.
    undone = {e.reverses for e in late if e.kind != "discount" or e.cause in _TAKEN_BACK}
    then = [entry for entry in known if entry.id < gone.id and entry.id not in undone]
    if through is None:  # what stands of an earlier transfer is posted again, with its first day
        stands = (e for e in in_force(known) if e.id > gone.id and sends_credit(e))
        then += [e for e in stands if e.received and int(e.reference) < gone.id]
    credits = replay(replace(history.before(gone.id), entries=then)).open_items.credits
    alike = [each for each in credits if (each.source == "money") == KINDS[gone.kind].money]
    return transfers.first_credits(alike, gone.amount)


def _total(credits: Sequence[Credit]) -> Decimal:
    return sum((credit.amount for credit in credits), ZERO)


def _as_good(credits: Sequence[Credit], gone: Entry, came: Entry) -> bool:
    """Other credits cover it, and came no later than it says."""
    in_time = all(credit.day <= came.came_on for credit in credits)
    return in_time and _total(credits) == gone.amount
