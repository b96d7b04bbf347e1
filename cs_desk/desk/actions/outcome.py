"""What came of an action, and its preview."""

from collections.abc import Callable
from decimal import Decimal
from typing import Concatenate, ParamSpec, TypeVar

from msgspec import Struct

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.billing.bill import Bill
from cs_desk.desk.desk import Desk
from cs_desk.documents.statement import Statement
from cs_desk.ledger.entries import Entry
from cs_desk.store.ledger import entries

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
