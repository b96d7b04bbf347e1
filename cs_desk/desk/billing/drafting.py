"""Working out the next bill of many accounts, from facts loaded in a few queries.

Nothing here writes. The desk's bill and the run's are this same code, on one account or many.
"""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.faults import with_true_quantity
from cs_desk.accounts.metering import (
    Opening,
    next_reads,
    opening_of,
    short_of_start,
    spans_between,
)
from cs_desk.accounts.model import Account, Period, Read
from cs_desk.accounts.moves import first_accounts
from cs_desk.accounts.truing import first_true_read
from cs_desk.accounts.usage import SHORTEST_DAYS, YEAR, Doubt, expected_use, use_doubts
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date, short_month
from cs_desk.basics.money import ZERO, plain
from cs_desk.billing.bill import Bill, BillRequest, MeterSpan
from cs_desk.billing.pricing import Pricer
from cs_desk.billing.rates import MissingFigures
from cs_desk.desk.accounts import finding
from cs_desk.desk.desk import Desk
from cs_desk.desk.meters.estimating import check_actual_read, last_actual_days
from cs_desk.store.ledger import accounts, bills, meters, moves, service_charges
from cs_desk.tariffs.model import RESIDENTIAL

_AFTER_ESTIMATES = Doubt(
    "after-estimates",
    "This true read follows estimated bills. A supervisor can correct them, each at its own "
    "rates. Accepting it instead bills any use that they missed at this month's rates.",
)

HoldCode = Literal[
    "billed", "not-due", "missing", "earlier", "lower", "below-estimate", "estimates", "figures",
    "refused",
]  # fmt: skip
Factors = Mapping[str, Decimal]


class Draft(Struct, frozen=True, gc=False):
    """A priced bill that is not posted yet. One with doubts waits for its read to be accepted."""

    account: Account
    request: BillRequest
    bill: Bill
    installation_id: int
    yearly: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    after_estimates: bool = False  # a true read, so the estimates before it can be corrected
    charge_ids: tuple[int, ...] = ()
    replaces: int | None = None

    @property
    def final(self) -> bool:
        return self.bill.end == self.account.stopped_on


class Held(Struct, frozen=True):
    """Why an account has no bill."""

    account: Account
    code: HoldCode
    refusal: Refusal
    read: Read | None = None  # the closing read, if there is one

    @property
    def message(self) -> str:
        return self.refusal.message

    @property
    def problem(self) -> bool:
        """False when there is simply nothing to bill."""
        return self.code not in ("billed", "not-due")


def draft_bills(
    desk: Desk,
    account_ids: Sequence[int],
    issued: date | None = None,
    month: Month | None = None,
    factors: Factors | None = None,
) -> list[Draft | Held]:
    """One answer for each account, in order. With `month`, only bills that close in it."""
    with desk.db.snapshot():
        chunk = _Chunk(desk, account_ids, issued or desk.today(), month, dict(factors or {}))
        return [chunk.draft(key) for key in account_ids]


def with_figures(request: BillRequest, factors: Factors) -> BillRequest:
    """Figures entered for a bill take the place of any that it had."""
    had = tuple(key for key in request.fees_had if key not in factors)
    return replace(request, factors=request.factors | dict(factors), fees_had=had)


class YearlyFees:
    """Prices a bill without a once-a-year fee that was billed in that calendar year, on its
    account or on one that the customer moved from or to. `but_bill` is one being repriced."""

    def __init__(
        self, desk: Desk, pricer: Pricer, account_ids: Sequence[int], but_bill: int = 0
    ) -> None:
        self._desk, self._pricer, self._ids = desk, pricer, account_ids
        self._but_bill = but_bill
        self._keys = {
            rider.key
            for rider in pricer.tariff.riders
            if rider.per == "bill" and rider.optional and rider.holds == "month"
        }

    @cached_property
    def _first_accounts(self) -> dict[int, int]:
        """A customer's moves are all known by the account that they began from."""
        first = {key: key for key in self._ids}
        for stays in moves.stays(self._desk.db, self._ids):
            first |= first_accounts(stays)
        return first

    @cached_property
    def _billed(self) -> set[tuple[int, int, str]]:
        first = self._first_accounts
        billed = bills.yearly_fees(self._desk.db, first.keys(), self._but_bill)
        return {(first[account_id], year, key) for account_id, year, key in billed}

    def price(
        self, account_id: int, request: BillRequest
    ) -> tuple[BillRequest, Bill, tuple[str, ...]]:
        """The request as priced, its bill, and the yearly fees on it."""
        if request.fees_had:  # the bill that had them may have been canceled since
            entered = {k: v for k, v in request.factors.items() if k not in request.fees_had}
            request = replace(request, factors=entered, fees_had=())
        bill = self._pricer.price(request)
        if bill.lines[-1].section != "fee":
            return request, bill, ()
        payer, year = self._first_accounts[account_id], bill.end.year
        fees = sorted({line.key for line in bill.lines} & self._keys)
        had = tuple(key for key in fees if (payer, year, key) in self._billed)
        if had:
            factors = request.factors | dict.fromkeys(had, ZERO)
            request = replace(request, factors=factors, fees_had=had)
            bill = self._pricer.price(request)
        self._billed.update((payer, year, key) for key in fees)
        return request, bill, tuple(key for key in fees if key not in had)


