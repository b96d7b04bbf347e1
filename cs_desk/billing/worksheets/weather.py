"""The weather adjustment for one billing cycle, and a season's reconciliation, by both formulas.

Volumes and rates are in the tariff's billing unit.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.billing.worksheets.working import (
    WorkingStep,
    added,
    divisor,
    money,
    number,
    price,
    rate_of,
    rounded,
)


class Cycle(Struct, frozen=True):
    normal: Decimal  # heating degree days
    actual: Decimal
    customers: int
    volume: Decimal
    base_rate: Decimal


class Adjustment(Struct, frozen=True):
    rate: Decimal
    normalized: Decimal  # WND, to the cent
    due: Decimal  # WND with the reconciliation component: what the rate sets out to bill
    steps: tuple[WorkingStep, ...]


def by_weather_factor(cycle: Cycle, factor: Decimal, reconciliation: Decimal = ZERO) -> Adjustment:
    """(WND + RC) ÷ volume, with RC in dollars."""
    volume = _volume(cycle)
    warmer = cycle.normal - cycle.actual
    unsold = Fraction(warmer) * Fraction(factor) * cycle.customers
    normalized = unsold * Fraction(cycle.base_rate)
    due = normalized + Fraction(reconciliation)
    rate = rate_of(due / volume)
    steps = (
        WorkingStep(
            f"Degree days {'colder' if warmer < 0 else 'warmer'} than normal",
            f"{number(cycle.normal)} − {number(cycle.actual)}",
            number(warmer),
        ),
        WorkingStep(
            "Volume adjustment",
            f"{number(warmer)} × {number(factor)} × {cycle.customers:,} customers",
            number(unsold),
        ),
        WorkingStep(_WND, f"{number(unsold)} × {price(cycle.base_rate)}", money(normalized)),
        WorkingStep(
            "Weather adjustment",
            f"({added(money(normalized), money(reconciliation))}) ÷ {number(volume)}",
            price(rate),
        ),
    )
    return Adjustment(rate, rounded(normalized, 2), rounded(due, 2), steps)


def unsold_heat_load(cycle: Cycle, base_load: Decimal) -> Fraction:
    """How much more normal weather would have sold. Below zero in a cold cycle."""
    volume = _volume(cycle)
    if not cycle.actual:
        raise Refusal(
            "With zero actual degree days the heat-load formula has no value, since it divides "
            "by them. Check the figure; if it is right, enter the month's adjustment by hand.",
            "actual",
        )
    heat_load = volume - Fraction(base_load) * cycle.customers
    if heat_load < 0:
        raise Refusal(
            f"The base load of {number(volume - heat_load)} is more than the cycle's volume, so "
            "there is no heat load. Check the base load, the customers and the volume.",
            "base-load",
        )
    return Fraction(cycle.normal) / Fraction(cycle.actual) * heat_load - heat_load


def by_heat_load(cycle: Cycle, base_load: Decimal, reconciliation: Decimal = ZERO) -> Adjustment:
    """WND ÷ volume + RC, with RC per billing unit."""
    volume, unsold = _volume(cycle), unsold_heat_load(cycle, base_load)
    normalized = unsold * Fraction(cycle.base_rate)
    due = normalized + Fraction(reconciliation) * volume
    rate = rate_of(due / volume)
    load = number(volume - Fraction(base_load) * cycle.customers)
    steps = (
        WorkingStep(
            "Heat load",
            f"{number(volume)} − {number(base_load)} × {cycle.customers:,} customers",
            load,
        ),
        WorkingStep(
            "Volume adjustment",
            f"{number(cycle.normal)} ÷ {number(cycle.actual)} × {load} − {load}",
            number(unsold),
        ),
        WorkingStep(_WND, f"{number(unsold)} × {price(cycle.base_rate)}", money(normalized)),
        WorkingStep(
            "Weather adjustment",
            added(f"{money(normalized)} ÷ {number(volume)}", price(reconciliation)),
            price(rate),
        ),
    )
    return Adjustment(rate, rounded(normalized, 2), rounded(due, 2), steps)


_WND = "Weather-normalized dollars"


def _volume(cycle: Cycle) -> Fraction:
    volume = divisor(cycle.volume, "The cycle's volume", "volume")
    if cycle.customers <= 0:
        raise Refusal("No customers are billed in this cycle. Enter how many.", "customers")
    return volume


class Route(Struct, frozen=True):
    """One billing cycle over a whole season."""

    name: str
    volume: Decimal
    due: Decimal  # what the formula called for
    billed: Decimal


class SharedOut(Struct, frozen=True):
    shortfall: Decimal  # negative when over-recovered
    components: tuple[Decimal, ...]  # next season's dollars a month, for each route as given
    steps: tuple[WorkingStep, ...]


def reconcile_by_route(routes: Sequence[Route], season_months: int) -> SharedOut:
    """The weather-factor formula's RC: shared by volume, then over the season's months."""
    volume = divisor(sum((route.volume for route in routes), ZERO), "The season's volume", "cycles")
    due = sum((route.due for route in routes), ZERO)
    billed = sum((route.billed for route in routes), ZERO)
    shortfall = due - billed
    steps = [_shortfall(due, billed)]
    components = []
    for route in routes:
        monthly = rounded(Fraction(shortfall) * Fraction(route.volume) / volume / season_months, 2)
        components.append(monthly)
        share = f"{money(shortfall)} × {number(route.volume)} ÷ {number(volume)} ÷ {season_months}"
        steps.append(WorkingStep(route.name, share, f"{money(monthly)} a month"))
    return SharedOut(shortfall, tuple(components), tuple(steps))


class Audit(Struct, frozen=True):
    shortfall: Decimal
    component: Decimal  # next season's RC per billing unit
    steps: tuple[WorkingStep, ...]


def reconcile_by_audit(
    usage_revenue: Decimal,
    bills: int,
    base_load: Decimal,
    base_rate: Decimal,
    due: Decimal,
    billed: Decimal,
    next_volume: Decimal,
) -> Audit:
    """The heat-load formula's RC, through the five findings that its audit must state."""
    volume = divisor(next_volume, "Next season's volume", "next-volume")
    volumetric = usage_revenue + billed
    base = rounded(Fraction(base_load) * bills * Fraction(base_rate), 2)
    component = rate_of(Fraction(due - billed) / volume)
    steps = (
        WorkingStep(
            "Volumetric revenue", added(money(usage_revenue), money(billed)), money(volumetric)
        ),
        WorkingStep(
            "Base-load revenue",
            f"{number(base_load)} × {bills:,} bills × {price(base_rate)}",
            money(base),
        ),
        WorkingStep(
            "Weather-sensitive revenue",
            f"{money(volumetric)} − {money(base)}",
            money(volumetric - base),
        ),
        WorkingStep("Adjustment by the formula", "the season's cycles together", money(due)),
        _shortfall(due, billed),
        WorkingStep(
            "Reconciliation component",
            f"{money(due - billed)} ÷ {number(volume)}",
            price(component),
        ),
    )
    return Audit(due - billed, component, steps)


def _shortfall(due: Decimal, billed: Decimal) -> WorkingStep:
    title = "Over-recovered" if billed > due else "Under-recovered"
    return WorkingStep(title, f"{money(due)} due − {money(billed)} billed", money(due - billed))
