"""One action that moves money on one account, what came of it, and its preview."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any, Concatenate, ParamSpec, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.billing.bill import Bill
from cs_desk.billing.ledger.accounts import Account
from cs_desk.billing.ledger.entries import Entry, EntryCause, reversal_of
from cs_desk.billing.ledger.kinds import EntryKind
from cs_desk.billing.ledger.open_items import OpenItems
from cs_desk.desk.ledger import bookkeeping, finding, limits, summaries
from cs_desk.desk.ledger.receipts import receipting
from cs_desk.desk.ledger.statements import kept_bills, statements
from cs_desk.desk.opening import Action, Desk, Role
from cs_desk.documents.statement import Statement
from cs_desk.store.ledger import entries, open_items

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Change(Struct, frozen=True):
    """A bill before and after. One that was only canceled has no after."""

    old_id: int
    before: Bill
    new_id: int | None
    after: Bill | None

    @property
    def difference(self) -> Decimal:
        """The rebill less the original: never the change in use times a rate."""
        return (self.after.total if self.after else ZERO) - self.before.total


class Outcome(Struct, frozen=True):
    account: Account  # as it stands afterwards
    entries: tuple[Entry, ...]
    balance_before: Decimal
    balance: Decimal
    deposit_before: Decimal
    deposit: Decimal
    statements: tuple[Statement, ...]  # of the bills among `entries`
    changes: tuple[Change, ...]
    notes: tuple[str, ...]  # what else the clerk should know
    repeat: bool  # the token had gone through before, and nothing was posted again
    waits: int | None = None  # the request for what was over the clerk's limit, and is not posted

    @property
    def entry(self) -> Entry:
        return self.entries[0]


class Posting:
    """An account under its lock, inside one action."""

    def __init__(self, desk: Desk, action: Action, account: Account) -> None:
        self.desk, self.db, self.action, self.account = desk, desk.db, action, account
        self.repeat = action.repeat
        self.notes: list[str] = []
        self._after = self._last_entry()
        action.account = account.number

    def entries(self) -> list[Entry]:
        return entries.of_account(self.db, self.account.id)

    def open(self) -> OpenItems:
        return open_items.load(self.db, [self.account.id])[self.account.id]

    def balance(self) -> Decimal:
        return self.open().balance

    def other(self, account_id: int) -> "Posting":
        """Another account in the same action."""
        number = self.action.account
        books = Posting(self.desk, self.action, finding.locked(self.desk, account_id))
        self.action.account = number
        return books

    def post(
        self, kind: EntryKind, amount: Decimal, day: date | None = None, **fields: Any
    ) -> Entry:
        entry = Entry(0, self.account.id, day or self.desk.today(), kind, amount, **fields)
        limits.check(self.desk, entry)
        return bookkeeping.post(self.desk, [entry]).entries[0]

    def reverse(self, entry: Entry, reason: str, cause: EntryCause = "mistake") -> None:
        reversal = reversal_of(entry, self.desk.today(), reason)
        bookkeeping.post(self.desk, [replace(reversal, cause=cause)])

    def outcome(self) -> Outcome:
        """Read back from the ledger, so that a retry is told what the first try did."""
        if not self.repeat:
            self.action.result = f"{self.account.id} {self._after} {self._last_entry()}"
        account_id, after, last = map(int, self.action.result.split())
        known = [e for e in entries.of_account(self.db, account_id) if e.id <= last]
        made = tuple(entry for entry in known if entry.id > after)
        balance = sum((entry.amount for entry in known), ZERO)
        deposit = sum((entry.deposit for entry in known), ZERO)
        if not self.repeat:
            summaries.restate(self.desk, made)
        posted = [e for e in made if e.kind == "bill" and e.reverses is None]
        printed = statements(self.desk, [entry.id for entry in posted])
        instead = {e.about: (e.id, s.bill) for e, s in zip(posted, printed, strict=True)}
        canceled = [e.reverses for e in made if e.kind == "bill" and e.reverses]
        changes = [
            Change(key, kept.bill, *instead.get(key, (None, None)))
            for key, kept in kept_bills(self.desk, canceled).items()
        ]
        return Outcome(
            finding.account(self.desk, account_id),
            made,
            balance - sum(entry.amount for entry in made),
            balance,
            deposit - sum(entry.deposit for entry in made),
            deposit,
            tuple(printed),
            tuple(sorted(changes, key=lambda change: change.before.start)),
            tuple(self.notes),
            self.repeat,
            self.action.waits,
        )

    def _last_entry(self) -> int:
        return entries.last_id(self.db, self.account.id)


@contextmanager
def posting(
    desk: Desk, name: str, account_id: int, token: str = "", needs: Role = "clerk"
) -> Iterator[Posting]:
    """End the block with `return books.outcome()`, and do nothing else if `books.repeat`."""
    with desk.action(name, needs=needs, token=token) as action:
        books = Posting(desk, action, finding.locked(desk, account_id))
        with receipting(desk, account_id):
            yield books


def preview(
    action: Callable[Concatenate[Desk, _Arguments], _Result],
    desk: Desk,
    /,
    *args: _Arguments.args,
    **kwargs: _Arguments.kwargs,
) -> _Result:
    """What an action would do. It is really run and then undone, so the two cannot differ."""
    desk.require("clerk")
    with desk.db.rehearsal():
        return action(desk, *args, **kwargs)


def entry_on_file(desk: Desk, entry_id: int) -> Entry:
    found = entries.load(desk.db, [entry_id])
    if not found:
        raise Refusal(f"There is no entry {entry_id}. Open the account again.")
    return found[entry_id]
