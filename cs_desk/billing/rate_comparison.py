"""The same use on different rates.

Only what a tariff itself fixes is compared: the base bill and the fixed per-unit riders. Gas cost,
weather adjustment and taxes are monthly or local figures, which no choice of schedule changes.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from itertools import groupby
from operator import attrgetter

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.billing.base_bill import BaseBill
from cs_desk.billing.bill import Line
from cs_desk.billing.meter import convert, round_quantity
from cs_desk.tariffs.lookup import RateBook

_WHOSE = attrgetter("account", "area", "customer_class")


class RateOffer:
    """The rates for one area and class on one date."""

    def __init__(self, book: RateBook, area: str, customer_class: str, on: date) -> None:
        self.customer_class = book.customer_class(customer_class)
        self.schedule = book.schedule(area, customer_class, on)
        self.unit = book.tariff.unit
        self.source = book.source(self.schedule)
        self._riders = [
            (rider, rider.rate, book.source(rider, self.schedule))
            for rider in book.riders(area, customer_class, on)
            if rider.rate is not None and rider.per == "unit" and not rider.inside
        ]

    def lines(self, use: Decimal, unit: str, month: int) -> list[Line]:
        use = round_quantity(convert(use, unit, self.unit), self.unit)
        lines = BaseBill(self.schedule, self.source, self.unit, month).lines(use)
        for rider, rate, source in self._riders:
            if not rider.months or month in rider.months:
                line = Line(
                    key=rider.key,
                    title=rider.title,
                    title_es=rider.title_es,
                    section="adjustment",
                    measure="unit",
                    rate=rate,
                    source=source,
                )
                lines.append(line.times(use))
        return lines

    def cost(self, use: Decimal, unit: str, month: int) -> Decimal:
        return sum((line.amount for line in self.lines(use, unit, month)), ZERO)


def by_economy(
    book: RateBook, area: str, on: date, use: Decimal, month: int
) -> list[tuple[RateOffer, Decimal]]:
    """Each class's schedule in an area with its cost, cheapest first: 7.45(2)(A)(ii)."""
    offers = []
    for customer_class in book.classes:
        versions = book.serving(book.tariff.schedules, area, customer_class)
        if any(book.in_force(version, on) for version in versions):
            offer = RateOffer(book, area, customer_class, on)
            offers.append((offer, offer.cost(use, offer.unit, month)))
    return sorted(offers, key=lambda pair: pair[1])


class MonthOfUse(Struct, frozen=True, gc=False):
    """One real bill's use."""

    account: str
    area: str
    customer_class: str
    month: int
    use: Decimal


class RateEffect(Struct):
    """What a change of rates does to one area and class."""

    accounts: int = 0
    bills: int = 0
    before: Decimal = ZERO
    after: Decimal = ZERO
    paying_more: int = 0
    paying_less: int = 0
    hardest_hit: str = ""
    largest_rise: Decimal = ZERO
    not_priced: str = ""  # why one side has no rates for these accounts


def effects(
    current: RateBook, today: date, proposed: RateBook, on: date, bills: Iterable[MonthOfUse]
) -> dict[tuple[str, str], RateEffect]:
    """Real use at today's rates and at proposed ones. `bills` come account by account."""
    unit = current.tariff.unit
    found: dict[tuple[str, str], RateEffect] = {}

    @cache
    def offers(area: str, customer_class: str) -> tuple[RateOffer, RateOffer]:
        where = area, customer_class
        return RateOffer(current, *where, today), RateOffer(proposed, *where, on)

    @lru_cache(100_000)  # most bills repeat a few hundred quantities
    def costs(area: str, customer_class: str, month: int, use: Decimal) -> tuple[Decimal, Decimal]:
        now, then = offers(area, customer_class)
        return now.cost(use, unit, month), then.cost(use, unit, month)

    for (account, area, customer_class), months in groupby(bills, _WHOSE):
        effect = found.setdefault((area, customer_class), RateEffect())
        effect.accounts += 1
        if effect.not_priced:
            continue
        try:
            priced = [costs(area, customer_class, bill.month, bill.use) for bill in months]
        except Refusal as refusal:
            effect.not_priced = refusal.message
            continue
        before, after = (sum(side, ZERO) for side in zip(*priced, strict=True))
        effect.bills += len(priced)
        effect.before += before
        effect.after += after
        effect.paying_more += after > before
        effect.paying_less += after < before
        if after - before > effect.largest_rise:
            effect.hardest_hit, effect.largest_rise = account, after - before
    return found
