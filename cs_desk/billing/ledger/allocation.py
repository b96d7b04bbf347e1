"""Which debts are open, late or delinquent: worked out from the entries, never stored.

Money goes to Customer Rate Relief first, as that rate schedule orders. That decides how much of
the relief counts as collected. Lateness is judged apart, earliest due first, so that the relief
on a new bill never leaves an older one short for a customer who paid it in full. For the same
reason a corrected bill keeps the payments that its original had.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.money import ZERO
from cs_desk.billing.ledger.entries import Deferral, DueMove, Entry
from cs_desk.rules.payment_terms import due_date


class Part(Struct, frozen=True):
    """A piece of a debt with its own due date: all of it, unless a plan has spread it."""

    due: date
    amount: Decimal
    unpaid: Decimal
    paid_on: date | None
    deferral_id: int | None = None
    installment: int | None = None


class Item(Struct, frozen=True):
    """A debt: a bill, or any other entry that raised the balance."""

    entry: Entry
    due: date  # with any move, such as the elderly delay
    parts: tuple[Part, ...]

    @property
    def unpaid(self) -> Decimal:
        return sum((part.unpaid for part in self.parts), ZERO)

    @property
    def paid_on(self) -> date | None:
        if self.unpaid:
            return None
        return max(part.paid_on or self.entry.day for part in self.parts)

    def past_due(self, on: date) -> Decimal:
        """What is delinquent on that day: a debt is, from the day after its due date."""
        return sum((part.unpaid for part in self.parts if part.due < on), ZERO)


class Standing(Struct, frozen=True):
    """An account's debts on one day. The balance is what is unpaid, less `credit`."""

    on: date
    items: tuple[Item, ...]  # oldest first, paid ones too; none that was reversed
    credit: Decimal
    relief_unpaid: Decimal
    relief_collected: Decimal

    @property
    def open_items(self) -> list[Item]:
        return [item for item in self.items if item.unpaid]

    @property
    def bills(self) -> list[Item]:
        return [item for item in self.items if item.entry.kind == "bill"]

    @property
    def balance(self) -> Decimal:
        return sum((item.unpaid for item in self.items), ZERO) - self.credit

    @property
    def past_due(self) -> Decimal:
        return sum((item.past_due(self.on) for item in self.items), ZERO)

    @property
    def next_due(self) -> date | None:
        """The earliest due date with something unpaid, which may be past."""
        return min((p.due for i in self.items for p in i.parts if p.unpaid), default=None)

    def installments_unpaid(self, deferral_id: int) -> dict[int, Decimal]:
        """What is still owed on each installment of a plan, by its number."""
        owed: dict[int, Decimal] = {}
        for item in self.items:
            for part in item.parts:
                if part.deferral_id == deferral_id and part.installment is not None:
                    owed[part.installment] = owed.get(part.installment, ZERO) + part.unpaid
        return owed


def standing(
    entries: Iterable[Entry],
    on: date,
    moves: Iterable[DueMove] = (),
    deferrals: Iterable[Deferral] = (),
    ahead: bool = False,
) -> Standing:
    """Replay one account's entries up to `on`. A reversed entry counts as never made.

    `ahead` also counts what is posted with a later date, such as a bill issued for tomorrow.
    """
    last = date.max if ahead else on
    known = {entry.id: entry for entry in entries if entry.day <= last}
    moved: dict[int, date] = {}
    for move in moves:
        moved[move.entry_id] = max(move.due, moved.get(move.entry_id, move.due))
    replay = _Replay()
    events: list[tuple[date, float, Entry | _Share | Deferral]] = []
    live = in_force(known.values())
    for entry in live:
        if entry.amount < 0:
            events.append((entry.day, entry.id, entry))
        elif entry.amount:
            due = _due(entry, moved)
            first, kept = entry, entry.amount
            if entry.kind in ("refund", "transfer"):
                due = _due_again(entry, live, moved)
            elif entry.about:
                for first in replaced(entry, known):
                    kept = max(min(kept, first.amount), ZERO)
                    due = max(due, moved.get(first.id, due))
            replay.debts[entry.id] = entry, due, []
            for origin, amount in ((first, kept), (entry, entry.amount - kept)):
                if amount:
                    share = _Share(entry.id, origin.id, _due(origin, moved), due, amount, amount)
                    events.append((origin.day, origin.id, share))
    for plan in deferrals:
        if plan.made_on <= last:
            # It covers a bill that was posted by then, even one issued for a later day.
            posted = (e.day for e in known.values() if e.id <= plan.after_entry)
            starts = max([plan.made_on, *posted])
            events.append((starts, plan.after_entry + 0.5, plan))
            if plan.ended_on and plan.ended_on <= last:
                events.append((max(plan.ended_on, starts), plan.after_entry + 0.75, plan))
    events.sort(key=lambda event: event[:2])
    for day, _, event in events:
        if isinstance(event, _Share):
            replay.owe(event, day)
        elif isinstance(event, Entry):
            replay.pay(event)
        else:
            replay.start_or_end(event)
    return replay.result(on)


def _due(entry: Entry, moved: dict[int, date]) -> date:
    due = entry.due or entry.day
    return max(due, moved.get(entry.id, due))


def _due_again(paid_out: Entry, live: Sequence[Entry], moved: dict[int, date]) -> date:
    """A credit that was paid out and then undone is owed with the next bill, and never at once."""
    after = (_due(e, moved) for e in live if e.kind == "bill" and e.id > paid_out.id)
    return max(due_date(paid_out.day), next(after, date.min))


