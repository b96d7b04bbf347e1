"""To do, worked out from the data. SQL sifts the accounts, and the rules judge those it finds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice

from msgspec import Struct

from cs_desk.accounts.model import Account
from cs_desk.basics.dates import Month, add_months
from cs_desk.basics.language import short_date, short_month
from cs_desk.basics.money import dollars, from_cents
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.collection.arrears import Arrears
from cs_desk.desk.calculators import calendar
from cs_desk.desk.calls.complaints import next_answer
from cs_desk.desk.collection import disconnections
from cs_desk.desk.collection.cases import chunks, load_arrears
from cs_desk.desk.collection.holds import hold_text
from cs_desk.desk.deposits.refunding import Owed, Verdicts, owed_on_deposits
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import write_offs
from cs_desk.desk.ledger.transfers import owed_on
from cs_desk.desk.rates.figures import deposit_rates
from cs_desk.desk.rates.monthly_figures import missing_figures
from cs_desk.desk.reports.closing import months_to_close
from cs_desk.desk.todo import yearly
from cs_desk.desk.worksheets import balances, interruptions
from cs_desk.ledger.open_items import unpaid
from cs_desk.rules.estimated_read import POSTCARD_FROM, actual_read_due
from cs_desk.store.collection import candidates, demands, records
from cs_desk.store.ledger import accounts, open_items, requests

MOST_LISTED = 1000  # in one group: nobody works through more at a sitting
CORRECTION = "correction"  # what an item is about when a faulty meter has a bill left to correct
OWES_ELSEWHERE = "owes-elsewhere"  # and when a credit should pay another account's debt
HOLD_WARNING = timedelta(7)
READ_WARNING_MONTHS = 1
_OFFER_FOLLOWED = timedelta(60)
_READ_LATELY = timedelta(35)
_FIRST_REFUND_MONTHS = 10  # twelve bills take longer


class ToDoItem(Struct, frozen=True):
    text: str
    due: date | None = None
    account: Account | None = None
    amount: Decimal | None = None
    about: int | str = 0  # which complaint, hold, notice or surcharge


class Group(Struct, frozen=True):
    key: str
    title: str
    items: list[ToDoItem]  # the soonest due first
    more: bool  # there are others past the last one listed


def to_do(
    desk: Desk,
    progress: Progress = unwatched,
    verdicts: Verdicts | None = None,
    quick: bool = False,
) -> list[Group]:
    """The groups that have work, the most pressing kind first. It writes nothing.

    `quick` leaves out deposits, which take the longest until `verdicts` has been filled once.
    """
    if not desk.settings().utility:
        return []
    groups = []
    for key, title, find in _Finder(desk, progress, {} if verdicts is None else verdicts).kinds():
        if quick and key in ("refunds", "interest"):
            continue
        progress(0, 0, title)
        items = list(islice(find(), MOST_LISTED + 1))
        items.sort(key=lambda item: item.due or date.max)
        if items:
            groups.append(Group(key, title, items[:MOST_LISTED], len(items) > MOST_LISTED))
    return groups


class _Finder:
    def __init__(self, desk: Desk, progress: Progress, verdicts: Verdicts) -> None:
        self.desk, self.db, self.today, self.progress = desk, desk.db, desk.today(), progress
        self.days, self.verdicts = calendar(desk), verdicts

    def kinds(self) -> list[tuple[str, str, Callable[[], Iterable[ToDoItem]]]]:
        return [
            ("interruptions", "Interruptions to report", self.interruptions),
            ("approvals", "Waiting for approval", self.approvals),
            ("complaints", "Complaints", self.complaints),
            ("figures", "Missing figures", self.figures),
            ("surcharges", "Surcharge balances", self.surcharges),
            ("refunds", "Deposit refunds", self.refunds),
            ("interest", "Yearly interest", self.interest),
            ("credits", "Credits to pay out", self.credits),
            ("cut-offs", "Cut off, to close", self.cut_offs),
            ("plans", "Broken plans", self.plans),
            ("holds", "Holds ending", self.holds),
            ("disputes", "Disputes", self.disputes),
            ("offers", "Schedules to offer", self.offers),
            ("notices", "Notices run out", self.notices),
            ("demands", "Deposits owed", self.demands),
            ("reads", "Actual reads needed", self.reads),
            ("postcards", "Postcards", self.postcards),
            ("tests", "Meter tests", self.tests),
            ("write-offs", "Old debts to write off", self.write_offs),
            ("yearly", "Yearly notices", self.yearly),
            ("closing", "Months to close", self.closing),
        ]

    def _cases(self, ids: Sequence[int], text: str) -> Iterator[Arrears]:
        for chunk in chunks(ids, self.progress, text):
            yield from load_arrears(self.desk, chunk).values()

    def _accounts(self, ids: Iterable[int]) -> Iterator[Account]:
        for chunk in chunks(list(ids)):
            found = accounts.load(self.db, chunk)
            yield from (found[key] for key in chunk)

    def interruptions(self) -> Iterator[ToDoItem]:
        for each in interruptions.notices_owed(self.desk):
            text = f"Write to the regulator of the outage at {each.record.location}. {each.notice}."
            yield ToDoItem(text, each.notice_due and each.notice_due.date(), about=each.id)

    def approvals(self) -> Iterator[ToDoItem]:
        found = requests.waiting(self.db) if self.desk.may("supervisor") else []
        for each, account in zip(found, self._accounts(r.account_id for r in found), strict=True):
            yield ToDoItem(each.text, None, account, each.amount, each.id)

    def complaints(self) -> Iterator[ToDoItem]:
        found = sorted(records.open_complaints(self.db), key=lambda c: not c.via_regulator)
        for each, account in zip(found, self._accounts(c.account_id for c in found), strict=True):
            owed, due = next_answer(each, self.days)
            yield ToDoItem(f"{owed}: {each.nature}", due, account, about=each.id)

    def figures(self) -> Iterator[ToDoItem]:
        month = Month.of(self.today)
        for name in missing_figures(self.desk, month):
            yield ToDoItem(f"{name}: the bills of {short_month(month)} need it.")
        held = candidates.holding_deposits(self.db, self.today)
        if held and self.today.year not in deposit_rates(self.desk):
            yield ToDoItem(f"Deposit interest for {self.today.year}: refunds and interest need it.")

    def surcharges(self) -> Iterator[ToDoItem]:
        for warning in balances.collection_warnings(self.desk):
            due = self.today if warning.kind == "over" else None
            yield ToDoItem(warning.text, due, about=warning.surcharge)

    def _deposits(self, ids: Sequence[int], kind: str) -> Iterator[Owed]:
        for chunk in chunks(ids, self.progress, "Deposits"):
            found = owed_on_deposits(self.desk, chunk, self.verdicts)
            yield from (owed for owed in found if owed.kind == kind)

    def refunds(self) -> Iterator[ToDoItem]:
        ids = candidates.holding_deposits(self.db, add_months(self.today, -_FIRST_REFUND_MONTHS))
        for owed in self._deposits(ids, "refund"):
            text = f"Twelve bills paid well since the deposit of {short_date(owed.since)}."
            yield ToDoItem(owed.problem or text, None, owed.account, owed.amount)

    def interest(self) -> Iterator[ToDoItem]:
        ids = candidates.interest_unpaid(self.db, add_months(self.today, -12))
        for owed in self._deposits(ids, "interest"):
            text = owed.problem or f"Interest since {short_date(owed.since)}."
            yield ToDoItem(text, add_months(owed.since, 12), owed.account, owed.amount)

    def credits(self) -> Iterator[ToDoItem]:
        owed = candidates.closed_in_credit(self.db)
        for case in self._cases(list(owed), "Credits"):
            account = case.account
            text = f"Service ended {short_date(account.stopped_on or self.today)} with a credit."
            if case.owing_elsewhere:
                text += f" Transfer it: the customer owes {owed_on(case.owing_elsewhere)}."
            about = OWES_ELSEWHERE if case.owing_elsewhere else 0
            yield ToDoItem(text, None, account, from_cents(owed[account.id]), about)

    def cut_offs(self) -> Iterator[ToDoItem]:
        wait = self.desk.settings().cut_off_days
        off = candidates.cut_off(self.db, self.today - timedelta(wait))
        for account in self._accounts(off):
            if (due := self.days.after(off[account.id], wait)) <= self.today:
                text = (
                    f"Off since {short_date(off[account.id])}. Stop service, for the final bill "
                    "and the deposit's return, 7.45(5)(F)(i)."
                )
                yield ToDoItem(text, due, account)

    def write_offs(self) -> Iterator[ToDoItem]:
        before = write_offs.old_debt_before(self.desk)
        for case in self._cases(open_items.behind(self.db, "closed", before), "Old debts"):
            last_due = max((part.due for part in case.open.owed), default=date.max)
            if last_due < before and not write_offs.why_no_write_off(case):
                text = f"Closed, and unpaid since {short_date(last_due)}."
                yield ToDoItem(text, None, case.account, case.open.balance)

    def plans(self) -> Iterator[ToDoItem]:
        for case in self._cases(candidates.on_plans(self.db), "Payment plans"):
            if (plan := case.plan) and plan.status == "broken":
                text = (
                    f"Behind on the plan of {short_date(plan.made_on)}; {dollars(plan.left)} left."
                )
                yield ToDoItem(text, case.overdue_since, case.account, plan.overdue)

    def holds(self) -> Iterator[ToDoItem]:
        soon = self.today + HOLD_WARNING
        ids = candidates.holds_ending(self.db, self.today, soon)
        for case in self._cases(ids, "Holds"):
            for hold in case.holds:
                ending = hold.last and hold.last <= soon
                if ending and hold.kind != "dispute" and hold.is_open(self.today):
                    text = f"{hold.title}. {hold_text(hold, self.today)}"
                    yield ToDoItem(text, hold.last, case.account, case.past_due, hold.id)

    def disputes(self) -> Iterator[ToDoItem]:
        found = records.open_disputes(self.db)
        for hold, account in zip(found, self._accounts(h.account_id for h in found), strict=True):
            yield ToDoItem(hold_text(hold, self.today), hold.last, account, hold.amount, hold.id)

    def offers(self) -> Iterator[ToDoItem]:
        ids = candidates.awaiting_offer(self.db, self.today - _OFFER_FOLLOWED)
        for case in self._cases(ids, "Deferred bills"):
            if deferred := case.deferred:
                text = "A bill fell due in extreme weather and was deferred."
                yield ToDoItem(text, deferred[0].due, case.account, unpaid(deferred))

    def notices(self) -> Iterator[ToDoItem]:
        lasts = timedelta(self.desk.settings().notice_lapse_days)
        ids = candidates.under_notice(self.db, self.today, self.today - lasts)
        for case in self._cases(ids, "Termination notices"):
            if (notice := case.notice) and notice.disconnect_on <= self.today:
                barred = disconnections.why_not(
                    case, disconnections.judge_disconnection(case, self.days)
                )
                text = barred or "The rule allows disconnection today."
                yield ToDoItem(text, None, case.account, case.noticed(notice), notice.id)

    def demands(self) -> Iterator[ToDoItem]:
        for case in self._cases(demands.accounts_owing(self.db), "Deposits owed"):
            if not case.demands:  # paid since it was listed
                continue
            oldest, _ = case.demands[0]
            text = f"{oldest.title}."
            if case.account.status == "active" and case.notice_for("deposit"):
                answer = disconnections.judge_disconnection(case, self.days, "deposit")
                text = (
                    disconnections.why_not(case, answer) or "The rule allows disconnection today."
                )
            elif case.account.status == "active" and case.late_demands:
                text += " It is past due, and has no termination notice."
            yield ToDoItem(text, case.due(oldest.due), case.account, case.deposit_owed, oldest.id)

    def reads(self) -> Iterator[ToDoItem]:
        since = add_months(self.today, READ_WARNING_MONTHS - 6)
        last = candidates.long_unread(self.db, since, self.today - _READ_LATELY)
        for account in self._accounts(sorted(last, key=last.__getitem__)):
            text = f"Last actually read {short_date(last[account.id])}: six months is the limit."
            yield ToDoItem(text, actual_read_due(last[account.id]), account)

    def postcards(self) -> Iterator[ToDoItem]:
        counts = candidates.awaiting_postcard(self.db, POSTCARD_FROM)
        for account in self._accounts(counts):
            yield ToDoItem(f"Estimated {counts[account.id]} times in a row.", None, account)

    def tests(self) -> Iterator[ToDoItem]:
        found = records.open_tests(self.db)
        for test, account in zip(found, self._accounts(t.account_id for t in found), strict=True):
            text = f"Meter {test.meter}, asked for on {short_date(test.requested_on)}."
            if test.unfinished:
                text = f"Meter {test.meter} was faulty: correct the bill posted since its test."
            yield ToDoItem(text, None, account, about=CORRECTION if test.unfinished else test.id)

    def closing(self) -> Iterator[ToDoItem]:
        for month in months_to_close(self.desk) if self.desk.may("supervisor") else ():
            yield ToDoItem(f"{short_month(month)} has ended and is still open.", about=str(month))

    def yearly(self) -> Iterator[ToDoItem]:
        return (ToDoItem(n.title, n.due, about=n.key) for n in yearly.notices_owed(self.desk))
