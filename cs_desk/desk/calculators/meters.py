"""Disputes and meter errors, with the quantities that the rules give turned into money."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import phrase, short_date
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.billing.rates import MissingFigures
from cs_desk.desk.calculators.rating import Rating
from cs_desk.rules.answer import Reason
from cs_desk.rules.dispute import WITHHOLDING_RULE, Dispute, DisputeFacts, decide_dispute
from cs_desk.rules.like_periods import LikeUse, PastUse, average_use
from cs_desk.rules.meter_test import (
    CORRECTION_RULE,
    MeterTest,
    MeterTestFacts,
    decide_meter_test,
    true_use,
)

_TEST_CHARGE = "meter-test"


class Repriced(Struct, frozen=True, kw_only=True):
    start: date
    end: date
    registered: Decimal
    true_use: Decimal
    billed: Decimal
    corrected: Decimal


class WorkedCorrection(Struct, frozen=True):
    test: MeterTest
    bills: tuple[Repriced, ...] = ()

    @property
    def total(self) -> Decimal:
        """Negative is a credit. Each bill is priced whole, twice: never on the difference."""
        return sum((bill.corrected - bill.billed for bill in self.bills), ZERO)


def dispute_on_use(
    rating: Rating, facts: DisputeFacts, start: date, end: date, like: Sequence[LikeUse]
) -> Dispute:
    """Prices the average of `like` at the disputed bill's own rates."""
    if facts.average_bill is not None:
        raise Refusal("Give the average bill or earlier use, not both.", "average_bill")
    if facts.raised > facts.due:
        return decide_dispute(facts)
    (bill,) = rating.bills([(start, end, facts.issued, average_use(like))])
    answer = decide_dispute(replace(facts, average_bill=bill.total))
    uses = " and ".join(plain(use.quantity, True) for use in like)
    text = f"Average use is {plain(bill.quantity, True)} {rating.unit}, from {uses}."
    first, *rest = answer.reasons
    return replace(answer, reasons=(first, Reason(WITHHOLDING_RULE, text), *rest))


def meter_test(
    rating: Rating, facts: MeterTestFacts, billed: Sequence[PastUse] = ()
) -> WorkedCorrection:
    """`billed` are the bills to correct, each taken as issued on its closing date."""
    test = decide_meter_test(replace(facts, fee=_test_fee(rating, facts)))
    if not (test.correct_from and facts.error and billed):
        return WorkedCorrection(test)
    billed = sorted(billed, key=lambda past: past.start)
    if any(after.start < before.end for before, after in pairwise(billed)):
        raise Refusal("Two bills cover the same days. Check their dates.", "bills")
    span = test.correct_from, facts.tested_on
    true = [true_use(past, facts.error, *span, rating.unit) for past in billed]
    periods = [
        (past.start, past.end, past.end, quantity)
        for past, corrected in zip(billed, true, strict=True)
        for quantity in (past.quantity, corrected)
    ]
    try:
        priced = rating.bills(periods)
    except Refusal as refusal:
        if isinstance(refusal, MissingFigures) or refusal.field not in ("start", "end", "issued"):
            raise
        raise Refusal(refusal.message, "bills") from None
    bills = tuple(
        Repriced(
            start=was.start,
            end=was.end,
            registered=was.quantity,
            true_use=now.quantity,
            billed=was.total,
            corrected=now.total,
        )
        for was, now in zip(priced[::2], priced[1::2], strict=True)
    )
    return WorkedCorrection(_with_amounts(test, bills, rating.unit), bills)


def needs_tariff_fee(facts: MeterTestFacts) -> bool:
    return facts.fee is None and decide_meter_test(facts).fee > 0


def _test_fee(rating: Rating, facts: MeterTestFacts) -> Decimal | None:
    if not needs_tariff_fee(facts):
        return facts.fee
    where = rating.area.name, rating.customer_class, facts.tested_on
    try:
        rating.book.schedule(*where)
    except Refusal as refusal:
        raise Refusal(refusal.message, "tested_on") from None
    charge = rating.book.service_charges(*where).get(_TEST_CHARGE)
    if charge and charge.amount is None:
        raise Refusal("The tariff charges this test at actual cost. Enter the fee.", "fee")
    return charge.amount if charge else None


def _with_amounts(test: MeterTest, bills: tuple[Repriced, ...], unit: str) -> MeterTest:
    total = WorkedCorrection(test, bills).total
    way = "charge" if total > 0 else "credit"
    working = (
        Reason(
            CORRECTION_RULE,
            f"To {short_date(bill.end)}: {plain(bill.registered)} {unit} for "
            f"{dollars(bill.billed)} becomes {plain(bill.true_use)} for {dollars(bill.corrected)}.",
        )
        for bill in bills
    )
    amount = phrase(f"answers.correction_{way}", amount=dollars(abs(total)))
    return replace(
        test,
        verdict=f"{test.verdict.partition(':')[0]}: {way} {dollars(abs(total))}",
        reasons=(*test.reasons, *working),
        script=(*test.script[:2], amount, *test.script[2:]),
    )
