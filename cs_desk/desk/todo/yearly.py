"""The notices that go to everyone once a year."""

from datetime import date

from msgspec import Struct

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import LANGUAGES
from cs_desk.basics.names import pick
from cs_desk.desk.accounts.finding import has_accounts
from cs_desk.desk.desk import Desk
from cs_desk.documents.notices import yearly_notices
from cs_desk.store.collection import yearly as stored

INFORMATION = "information"
# Each with the month from which a year's notice counts, and the day that it is due by.
_NOTICES = {
    INFORMATION: (
        "Tell every customer of the information packet and the delay at 60, "
        "7.45(2)(A)(vii), (2)(E)(vi)",
        1,
        (12, 31),
    ),
    "weather-rule": (
        "Send rule 7.460 to homes and master meters with the September or October bill",
        9,
        (10, 31),
    ),
    "agencies": ("Send rule 7.460 to the energy-assistance agencies in the area", 9, (10, 31)),
}


class YearlyNotice(Struct, frozen=True):
    key: str
    title: str
    due: date


def notices_owed(desk: Desk) -> list[YearlyNotice]:
    today, owed = desk.today(), []
    for key, (title, month, due) in _NOTICES.items():
        first = date(today.year, month, 1)
        if first <= today and key not in stored.given_since(desk.db, first):
            owed.append(YearlyNotice(key, title, date(today.year, *due)))
    return owed if has_accounts(desk) else []


def mark_given(desk: Desk, key: str, how: str) -> None:
    key = pick("yearly notice", key, _NOTICES, "key")
    how = clean(how, "how", required="how and when it was sent")
    with desk.action("yearly notice", detail=f"{key}: {how}"):
        stored.add(desk.db, key, desk.today(), how, desk.clerk)


def queue_information(desk: Desk) -> int:
    """Put the year's notices on every open account's next bill, and say how many that is."""
    desk.require("clerk", "send the yearly notices")
    with desk.db.transaction():
        desk.db.lock_name("yearly notices")
        if all(notice.key != INFORMATION for notice in notices_owed(desk)):
            raise Refusal("This year's notices have been given already.")
        count = 0
        for language in LANGUAGES:
            count += stored.queue_for_all(desk.db, language, " ".join(yearly_notices(language)))
        mark_given(desk, INFORMATION, f"On the next bill of {count:,} accounts")
    return count
