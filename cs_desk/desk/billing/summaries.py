"""The account summary of each bill, worked from what is open once its action is done."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.money import ZERO
from cs_desk.collection.arrears import Arrears
from cs_desk.collection.asking import needs_arrears, summarized
from cs_desk.desk.collection.cases import load_arrears
from cs_desk.desk.desk import Desk
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.kinds import BETWEEN_ACCOUNTS
from cs_desk.ledger.open_items import OpenItems
from cs_desk.ledger.summary import Summary
from cs_desk.store.ledger import bills, open_items


def since_last_bill(balance: Decimal, moved: Mapping[str, Decimal]) -> Summary:
    """From the balance before a bill, and what has moved it since the last, by kind."""
    if not moved:
        return Summary(previous_balance=balance)
    applied = ZERO
    if moved.get("deposit-applied"):
        applied = -moved["deposit-applied"] - moved.get("interest", ZERO)
    return Summary(
        previous_balance=balance - sum(moved.values(), ZERO) + moved.get("opening", ZERO),
        payments=-moved.get("payment", ZERO) or ZERO,
        deposit_applied=applied,
    )


def arrears_around(
    desk: Desk, posted: Sequence[Entry], items: Mapping[int, OpenItems]
) -> dict[int, Arrears]:
    """For the accounts whose bill is not all that they have open."""
    ids = {bill.account_id for bill in posted if needs_arrears(bill, items[bill.account_id])}
    return load_arrears(desk, sorted(ids), items)


def restate(desk: Desk, made: Sequence[Entry]) -> None:
    """At the end of an action on one account: a bill that more came after is summed up again."""
    posted = [entry for entry in made if entry.kind == "bill" and entry.reverses is None]
    if not posted or posted[0].id == made[-1].id:
        return
    db, key = desk.db, made[0].account_id
    items = open_items.load(db, [key])
    arrears = arrears_around(desk, posted, items).get(key)
    stored = bills.load(db, [bill.id for bill in posted])
    last = posted[-1]
    for bill in posted:
        posted_bill, after = stored[bill.id].posted, [entry for entry in made if entry.id > bill.id]
        if bill is last or (bill.correction and bill.correction == last.correction):
            since = _with_what_followed(posted_bill.summary, bill, after)
            summary = summarized(since, bill, posted_bill.bill.due_date, items[key], arrears)
        else:
            summary = replace(_undated(posted_bill.summary), asked_on_bill=last.id)
        if summary != posted_bill.summary:
            bills.add_closing_summary(db, bill.id, summary)


def _undated(summary: Summary) -> Summary:
    """Its balance, without what is asked for when."""
    return replace(
        summary,
        deferred=ZERO,
        installment=ZERO,
        withheld=None,
        past_due=ZERO,
        notice=None,
        other_dates=(),
    )


def _with_what_followed(summary: Summary, bill: Entry, after: Sequence[Entry]) -> Summary:
    refunded, transferred = _total(after, ("refund",)), _total(after, BETWEEN_ACCOUNTS)
    others = sum((entry.amount for entry in after if entry.kind != "bill"), ZERO)
    return replace(
        _undated(summary),
        with_correction=others - refunded - transferred if bill.correction else ZERO,
        refunded=refunded,
        transferred=transferred,
    )


def _total(entries: Sequence[Entry], kinds: Sequence[str]) -> Decimal:
    return sum((entry.amount for entry in entries if entry.kind in kinds), ZERO)
