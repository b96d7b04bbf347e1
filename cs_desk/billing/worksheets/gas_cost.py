"""A month's gas cost, by either filed formula. Volumes are in Mcf, as gas is bought."""

from decimal import Decimal
from fractions import Fraction

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.billing.worksheets.working import (
    RATE_PLACES,
    Step,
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


class Correction(Struct, frozen=True):
    """Last month's estimate against what the gas really cost, both per Mcf."""

    estimated: Decimal
    actual: Decimal
    sold: Decimal  # last month
    spread_over: Decimal  # this month's sales


class GasCost(Struct, frozen=True):
    rate: Decimal  # per billing unit
    steps: tuple[Step, ...]
    notes: tuple[str, ...] = ()


def units_per_mcf(unit: Unit) -> int:
    return CUBIC_FEET["Mcf"] // CUBIC_FEET[unit]


def by_annual_review(
    cost: Decimal,
    unit: Unit,
    correction: Correction | None = None,
    reconciliation: Decimal | None = None,
    included: Decimal | None = None,
) -> GasCost:
    """Estimated average cost + true-up + reconciliation adjustment.

    `cost` is per Mcf. `reconciliation` and `included`, a charge that the figure carries for
    others, are per billing unit.
    """
    steps = [Step("Estimated average cost", "as entered", f"{price(cost)} per Mcf")]
    per_mcf = Fraction(cost)
    if correction:
        per_mcf += _corrected(correction, Fraction(1), steps)
    per_unit = per_mcf / units_per_mcf(unit)
    if unit != "Mcf":
        arithmetic = f"{price(per_mcf)} ÷ {units_per_mcf(unit)}"
        steps.append(Step(f"Cost per {unit}", arithmetic, price(per_unit)))
    extras = {"Reconciliation adjustment": reconciliation, _INCLUDED: included}
    return _totalled(per_unit, extras, unit, RATE_PLACES, steps)


def by_lost_gas_factor(
    cost: Decimal,
    purchased: Decimal,
    sold: Decimal,
    limit: Decimal,
    unit: Unit,
    correction: Correction | None = None,
    included: Decimal | None = None,
) -> GasCost:
    """A = C × (1 + LUG × P ÷ S), to the cent per Mcf. P and S cover the year ended June 30."""
    bought = divisor(purchased, "The year's purchased volume", "purchased")
    sales = divisor(sold, "The year's sales volume", "sold")
    lost = (bought - sales) / bought
    allowed = min(lost, Fraction(limit))
    factor = 1 + allowed * bought / sales
    per_mcf = Fraction(cost) * factor
    p, s = number(purchased), number(sold)
    steps = [
        Step("Lost gas", f"({p} − {s}) ÷ {p}", percent(lost)),
        Step("Lost gas allowed", f"the lesser of that and {percent(limit)}", percent(allowed)),
        Step("Lost-gas factor", f"1 + {percent(allowed)} × {p} ÷ {s}", number(factor)),
        Step("Adjusted cost", f"{price(cost)} × {number(factor)}", f"{price(per_mcf)} per Mcf"),
    ]
    if correction:
        per_mcf += _corrected(correction, factor, steps)
    to_the_cent = rounded(per_mcf, 2)
    steps.append(Step("To the cent", price(per_mcf), f"{price(to_the_cent)} per Mcf"))
    places = 2 if unit == "Mcf" else RATE_PLACES
    per_unit = Fraction(to_the_cent) / units_per_mcf(unit)
    worked = _totalled(per_unit, {_INCLUDED: included}, unit, places, steps)
    if lost < 0:
        note = "More gas was sold than bought, so the factor lowers the cost. Check both volumes."
        return GasCost(worked.rate, worked.steps, (note,))
    return worked


_INCLUDED = "Customer Rate Relief"


def _corrected(correction: Correction, factor: Fraction, steps: list[Step]) -> Fraction:
    volume = divisor(correction.spread_over, "This month's sales volume", "volume")
    gap = (Fraction(correction.actual) - Fraction(correction.estimated)) * factor
    owed = gap * Fraction(correction.sold)
    difference = f"({price(correction.actual)} − {price(correction.estimated)})"
    if factor != 1:
        difference += f" × {number(factor)}"
    steps += [
        Step(
            f"Last month {'over' if owed < 0 else 'under'}-collected",
            f"{difference} × {number(correction.sold)} Mcf",
            money(owed),
        ),
        Step("True-up", f"{money(owed)} ÷ {number(volume)} Mcf", f"{price(owed / volume)} per Mcf"),
    ]
    return owed / volume


def _totalled(
    cost: Fraction, extras: dict[str, Decimal | None], unit: Unit, places: int, steps: list[Step]
) -> GasCost:
    parts = {title: part for title, part in extras.items() if part}
    steps += [Step(title, "added", f"{price(part)} per {unit}") for title, part in parts.items()]
    total = cost + sum(map(Fraction, parts.values()))
    rate = rate_of(total, RATE_PLACES if parts else places)
    if rate < 0:
        raise Refusal(
            f"The gas cost comes to {price(rate)} per {unit}, which is below zero. "
            "Check the true-up and the reconciliation adjustment."
        )
    arithmetic = added(price(cost), *map(price, parts.values()))
    return GasCost(rate, (*steps, Step(f"Gas cost per {unit}", arithmetic, price(rate))))
