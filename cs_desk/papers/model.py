"""One struct for each kind of paper. They are stored by tag and field name, so rename neither,
and give a new field the default that says what older papers printed."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.collection.records import DemandGround
from cs_desk.rules.deferred_plan import AgreedPayment
from cs_desk.rules.deposit_interest import Interest
from cs_desk.rules.disconnection.facts import Cause
from cs_desk.tariffs.model import Area


class Heading(Struct, frozen=True):
    """Who a paper was from and to. The area decides whom to complain to."""

    letterhead: Letterhead
    to: Addressee
    area: Area | None = None


class Paper(Struct, frozen=True, kw_only=True, tag_field="kind"):
    heading: Heading
    dated: date


class Agreement(Paper, frozen=True, kw_only=True, tag="agreement"):
    """Filed under its plan."""

    balance: Decimal
    delinquent: Decimal | None  # what a penalty is on; format 1's agreements did not say
    penalty_rate: Decimal
    penalty: Decimal
    down: Decimal
    installments: tuple[AgreedPayment, ...]

    @property
    def total(self) -> Decimal:
        return self.balance + self.penalty


class TerminationNotice(Paper, frozen=True, kw_only=True, tag="termination-notice"):
    """Filed under its notice."""

    cause: Cause
    amount: Decimal | None
    due: date
    last_day_to_pay: date
    disconnect_on: date
    residential: bool
    illness_by: date | None  # the last day to ask for a medical hold, while one may be asked for
    illness_days: int
    preview: bool = False  # the office's details were lacking


class ReturnedDeposit(Struct, frozen=True, kw_only=True):
    amount: Decimal
    paid_on: date
    returned_on: date
    ground: Literal["service-ended", "earned"] | None  # None when the refund was not due
    interest: Interest
    interest_paid_to: date | None
    unpaid: Decimal
    applied: Decimal
    refund: Decimal
    still_owed: Decimal


class RefundStatement(Paper, frozen=True, kw_only=True, tag="refund-statement"):
    """Filed under the first of its `entries`, which put its deposits to the balance."""

    deposits: tuple[ReturnedDeposit, ...]
    entries: tuple[int, ...]
    returned: bool  # if not, it only says what the figures would be
    credited: bool  # to the account, and not paid out
    bills_needed: int
    free_days: int
    days_a_year: int


class PaymentReceipt(Paper, frozen=True, kw_only=True, tag="payment-receipt"):
    """Filed under its entry."""

    number: str
    amount: Decimal
    method: str
    reference: str
    discount: Decimal
    recovered: Decimal  # a debt that had been written off, and is put back to be paid
    written_off: Decimal  # what is left of such debts: owed, though no part of the balance
    balance: Decimal | None  # once the whole action was done


class DepositReceipt(Paper, frozen=True, kw_only=True, tag="deposit-receipt"):
    """Filed under its entry. It has no reason for the amount, so a private one cannot leak."""

    number: str
    amount: Decimal
    residential: bool
    bills_needed: int
    most_late: int
    free_days: int


class DemandLetter(Paper, frozen=True, kw_only=True, tag="deposit-demand"):
    """Filed under its demand."""

    ground: DemandGround
    amount: Decimal
    due: date
    basis: Decimal  # annual billings, the highest bill, or the payment that came back
    estimated: Decimal | None  # for heavy use: the billings that the deposit was set on
    held: Decimal
    earlier: Decimal  # demanded before, and unpaid
    free_days: int
