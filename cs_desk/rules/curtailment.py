"""Who goes short when there is not enough gas: 16 TAC 7.455."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.money import plain
from cs_desk.basics.names import fold
from cs_desk.tariffs.model import RESIDENTIAL

Priority = Literal["A", "B", "C", "D", "E", "F", "G", "interruptible"]

# Highest first. The letters are the subparagraphs of 7.455(c)(1).
PRIORITIES: dict[Priority, str] = {
    "A": "Human needs",
    "B": "Electric generation",
    "C": "Plant protection",
    "D": "Small industrial and commercial",
    "E": "Large user, no other fuel",
    "F": "Large user, other fuel possible",
    "G": "Other firm",
    "interruptible": "Interruptible",
}
SMALL_USER_BELOW = 3000  # Mcf a day, 7.455(c)(1)(D)
_PLACES = 3  # an Mcf is shared out to the cubic foot


def parse_priority(text: str) -> Priority:
    """A letter, its rank from 1 to 7, or its title."""
    for rank, (priority, title) in enumerate(PRIORITIES.items(), 1):
        names = [priority, title, priority_title(priority)]
        if priority != "interruptible":
            names.append(str(rank))
        if fold(text) in map(fold, names):
            return priority
    raise Refusal(
        f"{quoted(text)} is not a priority. Enter A (human needs) to G, or interruptible."
    )


def usual_priority(customer_class: str, mcf_a_day: Decimal) -> Priority:
    """For an account that has been given none. Homes and schools are human needs, 7.455(a)(7)."""
    if customer_class in (RESIDENTIAL, "public-school"):
        return "A"
    return "D" if mcf_a_day < SMALL_USER_BELOW else "G"


def priority_title(priority: Priority) -> str:
    title = PRIORITIES[priority]
    return title if priority == "interruptible" else f"{priority}: {title}"


def priority_rule(priority: Priority) -> str:
    return "7.455(a)(3)" if priority == "interruptible" else f"7.455(c)(1)({priority})"


class Delivery(Struct, frozen=True):
    """A customer whose uses fall under two priorities has two deliveries, 7.455(c)(2)."""

    customer: str
    priority: Priority
    scheduled: Decimal


class Tier(Struct, frozen=True):
    priority: Priority
    scheduled: Decimal
    cut: Decimal


class Curtailment(Struct, frozen=True):
    cuts: tuple[Decimal, ...]  # for each delivery as given; they add up to the shortfall
    tiers: tuple[Tier, ...]  # in the order that they are cut

    @property
    def is_event(self) -> bool:
        """Stopping interruptible deliveries alone is no curtailment event, 7.455(a)(3)."""
        return any(tier.cut and tier.priority != "interruptible" for tier in self.tiers)


def share_shortfall(deliveries: Sequence[Delivery], shortfall: Decimal) -> Curtailment:
    """Interruptible first, then from the lowest firm priority up, pro rata within each."""
    scheduled = sum((delivery.scheduled for delivery in deliveries), Decimal(0))
    if not scheduled:
        raise Refusal("Nothing is scheduled. Enter each customer's quantity.", "deliveries")
    if not 0 <= shortfall <= scheduled:
        raise Refusal(
            f"A shortfall of {plain(shortfall, True)} cannot come out of the "
            f"{plain(scheduled, True)} scheduled. Check the shortfall, or add the deliveries.",
            "shortfall",
        )
    quantities = (shortfall, *(delivery.scheduled for delivery in deliveries))
    places = max(_PLACES, *(-int(quantity.as_tuple().exponent) for quantity in quantities))
    left = int(shortfall.scaleb(places))
    cuts = [Decimal(0)] * len(deliveries)
    tiers = []
    for priority in reversed(PRIORITIES):
        members = [i for i, delivery in enumerate(deliveries) if delivery.priority == priority]
        weights = [int(deliveries[i].scheduled.scaleb(places)) for i in members]
        if total := sum(weights):
            cut = min(left, total)
            left -= cut
            for index, part in zip(members, _pro_rata(cut, weights), strict=True):
                cuts[index] = Decimal(part).scaleb(-places)
            tiers.append(Tier(priority, *(Decimal(n).scaleb(-places) for n in (total, cut))))
    return Curtailment(tuple(cuts), tuple(tiers))


def _pro_rata(amount: int, weights: list[int]) -> list[int]:
    """Whole shares that add up: the odd units go to the largest remainders."""
    total = sum(weights)
    shares = [amount * weight // total for weight in weights]
    by_remainder = sorted(range(len(weights)), key=lambda i: -(amount * weights[i] % total))
    for index in by_remainder[: amount - sum(shares)]:
        shares[index] += 1
    return shares
