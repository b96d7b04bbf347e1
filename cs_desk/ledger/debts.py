"""A debt, which keeps one identity through every correction, and what has paid it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.money import ZERO
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.open_items import Credit, CreditSource, Part
from cs_desk.rules.payment_terms import prompt_discount

Deferring = Callable[[date], date]  # gives the day that extreme weather moves a due date to


@dataclass(slots=True, eq=False)
class Share:
    """A part with its past: what has paid it, and its due date apart from any plan."""

    part: Part
    own_due: date
    paid: list[Credit] = field(default_factory=list)

    @property
    def amount(self) -> Decimal:
        return sum((credit.amount for credit in self.paid), self.part.unpaid)

    def paid_late(self, deferred: Deferring | None = None) -> bool:
        last = self._last_day(deferred)
        return any(credit.day > last and credit.source != "discount" for credit in self.paid)

    def late(self, today: date, deferred: Deferring) -> bool:
        overdue = today > self._last_day(deferred)
        return (overdue and self.part.unpaid > 0) or self.paid_late(deferred)

    def _last_day(self, deferred: Deferring | None) -> date:
        """A freeze moves a bill's own date on the books, but not a plan's or a dispute's."""
        part = self.part
        if part.late_after is None or part.awaits_bill_after is not None:
            return date.max
        if deferred and (part.plan_id or part.ground):
            return deferred(part.late_after)
        return part.late_after


@dataclass(slots=True)
class Lowering:
    """What a correction took off a debt, kept in case a later one puts it back."""

    amount_before: Decimal
    late: list[Share]  # the customer's own lateness, which comes back with them
    blameless: list[Share]
    earned_discount: bool = False  # the money on hand was enough only for the lower amount


@dataclass(slots=True)
class Debt:
    """A bill, or any other entry that raised the balance."""

    versions: list[Entry]  # the original, then each bill that took its place
    due: date  # with any move, such as the elderly delay
    shares: list[Share] = field(default_factory=list, compare=False)
    amount: Decimal = ZERO
    canceled_on: date | None = None  # until its period is billed again
    set_aside: list[Share] = field(default_factory=list, compare=False)  # while it is canceled
    # Its money, where that has paid installments ahead while it is canceled.
    paid_ahead: list[tuple[Share, Credit]] = field(default_factory=list, compare=False)
    paid_in_time: bool = False  # when last canceled, which frees its money to go elsewhere
    lowerings: list[Lowering] = field(default_factory=list, compare=False)
    disputed_in_time: bool = False
    excused: bool = False
    in_plan: bool = False  # some of it was spread by a plan that was not made in error
    charges_returned: Decimal = ZERO
    left_off: Decimal = ZERO  # what its latest paper did not ask for
    discount_by: date | None = None
    discount_earned_on: date | None = None
    discount_posted: Decimal = ZERO
    # Until its last correction is played, what is posted waits and what is earned is lent.
    discount_waiting: list[Credit] = field(default_factory=list, compare=False)
    discount_lent: Decimal = ZERO
    recalled_from: list[Share] = field(default_factory=list, compare=False)  # it goes back there

    @property
    def id(self) -> int:
        return self.versions[0].id

    @property
    def entry(self) -> Entry:
        return self.versions[-1]

    @property
    def issued(self) -> date:
        return self.versions[0].day

    @property
    def parts(self) -> list[Part]:
        return [share.part for share in self.shares]

    @property
    def unpaid(self) -> Decimal:
        return sum((share.part.unpaid for share in self.shares), ZERO)

    @property
    def paid_on(self) -> date | None:
        return None if self.unpaid else max([self.issued, *(c.day for c in self.credits())])

    @property
    def paid_as_issued(self) -> bool:
        """Whatever a correction has added since."""
        return not any(part.unpaid for part in self.parts if not part.increase)

    @property
    def settled_in_time(self) -> bool:
        own = [share for share in self.shares if not share.part.increase]
        return not any(share.part.unpaid or share.paid_late() for share in own)

    @property
    def forgiven(self) -> bool:
        """It was settled with none of the customer's money."""
        sources = {credit.source for credit in self.credits()}
        return bool(sources) and "money" not in sources and not self.unpaid

    def credits(self) -> Iterator[Credit]:
        return (credit for share in self.shares for credit in share.paid)

    @property
    def discount(self) -> Decimal:
        """The prompt-payment discount on it as it now stands, if that is earned."""
        if self.entry.discount_by and not self.charges_returned:
            return self.entry.discount
        return prompt_discount(self.amount - self.charges_returned)

    @property
    def discount_earned(self) -> Decimal:
        return self.discount if self.discount_earned_on and not self.canceled_on else ZERO

    def judge_discount(self) -> None:
        """It is earned when money, come in time, leaves only the discount of what was asked."""
        if self.discount_earned_on or self.discount_by is None:
            return
        if self.in_plan:  # 7.45(2)(D)
            return
        left = self.amount - self.left_off - self.discount
        in_time = (
            (max(credit.day, self.issued), credit.source == "money", credit.amount)
            for credit in self.credits()
            if credit.day <= self.discount_by and credit.source != "discount"
        )
        for day, is_money, amount in sorted(in_time):
            left -= amount
            if left <= 0:
                self.discount_earned_on = day if is_money else None
                return

    def take_back(self, amount: Decimal, only: CreditSource | None = None) -> list[Credit]:
        """Free that much of what has paid it: the latest first, and its discount last."""
        held = [(share, credit) for share in self.shares for credit in share.paid]
        held.reverse()
        held.sort(key=lambda each: (each[1].source != "discount", each[1].day), reverse=True)
        freed = []
        for share, credit in held:
            if amount and only in (None, credit.source):
                taken = min(amount, credit.amount)
                amount -= taken
                share.paid.remove(credit)
                if taken < credit.amount:
                    share.paid.append(replace(credit, amount=credit.amount - taken))
                share.part.unpaid += taken
                freed.append(replace(credit, amount=taken))
        return freed


def late_debts(debts: Sequence[Debt], today: date, deferred: Deferring) -> set[int]:
    """The bills that count as late. All the increases of one correction count as one at most."""
    late: set[int] = set()
    increases: dict[int, list[int]] = {}
    for debt in debts:
        for share in debt.shares:
            if not share.late(today, deferred):
                continue
            if share.part.increase:
                increases.setdefault(share.part.increase, []).append(debt.id)
            else:
                late.add(debt.id)
    for raised in increases.values():
        if late.isdisjoint(raised):
            late.add(raised[-1])
    return late - {debt.id for debt in debts if debt.excused}
