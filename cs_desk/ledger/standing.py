"""An account's debts on one day, paid ones too."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.ledger.allocation import replay
from cs_desk.ledger.debts import Debt
from cs_desk.ledger.history import History
from cs_desk.ledger.open_items import OpenItems


class Standing(Struct, frozen=True):
    on: date
    debts: tuple[Debt, ...]  # oldest first; none that is canceled or reversed
    open: OpenItems

    @property
    def open_debts(self) -> list[Debt]:
        return [debt for debt in self.debts if debt.unpaid]

    @property
    def bills(self) -> list[Debt]:
        return [debt for debt in self.debts if debt.entry.kind == "bill"]

    def debt(self, entry_id: int) -> Debt | None:
        """The one that this entry states now."""
        return next((debt for debt in self.debts if debt.entry.id == entry_id), None)

    @property
    def balance(self) -> Decimal:
        return self.open.balance

    @property
    def past_due(self) -> Decimal:
        return self.open.past_due(self.on)

    @property
    def next_due(self) -> date | None:
        return self.open.next_due


def standing(history: History, on: date) -> Standing:
    """With all that is in the history, even a bill issued for a later day."""
    allocation = replay(history)
    debts = tuple(debt for debt in allocation.debts if not debt.canceled_on)
    return Standing(on, debts, allocation.open_items)
