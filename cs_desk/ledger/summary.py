"""The account around a bill or a correction, as its paper states it."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.money import ZERO


class DatedAmount(Struct, frozen=True, array_like=True, gc=False):
    day: date
    amount: Decimal


class Summary(Struct, frozen=True, omit_defaults=True):
    """Only the first, `adjustments` and `with_correction` are signed.

    The total due is `past_due`, plus `other_dates`, plus what is due on the paper's own date.
    """

    previous_balance: Decimal = ZERO
    payments: Decimal = ZERO  # received since; subtracted
    adjustments: Decimal = ZERO  # other charges and credits since
    deferred: Decimal = ZERO  # held under a payment plan; subtracted
    installment: Decimal = ZERO  # the part of the plan that is asked for on this paper
    deposit_applied: Decimal = ZERO  # with its interest; subtracted
    withheld: DatedAmount | None = None  # in a dispute, through that day; subtracted
    past_due: Decimal = ZERO
    notice: DatedAmount | None = None  # of `past_due`: on a live notice, and its day to disconnect
    other_dates: tuple[DatedAmount, ...] = ()  # due before or after the paper's own date
    # Of `adjustments`, on a corrected bill: the other charges and credits that came with it.
    with_correction: Decimal = ZERO
    written_off: Decimal = ZERO  # still owed, though it is in no balance
    # Also of `adjustments`, and posted with the bill:
    discount: Decimal = ZERO  # its own prompt-payment discount, which money on hand has earned
    refunded: Decimal = ZERO
    transferred: Decimal = ZERO  # to the customer's other accounts
    # A later bill of the same action, which asks for all of it. This paper then asks for nothing.
    asked_on_bill: int | None = None

    @property
    def brought_forward(self) -> Decimal:
        """What is asked for, outside any plan, besides the paper's own charges."""
        withheld = self.withheld.amount if self.withheld else ZERO
        return self.balance(ZERO) - self.deferred - withheld

    def balance(self, charges: Decimal) -> Decimal:
        """All that is owed with the paper's own charges, asked for or not."""
        earlier = self.previous_balance - self.payments + self.adjustments
        return earlier - self.deposit_applied + charges

    def total_due(self, charges: Decimal) -> Decimal:
        """With the paper's own charges. Below zero it is a credit."""
        if self.asked_on_bill:
            return ZERO
        return self.brought_forward + charges + self.installment
