"""The record of each deposit that 7.45(5)(E) asks for. Its money is in the ledger."""

from collections.abc import Iterable

from cs_desk.basics.money import from_cents, to_cents
from cs_desk.ledger.entries import Deposit
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids, day, day_or_none

_COLUMNS = ("id", "account_id", "cents", "paid_on", "interest_through", "estimate_cents")


def add(db: Database, deposits: Iterable[Deposit]) -> None:
    db.insert_many(
        "deposits",
        _COLUMNS,
        (
            (d.id, d.account_id, to_cents(d.amount), d.paid_on, d.interest_through,
             None if d.estimate is None else to_cents(d.estimate))
            for d in deposits
        ),
    )  # fmt: skip


def update(db: Database, deposit: Deposit) -> None:
    db.execute(
        "UPDATE deposits SET interest_through = ?, ended_on = ?, outcome = ? WHERE id = ?",
        (deposit.interest_through, deposit.ended_on, deposit.outcome, deposit.id),
    )


def of_accounts(db: Database, account_ids: Ids) -> dict[int, list[Deposit]]:
    found: dict[int, list[Deposit]] = {key: [] for key in account_ids}
    for key, account_id, cents, paid, through, estimate, ended, outcome in db.query(
        f"""SELECT {", ".join(_COLUMNS)}, ended_on, outcome FROM deposits
            WHERE account_id IN ? ORDER BY id""",
        [account_ids],
    ):
        worked_from = None if estimate is None else from_cents(estimate)
        dates = day(paid), day(through)
        found[account_id].append(
            Deposit(
                key, account_id, from_cents(cents), *dates, worked_from, day_or_none(ended), outcome
            )
        )
    return found


def held(db: Database, account_id: int) -> list[Deposit]:
    return [each for each in of_accounts(db, [account_id])[account_id] if not each.ended_on]
