"""Which days are barred, and why."""

from datetime import date, timedelta
from typing import Literal

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.names import unknown
from cs_desk.rules.answer import Reason, day_text
from cs_desk.rules.disconnection.facts import DEBTS, EXCLUDED_DEBTS, DisconnectionFacts, Holds
from cs_desk.rules.extreme_weather import deferred_due_date, is_emergency
from cs_desk.rules.working_days import DAY, WorkingDays

WORKING_DAYS = 5
MEDICAL_DAYS = 20
NOTICE_RULE, CLOSED_RULE, MEDICAL_RULE = "7.45(4)(C)", "7.45(4)(F)", "7.45(4)(H)"

BarKind = Literal[
    "excluded", "plan", "pledge", "dispute", "medical", "time", "notice", "freeze", "closed", "eve"
]


class Bar(Struct, frozen=True):
    """One thing that forbids disconnection from `first` through `last`."""

    kind: BarKind
    reason: Reason
    first: date = date.min
    last: date = date.max


class DebtDates(Struct, frozen=True, kw_only=True):
    due: date  # after any deferral for a freeze
    delinquent: date
    grace_ends: date  # the fifth working day after delinquency
    mailed: date | None  # None until a valid notice has gone out
    notice_ends: date | None
    last_day_to_pay: date


def debt_dates(facts: DisconnectionFacts, calendar: WorkingDays) -> DebtDates:
    if facts.due is None:
        raise Refusal("The dates run from the day that payment was due. Enter it.", "due")
    due = deferred_due_date(facts.due, facts.freezes) if facts.residential else facts.due
    grace_ends = calendar.after(due + DAY, WORKING_DAYS)
    mailed = facts.notice_mailed if facts.notice_mailed and facts.notice_mailed > due else None
    # A late notice gives the customer until the working day before its period ends.
    last_day = max(grace_ends, calendar.after(mailed, WORKING_DAYS - 1)) if mailed else grace_ends
    return DebtDates(
        due=due,
        delinquent=due + DAY,
        grace_ends=grace_ends,
        mailed=mailed,
        notice_ends=calendar.after(mailed, WORKING_DAYS) if mailed else None,
        last_day_to_pay=last_day,
    )


def medical_hold_ends(received: date, grace_ends: date, agreed: date | None = None) -> date | None:
    """The last protected day, or None for a request that came too late."""
    if agreed and agreed < received:
        raise Refusal(
            "The hold would end before the request came. Check both dates.", "medical_agreed_end"
        )
    if received > grace_ends:
        return None
    return min(received + timedelta(MEDICAL_DAYS), agreed or date.max)


class Timeline:
    """Every bar on one account, to ask about any day."""

    def __init__(self, facts: DisconnectionFacts, calendar: WorkingDays) -> None:
        self._calendar = calendar
        self._overridden = facts.cause in ("danger", "request")
        self.freezing = is_emergency(facts.yesterday_high, facts.forecast_high)
        freezes = facts.freezes | ({facts.on} if facts.on and self.freezing else set())
        self._freezes = freezes if facts.residential else frozenset()
        self.dates = debt_dates(facts, calendar) if facts.cause in DEBTS else None
        self.standing: list[Bar] = []
        if self.dates:
            self.standing += _hold_bars(facts.holds or Holds(), self.dates, facts.residential)
            self.standing += _waiting_bars(facts, self.dates)
        elif facts.cause == "interference" and not facts.chance_to_remedy:
            text = "First try to tell the customer, and give a fair chance to put it right."
            self.standing.append(Bar("notice", Reason("7.45(4)(D)(ii)", text)))

    def bars(self, day: date) -> list[Bar]:
        if self._overridden:
            return []
        found = [bar for bar in self.standing if bar.first <= day <= bar.last]
        daily: list[tuple[BarKind, str, str]] = []
        if day in self._freezes:
            daily.append(("freeze", "7.460(b)(1)", "is an extreme weather emergency"))
        if name := self._calendar.why_closed(day):
            daily.append(("closed", CLOSED_RULE, f"is a closed day ({name})"))
        elif name := self._calendar.why_closed(day + DAY):
            daily.append(("eve", CLOSED_RULE, f"is the day before a closed day ({name})"))
        for kind, rule, what in daily:
            found.append(Bar(kind, Reason(rule, f"{day_text(day)} {what}."), day, day))
        return found

    def earliest(self, day: date) -> date | None:
        """Like `first_free`, but never a day that had gone by when a later hold was granted."""
        return self.first_free(max([day, *(bar.first for bar in self.standing)]))

    def first_free(self, day: date) -> date | None:
        """The first day from `day` on that nothing bars. None while a bar has no known end."""
        while bars := self.bars(day):
            last = max(bar.last for bar in bars)
            if last == date.max:
                return None
            day = last + DAY
        return day


