"""Taking back, entry by entry, all that a stop or a transfer did."""

from datetime import date
from decimal import Decimal
from itertools import chain

from msgspec.structs import replace

from cs_desk.accounts.model import Account
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars, plain
from cs_desk.billing.charge_share import added_by
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.overview import standing_of
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.billing.charges import menu_for
from cs_desk.desk.billing.corrections import cancel_bills, live_bills
from cs_desk.desk.deposits.demands import carry_demands
from cs_desk.desk.ledger import bookkeeping
from cs_desk.desk.mending.remetering import Remetering
from cs_desk.desk.mending.starts import is_for_connecting
from cs_desk.desk.mending.voiding import void
from cs_desk.desk.rates.tariff_revisions import tariff_at
from cs_desk.ledger.entries import DueMove, Entry
from cs_desk.ledger.history import in_force
from cs_desk.ledger.kinds import BETWEEN_ACCOUNTS, BILLED
from cs_desk.rules.payment_terms import due_date
from cs_desk.store.database import Database
from cs_desk.store.ledger import (
    accounts,
    bills,
    deposits,
    entries,
    histories,
    meters,
    next_bill,
    revenue,
    service_charges,
)
from cs_desk.tariffs.lookup import RateBook

_STOPS = ("stop", "stop service")
_TRANSFERS = ("transfer", "transfer out", "transfer in")


def moved_to(db: Database, account: Account) -> Account | None:
    """If the stop was a transfer: the account whose audit trail begins with that action."""
    trail = accounts.audited(db, account.number)
    stops = [(row, name) for row, name in trail if name in (*_STOPS, *_TRANSFERS)]
    if not stops or stops[-1][1] in _STOPS:
        return None
    opened = {}
    for other in accounts.of_customer(db, account.customer_id):
        for row, name in accounts.audited(db, other.number)[:1]:
            if other.id > account.id and name in _TRANSFERS:
                opened[abs(row - stops[-1][0])] = other
    moved = opened[min(opened)] if opened else None
    return None if moved and moved.voided else moved


