"""Closed months."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct, json

from cs_desk.basics.dates import Month
from cs_desk.basics.money import ZERO
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import day, day_or_none

_TURN = "closing"  # the server's guard in db/0010_closing.sql takes the same lock


class Totals(Struct, frozen=True, kw_only=True):
    """What the reports of the days that a closing covers agree on."""

    receivable: Decimal = ZERO  # these two at the end of the last day
    deposits: Decimal = ZERO
    billed: Decimal = ZERO
    taxes: Decimal = ZERO
    cash: Decimal = ZERO


class Closing(Struct, frozen=True, kw_only=True):
    """It covers the days after the closing before it."""

    id: int
    through: date
    last_entry: int
    deposit_rates: dict[int, Decimal]
    totals: Totals
    clerk: str
    made_on: date

    @property
    def month(self) -> Month:
        return Month.of(self.through)


def closed_through(db: Database) -> date | None:
    """The last day of the last closed month.

    Inside a transaction that writes, the answer holds until it ends: a closing waits for it, and
    other postings do not. Ask before reserving an entry's id.
    """
    db.share_name(_TURN)
    return day_or_none(db.value("SELECT max(through) FROM closings"))


def closings(db: Database) -> list[Closing]:
    """Oldest first."""
    sql = """SELECT id, through, last_entry, deposit_rates, totals, clerk, at
             FROM closings ORDER BY through"""
    return [
        Closing(
            id=key,
            through=day(through),
            last_entry=last_entry,
            deposit_rates=json.decode(rates, type=dict[int, Decimal]),
            totals=json.decode(totals, type=Totals),
            clerk=clerk,
            made_on=day(at[:10]),
        )
        for key, through, last_entry, rates, totals, clerk, at in db.query(sql)
    ]


def covering(db: Database, on: date) -> Closing | None:
    """The closing that closed this day, if one has."""
    return next((each for each in closings(db) if on <= each.through), None)


def hold_postings(db: Database) -> None:
    """Wait for the postings under way, and keep new ones waiting until this transaction ends."""
    db.lock_name(_TURN)


def add(
    db: Database, month: Month, totals: Totals, rates: dict[int, Decimal], clerk: str, at: datetime
) -> int:
    """Call `hold_postings` first."""
    return db.insert(
        "closings",
        through=month.last,
        last_entry=db.value("SELECT COALESCE(max(id), 0) FROM entries"),
        last_revenue=db.value("SELECT COALESCE(max(id), 0) FROM revenue"),
        deposit_rates=json.encode(rates).decode(),
        totals=json.encode(totals).decode(),
        clerk=clerk,
        at=at,
    )
