"""Keeping the log of service interruptions, and watching its 48-hour notices."""

from datetime import datetime

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.report import Column, Report, Table
from cs_desk.desk.desk import Desk
from cs_desk.rules.interruptions import Interruption, check_interruption
from cs_desk.store.worksheets import interruptions as stored


class Logged(Struct, frozen=True):
    id: int
    record: Interruption
    minutes: int  # so far, if service is still out
    notice_due: datetime | None

    @property
    def owed(self) -> bool:
        return self.notice_due is not None and self.record.reported is None

    @property
    def length(self) -> str:
        hours, minutes = divmod(self.minutes, 60)
        return f"{hours} h {minutes:02} min" + ("" if self.record.ended else " so far")

    @property
    def notice(self) -> str:
        if self.record.reported:
            return f"Sent {short_date(self.record.reported)}"
        return f"Due by {moment(self.notice_due)}" if self.notice_due else "Not needed"


def moment(when: datetime) -> str:
    return f"{short_date(when)} {when:%H:%M}"


def interruption_log(desk: Desk) -> list[Logged]:
    """The latest first."""
    return [logged(number, record, desk.now()) for number, record in stored.log(desk.db).items()]


def logged(number: int, record: Interruption, now: datetime) -> Logged:
    minutes = int(record.length(now).total_seconds()) // 60
    return Logged(number, record, minutes, record.notice_due(now))


def notices_owed(desk: Desk) -> list[Logged]:
    """Those that the regulator must still be told of in writing, 7.45(1)(C)."""
    return [entry for entry in interruption_log(desk) if entry.owed]


def record_interruption(desk: Desk, record: Interruption, base: Logged | None = None) -> int:
    """Add a record, or change the one that the form was filled from."""
    desk.require("supervisor", "keep the interruption log")
    record = replace(
        record,
        location=clean(record.location, "location"),
        cause=clean(record.cause, "cause", 500),
        remedy=clean(record.remedy, "remedy", 2000, lines=True),
    )
    check_interruption(record)
    if record.reported and record.reported > desk.today():
        raise Refusal("That day is still to come. Enter it once the notice is sent.", "reported")
    detail = f"{record.location}, {moment(record.began)}"
    with desk.action("interruption logged", detail=detail, needs="supervisor") as action:
        if base is None:
            return stored.add(desk.db, record)
        desk.db.lock("interruptions", [base.id])
        if stored.log(desk.db).get(base.id) != base.record:
            raise Refusal("Another desk has changed this record. Close it and open it again.")
        changed = (
            n for n in record.__struct_fields__ if getattr(record, n) != getattr(base.record, n)
        )
        action.detail += "".join(
            f"; {n} was {getattr(base.record, n) or 'not set'}" for n in changed
        )
        stored.change(desk.db, base.id, record)
    return base.id


def interruption_report(desk: Desk) -> Report:
    titles = "Began", "Length", "Kind", "Location", "Cause", "Remedy and prevention", "Notice"
    columns = [Column(title) for title in titles]
    columns.insert(4, Column("Customers", "count"))
    rows = [
        (
            moment(entry.record.began),
            entry.length,
            "Emergency" if entry.record.emergency else "Scheduled",
            entry.record.location,
            entry.record.customers,
            entry.record.cause,
            entry.record.remedy,
            entry.notice,
        )
        for entry in interruption_log(desk)
    ]
    table = Table(tuple(columns), rows)
    return Report("Record of service interruptions", (table,), "16 TAC 7.45(1)(B) and (C)")
