"""Everything that one printed bill says. A posted bill keeps it, so a reprint says the same."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import Bill
from cs_desk.documents.payable import AmountDue, Payable, payable
from cs_desk.ledger.summary import Summary

CHART_MONTHS = 13


class Usage(Struct, frozen=True, array_like=True, gc=False):
    """One bar of the chart, in the bill's unit."""

    month: Month
    quantity: Decimal
    estimated: bool = False


class Statement(Struct, frozen=True, omit_defaults=True):
    """ESTIMATED comes from the bill, and SAMPLE from the letterhead."""

    bill: Bill
    letterhead: Letterhead = Letterhead()
    addressee: Addressee = Addressee()
    number: str = ""
    summary: Summary | None = None  # none on a quote, which has no account
    usage: tuple[Usage, ...] = ()  # the bill's own month is added if it is left out
    corrected: bool = False
    final: bool = False
    notices: tuple[str, ...] = ()  # in the addressee's language
    earlier_undated: bool = False  # from format 1, whose summaries set no amount apart

    @property
    def total_due(self) -> Decimal:
        """Below zero it is a credit."""
        if (summary := self.summary) is None:
            return self.bill.total
        return summary.total_due(self.bill.total)

    @property
    def amounts_due(self) -> list[AmountDue]:
        """Each amount as printed, with its date, or with none if it is past due."""
        return self.payable.amounts

    @property
    def payable(self) -> Payable:
        bill = self.bill
        return payable(self.summary or Summary(), bill.total, bill.due_date, self.discount)

    @property
    def discount(self) -> tuple[date, Decimal] | None:
        """The day to pay by and the total then due. The discount is on current charges only."""
        bill = self.bill
        if bill.discount_date is None or bill.total_after_discount is None:
            return None
        if self.summary and (self.summary.discount or self.summary.asked_on_bill):
            return None
        return bill.discount_date, self.total_due - (bill.total - bill.total_after_discount)
