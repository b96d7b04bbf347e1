"""Meters, where they have stood, their faults and their reads."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import json

from cs_desk.accounts.faults import Fault, MeterError, Stoppage
from cs_desk.accounts.model import Installation, Meter, Read
from cs_desk.basics.names import fold
from cs_desk.store.database import Database
from cs_desk.store.ledger.accounts import SERVED_BY, STAYS_IN_ORDER
from cs_desk.store.ledger.columns import Ids, day, day_or_none
from cs_desk.store.mapper import MappedTable, Mapper

_INSTALLATION = Mapper(Installation, "i", meter=Mapper(Meter, "i", number="m.number"))
_READS = MappedTable("reads", Read)
_FINDING = json.Decoder(MeterError | Stoppage)
# The day on which an account's next period opens. Past use ends by the day service started.
_BILLED_THROUGH = """COALESCE((SELECT CASE WHEN bill_id IS NOT NULL THEN end_on END FROM periods
                    WHERE account_id = a.id ORDER BY start_on DESC LIMIT 1), a.started_on)"""


class Setting(NamedTuple):
    """A meter to set at a premises."""

    premises_id: int
    meter: Meter
    day: date
    reading: Decimal


class Readable(NamedTuple):
    """Just what is needed to place a read, since an import asks for every account."""

    started_on: date
    start_read: Decimal
    stopped_on: date | None
    billed_through: date
    meters: list[tuple[int, date, int | None]]  # installation, day set, dials; oldest first


def installations(db: Database, account_ids: Ids) -> dict[int, list[Installation]]:
    """Each account's meters, oldest first."""
    rest = f"""FROM accounts a JOIN installations i ON {SERVED_BY}
               JOIN meters m ON m.id = i.meter_id WHERE a.id IN ? ORDER BY i.id"""
    return _INSTALLATION.grouped(db, "a.id", rest, account_ids)


def last_installed(db: Database, folded: Collection[str]) -> dict[str, tuple[int, Installation]]:
    """Where each meter stands or last stood: its premises, and the installation."""
    rows = db.query(
        f"""SELECT m.folded, i.premises_id, {_INSTALLATION.selected} FROM meters m
            JOIN installations i ON i.meter_id = m.id WHERE m.folded IN ?
            ORDER BY {STAYS_IN_ORDER}""",
        [folded],
    )
    return {number: (place, _INSTALLATION.read(stay)) for number, place, *stay in rows}


def stays_elsewhere(db: Database, number: str, premises_id: int) -> list[Installation]:
    """A meter's stays at every other premises."""
    rest = f"""FROM meters m JOIN installations i ON i.meter_id = m.id
               WHERE m.folded = ? AND i.premises_id <> ? ORDER BY {STAYS_IN_ORDER}"""
    return _INSTALLATION.select(db, rest, fold(number), premises_id)


def _meter_ids(db: Database, meters: Sequence[Meter]) -> list[int]:
    keys = [fold(meter.number) for meter in meters]
    ids: dict[str, int] = dict(db.query("SELECT folded, id FROM meters WHERE folded IN ?", [keys]))
    new = {key: meter.number for key, meter in zip(keys, meters, strict=True) if key not in ids}
    ids.update(zip(new, db.reserve_ids("meters", len(new)), strict=True))
    db.insert_many("meters", ("id", "number", "folded"), ((ids[k], n, k) for k, n in new.items()))
    return [ids[key] for key in keys]


def install(db: Database, settings: Sequence[Setting]) -> Sequence[int]:
    meter_ids = _meter_ids(db, [setting.meter for setting in settings])
    ids = db.reserve_ids("installations", len(settings))
    db.insert_many(
        "installations",
        ("id", "meter_id", "premises_id", "dials", "read_unit", "multiplier", "set_on", "set_read"),
        (
            (key, meter_id, place, meter.dials, meter.read_unit, meter.multiplier, on, reading)
            for key, meter_id, (place, meter, on, reading) in zip(
                ids, meter_ids, settings, strict=True
            )
        ),
    )
    return ids


def remove(db: Database, installation_id: int, on: date, reading: Decimal, rollover: bool) -> None:
    db.execute(
        "UPDATE installations SET removed_on = ?, removed_read = ?, rollover = ? WHERE id = ?",
        (on, reading, rollover, installation_id),
    )


def correct(db: Database, installation_id: int, meter: Meter) -> None:
    [meter_id] = _meter_ids(db, [meter])
    db.execute(
        """UPDATE installations SET meter_id = ?, dials = ?, read_unit = ?, multiplier = ?
           WHERE id = ?""",
        (meter_id, meter.dials, meter.read_unit, meter.multiplier, installation_id),
    )


def renumber(db: Database, by_installation: dict[int, Meter]) -> None:
    meter_ids = _meter_ids(db, list(by_installation.values()))
    sql = "UPDATE installations SET meter_id = ? WHERE id = ?"
    db.execute_many(sql, zip(meter_ids, by_installation, strict=True))


