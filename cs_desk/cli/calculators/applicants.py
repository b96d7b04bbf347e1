"""`calc refusal` and `calc new-service`."""

from typing import Any

import click

from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply, call, flags_of, rating_of
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators import calendar
from cs_desk.rules.new_service import service_deadline
from cs_desk.rules.refusal_of_service import decide_refusal


@click.command()
@flags_of(decide_refusal)
@common.place_flags
@common.document_flags("refusal-of-service letter")
@click.option("--details", default="", help="More words for the letter.")
@common.answer_flags
def refusal(ground: str, details: str, **flags: Any) -> None:
    """Whether an applicant may be refused on a ground, and the letter that says why.

    \b
    cs-desk calc refusal --utility sienergy --area "Fort Bend County" --ground debt
    """
    reply, rating = Reply(flags), rating_of(flags)
    answer = decide_refusal(ground, incorporated=rating.area.incorporated)
    if reply.pdf:
        from cs_desk.desk.calculators.letters import refusal_of_service

        reply.save(refusal_of_service(rating, reply.to, answer, details))
    reply.show(answer, {"may_refuse": answer.outcome == "yes"})


@click.command("new-service")
@flags_of(service_deadline)
@common.class_flag
@common.answer_flags
def new_service(**flags: Any) -> None:
    """The day by which a qualified applicant should be connected.

    \b
    cs-desk calc new-service --qualified 2026-11-20
    """
    desk = current_desk(make=False)
    answer = call(service_deadline, flags, desk, calendar=calendar(desk))
    Reply(flags).show(answer, {"deadline": answer.deadline})
