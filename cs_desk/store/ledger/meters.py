"""Meters, where they have stood, their faults and their reads."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import json

from cs_desk.accounts.faults import Fault, MeterError, Stoppage
from cs_desk.accounts.model import Installation, Meter, Read
from cs_desk.basics.names import fold
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger.accounts import SERVED_BY, STAYS_IN_ORDER
from cs_desk.store.ledger.columns import Ids, day, day_or_none, iso, number_or_none

_COLUMNS = """i.id, m.number, i.dials, i.read_unit, i.multiplier, i.set_on, i.set_read,
              i.removed_on, i.removed_read, i.rollover"""
_READ = ", ".join(f"r.{column}" for column in Read.__struct_fields__)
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


def _installation(r: Row) -> Installation:
    meter = Meter(r[2], r[3], r[4], Decimal(r[5]))
    removed = day_or_none(r[8]), number_or_none(r[9])
    return Installation(r[1], meter, day(r[6]), Decimal(r[7]), *removed, r[10] == 1)


def installations(db: Database, account_ids: Ids) -> dict[int, list[Installation]]:
    """Each account's meters, oldest first."""
    found: dict[int, list[Installation]] = {}
    for row in db.query(
        f"""SELECT a.id, {_COLUMNS} FROM accounts a JOIN installations i ON {SERVED_BY}
            JOIN meters m ON m.id = i.meter_id WHERE a.id IN ? ORDER BY i.id""",
        [account_ids],
    ):
        found.setdefault(row[0], []).append(_installation(row))
    return found


def last_installed(db: Database, folded: Collection[str]) -> dict[str, tuple[int, Installation]]:
    """Where each meter stands or last stood: its premises, and the installation."""
    rows = db.query(
        f"""SELECT i.premises_id, {_COLUMNS}, m.folded FROM meters m
            JOIN installations i ON i.meter_id = m.id WHERE m.folded IN ?
            ORDER BY {STAYS_IN_ORDER}""",
        [folded],
    )
    return {row[-1]: (row[0], _installation(row)) for row in rows}


def stays_elsewhere(db: Database, number: str, premises_id: int) -> list[Installation]:
    """A meter's stays at every other premises."""
    rows = db.query(
        f"""SELECT i.premises_id, {_COLUMNS} FROM meters m
            JOIN installations i ON i.meter_id = m.id
            WHERE m.folded = ? AND i.premises_id <> ? ORDER BY {STAYS_IN_ORDER}""",
        (fold(number), premises_id),
    )
    return [_installation(row) for row in rows]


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
    meter = stay.meter
    values = {
        "meter_id": _meter_ids(db, [meter])[0],
        "dials": meter.dials,
        "read_unit": meter.read_unit,
        "multiplier": meter.multiplier,
        "set_on": stay.set_on,
        "set_read": stay.set_read,
        "removed_on": stay.removed_on,
        "removed_read": stay.removed_read,
        "rollover": stay.rollover,
    }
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


def _read(row: Row) -> Read:
    key, on, meter, reading, kind, rollover, accepted, note, basis, trued_on, true, use = row
    return Read(
        account_id=key,
        day=day(on),
        installation_id=meter,
        reading=Decimal(reading),
        kind=kind,
        rollover=rollover == 1,
        accepted=accepted == 1,
        note=note,
        worked_from=basis,
        trued_on=day_or_none(trued_on),
        trued_reading=number_or_none(true),
        estimated_use=number_or_none(use),
    )


def reads(db: Database, account_id: int) -> list[Read]:
    sql = f"SELECT {_READ} FROM reads r WHERE r.account_id = ? ORDER BY r.day"
    return [_read(row) for row in db.query(sql, [account_id])]


def reads_between(db: Database, account_ids: Ids, first: date, last: date) -> list[Read]:
    sql = f"SELECT {_READ} FROM reads r WHERE r.account_id IN ? AND r.day >= ? AND r.day <= ?"
    return [_read(row) for row in db.query(sql, (account_ids, first, last))]


def unbilled_reads(db: Database, account_ids: Ids) -> dict[int, list[Read]]:
    found: dict[int, list[Read]] = {}
    for row in db.query(
        f"""WITH billed AS MATERIALIZED
              (SELECT a.id, {_BILLED_THROUGH} AS through FROM accounts a WHERE a.id IN ?)
            SELECT {_READ} FROM billed CROSS JOIN reads r
            WHERE r.account_id = billed.id AND r.day > billed.through
            ORDER BY r.account_id, r.day""",
        [account_ids],
    ):
        found.setdefault(row[0], []).append(_read(row))
    return found


def actual_days(db: Database, account_ids: Ids) -> dict[int, list[date]]:
    """The days on which the utility saw each account's meter, from the start of service."""
    found: dict[int, list[date]] = {key: [] for key in account_ids}
    for key, on in db.query(
        f"""SELECT account_id, day FROM reads WHERE account_id IN ? AND kind = 'actual'
            UNION ALL
            SELECT a.id, CASE WHEN i.set_on > a.started_on THEN i.set_on ELSE a.started_on END
            FROM accounts a JOIN installations i ON {SERVED_BY} WHERE a.id IN ?""",
        (account_ids, account_ids),
    ):
        found[key].append(day(on))
    return found


def add_reads(db: Database, new: Iterable[Read]) -> None:
    db.insert_many(
        "reads",
        Read.__struct_fields__,
        (
            (r.account_id, iso(r.day), r.installation_id, f"{r.reading:f}", r.kind,
             int(r.rollover), int(r.accepted), r.note, r.worked_from, r.trued_on, r.trued_reading,
             r.estimated_use)
            for r in new
        ),
    )  # fmt: skip


def put_reads(db: Database, new: Sequence[Read]) -> None:
    """Add reads in place of any of the same account and day."""
    delete_reads(db, [(read.account_id, read.day) for read in new])
    add_reads(db, new)


def delete_reads(db: Database, keys: Sequence[tuple[int, date]]) -> None:
    db.execute_many("DELETE FROM reads WHERE account_id = ? AND day = ?", keys)


def accept_reads(db: Database, keys: Sequence[tuple[int, date]]) -> None:
    db.execute_many("UPDATE reads SET accepted = 1 WHERE account_id = ? AND day = ?", keys)
