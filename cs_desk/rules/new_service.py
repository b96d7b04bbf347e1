"""How soon a qualified applicant is served: 7.45(8)(C)."""

from datetime import date, timedelta
from typing import Annotated

from cs_desk.basics.inputs import DATE, YES_NO, Input
from cs_desk.basics.language import phrase
from cs_desk.rules.answer import Answer, Reason, day_text
from cs_desk.rules.inputs import Residential, today
from cs_desk.rules.working_days import WorkingDays

WORKING_DAYS = 7
EXTENSION_DAYS = 90
_RULE = "7.45(8)(C)"


class ServiceDeadline(Answer, frozen=True, kw_only=True):
    deadline: date | None


def service_deadline(
    qualified: Annotated[
        date, Input("Applicant qualified on", DATE, suggest=today, hint="When credit was settled.")
    ],
    calendar: WorkingDays,
    *,
    line_extension: Annotated[bool, Input("Needs a line extension", YES_NO, default=False)],
    residential: Residential = True,
) -> ServiceDeadline:
    """`qualified` is the day that credit and any construction charges were settled."""
    deadline: date | None = None
    if not line_extension:
        deadline = calendar.after(qualified, WORKING_DAYS)
        text = "With no line extension, service should start within seven working days."
    elif residential:
        deadline = qualified + timedelta(EXTENSION_DAYS)
        text = (
            "A home that needs a line extension should be served within 90 days. After that, "
            "report the name, location and cause to the regulator."
        )
    else:
        text = "The rule sets no day for a non-residential line extension."
    key = "answers.service_by" if deadline else "answers.service_soon"
    return ServiceDeadline(
        outcome="yes",
        verdict=f"Connect by {day_text(deadline)}" if deadline else "Connect as soon as practical",
        reasons=(Reason(_RULE, text),),
        script=(phrase(key, day=deadline),),
        deadline=deadline,
    )
