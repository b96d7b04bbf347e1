"""What is open on an account: the unpaid parts of its debts, and its unused credits."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.money import ZERO

DISPUTE = "dispute"  # the one ground on which money may be withheld

CreditSource = Literal["money", "discount", "adjustment"]


class Credit(Struct, frozen=True, gc=False):
    """It keeps the day that it came, wherever a later correction sends it."""

    day: date
    amount: Decimal
    source: CreditSource = "money"


class Part(Struct, kw_only=True, gc=False):
    """A piece of a debt with dates of its own. Only the allocation changes one."""

    debt_id: int  # the entry that first raised the debt
    entry_id: int  # the entry that states it now
    unpaid: Decimal
    ages_from: date  # no correction moves this
    due: date  # it may be collected from the next day
    late_after: date | None = None  # None: it has no bearing on the payment record
    increase: int | None = None  # the correction that added it to the debt
    awaits_bill_after: int | None = None  # no paper asks for it until a bill after this entry
    plan_id: int | None = None
    installment: int | None = None
    ground: str = ""  # why it is no cause to disconnect: DISPUTE, or a key of EXCLUDED_DEBTS
    protected_through: date | None = None
    written_off: bool = False

    @property
    def asked_for(self) -> bool:
        return self.awaits_bill_after is None and not self.written_off

    def protected(self, on: date) -> bool:
        return self.protected_through is not None and on <= self.protected_through

    def withheld(self, on: date) -> bool:
        """An installment that falls due after the withholding ends is asked for like any other."""
        disputed = self.ground == DISPUTE and self.protected(on)
        return disputed and (self.plan_id is None or self.protected(self.due))

    def past_due(self, on: date) -> bool:
        return self.due < on and self.asked_for and not self.withheld(on)


class OpenItems(Struct, frozen=True, gc=False):
    """There are parts or credits, never both."""

    parts: tuple[Part, ...] = ()
    credits: tuple[Credit, ...] = ()  # in the order in which they will be used

    @property
    def owed(self) -> list[Part]:
        return [part for part in self.parts if not part.written_off]

    @property
    def credit(self) -> Decimal:
        return sum((credit.amount for credit in self.credits), ZERO)

    @property
    def balance(self) -> Decimal:
        return unpaid(self.owed) - self.credit

    @property
    def written_off(self) -> Decimal:
        return unpaid(part for part in self.parts if part.written_off)

    @property
    def next_due(self) -> date | None:
        """The earliest due date with something unpaid, which may be past."""
        return min((part.due for part in self.parts if part.asked_for), default=None)

    def past_due(self, on: date) -> Decimal:
        return unpaid(part for part in self.parts if part.past_due(on))

    def withheld(self, on: date) -> Decimal:
        return unpaid(part for part in self.owed if part.withheld(on))

    def installments_unpaid(self, plan_id: int) -> dict[int, Decimal]:
        """What is still owed on each installment of a plan, by its number."""
        owed: dict[int, Decimal] = {}
        for part in self.owed:
            if part.plan_id == plan_id and part.installment is not None:
                owed[part.installment] = owed.get(part.installment, ZERO) + part.unpaid
        return owed


NOTHING_OPEN = OpenItems()


def unpaid(parts: Iterable[Part]) -> Decimal:
    return sum((part.unpaid for part in parts), ZERO)
