"""Why one bill differs from another, in parts that add up to the cent.

The earlier bill is changed one thing at a time: its days, then its daily use, both at its own
prices; then each price, on the later bill's use. A price that did not change explains nothing.
"""

from collections.abc import Collection, Iterable
from decimal import Decimal
from itertools import groupby
from typing import Literal

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import Language, Phrase, phrase, short_month
from cs_desk.basics.money import ZERO, dollars, plain, rate_text, round_places
from cs_desk.billing.base_bill import line_amount
from cs_desk.billing.bill import Bill, Line
from cs_desk.tariffs.model import GAS_COST

Key = Literal["days", "use", "gas", "weather", "base", "once", "taxes"]
TITLES: dict[Key, str] = {
    "days": "Days",
    "use": "Daily use",
    "gas": "Gas cost",
    "weather": "Weather adjustment",
    "base": "Base rates",
    "once": "One-time charges",
    "taxes": "Taxes",
}


class Difference(Struct, frozen=True):
    key: Key
    title: str
    amount: Decimal  # what it adds to the later bill
    detail: str  # from what, to what


class Comparison(Struct, frozen=True):
    earlier: Bill
    later: Bill
    parts: tuple[Difference, ...]

    @property
    def difference(self) -> Decimal:
        return self.later.total - self.earlier.total

    @property
    def verdict(self) -> str:
        then = short_month(self.earlier.month)
        if not self.difference:
            return f"The same as {then}"
        way = "more" if self.difference > 0 else "less"
        return f"{dollars(abs(self.difference))} {way} than {then}"

    def sentence(self, language: Language = "en") -> str:
        """What the clerk reads to the caller, the largest cause first."""
        earlier, later, change = self.earlier, self.later, self.difference
        script = [
            phrase(
                f"comparison.{_way(change) if change else 'same'}",
                now=later.month,
                then=earlier.month,
                total=dollars(later.total),
                amount=dollars(abs(change)),
            )
        ]
        ranked = sorted(self.parts, key=lambda part: -abs(part.amount))
        script += [self._cause(part) for part in ranked if part.amount]
        script += [
            phrase("comparison.estimated", month=b.month) for b in (later, earlier) if b.estimated
        ]
        return " ".join(part.text(language) for part in script)

    def _cause(self, part: Difference) -> Phrase:
        effect = phrase(f"comparison.effect_{_way(part.amount)}", amount=dollars(abs(part.amount)))
        if part.key == "days":
            then, now = str(self.earlier.days), str(self.later.days)
        else:
            then, now = _daily(self.earlier), _daily(self.later)
        unit = self.later.unit
        return phrase(f"comparison.{part.key}", effect=effect, then=then, now=now, unit=unit)


def compare(earlier: Bill, later: Bill, weather: Collection[str]) -> Comparison:
    """`weather` holds the keys of the tariff's weather riders."""
    if earlier.unit != later.unit:
        raise Refusal("These bills are in different units. Pick two on the same tariff.")
    was, now = _grouped(earlier, weather), _grouped(later, weather)
    priced = [*was["gas"], *was["weather"], *was["base"]]
    stretched = earlier.quantity * later.days / earlier.days
    for_days, for_use = (
        _repriced(priced, stretched, later),
        _repriced(priced, later.quantity, later),
    )
    amounts: dict[Key, Decimal] = {"days": for_days - _sum(priced), "use": for_use - for_days}
    details: dict[Key, str] = {
        "days": _change(str(earlier.days), str(later.days)) + " days",
        "use": _change(_daily(earlier), _daily(later)) + f" {later.unit} a day",
    }
    for key in was:
        if key in ("once", "taxes"):
            amounts[key] = _sum(now[key]) - _sum(was[key])
            details[key] = _change(dollars(_sum(was[key])), dollars(_sum(now[key])))
        else:
            amounts[key] = _sum(now[key]) - _repriced(was[key], later.quantity, later)
            details[key] = _change(_price(was[key]), _price(now[key])) + f" per {later.unit}"
    monthly = [dollars(_sum(_monthly(bill.lines))) for bill in (earlier, later)]
    details["base"] += f"; {_change(*monthly).lower()} a month"
    parts = (Difference(key, title, amounts[key], details[key]) for key, title in TITLES.items())
    return Comparison(earlier, later, tuple(parts))


def _grouped(bill: Bill, weather: Collection[str]) -> dict[Key, list[Line]]:
    groups: dict[Key, list[Line]] = {"gas": [], "weather": [], "base": [], "once": [], "taxes": []}
    for line in bill.lines:
        if line.section == "tax":
            groups["taxes"].append(line)
        elif line.section in ("service", "fee"):
            groups["once"].append(line)
        elif line.section != "included":
            gas = line.key == GAS_COST
            groups["gas" if gas else "weather" if line.key in weather else "base"].append(line)
    return groups


def _repriced(lines: list[Line], quantity: Decimal, later: Bill) -> Decimal:
    """These lines at their own prices, for another quantity over the later bill's days."""
    base = [line for line in lines if line.section == "base"]
    monthly, later_monthly = _monthly(base), _monthly(later.lines)
    total = _sum(monthly)
    if len(monthly) == len(later_monthly) == 1:  # a short period may pay part of the month
        total = line_amount(monthly[0].quantity, monthly[0].rate, _share(later_monthly[0]))
    # Each monthly line opens one version of the schedule, and its blocks follow it.
    for per_unit, run in groupby(base, key=lambda line: line.measure == "unit"):
        blocks, left = list(run), quantity
        for block in blocks if per_unit else ():
            used = left if block is blocks[-1] else min(left, block.quantity)
            total += line_amount(used, block.rate, _share(block))
            left -= used
    if any(line.measure == "each" for line in base):  # topped up to a minimum bill
        total = max(total, _sum(base))
    riders = (line for line in lines if line.section != "base")
    return total + sum(line_amount(quantity, line.rate, _share(line)) for line in riders)


def _monthly(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if line.measure == "month"]


def _share(line: Line) -> tuple[int, int]:
    return line.days, line.of_days


def _sum(lines: Iterable[Line]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


def _price(lines: list[Line]) -> str:
    """The lines' prices per unit together, with blocks averaged by their use."""
    total = ZERO
    for _, run in groupby(lines, key=lambda line: (line.key, _share(line))):
        if blocks := [line for line in run if line.measure == "unit"]:
            used, first = sum(line.quantity for line in blocks), blocks[0]
            rate = sum(n.quantity * n.rate for n in blocks) / Decimal(used) if used else first.rate
            total += rate * first.days / first.of_days if first.of_days else rate
    return rate_text(round_places(total, 4))


def _daily(bill: Bill) -> str:
    return plain(round_places(bill.quantity / bill.days, 3 if bill.unit == "Mcf" else 2), True)


def _change(before: str, after: str) -> str:
    return f"Both {after}" if before == after else f"{before} to {after}"


def _way(amount: Decimal) -> str:
    return "up" if amount > 0 else "down"
