"""An upgrade never makes more past due, or makes it so sooner, than format 1 did.

That goes for the upgrade's day and every later one, and also for what may be the ground of a
notice and what a notice already sent may collect. A plan is kept while nothing may be the ground
of a notice, so one that was kept stays kept.
"""

import dataclasses
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from itertools import pairwise

from msgspec.structs import replace

from cs_desk.basics.money import ZERO
from cs_desk.collection.arrears import Arrears
from cs_desk.collection.records import Notice
from cs_desk.ledger.allocation import replay
from cs_desk.ledger.entries import DueMove
from cs_desk.ledger.history import History, Protection
from cs_desk.ledger.open_items import Part, unpaid
from cs_desk.rules.working_days import DAY
from cs_desk.store.upgrades.format_1_debts import Format1Debts

_REASON = "Kept no sooner than before the upgrade"


def could_differ(history: History) -> bool:
    """Both formats pay plain bills oldest first, which is all that most accounts have."""
    if history.moves or history.plans or history.protections:
        return True
    bills = [entry for entry in history.entries if entry.is_new_bill and entry.amount > 0]
    payments = sum(entry.kind == "payment" for entry in history.entries)
    if len(bills) + payments < sum(bool(entry.amount) for entry in history.entries):
        return True
    return any(
        later.day < bill.day or (later.due or later.day) < (bill.due or bill.day)
        for bill, later in pairwise(bills)
    )


class BothFormats:
    """One account under both formats, with what it takes to make the new no worse."""

    def __init__(self, history: History, account: Arrears) -> None:
        self._history, self._today = history, account.today
        self.old, self.new = Format1Debts(history, account), account
        self.moves: dict[int, DueMove] = {}  # both by entry
        self.exclusions: dict[int, Protection] = {}
        # Each step puts off or protects more of a debt, so they come to an end.
        while self._keep_exclusion() or self._keep_date() or self._keep_notice():
            eased = replace(
                history,
                moves=[*history.moves, *self.moves.values()],
                protections=[*history.protections, *self.exclusions.values()],
            )
            self.new = dataclasses.replace(account, open=replay(eased).open_items)

    def _days(self) -> list[date]:
        """Today, and each later day on which a figure changes."""
        last_days = set(self.old.turning_days())
        for part in self.new.open.parts:
            last_days |= {self.new.due(part.due), part.protected_through or date.max}
        return [self._today, *sorted(d + DAY for d in last_days if self._today <= d < date.max)]

    def _on(self, day: date) -> Arrears:
        return dataclasses.replace(self.new, today=day)

    def _keep_exclusion(self) -> bool:
        """Format 1 set an excluded debt against the whole account, whichever debt was paid.
        No date makes up for that, so the exclusion passes to what is left unpaid."""
        new = self._on(self._days()[-1])
        more = new.collectible - self.old.collectible(new.today)
        if more <= 0:
            return False
        ground = next(each.ground for each in self.old.protected if each.ground)
        key = min(_collectible(new), key=lambda part: part.due).entry_id
        if key in self.exclusions:
            held = self.exclusions[key].amount
        else:
            held = unpaid(p for p in new.behind if p.entry_id == key and p.protected(new.today))
        self.exclusions[key] = Protection(
            key, held + more, ground, self._today, date.max, self._today
        )
        return True

    def _keep_date(self) -> bool:
        for day in self._days():
            new = self._on(day)
            if new.past_due > self.old.past_due(day):
                self._put_off(new.overdue, new.past_due, self.old.past_due, day)
                return True
            if new.collectible > self.old.collectible(day):
                self._put_off(_collectible(new), new.collectible, self.old.collectible, day)
                return True
        return False

    def _put_off(
        self, parts: list[Part], amount: Decimal, old: Callable[[date], Decimal], day: date
    ) -> None:
        """Until the day on which format 1 came to that amount."""
        reached = next(later for later in self._days() if later > day and old(later) >= amount)
        self._move(_least_debt(parts, amount - old(day)), reached - DAY)

    def _keep_notice(self) -> bool:
        """A debt that a notice did not cover under format 1 is put just out of its reach."""
        for day in self._days() if self.new.notices else ():
            new = self._on(day)
            notice = new.notice
            if notice and (more := new.noticed(notice) - self.old.noticed(notice, day)) > 0:
                self._move(_least_debt(_covered(new, notice), more), notice.due + DAY)
                return True
        return False

    def _move(self, entry_id: int, due: date) -> None:
        assert entry_id not in self.moves or self.moves[entry_id].due < due
        self.moves[entry_id] = DueMove(entry_id, due, _REASON, self._today, "upgrade")


def _least_debt(parts: list[Part], excess: Decimal) -> int:
    """A date moves a whole debt. So take the smallest that is enough, or else the largest."""
    owed: dict[int, Decimal] = {}
    for part in sorted(parts, key=lambda part: part.due, reverse=True):
        owed[part.entry_id] = owed.get(part.entry_id, ZERO) + part.unpaid
    enough = [entry_id for entry_id, amount in owed.items() if amount >= excess]
    return min(enough, key=owed.__getitem__) if enough else max(owed, key=owed.__getitem__)


def _collectible(new: Arrears) -> list[Part]:
    estimated = {each.entry_id for each in new.protected if each.ground == "estimated"}
    parts = [part for part in new.behind if not part.protected(new.today)]
    return [part for part in parts if part.entry_id not in estimated] or parts


def _covered(new: Arrears, notice: Notice) -> list[Part]:
    return [
        part
        for part in new.behind
        if part.entry_id <= notice.through_entry and new.due(part.due) <= notice.due
    ]
