"""Short notices for a bill, and whom to complain to."""

from cs_desk.basics.language import Language, say


def regulator(language: Language, city: str) -> str:
    """The city inside city limits; outside them, with no `city`, the Railroad Commission."""
    return say(language, "notice.city", city=city) if city else say(language, "notice.commission")


def standing_notices(language: Language, city: str) -> tuple[str, ...]:
    """On every bill."""
    return (
        say(language, "notice.elderly"),
        say(language, "notice.rights"),
        say(language, "notice.complain", regulator=regulator(language, city)),
    )


def yearly_notices(language: Language) -> tuple[str, ...]:
    """The fuller notices of 16 TAC 7.45(2)(A)(vii) and (2)(E)(vi), for `Statement.notices`."""
    return say(language, "notice.yearly_information"), say(language, "notice.yearly_elderly")
