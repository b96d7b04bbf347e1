"""Voiding accounts whose import is taken back, and finding what rests on them."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from msgspec.structs import replace

from cs_desk.accounts.model import Account
from cs_desk.basics.names import fold
from cs_desk.store import schema
from cs_desk.store.database import Database
from cs_desk.store.ledger import accounts, meters
from cs_desk.store.ledger.columns import Ids

# These hold only what an import made, or what follows from the ledger, which is judged by itself.
# A row in any other table of accounts, even one added in a later release, rests on its account.
_FOLLOWING = frozenset(
    (
        *("entries", "bills", "periods", "reopened", "yearly_fees", "deposits", "due_moves"),
        *("open_parts", "open_credits", "late_payments", "late_excuses", "papers"),
        *("bill_notices", "notices_carried", "run_credits", "replaced_reads", "void_accounts"),
    )
)


@cache
def _tables_of_accounts() -> list[str]:
    return [
        table.name
        for table in schema.stored(schema.migration_names())
        if isinstance(table, schema.SchemaTable)
        and table.name not in _FOLLOWING
        and re.search(r"(?m)^\s*account_id\s", table.body)
    ]


def records_on(db: Database, ids: Ids) -> Iterator[tuple[int, str]]:
    """Each account and table that has a record of it."""
    for table in _tables_of_accounts():
        sql = f"SELECT DISTINCT account_id FROM {table} WHERE account_id IN ?"
        yield from ((key, table) for key in db.column(sql, [ids]))


def with_later_accounts(db: Database, ids: Ids) -> list[int]:
    """Those whose customer has opened another account since."""
    return db.column(
        """SELECT a.id FROM accounts a WHERE a.id IN ?
           AND 1 < (SELECT count(*) FROM accounts o WHERE o.customer_id = a.customer_id)""",
        [ids],
    )


def void(db: Database, voided: Sequence[Account], import_number: int) -> None:
    """Each closes on the day that it began, and gives up its number, its meter and its past use."""
    ids, mark = [account.id for account in voided], f" (void {import_number})"
    db.insert_many(
        "void_accounts", ("account_id", "import_number"), ((key, import_number) for key in ids)
    )
    for table in ("periods", "reopened", "bill_notices"):
        db.execute(f"DELETE FROM {table} WHERE account_id IN ?", [ids])
    db.execute_many(
        """UPDATE accounts SET number = ?, folded = ?, status = 'closed', stopped_on = started_on,
           cycle = '', route = '' WHERE id = ?""",
        [(each.number + mark, fold(each.number + mark), each.id) for each in voided],
    )
    _give_up_meters(db, voided, mark)
    accounts.unindex(db, ids)


def void_start(db: Database, account: Account) -> None:
    """One that a clerk opened in error has no import. It keeps its number, which is on papers."""
    db.insert_many("void_accounts", ("account_id", "import_number"), [(account.id, 0)])
    for table in ("periods", "reopened", "bill_notices", "reads"):
        db.execute(f"DELETE FROM {table} WHERE account_id = ?", [account.id])
    db.execute(
        """UPDATE accounts SET status = 'closed', stopped_on = started_on, cycle = '', route = ''
           WHERE id = ?""",
        [account.id],
    )
    _give_up_meters(db, [account], f" (void on {account.number})")
    accounts.unindex(db, [account.id])


def _give_up_meters(db: Database, voided: Sequence[Account], mark: str) -> None:
    installed = meters.installations(db, [account.id for account in voided])
    occupants = accounts.at_premises(db, [account.premises_id for account in voided])
    own = {}
    for account in voided:
        [installation] = installed[account.id]
        meter = replace(installation.meter, number=installation.meter.number + mark)
        if len(occupants[account.premises_id]) == 1:
            own[installation.id] = meter
            continue
        # It took over an earlier account's premises and meter, which go back to being that one's.
        [place] = accounts.add_premises(db, [account.premises])
        setting = meters.Setting(place, meter, account.started_on, account.start_read)
        db.execute(
            "UPDATE accounts SET premises_id = ?, first_installation_id = ? WHERE id = ?",
            (place, *meters.install(db, [setting]), account.id),
        )
    meters.renumber(db, own)
