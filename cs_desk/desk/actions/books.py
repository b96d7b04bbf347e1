"""What an action's work is given, and what its caller gets back."""

from typing import Generic, TypeVar

from msgspec import Struct

from cs_desk.billing.ledger.accounts import Account
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.outcome import Outcome, Posting
from cs_desk.desk.opening import Action, Desk

_Value = TypeVar("_Value")


class Books(Posting):
    """An account under its lock. `figures` and `notes` are what the clerk is told.

    They are shown before the action as well as after it, so they are in the present tense.
    """

    def __init__(self, desk: Desk, action: Action, account: Account) -> None:
        super().__init__(desk, action, account)
        self.figures: list[tuple[str, str]] = []
        self.others: list[Books] = []

    def other(self, account_id: int) -> "Books":
        """A second account that this action posts to, or has opened. It gets an audit row too."""
        action = Action(self.action.name)
        self.others.append(Books(self.desk, action, finding.locked(self.desk, account_id)))
        self.desk.under_way.append(action)
        return self.others[-1]


class Done(Struct, Generic[_Value], frozen=True):
    outcome: Outcome
    others: tuple[Outcome, ...]  # of each `Books.other`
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
