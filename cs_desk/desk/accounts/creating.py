"""Opening accounts, one or thousands at a time."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec.structs import replace

from cs_desk.accounts.checking import checked_account
from cs_desk.accounts.metering import opening_of, short_of_start
from cs_desk.accounts.model import Account, Installation, Meter, NewAccount
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, plain
from cs_desk.basics.names import fold
from cs_desk.billing.bill import MeterSpan
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping
from cs_desk.ledger.entries import Deposit, Entry
from cs_desk.rules import payment_terms
from cs_desk.store.database import Database
from cs_desk.store.ledger import accounts, bills, deposits, meters

FIRST_NUMBER = 100_000  # numbers that the desk gives count up from here
NUMBERS_LOCK = "account and meter numbers"

Created = int | Literal["duplicate"] | Refusal
_Who = tuple[str, str, set[str]]  # name, address and meters, folded
_Standing = tuple[int, Installation] | None  # the premises and meter that an account takes over


def create_accounts(
    desk: Desk,
    wanted: Sequence[NewAccount],
    *,
    brought_in: bool = True,
    customer_id: int | None = None,
) -> list[Created]:
    """For each, its id, "duplicate" if it is on file already, or its problem.

    The caller's own action carries the audit row.
    """
    desk.require("clerk", "open accounts")
    book, today = desk.pricer().book, desk.today()
    results: dict[int, Created] = {}
    checked: dict[int, NewAccount] = {}
    for row, new in enumerate(wanted):
        try:
            checked[row] = checked_account(new, book, today)
        except Refusal as refusal:
            results[row] = refusal
    with desk.db.transaction():
        desk.db.lock_name(NUMBERS_LOCK)
        taken = _Taken(desk, list(checked.values()))
        accepted: dict[int, tuple[NewAccount, _Standing]] = {}
        for row, new in checked.items():
            try:
                if taken.has(new):
                    results[row] = "duplicate"
                else:
                    accepted[row] = new, taken.claim(new)
            except Refusal as refusal:
                results[row] = refusal
        if accepted:
            made = _add(desk, list(accepted.values()), brought_in, customer_id)
            results.update(zip(accepted, made, strict=True))
    return [results[row] for row in range(len(wanted))]


class _Taken:
    """The account numbers and meters in use, on file and earlier in the same batch."""

    def __init__(self, desk: Desk, wanted: Sequence[NewAccount]) -> None:
        db = self._db = desk.db
        ids = accounts.by_number(db, [fold(new.number) for new in wanted]).values()
        served = meters.installations(db, ids)
        self._on_file = {fold(a.number): a for a in accounts.load(db, ids).values()}
        self._numbers: dict[str, _Who] = {
            fold(a.number): (
                fold(a.customer.name),
                fold(a.premises.address),
                {fold(each.meter.number) for each in served[a.id]},
            )
            for a in self._on_file.values()
        }
        self._installed = meters.last_installed(db, [fold(new.meter.number) for new in wanted])
        self._occupants = accounts.at_premises(db, {p for p, _ in self._installed.values()})
        self._claimed: dict[str, str] = {}

    def has(self, new: NewAccount) -> bool:
        if (known := self._numbers.get(fold(new.number))) is None:
            return False
        name, address, served = known
        same = name == fold(new.customer.name) and address == fold(new.premises.address)
        if same and fold(new.meter.number) in served:
            if account := self._on_file.get(fold(new.number)):
                _check_same_start(new, account)
            return True
        raise Refusal(
            f"Account {new.number} is on file with another name, address or meter. "
            "Give this one another number, or edit that account.",
            "account",
        )

    def claim(self, new: NewAccount) -> _Standing:
        meter = fold(new.meter.number)
        if meter in self._claimed:
            raise _in_use(new, self._claimed[meter])
        standing = self._installed.get(meter)
        if standing and (removed := standing[1].removed_on):
            check_free_since(new.meter.number, removed, new.started_on, "start_date")
            standing = None
        elif standing:
            self._check_handover(new, self._occupants[standing[0]][-1], standing[1])
        self._claimed[meter] = new.number or new.customer.name
        if new.number:
            who = fold(new.customer.name), fold(new.premises.address), {meter}
            self._numbers[fold(new.number)] = who
        return standing

    def _check_handover(self, new: NewAccount, last: Account, installed: Installation) -> None:
        meter, place = installed.meter, last.premises
        if last.stopped_on is None:
            raise _in_use(new, last.number)
        check_free_since(meter.number, last.stopped_on, new.started_on, "start_date")
        if (fold(place.address), place.area) != (fold(new.premises.address), new.premises.area):
            raise Refusal(
                f"Meter {meter.number} stands at {place.address}, {place.area}. "
                "Use that address and area, or check the meter's number.",
                "service_address",
            )
        given = replace(new.meter, number=meter.number, dials=new.meter.dials or meter.dials)
        if given != meter:
            raise Refusal(
                f"Meter {meter.number} is on file with {meter.dials or 'no number of'} dials in "
                f"{meter.read_unit} and a multiplier of {plain(meter.multiplier)}. Enter the same, "
                "and correct the meter afterwards if those are wrong.",
                "dials",
            )
        check_after(self._db, last, meter, new.start_read, "start_read")


def check_after(db: Database, last: Account, meter: Meter, reading: Decimal, field: str) -> None:
    """A start read, against the final read of the occupant before."""
    left = opening_of(last, bills.last_periods(db, [last.id]).get(last.id))
    if short_of_start(MeterSpan(left.day, left.day, left.reading, reading, dials=meter.dials)):
        raise Refusal(
            f"Account {last.number} was billed up to the read {plain(left.reading)}, so a lower "
            "start would bill that gas twice. Check the read.",
            field,
        )


def _check_same_start(new: NewAccount, known: Account) -> None:
    """A row that is on file already is skipped, so one that differs must not pass unsaid."""
    if known.voided:
        raise Refusal(
            f"Account {known.number} was voided. Give this one another number.", "account"
        )
    if (new.started_on, new.start_read) != (known.started_on, known.start_read):
        raise Refusal(
            f"Account {known.number} is on file from {short_date(known.started_on)} at the read "
            f"{plain(known.start_read)}. If that is wrong, correct its start on the account.",
            "start_read" if new.started_on == known.started_on else "start_date",
        )


def _in_use(new: NewAccount, account: str) -> Refusal:
    return Refusal(
        f"Meter {new.meter.number} serves account {account}. "
        "Check the meter's number, or stop that service first.",
        "meter",
    )


def check_free_since(meter: str, free: date, wanted: date, field: str) -> None:
    if wanted < free:
        raise Refusal(f"Meter {meter} was in use until {free}. Enter that date or later.", field)


def _add(
    desk: Desk,
    accepted: Sequence[tuple[NewAccount, _Standing]],
    brought_in: bool,
    customer_id: int | None,
) -> Sequence[int]:
    db = desk.db
    wanted = [new for new, _ in accepted]
    fresh = [new for new, standing in accepted if standing is None]
    places = accounts.add_premises(db, [new.premises for new in fresh])
    settings = [
        meters.Setting(place, new.meter, new.started_on, new.start_read)
        for place, new in zip(places, fresh, strict=True)
    ]
    built = zip(places, meters.install(db, settings), strict=True)
    customers: Sequence[int]
    if customer_id is None:
        customers = accounts.add_customers(db, [new.customer for new in wanted])
    else:
        customers = [customer_id] * len(wanted)
    ids = accounts.reserve(db, len(wanted))
    numbers = iter(_free_numbers(desk, wanted))
    made = []
    for key, customer, (new, standing) in zip(ids, customers, accepted, strict=True):
        place, installation = (standing[0], standing[1].id) if standing else next(built)
        made.append(
            Account(
                id=key,
                number=new.number or next(numbers),
                customer_id=customer,
                premises_id=place,
                customer=new.customer,
                premises=new.premises,
                terms=new.terms,
                status="active",
                started_on=new.started_on,
                start_read=new.start_read,
                first_installation_id=installation,
                stopped_on=None,
                brought_in=brought_in,
            )
        )
    accounts.add(db, made)
    accounts.index(db, ids)
    opened = list(zip(ids, wanted, strict=True))
    bills.add_past_use(db, ((key, period) for key, new in opened for period in new.past_use))
    _bring_in_money(desk, opened)
    return ids


def _free_numbers(desk: Desk, wanted: Sequence[NewAccount]) -> list[str]:
    given = {new.number for new in wanted}
    needed = sum(not new.number for new in wanted)
    free: list[str] = []
    start = FIRST_NUMBER + accounts.last_id(desk.db) + 1
    while len(free) < needed:
        tried = [str(number) for number in range(start, start + needed + 1000)]
        used = accounts.by_number(desk.db, tried)
        free += [number for number in tried if number not in used and number not in given]
        start += len(tried)
    return free


def _bring_in_money(desk: Desk, opened: Sequence[tuple[int, NewAccount]]) -> None:
    due_days, today = desk.settings().due_days, desk.today()
    balances, held = [], []
    for key, new in opened:
        day = new.started_on
        if new.opening_balance:
            # With no due date given, it is no sooner delinquent than a bill issued today.
            due = new.opening_due or payment_terms.due_date(max(day, today), due_days)
            balances.append(
                Entry(
                    id=0,
                    account_id=key,
                    day=day,
                    kind="opening",
                    amount=new.opening_balance,
                    due=due,
                )
            )
        if new.deposit and (paid := new.deposit_paid_on):
            entry = Entry(
                id=0,
                account_id=key,
                day=day,
                kind="deposit-opening",
                amount=ZERO,
                deposit=new.deposit,
            )
            through = new.deposit_interest_through or paid
            held.append(
                (
                    entry,
                    Deposit(
                        id=0,
                        account_id=key,
                        amount=new.deposit,
                        paid_on=paid,
                        interest_through=through,
                    ),
                )
            )
    new_entries = sorted([*balances, *(entry for entry, _ in held)], key=lambda e: e.account_id)
    posted = bookkeeping.post(desk, new_entries).entries
    ids = {entry.account_id: entry.id for entry in posted if entry.deposit}
    deposits.add(desk.db, [replace(deposit, id=ids[deposit.account_id]) for _, deposit in held])
