"""What format 1 posted that the new laws would post otherwise. It is listed, and left as it is."""

import re
from collections.abc import Iterator

from cs_desk.basics.money import ZERO
from cs_desk.ledger.allocation import Allocation
from cs_desk.ledger.history import History, in_force
from cs_desk.store.upgrades.findings import Finding

_WRITE_OFF = re.compile(
    r"\b(writ(e|es|ing|ten)|wrote|charged?)[ -]?off\b|\bw/o\b|bad[ -]debt|uncollect|incobrable"
    r"|collections? agency|bankrupt",
    re.IGNORECASE,
)


def write_offs(history: History) -> Iterator[Finding]:
    """Format 1 had no write-off, so clerks used a credit. Such a credit says so, or else it
    cleared an account after service had stopped."""
    if not any(entry.kind == "adjustment" for entry in history.entries):
        return
    balance, standing = ZERO, {entry.id for entry in in_force(history.entries)}
    for entry in history.entries:
        balance += entry.amount
        if entry.kind == "adjustment" and entry.amount < 0 and entry.id in standing:
            stopped = history.stopped_on and history.stopped_on <= entry.day
            if _WRITE_OFF.search(entry.note) or (stopped and not balance):
                yield Finding(
                    account_id=entry.account_id,
                    kind="write-off",
                    entry_id=entry.id,
                    amount=-entry.amount,
                )


def discounts(history: History, allocation: Allocation) -> Iterator[Finding]:
    """Format 1 let a discount stand, whatever its bill was corrected to."""
    corrected = [debt for debt in allocation.debts if len(debt.versions) > 1]
    given = [e for e in in_force(history.entries) if e.kind == "discount"] if corrected else []
    for debt in corrected:
        versions = {version.id for version in debt.versions}
        kept = -sum((entry.amount for entry in given if entry.about in versions), ZERO)
        if kept and kept != debt.discount_earned:
            yield Finding(
                account_id=debt.entry.account_id,
                kind="discount",
                entry_id=debt.entry.id,
                amount=kept,
                now=debt.discount_earned,
            )
