"""Short notices for a bill, and whom to complain to."""

from cs_desk.basics.language import Language, say
from cs_desk.basics.parties import Letterhead
from cs_desk.tariffs.model import Area


def regulator(language: Language, area: Area | None, letterhead: Letterhead) -> str:
    """The city inside city limits and the Railroad Commission outside; both if unknown."""
    commission = say(language, "notice.commission")
    if area is None:
        return say(language, "notice.either", commission=commission)
    if not area.incorporated:
        return commission
    city = say(language, "notice.city", city=area.name)
    office = dict(letterhead.city_offices).get(area.name, "").rstrip(".")
    return f"{city}, {office}" if office else city


def standing_notices(language: Language, area: Area, letterhead: Letterhead) -> tuple[str, ...]:
    """On every bill."""
    return (
        say(language, "notice.elderly"),
        say(language, "notice.rights"),
        say(language, "notice.complain", regulator=regulator(language, area, letterhead)),
    )


def yearly_notices(language: Language) -> tuple[str, ...]:
    """The fuller notices of 16 TAC 7.45(2)(A)(vii) and (2)(E)(vi), for `Statement.notices`."""
    return say(language, "notice.yearly_information"), say(language, "notice.yearly_elderly")
