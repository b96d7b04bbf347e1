"""The deposit refunds and interest that a run credits, and taking them back with it."""

from collections.abc import Sequence

from msgspec import Struct, json

from cs_desk.billing.ledger.entries import Deposit
from cs_desk.desk.care.deposits import owed_on_deposits, settle_deposits
from cs_desk.desk.ledger.outcome import reversal
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import deposits, entries, waiting
from cs_desk.store.run import runs

_AT_ONCE = 100


class _Credit(Struct, frozen=True):
    entries: list[int]
    notices: list[int]
    before: list[Deposit]
    after: list[Deposit]


def credit_deposits(desk: Desk, run_id: int, account_ids: Sequence[int]) -> list[str]:
    """Under the accounts' locks. Gives the reason for any that could not be worked out."""
    db, owed = desk.db, owed_on_deposits(desk, account_ids)
    if due := [each.account.id for each in owed if not each.problem]:
        last = {key: entries.last_id(db, key) for key in due}
        before, told = deposits.of_accounts(db, due), waiting.notices(db, due)
        settle_deposits(desk, due)
        after, telling = deposits.of_accounts(db, due), waiting.notices(db, due)
        workings = {}
        for key, ledger in entries.of_accounts(db, due).items():
            made = [entry.id for entry in ledger if entry.id > last[key]]
            notices = [n[0] for n in telling.get(key, ()) if n not in told.get(key, ())]
            workings[key] = json.encode(_Credit(made, notices, before[key], after[key])).decode()
        runs.add_credits(db, run_id, workings)
    return [f"A deposit was left as it is. {each.problem}" for each in owed if each.problem]


def take_back_some(desk: Desk, run_id: int, reason: str) -> tuple[int, int]:
    """How many of the next few went back, and how many stand because something rests on them."""
    db, undone, kept = desk.db, 0, 0
    with db.transaction():
        taken = runs.take_credits(db, run_id, _AT_ONCE)
        ids = {key for key, _ in taken}
        db.lock("accounts", ids)
        for key, working in taken:
            credit, ledger = json.decode(working, type=_Credit), entries.of_account(db, key)
            gone = {entry.reverses for entry in ledger}
            live = [e for e in ledger if e.id not in gone and e.reverses is None]
            since = [e for e in live if e.id > max(credit.entries, default=0)]
            relied_on = any(e.kind in ("bill", "refund", "transfer") for e in since)
            if relied_on or deposits.of_accounts(db, [key])[key] != credit.after:
                kept += 1
                continue
            going = [entry for entry in live if entry.id in credit.entries]
            numbered = zip(entries.reserve(db, len(going)), going, strict=True)
            entries.add(db, [reversal(desk, new, entry, reason) for new, entry in numbered])
            for deposit in credit.before:
                deposits.update(db, deposit)
            runs.drop_waiting_notices(db, credit.notices)
            undone += 1
    return undone, kept
