"""What makes a tariff unusable. A check returns all its problems at once."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import combinations, islice, pairwise

from msgspec import Struct, structs

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.names import fold, unknown
from cs_desk.basics.typed import check_date, check_number, parse_month
from cs_desk.tariffs.figures import figure_kinds
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import (
    Band,
    Block,
    ChargeList,
    Rider,
    Schedule,
    Scoped,
    Season,
    ServiceCharge,
    Tariff,
    Tax,
    label,
)

MAX_ENTRIES = 1000  # in any one list
MAX_TEXT = 2000
MAX_PROBLEMS = 50
BASE_KEYS = ("customer-charge", "usage", "minimum-bill", "charges")
_KEY = re.compile(r"[a-z0-9][a-z0-9_-]{0,39}")
_NEVER_BLANK = ("name", "code", "title", "number", "text", "reason")
_MAY_BE_NEGATIVE = ("rate", "values")
_MONEY = ("customer_charge", "minimum_bill", "amount", "recovers")


def problems(tariff: Tariff) -> list[Refusal]:
    # Each stage may rely on what the stages before it found sound.
    for stage in (_values, _names, _terms):
        found = dict.fromkeys(islice(stage(tariff), MAX_PROBLEMS))
        if found:
            return [Refusal(message, "tariff") for message in found]
    return []


def _values(value: object, place: str = "The tariff", key: str = "") -> Iterator[str]:
    if isinstance(value, Struct):
        place = label(value) or place
        for name, item in structs.asdict(value).items():
            yield from _values(item, place, name)
    elif isinstance(value, tuple | dict):
        if len(value) > MAX_ENTRIES:
            yield f"{place}: `{key}` has over {MAX_ENTRIES:,} entries."
            return
        for item in value.values() if isinstance(value, dict) else value:
            yield from _values(item, place, key)
    else:
        try:
            _check_value(value, key)
        except Refusal as refusal:
            yield f"{place}, `{key}`: {refusal.message}"


def _check_value(value: object, key: str) -> None:
    if isinstance(value, Decimal):
        check_number(value, signed=key in _MAY_BE_NEGATIVE)
        if key in _MONEY and value * 100 % 1:
            raise Refusal(f"{value} has a fraction of a cent. Enter dollars and cents.")
    elif isinstance(value, date):
        check_date(value)
    elif isinstance(value, str):
        if len(value) > MAX_TEXT:
            raise Refusal(f"This is over {MAX_TEXT:,} characters. Shorten it.")
        if key in _NEVER_BLANK and not value.strip():
            raise Refusal("This is empty. Fill it in.")
        if key in ("utility", "key", "classes") and not _KEY.fullmatch(value):
            raise Refusal(f"{quoted(value)} must be small letters, digits and hyphens.")
    elif type(value) is int:
        most = 12 if key == "months" else 365
        if not 1 <= value <= most:
            raise Refusal(f"Enter a whole number from 1 to {most}.")


def _scoped(tariff: Tariff) -> list[Scoped]:
    return [
        *tariff.schedules,
        *tariff.riders,
        *tariff.taxes,
        *tariff.charge_lists,
        *tariff.deposits,
    ]


def _levies(tariff: Tariff) -> list[Rider | Tax]:
    return [*tariff.riders, *tariff.taxes]


def _names(tariff: Tariff) -> Iterator[str]:
    if not tariff.source.strip():
        yield "The tariff names no `source`. Give its RRC tariff number."
    if not tariff.areas or not tariff.schedules:
        yield "The tariff needs at least one area and one schedule."
    spellings = Counter(fold(n) for area in tariff.areas for n in (area.name, *area.aliases))
    spellings.update(map(fold, tariff.groups))
    for name, count in spellings.items():
        if count > 1:
            yield f"The name {quoted(name)} is given to two areas or groups. Keep one."
    book = RateBook(tariff)
    entries: list[Scoped | ServiceCharge] = [
        *_scoped(tariff),
        *(charge for charges in tariff.charge_lists for charge in charges.charges),
    ]
    for entry in entries:
        try:
            book.area_names(entry)
            for name in entry.classes:
                book.customer_class(name)
        except Refusal as refusal:
            yield f"{label(entry)}: {refusal.message}"


def _terms(tariff: Tariff) -> Iterator[str]:
    book = RateBook(tariff)
    for entry in _scoped(tariff):
        if entry.until and entry.until < book.first_day(entry):
            yield f"{label(entry)} ends before it starts. Check its dates."
    for schedule in tariff.schedules:
        yield from (f"{label(schedule)}: {problem}" for problem in _schedule(schedule))
    yield from _riders_and_taxes(tariff)
    for charge_list in tariff.charge_lists:
        yield from _charges(book, charge_list)
    yield from _filed_figures(tariff)
    for rivals in (tariff.schedules, tariff.charge_lists, tariff.deposits):
        yield from _overlaps(book, rivals)
    keyed: dict[str, list[Scoped]] = {}
    for levy in _levies(tariff):
        keyed.setdefault(levy.key, []).append(levy)
    for same_key in keyed.values():
        yield from _overlaps(book, same_key)


def _schedule(schedule: Schedule) -> Iterator[str]:
    ways = (schedule.unit_price is not None) + bool(schedule.blocks) + bool(schedule.bands)
    if ways != 1:
        yield "Give exactly one of `unit_price`, `blocks` and `bands`."
    if schedule.bands:
        if schedule.customer_charge is not None or schedule.seasons:
            yield "Bands carry their own prices. Take out `customer_charge` and `seasons`."
        yield from _bands(schedule.bands)
    elif schedule.customer_charge is None:
        yield "Give its `customer_charge`, even if that is 0."
    priced: tuple[Schedule | Season, ...] = (schedule, *schedule.seasons)
    for prices in priced:
        yield from _ceilings(prices.blocks, "block")
    months = [month for season in schedule.seasons for month in season.months]
    if len(months) != len(set(months)):
        yield "A month is in two seasons. Keep it in one."
    for season in schedule.seasons:
        if not season.months:
            yield "A season has no months. List them."
        if season.unit_price is not None and season.blocks:
            yield "A season has both `unit_price` and `blocks`. Keep one."


def _ceilings(steps: Sequence[Block] | Sequence[Band], word: str) -> Iterator[str]:
    ceilings = [step.up_to for step in steps]
    if ceilings and ceilings[-1] is not None:
        yield f"The last {word} ends at {ceilings[-1]}, so higher use has no price. Leave it open."
    inner = [ceiling for ceiling in ceilings[:-1] if ceiling is not None]
    if len(inner) < len(ceilings) - 1:
        yield f"Only the last {word} may be open. Give each other one its `up_to`."
    if any(high <= low for low, high in pairwise([Decimal(0), *inner])):
        yield f"Each {word} must end above the one before. Put them in rising order."


def _bands(bands: Sequence[Band]) -> Iterator[str]:
    yield from _ceilings(bands, "band")
    for reached, band in zip((Decimal(0), *(b.up_to for b in bands)), bands, strict=False):
        if reached is not None and band.over != reached:
            fault = "a gap" if band.over > reached else "an overlap"
            yield f"The bands have {fault} between {reached} and {band.over}. Make them meet."


def _riders_and_taxes(tariff: Tariff) -> Iterator[str]:
    riders = {rider.key for rider in tariff.riders}
    taxes = {tax.key for tax in tariff.taxes}
    for key in sorted(riders & taxes | (riders | taxes) & set(BASE_KEYS)):
        yield f"The key {quoted(key)} is taken by another kind of line. Choose another."
    hosts = {r.key for r in tariff.riders if r.per == "unit" and not r.inside}
    for rider in tariff.riders:
        if rider.inside and (rider.inside not in hosts or rider.per != "unit"):
            yield f"{label(rider)}: `inside` must name another per-unit rider."
        if rider.full_cycle and not rider.months:
            yield f"{label(rider)}: `full_cycle` needs the season's `months`."
    yield from _tax_bases(tariff.taxes, [r for r in tariff.riders if r.per == "unit"])


def _tax_bases(taxes: Sequence[Tax], riders: Iterable[Rider]) -> Iterator[str]:
    rider_keys = {rider.key for rider in riders}
    earlier = ["charges"]
    for tax in taxes:
        # A later version of a tax keeps the first one's place in the stack.
        below = earlier[: earlier.index(tax.key)] if tax.key in earlier else earlier
        if not tax.base or len(set(tax.base)) < len(tax.base):
            yield f'{label(tax)}: `base` must name "charges" or earlier taxes, each once.'
        for key in tax.base:
            if key not in below:
                yield f"{label(tax)}: {unknown('earlier tax in its base', key, below).message}"
        for key in tax.excludes:
            if key not in rider_keys:
                yield f"{label(tax)}: {unknown('per-unit rider', key, rider_keys).message}"
        if tax.excludes and "charges" not in tax.base:
            yield f'{label(tax)}: `excludes` needs "charges" in the base.'
        if tax.key not in earlier:
            earlier.append(tax.key)


def _charges(book: RateBook, charge_list: ChargeList) -> Iterator[str]:
    by_key = {charge.key: charge for charge in charge_list.charges}
    taken = {*BASE_KEYS, *(e.key for e in _levies(book.tariff))}
    opens, closes = charge_list.opens, charge_list.closes
    if (opens is None) != (closes is None) or (opens and closes and not _before(opens, closes)):
        yield f"{label(charge_list)}: give both `opens` and a later `closes`, or neither."
    for charge in charge_list.charges:
        place = label(charge)
        if charge.key in taken:
            yield f"{place}: its key is taken by another kind of line. Choose another."
        if (charge.amount is None) != (charge.terms in ("cost", "footage")):
            remedy = "Give its `amount`." if charge.amount is None else "Take out its `amount`."
            yield f"{place} is priced as {quoted(charge.terms)}. {remedy}"
        if (charge.free_feet is None) == (charge.terms == "footage"):
            yield f'{place}: `free_feet` and `terms = "footage"` go together.'
        for key in (charge.after_hours, charge.with_charge, charge.missed_appointment):
            if key and key not in by_key:
                yield f"{place}: {unknown('charge', key, by_key).message}"
            elif key and by_key[key].amount is None:
                yield f"{place} refers to {quoted(key)}, which has no fixed amount."
    for one, other in combinations(charge_list.charges, 2):
        if one.key == other.key and book.shared_area(one, other):
            yield f"{label(one)} is listed twice for the same customers. Keep one."


def _before(opens: time, closes: time) -> bool:
    return not (opens.tzinfo or closes.tzinfo) and opens < closes


def _filed_figures(tariff: Tariff) -> Iterator[str]:
    kinds = figure_kinds(tariff)
    for filed in tariff.figures:
        try:
            if filed.key not in kinds or kinds[filed.key].measure == "percent":
                raise unknown("rider", filed.key, (r.key for r in tariff.riders if r.rate is None))
            for month, value in filed.values.items():
                parse_month(month)
                check_number(value, kinds[filed.key].signed)
        except Refusal as refusal:
            yield f"Filed figures: {refusal.message}"


def _overlaps(book: RateBook, rivals: Sequence[Scoped]) -> Iterator[str]:
    for one, other in combinations(rivals, 2):
        if overlap := book.overlap(one, other):
            area, first = overlap
            yield (
                f"{label(one)} and {label(other)} overlap in {area} from {first}. "
                "End the earlier one the day before."
            )
