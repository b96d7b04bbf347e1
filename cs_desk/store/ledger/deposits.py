"""The record of each deposit that 7.45(5)(E) asks for. Its money is in the ledger."""

from collections.abc import Iterable

from cs_desk.ledger.entries import Deposit
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids
from cs_desk.store.mapper import MappedTable

_DEPOSITS = MappedTable("deposits", Deposit, amount="cents", estimate="estimate_cents")


def add(db: Database, deposits: Iterable[Deposit]) -> None:
    _DEPOSITS.insert(db, deposits)


def update(db: Database, deposit: Deposit) -> None:
    db.execute(
        "UPDATE deposits SET interest_through = ?, ended_on = ?, outcome = ? WHERE id = ?",
        (deposit.interest_through, deposit.ended_on, deposit.outcome, deposit.id),
    )


def of_accounts(db: Database, account_ids: Ids) -> dict[int, list[Deposit]]:
    return _DEPOSITS.of_accounts(db, account_ids)


def held(db: Database, account_id: int) -> list[Deposit]:
    return [each for each in of_accounts(db, [account_id])[account_id] if not each.ended_on]
