"""The utility's own PDF files that go out with its bills."""

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.store.database import Database
from cs_desk.store.mapper import Mapper


class Insert(Struct, frozen=True):
    id: int
    title: str
    month: Month | None  # None for the copy of 7.460
    audience: str
    pages: int


_INSERT = Mapper(Insert)


def on_file(db: Database) -> list[Insert]:
    return _INSERT.select(db, "FROM inserts ORDER BY id")


def content(db: Database, insert_id: int) -> bytes | None:
    found: bytes | None = db.value("SELECT content FROM inserts WHERE id = ?", [insert_id])
    return found


def add(
    db: Database, title: str, month: Month | None, audience: str, pages: int, pdf: bytes
) -> int:
    return db.insert(
        "inserts", title=title, month=month, audience=audience, pages=pages, content=pdf
    )


def remove(db: Database, insert_id: int) -> None:
    db.execute("DELETE FROM inserts WHERE id = ?", [insert_id])
