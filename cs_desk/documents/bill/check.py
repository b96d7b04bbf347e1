"""What 16 TAC 7.45(6)(B) asks of a bill, checked before anything is drawn."""

from collections.abc import Iterator
from decimal import Decimal

from cs_desk.basics.errors import Refusal, Refusals, quoted
from cs_desk.basics.money import ZERO, dollars, round_cents
from cs_desk.billing.bill import Bill, Line, MeterUse


def check_bill(bill: Bill) -> None:
    if problems := [Refusal(problem) for problem in (*_lacking(bill), *_wrong_sums(bill))]:
        raise Refusals(problems, "This bill cannot be printed. Price it again:")


def _lacking(bill: Bill) -> Iterator[str]:
    if not bill.meters:
        yield "It has no meter readings, which 16 TAC 7.45(6)(B)(i) requires."
    if not all(map(_follows_from_reads, bill.meters)):
        yield "A meter's use does not follow from its dates and readings, 16 TAC 7.45(6)(B)(i)."
    if not bill.unit.strip():
        yield "It does not name the units billed, which 16 TAC 7.45(6)(B)(ii) requires."
    if not (bill.schedule.strip() or bill.schedule_title.strip()):
        yield "It names no rate schedule, which 16 TAC 7.45(6)(B)(iii) requires."
    if not any(line.section == "base" for line in bill.lines):
        yield "It has no base bill, which 16 TAC 7.45(6)(B)(iv) requires."
    if bill.discount_date is None and bill.total_after_discount is not None:
        yield "Its discount has no date to pay by, which 16 TAC 7.45(6)(B)(vi) requires."
    if bill.discount_date is not None and bill.total_after_discount is None:
        yield "It has no total after the discount, which 16 TAC 7.45(6)(B)(vii) requires."


def _follows_from_reads(use: MeterUse) -> bool:
    span = use.span
    return span.start <= span.end and (
        span.rollover or use.registered == span.end_read - span.start_read
    )


def _worked_out(line: Line) -> Decimal:
    amount = line.quantity * line.rate
    return round_cents(amount * line.days / line.of_days if line.of_days else amount)


def _wrong_sums(bill: Bill) -> Iterator[str]:
    sums = dict.fromkeys(("base", "adjustment", "included", "service", "tax", "fee"), ZERO)
    for line in bill.lines:
        sums[line.section] += line.amount
        if line.amount != _worked_out(line):
            yield f"The line {quoted(line.title)} is not its quantity times its rate."
    for name, stated, added in (
        ("base bill", bill.base_total, sums["base"]),
        ("total of adjustments", bill.adjustments_total, sums["adjustment"]),
        ("total of service charges", bill.services_total, sums["service"]),
        ("total of taxes and fees", bill.taxes_total, sums["tax"] + sums["fee"]),
        ("total", bill.total, sum(sums.values(), ZERO) - sums["included"]),
    ):
        if stated != added:
            yield f"Its {name} is {dollars(stated)}, but the lines add up to {dollars(added)}."
