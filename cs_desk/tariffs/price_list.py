"""A tariff's entries in words, for browsing."""

from datetime import date
from itertools import pairwise

from msgspec import Struct

from cs_desk.basics.language import month_name, short_date
from cs_desk.basics.money import ZERO, dollars, percent_text, plain, rate_text
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import (
    Block,
    DepositTerms,
    Rider,
    Schedule,
    Scoped,
    Season,
    ServiceCharge,
    Tax,
)

_TERMS = {
    "flat": "{amount}",
    "cost": "Actual cost",
    "plus-cost": "{amount} plus any cost",
    "greater-of-cost": "The greater of {amount} and cost",
    "hourly": "{amount} an hour",
    "per-year": "{amount} a calendar year",
    "footage": "Cost beyond {feet} free feet",
}


class PriceItem(Struct, frozen=True):
    """One dated entry, or one charge of a dated list."""

    entry: Scoped
    key: str  # what its readings are about
    title: str
    price: str
    source: str
    first: date
    charge: ServiceCharge | None = None

    @property
    def dates(self) -> str:
        first, last = short_date(self.first), self.entry.until
        return f"{first} to {short_date(last)}" if last else f"From {first}"

    def same_thing(self, other: "PriceItem") -> bool:
        """Whether the two are versions of one schedule, rider, tax or charge."""
        return type(self.entry) is type(other.entry) and (
            self.key == other.key or isinstance(self.entry, Schedule)
        )


def price_list(book: RateBook, area: str, customer_class: str) -> list[PriceItem]:
    """Every version of everything for an area and class, in bill order."""
    tariff, where = book.tariff, (area, customer_class)
    items, schedules = [], book.serving(tariff.schedules, *where)

    def add(entry: Scoped, key: str, title: str, price: str, charge: ServiceCharge | None) -> None:
        source = book.source(entry, *schedules)
        items.append(
            PriceItem(
                entry=entry,
                key=key,
                title=title,
                price=price,
                source=source,
                first=book.first_day(entry),
                charge=charge,
            )
        )

    for schedule in schedules:
        price = _schedule_price(schedule, tariff.unit)
        add(schedule, schedule.code, f"{schedule.code} {schedule.title}", price, None)
    for rider in book.serving(tariff.riders, *where):
        add(rider, rider.key, rider.title, _rider_price(rider, tariff.unit), None)
    for tax in book.serving(tariff.taxes, *where):
        if tax in book.taxes(*where, book.first_day(tax)):
            add(tax, tax.key, tax.title, _tax_price(tax), None)

    for listed in book.serving(tariff.charge_lists, *where):
        for charge in book.service_charges(*where, book.first_day(listed)).values():
            amount, feet = dollars(charge.amount or ZERO), plain(charge.free_feet or ZERO)
            price = _TERMS[charge.terms].format(amount=amount, feet=feet)
            if years := charge.free_unless_within_years:
                price += f"; free once in {years} years"
            add(listed, charge.key, f"{charge.number} {charge.title}", price, charge)
    for terms in book.serving(tariff.deposits, *where):
        add(terms, "deposit", "Deposit", _deposit_price(terms, tariff.unit), None)
    return items


def _months(months: tuple[int, ...]) -> str:
    names = [month_name(month, short=True) for month in months]
    unbroken = all((later - month) % 12 == 1 for month, later in pairwise(months))
    return f"{names[0]} to {names[-1]}" if unbroken and len(names) > 2 else ", ".join(names)


def _block_price(block: Block, unit: str) -> str:
    reach = "beyond that" if block.up_to is None else f"up to {plain(block.up_to, True)}"
    return f"{rate_text(block.unit_price)} per {unit} {reach}"


def _prices(prices: Schedule | Season, unit: str) -> str:
    parts = []
    if prices.customer_charge is not None:
        parts.append(f"{dollars(prices.customer_charge)} a month")
    if prices.unit_price is not None:
        parts.append(f"{rate_text(prices.unit_price)} per {unit}")
    return " + ".join(parts + [_block_price(block, unit) for block in prices.blocks])


def _schedule_price(schedule: Schedule, unit: str) -> str:
    lines = [_prices(schedule, unit)]
    for band in schedule.bands:
        top = "and up" if band.up_to is None else f"to {plain(band.up_to, True)}"
        price = f"{dollars(band.customer_charge)} a month + {rate_text(band.unit_price)} per {unit}"
        lines.append(f"{plain(band.over, True)} {top} {unit}: {price}")
    lines += [f"{_months(season.months)}: {_prices(season, unit)}" for season in schedule.seasons]
    if schedule.minimum_bill is not None:
        lines.append(f"At least {dollars(schedule.minimum_bill)}")
    return "\n".join(filter(None, lines))


def _rider_price(rider: Rider, unit: str) -> str:
    entered = "Monthly figure" if rider.holds == "month" else "Entered figure"
    price = entered if rider.rate is None else rate_text(rider.rate)
    season = f", {_months(rider.months)}" if rider.months else ""
    return f"{price} per {unit if rider.per == 'unit' else 'bill'}{season}"


def _tax_price(tax: Tax) -> str:
    return "Local percentage" if tax.rate is None else percent_text(tax.rate)


def _deposit_price(terms: DepositTerms, unit: str) -> str:
    price = "By 7.45(5)" if terms.amount is None else dollars(terms.amount)
    if terms.large_from is not None and terms.large_multiple is not None:
        large = f"from {plain(terms.large_from)} {unit} a month"
        price += f"\n{plain(terms.large_multiple)} times the highest bill {large}"
    return price