def _waiting_bars(facts: DisconnectionFacts, dates: DebtDates) -> list[Bar]:
    text = (
        f"Delinquent from {day_text(dates.delinquent)}. The customer has five working days, "
        f"through {day_text(dates.grace_ends)}, to pay or enter a plan."
    )
    bars = [Bar("time", Reason(NOTICE_RULE, text), last=dates.grace_ends)]
    if not (dates.mailed and dates.notice_ends):
        fault = "came before delinquency, so it is void" if facts.notice_mailed else "has not gone"
        text = f"The termination notice {fault}. Send one on or after {day_text(dates.delinquent)}."
        return [*bars, Bar("notice", Reason(NOTICE_RULE, text))]
    text = (
        f"Notice went out {day_text(dates.mailed)}. Its five working days end "
        f"{day_text(dates.notice_ends)}."
    )
    bars.append(Bar("notice", Reason(NOTICE_RULE, text), last=dates.notice_ends - DAY))
    if facts.notice_states:
        text = f"The notice names {day_text(facts.notice_states)}, so no earlier day will do."
        bars.append(Bar("notice", Reason(NOTICE_RULE, text), last=facts.notice_states - DAY))
    return bars


def _hold_bars(holds: Holds, dates: DebtDates, residential: bool) -> list[Bar]:
    bars = []
    if holds.excluded_debt:
        if holds.excluded_debt not in EXCLUDED_DEBTS:
            raise unknown("kind of debt", holds.excluded_debt, EXCLUDED_DEBTS, "excluded_debt")
        rule, what = EXCLUDED_DEBTS[holds.excluded_debt]
        bars.append(Bar("excluded", Reason(rule, f"{what}: never a ground to disconnect.")))
    if holds.plan_kept:
        text = "A deferred payment plan is being kept, and current bills are paid."
        bars.append(Bar("plan", Reason("7.45(2)(D)(i)", text)))
    if last := holds.withheld_through:
        text = f"The unpaid amount may be withheld in a dispute through {day_text(last)}."
        bars.append(Bar("dispute", Reason("7.45(6)(D)(ii)", text), last=last))
    if not residential:
        return bars
    for pledge in holds.pledges:
        end = f"through {day_text(pledge.last)}" if pledge.last else "whose end was not given"
        text = f"An energy-assistance pledge protects the billing period, {end}."
        reason = Reason("7.460(b)(2)", text)
        bars.append(Bar("pledge", reason, pledge.first or date.min, pledge.last or date.max))
    deadline = date.max if holds.medical_accepted else dates.grace_ends
    if (received := holds.medical_received) and (
        last := medical_hold_ends(received, deadline, holds.medical_agreed_end)
    ):
        text = (
            f"Serious illness: the request of {day_text(received)} protects the home through "
            f"{day_text(last)}. The customer signs an installment agreement."
        )
        bars.append(Bar("medical", Reason(MEDICAL_RULE, text), received, last))
    return bars
