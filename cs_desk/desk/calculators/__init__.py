"""The rules joined to the tariff, the settings and the figures on file. They need no account."""

from cs_desk.desk.desk import Desk
from cs_desk.rules.working_days import WorkingDays


def calendar(desk: Desk) -> WorkingDays:
    settings = desk.settings()
    return WorkingDays(frozenset(settings.closed_days), frozenset(settings.open_days))
