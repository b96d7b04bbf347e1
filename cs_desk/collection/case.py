"""An account's whole history, for its screen and for the customer's payment record."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import takewhile

from cs_desk.collection.arrears import Arrears
from cs_desk.ledger.debts import Debt, late_debts
from cs_desk.ledger.standing import Standing
from cs_desk.rules.refund import BILLS_NEEDED, PaymentRecord


@dataclass(frozen=True, kw_only=True)
class Case(Arrears):
    """It has every entry and every period, and the debts that are paid as well."""

    standing: Standing

    @cached_property
    def _late(self) -> set[int]:
        return late_debts(self.standing.bills, self.today, self.due)

    def late(self, bill: Debt) -> bool:
        return bill.id in self._late

    @property
    def late_bills(self) -> int:
        """Of the last twelve."""
        return sum(map(self.late, self.standing.bills[-BILLS_NEEDED:]))


def on_record(cases: Sequence[Case]) -> list[tuple[Case, Debt]]:
    """One customer's bills in order. One that was forgiven in time says nothing of them."""
    bills = [
        (case, bill)
        for case in cases
        for bill in case.standing.bills
        if case.late(bill) or not bill.forgiven
    ]
    return sorted(bills, key=lambda pair: pair[1].issued)


def payment_record(cases: Sequence[Case], since: date) -> PaymentRecord:
    """One customer's record since a deposit, over their accounts. A move ends nothing."""
    bills = [(case, bill) for case, bill in on_record(cases) if bill.issued > since]
    paid = len(list(takewhile(lambda pair: pair[1].paid_as_issued, bills)))
    counted = bills[max(paid - BILLS_NEEDED, 0) :]
    first = counted[0][1].issued if paid else since
    return PaymentRecord(
        bills_paid=paid,
        late_bills=min(sum(case.late(bill) for case, bill in counted), BILLS_NEEDED),
        disconnected=any(
            event.reason == "nonpayment" and event.day >= first
            for case in cases
            for event in case.events
        ),
        delinquent_now=any(case.past_due or case.open.written_off for case in cases),
    )
