"""The ledger's entries, and the records of deposits and deferred debt beside them."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.money import ZERO
from cs_desk.ledger.kinds import KINDS, EntryKind

# Why a bill was corrected, or why a payment was reversed: it came back, or it never should
# have been posted. Both halves of a payment's move to another account are "moved".
EntryCause = Literal[
    "", "rebill", "true-read", "meter-error", "crossed-meters", "returned", "mistake", "moved"
]
METHODS = {
    "cash": "Cash",
    "check": "Check",
    "card": "Card",
    "bank": "Bank transfer",
    "money-order": "Money order",
    "assistance": "Energy assistance",
    "other": "Other",
}


class Entry(Struct, frozen=True, kw_only=True, gc=False):
    """One posting. A reversal has its original's kind and the opposite amounts."""

    id: int  # also the number of its bill or receipt
    account_id: int
    day: date
    kind: EntryKind
    amount: Decimal  # added to what the customer owes
    deposit: Decimal = ZERO  # added to the deposit held
    cash: Decimal = ZERO  # money taken in; negative when paid out
    relief: Decimal = ZERO  # the Customer Rate Relief inside `amount`
    due: date | None = None  # as posted; `Debt.due` has any later move
    discount: Decimal = ZERO  # offered on a bill, for payment by `discount_by`
    discount_by: date | None = None
    reverses: int | None = None
    about: int | None = None  # a discount's bill, or the bill that a corrected one replaces
    method: str = ""
    reference: str = ""
    note: str = ""
    clerk: str = ""
    at: str = ""  # ISO date and time of posting
    received: date | None = None  # when a credit came, if that was before `day`
    cause: EntryCause = ""
    correction: int | None = None  # on a corrected bill: the first entry of its correction
    interest_from: date | None = None  # on deposit interest: the first day that it is for

    @property
    def came_on(self) -> date:
        return self.received or self.day

    @property
    def is_new_bill(self) -> bool:
        return self.kind == "bill" and self.reverses is None and self.about is None

    @property
    def is_credit(self) -> bool:
        """It can pay a debt. A write-off pays none, and a bill below zero is still a bill."""
        return self.amount < 0 and self.reverses is None and self.kind not in ("bill", "write-off")

    @property
    def title(self) -> str:
        title = KINDS[self.kind].title
        if self.kind == "charge" and self.is_credit:
            return f"{title} returned"
        if self.cause == "moved" and self.cash:
            return f"{title} moved {'out' if self.reverses else 'in'}"
        if self.reverses is None:
            return title
        return "Bill canceled" if self.kind == "bill" else f"{title} reversed"


def reversal_of(original: Entry, day: date, reason: str) -> Entry:
    """Still to be numbered and signed."""
    return Entry(
        id=0,
        account_id=original.account_id,
        day=max(day, original.day),
        kind=original.kind,
        amount=-original.amount,
        deposit=-original.deposit,
        cash=-original.cash,
        relief=-original.relief,
        reverses=original.id,
        method=original.method,
        reference=original.reference,
        note=reason,
    )


class Deposit(Struct, frozen=True, kw_only=True):
    id: int  # the entry that brought it to this account
    account_id: int
    amount: Decimal
    paid_on: date
    interest_through: date  # interest has been credited for the days before this one
    estimate: Decimal | None = None  # the annual billings that it was worked from
    ended_on: date | None = None
    outcome: Literal["", "applied", "transferred", "reversed"] = ""


class Installment(Struct, frozen=True):
    number: int
    due: date
    amount: Decimal


class PaymentPlan(Struct, frozen=True):
    """Debt that a payment plan spreads over installments."""

    id: int
    account_id: int
    made_on: date
    after_entry: int  # the account's last entry then: later debts are outside the plan
    installments: tuple[Installment, ...]
    ended_on: date | None = None
    ended_after: int | None = None  # the account's last entry then
    broken: bool = False  # so what was left fell due when it ended; otherwise its dates stand
    voided: bool = False  # it was made in error, and is no part of the customer's record


class DueMove(Struct, frozen=True):
    entry_id: int
    due: date
    reason: str
    made_on: date | None = None  # not known for one made by release 1
    cause: Literal["", "delay", "weather", "upgrade"] = ""
