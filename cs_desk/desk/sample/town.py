"""The invented customers, and the diary on which they are read, billed and pay."""

import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise
from random import Random
from typing import Any

from msgspec import Struct, convert

from cs_desk.accounts.model import Customer, Meter, NewAccount, Period, Premises, Terms
from cs_desk.basics.bundled import bundled
from cs_desk.basics.dates import Month, add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.basics.parties import Letterhead
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing import bills
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.deposits.refunding import settle_deposits
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import money
from cs_desk.desk.meters import estimating, reads
from cs_desk.store.ledger import open_items

MONTHS = 14
DIALS = 4
# How many days ago each cycle was last read. The last one's bills are left to be run.
CYCLES = {"1": 25, "2": 16, "3": 8, "4": 1}
UNBILLED = "4"
_METHODS = ("check", "card", "bank", "bank", "cash")


class Ingredients(Struct, frozen=True):
    utility: str
    earliest: date
    cold_county: str
    unpriced_area: str
    places: list[tuple[str, str, int]]
    use: list[int]
    first_names: list[str]
    last_names: list[str]
    trades: list[str]
    streets: list[str]
    letterhead: Letterhead
    monthly: dict[str, list[str]]
    standing: dict[str, Decimal]
    by_area: dict[str, Decimal]
    yearly: dict[str, Decimal]


def ingredients() -> Ingredients:
    text = bundled("resources", "sample.toml").read_text(encoding="utf-8")
    return convert(tomllib.loads(text), Ingredients)


