"""All that bears on what an account owes, and the order in which it happened."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.ledger.entries import DueMove, Entry, PaymentPlan


class Protection(Struct, frozen=True):
    """Part of a debt that is disputed, or that 7.45(4)(E) excludes."""

    entry_id: int
    amount: Decimal
    ground: str
    first: date
    through: date
    made_on: date
    after_entry: int = 0


class History(Struct, frozen=True, kw_only=True):
    entries: Sequence[Entry]  # as posted
    moves: Sequence[DueMove] = ()
    plans: Sequence[PaymentPlan] = ()
    protections: Sequence[Protection] = ()
    excused: frozenset[int] = frozenset()  # bills whose lateness a supervisor has excused
    stopped_on: date | None = None

    def as_of(self, on: date) -> "History":
        """As it stood at the end of a day, whatever has been done since."""
        return History(
            entries=[entry for entry in self.entries if entry.day <= on],
            moves=[move for move in self.moves if not move.made_on or move.made_on <= on],
            plans=[
                replace(plan, ended_on=None) if plan.ended_on and plan.ended_on > on else plan
                for plan in self.plans
                if plan.made_on <= on
            ],
            protections=[each for each in self.protections if each.made_on <= on],
            excused=self.excused,
            stopped_on=self.stopped_on if self.stopped_on and self.stopped_on <= on else None,
        )

    def before(self, entry_id: int) -> "History":
        """As it stood just before an entry was posted."""
        return replace(
            self,
            entries=[entry for entry in self.entries if entry.id < entry_id],
            plans=[plan for plan in self.plans if plan.after_entry < entry_id],
        )

    def plus(self, entries: Iterable[Entry]) -> "History":
        return replace(self, entries=[*self.entries, *entries])


class Correction(Struct, frozen=True):
    """Bills that took the place of others in one action."""

    day: date
    bills: list[Entry]


class PlanStart(Struct, frozen=True):
    day: date
    plan: PaymentPlan


class PlanEnd(Struct, frozen=True):
    day: date
    plan: PaymentPlan


LedgerEvent = Entry | Correction | PlanStart | PlanEnd


def in_force(entries: Iterable[Entry]) -> list[Entry]:
    """The entries that neither reverse another nor have been reversed."""
    listed = list(entries)
    undone = {entry.reverses for entry in listed}
    return [entry for entry in listed if entry.reverses is None and entry.id not in undone]


def events(history: History) -> list[LedgerEvent]:
    """In the order of posting, but a credit posted late goes back to the day that it came."""
    ordered: list[LedgerEvent] = []
    latest = date.min
    for event in _as_posted(history):
        day, place = _happened(event), len(ordered)
        if day < latest and isinstance(event, Entry) and event.is_credit:
            place = next(at for at, other in enumerate(ordered) if _happened(other) > day)
        if isinstance(event, Entry) and event.kind == "discount":
            while place and _billed_after(ordered[place - 1], event):
                place -= 1  # those papers counted it, though a correction has posted it again
        ordered.insert(place, event)
        latest = max(latest, day)
    return ordered


def _billed_after(event: LedgerEvent, discount: Entry) -> bool:
    if not (isinstance(event, Entry) and event.is_new_bill):
        return False
    return event.day > discount.came_on and event.id > (discount.about or event.id)


def _happened(event: LedgerEvent) -> date:
    if not isinstance(event, Entry):
        return event.day
    # A credit need not go back past a new bill: that is due after all that the credit could pay.
    return date.min if event.is_new_bill else event.came_on


def _as_posted(history: History) -> list[LedgerEvent]:
    """A reversed entry counts as never made. A bill does not: its debt outlives it."""
    undone = {entry.reverses for entry in history.entries}
    corrected = {entry.about for entry in history.entries if entry.correction}
    corrections: dict[int, Correction] = {}
    placed: list[tuple[int, int, LedgerEvent]] = []
    for entry in history.entries:
        if entry.correction:
            if entry.correction not in corrections:
                corrections[entry.correction] = Correction(entry.day, [])
                placed.append((entry.id, 0, corrections[entry.correction]))
            corrections[entry.correction].bills.append(entry)
        elif entry.kind == "bill":
            if entry.reverses is None or entry.reverses not in corrected:
                placed.append((entry.id, 0, entry))
        elif entry.amount and entry.reverses is None and entry.id not in undone:
            placed.append((entry.id, 0, entry))
    for plan in history.plans:
        placed.append((plan.after_entry, 2 * plan.id, PlanStart(plan.made_on, plan)))
        if plan.ended_on and plan.broken:
            after = plan.ended_after or plan.after_entry
            placed.append((after, 2 * plan.id + 1, PlanEnd(plan.ended_on, plan)))
    placed.sort(key=lambda each: each[:2])
    return [event for _, _, event in placed]


class MistakenCredit(Struct, frozen=True):
    credit: Entry
    reversal: Entry
    since: int  # its own id, or just short of the bill that it was posted with
    in_its_place: frozenset[int]  # the right credits, posted as the wrong one was taken back

    def stood_at(self, entry_id: int) -> bool:
        return self.since < entry_id < self.reversal.id


def mistaken_credits(entries: Sequence[Entry]) -> list[MistakenCredit]:
    """The credits that the utility should never have posted, and has taken back."""
    return _taken_back(entries, _takes_back_a_mistake)


def refundable_in_error(entries: Sequence[Entry]) -> list[MistakenCredit]:
    """Those, and the checks that came back. No paper has asked for what they let be refunded."""
    return _taken_back(entries, lambda e: _takes_back_a_mistake(e) or e.cause == "returned")


def _taken_back(entries: Sequence[Entry], by: Callable[[Entry], bool]) -> list[MistakenCredit]:
    found = []
    for reversal in (
        entry for entry in entries if entry.reverses and entry.amount > 0 and by(entry)
    ):
        for credit in (entry for entry in entries if entry.id == reversal.reverses):
            right = (entry.id for entry in entries if _replaces(entry, credit, reversal))
            since = _stood_since(credit, entries)
            found.append(MistakenCredit(credit, reversal, since, frozenset(right)))
    return found


def _stood_since(credit: Entry, entries: Sequence[Entry]) -> int:
    """A discount that follows a bill is on that bill's paper."""
    if credit.kind != "discount":
        return credit.id
    causes = [entry for entry in entries if entry.id < credit.id and entry.kind != "discount"]
    return causes[-1].id - 1 if causes and causes[-1].kind == "bill" else credit.id


def _replaces(entry: Entry, wrong: Entry, reversal: Entry) -> bool:
    """Money that came on another day is a payment of its own."""
    posted_with_it = entry.id > reversal.id and entry.day in (reversal.day, wrong.day)
    if not (posted_with_it and entry.is_credit and entry.kind == wrong.kind):
        return False
    return entry.kind != "payment" or entry.came_on == wrong.came_on


def _takes_back_a_mistake(entry: Entry) -> bool:
    """A check that came back is the customer's doing, and a discount or penalty that a correction
    changed is on that correction's own statement."""
    return (
        entry.kind not in ("bill", "write-off")
        and entry.cause != "returned"
        and (entry.kind not in ("discount", "penalty") or entry.cause in ("mistake", "moved"))
    )
