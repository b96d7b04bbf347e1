"""The log of service interruptions."""

from msgspec.structs import asdict

from cs_desk.rules.interruptions import Interruption
from cs_desk.store.database import Database
from cs_desk.store.mapper import MappedTable

_LOG = MappedTable("interruptions", Interruption)


def log(db: Database) -> dict[int, Interruption]:
    """By id, the latest first."""
    return _LOG.keyed(db, "id", "FROM interruptions ORDER BY began DESC, id")


def add(db: Database, record: Interruption) -> int:
    return db.insert("interruptions", **asdict(record))


def change(db: Database, number: int, record: Interruption) -> None:
    _LOG.save(db, number, record)