@dataclass
class Household:
    """One account. Its months are counted back from the latest, which is 0."""

    town: "Town"
    new: NewAccount
    size: int  # percent of a usual home's use
    pays_after: int  # days
    id: int = 0
    register: int = 0
    served: bool = True  # read and billed with its cycle
    arrives_later: bool = False
    settled_for: bool = True  # its deposit's refund and interest are made when due
    on_plan: bool = False
    use: dict[int, int] = field(default_factory=dict)  # percent of that month's usual
    misread: dict[int, int] = field(default_factory=dict)  # by how much
    estimated: set[int] = field(default_factory=set)
    unread: set[int] = field(default_factory=set)
    unpaid: set[int] = field(default_factory=set)
    bills: dict[int, int] = field(default_factory=dict)

    def ago(self, days: int, action: Callable[..., object], *args: Any, **options: Any) -> None:
        """Do one of the desk's actions on this account, so many days before today."""
        self.on(self.town.today - timedelta(days), action, *args, **options)

    def after(
        self, month: int, days: int, action: Callable[..., object], *args: Any, **options: Any
    ) -> None:
        """As `ago`, but so many days after one of its reads."""
        self.on(self.read_day(month) + timedelta(days), action, *args, **options)

    def on(self, day: date, action: Callable[..., object], *args: Any, **options: Any) -> None:
        self.town.on(day, lambda: action(self.town.desk, self.id, *args, **options))

    def read_day(self, month: int) -> date:
        return self.town.read_day(self.new.terms.cycle, month)

    def usual_use(self, day: date) -> int:
        usual = self.town.stock.use[day.month - 1] * self.size
        return max(usual * self.town.chance.randint(90, 110) // 10_000, 1)

    @property
    def reading(self) -> Decimal:
        return Decimal(self.register % 10**DIALS)


class Town:
    def __init__(self, desk: Desk, clock: StoppedClock, today: date, stock: Ingredients) -> None:
        self.desk, self.today, self.stock = desk, today, stock
        self.chance = Random(745)
        self.households: list[Household] = []
        self.first_day = self.read_day("1", MONTHS)
        self._clock = clock
        self._diary: dict[date, list[Callable[[], object]]] = defaultdict(list)
        self._payers: dict[date, list[tuple[Household, bills.Posted]]] = defaultdict(list)
        for cycle in CYCLES:
            for month in range(MONTHS):
                self.on(self.read_day(cycle, month), partial(self._read_and_bill, cycle, month))

    def read_day(self, cycle: str, month: int) -> date:
        latest = self.today - timedelta(CYCLES[cycle])
        if cycle == UNBILLED:
            latest = max(latest, Month.of(self.today).first)
        return add_months(latest, -month)

    def on(self, day: date, work: Callable[[], object]) -> None:
        self._diary[day].append(work)

    def add(
        self, name: str, cycle: str, place: tuple[str, str], example: str = "", size: int = 0
    ) -> Household:
        chance, number = self.chance, 1001 + len(self.households)
        street = f"{chance.randint(100, 9899)} {chance.choice(self.stock.streets)}"
        if example:
            street += f" (example: {example})"
        new = NewAccount(
            number=f"{number:06}",
            customer=Customer(name, f"({chance.choice((281, 512, 817))}) 555-01{number % 100:02}"),
            premises=Premises(f"{street}\n{place[0]}, TX", *place),
            terms=Terms(cycle=cycle, route=f"{cycle}{chance.choice('ABC')}"),
            meter=Meter(f"{chance.randint(18, 24)}S{number * 7:06}", DIALS),
            started_on=self.read_day(cycle, MONTHS),
            start_read=Decimal(chance.randint(200, 3000)),
        )
        home = Household(self, new, size or chance.randint(60, 150), chance.choice((5, 12, 14)))
        self.households.append(home)
        return home

    def past_use(self, home: Household) -> tuple[Period, ...]:
        """The year before the desk's own history, as an import would bring it."""
        ends = [home.read_day(month) for month in range(MONTHS + 12, MONTHS - 1, -1)]
        return tuple(
            Period(start=start, end=end, quantity=Decimal(home.usual_use(end)))
            for start, end in pairwise(ends)
        )

    def live(self) -> None:
        """Every day in turn, up to today. A day's work may add to any later day's."""
        for offset in range((self.today - self.first_day).days + 1):
            day = self.first_day + timedelta(offset)
            self._clock.set(day)
            self._take_payments(day)
            for work in self._diary[day]:
                work()

    def _read_and_bill(self, cycle: str, month: int) -> None:
        desk, day = self.desk, self.desk.today()
        homes = {
            h.id: h for h in self.households if h.new.terms.cycle == cycle and h.id and h.served
        }
        taken = []
        for home in homes.values():
            before = home.reading
            home.register += home.usual_use(day) * home.use.get(month, 100) // 100
            if month not in home.estimated | home.unread:
                reading = home.reading + home.misread.get(month, 0)
                taken.append(reads.NewRead(home.id, day, reading, rollover=home.reading < before))
        with desk.action("reads", detail=f"Cycle {cycle}"):
            guessed = {key: day for key, home in homes.items() if month in home.estimated}
            succeeded(reads.add_reads(desk, taken))
            if guessed:
                succeeded(estimating.estimate_reads(desk, guessed, "Locked gate").values())
        if (cycle, month) == (UNBILLED, 0):
            return
        with desk.action("bills", detail=f"Cycle {cycle}"):
            settle_deposits(desk, [key for key, home in homes.items() if home.settled_for])
            for made in bills.post_bills(desk, list(homes)):
                if not isinstance(made, bills.Posted):  # a doubtful read, looked at and accepted
                    outcome = bills.post_bill(desk, made.account.id, accept=True)
                    made = bills.Posted(outcome.entry.id, made.account, outcome.statements[0].bill)
                home = homes[made.account.id]
                home.bills[month] = made.id
                if month not in home.unpaid:
                    self._payers[day + timedelta(home.pays_after)].append((home, made))

    def _take_payments(self, day: date) -> None:
        if not (payers := self._payers.pop(day, None)):
            return
        desk, payments = self.desk, []
        balances = open_items.load(desk.db, [home.id for home, _ in payers])
        for home, made in payers:
            owed, bill = balances[home.id].balance, made.bill
            if home.on_plan:
                owed = overview(desk, home.id).due_now
            if bill.total_after_discount and bill.discount_date and day <= bill.discount_date:
                owed -= bill.total - bill.total_after_discount
            if owed > ZERO:
                method = _METHODS[home.id % len(_METHODS)]
                payments.append(money.NewPayment(home.id, day, owed, method=method))
        with desk.action("payments", detail=f"{len(payments)} posted"):
            succeeded(money.add_payments(desk, payments))


def succeeded(results: Iterable[object]) -> None:
    for result in results:
        if isinstance(result, Refusal):
            raise result
