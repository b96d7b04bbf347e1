"""`calc delay`, `calc plan` and `calc disconnect`."""

from datetime import date
from typing import Any

import click
from msgspec.structs import asdict

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply, flag
from cs_desk.cli.output import AMOUNT, DATE, SIGNED_NUMBER, WHOLE
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators import calendar
from cs_desk.desk.calculators.rating import is_residential
from cs_desk.rules.answer import day_text
from cs_desk.rules.deferred_plan import PlanFacts, make_plan
from cs_desk.rules.disconnection.decision import decide_disconnection
from cs_desk.rules.disconnection.facts import (
    CAUSES,
    EXCLUDED_DEBTS,
    DisconnectionFacts,
    Holds,
    Pledge,
)
from cs_desk.rules.elderly_delay import DelayFacts, decide_delay


@click.command()
@click.option("--issued", type=DATE, required=True, help="The bill's issue date.")
@click.option("--age", type=WHOLE, required=True, help="The customer's age.")
@common.class_flag
@flag("--partial-occupancy", "The customer occupies only part of the premises.")
@common.answer_flags
def delay(issued: date, age: int, customer_class: str, partial_occupancy: bool, **out: Any) -> None:
    """The later due date for a customer aged 60 or over.

    \b
    cs-desk calc delay --issued 2023-07-07 --age 60
    """
    desk = current_desk(make=False)
    facts = DelayFacts(
        issued=issued,
        age=age,
        residential=is_residential(desk, customer_class),
        whole_premises=not partial_occupancy,
        due_days=desk.settings().due_days,
    )
    answer = decide_delay(facts)
    Reply(out).show(answer, {"eligible": answer.eligible, "due_date": answer.due_date})


@click.command()
@click.option("--balance", type=AMOUNT, required=True, help="The debt.")
@click.option("--installments", type=WHOLE, help="How many monthly payments, 1 to 120.")
@click.option("--monthly", type=AMOUNT, help="Or what the customer can pay each month.")
@click.option("--first-due", type=DATE, required=True, help="The first installment's date.")
@click.option("--down", type=AMOUNT, default="0", help="A down payment.")
@flag("--penalty", "Add the one-time 5% penalty.")
@flag("--utility-error", "The bill is high through the utility's error: no penalty is allowed.")
@common.document_flags("agreement")
@click.option("--dated", type=DATE, help="The agreement's date. Default: today.")
@common.answer_flags
def plan(dated: date | None, **flags: Any) -> None:
    """A deferred payment plan and its agreement.

    \b
    cs-desk calc plan --balance 412.37 --installments 4 --first-due 2027-01-31 --down 50 --penalty
    """
    reply = Reply(flags)
    answer = make_plan(PlanFacts(**flags))
    if reply.pdf:
        from cs_desk.documents.letters.agreement import deferred_agreement

        desk = current_desk(make=False)
        dated = dated or min(desk.today(), answer.installments[0].due)
        reply.save(deferred_agreement(desk.settings().letterhead, reply.to, answer, dated))
    fields = {
        "penalty": answer.penalty,
        "total": answer.total,
        "down": answer.down,
        "installments": [asdict(part) for part in answer.installments],
    }
    reply.show(answer, fields, (f"{p.due}  {dollars(p.amount):>12}" for p in answer.installments))


@click.command()
@click.option("--due", type=DATE, help="The bill's due date, after any elderly delay.")
@click.option("--notice-mailed", type=DATE, help="The day that the notice went out.")
@click.option("--notice-states", type=DATE, help="The termination date on the notice.")
@common.class_flag
@click.option(
    "--cause",
    type=click.Choice(list(CAUSES), case_sensitive=False),
    default="nonpayment",
    help="Default: nonpayment.",
)
@click.option("--on", type=DATE, help="The day to check.")
@click.option("--yesterday-high", type=SIGNED_NUMBER, metavar="F", help="The day before --on.")
@click.option("--forecast-high", type=SIGNED_NUMBER, metavar="F", help="For the next 24 hours.")
@click.option("--freeze", "freezes", type=DATE, multiple=True, help="A known emergency day.")
@click.option("--medical-received", type=DATE, help="When the request and statement came.")
@click.option("--medical-agreed-end", type=DATE, help="An agreed earlier end of that hold.")
@flag("--medical-accepted", "The utility granted that request, even if it came late.")
@flag("--pledge", "An energy-assistance pledge came in this billing period.")
@click.option("--pledge-through", type=DATE, help="The last day of that billing period.")
@flag("--plan-kept", "A deferred payment plan is being kept.")
@click.option("--withheld-through", type=DATE, help="All that is unpaid is in dispute until then.")
@click.option(
    "--excluded-debt",
    metavar="KIND",
    default="",
    help=f"All that is unpaid is of this kind: {', '.join(EXCLUDED_DEBTS)}.",
)
@flag("--chance-to-remedy", "Interference: the customer was told and given time.")
@common.document_flags("termination notice, for --notice-states, --on or the earliest day,")
@click.option("--past-due", type=AMOUNT, help="The amount past due, for the notice.")
@common.answer_flags
def disconnect(
    customer_class: str, pledge: bool, pledge_through: date | None, **flags: Any
) -> None:
    """The earliest lawful day to disconnect, and whether the --on day is allowed.

    A hold that is not given is taken as absent. The weather is never assumed: a home's --on day
    is allowed only with a high above 32°F.

    \b
    cs-desk calc disconnect --due 2026-11-16 --notice-mailed 2026-11-17
    """
    reply, desk, owed = Reply(flags), current_desk(make=False), flags.pop("past_due")
    if flags["on"] is None and (flags["yesterday_high"], flags["forecast_high"]) != (None, None):
        raise Refusal("Temperatures belong to one day. Add --on with that day.")
    holds = Holds(
        pledges=(Pledge(last=pledge_through),) if pledge or pledge_through else (),
        **{name: flags.pop(name) for name in Holds.__struct_fields__ if name in flags},
    )
    flags["freezes"] = frozenset(flags["freezes"])
    if reply.pdf:
        flags["notice_states"] = flags["notice_states"] or flags["on"]
    residential = is_residential(desk, customer_class)
    facts = DisconnectionFacts(residential=residential, holds=holds, **flags)
    answer = decide_disconnection(facts, calendar(desk))
    dates = answer.dates
    if dates and facts.notice_mailed and not dates.mailed:
        raise Refusal(
            "A notice that goes out before the bill is delinquent is void, 7.45(4)(C). Send one "
            f"on or after {day_text(dates.delinquent)}."
        )
    if reply.pdf:
        from cs_desk.documents.letters.termination import termination_notice

        letterhead = desk.settings().letterhead
        days = calendar(desk)
        reply.save(termination_notice(letterhead, reply.to, facts, days, owed, preview=True))
        if not (letterhead.complete and letterhead.hours):
            warning = "the notice is only a preview until `init` sets the office's details."
            click.echo(f"Warning: {warning}", err=True)
    fields = {
        "earliest": answer.earliest,
        "allowed": answer.allowed if facts.on or answer.allowed else None,
        "delinquent": dates and dates.delinquent,
        "last_day_to_pay": dates and dates.last_day_to_pay,
    }
    reply.show(answer, fields)
