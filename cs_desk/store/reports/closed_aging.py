"""The aged balances of each closed month's last day.

They are packed a step of accounts to a row, and before the closing begins, so that postings wait
for a few hundred rows to be written and not for one for each account.
"""

from collections.abc import Iterable, Iterator
from datetime import date

from msgspec import Struct, json

from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Column
from cs_desk.basics.spool import Spool
from cs_desk.store.database import Database

_COLUMNS = ("month_end", "step", "balances")


class AgedBalance(Struct, frozen=True, array_like=True, gc=False):
    """In cents. It is stored as a list, so add a field only last and with a default."""

    account_id: int
    ages: tuple[int, ...]  # what is owed in each of the report's columns, newest first
    credit: int
    on_plan: bool

    @property
    def balance(self) -> int:
        return sum(self.ages) - self.credit


class PackedAging:
    """Month-end balances that wait for a closing, in bounded memory."""

    def __init__(self) -> None:
        self._spool = Spool("", *map(Column, _COLUMNS))

    def noting(
        self, month_end: date, steps: Iterable[list[AgedBalance]]
    ) -> Iterator[list[AgedBalance]]:
        """Pass the steps on, and hold a copy of each."""
        for number, step in enumerate(filter(None, steps)):
            self._spool.add(month_end.isoformat(), number, json.encode(step).decode())
            yield step

    def keep(self, db: Database) -> None:
        db.insert_many("closed_aging", _COLUMNS, self._spool.table().rows)


def steps(db: Database, month_end: date, progress: Progress) -> Iterator[list[AgedBalance]]:
    """In order of account number."""
    sql = "SELECT step FROM closed_aging WHERE month_end = ? ORDER BY step"
    numbers = db.column(sql, [month_end])
    for number in numbers:
        progress(number, len(numbers), "Reading accounts")
        sql = "SELECT balances FROM closed_aging WHERE month_end = ? AND step = ?"
        yield json.decode(db.value(sql, (month_end, number)), type=list[AgedBalance])
