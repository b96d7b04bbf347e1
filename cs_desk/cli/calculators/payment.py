"""`calc delay`, `calc plan` and `calc disconnect`."""

from datetime import date
from decimal import Decimal
from typing import Any

import click
from msgspec.structs import asdict

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply, call, fields_of, flags_of
from cs_desk.cli.output import AMOUNT, DATE
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators import calendar
from cs_desk.rules.answer import day_text
from cs_desk.rules.deferred_plan import PlanFacts, make_plan
from cs_desk.rules.disconnection.decision import decide_disconnection
from cs_desk.rules.disconnection.facts import CAUSES, DisconnectionFacts, Holds, pledges
from cs_desk.rules.elderly_delay import DelayFacts, decide_delay


@click.command()
@flags_of(DelayFacts)
@common.class_flag
@common.answer_flags
def delay(**flags: Any) -> None:
    """The later due date for a customer aged 60 or over.

    \b
    cs-desk calc delay --issued 2023-07-07 --age 60
    """
    desk = current_desk(make=False)
    answer = decide_delay(call(DelayFacts, flags, desk, due_days=desk.settings().due_days))
    Reply(flags).show(answer, fields_of(answer, "eligible", "due_date"))


@click.command()
@flags_of(PlanFacts)
@common.document_flags("agreement")
@click.option("--dated", type=DATE, help="The agreement's date. Default: today.")
@common.answer_flags
def plan(dated: date | None, **flags: Any) -> None:
    """A deferred payment plan and its agreement.

    \b
    cs-desk calc plan --balance 412.37 --installments 4 --first-due 2027-01-31 --down 50 --penalty
    """
    reply = Reply(flags)
    answer = make_plan(call(PlanFacts, flags))
    if reply.pdf:
        from cs_desk.documents.letters.agreement import deferred_agreement

        desk = current_desk(make=False)
        dated = dated or min(desk.today(), answer.installments[0].due)
        reply.save(deferred_agreement(desk.settings().letterhead, reply.to, answer, dated))
    fields = fields_of(answer, "penalty", "total", "down")
    fields["installments"] = [asdict(part) for part in answer.installments]
    reply.show(answer, fields, (f"{p.due}  {dollars(p.amount):>12}" for p in answer.installments))


@click.command()
@click.option(
    "--cause",
    type=click.Choice(list(CAUSES), case_sensitive=False),
    default="nonpayment",
    help="Default: nonpayment.",
)
@flags_of(DisconnectionFacts, "cause")
@flags_of(pledges)
@common.class_flag
@common.document_flags("termination notice, for --notice-states, --on or the earliest day,")
@click.option("--past-due", type=AMOUNT, help="The amount past due, for the notice.")
@common.answer_flags
def disconnect(past_due: Decimal | None, **flags: Any) -> None:
    """The earliest lawful day to disconnect, and whether the --on day is allowed.

    A hold that is not given is taken as absent. The weather is never assumed: a home's --on day
    is allowed only with a high above 32°F.

    \b
    cs-desk calc disconnect --due 2026-11-16 --notice-mailed 2026-11-17
    """
    reply, desk = Reply(flags), current_desk(make=False)
    if flags["on"] is None and (flags["yesterday_high"], flags["forecast_high"]) != (None, None):
        raise Refusal("Temperatures belong to one day. Add --on with that day.")
    if reply.pdf:
        flags["notice_states"] = flags["notice_states"] or flags["on"]
    holds = call(Holds, flags, pledges=call(pledges, flags))
    freezes = frozenset(flags["freezes"] or ())
    facts = call(DisconnectionFacts, flags, desk, holds=holds, freezes=freezes)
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
        reply.save(termination_notice(letterhead, reply.to, facts, days, past_due, preview=True))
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
