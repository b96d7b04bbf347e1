"""Pricing a month without posting it: the figures it uses, its exceptions and its totals."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO
from cs_desk.basics.names import pick
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.billing.rates import MissingFigures, Need
from cs_desk.desk.billing.drafting import Draft, Held, draft_bills
from cs_desk.desk.collection.cases import chunks
from cs_desk.desk.desk import Desk
from cs_desk.desk.run.inserts import insert_warnings
from cs_desk.desk.worksheets.balances import collection_warnings, may_run_out
from cs_desk.rules.payment_terms import LEAST_DUE_DAYS
from cs_desk.store.run import runs

CHUNK = 500  # accounts: about a tenth of a second, which is as long as a payment waits
MOST_LISTED = 100_000  # exceptions; any more are only counted
_MOST_CAUTIONS = 20

KINDS = {
    "missing": "Missing read",
    "lower": "Lower read",
    "below-estimate": "Below an estimate",
    "after-estimates": "True read after estimates",
    "zero": "No use",
    "high": "High use",
    "low": "Low use",
    "odd-period": "Odd period",
    "estimates": "Too many estimates",
    "self-reads": "Too many self-reads",
    "earlier": "Earlier month unbilled",
    "figures": "Missing figure",
    "refused": "Cannot be priced",
}


class Billing(Struct, frozen=True):
    """The bills that close in one month, for one cycle or all."""

    month: Month
    issued: date
    cycle: str = ""


class HeldAccount(Struct, frozen=True, gc=False):
    """An exception: an account that is not billed until someone has looked at it."""

    id: int
    number: str
    name: str
    kind: str
    message: str
    day: date | None = None  # of the closing read
    reading: Decimal | None = None
    amount: Decimal | None = None  # the bill, if the read is accepted


class RunReview:
    """What bills come to, added up as they go by so that no bill is kept."""

    def __init__(self, billing: Billing) -> None:
        self.billing = billing
        self.billed = self.already = 0
        self.total = self.quantity = ZERO
        self.lines: dict[tuple[str, str], tuple[str, Decimal]] = {}  # by section and key
        self.kinds: Counter[str] = Counter()
        self.exceptions: list[HeldAccount] = []
        self.needs: dict[Need, int] = {}  # each figure, and the accounts held for want of it
        self._cautions: dict[str, str] = {}
        self.warnings: list[str] = []
        self._seen: set[tuple[object, ...]] = set()

    @property
    def held(self) -> int:
        return self.kinds.total()

    @property
    def missing(self) -> list[Need]:
        return [need for need, held in self.needs.items() if held]

    @property
    def cautions(self) -> list[str]:
        """What the first few bills warned of, each with an account to look at."""
        return [f"{text} See account {number}." for text, number in self._cautions.items()]

    def caution(self, text: str, number: str) -> None:
        if len(self._cautions) < _MOST_CAUTIONS:
            self._cautions.setdefault(text, number)

    def check_figures(self) -> None:
        """A missing figure holds the accounts that need it. If that leaves none, it is refused."""
        if not self.billed and self.missing:
            raise Refusal(
                f"{MissingFigures(self.missing).message} Use `cs-desk factor set`, or the "
                "Figures step of the billing run.",
                self.missing[0].key,
            )

    def hold(self, drafted: Draft | Held) -> None:
        if isinstance(drafted, Held):
            self.already += drafted.code == "billed"
            if isinstance(drafted.refusal, MissingFigures):
                for need in drafted.refusal.needs:
                    self.needs[need] = self.needs.get(need, 0) + 1
        if exception := exception_of(drafted):
            self.kinds[exception.kind] += 1
            if len(self.exceptions) < MOST_LISTED:
                self.exceptions.append(exception)

    def add(self, desk: Desk, drafted: Iterable[Draft | Held]) -> None:
        lines = self.lines
        for each in drafted:
            if isinstance(each, Draft):
                self._note_figures(desk, each)
            if isinstance(each, Held) or each.doubts:
                self.hold(each)
                continue
            self.billed += 1
            self.total += each.bill.total
            self.quantity += each.bill.quantity
            for warning in each.bill.warnings:
                self.caution(warning, each.account.number)
            for line in each.bill.lines:
                title, amount = lines.get((line.section, line.key)) or (line.title, ZERO)
                lines[line.section, line.key] = title, amount + line.amount

    def _note_figures(self, desk: Desk, draft: Draft) -> None:
        asked, bill = draft.request, draft.bill
        like = bill.area, bill.customer_class, asked.cycle, asked.tax_exempt, asked.state_agency
        if like not in self._seen:
            self._seen.add(like)
            for need in desk.pricer().needs(
                bill.area,
                bill.customer_class,
                bill.start,
                bill.end,
                bill.issued,
                cycle=asked.cycle,
                tax_exempt=asked.tax_exempt,
                state_agency=asked.state_agency,
            ):
                self.needs.setdefault(need, 0)

    @property
    def by_key(self) -> dict[str, Decimal]:
        return {key: amount for (_, key), (_, amount) in self.lines.items()}

    def warn(self, desk: Desk) -> None:
        watched = collection_warnings(desk, self.by_key)
        collected = [w.text for w in watched if w.kind != "unwatched"]
        self.warnings += [*collected, *insert_warnings(desk, self.billing.month)]
        if self.billed and self.billing.issued < desk.today():
            self.warnings.append(
                f"The bill date, {long_date(self.billing.issued)}, has passed. "
                "The due date printed on each bill counts from it, but none is treated as late "
                f"until {LEAST_DUE_DAYS} days from today."
            )

    def without(self, account_ids: set[int]) -> "RunReview":
        """A copy that has forgotten these exceptions. The window may still be showing this one."""
        other = copy(self)
        vars(other).update({name: copy(value) for name, value in vars(self).items()})
        other.exceptions = [each for each in self.exceptions if each.id not in account_ids]
        other.warnings = []
        other.kinds -= Counter(each.kind for each in self.exceptions if each.id in account_ids)
        return other


def exception_of(drafted: Draft | Held) -> HeldAccount | None:
    who = drafted.account.id, drafted.account.number, drafted.account.customer.name
    if isinstance(drafted, Held):
        if not drafted.problem:
            return None
        read = (drafted.read.day, drafted.read.reading) if drafted.read else (None, None)
        return HeldAccount(*who, drafted.code, drafted.message, *read)
    if not drafted.doubts:
        return None
    bill, message = drafted.bill, " ".join(doubt.message for doubt in drafted.doubts)
    reading = bill.meters[-1].span.end_read
    return HeldAccount(*who, drafted.doubts[0].code, message, bill.end, reading, bill.total)


def cycles(desk: Desk) -> list[str]:
    return sorted(runs.cycles(desk.db), key=lambda cycle: (len(cycle), cycle))


def known_cycle(desk: Desk, cycle: str) -> str:
    return cycle and pick("cycle", cycle, cycles(desk), "cycle")


def billing_for(desk: Desk, month: Month, issued: date | None = None, cycle: str = "") -> Billing:
    desk.require("supervisor", "run the billing")
    desk.tariff()
    issued = check_day(issued or desk.today(), desk.today() + FURTHEST_AHEAD, "issued")
    if issued < month.first:
        raise Refusal(f"Bills for {month} cannot be issued on {issued}. Check both.", "issued")
    return Billing(month, issued, known_cycle(desk, cycle))


def drafts(desk: Desk, billing: Billing, progress: Progress) -> Iterator[list[Draft | Held]]:
    done, count = 0, runs.count_accounts(desk.db, billing.cycle)
    for ids in runs.account_chunks(desk.db, billing.cycle, CHUNK):
        progress(done, count, "Pricing")
        yield draft_bills(desk, ids, billing.issued, billing.month)
        done += len(ids)


def over_collections(desk: Desk, billing: Billing) -> list[str]:
    """The surcharges that posting would take past their balances."""
    if not may_run_out(desk):
        return []
    coming = review_run(desk, billing).by_key
    found = collection_warnings(desk, coming)
    return [
        w.text for w in found if w.kind == "over" and coming.get(w.surcharge.rpartition("-")[0])
    ]


def review_run(desk: Desk, billing: Billing, progress: Progress = unwatched) -> RunReview:
    """It changes nothing."""
    review = RunReview(billing)
    for drafted in drafts(desk, billing, progress):
        review.add(desk, drafted)
    review.warn(desk)
    return review


def review_again(
    desk: Desk, review: RunReview, looked_at: Sequence[HeldAccount], progress: Progress = unwatched
) -> RunReview:
    """The review with these exceptions priced afresh, which is far quicker than all of it."""
    billing, ids = review.billing, [each.id for each in looked_at]
    if any(each.kind == "figures" for each in looked_at):
        return review_run(desk, billing, progress)
    review = review.without(set(ids))
    for chunk in chunks(ids, progress, "Pricing"):
        review.add(desk, draft_bills(desk, chunk, billing.issued, billing.month))
    review.exceptions.sort(key=lambda each: each.id)
    review.warn(desk)
    return review
