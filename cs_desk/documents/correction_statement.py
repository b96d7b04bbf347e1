"""Everything that the one statement of a correction says, however many bills it replaces."""

from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.money import ZERO
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import Bill
from cs_desk.documents.payable import AmountDue, Payable, payable
from cs_desk.ledger.entries import EntryCause
from cs_desk.ledger.summary import Summary


class CorrectedPeriod(Struct, frozen=True, kw_only=True):
    old_number: str
    before: Bill
    number: str
    after: Bill

    @property
    def difference(self) -> Decimal:
        return self.after.total - self.before.total


class CorrectionStatement(Struct, frozen=True, kw_only=True):
    number: str
    periods: tuple[CorrectedPeriod, ...]  # as posted: the summary and due date are the last's
    summary: Summary  # of the account after the whole correction
    letterhead: Letterhead
    addressee: Addressee
    cause: EntryCause
    reason: str = ""  # as it was typed
    final: bool = False
    notices: tuple[str, ...] = ()  # in the addressee's language

    @property
    def last_bill(self) -> Bill:
        return self.periods[-1].after

    @property
    def difference(self) -> Decimal:
        return sum((period.difference for period in self.periods), ZERO)

    @property
    def balance_before(self) -> Decimal:
        after = self.summary.balance(self.last_bill.total)
        paid_out = self.summary.refunded + self.summary.transferred
        return after - self.difference - self.summary.with_correction - paid_out

    @property
    def total_due(self) -> Decimal:
        """Below zero it is a credit."""
        return self.summary.total_due(self.last_bill.total)

    @property
    def amounts_due(self) -> list[AmountDue]:
        """Each amount as printed, with its date, or with none if it is past due."""
        return self.payable.amounts

    @property
    def payable(self) -> Payable:
        days, off = [], ZERO
        for bill in (period.after for period in self.periods):
            if bill.discount_date and bill.total_after_discount is not None:
                days.append(bill.discount_date)
                off += bill.total - bill.total_after_discount
        discount = (min(days), self.total_due - off) if days else None
        return payable(self.summary, self.last_bill.total, self.last_bill.due_date, discount)
