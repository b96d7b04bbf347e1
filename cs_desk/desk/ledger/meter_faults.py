"""Rebilling for a meter that ran fast or slow, or did not register: 7.45(7)(B)(v)."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, percent_text
from cs_desk.basics.names import pick
from cs_desk.basics.typed import check_number
from cs_desk.billing.bill import MeterUse
from cs_desk.billing.ledger.checking import check_day
from cs_desk.billing.ledger.usage import like_use
from cs_desk.desk.ledger.corrections import live_bills, replace_bills
from cs_desk.desk.ledger.estimating import premises_history
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.opening import Desk
from cs_desk.rules import meter_test
from cs_desk.rules.like_periods import LikeUse, PastUse, use_for_days
from cs_desk.store.ledger import accounts, bills, meters


class NothingToCorrect(Refusal):
    """No posted bill falls in the span, or all that do are corrected already."""


def correct_meter_error(
    desk: Desk,
    account_id: int,
    error: Decimal,
    tested_on: date,
    last_test: date | None = None,
    waive_underbilling: bool = False,
    meter: str = "",
    token: str = "",
) -> Outcome:
    """An `error` of 0.04 is 4% fast. Name the `meter` if it has been changed lately."""
    desk.require("supervisor", "correct bills for a meter error")
    check_day(tested_on, desk.today(), "tested_on")
    with blame("error"):
        check_number(error, signed=True)
    test = meter_test.decide_meter_test(
        meter_test.MeterTestFacts(
            tested_on=tested_on,
            last_test=last_test,
            error=error,
            waive_underbilling=waive_underbilling,
        )
    )
    if (since := test.correct_from) is None:
        raise Refusal(test.explained(), "error")

    def true_use(use: MeterUse) -> Decimal:
        billed = PastUse(use.span.start, use.span.end, use.quantity)
        return meter_test.true_use(billed, error, since, tested_on, desk.tariff().unit)

    way = "fast" if error > 0 else "slow"
    reason = f"tested {percent_text(abs(error))} {way} on {short_date(tested_on)}"
    with posting(desk, "meter error", account_id, token, "supervisor") as books:
        if not books.repeat:
            _correct(books, meter, since, tested_on, true_use, reason)
        return books.outcome()


def bill_stopped_meter(
    desk: Desk,
    account_id: int,
    since: date,
    found_on: date,
    monthly_use: Decimal | None = None,
    meter: str = "",
    token: str = "",
) -> Outcome:
    """At most three months, from like periods, or from `monthly_use` if there are none."""
    desk.require("supervisor", "bill for a stopped meter")
    check_day(found_on, desk.today(), "found_on")
    unit = desk.tariff().unit
    with posting(desk, "stopped meter", account_id, token, "supervisor") as books:
        if books.repeat:
            return books.outcome()
        history = premises_history(desk, [books.account])[account_id]
        sound = [period for period in history if period.end <= since]

        def like(start: date, end: date) -> tuple[LikeUse, ...]:
            if monthly_use is None:
                return like_use(sound, start, end)
            with blame("monthly_use"):
                return (LikeUse(check_number(monthly_use), 30),)

        facts = meter_test.StoppedMeterFacts(
            stopped_on=since, found_on=found_on, like=like(since, found_on), unit=unit
        )
        first = meter_test.charge_stopped_meter(facts).charge_from

        def true_use(use: MeterUse) -> Decimal:
            start, end = use.span.start, use.span.end
            days = (min(end, found_on) - max(start, first)).days
            missed = use_for_days(like(start, end), days, int(unit == "Mcf"))
            wholly = since <= start and end <= found_on
            return max(use.quantity, missed) if wholly else use.quantity + missed

        reason = f"did not register from {short_date(since)} to {short_date(found_on)}"
        _correct(books, meter, first, found_on, true_use, reason)
        return books.outcome()


def _correct(
    books: Posting,
    meter: str,
    first: date,
    last: date,
    true_use: Callable[[MeterUse], Decimal],
    reason: str,
) -> None:
    key = books.account.id
    in_place = {
        each.meter.number: each
        for each in meters.installations(books.db, [key])[key]
        if each.set_on < last and (each.removed_on or date.max) > first
    }
    if not in_place:
        raise NothingToCorrect(
            f"This account had no meter from {short_date(first)} to {short_date(last)}. "
            "Check the dates."
        )
    if not meter and len(in_place) > 1:
        raise Refusal(f"Say which meter it was: {' or '.join(in_place)}.", "meter")
    faulty = in_place[pick("meter", meter or next(iter(in_place)), in_place, "meter")]
    first, last = max(first, faulty.set_on), min(last, faulty.removed_on or last)
    there = accounts.at_premises(books.db, [books.account.premises_id])[books.account.premises_id]
    books.notes += [
        f"Account {other.number} had this meter for part of that time. Correct its bills too."
        for other in there
        if other.id != key and max(other.started_on, first) < min(other.stopped_on or last, last)
    ]

    def affected(use: MeterUse) -> bool:
        return max(use.span.start, first) < min(use.span.end, last)

    reworks = []
    for stored in live_bills(books, first):
        uses = stored.kept.bill.meters
        if any(map(affected, uses)):
            true = sum((true_use(use) if affected(use) else use.quantity for use in uses), ZERO)
            reworks.append((stored, replace(stored.kept.request, true_quantity=true)))
    if not replace_bills(books, reworks, "meter-error", f"Meter {faulty.meter.number} {reason}"):
        raise NothingToCorrect(
            f"No bill from {short_date(first)} to {short_date(last)} changes. "
            "If that use is not billed yet, bill it first."
        )
    if (through := bills.last_periods(books.db, [key])[key].end) < last:
        books.notes.append(
            f"Use from {short_date(through)} to {short_date(last)} is not billed yet. "
            "Once it is, make this correction "
            "again: bills that are already corrected stay as they are."
        )
