"""Which entries count toward a clerk's limits. db/0014_approvals.sql tells the server."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.money import ZERO, dollars
from cs_desk.ledger.entries import Entry

Limit = Literal["credit", "refund", "write-off"]


class Request(Struct, frozen=True, kw_only=True):
    """An action that was over a limit, kept as its key and inputs for a supervisor to decide."""

    id: int = 0
    account_id: int
    action: str
    inputs: str  # JSON
    kind: Limit
    amount: Decimal
    note: str
    clerk: str
    at: datetime

    @property
    def text(self) -> str:
        asks = f"{self.clerk} asks for a {self.kind} of {dollars(self.amount)}"
        return f"{asks}: {self.note}" if self.note else f"{asks}."


def limit_of(entry: Entry) -> Limit | None:
    if entry.reverses:
        return None
    if entry.cash < 0:
        return "refund"
    if entry.amount >= 0:
        return None
    if entry.kind == "write-off":
        return "write-off"
    # A penalty that falls with the bill behind it is the ledger's doing, and not the clerk's.
    chosen = entry.kind in ("adjustment", "charge") or (entry.kind == "penalty" and not entry.about)
    return "credit" if chosen else None


def total_of(kind: Limit, entries: Iterable[Entry]) -> Decimal:
    return sum((abs(entry.amount) for entry in entries if limit_of(entry) == kind), ZERO)
