"""Who hears a complaint, and how soon it is answered: 7.45(2)(B), (C)."""

from datetime import date, timedelta

from msgspec import Struct

from cs_desk.basics.language import Phrase, phrase
from cs_desk.rules.working_days import WorkingDays

FINAL_ANSWER_DAYS = 15


class ComplaintDeadlines(Struct, frozen=True):
    first_answer: date
    final_answer: date


def regulator(incorporated: bool) -> Phrase:
    return phrase("answers.regulator_city" if incorporated else "answers.regulator_commission")


def complaint_deadlines(received: date, calendar: WorkingDays) -> ComplaintDeadlines:
    """For a complaint that comes through the regulator. One made to us has no set days."""
    return ComplaintDeadlines(calendar.after(received, 1), received + timedelta(FINAL_ANSWER_DAYS))