class _Chunk:
    def __init__(
        self,
        desk: Desk,
        ids: Sequence[int],
        issued: date,
        month: Month | None,
        factors: dict[str, Decimal],
    ) -> None:
        db = desk.db
        self.issued, self.month, self.factors = issued, month, factors
        self.first_day, last_day = (month.first, month.last) if month else (date.min, date.max)
        self.settings, pricer = desk.settings(), desk.pricer()
        self.unit, self.fees = pricer.tariff.unit, YearlyFees(desk, pricer, ids)
        self.accounts = accounts.load(db, ids)
        if len(self.accounts) != len(set(ids)):
            raise finding.no_account()
        self.last = bills.last_periods(db, ids)
        self.openings = {k: opening_of(a, self.last.get(k)) for k, a in self.accounts.items()}
        self.reads: dict[int, Sequence[Read]] = {}
        for key, unbilled in meters.unbilled_reads(db, ids).items():
            if due := [read for read in unbilled if read.day <= last_day]:
                self.reads[key] = next_reads(self.openings[key], due, self._first(key))
        ready = self.reads.keys()
        self.meters = meters.installations(db, ready)
        self.faults = meters.faults(db, ready)
        self.charges = service_charges.pending(db, ready)
        reopened = bills.reopened(db, ready)
        canceled = bills.load(db, reopened.values())
        self.reopened = {key: canceled[bill_id] for key, bill_id in reopened.items()}
        self.year_ago: dict[int, list[Period]] = {}
        if ready:
            since = min(self.openings[key].day for key in ready)
            until = max(reads[-1].day for reads in self.reads.values())
            self.year_ago = bills.periods(db, ready, since - YEAR, until - YEAR)
        unread = {key: last.day for key, (*_, last) in self.reads.items() if last.kind != "actual"}
        self.last_actual = last_actual_days(desk, unread) if unread else {}
        self.opening_estimates: dict[int, Read] = {}
        if guessed := {k: self.openings[k].day for k in ready if self.openings[k].estimated}:
            days = guessed.values()
            for read in meters.reads_between(db, guessed.keys(), min(days), max(days)):
                if read.day == guessed[read.account_id]:
                    self.opening_estimates[read.account_id] = read

    def _after_estimates(self, key: int, opening: Opening, reads: Sequence[Read]) -> bool:
        """Does this bill hold a true read that its estimated bills were not corrected from?"""
        meter = next(each for each in self.meters[key] if each.id == opening.installation_id)
        true = first_true_read(key, meter, reads)
        if true is None or true.day > reads[-1].day:
            return False
        return not self.opening_estimates[key].set_by(true)

    def _first(self, key: int) -> bool:
        return self.openings[key].day == self.accounts[key].started_on

    def draft(self, key: int) -> Draft | Held:
        account, opening, reads = self.accounts[key], self.openings[key], self.reads.get(key)
        if not reads:
            return self._unread(account, opening)
        closing = reads[-1]
        days = (closing.day - opening.day).days
        partial = self._first(key) or closing.day == account.stopped_on
        if self.month and closing.day < self.first_day:
            return self._behind(account, opening, closing)
        if self.month and opening.day >= self.first_day and days < SHORTEST_DAYS and not partial:
            return self._unread(account, opening)
        spans = spans_between(opening, reads, self.meters[key])
        if low := lower_read(opening, spans):
            return Held(account, low[0], low[1], closing)
        doubts: tuple[Doubt, ...] = ()
        if closing.kind != "actual":
            try:
                check_actual_read(self.last_actual[key], closing.day)
            except Refusal as refusal:
                if closing.kind == "estimate":
                    return Held(account, "estimates", refusal, closing)
                doubts = (Doubt("self-reads", refusal.message),)
        terms, settings = account.terms, self.settings
        pending = self.charges.get(key, ())
        old = self.reopened.get((key, opening.day)) if self.reopened else None
        again = with_figures(old.posted.request, self.factors) if old else None
        request = BillRequest(
            area=account.premises.area,
            customer_class=terms.customer_class,
            meters=spans,
            issued=self.issued,
            version_date=old.posted.bill.version_date if old else None,
            charges=tuple(each.charge for each in pending) if pending else (),
            factors=again.factors if again else self.factors,
            fees_had=again.fees_had if again else (),
            cycle=terms.cycle,
            estimated=closing.kind == "estimate",
            prompt_discount=settings.prompt_discount,
            elderly_delay=terms.elderly_delay,
            tax_exempt=terms.tax_exempt,
            state_agency=terms.state_agency,
            due_days=settings.due_days,
            # Service that came from an earlier system was not new, so its period is a whole one.
            prorate=settings.prorate
            and (closing.day == account.stopped_on or (partial and not account.brought_in)),
        )
        try:
            if again or key in self.faults:
                request = with_true_quantity(request, again, self.faults.get(key, ()), self.unit)
            request, bill, yearly = self.fees.price(key, request)
        except Refusal as refusal:
            code: HoldCode = "figures" if isinstance(refusal, MissingFigures) else "refused"
            return Held(account, code, refusal.with_traceback(None), closing)
        after_estimates = opening.estimated and self._after_estimates(key, opening, reads)
        if closing.accepted:
            doubts = ()
        else:
            history = self.year_ago.get(key, [])
            if (last := self.last.get(key)) and last not in history:
                history = [*history, last]
            expected = expected_use(history, opening.day, closing.day, self.unit)
            home = terms.customer_class == RESIDENTIAL
            doubts += use_doubts(bill.quantity, days, expected, self.unit, home, partial)
            if after_estimates:
                doubts = (_AFTER_ESTIMATES, *doubts)
        return Draft(
            account=account,
            request=request,
            bill=bill,
            installation_id=closing.installation_id,
            yearly=yearly,
            doubts=doubts,
            after_estimates=after_estimates,
            charge_ids=tuple(each.id for each in pending) if pending else (),
            replaces=old.id if old else None,
        )

    def _unread(self, account: Account, opening: Opening) -> Held:
        since = long_date(opening.day)
        billed = not self._first(account.id)
        if self.month and billed and opening.day >= self.first_day:
            return Held(account, "billed", Refusal(f"It is already billed through {since}."))
        if account.status != "active":
            return Held(account, "not-due", Refusal("The gas is off and no read is unbilled."))
        if self.month and opening.day >= self.first_day:
            return Held(account, "not-due", Refusal(f"Service started on {since}."))
        when = f"in {short_month(self.month)}" if self.month else f"after {since}"
        message = f"Missing read: there is none {when}. Key a read or estimate one."
        return Held(account, "missing", Refusal(message, "reading"))

    def _behind(self, account: Account, opening: Opening, closing: Read) -> Held:
        """The next bill closes before the month asked for."""
        if closing.day - opening.day < timedelta(SHORTEST_DAYS) and not (
            self._first(account.id) or account.stopped_on
        ):
            return self._unread(account, opening)
        month = short_month(Month.of(closing.day))
        message = f"The read of {long_date(closing.day)} is not billed. Bill {month} first."
        return Held(account, "earlier", Refusal(message), closing)


def lower_read(
    opening: Opening, spans: Sequence[MeterSpan]
) -> tuple[Literal["lower", "below-estimate"], Refusal] | None:
    """A read that went backwards is never taken for a rollover unless someone says so."""
    first = spans[0]
    if opening.estimated and short_of_start(first):
        return "below-estimate", Refusal(
            f"The read {plain(first.end_read)} is below the estimate of "
            f"{plain(first.start_read)}. If it is right, correct the estimated bills from it.",
            "reading",
        )
    for span in spans:
        if span.end_read < span.start_read and not (span.rollover and span.dials):
            return "lower", Refusal(
                f"The read {plain(span.end_read)} is lower than the last, "
                f"{plain(span.start_read)}. Check it. If the register passed zero, confirm the "
                f"rollover{'' if span.dials else ' and give the meter its number of dials'}.",
                "reading",
            )
    return None
