"""The record of a service interruption and its notice to the regulator: 16 TAC 7.45(1)(B), (C)."""

from datetime import date, datetime, timedelta

from msgspec import Struct

from cs_desk.basics.errors import Refusal

REPORTABLE_AFTER = timedelta(hours=4)
NOTICE_WITHIN = timedelta(hours=48)


class Interruption(Struct, frozen=True, kw_only=True):
    """Times are the utility's local clock."""

    began: datetime
    ended: datetime | None = None  # still out
    location: str
    cause: str
    customers: int  # roughly
    emergency: bool = True  # else scheduled
    major: bool = False  # the whole system or a major division of it
    remedy: str = ""  # and the steps taken to stop it happening again
    reported: date | None = None

    def length(self, now: datetime) -> timedelta:
        return max((self.ended or now) - self.began, timedelta(0))

    def notice_due(self, now: datetime) -> datetime | None:
        """Reading: the 48 hours run from the start, the earlier of the two ways to count them."""
        if self.major and self.length(now) > REPORTABLE_AFTER:
            return self.began + NOTICE_WITHIN
        return None


def check_interruption(record: Interruption) -> None:
    for field in ("location", "cause"):
        if not getattr(record, field).strip():
            raise Refusal(f"The record must give the {field}, 7.45(1)(B). Enter it.", field)
    if record.ended and record.ended <= record.began:
        raise Refusal("Service came back before it stopped. Check both times.", "ended")
    if record.emergency and record.ended and not record.remedy.strip():
        raise Refusal(
            "The record of an emergency must give the remedy and the steps taken to prevent "
            "another, 7.45(1)(B). Enter them.",
            "remedy",
        )
    if record.reported and record.reported < record.began.date():
        raise Refusal("The notice is dated before the interruption. Check its date.", "reported")
