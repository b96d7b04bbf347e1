"""Knowing when the bills have carried a yearly notice to everyone, so that To do can drop it."""

from datetime import date

from cs_desk.basics.dates import Month
from cs_desk.desk.desk import Desk
from cs_desk.store.collection.yearly import given_since
from cs_desk.store.run import mail, runs

_AT_ONCE = 5000


def still_owed(desk: Desk, key: str, year: int) -> bool:
    return key not in given_since(desk.db, date(year, 1, 1))


def complete_if_all_have_had(desk: Desk, key: str, month: Month, on: date, homes: bool) -> None:
    for ids in runs.account_chunks(desk.db, "", _AT_ONCE):
        if not mail.all_have_had(desk.db, key, on.year, ids, homes, month.first):
            return
    with desk.db.transaction():
        mail.complete(desk.db, key, on)
