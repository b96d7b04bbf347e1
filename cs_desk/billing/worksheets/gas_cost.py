"""A month's gas cost, by either filed formula. Volumes are in Mcf, as gas is bought."""

from decimal import Decimal
from fractions import Fraction

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.billing.worksheets.working import (
    RATE_PLACES,
    WorkingStep,
    added,
    divisor,
    money,
    number,
    percent,
    price,
    rate_of,
    rounded,
)
from cs_desk.tariffs.model import CUBIC_FEET, Unit


class CostCorrection(Struct, frozen=True):
    """Last month's estimate against what the gas really cost, both per Mcf."""

    estimated: Decimal
    actual: Decimal
    sold: Decimal  # last month
    spread_over: Decimal  # this month's sales


class GasCost(Struct, frozen=True):
    rate: Decimal  # per billing unit
    steps: tuple[WorkingStep, ...]
    notes: tuple[str, ...] = ()


def units_per_mcf(unit: Unit) -> int:
    return CUBIC_FEET["Mcf"] // CUBIC_FEET[unit]


def by_annual_review(
    cost: Decimal,
    unit: Unit,
    correction: CostCorrection | None = None,
    reconciliation: Decimal | None = None,
    included: Decimal | None = None,
) -> GasCost:
    """Estimated average cost + true-up + reconciliation adjustment.

    `cost` is per Mcf. `reconciliation` and `included`, a charge that the figure carries for
    others, are per billing unit.
    """
    steps = [WorkingStep("Estimated average cost", "as entered", f"{price(cost)} per Mcf")]
    per_mcf = Fraction(cost)
    if correction:
        per_mcf += _true_up(correction, steps)
    per_unit = per_mcf / units_per_mcf(unit)
    if unit != "Mcf":
        arithmetic = f"{price(per_mcf)} ÷ {units_per_mcf(unit)}"
        steps.append(WorkingStep(f"Cost per {unit}", arithmetic, price(per_unit)))
    extras = {"Reconciliation adjustment": reconciliation, _INCLUDED: included}
    return _totalled(per_unit, extras, unit, RATE_PLACES, steps)


def by_lost_gas_factor(
    cost: Decimal,
    purchased: Decimal,
    sold: Decimal,
    limit: Decimal,
    unit: Unit,
    correction: CostCorrection | None = None,
    included: Decimal | None = None,
    last_year: tuple[Decimal, Decimal] | None = None,
) -> GasCost:
    """A = C × (1 + LUG × P ÷ S), to the cent per Mcf. P and S cover the year ended June 30.

    `last_year` is the P and S that last month was billed on, if they were others.
    """
    lost, allowed, factor = _lost_gas(purchased, sold, limit)
    p, s = number(purchased), number(sold)
    steps = [
        WorkingStep("Lost gas", f"({p} − {s}) ÷ {p}", percent(lost)),
        WorkingStep(
            "Lost gas allowed", f"the lesser of that and {percent(limit)}", percent(allowed)
        ),
        WorkingStep("Lost-gas factor", f"1 + {percent(allowed)} × {p} ÷ {s}", number(factor)),
    ]
    to_the_cent = _adjusted("Adjusted cost", cost, factor, steps)
    if correction:
        # Lines N and O of the filing: what last month should have billed, and what it did.
        *_, last_factor = _lost_gas(*(last_year or (purchased, sold)), limit)
        actual = _adjusted("Last month's actual", correction.actual, last_factor, steps)
        billed = _adjusted("Last month's estimate", correction.estimated, last_factor, steps)
        true_up = _true_up(replace(correction, actual=actual, estimated=billed), steps)
        arithmetic = added(price(to_the_cent), price(true_up))
        to_the_cent = rounded(Fraction(to_the_cent) + true_up, 2)
        steps.append(WorkingStep("To the cent", arithmetic, f"{price(to_the_cent)} per Mcf"))
    places = 2 if unit == "Mcf" else RATE_PLACES
    per_unit = Fraction(to_the_cent) / units_per_mcf(unit)
    worked = _totalled(per_unit, {_INCLUDED: included}, unit, places, steps)
    if lost < 0:
        note = "More gas was sold than bought, so the factor lowers the cost. Check both volumes."
        return GasCost(worked.rate, worked.steps, (note,))
    return worked


_INCLUDED = "Customer Rate Relief"


def _lost_gas(
    purchased: Decimal, sold: Decimal, limit: Decimal
) -> tuple[Fraction, Fraction, Fraction]:
    """The share lost, the share allowed, and the factor that follows."""
    bought = divisor(purchased, "The year's purchased volume", "purchased")
    sales = divisor(sold, "The year's sales volume", "sold")
    lost = (bought - sales) / bought
    allowed = min(lost, Fraction(limit))
    return lost, allowed, 1 + allowed * bought / sales


def _adjusted(title: str, cost: Decimal, factor: Fraction, steps: list[WorkingStep]) -> Decimal:
    adjusted = rounded(Fraction(cost) * factor, 2)
    arithmetic = f"{price(cost)} × {number(factor)}, to the cent"
    steps.append(WorkingStep(title, arithmetic, f"{price(adjusted)} per Mcf"))
    return adjusted


def _true_up(correction: CostCorrection, steps: list[WorkingStep]) -> Fraction:
    volume = divisor(correction.spread_over, "This month's sales volume", "volume")
    gap = Fraction(correction.actual) - Fraction(correction.estimated)
    owed = gap * Fraction(correction.sold)
    difference = f"({price(correction.actual)} − {price(correction.estimated)})"
    steps += [
        WorkingStep(
            f"Last month {'over' if owed < 0 else 'under'}-collected",
            f"{difference} × {number(correction.sold)} Mcf",
            money(owed),
        ),
        WorkingStep(
            "True-up", f"{money(owed)} ÷ {number(volume)} Mcf", f"{price(owed / volume)} per Mcf"
        ),
    ]
    return owed / volume


def _totalled(
    cost: Fraction,
    extras: dict[str, Decimal | None],
    unit: Unit,
    places: int,
    steps: list[WorkingStep],
) -> GasCost:
    parts = {title: part for title, part in extras.items() if part}
    steps += [
        WorkingStep(title, "added", f"{price(part)} per {unit}") for title, part in parts.items()
    ]
    total = cost + sum(map(Fraction, parts.values()))
    rate = rate_of(total, RATE_PLACES if parts else places)
    if rate < 0:
        raise Refusal(
            f"The gas cost comes to {price(rate)} per {unit}, which is below zero. "
            "Check the true-up and the reconciliation adjustment."
        )
    arithmetic = added(price(cost), *map(price, parts.values()))
    return GasCost(rate, (*steps, WorkingStep(f"Gas cost per {unit}", arithmetic, price(rate))))
