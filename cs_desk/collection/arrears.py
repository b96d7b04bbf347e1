"""What an account owes today, read as the facts that the rules of collection ask for.

It needs only what is open, so judging an account costs the same however long it has been on file.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import takewhile

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.model import Account, OtherAccount, Period, ServiceEvent
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.collection.records import (
    Demand,
    Hold,
    HoldKind,
    Notice,
    PlanState,
    PlanStatus,
    WeatherDay,
)
from cs_desk.ledger.entries import Entry, PaymentPlan
from cs_desk.ledger.history import in_force
from cs_desk.ledger.open_items import DISPUTE, OpenItems, Part, unpaid
from cs_desk.rules.disconnection.facts import DEBTS, Cause, DisconnectionFacts, Holds, Pledge
from cs_desk.rules.extreme_weather import deferred_due_date
from cs_desk.rules.working_days import DAY
from cs_desk.tariffs.model import RESIDENTIAL


class Protected(Struct, frozen=True):
    """Money past its date that is no ground to disconnect."""

    entry_id: int
    amount: Decimal
    ground: str  # DISPUTE, or a key of EXCLUDED_DEBTS
    through: date | None = None  # for a dispute


@dataclass(frozen=True, kw_only=True)
class Arrears:
    """Every list is oldest first."""

    account: Account
    today: date
    open: OpenItems
    entries: Sequence[Entry]  # at least those since a notice that has not lapsed
    periods: Sequence[Period]  # all of them, if it has had a pledge or the last was estimated
    events: Sequence[ServiceEvent]
    plans: Sequence[PaymentPlan]
    recorded_holds: Sequence[Hold]
    demands: Sequence[tuple[Demand, Decimal]]  # deposits owed, each with what is unpaid
    notices: Sequence[Notice]  # but not those withdrawn
    notice_lasts: timedelta  # after the day that it states
    other_accounts: Sequence[OtherAccount]
    freezes: frozenset[date]  # in its county
    deferring: frozenset[date]  # those, and any corrected since: a deferral is never taken back
    weather: WeatherDay | None  # there, today

    @property
    def home(self) -> bool:
        return self.account.terms.customer_class == RESIDENTIAL

    def due(self, day: date) -> date:
        return deferred_due_date(day, self.deferring) if self.home else day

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
        parts = self.open.parts
        return [
            hold
            for hold in self.holds
            if hold.is_open(self.today)
            and (
                hold.kind == "dispute"
                or not hold.entry_id
                or any(part.debt_id <= hold.entry_id <= part.entry_id for part in parts)
            )
        ]

    def protecting(self, kind: HoldKind) -> list[Hold]:
        return [hold for hold in self.holds if hold.kind == kind and hold.protects(self.today)]

    @cached_property
    def behind(self) -> list[Part]:
        """All that is unpaid past its date, even where it may be withheld."""
        return [p for p in self.open.parts if p.asked_for and self.due(p.due) < self.today]

    @cached_property
    def overdue(self) -> list[Part]:
        return [part for part in self.behind if not part.withheld(self.today)]

    @property
    def past_due(self) -> Decimal:
        return unpaid(self.overdue)

    @property
    def overdue_since(self) -> date | None:
        return min((self.due(part.due) for part in self.overdue), default=None)

    @property
    def deferred(self) -> list[Part]:
        """Unpaid debts that a freeze moved, unless a plan is taking care of them."""
        if not self.home or (self.plan and self.plan.status == "kept"):
            return []
        return [p for p in self.open.owed if p.due - DAY in self.deferring and not p.plan_id]

    @cached_property
    def protected(self) -> list[Protected]:
        amounts: dict[tuple[int, str, date | None], Decimal] = {}
        estimated = set(self._estimates()) if self.behind else set()
        for part in self.behind:
            if part.protected(self.today):
                through = part.protected_through if part.ground == DISPUTE else None
                key = part.entry_id, part.ground, through
            elif part.entry_id in estimated:
                key = part.entry_id, "estimated", None
            else:
                continue
            amounts[key] = amounts.get(key, ZERO) + part.unpaid
        return [
            Protected(entry_id, amount, ground, through)
            for (entry_id, ground, through), amount in amounts.items()
        ]

    @property
    def protected_total(self) -> Decimal:
        return sum((each.amount for each in self.protected), ZERO)

    @property
    def collectible(self) -> Decimal:
        """What is past due and may be the ground of a notice."""
        return unpaid(self.behind) - self.protected_total

    @property
    def credit_elsewhere(self) -> list[OtherAccount]:
        return [other for other in self.other_accounts if other.open.credit]

    @property
    def owing_elsewhere(self) -> list[OtherAccount]:
        return [other for other in self.other_accounts if other.open.parts]

    @cached_property
    def plan(self) -> PlanState | None:
        if not self.plans or (plan := self.plans[-1]).ended_on:
            return None
        owed = self.open.installments_unpaid(plan.id)
        by_number = {each.number: owed.get(each.number, ZERO) for each in plan.installments}
        left = sum(by_number.values(), ZERO)
        # 7.45(2)(D)(i): installments and current bills alike, less what may be withheld.
        status: PlanStatus = "paid" if not left else "broken" if self.collectible else "kept"
        return PlanState(
            id=plan.id,
            made_on=plan.made_on,
            status=status,
            installments=plan.installments,
            unpaid=by_number,
            left=left,
            overdue=self.collectible,
        )

    @property
    def deposit_owed(self) -> Decimal:
        return sum((left for _, left in self.demands), ZERO)

    @property
    def late_demands(self) -> list[tuple[Demand, Decimal]]:
        return [each for each in self.demands if self.due(each[0].due) < self.today]

    def delinquent(self, cause: Cause) -> Decimal:
        """What a notice for that cause would ask for."""
        if cause == "deposit":
            return sum((left for _, left in self.late_demands), ZERO)
        return self.collectible

    @cached_property
    def notice(self) -> Notice | None:
        return self.notice_for("nonpayment")

    @property
    def live_notices(self) -> list[Notice]:
        return [notice for cause in DEBTS if (notice := self.notice_for(cause))]

    def notice_for(self, cause: Cause) -> Notice | None:
        """The latest, while some of it is unpaid and it is neither used up nor lapsed."""
        notice = next((each for each in reversed(self.notices) if each.cause == cause), None)
        if notice is None:
            return None
        if self.today > notice.disconnect_on + self.notice_lasts or not self.noticed(notice):
            return None
        used = any(event.kind == "on" and event.day > notice.mailed for event in self.events)
        return None if used else notice

    def noticed(self, notice: Notice) -> Decimal:
        """What is left of a notice's amount. An earlier check that comes back adds nothing."""
        since = (e for e in in_force(self.entries) if e.id > notice.through_entry)
        if notice.demand_id:
            paid = sum((entry.deposit for entry in since if entry.kind == "deposit"), ZERO)
            owed = (
                left
                for demand, left in self.late_demands
                if demand.id <= notice.demand_id and self.due(demand.due) <= notice.due
            )
            return max(min(notice.amount - paid, sum(owed, ZERO)), ZERO)
        asked = notice.amount + sum((entry.amount for entry in since if entry.amount < 0), ZERO)
        covered = unpaid(
            part
            for part in self.behind
            if part.entry_id <= notice.through_entry and self.due(part.due) <= notice.due
        )
        return max(min(asked, covered - max(notice.protected, self.protected_total)), ZERO)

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
        facts = replace(facts, holds=self._protections(cause))
        if notice := self.notice_for(cause):
            sent = {"notice_mailed": notice.mailed, "notice_states": notice.disconnect_on}
            return replace(facts, due=notice.due, **sent)
        if (due := self.due_for(cause)) is None:
            nothing = "No deposit is owed" if cause == "deposit" else "Nothing is due"
            raise Refusal(f"{nothing}, so there is no ground to disconnect.", "cause")
        return replace(facts, due=due)

    def due_for(self, cause: Cause) -> date | None:
        """The newest delinquent debt sets the dates, so that every one has had its five days."""
        if cause == "deposit":
            coming = min((demand.due for demand, _ in self.demands), default=None)
            return max((self.due(demand.due) for demand, _ in self.late_demands), default=coming)
        return max((self.due(part.due) for part in self.behind), default=self.open.next_due)

    def _protections(self, cause: Cause) -> Holds:
        """A dispute or an exclusion is of a bill, so it says nothing of a deposit."""
        ill = max(self.protecting("medical"), key=lambda h: h.last or date.max, default=None)
        protected = [] if self.collectible or cause == "deposit" else self.protected
        return Holds(
            medical_received=ill.first if ill else None,
            medical_agreed_end=(ill.ended_on or ill.last) if ill else None,
            medical_accepted=ill is not None,
            pledges=tuple(Pledge(h.first, h.ended_on or h.last) for h in self.protecting("pledge")),
            plan_kept=self.plan is not None and self.plan.status == "kept",
            withheld_through=min((p.through for p in protected if p.through), default=None),
            excluded_debt=next((p.ground for p in protected if p.ground != DISPUTE), ""),
        )

    def _estimates(self) -> Iterator[int]:
        """Estimated bills that no real read has yet made good, 7.45(4)(E)(vii)."""
        cleared = {hold.entry_id for hold in self.protecting("estimate")}
        for period in takewhile(lambda period: period.estimated, reversed(self.periods)):
            if period.bill_id and period.bill_id not in cleared:
                yield period.bill_id