class Reopening:
    def __init__(self, books: AccountBooks, reason: str) -> None:
        self.books, self.db, self.key = books, books.db, books.account.id
        self.reason = clean(reason, "reason", required="what was wrong")
        self.after = accounts.stopped_after(self.db, self.key)
        self._since = [entry for entry in books.entries() if entry.id > self.after]
        self._others: dict[int, AccountBooks] = {}
        self._unpaid = {self.key: self._unpaid_on(self.key)}

    def reopen(self, refund_voided: bool) -> None:
        books, db, stopped_on = self.books, self.db, self.books.account.stopped_on
        assert stopped_on
        self._cancel_final_bill(stopped_on)
        for entry in reversed(in_force(books.entries())):
            if entry.id <= self.after:
                break
            if entry.kind == "refund":
                self._take_back_refund(entry, refund_voided)
            elif entry.kind in ("interest", "deposit-applied"):
                self._hold_again(entry)
            elif entry.kind == "charge" and not entry.about:
                self._let_wait(entry)
            elif entry.kind in BETWEEN_ACCOUNTS and (entry.amount > 0 or entry.deposit < 0):
                self._bring_back(entry)
        events = accounts.events(db, [self.key]).get(self.key)
        accounts.set_status(
            db, self.key, "off" if events and events[-1].kind == "off" else "active", None
        )
        books.account = finding.account(books.desk, self.key)
        bookkeeping.refresh(books.desk, [self.key])
        books.action.detail = f"The stop of {stopped_on}"
        self._drop_final_read(stopped_on)

    def unbill(self, stopped_on: date) -> None:
        """The final bill and its read alone."""
        self._cancel_final_bill(stopped_on)
        self._drop_final_read(stopped_on)

    def void_refunds(self) -> None:
        for entry in in_force(self._since):
            if entry.kind == "refund":
                self._take_back_refund(entry, voided=True)

    def final_bills(self, stopped_on: date) -> set[int]:
        """A stop on the day of a posted bill made no bill of its own, though it may correct one."""
        own: set[int] = set()
        for entry in self._since:
            is_bill = entry.kind == "bill" and not entry.reverses
            if is_bill and (not entry.correction or entry.about in own):
                own.add(entry.id)
        return {
            key
            for key, stored in bills.load(self.db, own).items()
            if stored.posted.bill.end == stopped_on
        }

    def _cancel_final_bill(self, stopped_on: date) -> None:
        final = self.final_bills(stopped_on)
        standing = final - entries.reversed_among(self.db, final)
        for refusal in cancel_bills(self.books.desk, list(standing), self.reason).values():
            raise refusal
        accounts.forget_reopened(self.db, self.key, final)

    def _drop_final_read(self, stopped_on: date) -> None:
        """The estimates that it had set are then what they were."""
        books, db = self.books, self.db
        remetering = Remetering(books)
        last = bills.last_periods(db, [self.key]).get(self.key)
        for read in meters.reads_between(db, [self.key], stopped_on, stopped_on):
            if not (last and last.bill_id and last.end == stopped_on):
                meters.delete_reads(db, [(self.key, stopped_on)])
                books.notes.append(f"The final read, {plain(read.reading)}, is removed.")
            elif read.estimated_use is not None and last.bill_id > self.after:
                # It took the place of that day's estimate.
                meters.put_reads(db, [replace(read, kind="estimate", trued_on=stopped_on)])
        remetering.rebill(self.reason)

    def _take_back_refund(self, refund: Entry, voided: bool) -> None:
        amount = dollars(refund.amount)
        if voided:
            self.books.reverse(refund, self.reason)
            self.books.notes.append(f"The refund of {amount} is reversed.")
        else:
            self.books.notes.append(f"The refund of {amount} stands, and goes on the next bill.")

    def _hold_again(self, entry: Entry) -> None:
        """Take back a deposit's application, its move or its interest."""
        self.books.reverse(entry, self.reason)
        records = deposits.of_accounts(self.db, [self.key])[self.key]
        held = next(each for each in records if each.id == entry.about)
        if entry.interest_from:
            held = replace(held, interest_through=entry.interest_from)
        else:
            held = replace(held, ended_on=None, outcome="")
            self.books.notes.append(
                f"The deposit of {dollars(held.amount)} is held again, from "
                f"{short_date(held.paid_on)}."
            )
        deposits.update(self.db, held)

    def _let_wait(self, entry: Entry) -> None:
        """Charges that were posted for want of a bill wait for the next one again."""
        priced = service_charges.priced(self.db, entry.id)
        returned = service_charges.returned(self.db, [self.key])
        if priced is None or any(charge.entry_id == entry.id for charge in returned):
            return  # its lines cannot be taken back, and the next bill asks for it as it is
        desk = self.books.desk
        self.books.reverse(entry, self.reason)
        book = RateBook(tariff_at(desk, priced.tariff_revision))
        alone = added_by(book, priced.bill, priced.charges, ())
        day = max(desk.today(), entry.day)
        revenue.add(self.db, [(day, priced.cycle, alone)], sign=-1, whole=False)
        next_bill.release(self.db, [self.key], [entry.id])

    def _bring_back(self, gone: Entry) -> None:
        ledgers = entries.of_accounts(self.db, accounts.of_same_customer(self.db, self.key))
        came = next(
            e for e in chain(*ledgers.values()) if (e.kind, e.about) == (gone.kind, gone.id)
        )
        other = self._other(came.account_id)
        if gone.deposit:
            self._release_deposit(other, came)
            self._hold_again(gone)
        else:
            self.books.reverse(gone, self.reason)
            self.books.notes.append(
                f"{dollars(gone.amount)} comes back from account {other.account.number}."
            )
        other.reverse(came, self.reason)

    def _release_deposit(self, other: AccountBooks, came: Entry) -> None:
        held = {each.id: each for each in deposits.held(self.db, came.account_id)}
        if came.id not in held:
            raise Refusal(
                f"The deposit that moved to account {other.account.number} is no longer held "
                "there. Undo that account's stop first, or start service here anew."
            )
        for entry in in_force(other.entries()):
            if entry.kind == "interest" and entry.about == came.id:
                other.reverse(entry, self.reason)  # it is earned here instead
        ended = replace(held[came.id], ended_on=other.desk.today(), outcome="reversed")
        deposits.update(self.db, ended)

    def _other(self, account_id: int) -> AccountBooks:
        if account_id not in self._others:
            self._unpaid[account_id] = self._unpaid_on(account_id)
            other = self._others[account_id] = self.books.other(account_id)
            other.action.detail = f"With account {self.books.account.number}: {self.reason}"
        return self._others[account_id]

    def void(self, moved: Account) -> None:
        other = self._other(moved.id)
        if moved.stopped_on:
            raise Refusal(f"Account {moved.number} has been stopped since. Undo that stop first.")
        if billed := live_bills(other):
            raise Refusal(
                f"The transfer opened account {moved.number}, which has been billed. "
                f"Cancel its bill {billed[-1].id} first."
            )
        if held := deposits.held(self.db, moved.id):
            raise Refusal(
                f"A deposit has been taken on account {moved.number}. Reverse its entry "
                f"{held[-1].id} first."
            )
        self.books.notes += carry_demands(other, self.books)
        self._carry_charges(moved)
        void(other)
        self.books.notes.append(f"Account {moved.number}, which the transfer opened, is voided.")

    def _carry_charges(self, moved: Account) -> None:
        """They are the customer's, save those for connecting and any that this area lacks."""
        books = self.books
        for each in service_charges.pending(self.db, [moved.id]).get(moved.id, []):
            named = f"{each.title}, {dollars(each.amount)}"
            menu = menu_for(books.desk, books.account, each.day)
            if is_for_connecting(each, moved) or each.charge.key not in menu.charges:
                books.notes.append(f"{named}, is dropped with account {moved.number}.")
            else:
                service_charges.move(self.db, each.id, self.key)
                books.notes.append(f"{named}, moves here from account {moved.number}.")

    def _unpaid_on(self, account_id: int) -> dict[int, Decimal]:
        return {debt.id: debt.unpaid for debt in standing_of(self.books.desk, account_id).debts}

    def give_time(self) -> None:
        """A bill that the stop had paid in time is owed again. The customer was told that it was
        paid, so it is not late."""
        desk, today = self.books.desk, self.books.desk.today()
        due = due_date(today, desk.settings().due_days)
        stopped = min((entry.day for entry in self._since), default=today)
        for key, unpaid in self._unpaid.items():
            for debt in standing_of(desk, key).debts:
                owed_again = debt.unpaid > unpaid.get(debt.id, debt.unpaid)
                late_anyway = unpaid.get(debt.id) and debt.due < today
                if not owed_again or late_anyway:
                    continue
                if debt.entry.kind in BILLED and stopped <= debt.due < due:
                    move = DueMove(debt.entry.id, due, f"Stop undone: {self.reason}", today)
                    histories.add_due_move(self.db, key, move, desk.clerk)
        bookkeeping.refresh(desk, list(self._unpaid))
