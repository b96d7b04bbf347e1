"""A bill's arithmetic, step by step, each with the tariff sheet or rule behind it."""

from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.language import long_date
from cs_desk.basics.money import dollars, percent_text, plain, rate_text
from cs_desk.billing.bill import Bill, Line, MeterUse
from cs_desk.rules.payment_terms import DISCOUNT


class ExplainedStep(Struct, frozen=True):
    title: str
    working: str
    source: str
    amount: Decimal | None = None
    note: str = ""
    subtotal: bool = False


def arithmetic(line: Line, unit: str) -> str:
    """`45 Ccf × $0.4739`."""
    if line.measure == "percent":
        return f"{dollars(line.quantity)} × {percent_text(line.rate)}"
    counted = {"unit": f" {unit}", "month": " month"}.get(line.measure, "")
    share = f" × {line.days}/{line.of_days} days" if line.of_days else ""
    return f"{plain(line.quantity, True)}{counted} × {rate_text(line.rate)}{share}"


def explain(bill: Bill) -> list[ExplainedStep]:
    def priced(*sections: str) -> list[ExplainedStep]:
        return [_line_step(line, bill.unit) for line in bill.lines if line.section in sections]

    def subtotal(title: str, working: str, paragraph: str, amount: Decimal) -> ExplainedStep:
        return ExplainedStep(
            title, working, f"16 TAC 7.45(6)(B)({paragraph})", amount, subtotal=True
        )

    per_unit = f"{rate_text(bill.adjustments_per_unit)} per {bill.unit} in all"
    parts = bill.base_total, bill.adjustments_total, bill.services_total, bill.taxes_total
    return [
        *_use_steps(bill),
        *priced("base"),
        subtotal("Base bill", f"Rate {bill.schedule}", "iv", bill.base_total),
        *priced("adjustment", "included"),
        subtotal("Adjustments", per_unit, "v", bill.adjustments_total),
        *priced("service", "tax", "fee"),
        subtotal("Total", " + ".join(dollars(p) for p in parts if p), "vii", bill.total),
        *_payment_steps(bill),
    ]


def explanation(bill: Bill, sources: bool = True) -> str:
    """The steps as plain text, in columns."""
    steps = explain(bill)
    titles = max(len(step.title) for step in steps)
    workings = max(len(step.working) for step in steps if step.amount is not None)
    mark = " (ESTIMATED BILL)" if bill.estimated else ""
    rows = [f"{bill.company}, {bill.area}: {bill.schedule} {bill.schedule_title}{mark}", ""]
    for step in steps:
        amount = "" if step.amount is None else dollars(step.amount)
        rows.append(f"{step.title:<{titles}}  {step.working:<{workings}}  {amount:>12}".rstrip())
        if sources:
            rows.append(f"    {step.source}. {step.note}".rstrip())
    return "\n".join(rows)


def _line_step(line: Line, unit: str) -> ExplainedStep:
    working = arithmetic(line, unit)
    if line.section == "included":
        note = f"Already inside the line above, so not added again. {line.note}".strip()
        working = f"{working} = {dollars(line.amount)}"
        return ExplainedStep(f"of which {line.title}", working, line.source, None, note)
    return ExplainedStep(line.title, working, line.source, line.amount, line.note)


def _use_steps(bill: Bill) -> list[ExplainedStep]:
    steps = [_meter_step(use, bill.unit) for use in bill.meters]
    billed = f"{plain(bill.quantity, True)} {bill.unit}"
    if bill.quantity != sum(use.quantity for use in bill.meters):
        steps.append(ExplainedStep("Use, corrected for meter error", billed, "16 TAC 7.45(7)(B)"))
    elif len(steps) > 1:
        each = " + ".join(plain(use.quantity, True) for use in bill.meters)
        steps.append(ExplainedStep("Use", f"{each} = {billed}", "16 TAC 7.45(6)(B)(ii)"))
    return steps


def _meter_step(use: MeterUse, unit: str) -> ExplainedStep:
    span = use.span
    turn = use.registered - (span.end_read - span.start_read)
    working = f"{plain(span.end_read)}{f' + {plain(turn)}' if turn else ''}"
    working += f" − {plain(span.start_read)}"
    if span.multiplier != 1:
        working = f"({working}) × {plain(span.multiplier)}"
    if span.read_unit != unit:
        working += f" = {plain(use.registered * span.multiplier, True)} {span.read_unit}"
    working += f" = {plain(use.quantity, True)} {unit}"
    note = f"{long_date(span.start)} to {long_date(span.end)}."
    note += f" The {span.dials}-dial register passed zero." if turn else ""
    return ExplainedStep(f"Meter {span.meter}".strip(), working, "16 TAC 7.45(6)(B)(i)", note=note)


def _payment_steps(bill: Bill) -> list[ExplainedStep]:
    days = (bill.due_date - bill.issued).days
    working = f"{long_date(bill.issued)} + {days} days = {long_date(bill.due_date)}"
    if bill.elderly_delay:
        steps = [ExplainedStep("Due date, with the elderly delay", working, "16 TAC 7.45(2)(E)")]
    else:
        steps = [ExplainedStep("Due date", working, "16 TAC 7.45(4)(A)")]
    if bill.discount_date and bill.total_after_discount is not None:
        discount = dollars(bill.total - bill.total_after_discount)
        working = f"{dollars(bill.total)} less {percent_text(DISCOUNT)}, {discount}"
        title = f"If paid by {long_date(bill.discount_date)}"
        steps.append(ExplainedStep(title, working, "16 TAC 7.45(4)(B)", bill.total_after_discount))
    return steps
