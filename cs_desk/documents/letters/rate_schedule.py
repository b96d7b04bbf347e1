"""The rates for one area and class, which a customer may ask for: 16 TAC 7.45(6)(B)."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from cs_desk.basics.dates import Month
from cs_desk.basics.language import month_name, say, short_date
from cs_desk.basics.money import dollars, percent_text, plain, rate_text
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.page import MUTED, Document
from cs_desk.documents.kit.table import PrintedColumn, PrintedRow, draw_table
from cs_desk.documents.letters.letter import Letter
from cs_desk.tariffs.figures import FigureBook, kind_of
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import Block, Rider, Schedule, ServiceCharge, Tax

_Rate = Callable[[Rider | Tax], Decimal | None]


def rate_schedule(
    letterhead: Letterhead,
    to: Addressee,
    book: RateBook,
    area: str,
    customer_class: str,
    on: date,
    figures: FigureBook | None = None,
) -> Document:
    """The rates in force on `on`. A monthly or local figure is given only if it is on file."""
    place, customer_class = book.area(area), book.customer_class(customer_class)
    where = place.name, customer_class, on
    schedule, unit, language = book.schedule(*where), book.tariff.unit, to.language

    def rate_of(entry: Rider | Tax) -> Decimal | None:
        if entry.rate is not None or figures is None:
            return entry.rate
        figure = figures.find(kind_of(entry), on, place.name, place.zone, customer_class)
        return figure.value if figure else None

    facts = [
        (say(language, "rates.area"), place.name),
        (say(language, "rates.since"), short_date(book.first_day(schedule), language)),
    ]
    company = schedule.company or book.tariff.name
    letter = Letter("rates", letterhead, to, on, schedule.code, facts=facts, company=company)
    letter.size = 9.5
    letter.callout(letter.say("method", title=_title(letter, schedule), unit=unit))
    _table(letter, "base", list(_base_rows(letter, schedule, unit)))
    if schedule.bands:
        letter.tell("bands")
    if schedule.annual_limit is not None:
        letter.tell("limit", most=plain(schedule.annual_limit, True), unit=unit)
    riders = book.riders(*where)
    _table(letter, "adjustments", list(_rider_rows(letter, riders, rate_of, unit, on)))
    _table(letter, "taxes", list(_tax_rows(letter, book.taxes(*where), riders, rate_of)))
    _table(letter, "services", list(_charge_rows(letter, book.service_charges(*where))))
    if (terms := book.deposit_terms(*where)) and terms.amount is not None:
        letter.tell("deposit", amount=dollars(terms.amount))
    letter.paragraph(letter.say("source", source=book.source(schedule)), 8.5, color=MUTED)
    letter.questions(place)
    return letter.done()


def _table(letter: Letter, heading: str, rows: Sequence[PrintedRow]) -> None:
    if rows:
        letter.heading(letter.say(heading), keep=40)
        draw_table(letter, (PrintedColumn(), PrintedColumn(figures=True)), rows, ruled=True)


def _title(letter: Letter, entry: Schedule | Rider | Tax | ServiceCharge) -> str:
    return entry.title_es or entry.title if letter.language == "es" else entry.title


def _months(letter: Letter, months: Sequence[int]) -> str:
    return ", ".join(month_name(month, letter.language, short=True) for month in months)


def _base_rows(letter: Letter, schedule: Schedule, unit: str) -> Iterator[PrintedRow]:
    yield from _prices(letter, unit, schedule.customer_charge, schedule.unit_price, schedule.blocks)
    for band in schedule.bands:
        low, high = plain(band.over, True), plain(band.up_to or band.over, True)
        key = "band_top" if band.up_to is None else "band"
        yield PrintedRow((letter.say(key, low=low, high=high, unit=unit),), "subtotal")
        yield from _prices(letter, unit, band.customer_charge, band.unit_price, ())
    if schedule.minimum_bill is not None:
        least = letter.say("per_month", rate=dollars(schedule.minimum_bill))
        yield PrintedRow((letter.say("minimum"), least))
    for season in schedule.seasons:
        yield PrintedRow((letter.say("season", months=_months(letter, season.months)),), "subtotal")
        yield from _prices(letter, unit, season.customer_charge, season.unit_price, season.blocks)


def _prices(
    letter: Letter,
    unit: str,
    monthly: Decimal | None,
    price: Decimal | None,
    blocks: Sequence[Block],
) -> Iterator[PrintedRow]:
    """Titled as on the bill, so that the two can be laid side by side."""
    language = letter.language
    if monthly is not None:
        per_month = letter.say("per_month", rate=rate_text(monthly))
        yield PrintedRow((say(language, "lines.customer_charge"), per_month))
    floor = Decimal(0)
    for block in blocks if price is None else (Block(unit_price=price),):
        key = "usage_block" if block.up_to else "usage_over" if floor else "usage"
        low, high = plain(floor, True), plain(block.up_to or floor, True)
        title = say(language, f"lines.{key}", low=low, high=high, unit=unit)
        yield PrintedRow(
            (title, letter.say("per_unit", rate=rate_text(block.unit_price), unit=unit))
        )
        floor = block.up_to or floor


def _rider_rows(
    letter: Letter, riders: Sequence[Rider], rate_of: _Rate, unit: str, on: date
) -> Iterator[PrintedRow]:
    titles = {rider.key: _title(letter, rider) for rider in riders}
    for rider in riders:
        rate, notes = rate_of(rider), []
        monthly = rider.rate is None and rider.holds == "month"
        price = letter.say("on_bill")
        if rate is not None and (not rider.months or not monthly or on.month in rider.months):
            price = letter.say(f"per_{rider.per}", rate=rate_text(rate), unit=unit)
            if monthly:
                notes.append(letter.say("for_month", month=Month.of(on)))
        if rider.inside in titles:
            notes.append(letter.say("inside", title=titles[rider.inside]))
        elif rider.optional:
            notes.append(letter.say("sometimes"))
        elif monthly:
            notes.append(letter.say("monthly"))
        if rider.months:
            notes.append(letter.say("only_in", months=_months(letter, rider.months)))
        if rider.until:
            notes.append(letter.say("until", day=rider.until))
        yield PrintedRow((titles[rider.key], price))
        if notes:
            yield PrintedRow((" ".join(notes),), "aside")


def _tax_rows(
    letter: Letter, taxes: Sequence[Tax], riders: Sequence[Rider], rate_of: _Rate
) -> Iterator[PrintedRow]:
    titles = {"charges": letter.say("the_charges")} | {t.key: _title(letter, t) for t in taxes}
    for tax in taxes:
        rate = rate_of(tax)
        yield PrintedRow(
            (titles[tax.key], letter.say("on_bill") if rate is None else percent_text(rate))
        )
        base = " + ".join(titles[key] for key in tax.base if key in titles)
        note = letter.say("tax_base", base=base)
        if left_out := [_title(letter, rider) for rider in riders if rider.key in tax.excludes]:
            note += " " + letter.say("tax_excludes", titles=", ".join(left_out))
        yield PrintedRow((note,), "aside")


def _charge_rows(letter: Letter, charges: dict[str, ServiceCharge]) -> Iterator[PrintedRow]:
    for charge in charges.values():
        amount = "" if charge.amount is None else dollars(charge.amount)
        price = letter.say(charge.terms, amount=amount, feet=plain(charge.free_feet or Decimal(0)))
        yield PrintedRow((f"{charge.number} {_title(letter, charge)}", price))
        if years := charge.free_unless_within_years:
            yield PrintedRow((letter.say("free_test", years=years),), "aside")
        if partner := charges.get(charge.with_charge):
            yield PrintedRow((letter.say("together", number=partner.number),), "aside")
