"""How each kind of import is taken back, one recorded part at a time."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import json
from msgspec.structs import replace

from cs_desk.basics.language import counted, short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.accounts.creating import NUMBERS_LOCK
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping
from cs_desk.ledger.entries import Entry, reversal_of
from cs_desk.ledger.kinds import KINDS, OPENINGS
from cs_desk.store import import_history
from cs_desk.store.ledger import accounts, deposits, entries, meters, voiding

MOST_NAMED = 20
_RECORDS = {"closed_accounts": "a closed month's reports"}  # other tables' names say enough


class Undoer(ABC):
    """With no reason it only looks. Once anything rests on the import it only looks, too."""

    def __init__(self, desk: Desk, number: int, reason: str | None) -> None:
        self.desk, self.db, self.number, self._reason = desk, desk.db, number, reason
        self.resting = 0
        self.named: list[tuple[int, str]] = []  # the first few: an account, and what rests

    @abstractmethod
    def take_back(self, part: str) -> None: ...

    @abstractmethod
    def notes(self) -> list[str]:
        """What it does. They serve before and after, so they are in the present tense."""

    @property
    def writing(self) -> bool:
        return self._reason is not None and not self.resting

    def lock(self, account_ids: Collection[int]) -> None:
        if self.writing:
            self.db.lock("accounts", account_ids)

    def rests(self, account_id: int, what: str) -> None:
        self.resting += 1
        if len(self.named) < MOST_NAMED:
            self.named.append((account_id, what))

    def reverse(self, wrong: Sequence[Entry]) -> list[Entry]:
        """On their own days, or the mended file would count twice in those days' reports."""
        note = f"Import {self.number} taken back: {self._reason}"
        reversals = [replace(reversal_of(each, each.day, note), cause="mistake") for each in wrong]
        return bookkeeping.post(self.desk, reversals).entries


def _standing(ledger: Sequence[Entry]) -> Iterator[Entry]:
    undone = {entry.reverses for entry in ledger}
    return (entry for entry in ledger if not entry.reverses and entry.id not in undone)


class ReadUndoer(Undoer):
    _removed = _restored = _changed = 0

    def take_back(self, part: str) -> None:
        rows = json.decode(part, type=list[tuple[int, date, Decimal]])
        brought = {(account_id, day): reading for account_id, day, reading in rows}
        ids, days = {key for key, _ in brought}, {day for _, day in brought}
        self.lock(ids)
        on_file = {
            (read.account_id, read.day): read.reading
            for read in meters.reads_between(self.db, ids, min(days), max(days))
        }
        targets, trued = meters.readable(self.db, ids), import_history.trued_by(self.db, ids)
        later = import_history.replaced_later(self.db, self.number, ids)
        going = set()
        for key, reading in brought.items():
            account_id, day = key
            target, use = targets[account_id], ""
            if key in later:
                use = f"was replaced by import {later[key]}"
            elif on_file.get(key) != reading:
                self._changed += 1
            elif day <= target.billed_through:
                use = "is billed"
            elif key in trued:
                use = "has corrected an estimate"
            elif day == target.stopped_on:
                use = "is the final read"
            else:
                going.add(key)
            if use:
                self.rests(account_id, f"the read of {short_date(day)} {use}")
        replaced = import_history.replaced_reads(self.db, self.number, ids)
        back = [read for read in replaced if (read.account_id, read.day) in going]
        self._removed += len(going)
        self._restored += len(back)
        if self.writing:
            meters.delete_reads(self.db, sorted(going))
            meters.add_reads(self.db, back)

    def notes(self) -> list[str]:
        notes = [f"It removes {counted(self._removed, 'read')}."]
        if self._restored:
            notes.append(f"It puts back {counted(self._restored, 'read')} that the file replaced.")
        if self._changed:
            notes.append(f"It leaves {counted(self._changed, 'read')} changed or removed since.")
        return notes


