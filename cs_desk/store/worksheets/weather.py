"""Daily temperatures and normal degree days, by weather zone."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from cs_desk.billing.worksheets.degree_days import DegreeDay, Normals
from cs_desk.store.database import Database


def days(db: Database, utility: str, zone: str, first: date, last: date) -> list[DegreeDay]:
    rows = db.query(
        "SELECT day, high, low FROM daily_temperatures"
        " WHERE utility = ? AND zone = ? AND day BETWEEN ? AND ? ORDER BY day",
        (utility, zone, first, last),
    )
    return [
        DegreeDay(date.fromisoformat(day), Decimal(high), Decimal(low)) for day, high, low in rows
    ]


def save_days(db: Database, utility: str, zone: str, new: Iterable[DegreeDay]) -> None:
    db.execute_many(
        "INSERT INTO daily_temperatures (utility, zone, day, high, low) VALUES (?, ?, ?, ?, ?)"
        " ON CONFLICT (utility, zone, day) DO UPDATE SET high = excluded.high, low = excluded.low",
        [(utility, zone, day.day, day.high, day.low) for day in new],
    )


def normals(db: Database, utility: str, zone: str) -> Normals:
    sql = "SELECT month, day, degree_days FROM daily_normals WHERE utility = ? AND zone = ?"
    return {(month, day): Decimal(value) for month, day, value in db.query(sql, (utility, zone))}


def save_normals(db: Database, utility: str, zone: str, new: Normals) -> None:
    db.execute_many(
        "INSERT INTO daily_normals (utility, zone, month, day, degree_days) VALUES (?, ?, ?, ?, ?)"
        " ON CONFLICT (utility, zone, month, day) DO UPDATE SET degree_days = excluded.degree_days",
        [(utility, zone, month, day, value) for (month, day), value in new.items()],
    )