def rewrite(db: Database, stay: Installation) -> None:
    """Save all of an installation that was entered wrongly."""
    values = dict(zip(_INSTALLATION.columns, _INSTALLATION.row(stay), strict=True))
    del values["id"], values["m.number"]
    [values["meter_id"]] = _meter_ids(db, [stay.meter])
    settings = ", ".join(f"{column} = ?" for column in values)
    db.execute(f"UPDATE installations SET {settings} WHERE id = ?", (*values.values(), stay.id))


def relied_on(db: Database, installation_id: int) -> bool:
    """Did an account start on it, or is a fault on file for it?"""
    sql = """SELECT 1 FROM installations i JOIN accounts a ON a.premises_id = i.premises_id
             WHERE i.id = ? AND a.first_installation_id = i.id
             UNION SELECT 1 FROM meter_faults WHERE installation_id = ?"""
    return db.one(sql, (installation_id, installation_id)) is not None


def delete(db: Database, installation_id: int) -> None:
    db.execute("DELETE FROM installations WHERE id = ?", [installation_id])


def add_fault(db: Database, account_id: int, fault: Fault) -> None:
    db.insert(
        "meter_faults",
        account_id=account_id,
        installation_id=fault.installation_id,
        fault=json.encode(fault.finding).decode(),
    )


def faults(db: Database, account_ids: Ids) -> dict[int, list[Fault]]:
    """Every entry, oldest first. An account with none is left out."""
    found: dict[int, list[Fault]] = {}
    for key, installation_id, finding, set_on, removed_on in db.query(
        """SELECT f.account_id, i.id, f.fault, i.set_on, i.removed_on FROM meter_faults f
           JOIN installations i ON i.id = f.installation_id
           WHERE f.account_id IN ? ORDER BY f.id""",
        [account_ids],
    ):
        fault = Fault(
            installation_id, _FINDING.decode(finding), day(set_on), day_or_none(removed_on)
        )
        found.setdefault(key, []).append(fault)
    return found


def readable(db: Database, account_ids: Ids) -> dict[int, Readable]:
    found: dict[int, Readable] = {}
    for key, started, first_read, stopped, through, installation, set_on, dials in db.query(
        f"""SELECT a.id, a.started_on, a.start_read, a.stopped_on, {_BILLED_THROUGH},
                   i.id, i.set_on, i.dials
            FROM accounts a JOIN installations i ON {SERVED_BY} WHERE a.id IN ? ORDER BY i.id""",
        [account_ids],
    ):
        if key not in found:
            start = day(started), Decimal(first_read)
            found[key] = Readable(*start, day_or_none(stopped), day(through), [])
        found[key].meters.append((installation, day(set_on), dials))
    return found


def reads(db: Database, account_id: int) -> list[Read]:
    return _READS.select(db, "FROM reads WHERE account_id = ? ORDER BY day", account_id)


def reads_between(db: Database, account_ids: Ids, first: date, last: date) -> list[Read]:
    rest = "FROM reads WHERE account_id IN ? AND day >= ? AND day <= ?"
    return _READS.select(db, rest, account_ids, first, last)


def unbilled_reads(db: Database, account_ids: Ids) -> dict[int, list[Read]]:
    first = f"""WITH billed AS MATERIALIZED
                (SELECT a.id, {_BILLED_THROUGH} AS through FROM accounts a WHERE a.id IN ?)"""
    rest = """FROM billed CROSS JOIN reads WHERE account_id = billed.id AND day > billed.through
              ORDER BY account_id, day"""
    return _READS.grouped(db, "account_id", rest, account_ids, first=first)


def actual_days(db: Database, account_ids: Ids) -> dict[int, list[date]]:
    """The days on which the utility saw each account's meter, from the start of service."""
    found: dict[int, list[date]] = {key: [] for key in account_ids}
    for key, on in db.query(
        f"""SELECT account_id, day FROM reads WHERE account_id IN ?
            AND kind NOT IN ('customer', 'estimate')  -- so that the index by kind is not used
            UNION ALL
            SELECT a.id, CASE WHEN i.set_on > a.started_on THEN i.set_on ELSE a.started_on END
            FROM accounts a JOIN installations i ON {SERVED_BY} WHERE a.id IN ?""",
        (account_ids, account_ids),
    ):
        found[key].append(day(on))
    return found


def add_reads(db: Database, new: Iterable[Read]) -> None:
    _READS.insert(db, new)


def put_reads(db: Database, new: Sequence[Read]) -> None:
    """Add reads in place of any of the same account and day."""
    delete_reads(db, [(read.account_id, read.day) for read in new])
    add_reads(db, new)


def delete_reads(db: Database, keys: Sequence[tuple[int, date]]) -> None:
    db.execute_many("DELETE FROM reads WHERE account_id = ? AND day = ?", keys)


def accept_reads(db: Database, keys: Sequence[tuple[int, date]]) -> None:
    db.execute_many("UPDATE reads SET accepted = 1 WHERE account_id = ? AND day = ?", keys)
