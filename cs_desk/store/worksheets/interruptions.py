"""The log of service interruptions."""

from msgspec import convert
from msgspec.structs import asdict, astuple

from cs_desk.rules.interruptions import Interruption
from cs_desk.store.database import Database

_COLUMNS = Interruption.__struct_fields__


def log(db: Database) -> dict[int, Interruption]:
    """By id, the latest first."""
    rows = db.query(f"SELECT id, {', '.join(_COLUMNS)} FROM interruptions ORDER BY began DESC, id")
    return {
        number: convert(dict(zip(_COLUMNS, values, strict=True)), Interruption, strict=False)
        for number, *values in rows
    }


def add(db: Database, record: Interruption) -> int:
    return db.insert("interruptions", **asdict(record))


def change(db: Database, number: int, record: Interruption) -> None:
    settings = ", ".join(f"{column} = ?" for column in _COLUMNS)
    db.execute(f"UPDATE interruptions SET {settings} WHERE id = ?", (*astuple(record), number))
