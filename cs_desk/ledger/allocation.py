"""Which money paid which debt: an account's events, played one after another.

Money pays parts in the order in which they may be collected, and stays where it went. Only a
correction frees it again, and it then keeps the day that it came.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.dates import add_months
from cs_desk.basics.money import ZERO
from cs_desk.ledger.debts import Debt, Lowering, Share
from cs_desk.ledger.entries import Entry, PaymentPlan
from cs_desk.ledger.history import (
    Correction,
    History,
    LedgerEvent,
    MistakenCredit,
    PlanEnd,
    PlanStart,
    events,
    mistaken_credits,
    refundable_in_error,
)
from cs_desk.ledger.kinds import BILLED, KINDS
from cs_desk.ledger.open_items import (
    DISPUTE,
    NOTHING_OPEN,
    Credit,
    CreditSource,
    OpenItems,
    Part,
    unpaid,
)
from cs_desk.rules.payment_terms import due_date

_MISAPPLIED_MONTHS = 6  # 7.45(4)(E)(v)
_METERING = ("true-read", "meter-error")  # corrections that no misapplied rate caused
_NO_HISTORY = History(entries=())


def replay(history: History) -> "Allocation":
    allocation = Allocation(history)
    for event in events(history):
        allocation.play(event)
    if history.stopped_on:
        allocation.no_more_bills(history.stopped_on)
    return allocation


class Allocation:
    """With `start` and no history, it takes up from stored open items, for a plain new bill or
    payment."""

    def __init__(self, history: History = _NO_HISTORY, start: OpenItems = NOTHING_OPEN) -> None:
        self._history = history
        self._mistakes = mistaken_credits(history.entries)
        self._made_good: dict[
            int, Decimal
        ] = {}  # by a mistake's reversal: the right credits so far
        self._replaced = {entry.about for entry in history.entries if entry.kind == "bill"}
        self._debts: dict[int, Debt] = {}  # by the id of each of its versions
        self._open = [Share(copy(part), part.due) for part in start.parts]
        self._taken_up = list(self._open)
        self._credits = list(start.credits)
        self._last_played = 0  # an entry's id

    @property
    def debts(self) -> list[Debt]:
        """Oldest first, canceled ones too."""
        return [debt for key, debt in self._debts.items() if key == debt.id]

    @property
    def open_items(self) -> OpenItems:
        parts = tuple(share.part for share in self._open if share.part.unpaid)
        return OpenItems(parts, tuple(self._credits))

    @property
    def paid_late(self) -> set[int]:
        """Bills that were plainly paid late. A freeze may yet excuse a plan's or a dispute's."""
        shares = [*self._taken_up, *(share for debt in self.debts for share in debt.shares)]
        return {
            share.part.debt_id
            for share in shares
            if share.paid_late()
            and not (share.part.increase or share.part.plan_id or share.part.ground)
        }

    def play(self, event: LedgerEvent) -> None:
        if isinstance(event, Entry):
            self._last_played = event.id
        if isinstance(event, Correction):
            self._last_played = event.bills[-1].id
            self._correct(event.bills)
        elif isinstance(event, PlanStart):
            self._start_plan(event.plan)
        elif isinstance(event, PlanEnd):
            self._end_plan(event.plan, event.day)
        elif event.kind == "bill" and event.reverses:
            self._cancel(event)
        elif event.kind == "bill" and event.about in self._debts:
            self._correct([event])
        elif event.kind == "write-off":
            self._write_off(-event.amount)
        elif event.is_credit:
            self._credit(event)
        elif event.kind != "recovery":  # that only records what has paid a written-off part
            self._raise(event)

    def no_more_bills(self, stopped_on: date) -> None:
        for share in self._open:
            if share.part.awaits_bill_after is not None:
                _ask_for(share, due_date(stopped_on))
                share.part.late_after = None  # no paper gave the customer that date

    # Debts

    def _raise(self, entry: Entry) -> None:
        unbilled = entry.kind not in BILLED
        due = self._due(entry, due_date(entry.day) if unbilled else entry.day)
        debt = self._debts[entry.id] = Debt([entry], due, discount_by=entry.discount_by)
        debt.excused = entry.id in self._history.excused
        self._change(debt, entry.amount, entry)
        if unbilled:
            undone = self._hidden_by(entry)
            if undone:  # it is owed only since a credit posted in error was taken back
                _ask_for(debt.shares[0], due_date(undone[-1].day))
            debt.shares[0].part.awaits_bill_after = max(each.id for each in (entry, *undone))
        self._protect(debt)
        if entry.kind == "bill":
            self._print([debt])
        else:
            self._use_credits(debt if unbilled else None)

    def _hidden_by(self, entry: Entry) -> list[Entry]:
        """The reversals of the wrong credits that covered it, one overlapping the next."""
        undone: list[Entry] = []
        refund = entry.kind == "refund"
        for mistake in refundable_in_error(self._history.entries) if refund else self._mistakes:
            if any(mistake.stood_at(each.id) for each in (entry, *undone)):
                undone.append(mistake.reversal)
        return undone

    def _due(self, entry: Entry, otherwise: date) -> date:
        moved = [move.due for move in self._history.moves if move.entry_id == entry.id]
        return max([entry.due or otherwise, *moved])

    def _change(self, debt: Debt, by: Decimal, entry: Entry) -> list[Share]:
        """Gives what that takes off the debt, if anything."""
        debt.amount += by
        if by > 0:
            self._add(debt, Share(_new_part(debt, by, entry), debt.due))
        return self._lower(debt, -by, entry.day) if by < 0 else []

    def _add(self, debt: Debt, share: Share) -> None:
        debt.shares.append(share)
        self._open.append(share)

    def _split(self, share: Share, amount: Decimal) -> Share:
        """That much of what is unpaid, as a share of its own."""
        if amount >= share.part.unpaid and not share.paid:
            return share
        amount = min(amount, share.part.unpaid)
        share.part.unpaid -= amount
        piece = Share(replace(share.part, unpaid=amount), share.own_due)
        self._add(self._debts[share.part.debt_id], piece)
        return piece

    def _pieces(self, shares: Iterable[Share], amount: Decimal) -> list[Share]:
        """The first `amount` of what these shares leave unpaid."""
        pieces = []
        for share in list(shares):
            if amount > 0 and share.part.unpaid:
                pieces.append(self._split(share, amount))
                amount -= pieces[-1].part.unpaid
        return pieces

    def _protect(self, debt: Debt) -> None:
        for each in self._history.protections:
            if each.entry_id != debt.entry.id:
                continue
            if each.ground == DISPUTE and each.first <= debt.due:
                debt.disputed_in_time = True
            # A later hold on the same debt takes over from an earlier one.
            for share in self._pieces(reversed(debt.shares), each.amount):
                part = share.part
                if part.protected_through is None or part.protected_through < each.through:
                    part.ground, part.protected_through = each.ground, each.through
                if each.ground == DISPUTE and part.late_after and each.first <= part.late_after:
                    part.late_after = max(part.late_after, each.through)

    def _print(self, billed: Sequence[Debt]) -> None:
        """A bill asks for all that no paper has asked for yet."""
        bill = billed[-1].entry
        for share in self._open:
            if (after := share.part.awaits_bill_after) is not None and after < bill.id:
                _ask_for(share, billed[-1].due)
        self._use_credits()
        for mistake in self._mistakes:
            if mistake.stood_at(bill.id):
                self._leave_off(self._coming(min(bill.day, mistake.credit.came_on)), mistake)
        for debt in billed:
            debt.left_off = unpaid(part for part in debt.parts if self._is_left_off(debt, part))
            debt.judge_discount()

    def _is_left_off(self, debt: Debt, part: Part) -> bool:
        """Of the debt's latest paper. Only a corrected bill comes after its own dispute."""
        issued = debt.entry.day
        disputed = any(
            each.made_on <= issued and each.entry_id in (version.id for version in debt.versions)
            for each in self._history.protections
        )
        withheld = debt.entry.id != debt.id and disputed and part.withheld(issued)
        return withheld or not part.asked_for

    def _coming(self, day: date) -> list[Share]:
        """What was not past due on that day, in the order that a credit would pay it."""
        coming = [s for s in self._owed() if s.part.due >= day or s.part.withheld(day)]
        return sorted(coming, key=lambda s: (s.part.withheld(day), s.part.due))

    def _leave_off(self, shares: Sequence[Share], mistake: MistakenCredit) -> None:
        """A credit posted in error kept this much off a paper, so it waits for a later bill."""
        reversal = mistake.reversal
        waiting = sum((share.part.unpaid for share in self._left_off(mistake)), ZERO)
        amount = reversal.amount - waiting - self._made_good.get(reversal.id, ZERO)
        asked = [share for share in shares if share.part.awaits_bill_after is None]
        for share in self._pieces(asked, amount):
            _ask_for(share, due_date(reversal.day))
            share.part.awaits_bill_after = reversal.id

    def _left_off(self, mistake: MistakenCredit) -> list[Share]:
        return [s for s in self._open if s.part.awaits_bill_after == mistake.reversal.id]

    # Corrections

    def _correct(self, bills: Sequence[Entry]) -> None:
        debts, unearned = [], []
        for bill in bills:
            assert bill.about is not None
            debt = self._debts[bill.id] = self._debts[bill.about]
            lowering = self._restate(debt, bill)
            debts.append(debt)
            if not debt.discount_earned_on:
                unearned.append((debt, lowering))
        self._ease_plans(debts)
        for debt in debts:
            self._give_discount(debt)
        self._print(debts)
        for debt, lowering in unearned:
            lowering.earned_discount = bool(debt.discount_earned_on)
            self._give_discount(debt)
        self._use_credits()

    def _restate(self, debt: Debt, bill: Entry) -> Lowering:
        changed_on = debt.canceled_on or bill.day
        blameless = debt.disputed_in_time or (debt.canceled_on and debt.paid_in_time)
        settled_in_time = not debt.canceled_on and debt.settled_in_time
        self._recall_discount(debt)
        debt.versions.append(bill)
        debt.due = max(debt.due, self._due(bill, bill.day))
        debt.excused = debt.excused or bill.id in self._history.excused
        debt.discount_by = max(filter(None, (debt.discount_by, bill.discount_by)), default=None)
        lowering = Lowering(debt.versions[-2].amount, [], [])
        if debt.canceled_on and bill.discount_by:  # billed afresh, it makes its own offer
            debt.discount_earned_on = None
            debt.in_plan = debt.in_plan and any(share.part.plan_id for share in debt.set_aside)
        removed = self._restore(debt, bill.amount) if debt.canceled_on else []
        self._reclaim(debt)
        self._put_back(debt, bill)
        for share in debt.shares:
            part = share.part
            part.entry_id, part.due = bill.id, max(part.due, debt.due)
            share.own_due = max(share.own_due, debt.due)
            if part.late_after and (changed_on <= part.late_after or blameless):
                part.late_after = max(part.late_after, debt.due)
        removed += self._change(debt, bill.amount - debt.amount, bill)
        for share in removed:
            late_after = share.part.late_after
            in_time = blameless or settled_in_time or late_after is None or changed_on <= late_after
            (lowering.blameless if in_time else lowering.late).append(share)
        if removed:
            debt.lowerings.append(lowering)
        if debt.excused:
            for part in debt.parts:
                part.late_after = part.late_after if part.increase else None
        self._protect(debt)
        return lowering

    def _put_back(self, debt: Debt, bill: Entry) -> None:
        """What an earlier correction took off returns with its plan and its protection.

        Only a correction that is undone in full brings back the old age and lateness, and takes
        away a discount that it alone had earned. Anything less may be a fresh increase.
        """
        while debt.lowerings and debt.amount < bill.amount:
            lowering = debt.lowerings[-1]
            undone = bill.amount >= lowering.amount_before
            for share in (*lowering.late, *lowering.blameless):
                if (amount := min(share.part.unpaid, bill.amount - debt.amount)) <= 0:
                    continue
                share.part.unpaid -= amount
                part = replace(share.part, unpaid=amount)
                if not undone:
                    part.ages_from = max(part.ages_from, debt.due)
                    part.increase = bill.correction or bill.id
                if part.late_after and not (undone and share in lowering.late):
                    part.late_after = max(part.late_after, debt.due)
                debt.amount += amount
                self._add(debt, Share(part, share.own_due))
            if not undone:
                return
            debt.lowerings.pop()
            if lowering.earned_discount:
                debt.discount_earned_on = None

    def _lower(self, debt: Debt, amount: Decimal, day: date) -> list[Share]:
        """What is unpaid goes first, the newest, then the disputed, and a plan's share last."""
        freed, removed = debt.take_back(max(amount - debt.unpaid, ZERO)), []
        newest = sorted(
            debt.shares,
            key=lambda s: (s.part.increase or 0, s.part.ground, not s.part.plan_id),
            reverse=True,
        )
        for share in newest:
            if taken := min(amount, share.part.unpaid):
                share.part.unpaid -= taken
                amount -= taken
                removed.append(Share(replace(share.part, unpaid=taken), share.own_due))
        if amount:  # the bill is now below zero
            freed.append(Credit(day, amount, "adjustment"))
        self._keep(freed)
        return removed

    def _cancel(self, reversal: Entry) -> None:
        assert reversal.reverses is not None
        debt = self._debts[reversal.reverses]
        debt.paid_in_time = debt.settled_in_time or bool(debt.discount_earned_on)
        self._recall_discount(debt)
        debt.set_aside = [
            Share(replace(share.part, unpaid=share.amount), share.own_due)
            for share in debt.shares
            if share.amount
        ]
        debt.canceled_on = reversal.day
        self._change(debt, -debt.amount, reversal)
        installments = [(share, len(share.paid)) for share in self._open if share.part.plan_id]
        self._use_credits()
        debt.paid_ahead = [
            (share, each) for share, had in installments for each in share.paid[had:]
        ]

    def _reclaim(self, debt: Debt) -> None:
        """Billed again, it has its money back from the installments that are due after it."""
        for share, credit in debt.paid_ahead:
            if share.part.due > debt.due and credit in share.paid:
                share.paid.remove(credit)
                share.part.unpaid += credit.amount
                self._reopen(self._debts[share.part.debt_id])
                self._keep([credit])
        debt.paid_ahead = []

    def _restore(self, debt: Debt, amount: Decimal) -> list[Share]:
        """A period billed again has its old dates, up to its old amount. Gives the rest."""
        latest_first = sorted(debt.set_aside, key=lambda share: share.part.due, reverse=True)
        for share in sorted(latest_first, key=lambda share: share.part.increase or 0):
            if (again := min(share.part.unpaid, amount - debt.amount)) > 0:
                share.part.unpaid -= again
                debt.amount += again
                self._add(debt, Share(replace(share.part, unpaid=again), share.own_due))
        debt.canceled_on, debt.set_aside = None, []
        return [share for share in latest_first if share.part.unpaid]

    # Credits

    def _credit(self, entry: Entry) -> None:
        credit = Credit(entry.came_on, -entry.amount, _source(entry))
        debt = self._debts.get(entry.about) if entry.about else None
        if debt is None:
            self._keep(self._make_good(entry, credit))
            self._use_credits()
            return
        if entry.kind == "charge":
            debt.charges_returned += credit.amount
            credit = replace(credit, day=debt.issued)  # it should never have been on the bill
        if entry.kind == "discount":
            debt.discount_posted += credit.amount
            debt.discount_waiting.append(credit)
        else:
            self._credit_debt(debt, credit)
        self._give_discount(debt)
        self._ease_plans([debt])
        self._use_credits()

    def _make_good(self, entry: Entry, credit: Credit) -> list[Credit]:
        """The right credit first pays what the wrong one kept off a paper. Gives the rest."""
        mistake = next((each for each in self._mistakes if entry.id in each.in_its_place), None)
        if mistake is None:
            return [credit]
        key = mistake.reversal.id
        self._made_good[key] = self._made_good.get(key, ZERO) + credit.amount
        left = credit.amount
        for share in self._left_off(mistake):
            paid, debt = min(left, share.part.unpaid), self._debts[share.part.debt_id]
            debt.left_off = max(debt.left_off - paid, ZERO)  # or it counts twice toward a discount
            left -= paid
        return self._pay_shares(credit, self._left_off(mistake))

    def _credit_debt(self, debt: Debt, credit: Credit) -> None:
        """A credit for one debt takes the place of the money that had paid it."""
        owed = debt.unpaid
        if credit.source == "discount":  # it comes off what the paper asked for
            unasked = unpaid(p for p in debt.parts if not p.asked_for or p.ground == DISPUTE)
            owed -= min(debt.left_off, unasked)
        freed = debt.take_back(max(credit.amount - owed, ZERO), only="money")
        self._reopen(debt)
        first = debt.recalled_from if credit.source == "discount" else []
        rest = self._pay_shares(credit, first)
        self._keep([*freed, *(self._pay(rest[0], debt) if rest else ())])

    def _reopen(self, debt: Debt) -> None:
        self._open += [s for s in debt.shares if s.part.unpaid and s not in self._open]

    def _give_discount(self, debt: Debt) -> None:
        """A corrected bill's discount is on the books only at its last amount. Each earlier version
        is lent its own, or the customer would seem to have paid too little or too much."""
        if debt.entry.id not in self._replaced:
            while debt.discount_waiting:
                self._credit_debt(debt, debt.discount_waiting.pop(0))
            return
        if not debt.discount_posted:
            return
        money = sum((each.amount for each in debt.credits() if each.source == "money"), ZERO)
        short = debt.discount_earned - debt.discount_lent
        if debt.discount_earned_on and (lent := min(short, debt.unpaid + money)) > 0:
            debt.discount_lent += lent
            self._credit_debt(debt, Credit(debt.discount_earned_on, lent, "discount"))

    def _recall_discount(self, debt: Debt) -> None:
        if debt.discount_lent:
            debt.recalled_from = [
                share for share in debt.shares if any(c.source == "discount" for c in share.paid)
            ]
            debt.take_back(debt.discount_lent, only="discount")
            debt.discount_lent = ZERO
            self._reopen(debt)

    def _keep(self, credits: Iterable[Credit]) -> None:
        self._credits += credits
        self._credits.sort(key=lambda credit: (credit.source == "money", credit.day))

    def _use_credits(self, first: Debt | None = None) -> None:
        self._open = [share for share in self._open if share.part.unpaid]
        while self._credits and self._open:
            self._credits[:1] = self._pay(self._credits[0], first)

    def _pay(self, credit: Credit, first: Debt | None) -> list[Credit]:
        chosen = first.id if first else None
        in_turn = sorted(self._open, key=lambda s: self._turn(s.part, credit.day, chosen))
        return self._pay_shares(credit, in_turn)

    def _pay_shares(self, credit: Credit, shares: Sequence[Share]) -> list[Credit]:
        """Gives what is left of the credit."""
        left = credit.amount
        for share in shares:
            if paid := min(left, share.part.unpaid):
                left -= paid
                share.part.unpaid -= paid
                share.paid.append(replace(credit, amount=paid))
                if debt := self._debts.get(share.part.debt_id):
                    debt.judge_discount()
        self._open = [share for share in self._open if share.part.unpaid]
        return [replace(credit, amount=left)] if left else []

    def _turn(self, part: Part, paid_on: date, chosen: int | None) -> tuple[object, ...]:
        """Parts are paid in the order in which they may be collected, as known on that day."""
        collected_after, stopped_on = part.due, self._history.stopped_on
        waiting = part.awaits_bill_after is not None
        if waiting and stopped_on and stopped_on <= paid_on:  # no bill is to come
            collected_after, waiting = max(part.due, due_date(stopped_on)), False
        # Whoever withholds a part, or leaves a protected one past its date, pays the other bills.
        if part.protected_through and (part.due < paid_on or self._was_withheld(part, paid_on)):
            collected_after = max(collected_after, part.protected_through)
        return (
            part.debt_id != chosen,
            part.written_off,
            waiting,
            collected_after,
            bool(part.ground),
            part.ages_from,
            part.debt_id,
        )

    def _was_withheld(self, part: Part, day: date) -> bool:
        """Money that came before a dispute was raised stays where it went."""
        holds = (h for h in self._history.protections if h.through == part.protected_through)
        return part.withheld(day) and all(hold.after_entry < self._last_played for hold in holds)

    def _write_off(self, amount: Decimal) -> None:
        for share in self._pieces(self._owed(), amount):
            share.part.written_off = True

    def _owed(self) -> list[Share]:
        owed = (share for share in self._open if not share.part.written_off)
        return sorted(owed, key=lambda share: self._turn(share.part, date.min, None))

    # Plans

    def _start_plan(self, plan: PaymentPlan) -> None:
        total = sum((installment.amount for installment in plan.installments), ZERO)
        self._spread(plan, self._pieces(self._owed(), total))
        for mistake in self._mistakes:
            if mistake.credit.id <= plan.after_entry < mistake.reversal.id:
                self._leave_off([s for s in self._owed() if s.part.plan_id != plan.id], mistake)

    def _ease_plans(self, lowered: Sequence[Debt]) -> None:
        for plan in self._history.plans:
            if any(part.plan_id == plan.id for debt in lowered for part in debt.parts):
                self._spread(plan, [s for s in self._open if s.part.plan_id == plan.id])

    def _spread(self, plan: PaymentPlan, shares: Sequence[Share]) -> None:
        """From the last installment back, so that whatever is no longer owed eases the first."""
        left = sorted(shares, key=lambda share: (share.part.due, share.part.debt_id))[::-1]
        for installment in reversed(plan.installments):
            pieces = self._pieces(left, installment.amount)
            left = [share for share in left if share not in pieces]
            for share in pieces:
                part = share.part
                unasked = part.awaits_bill_after is not None
                if part.late_after and (unasked or plan.made_on <= part.late_after):
                    part.late_after = max(part.late_after, installment.due)
                part.due = max(part.due, installment.due)
                part.ages_from = max(part.ages_from, installment.due)
                part.plan_id, part.installment = plan.id, installment.number
                if not plan.voided:
                    self._debts[part.debt_id].in_plan = True
                part.awaits_bill_after = None

    def _end_plan(self, plan: PaymentPlan, day: date) -> None:
        """A broken plan's agreement makes the rest due at once."""
        for share in self._open:
            if (part := share.part).plan_id == plan.id:
                part.due = max(min(part.due, day), share.own_due)
                part.ages_from = min(part.ages_from, part.due)
                if part.late_after and not part.ground:
                    part.late_after = min(part.late_after, part.due)
                part.plan_id = part.installment = None


def _new_part(debt: Debt, amount: Decimal, entry: Entry) -> Part:
    part = Part(
        debt_id=debt.id, entry_id=debt.entry.id, unpaid=amount, ages_from=debt.due, due=debt.due
    )
    if entry.reverses:  # a bill below zero was canceled
        part.awaits_bill_after = entry.id
    elif entry.id != debt.id:
        part.increase, part.late_after = entry.correction or entry.id, debt.due
        if entry.cause not in _METERING and add_months(debt.issued, _MISAPPLIED_MONTHS) < entry.day:
            part.ground, part.protected_through = "old-misapplied-rates", date.max
    elif entry.kind == "bill" and not debt.excused:
        part.late_after = debt.due
    return part


def _ask_for(share: Share, due: date) -> None:
    part = share.part
    part.due, part.ages_from = max(part.due, due), max(part.ages_from, due)
    part.late_after = part.late_after and max(part.late_after, due)
    part.awaits_bill_after = None
    share.own_due = max(share.own_due, due)


def _source(entry: Entry) -> CreditSource:
    if KINDS[entry.kind].money:
        return "money"
    return "discount" if entry.kind == "discount" else "adjustment"
