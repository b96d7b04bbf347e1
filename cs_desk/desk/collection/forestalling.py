"""What money that is posted late would have prevented, had it been posted on its day."""

from collections.abc import Mapping
from datetime import date

from msgspec.structs import replace

from cs_desk.basics.language import short_date
from cs_desk.desk.desk import Desk
from cs_desk.ledger.allocation import replay
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.history import History, in_force
from cs_desk.store.collection.records import standing_notices
from cs_desk.store.ledger import accounts, histories


def forestalled(desk: Desk, account_id: int, received: date) -> list[str]:
    """For the clerk, once money that came on `received` is posted: each step, and its remedy."""
    if received >= desk.today():
        return []
    db, key, said = desk.db, account_id, []
    history = _as_received(histories.load(db, [key])[key])
    if history.plans and (plan := history.plans[-1]).broken and plan.ended_on:
        kept = replace(history, plans=[*history.plans[:-1], replace(plan, ended_on=None)])
        if received <= plan.ended_on and not plan.voided and _up_to_date(kept, plan.ended_on):
            history = kept
            said.append(
                f"the plan's ending on {short_date(plan.ended_on)}. Restore the payment plan."
            )
    notices = [each for each in standing_notices(db, [key])[key] if each.cause == "nonpayment"]
    said += [
        f"the termination notice of {short_date(notice.mailed)}. Withdraw the notice."
        for notice in notices
        if received <= notice.mailed and _up_to_date(history, notice.mailed)
    ]
    for event in accounts.events(db, [key]).get(key, []):
        if event.reason == "nonpayment" and received <= event.day:
            asked = [notice for notice in notices if notice.mailed <= event.day][-1:]
            met = any(
                -sum(e.amount for e in _paid(history, notice.mailed, event.day)) >= notice.amount
                for notice in asked
            )
            if met or _up_to_date(history, event.day):
                said.append(
                    f"the disconnection of {short_date(event.day)}. Strike the disconnection, "
                    "and see that the gas is on."
                )
    return [f"This money came in time to prevent {each}" for each in said]


def forestalled_among(desk: Desk, received: Mapping[int, date]) -> dict[int, list[str]]:
    """The same by account, for many. Only those with a step since their money came are replayed."""
    db, ids = desk.db, received.keys()
    plans, notices = histories.payment_plans(db, ids), standing_notices(db, ids)
    steps = [
        *((key, each[-1].ended_on) for key, each in plans.items() if each[-1].broken),
        *((key, notice.mailed) for key, each in notices.items() for notice in each),
        *((key, event.day) for key, each in accounts.events(db, ids).items() for event in each),
    ]
    since = sorted({key for key, day in steps if day and received[key] <= day})
    return {key: said for key in since if (said := forestalled(desk, key, received[key]))}


def _as_received(history: History) -> History:
    """Each credit on the day that it came."""
    dated = [replace(e, day=e.came_on) if e.is_credit else e for e in history.entries]
    return replace(history, entries=dated)


def _up_to_date(history: History, day: date) -> bool:
    standing = {entry.id for entry in in_force(history.entries)}
    true = [entry for entry in history.entries if entry.kind == "bill" or entry.id in standing]
    return not replay(replace(history, entries=true).as_of(day)).open_items.past_due(day)


def _paid(history: History, first: date, last: date) -> list[Entry]:
    return [e for e in in_force(history.entries) if e.is_credit and first <= e.day <= last]
