"""What release 1.0.0 held to be unpaid, and by when. Frozen: it must never follow the rules.

Money paid the earliest due first, a corrected bill kept its original's turn, and what was
disputed or excluded was set against the whole account and not against one bill.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import pairwise, takewhile
from typing import NamedTuple

from cs_desk.basics.dates import add_months
from cs_desk.basics.money import ZERO
from cs_desk.collection.arrears import Arrears
from cs_desk.collection.records import Notice
from cs_desk.ledger.entries import Entry, PaymentPlan
from cs_desk.ledger.history import History, in_force

_DAYS_TO_PAY = timedelta(15)
_MISAPPLIED_MONTHS = 6
_METERING = ("true-read", "meter-error")


@dataclass(slots=True)
class Format1Share:
    entry_id: int
    origin_id: int  # the bill that first raised it, if this one is a correction
    rank: date  # its turn to be paid
    due: date
    unpaid: Decimal
    plan_id: int | None = None


class ProtectedAmount(NamedTuple):
    """Money that was no ground to disconnect."""

    entry_id: int
    amount: Decimal
    ground: str  # empty for a dispute
    first: date = date.min
    last: date = date.max


class Format1Debts:
    """`account` gives only the records on file: holds, periods, notices and freezes."""

    def __init__(self, history: History, account: Arrears) -> None:
        self._entries, self._account = history.entries, account
        self._replay = _Replay(history)
        self.unpaid = self._replay.open

    def past_due(self, on: date) -> Decimal:
        return sum((share.unpaid for share in self._overdue(on)), ZERO)

    def _overdue(self, on: date) -> list[Format1Share]:
        return [share for share in self.unpaid if self._account.due(share.due) < on]

    def collectible(self, on: date) -> Decimal:
        return self.past_due(on) - self._protected_total(on)

    def noticed(self, notice: Notice, on: date) -> Decimal:
        since = (e.amount for e in in_force(self._entries) if e.id > notice.through_entry)
        asked = notice.amount + sum((amount for amount in since if amount < 0), ZERO)
        covered = (
            share.unpaid
            for share in self._overdue(on)
            if share.entry_id <= notice.through_entry and self._account.due(share.due) <= notice.due
        )
        return max(
            min(asked, sum(covered, ZERO) - max(notice.protected, self._protected_total(on))), ZERO
        )

    def turning_days(self) -> Iterator[date]:
        """Each is the last day before one of the figures may change."""
        for due in (*(share.due for share in self.unpaid), *self._protected_dues()):
            yield self._account.due(due)
        yield from (each.last for each in self.protected if each.last < date.max)

    @cached_property
    def protected(self) -> list[ProtectedAmount]:
        claimed = [*self._held(), *self._estimates(), *self._old_underbilling()]
        left = (
            each._replace(amount=min(each.amount, self._least_owed_since(each.entry_id)))
            for each in claimed
        )
        return [each for each in left if each.amount > 0]

    def _protected_dues(self) -> list[date]:
        return [self._replay.dues.get(each.entry_id, date.min) for each in self.protected]

    def _protected_total(self, on: date) -> Decimal:
        amounts = (
            each.amount
            for each, due in zip(self.protected, self._protected_dues(), strict=True)
            if each.first <= on <= each.last and self._account.due(due) < on
        )
        return min(sum(amounts, ZERO), self.past_due(on))

    def _held(self) -> Iterator[ProtectedAmount]:
        for hold in self._account.recorded_holds:
            if hold.entry_id and hold.kind == "dispute":
                last = min(hold.last or date.max, hold.ended_on or date.max)
                yield ProtectedAmount(hold.entry_id, hold.amount, "", hold.first, last)
            elif hold.entry_id and hold.kind == "excluded" and not hold.ended_on:
                yield ProtectedAmount(hold.entry_id, hold.amount, hold.detail)

    def _estimates(self) -> Iterator[ProtectedAmount]:
        holds = self._account.recorded_holds
        cleared = {h.entry_id for h in holds if h.kind == "estimate" and not h.ended_on}
        for period in takewhile(lambda period: period.estimated, reversed(self._account.periods)):
            if period.bill_id and period.total and period.bill_id not in cleared:
                yield ProtectedAmount(period.bill_id, period.total, "estimated")

    def _old_underbilling(self) -> Iterator[ProtectedAmount]:
        known = {entry.id: entry for entry in self._entries}
        for bill in in_force(self._entries):
            if bill.kind == "bill" and bill.about and bill.amount > 0:
                versions = [bill, *_replaced(bill, known)][::-1]
                added = (
                    new.amount - old.amount
                    for old, new in pairwise(versions)
                    if new.cause not in _METERING
                    and add_months(versions[0].day, _MISAPPLIED_MONTHS) < new.day
                )
                yield ProtectedAmount(bill.id, sum(added, ZERO), "old-misapplied-rates")

    def _least_owed_since(self, entry_id: int) -> Decimal:
        """No more of a debt could be left than the lowest balance that a payment had reached."""
        returned = {entry.reverses for entry in self._entries if entry.kind == "payment"}
        balance = canceled = ZERO
        least = sum((entry.amount for entry in self._entries), ZERO)
        for entry in self._entries:
            if entry.kind == "payment" and (entry.reverses or entry.id in returned):
                continue
            balance += entry.amount
            if entry.kind == "bill":
                canceled = canceled - entry.amount if entry.reverses else ZERO
            if entry.id > entry_id and entry.amount < 0 and entry.reverses is None:
                least = min(least, balance + canceled)
        return least


def _replaced(bill: Entry, known: Mapping[int, Entry]) -> Iterator[Entry]:
    while bill.kind == "bill" and bill.about is not None and bill.about in known:
        bill = known[bill.about]
        yield bill


_Event = tuple[date, float, Entry | Format1Share | PaymentPlan]


class _Replay:
    def __init__(self, history: History) -> None:
        self.dues: dict[int, date] = {}  # of each debt, apart from any plan
        self.open: list[Format1Share] = []
        self._history, self._credit = history, ZERO
        started: set[int] = set()
        for _, _, event in sorted([*self._postings(), *self._plans()], key=lambda e: e[:2]):
            if isinstance(event, Format1Share):
                self.open.append(event)
                credit, self._credit = self._credit, ZERO
                self._pay(credit, None)
            elif isinstance(event, Entry):
                self._pay(-event.amount, event.about)
            elif event.id in started:
                self._end(event)
            else:
                started.add(event.id)
                self._start(event)

    def _postings(self) -> Iterator[_Event]:
        known = {entry.id: entry for entry in self._history.entries}
        live = in_force(known.values())
        for entry in live:
            if entry.amount < 0:
                yield entry.day, entry.id, entry
            elif entry.amount:
                due, first, kept = self._due(entry), entry, entry.amount
                if entry.kind in ("refund", "transfer"):
                    due = self._due_again(entry, live)
                for first in _replaced(entry, known):
                    kept = max(min(kept, first.amount), ZERO)
                    due = self._moved(first, due)
                self.dues[entry.id] = due
                for origin, amount in ((first, kept), (entry, entry.amount - kept)):
                    if amount:
                        share = Format1Share(entry.id, origin.id, self._due(origin), due, amount)
                        yield origin.day, origin.id, share

    def _plans(self) -> Iterator[_Event]:
        for plan in self._history.plans:
            posted = (e.day for e in self._history.entries if e.id <= plan.after_entry)
            starts = max([plan.made_on, *posted])
            yield starts, plan.after_entry + 0.5, plan
            if plan.ended_on:
                yield max(plan.ended_on, starts), plan.after_entry + 0.75, plan

    def _due(self, entry: Entry) -> date:
        return self._moved(entry, entry.due or entry.day)

    def _moved(self, entry: Entry, due: date) -> date:
        return max([due, *(m.due for m in self._history.moves if m.entry_id == entry.id)])

    def _due_again(self, paid_out: Entry, live: Sequence[Entry]) -> date:
        after = (self._due(e) for e in live if e.kind == "bill" and e.id > paid_out.id)
        return max(paid_out.day + _DAYS_TO_PAY, next(after, date.min))

    def _pay(self, money: Decimal, first: int | None) -> None:
        if money:
            self.open.sort(
                key=lambda s: (first not in (s.entry_id, s.origin_id), s.rank, s.origin_id)
            )
        while money and self.open:
            paid = min(money, self.open[0].unpaid)
            self.open[0].unpaid -= paid
            money -= paid
            if not self.open[0].unpaid:
                del self.open[0]
        self._credit += money

    def _end(self, plan: PaymentPlan) -> None:
        assert plan.ended_on
        for share in self.open:
            if share.plan_id == plan.id:
                share.due = max(min(share.due, plan.ended_on), self.dues[share.entry_id])
                share.rank = min(share.rank, share.due)

    def _start(self, plan: PaymentPlan) -> None:
        covered = sorted(
            (share for share in self.open if share.origin_id <= plan.after_entry),
            key=lambda share: (share.rank, share.origin_id),
        )
        # A payment dated before the plan but posted after it had paid the first installments.
        short = sum(i.amount for i in plan.installments) - sum(s.unpaid for s in covered)
        for installment in plan.installments:
            prepaid = min(max(short, ZERO), installment.amount)
            short -= prepaid
            wanted, due = installment.amount - prepaid, installment.due
            while wanted and covered:
                share = covered[0]
                taken = min(wanted, share.unpaid)
                share.unpaid -= taken
                wanted -= taken
                self.open.append(
                    Format1Share(share.entry_id, share.origin_id, due, due, taken, plan.id)
                )
                if not share.unpaid:
                    del covered[0]
        self.open = [share for share in self.open if share.unpaid]
