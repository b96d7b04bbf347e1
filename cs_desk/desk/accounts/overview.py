"""All of an account, for its screen, and where its debts stand."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.accounts.metering import Opening, opening_of
from cs_desk.accounts.model import (
    Account,
    AccountCharge,
    BillHead,
    Installation,
    Meter,
    Period,
    Read,
    ServiceEvent,
)
from cs_desk.basics.money import ZERO
from cs_desk.collection.asking import asked_through
from cs_desk.collection.case import Case
from cs_desk.desk.accounts import finding
from cs_desk.desk.desk import Desk
from cs_desk.ledger.entries import Deposit, Entry, PaymentPlan
from cs_desk.ledger.open_items import unpaid
from cs_desk.ledger.standing import Standing, standing
from cs_desk.store.database import Database
from cs_desk.store.ledger import (
    accounts,
    bills,
    deposits,
    histories,
    meters,
    service_charges,
)


class Overview(Struct, frozen=True):
    """Every list is oldest first."""

    account: Account
    standing: Standing
    entries: list[Entry]
    bills: list[BillHead]  # canceled ones too
    periods: list[Period]
    reads: list[Read]
    installations: list[Installation]
    charges: list[AccountCharge]
    deposits: list[Deposit]
    plans: list[PaymentPlan]
    events: list[ServiceEvent]
    other_accounts: list[Account]  # the same customer's

    @property
    def pending(self) -> list[AccountCharge]:
        return [charge for charge in self.charges if charge.entry_id is None]

    @property
    def withdrawable(self) -> list[AccountCharge]:
        """Those that wait, and those billed that have an amount to return."""
        return [c for c in self.charges if not c.returned_by and (c.amount or not c.entry_id)]

    @property
    def balance(self) -> Decimal:
        return sum((entry.amount for entry in self.entries), ZERO)

    @property
    def deposit(self) -> Decimal:
        return sum((entry.deposit for entry in self.entries), ZERO)

    @property
    def due_now(self) -> Decimal:
        """The balance, less what may be withheld and installments that no bill has asked for."""
        today, items = self.standing.on, self.standing.open
        asked_to = today
        if self.plans and (billed := self.standing.bills):
            last = max((bill.entry for bill in billed), key=lambda entry: entry.id)
            if last.id > self.plans[-1].after_entry:
                asked_to = max(today, asked_through(last.day))
        return self.balance - unpaid(
            part
            for part in items.owed
            if part.withheld(today) or (part.plan_id and part.due > asked_to)
        )

    @property
    def meter(self) -> Meter:
        return self.installations[-1].meter

    @property
    def opening(self) -> Opening:
        return opening_of(self.account, self.periods[-1] if self.periods else None)

    @property
    def unbilled_reads(self) -> list[Read]:
        return [read for read in self.reads if read.day > self.opening.day]


def overview(desk: Desk, account_id: int) -> Overview:
    db, ids = desk.db, [account_id]
    with db.snapshot():
        account = finding.account(desk, account_id)
        history = histories.load(db, ids)[account_id]
        return _around(
            db,
            account,
            standing(history, desk.today()),
            history.entries,
            bills.periods(db, ids).get(account_id, []),
            history.plans,
            accounts.events(db, ids).get(account_id, []),
        )


def overview_of(desk: Desk, case: Case) -> Overview:
    """For a caller that has loaded the case in the same snapshot."""
    history = case.entries, case.periods, case.plans, case.events
    return _around(desk.db, case.account, case.standing, *history)


def _around(
    db: Database,
    account: Account,
    stands: Standing,
    ledger: Sequence[Entry],
    periods: Sequence[Period],
    plans: Sequence[PaymentPlan],
    events: Sequence[ServiceEvent],
) -> Overview:
    key, ids = account.id, [account.id]
    return Overview(
        account=account,
        standing=stands,
        entries=list(ledger),
        bills=bills.heads(db, key),
        periods=list(periods),
        reads=meters.reads(db, key),
        installations=meters.installations(db, ids)[key],
        charges=service_charges.of_account(db, key),
        deposits=deposits.of_accounts(db, ids)[key],
        plans=list(plans),
        events=list(events),
        other_accounts=[
            other for other in accounts.of_customer(db, account.customer_id) if other.id != key
        ],
    )


def standing_of(desk: Desk, account_id: int, on: date | None = None) -> Standing:
    return standings(desk, [account_id], on)[account_id]


def standings(
    desk: Desk, account_ids: Sequence[int], on: date | None = None
) -> dict[int, Standing]:
    """As the books stood on a day; with no day, today with everything that is posted."""
    with desk.db.snapshot():
        found = histories.load(desk.db, account_ids)
    if on is None:
        return {key: standing(history, desk.today()) for key, history in found.items()}
    return {key: standing(history.as_of(on), on) for key, history in found.items()}
