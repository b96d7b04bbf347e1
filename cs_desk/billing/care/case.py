"""An account's history, read as the facts that the rules ask for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import pairwise, takewhile

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.billing.care.records import Hold, HoldKind, Notice, PlanState, PlanStatus, WeatherDay
from cs_desk.billing.ledger.accounts import Account, Period, ServiceEvent
from cs_desk.billing.ledger.allocation import Item, Part, Standing, in_force, replaced
from cs_desk.billing.ledger.entries import Deferral, Entry
from cs_desk.rules.disconnection.facts import DEBTS, Cause, DisconnectionFacts, Holds, Pledge
from cs_desk.rules.extreme_weather import deferred_due_date
from cs_desk.rules.refund import BILLS_NEEDED, PaymentRecord
from cs_desk.rules.working_days import DAY
from cs_desk.tariffs.model import RESIDENTIAL

_MISAPPLIED_MONTHS = 6  # 7.45(4)(E)(v)
_METERING = ("true-read", "meter-error")  # corrections that no misapplied rate caused


class Spared(Struct, frozen=True):
    """Past-due money that is no ground to disconnect."""

    entry_id: int
    amount: Decimal
    ground: str = ""  # a key of EXCLUDED_DEBTS; empty for a dispute
    through: date | None = None


@dataclass(frozen=True)
class Case:
    """One account as it stands today. Every list is oldest first."""

    account: Account
    entries: Sequence[Entry]
    standing: Standing
    periods: Sequence[Period]
    events: Sequence[ServiceEvent]
    deferrals: Sequence[Deferral]
    recorded_holds: Sequence[Hold]
    notices: Sequence[Notice]
    freezes: frozenset[date]  # in its county
    weather: WeatherDay | None  # there, today

    @property
    def today(self) -> date:
        return self.standing.on

    @property
    def home(self) -> bool:
        return self.account.terms.customer_class == RESIDENTIAL

    def due(self, day: date) -> date:
        return deferred_due_date(day, self.freezes) if self.home else day

    @cached_property
    def holds(self) -> list[Hold]:
        """A pledge runs to the end of its billing period, which is known once that is billed."""
        holds = []
        for hold in self.recorded_holds:
            if hold.kind == "pledge":
                end = next((p.end for p in self.periods if p.end > hold.first), None)
                hold = replace(hold, last=end and max(end, hold.last or end))
            holds.append(hold)
        return holds

    @property
    def open_holds(self) -> list[Hold]:
        """One that only marks a debt is of no more account once that debt is paid."""
        return [
            hold
            for hold in self.holds
            if hold.is_open(self.today)
            and (
                hold.kind == "dispute"
                or not hold.entry_id
                or self._least_owed_since(hold.entry_id) > 0
            )
        ]

    def protecting(self, kind: HoldKind) -> list[Hold]:
        return [hold for hold in self.holds if hold.kind == kind and hold.protects(self.today)]

    @cached_property
    def overdue(self) -> list[tuple[Entry, date, Decimal]]:
        """Each delinquent piece of a debt, with its due date and what is unpaid."""
        return [
            (item.entry, due, part.unpaid)
            for item, part in self._unpaid()
            if (due := self.due(part.due)) < self.today
        ]

    @property
    def past_due(self) -> Decimal:
        return sum((unpaid for _, _, unpaid in self.overdue), ZERO)

    @property
    def deferred(self) -> list[Item]:
        """Unpaid debts that a freeze moved, unless a plan is taking care of them."""
        if not self.home or (self.plan and self.plan.status == "kept"):
            return []
        return [item for item in self.standing.open_items if item.due - DAY in self.freezes]

    @cached_property
    def spared(self) -> list[Spared]:
        """Set against the whole account, never one bill.

        Payments go to the oldest debt. Whoever withholds part of one bill and pays the next in
        full would otherwise look short on the next.
        """
        if not self.overdue:
            return []
        items = {item.entry.id: item for item in self.standing.items}
        claimed = [*self._claimed(), *self._estimates(), *self._old_underbilling()]
        left = (
            replace(each, amount=min(each.amount, self._least_owed_since(each.entry_id)))
            for each in claimed
            if each.entry_id not in items or self.due(items[each.entry_id].due) < self.today
        )
        return [each for each in left if each.amount > 0]

    @property
    def spared_total(self) -> Decimal:
        return min(sum((each.amount for each in self.spared), ZERO), self.past_due)

    @property
    def collectible(self) -> Decimal:
        """What is past due and may be the ground of a notice."""
        return self.past_due - self.spared_total

    @cached_property
    def plan(self) -> PlanState | None:
        if not self.deferrals or (plan := self.deferrals[-1]).ended_on:
            return None
        owed = self.standing.installments_unpaid(plan.id)
        unpaid = {each.number: owed.get(each.number, ZERO) for each in plan.installments}
        left = sum(unpaid.values(), ZERO)
        # 7.45(2)(D)(i): installments and current bills alike, less what may be withheld.
        status: PlanStatus = "paid" if not left else "broken" if self.collectible else "kept"
        return PlanState(
            plan.id, plan.made_on, status, plan.installments, unpaid, left, self.collectible
        )

    @cached_property
    def notice(self) -> Notice | None:
        """The latest notice, while some of what it asked for is unpaid and it is not used up."""
        if not self.notices or not self.noticed(notice := self.notices[-1]):
            return None
        used = any(event.kind == "on" and event.day > notice.mailed for event in self.events)
        return None if used else notice

    def noticed(self, notice: Notice) -> Decimal:
        """What is left of a notice's amount. An earlier check that comes back adds nothing."""
        since = (e.amount for e in in_force(self.entries) if e.id > notice.through_entry)
        asked = notice.amount + sum((amount for amount in since if amount < 0), ZERO)
        covered = (
            unpaid
            for entry, due, unpaid in self.overdue
            if entry.id <= notice.through_entry and due <= notice.due
        )
        return max(min(asked, sum(covered, ZERO) - max(notice.spared, self.spared_total)), ZERO)

    def disconnection_facts(
        self, cause: Cause = "nonpayment", on: date | None = None
    ) -> DisconnectionFacts:
        weather = self.weather if on == self.today else None
        facts = DisconnectionFacts(
            residential=self.home,
            cause=cause,
            freezes=self.freezes,
            on=on,
            yesterday_high=weather.yesterday_high if weather else None,
            forecast_high=weather.forecast_high if weather else None,
        )
        if cause not in DEBTS:
            return facts
        if notice := self.notice:
            sent = {"notice_mailed": notice.mailed, "notice_states": notice.disconnect_on}
            return replace(facts, due=notice.due, holds=self._protections(), **sent)
        # The newest delinquent debt sets the dates, so that every one has had its five days.
        due = max((due for _, due, _ in self.overdue), default=self.standing.next_due)
        if due is None:
            raise Refusal("Nothing is owed, so there is no ground to disconnect.", "cause")
        return replace(facts, due=due, holds=self._protections())

    def _protections(self) -> Holds:
        ill = max(self.protecting("medical"), key=lambda h: h.last or date.max, default=None)
        spared = [] if self.collectible else self.spared
        return Holds(
            medical_received=ill.first if ill else None,
            medical_agreed_end=(ill.ended_on or ill.last) if ill else None,
            medical_accepted=ill is not None,
            pledges=tuple(Pledge(h.first, h.ended_on or h.last) for h in self.protecting("pledge")),
            plan_kept=self.plan is not None and self.plan.status == "kept",
            withheld_through=min((s.through for s in spared if s.through), default=None),
            excluded_debt=next((s.ground for s in spared if s.ground), ""),
        )

    def late(self, bill: Item) -> bool:
        """A bill that fell due while money was lawfully withheld has until that ends.

        One that a plan took in before it was late goes by its installments. A plan made
        afterwards undoes nothing.
        """
        due = self.due(bill.due)
        for hold in self.holds:
            if hold.kind == "dispute" and hold.amount and hold.last:
                through = min(hold.last, hold.ended_on or date.max)
                due = through if hold.first <= due < through else due
        in_time = {plan.id for plan in self.deferrals if plan.made_on <= due}
        return any(
            (part.paid_on or self.today)
            > (max(due, self.due(part.due)) if part.deferral_id in in_time else due)
            for part in bill.parts
        )

    def versions(self, bill: Entry) -> list[Entry]:
        """The original first, then each bill that corrected it, up to this one."""
        if not bill.about:
            return [bill]
        return [bill, *replaced(bill, {entry.id: entry for entry in self.entries})][::-1]

    def _unpaid(self) -> Iterator[tuple[Item, Part]]:
        return ((i, part) for i in self.standing.items for part in i.parts if part.unpaid)

    def _claimed(self) -> Iterator[Spared]:
        for hold in self.holds:
            if hold.entry_id and hold.protects(self.today):
                if hold.kind == "dispute":
                    yield Spared(hold.entry_id, hold.amount, through=hold.ended_on or hold.last)
                elif hold.kind == "excluded":
                    yield Spared(hold.entry_id, hold.amount, hold.detail)

    def _estimates(self) -> Iterator[Spared]:
        """Estimated bills that no real read has yet made good, 7.45(4)(E)(vii)."""
        cleared = {hold.entry_id for hold in self.protecting("estimate")}
        for period in takewhile(lambda period: period.estimated, reversed(self.periods)):
            if period.bill_id and period.total and period.bill_id not in cleared:
                yield Spared(period.bill_id, period.total, "estimated")

    def _old_underbilling(self) -> Iterator[Spared]:
        """What a rebill added to a bill that was over six months old."""
        for item in self.standing.bills:
            versions = self.versions(item.entry)
            added = [
                new.amount - old.amount
                for old, new in pairwise(versions)
                if new.cause not in _METERING
                and add_months(versions[0].day, _MISAPPLIED_MONTHS) < new.day
            ]
            if added:
                yield Spared(item.entry.id, sum(added, ZERO), "old-misapplied-rates")

    def _least_owed_since(self, entry_id: int) -> Decimal:
        """No more of a debt can be left than the lowest balance that a payment has reached.

        A canceled bill counts until another is posted, or a payment in between would seem to
        have cleared the account.
        """
        returned = {entry.reverses for entry in self.entries if entry.kind == "payment"}
        balance, canceled, least = ZERO, ZERO, self.standing.balance
        for entry in self.entries:
            if entry.kind == "payment" and (entry.reverses or entry.id in returned):
                continue
            balance += entry.amount
            if entry.kind == "bill":
                canceled = canceled - entry.amount if entry.reverses else ZERO
            if entry.id > entry_id and entry.amount < 0 and entry.reverses is None:
                least = min(least, balance + canceled)
        return least


def payment_record(cases: Sequence[Case], since: date) -> PaymentRecord:
    """One customer's record since a deposit, over their accounts in order. A move ends nothing."""
    bills = [
        (case, bill)
        for case in cases
        for bill in sorted(case.standing.bills, key=lambda bill: _first_issued(case, bill.entry))
        if _first_issued(case, bill.entry) > since
    ]
    paid = list(takewhile(lambda pair: not pair[1].unpaid, bills))
    counted = paid[-BILLS_NEEDED:]
    first = _first_issued(counted[0][0], counted[0][1].entry) if counted else since
    return PaymentRecord(
        bills_paid=len(paid),
        late_bills=sum(case.late(bill) for case, bill in counted),
        disconnected=any(
            event.reason == "nonpayment" and event.day >= first
            for case in cases
            for event in case.events
        ),
        delinquent_now=any(
            case.past_due > sum(each.amount for each in case.spared if not each.ground)
            for case in cases
        ),
    )


def _first_issued(case: Case, bill: Entry) -> date:
    """A corrected bill keeps its original's place."""
    return case.versions(bill)[0].day
