"""`calc refusal` and `calc new-service`."""

from datetime import date
from typing import Any

import click

from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply, flag
from cs_desk.cli.output import DATE
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators import calendar
from cs_desk.desk.calculators.rating import is_residential
from cs_desk.rules.new_service import service_deadline
from cs_desk.rules.refusal_of_service import GROUNDS, decide_refusal


@click.command()
@click.option("--ground", required=True, help=f"One of: {', '.join(GROUNDS)}.")
@common.place_flags
@common.document_flags("refusal-of-service letter")
@click.option("--details", default="", help="More words for the letter.")
@common.answer_flags
def refusal(ground: str, details: str, **flags: Any) -> None:
    """Whether an applicant may be refused on a ground, and the letter that says why.

    \b
    cs-desk calc refusal --utility sienergy --area "Fort Bend County" --ground debt
    """
    reply, rating = Reply(flags), common.take_rating(flags)
    answer = decide_refusal(ground, incorporated=rating.area.incorporated)
    if reply.pdf:
        from cs_desk.desk.calculators.letters import refusal_of_service

        reply.save(refusal_of_service(rating, reply.to, answer, details))
    reply.show(answer, {"may_refuse": answer.outcome == "yes"})


@click.command("new-service")
@click.option("--qualified", type=DATE, required=True, help="When credit was settled.")
@flag("--line-extension", "It needs a line extension or new facilities.")
@common.class_flag
@common.answer_flags
def new_service(qualified: date, line_extension: bool, customer_class: str, **out: Any) -> None:
    """The day by which a qualified applicant should be connected.

    \b
    cs-desk calc new-service --qualified 2026-11-20
    """
    desk = current_desk(make=False)
    residential = is_residential(desk, customer_class)
    answer = service_deadline(
        qualified, calendar(desk), line_extension=line_extension, residential=residential
    )
    Reply(out).show(answer, {"deadline": answer.deadline})
