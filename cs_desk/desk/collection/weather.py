"""The weather by county, and the bills that an emergency defers: 7.460."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from cs_desk.accounts.checking import check_day
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import say
from cs_desk.basics.names import bare_county, fold, pick
from cs_desk.collection.records import WeatherDay
from cs_desk.desk.calls import notes
from cs_desk.desk.collection.cases import chunks, load_cases
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping
from cs_desk.ledger.entries import DueMove
from cs_desk.rules.extreme_weather import FREEZING, is_emergency
from cs_desk.store.collection import weather as stored
from cs_desk.store.ledger import accounts, histories, next_bill
from cs_desk.tariffs.model import RESIDENTIAL

_DEFERRED = "Extreme weather emergency, 7.460(c)"
_FREEZE = "freeze"  # the topic of its message on the next bill
_LISTED = timedelta(400)


def counties(desk: Desk) -> list[str]:
    """Those where an account takes service, each in one spelling."""
    return list({fold(county): county for county in stored.counties(desk.db)}.values())


def weather_days(desk: Desk, since: date | None = None) -> list[WeatherDay]:
    """The latest first, and back a little over a year unless a day is given."""
    return stored.since(desk.db, since or desk.today() - _LISTED)


def weather_verdict(
    desk: Desk, day: date, yesterday_high: Decimal | None, forecast_high: Decimal | None
) -> bool:
    """Whether it is an emergency. Highs that cannot tell are refused."""
    check_day(day, desk.today(), "day")
    emergency = is_emergency(yesterday_high, forecast_high)
    if emergency is None:
        raise Refusal(
            f"One high above {FREEZING}°F settles the day. Otherwise, enter both.",
            "yesterday_high" if yesterday_high is None else "forecast_high",
        )
    return emergency


def record_weather(
    desk: Desk,
    where: Sequence[str],
    day: date,
    yesterday_high: Decimal | None,
    forecast_high: Decimal | None,
) -> int:
    """Enter or correct a day's highs for some counties. Gives the number of bills deferred.

    A deferral stands even if the day is corrected later: the customer may have been told.
    """
    desk.require("supervisor", "enter the weather")
    emergency = weather_verdict(desk, day, yesterday_high, forecast_high)
    known = counties(desk)
    if not (
        names := sorted({pick("county", bare_county(name), known, "county") for name in where})
    ):
        raise Refusal("No county is chosen. Choose where these highs were taken.", "county")
    with desk.action("weather", needs="supervisor") as action:
        desk.db.lock_name("weather")
        highs = yesterday_high, forecast_high
        stored.put(desk.db, [WeatherDay(n, day, *highs, emergency, desk.clerk) for n in names])
        deferred = _defer(desk, names, day) if emergency else 0
        action.detail = f"{', '.join(names)}, {day}: highs {yesterday_high} and {forecast_high}"
        if emergency:
            action.detail += f"; emergency, {deferred} deferred"
    return deferred


def _defer(desk: Desk, names: Sequence[str], day: date) -> int:
    """A home with no county on file is given the benefit of any county's emergency."""
    db, folded, deferred = desk.db, set(map(fold, names)), 0
    spellings = ["", *(county for county in stored.counties(db) if fold(county) in folded)]
    ids = stored.due_on(db, spellings, RESIDENTIAL, day)
    db.lock("accounts", ids)
    for chunk in chunks(ids):
        queued = next_bill.messages(db, chunk)
        for key, case in load_cases(desk, chunk).items():
            due = [d for d in case.standing.debts if d.due == day < (d.paid_on or date.max)]
            for debt in due:
                move = DueMove(debt.entry.id, case.due(day), _DEFERRED, desk.today(), "weather")
                histories.add_due_move(db, key, move, desk.clerk)
            told = any(message.topic == _FREEZE for message in queued.get(key, ()))
            if any(debt.unpaid for debt in due) and not told:
                wording = say(case.account.customer.language, "messages.freeze")
                next_bill.add_message(db, key, wording, _FREEZE)
            deferred += len(due)
        bookkeeping.refresh(desk, chunk)
    return deferred


def offer_schedules(desk: Desk, account_ids: Sequence[int]) -> None:
    """Record that these customers were offered a payment schedule for a deferred bill."""
    numbers = [account.number for account in accounts.load(desk.db, account_ids).values()]
    with desk.action("payment schedule offered", *notes.about(numbers)):
        notes.keep(desk, account_ids, "offer", "For a bill deferred in extreme weather, 7.460(c).")