class PaymentUndoer(Undoer):
    _reversed = _already = 0
    _total = ZERO

    def take_back(self, part: str) -> None:
        tokens = dict(json.decode(part, type=list[tuple[int, str]]))
        payments = entries.load(self.db, tokens.keys())
        ids = {payment.account_id for payment in payments.values()}
        self.lock(ids)
        ledgers, going = entries.of_accounts(self.db, ids), []
        for _, payment in sorted(payments.items()):
            since = [entry for entry in ledgers[payment.account_id] if entry.id > payment.id]
            reversal = next((entry for entry in since if entry.reverses == payment.id), None)
            paid_out = next(filter(_takes_credit, _standing(since)), None)
            if reversal and reversal.cause == "mistake":
                self._already += 1
            elif reversal:
                self.rests(payment.account_id, f"payment {payment.id} was {reversal.cause}")
            elif paid_out:
                taken = f"{paid_out.title.lower()}, entry {paid_out.id}"
                self.rests(payment.account_id, f"credit left after payment {payment.id} ({taken})")
            else:
                going.append(payment)
        self._reversed += len(going)
        self._total += sum(payment.cash for payment in going)
        if self.writing:
            self.reverse(going)
            import_history.free_payments(self.db, tokens.items())

    def notes(self) -> list[str]:
        notes = [
            f"It reverses {counted(self._reversed, 'payment')}, {dollars(self._total)} in all.",
            "What they paid is owed again until the mended file is imported.",
        ]
        if self._already:
            notes.append(f"It leaves {counted(self._already, 'payment')} reversed already.")
        return notes


def _takes_credit(entry: Entry) -> bool:
    return entry.amount > 0 and (entry.cash < 0 or KINDS[entry.kind].between_accounts)


class AccountUndoer(Undoer):
    _voided = 0
    _balances = _deposits = ZERO

    def take_back(self, part: str) -> None:
        ids = json.decode(part, type=list[int])
        if self.writing:
            self.db.lock_name(NUMBERS_LOCK)
        self.lock(ids)
        found = accounts.load(self.db, ids)
        ledgers = entries.of_accounts(self.db, ids).values()
        standing = [entry for ledger in ledgers for entry in _standing(ledger)]
        resting = [
            *((key, "its service has stopped") for key in ids if found[key].stopped_on),
            *self._records(ids),
            *(
                (entry.account_id, f"it has entry {entry.id} ({entry.title.lower()})")
                for entry in standing
                if entry.kind not in OPENINGS
            ),
        ]
        for account_id, what in sorted(resting):
            self.rests(account_id, what)
        self._voided += len(ids)
        self._balances += sum(entry.amount for entry in standing)
        self._deposits += sum(entry.deposit for entry in standing)
        if self.writing:
            self._end_deposits(self.reverse(standing))
            voiding.void(self.db, list(found.values()), self.number)
            bookkeeping.refresh(self.desk, {entry.account_id for entry in standing})

    def _records(self, ids: Sequence[int]) -> Iterator[tuple[int, str]]:
        for key, table in voiding.records_on(self.db, ids):
            yield key, f"it has {_RECORDS.get(table, table.replace('_', ' '))}"
        for key, installed in meters.installations(self.db, ids).items():
            if len(installed) > 1:
                yield key, "its meter was changed"
        for key in voiding.with_later_accounts(self.db, ids):
            yield key, "its customer has opened another account"

    def _end_deposits(self, reversals: Sequence[Entry]) -> None:
        days = {entry.account_id: entry.day for entry in reversals if entry.deposit}
        for key, each in deposits.of_accounts(self.db, days.keys()).items():
            for held in each:
                if not held.ended_on:
                    deposits.update(self.db, replace(held, ended_on=days[key], outcome="reversed"))

    def notes(self) -> list[str]:
        totals = {"opening balances": self._balances, "deposits": self._deposits}
        return [
            f"It voids {counted(self._voided, 'account')}, and frees their numbers and meters.",
            *(f"It reverses {dollars(sum_)} of {what}." for what, sum_ in totals.items() if sum_),
        ]
