"""What an action's work is given, and what its caller gets back."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any, Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.model import Account
from cs_desk.basics.money import ZERO
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.outcome import Change, Outcome
from cs_desk.desk.billing import summaries
from cs_desk.desk.billing.statements import posted_bills, statements
from cs_desk.desk.desk import AuditRow, Desk
from cs_desk.desk.ledger import bookkeeping, limits
from cs_desk.desk.ledger.receipts import receipting
from cs_desk.ledger.entries import Entry, EntryCause, reversal_of
from cs_desk.ledger.kinds import EntryKind
from cs_desk.ledger.open_items import OpenItems
from cs_desk.store.ledger import entries, open_items

_Value = TypeVar("_Value")


class AccountBooks:
    """An account under its lock. `figures` and `notes` are what the clerk is told.

    They are shown before the action as well as after it, so they are in the present tense.
    """

    def __init__(self, desk: Desk, action: AuditRow, account: Account) -> None:
        self.desk, self.db, self.action, self.account = desk, desk.db, action, account
        self.repeat = action.repeat
        self.notes: list[str] = []
        self.figures: list[tuple[str, str]] = []
        self.others: list[AccountBooks] = []
        self._after = self._last_entry()
        action.account = account.number

    def entries(self) -> list[Entry]:
        return entries.of_account(self.db, self.account.id)

    def open(self) -> OpenItems:
        return open_items.load(self.db, [self.account.id])[self.account.id]

    def balance(self) -> Decimal:
        return self.open().balance

    def other(self, account_id: int) -> "AccountBooks":
        """A second account that this action posts to, or has opened. It gets an audit row too."""
        action = AuditRow(self.action.name)
        self.others.append(AccountBooks(self.desk, action, finding.locked(self.desk, account_id)))
        self.desk.under_way.append(action)
        return self.others[-1]

    def post(
        self, kind: EntryKind, amount: Decimal, day: date | None = None, **fields: Any
    ) -> Entry:
        entry = Entry(
            id=0,
            account_id=self.account.id,
            day=day or self.desk.today(),
            kind=kind,
            amount=amount,
            **fields,
        )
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
            Change(key, posted_bill.bill, *instead.get(key, (None, None)))
            for key, posted_bill in posted_bills(self.desk, canceled).items()
        ]
        return Outcome(
            account=finding.account(self.desk, account_id),
            entries=made,
            balance_before=balance - sum(entry.amount for entry in made),
            balance=balance,
            deposit_before=deposit - sum(entry.deposit for entry in made),
            deposit=deposit,
            statements=tuple(printed),
            changes=tuple(sorted(changes, key=lambda change: change.before.start)),
            notes=tuple(self.notes),
            repeat=self.repeat,
            waits=self.action.waits,
        )

    def _last_entry(self) -> int:
        return entries.last_id(self.db, self.account.id)


@contextmanager
def posting(desk: Desk, name: str, account_id: int) -> Iterator[AccountBooks]:
    """For a step of a larger action that gets an audit row of its own."""
    with desk.action(name) as action:
        books = AccountBooks(desk, action, finding.locked(desk, account_id))
        with receipting(desk, account_id):
            yield books


class Done(Struct, Generic[_Value], frozen=True):
    outcome: Outcome
    others: tuple[Outcome, ...]  # of each `AccountBooks.other`
    figures: tuple[tuple[str, str], ...]
    value: _Value  # what the work returned

    @property
    def said(self) -> list[str]:
        """The figures and the notes, as plain lines."""
        return [*(f"{name}: {figure}" for name, figure in self.figures), *self.outcome.notes]

    @property
    def only_asked(self) -> bool:
        """Nothing was posted, because all of it waits for a supervisor."""
        return bool(self.outcome.waits) and not self.outcome.entries
