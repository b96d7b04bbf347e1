"""Every table at one moment, for the export. The migrations say what there is."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from cs_desk.accounts.model import Account
from cs_desk.basics.money import from_cents
from cs_desk.basics.progress import Progress
from cs_desk.ledger.packing import PostedBill
from cs_desk.store import schema
from cs_desk.store.connecting import tools
from cs_desk.store.database import Database, Row
from cs_desk.store.engines.sqlite import SqliteDatabase
from cs_desk.store.ledger.accounts import ACCOUNT, JOINED
from cs_desk.store.ledger.bills import as_printed
from cs_desk.store.upkeep.backups import dated_path, write_backup

WITHHELD = ("family_violence_letters",)
_ONLY_ROWS = {"audit": "private = 0"}


class Stored(NamedTuple):
    name: str
    about: str  # its comment in the migration
    columns: list[str]
    numbered: bool


@contextmanager
def held_still(db: Database, progress: Progress) -> Iterator[Database]:
    """The database as it is now, for as long as it takes, without keeping any clerk waiting."""
    if db.shared:
        with db.snapshot():
            yield db
        return
    # Among the backups, which are as confidential, and where a killed export's copy is cleared.
    copy = dated_path(db.location, "", datetime.now()).with_name(f".{os.urandom(6).hex()}.part")
    try:
        write_backup(db, copy, progress)
        with SqliteDatabase(copy) as still, still.snapshot():
            yield still
    finally:
        with suppress(OSError):
            copy.unlink()


def tables(db: Database) -> list[Stored]:
    applied = tools(db).applied(db)
    text = "\n".join((schema.FOLDER / f"{name}.sql").read_text("utf-8") for name in applied)
    comments = {
        name: " ".join(re.findall(r"(?m)^-- (?!access:|supervisor rows:)(.*)", above))
        for above, name in re.findall(r"(?m)^((?:--.*\n)*)CREATE TABLE (\w+)", text)
    }
    return [
        Stored(each.name, comments[each.name], tools(db).columns(db, each.name), each.numbered)
        for each in schema.stored(applied)
        if isinstance(each, schema.SchemaTable) and each.name not in WITHHELD
    ]


def rows(db: Database, table: Stored) -> Iterator[Row]:
    where = f" WHERE {_ONLY_ROWS[table.name]}" if table.name in _ONLY_ROWS else ""
    order = " ORDER BY id" if table.numbered else ""
    return db.stream(f"SELECT {', '.join(table.columns)} FROM {table.name}{where}{order}")


def accounts(db: Database) -> Iterator[tuple[Account, Decimal, Decimal]]:
    """Each with its balance and the deposit held."""
    for *account, balance, deposit in db.stream(
        f"""SELECT {ACCOUNT.selected},
                   (SELECT COALESCE(SUM(cents), 0) FROM entries WHERE account_id = a.id),
                   (SELECT COALESCE(SUM(cents), 0) FROM deposits
                    WHERE account_id = a.id AND ended_on IS NULL)
            {JOINED} ORDER BY a.folded"""
    ):
        yield ACCOUNT.read(account), from_cents(balance), from_cents(deposit)


def bills(db: Database) -> Iterator[tuple[int, str, str | None, PostedBill]]:
    """Each bill's id, its account's number, the day it was canceled if it was, and all it keeps."""
    for key, number, canceled, form, body, summary in db.stream(
        """SELECT b.id, a.number, r.day, f.form, b.body,
             (SELECT summary FROM closing_summaries WHERE bill_id = b.id ORDER BY id DESC LIMIT 1)
           FROM bills b
           JOIN accounts a ON a.id = b.account_id JOIN bill_forms f ON f.digest = b.form
           LEFT JOIN entries r ON r.reverses = b.id ORDER BY b.id"""
    ):
        yield key, number, canceled, as_printed(form, body, summary)
