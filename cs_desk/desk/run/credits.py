"""The deposit refunds and interest that a run credits, and taking them back with it."""

from collections.abc import Sequence

from msgspec import Struct, json

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.desk.deposits.refunding import Verdicts, owed_on_deposits, settle_deposits
from cs_desk.desk.desk import Busy, ConnectionLost, Desk, Unusable
from cs_desk.desk.ledger import bookkeeping
from cs_desk.ledger.entries import Deposit, reversal_of
from cs_desk.ledger.kinds import KINDS
from cs_desk.store.ledger import deposits, entries, next_bill
from cs_desk.store.run import runs

_AT_ONCE = 40


class _Credit(Struct, frozen=True):
    entries: list[int]
    notices: list[int]
    before: list[Deposit]
    after: list[Deposit]


class DepositCredits:
    """Credits what is due a few accounts at a time: each takes as long as thirty bills."""

    def __init__(self, desk: Desk, run_id: int) -> None:
        self._desk, self._run_id = desk, run_id
        self._verdicts: Verdicts = {}
        self._tried: set[int] = set()
        self.problems: dict[str, str] = {}  # why one was left, and an account that it is true of

    def settle_some(self, account_ids: Sequence[int]) -> bool:
        """Under the accounts' locks. True once nothing is left to credit on them."""
        untried = [key for key in account_ids if key not in self._tried]
        due = []
        for owed in owed_on_deposits(self._desk, untried, self._verdicts):
            if owed.problem:
                self._leave(owed.account, owed.problem)
            elif owed.amount:
                due.append(owed.account)
        for account in due[:_AT_ONCE]:
            self._tried.add(account.id)
            try:
                self._settle(account.id)
            except (Busy, ConnectionLost, Unusable):
                raise
            except Refusal as refusal:
                self._leave(account, refusal.message)
        if finished := len(due) <= _AT_ONCE:
            self._verdicts.clear()
            self._tried.clear()
        return finished

    def _leave(self, account: Account, why: str) -> None:
        self.problems.setdefault(f"A deposit was not credited. {why}", account.number)

    def _settle(self, key: int) -> None:
        db = self._desk.db
        last, before = entries.last_id(db, key), deposits.of_accounts(db, [key])[key]
        told = next_bill.messages(db, [key]).get(key, [])
        settle_deposits(self._desk, [key])
        credit = _Credit(
            [entry.id for entry in entries.of_account(db, key) if entry.id > last],
            [each.id for each in next_bill.messages(db, [key]).get(key, ()) if each not in told],
            before,
            deposits.of_accounts(db, [key])[key],
        )
        runs.add_credit(db, self._run_id, key, json.encode(credit).decode())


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
            relied_on = any(
                e.kind in ("bill", "refund") or KINDS[e.kind].between_accounts for e in since
            )
            if relied_on or deposits.of_accounts(db, [key])[key] != credit.after:
                kept += 1
                continue
            # Any discount that they earned goes with them.
            going = [e for e in live if e.id in credit.entries and KINDS[e.kind].money]
            bookkeeping.post(desk, [reversal_of(entry, desk.today(), reason) for entry in going])
            for deposit in credit.before:
                deposits.update(db, deposit)
            runs.drop_unprinted_messages(db, credit.notices)
            undone += 1
    return undone, kept
