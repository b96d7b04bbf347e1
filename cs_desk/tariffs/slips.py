"""Figures that are probably slips, such as a price per Mcf typed for a price per Ccf.

A slip is questioned, not refused: prices really did jump tenfold in February 2021.
"""

from collections.abc import Iterator
from decimal import Decimal

from cs_desk.basics.money import percent_text, rate_text
from cs_desk.tariffs.figures import FigureKind
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import CUBIC_FEET, GAS_COST, Schedule, Season, Tariff, Unit, label

# Dollars per Ccf outside which a delivery price or a gas cost is likelier a slip than a fact.
# The floor is higher on an Mcf tariff, where a price per Ccf is the likely slip.
_LEAST = {"Ccf": Decimal("0.02"), "Mcf": Decimal("0.10")}
_MOST = Decimal("2.50")
_HIGH_TAX = Decimal("0.10")
_FAR = 2  # times the last value, or that fraction of it


def _unit_slip(price: Decimal, unit: Unit, may_be_small: bool = False) -> str:
    per_ccf = abs(price) * CUBIC_FEET["Ccf"] / CUBIC_FEET[unit]
    if per_ccf > _MOST:
        other = "per Mcf, or in cents" if unit == "Ccf" else "in cents"
        return f"{rate_text(price)} per {unit} is very high. Is it {other}?"
    if 0 < per_ccf < _LEAST[unit] and not may_be_small:
        other = "per Ccf" if unit == "Mcf" else "per cubic foot"
        return f"{rate_text(price)} per {unit} is very low. Is it {other}?"
    return ""


def _far(value: Decimal, last: Decimal) -> bool:
    value, last = abs(value), abs(last)
    return bool(value and last) and (value > last * _FAR or last > value * _FAR)


def figure_doubt(kind: FigureKind, unit: Unit, value: Decimal, last: Decimal | None) -> str:
    """Why `value` deserves a second look, or nothing."""
    if kind.measure == "percent" and value > _HIGH_TAX:
        return f"{percent_text(value)} is very high."
    # A weather adjustment swings around zero, so its last value says nothing about the next.
    if last is not None and not kind.signed and _far(value, last):
        doubt = f"{kind.show(value)} is far from the last value, {kind.show(last)}."
        if kind.measure == "unit" and 5 <= max(abs(value / last), abs(last / value)) <= 20:
            doubt += f" Is it per {'Mcf' if unit == 'Ccf' else 'Ccf'}? This tariff is per {unit}."
        return doubt
    if kind.key == GAS_COST and not value:
        return "A gas cost of 0 bills the gas itself for nothing."
    if kind.measure == "unit" and (last is None or kind.signed):
        return _unit_slip(value, unit, may_be_small=kind.key != GAS_COST)
    return ""


def tariff_doubts(new: Tariff, old: Tariff | None = None) -> list[str]:
    """Probable slips among the prices that `new` adds to `old`."""
    doubts = []
    for schedule in new.schedules:
        if not old or set(_prices(schedule)).difference(*map(_prices, old.schedules)):
            found = _schedule_doubts(schedule, new, old)
            doubts += [f"{label(schedule)}: {doubt}" for doubt in found if doubt]
    known = {(rider.key, rider.rate) for rider in old.riders} if old else set()
    for rider in new.riders:
        if rider.rate and rider.per == "unit" and (rider.key, rider.rate) not in known:
            doubt = _unit_slip(rider.rate, new.unit, may_be_small=True)
            doubts += [f"{label(rider)}: {doubt}"] if doubt else []
    return list(dict.fromkeys(doubts))


def _prices(schedule: Schedule) -> list[tuple[str, Decimal]]:
    """Each price as ("month" or "unit", value), the main ones first."""
    found: list[tuple[str, Decimal | None]] = []
    parts: tuple[Schedule | Season, ...] = (schedule, *schedule.seasons)
    for part in parts:
        found += [("month", part.customer_charge), ("unit", part.unit_price)]
        found += [("unit", block.unit_price) for block in part.blocks]
    for band in schedule.bands:
        found += [("month", band.customer_charge), ("unit", band.unit_price)]
    return [(per, price) for per, price in found if price is not None]


def _schedule_doubts(schedule: Schedule, new: Tariff, old: Tariff | None) -> Iterator[str]:
    main = dict(reversed(_prices(schedule)))
    for per, price in _prices(schedule):
        if per == "unit":
            yield _unit_slip(price, new.unit, may_be_small=price != main[per])
    earlier = [each for each in old.schedules if each.code == schedule.code] if old else []
    if old and earlier:
        before = dict(reversed(_prices(max(earlier, key=RateBook(old).first_day))))
        for per, price in main.items():
            if _far(price, before[per]):
                what = "a month" if per == "month" else f"per {new.unit}"
                yield f"{rate_text(price)} {what} is far from the last, {rate_text(before[per])}."
