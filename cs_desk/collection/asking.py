"""What a bill asks for, and by when, once all that was posted with it is on the books."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.dates import add_months
from cs_desk.basics.language import Language, say
from cs_desk.basics.money import ZERO, dollars
from cs_desk.collection.arrears import Arrears
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.open_items import OpenItems, Part, unpaid
from cs_desk.ledger.summary import DatedAmount, Summary
from cs_desk.rules.working_days import DAY


def asked_through(issued: date) -> date:
    """An installment goes on the last bill before its date."""
    return add_months(issued, 1)


def needs_arrears(bill: Entry, items: OpenItems) -> bool:
    """Is anything open besides the bill itself, due on its own date?"""
    return any(part.due != bill.due or part.ground or part.plan_id for part in items.parts)


def summarized(
    since: Summary, bill: Entry, printed_due: date, items: OpenItems, arrears: Arrears | None
) -> Summary:
    """`since` has the lines that are known by name. All else that moved is in `adjustments`."""
    named = replace(since, adjustments=ZERO).total_due(bill.amount)
    summary = replace(since, adjustments=items.balance - named, written_off=items.written_off)
    if arrears is None:
        return summary
    withheld = [part for part in items.owed if part.withheld(arrears.today)]
    coming = _coming(arrears)
    in_plan = [part for part in coming if part.plan_id]
    asked = [part for part in coming if not part.plan_id or part.due <= asked_through(bill.day)]
    by_day: dict[date, Decimal] = {}
    for part in asked:
        # A bill that is dated back prints its own date, though the customer has longer.
        if part.due not in (printed_due, bill.due):
            day = arrears.due(part.due)
            by_day[day] = by_day.get(day, ZERO) + part.unpaid
    through = min((part.protected_through or date.max for part in withheld), default=None)
    return replace(
        summary,
        deferred=unpaid(in_plan),
        installment=unpaid(part for part in asked if part.plan_id),
        withheld=DatedAmount(through, unpaid(withheld)) if through else None,
        past_due=arrears.past_due,
        notice=_on_notice(arrears),
        other_dates=tuple(DatedAmount(day, by_day[day]) for day in sorted(by_day)),
    )


def _on_notice(arrears: Arrears) -> DatedAmount | None:
    """A bill never names a day on which illness or a pledge protects the home."""
    if arrears.account.status != "active" or not (notice := arrears.notice):
        return None
    day = notice.disconnect_on
    for hold in (*arrears.protecting("medical"), *arrears.protecting("pledge")):
        if (last := hold.ended_on or hold.last) is None:
            return None
        day = max(day, last + DAY)
    return DatedAmount(day, arrears.noticed(notice))


def _coming(arrears: Arrears) -> list[Part]:
    today = arrears.today
    return [
        part
        for part in arrears.open.owed
        if not part.withheld(today) and not (part.asked_for and arrears.due(part.due) < today)
    ]


def plan_wording(bill: Entry, arrears: Arrears, language: Language, final: bool) -> list[str]:
    in_plan = [part for part in _coming(arrears) if part.plan_id]
    later = [part for part in in_plan if part.due > asked_through(bill.day)]
    wording = _installments([p for p in in_plan if p not in later], arrears, language)
    if final and later:
        days = [part.due for part in later]
        left = dollars(unpaid(later))
        wording.append(
            say(language, "ledger.plan_goes_on", amount=left, first=min(days), last=max(days))
        )
    return wording


def _installments(parts: Sequence[Part], arrears: Arrears, language: Language) -> list[str]:
    counts = {plan.id: len(plan.installments) for plan in arrears.plans}
    owed: dict[tuple[date, int, int], Decimal] = {}
    for part in parts:
        if part.plan_id and part.installment:
            key = part.due, part.installment, counts[part.plan_id]
            owed[key] = owed.get(key, ZERO) + part.unpaid
    return [
        say(language, "ledger.installment", number=n, count=count, amount=dollars(amount), day=day)
        for (day, n, count), amount in sorted(owed.items())
    ]