def replaced(bill: Entry, known: Mapping[int, Entry]) -> Iterator[Entry]:
    """The bills that this one corrects, back to the original."""
    while bill.kind == "bill" and bill.about is not None and bill.about in known:
        bill = known[bill.about]
        yield bill


def in_force(entries: Iterable[Entry]) -> list[Entry]:
    """The entries that neither reverse another nor have been reversed."""
    listed = list(entries)
    undone = {entry.reverses for entry in listed}
    return [entry for entry in listed if entry.reverses is None and entry.id not in undone]


def discount_earned(
    bill: Entry,
    entries: Sequence[Entry],
    moves: Sequence[DueMove] = (),
    deferrals: Sequence[Deferral] = (),
) -> date | None:
    """The day on which a bill was paid down to its prompt-payment discount, if in time."""
    if not bill.discount or bill.discount_by is None:
        return None
    # A check that came back later never paid the bill, whatever the books said on the day.
    bounced = {e.reverses for e in entries if e.kind in ("payment", "discount")}
    counted, own = [], {bill.id}  # it is judged as it was issued, whatever replaced it since
    for e in entries:
        if e.about in own or e.reverses in own:
            own.add(e.id)
        elif e.kind not in ("payment", "discount") or not (e.id in bounced or e.reverses):
            counted.append(e)
    credited = {e.day for e in counted if e.amount < 0 and bill.day < e.day <= bill.discount_by}
    for day in sorted({bill.day, *credited}):
        for item in standing(counted, day, moves, deferrals).items:
            if item.entry.id == bill.id and item.unpaid <= bill.discount:
                # No discount applies to debt under a plan, 7.45(2)(D).
                return None if any(part.deferral_id for part in item.parts) else day
    return None


@dataclass(slots=True)
class _Share:
    entry_id: int
    origin_id: int  # the bill that first raised it, if this one is a correction
    rank: date  # its turn to be paid
    due: date
    amount: Decimal
    unpaid: Decimal
    paid_on: date | None = None
    deferral_id: int | None = None
    installment: int | None = None


class _Replay:
    def __init__(self) -> None:
        self.debts: dict[int, tuple[Entry, date, list[_Share]]] = {}
        self.open: list[_Share] = []
        self.started: set[int] = set()
        self.credit = self.relief_unpaid = self.relief_billed = ZERO

    def owe(self, share: _Share, day: date) -> None:
        entry, _, shares = self.debts[share.entry_id]
        if not shares:
            self.relief_billed += entry.relief
            self.relief_unpaid += entry.relief
        shares.append(share)
        self.open.append(share)
        if self.credit:
            credit, self.credit = self.credit, ZERO
            self.relief_unpaid -= min(credit, self.relief_unpaid)
            self._spread(credit, day, None)

    def pay(self, entry: Entry) -> None:
        self.relief_unpaid -= min(-entry.amount, self.relief_unpaid)
        self._spread(-entry.amount, entry.day, entry.about)

    def _spread(self, money: Decimal, day: date, first: int | None) -> None:
        self.open.sort(key=lambda s: (first not in (s.entry_id, s.origin_id), s.rank, s.origin_id))
        while money and self.open:
            share = self.open[0]
            paid = min(money, share.unpaid)
            share.unpaid -= paid
            money -= paid
            if not share.unpaid:
                self.open.pop(0).paid_on = day
        self.credit += money

    def start_or_end(self, plan: Deferral) -> None:
        if plan.id in self.started and (day := plan.ended_on):
            for share in self.open:
                if share.deferral_id == plan.id:
                    share.due = max(min(share.due, day), self.debts[share.entry_id][1])
                    share.rank = min(share.rank, share.due)
            return
        self.started.add(plan.id)
        covered = sorted(
            (share for share in self.open if share.origin_id <= plan.after_entry),
            key=lambda share: (share.rank, share.origin_id),
        )
        # A payment dated before the plan but posted after it has paid the first installments.
        short = sum(i.amount for i in plan.installments) - sum(s.unpaid for s in covered)
        for installment in plan.installments:
            prepaid = min(max(short, ZERO), installment.amount)
            short -= prepaid
            wanted = installment.amount - prepaid
            while wanted and covered:
                share = covered[0]
                taken = min(wanted, share.unpaid)
                due = installment.due
                piece = _Share(share.entry_id, share.origin_id, due, due, taken, taken)
                piece.deferral_id, piece.installment = plan.id, installment.number
                share.amount -= taken
                share.unpaid -= taken
                wanted -= taken
                self.debts[share.entry_id][2].append(piece)
                self.open.append(piece)
                if not share.unpaid:
                    covered.pop(0)
        self.open = [share for share in self.open if share.unpaid]

    def result(self, on: date) -> Standing:
        items = tuple(
            Item(
                entry,
                due,
                tuple(
                    Part(s.due, s.amount, s.unpaid, s.paid_on, s.deferral_id, s.installment)
                    for s in shares
                    if s.amount
                ),
            )
            for entry, due, shares in sorted(self.debts.values(), key=lambda d: (d[0].day, d[0].id))
        )
        collected = self.relief_billed - self.relief_unpaid
        return Standing(on, items, self.credit, self.relief_unpaid, collected)
