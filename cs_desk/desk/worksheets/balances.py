"""Surcharges that recover a set amount, such as rate-case expenses, and what each has left."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal, TypeVar

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.typed import parse_amount
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import total
from cs_desk.desk.worksheets.sheet import scope_of
from cs_desk.store.worksheets import sales as ledger
from cs_desk.store.worksheets import sheets
from cs_desk.store.worksheets.sales import DailySale, DayTotal
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import Rider

REPORT = "surcharge"  # the report on which the balance and earlier collections are entered
Sale = TypeVar("Sale", DailySale, DayTotal)
_ISSUED_WITHIN = timedelta(31)  # of a billing month's end; anything later is a correction
_WHERE = "under Regulator's reports on the Tariffs screen"


class Surcharge(Struct, frozen=True):
    """A rider's versions that recover one and the same amount."""

    name: str  # its key and first year, such as `uri-2025`
    rider: Rider  # the latest version
    first: date
    last: date

    @property
    def title(self) -> str:
        return f"{self.rider.title}, from {self.first.year}"


def surcharges(book: RateBook) -> dict[str, Surcharge]:
    """The newest first."""
    versions: dict[tuple[str, Decimal | None], list[Rider]] = defaultdict(list)
    for rider in sorted(book.tariff.riders, key=book.first_day):
        limited = rider.rate is not None and (rider.until or rider.review_after)
        if limited or rider.recovers is not None:
            versions[rider.key, rider.recovers].append(rider)
    found = []
    for (key, _), riders in versions.items():
        first, last = book.first_day(riders[0]), max(r.until or date.max for r in riders)
        found.append(Surcharge(f"{key}-{first.year}", riders[-1], first, last))
    return {each.name: each for each in sorted(found, key=lambda s: s.first, reverse=True)}


def collections(desk: Desk, book: RateBook, surcharge: Surcharge) -> list[DailySale]:
    return _its_own(ledger.sales(desk.db, [surcharge.rider.key]), book, surcharge)


def _its_own(sales: list[Sale], book: RateBook, surcharge: Surcharge) -> list[Sale]:
    """Where two surcharges share a key, a bill line is the latest one's then begun."""
    key = surcharge.rider.key
    begun = sorted(each.first for each in surcharges(book).values() if each.rider.key == key)

    def owner(sale: Sale) -> date:
        priced = min(sale.day, sale.month.last + _ISSUED_WITHIN)
        return max((first for first in begun if first <= priced), default=begun[0])

    return [sale for sale in sales if owner(sale) == surcharge.first]


def billed_from_the_start(desk: Desk, surcharge: Surcharge) -> bool:
    first = ledger.first_month(desk.db)
    return first is not None and first < Month.of(surcharge.first)


class CollectionWarning(Struct, frozen=True):
    surcharge: str
    kind: Literal["over", "near", "unwatched"]
    text: str


def nearing(
    surcharge: Surcharge, left: Decimal, sales: Sequence[Sale], coming: Decimal = ZERO
) -> CollectionWarning | None:
    """Warns once what is left is less than the heaviest of the last twelve months billed."""
    monthly: dict[Month, Decimal] = defaultdict(Decimal)
    for sale in sales:
        monthly[sale.month] += sale.amount
    heaviest = max((monthly[month] for month in sorted(monthly)[-12:]), default=ZERO)
    title, remedy = surcharge.rider.title, "End the rider on the Tariffs screen"
    if left <= 0:
        cause = f"{dollars(-left)} over its balance" if left else "its whole balance"
        text = f"{title} has collected {cause}. {remedy} before any more is billed."
        return CollectionWarning(surcharge.name, "over", text)
    if coming > left:
        text = f"{title} has {dollars(left)} left, and these bills charge {dollars(coming)}."
        return CollectionWarning(surcharge.name, "over", f"{text} {remedy} first.")
    if left - coming < max(heaviest, coming):
        text = f"{title} has {dollars(left - coming)} left to collect, less than a month may bring."
        return CollectionWarning(surcharge.name, "near", f"{text} {remedy} in time.")
    return None


def may_run_out(desk: Desk) -> bool:
    """Whether a month's bills could pass a balance. It is quick, and pricing them is not."""
    if ledger.first_month(desk.db) is None:  # no earlier month to go by
        return bool(sheets.drafts(desk.db, desk.settings().utility, REPORT))
    return any(warning.kind != "unwatched" for warning in collection_warnings(desk))


def collection_warnings(
    desk: Desk, about_to_bill: Mapping[str, Decimal] | None = None
) -> list[CollectionWarning]:
    """For the surcharges in force. `about_to_bill` is a run's total for each line key."""
    if not desk.settings().utility:
        return []
    book, warnings = RateBook(desk.tariff()), []
    for surcharge in surcharges(book).values():
        if not surcharge.first <= desk.today() <= surcharge.last:
            continue
        scope = scope_of({"rider": surcharge.name})
        kept = sheets.draft(desk.db, book.tariff.utility, REPORT, scope)
        amounts = {"balance": surcharge.rider.recovers}
        amounts["earlier"] = ZERO if billed_from_the_start(desk, surcharge) else None
        for name in amounts:
            with suppress(Refusal):
                amounts[name] = parse_amount(kept.values.get(name, "") if kept else "")
        balance, earlier = amounts.values()
        sales = _its_own(ledger.day_totals(desk.db, surcharge.rider.key), book, surcharge)
        warning = None
        if balance is not None:
            left = balance - (earlier or ZERO) - total(sale.amount for sale in sales)
            coming = (about_to_bill or {}).get(surcharge.rider.key, ZERO)
            warning = nearing(surcharge, left, sales, coming)
        if not warning and sales and (balance is None or earlier is None):
            wanted = "its balance" if balance is None else "what it collected before this desk"
            text = (
                f"{surcharge.rider.title} cannot be watched for over-collection. "
                f"Enter {wanted} {_WHERE}."
            )
            warning = CollectionWarning(surcharge.name, "unwatched", text)
        warnings += [warning] if warning else []
    return warnings
