"""`calc dispute`, `calc estimate`, `calc meter-test` and `calc stopped-meter`."""

from datetime import date
from decimal import Decimal
from typing import Any

import click
from msgspec.structs import asdict

from cs_desk.basics.errors import Refusal
from cs_desk.basics.typed import parse_percent
from cs_desk.billing.meter import parse_unit
from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import LIKE_USE, Reply, flag
from cs_desk.cli.output import AMOUNT, DATE, NUMBER, WHOLE, Typed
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

_ERROR = Typed("percent", lambda text: parse_percent(text, signed=True))
_UNIT = Typed("ccf|mcf", parse_unit)
_LIKE = "Use in a like period, with its days if they differ, such as 62/31. Repeatable."


@click.command()
@click.option("--issued", type=DATE, required=True, help="The bill's issue date.")
@click.option("--due", type=DATE, help="Its due date. Default: as in Settings, else 15 days on.")
@click.option("--raised", type=DATE, required=True, help="The day that it was disputed.")
@click.option("--billed", type=AMOUNT, required=True, help="The bill's charges.")
@click.option("--disputed", type=AMOUNT, help="The part in dispute. Default: all.")
@click.option("--resolved", type=DATE, help="The day that the dispute was resolved.")
@click.option("--average-bill", type=AMOUNT, help="Average use at current rates, if known.")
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
    given = {name: flags.pop(name) for name in DisputeFacts.__struct_fields__}
    if given["due"] is None:
        given["due"] = due_date(given["issued"], current_desk(make=False).settings().due_days)
    facts = DisputeFacts(**given)
    if not earlier_use:
        answer = decide_dispute(facts)
    elif not (start and end):
        raise Refusal("Earlier use is priced for the bill's own period. Add --from and --to.")
    elif len(earlier_use) > 2:
        raise Refusal("The average covers two years. Give --earlier-use once or twice.")
    else:
        like = [LikeUse(quantity) for quantity in earlier_use]
        with common.naming_figures():
            answer = meters.dispute_on_use(common.take_rating(flags), facts, start, end, like)
    names = ("pay_now", "withheld", "withheld_through")
    reply.show(answer, {name: getattr(answer, name) for name in names})


@click.command()
@click.option("--from", "start", type=DATE, required=True, help="The opening read's date.")
@click.option("--to", "end", type=DATE, required=True, help="The date to estimate a read for.")
@click.option("--last-actual", type=DATE, required=True, help="The last actual read's date.")
@click.option("--like", type=LIKE_USE, multiple=True, help=_LIKE)
@flag("--similar-customers", "That use is similar customers', as this one has no history.")
@click.option("--months-without-access", type=WHOLE, default=1, help="In a row. Default: 1.")
@click.option("--start-read", type=NUMBER, help="The opening read, in the same unit.")
@click.option("--unit", type=_UNIT, default="ccf", help="Default: ccf.")
@common.answer_flags
def estimate(**flags: Any) -> None:
    """An estimated read from like periods, within the six-month limit.

    \b
    cs-desk calc estimate --from 2026-11-05 --to 2026-12-05 --last-actual 2026-10-05 \\
        --like 62/31 --like 58/29
    """
    reply = Reply(flags)
    answer = estimate_read(EstimateFacts(**flags))
    names = ("quantity", "end_read", "actual_due", "postcard")
    fields = {name: getattr(answer, name) for name in names}
    reply.show(answer, {"allowed": answer.outcome == "yes", **fields})


@click.command("meter-test")
@common.place_flags
@click.option("--tested-on", type=DATE, required=True, help="The day of this test.")
@click.option("--last-test", type=DATE, help="The meter's last test, if any.")
@flag("--other-customer", "That test was not for this customer at this address.")
@click.option("--fee", type=AMOUNT, help="The fee, where the tariff charges the actual cost.")
@click.option("--error", type=_ERROR, help="The result: 4% is fast, and --error=-4% is slow.")
@flag("--waive-underbilling", "Do not bill for a slow meter.")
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
def meter_test(
    other_customer: bool, bills: tuple[tuple[date, date, Decimal], ...], **flags: Any
) -> None:
    """A meter test's fee and refund, and the correction for a fast or slow meter.

    \b
    cs-desk calc meter-test --utility sienergy --area "Fort Bend County" --tested-on 2023-07-10 \\
        --error 4% --bill 2023-06-05 2023-07-05 52
    """
    reply = Reply(flags)
    given = {name: flags.pop(name) for name in MeterTestFacts.__struct_fields__ if name in flags}
    facts = MeterTestFacts(same_customer=not other_customer, **given)
    if bills or meters.needs_tariff_fee(facts):
        billed = [PastUse(*bill) for bill in bills]
        with common.naming_figures():
            correction = meters.meter_test(common.take_rating(flags), facts, billed)
    else:
        correction = meters.Correction(decide_meter_test(facts))
    names = ("fee", "fee_refund", "defective", "correct_from")
    fields = {name: getattr(correction.test, name) for name in names}
    fields["bills"] = [asdict(bill) for bill in correction.bills]
    fields["correction"] = correction.total if correction.bills else None
    reply.show(correction.test, fields)


@click.command("stopped-meter")
@click.option("--stopped-on", type=DATE, required=True, help="The last day that it registered.")
@click.option("--found-on", type=DATE, required=True, help="The day that it was found stopped.")
@click.option("--like", type=LIKE_USE, multiple=True, help="A like period's use and days: 60/30.")
@click.option("--unit", type=_UNIT, default="ccf", help="Default: ccf.")
@common.answer_flags
def stopped_meter(**flags: Any) -> None:
    """The use that may be charged for a meter that did not register.

    \b
    cs-desk calc stopped-meter --stopped-on 2026-05-01 --found-on 2026-10-01 --like 60/30
    """
    reply = Reply(flags)
    answer = charge_stopped_meter(StoppedMeterFacts(**flags))
    fields = {"charge_from": answer.charge_from, "days": answer.days, "quantity": answer.quantity}
    reply.show(answer, fields)
