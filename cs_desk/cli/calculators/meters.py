"""`calc dispute`, `calc estimate`, `calc meter-test` and `calc stopped-meter`."""

from datetime import date
from decimal import Decimal
from typing import Any

import click
from msgspec.structs import asdict

from cs_desk.basics.errors import Refusal
from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply, call, fields_of, flags_of, rating_of
from cs_desk.cli.output import DATE, NUMBER
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators import meters
from cs_desk.rules.dispute import DisputeFacts, decide_dispute
from cs_desk.rules.estimated_read import EstimateFacts, estimate_read
from cs_desk.rules.like_periods import LikeUse, PastUse
from cs_desk.rules.meter_test import (
    MeterTestFacts,
    StoppedMeterFacts,
    charge_stopped_meter,
    decide_meter_test,
)
from cs_desk.rules.payment_terms import due_date


@click.command()
@flags_of(DisputeFacts)
@click.option(
    "--earlier-use",
    type=NUMBER,
    multiple=True,
    help="Or the same period's use in each of the two years before, or similar customers'.",
)
@click.option("--from", "start", type=DATE, help="With --earlier-use: the opening read's date.")
@click.option("--to", "end", type=DATE, help="With --earlier-use: the closing read's date.")
@common.place_flags
@common.factor_flag
@common.answer_flags
def dispute(
    earlier_use: tuple[Decimal, ...], start: date | None, end: date | None, **flags: Any
) -> None:
    """What must be paid now on a disputed bill, and how long the rest may wait.

    \b
    cs-desk calc dispute --issued 2023-07-07 --raised 2023-07-12 --billed 240 --average-bill 76.02
    """
    reply = Reply(flags)
    if flags["due"] is None:
        flags["due"] = due_date(flags["issued"], current_desk(make=False).settings().due_days)
    facts = call(DisputeFacts, flags)
    if not earlier_use:
        answer = decide_dispute(facts)
    elif not (start and end):
        raise Refusal("Earlier use is priced for the bill's own period. Add --from and --to.")
    elif len(earlier_use) > 2:
        raise Refusal("The average covers two years. Give --earlier-use once or twice.")
    else:
        like = [LikeUse(quantity) for quantity in earlier_use]
        with common.naming_figures():
            answer = meters.dispute_on_use(rating_of(flags), facts, start, end, like)
    reply.show(answer, fields_of(answer, "pay_now", "withheld", "withheld_through"))


@click.command()
@flags_of(EstimateFacts)
@common.answer_flags
def estimate(**flags: Any) -> None:
    """An estimated read from like periods, within the six-month limit.

    \b
    cs-desk calc estimate --from 2026-11-05 --to 2026-12-05 --last-actual 2026-10-05 \\
        --like 62/31 --like 58/29
    """
    answer = estimate_read(call(EstimateFacts, flags))
    fields = fields_of(answer, "quantity", "end_read", "actual_due", "postcard")
    Reply(flags).show(answer, {"allowed": answer.outcome == "yes", **fields})


@click.command("meter-test")
@common.place_flags
@flags_of(MeterTestFacts)
@click.option(
    "--bill",
    "bills",
    type=(DATE, DATE, NUMBER),
    multiple=True,
    metavar="FROM TO USE",
    help="A bill to reprice, with the use that it registered. Repeatable.",
)
@common.factor_flag
@common.answer_flags
def meter_test(bills: tuple[tuple[date, date, Decimal], ...], **flags: Any) -> None:
    """A meter test's fee and refund, and the correction for a fast or slow meter.

    \b
    cs-desk calc meter-test --utility sienergy --area "Fort Bend County" --tested-on 2023-07-10 \\
        --error 4% --bill 2023-06-05 2023-07-05 52
    """
    reply, facts = Reply(flags), call(MeterTestFacts, flags)
    if bills or meters.needs_tariff_fee(facts):
        billed = [PastUse(*bill) for bill in bills]
        with common.naming_figures():
            correction = meters.meter_test(rating_of(flags), facts, billed)
    else:
        correction = meters.WorkedCorrection(decide_meter_test(facts))
    fields = fields_of(correction.test, "fee", "fee_refund", "defective", "correct_from")
    fields["bills"] = [asdict(bill) for bill in correction.bills]
    fields["correction"] = correction.total if correction.bills else None
    reply.show(correction.test, fields)


@click.command("stopped-meter")
@flags_of(StoppedMeterFacts)
@common.answer_flags
def stopped_meter(**flags: Any) -> None:
    """The use that may be charged for a meter that did not register.

    \b
    cs-desk calc stopped-meter --stopped-on 2026-05-01 --found-on 2026-10-01 --like 60/30
    """
    answer = charge_stopped_meter(call(StoppedMeterFacts, flags))
    Reply(flags).show(answer, fields_of(answer, "charge_from", "days", "quantity"))
