"""The weather by county, and the debts that fall due in it."""

from collections.abc import Collection, Iterable
from datetime import date

from cs_desk.basics.names import fold
from cs_desk.collection.records import WeatherDay
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import day
from cs_desk.store.mapper import Mapper

_WEATHER = Mapper(WeatherDay)


def put(db: Database, days: Iterable[WeatherDay]) -> None:
    db.execute_many(
        """INSERT INTO weather_days
             (folded, day, county, yesterday_high, forecast_high, emergency, deferring, clerk)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?)
           ON CONFLICT (folded, day) DO UPDATE SET yesterday_high = excluded.yesterday_high,
             forecast_high = excluded.forecast_high, emergency = excluded.emergency,
             deferring = CASE WHEN excluded.emergency = 1 THEN 1 ELSE weather_days.deferring END,
             clerk = excluded.clerk""",
        [
            (fold(w.county), w.day, w.county, w.yesterday_high, w.forecast_high, w.emergency,
             w.emergency, w.clerk)
            for w in days
        ],
    )  # fmt: skip


def since(db: Database, first: date) -> list[WeatherDay]:
    """The latest first."""
    return _WEATHER.select(db, "FROM weather_days WHERE day >= ? ORDER BY day DESC, folded", first)


def emergencies(db: Database) -> dict[str, frozenset[date]]:
    """By folded county. A place with no county on file is under "", and is given them all."""
    return _by_county(db, "SELECT folded, day FROM weather_days WHERE emergency = 1")


def deferring(db: Database) -> dict[str, frozenset[date]]:
    """The same, with the days that were entered as emergencies and then corrected."""
    return _by_county(db, "SELECT folded, day FROM weather_days WHERE deferring = 1")


def _by_county(db: Database, sql: str) -> dict[str, frozenset[date]]:
    found: dict[str, set[date]] = {"": set()}
    for county, on in db.query(sql):
        found.setdefault(county, set()).add(day(on))
        found[""].add(day(on))
    return {county: frozenset(days) for county, days in found.items()}


def counties(db: Database) -> list[str]:
    return db.column("SELECT DISTINCT county FROM premises WHERE county <> '' ORDER BY county")


def due_on(db: Database, counties: Collection[str], customer_class: str, due: date) -> list[int]:
    """Accounts there with a debt that was given this due date."""
    return db.column(
        """SELECT a.id FROM accounts a JOIN premises p ON p.id = a.premises_id
           WHERE p.county IN ? AND a.customer_class = ? AND a.id IN (
             SELECT account_id FROM entries WHERE due_on = ?
             UNION SELECT account_id FROM due_moves WHERE due_on = ?) ORDER BY a.id""",
        (counties, customer_class, due, due),
    )
