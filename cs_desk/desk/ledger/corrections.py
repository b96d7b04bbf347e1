"""Canceling and correcting bills. Each period is repriced at its own rates, version and meter."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.billing.bill import Bill, BillRequest
from cs_desk.billing.ledger.entries import EntryCause
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.ledger import charge_entries
from cs_desk.desk.ledger.bills import record
from cs_desk.desk.ledger.drafting import Draft, YearlyFees
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting, reversal
from cs_desk.desk.ledger.overview import standing_of
from cs_desk.desk.ledger.statements import stored_bills
from cs_desk.desk.opening import Desk
from cs_desk.rules.payment_terms import MOST_DUE_DAYS
from cs_desk.store.ledger import bills, entries, waiting
from cs_desk.store.ledger.bills import StoredBill
from cs_desk.tariffs.model import RESIDENTIAL

Rework = tuple[StoredBill, BillRequest]


def cancel_bill(desk: Desk, bill_id: int, reason: str, token: str = "") -> Outcome:
    """Its period, reads and service charges wait to be billed again, on the same version."""
    desk.require("supervisor", "cancel a bill")
    [stored] = stored_bills(desk, [bill_id])
    with posting(desk, "cancel bill", stored.account_id, token, "supervisor") as books:
        if not books.repeat:
            if refusal := cancel_bills(desk, [bill_id], reason).get(bill_id):
                raise refusal
            bills.reopen(books.db, [stored])
            books.action.detail = f"No. {bill_id}, {dollars(stored.kept.bill.total)}: {reason}"
        return books.outcome()


def cancel_bills(desk: Desk, bill_ids: Sequence[int], reason: str) -> dict[int, Refusal]:
    """Cancel all that can be, and say why not for the rest. Bills posted in their place are not
    marked as corrected, unless a plan or a moved due date has to pass to them. The caller's own
    action carries the audit row."""
    desk.require("supervisor", "cancel bills")
    reason = clean(reason, "reason", required="why the bill is canceled")
    db, refused = desk.db, {}
    with db.transaction():
        found = stored_bills(desk, list(dict.fromkeys(bill_ids)))
        account_ids = {stored.account_id for stored in found}
        db.lock("accounts", account_ids)
        gone = entries.reversed_among(db, bill_ids)
        through = {key: last.end for key, last in bills.last_periods(db, account_ids).items()}
        going = []
        for stored in sorted(found, key=lambda each: each.kept.bill.end, reverse=True):
            if stored.id in gone:
                refused[stored.id] = already_canceled(stored.id)
            elif stored.kept.bill.end != through[stored.account_id]:
                refused[stored.id] = Refusal(
                    f"A later bill follows bill {stored.id}. Rebill this one, or cancel the later "
                    "ones first."
                )
            else:
                through[stored.account_id] = stored.kept.bill.start
                going.append(stored)
        _take_back(desk, going, reason, with_discounts=True)
        waiting.release(db, account_ids, [stored.id for stored in going])
        charge_entries.follow_cancellations(desk, account_ids, reason)
        bills.reopen(db, _with_terms(desk, going))
    return refused


def _with_terms(desk: Desk, going: Sequence[StoredBill]) -> list[StoredBill]:
    """Those that a customer has been given more time for."""
    ids = {stored.account_id for stored in going}
    moved = {move.entry_id for each in waiting.due_moves(desk.db, ids).values() for move in each}
    spread = {key: plans[-1].after_entry for key, plans in waiting.deferrals(desk.db, ids).items()}
    return [s for s in going if s.id in moved or s.id <= spread.get(s.account_id, 0)]


def already_canceled(bill_id: int) -> Refusal:
    return Refusal(f"Bill {bill_id} has been canceled already. Open the account again.")


def _take_back(desk: Desk, going: Sequence[StoredBill], reason: str, with_discounts: bool) -> None:
    db = desk.db
    undone = list(entries.load(db, [stored.id for stored in going]).values())
    if with_discounts:
        lineage, older = {entry.id for entry in undone}, undone
        while older := list(entries.load(db, [e.about for e in older if e.about]).values()):
            lineage.update(entry.id for entry in older)
        discounts = entries.discounts(db, {stored.account_id for stored in going})
        undone += [discount for discount in discounts if discount.about in lineage]
    numbered = zip(entries.reserve(db, len(undone)), undone, strict=True)
    entries.add(db, [reversal(desk, key, entry, reason) for key, entry in numbered])
    bills.release(db, going, desk.today())


def live_bills(books: Posting, since: date = date.min) -> list[StoredBill]:
    """The bills that stand and end after a day, oldest first."""
    key = books.account.id
    periods = bills.periods(books.db, [key], since).get(key, [])
    return stored_bills(books.desk, [period.bill_id for period in periods if period.bill_id])


def replace_bills(books: Posting, reworks: Sequence[Rework], cause: EntryCause, reason: str) -> int:
    """Cancel and rebill those that come out differently, and say how many did."""
    desk, account = books.desk, books.account
    pricer, due_days = desk.pricer(), desk.settings().due_days
    discounted = {discount.about for discount in entries.discounts(books.db, [account.id])}
    debts = standing_of(desk, account.id).items
    dues = {item.entry.id: item.due for item in debts}
    changed: list[Rework] = []
    for old, wanted in reworks:
        was = old.kept.bill
        issued = max(desk.today(), was.issued)
        days_left = min((dues.get(old.id, issued) - issued).days, MOST_DUE_DAYS)
        request = replace(
            wanted,
            issued=issued,
            version_date=was.version_date,
            due_days=max(due_days, days_left),  # never due sooner than the one it replaces
            elderly_delay=wanted.customer_class == RESIDENTIAL
            and (wanted.elderly_delay or account.terms.elderly_delay),
            # A discount that was earned stands, and one that was missed stays missed.
            prompt_discount=old.id not in discounted
            and desk.today() <= (was.discount_date or date.min),
        )
        if _substance(pricer.price(request)) != _substance(was):
            changed.append((old, request))
    if not changed:
        return 0
    desk.require("supervisor", "correct a posted bill")
    _take_back(desk, [old for old, _ in changed], reason, with_discounts=False)
    fees, said, lowered = YearlyFees(desk, pricer, [account.id]), [], []
    for old, wanted in changed:
        request, bill, yearly = fees.price(account.id, wanted)
        draft = Draft(account, request, bill, old.installation_id, yearly, replaces=old.id)
        [new] = record(desk, [draft], cause=cause, reason=reason)
        waiting.hand_over(books.db, account.id, old.id, new.id)
        was = old.kept.bill
        if old.kept.request.true_quantity not in (None, request.true_quantity):
            books.notes.append(
                f"Bill {old.id} had a meter-error correction, which this one sets aside. "
                "Check whether that correction is still owed."
            )
        said.append(f"No. {old.id}, {dollars(was.total)}, now No. {new.id}, {dollars(bill.total)}")
        if bill.total < was.total:
            lowered.append(old.id)
    charge_entries.follow_rebills(books, reason)
    books.notes += [
        f"The plan penalty of {dollars(item.entry.amount)}, entry {item.entry.id}, was worked on "
        "a bill that was too high. If that was the utility's error, reverse it: 7.45(2)(D)(iv)."
        for item in debts
        if item.entry.kind == "penalty" and item.entry.id > min(lowered, default=item.entry.id)
    ]
    books.action.detail = f"{'; '.join(said)}: {reason}"
    return len(changed)


def _substance(bill: Bill) -> object:
    lines = [(line.key, line.quantity, line.rate, line.amount) for line in bill.lines]
    return lines, bill.meters, bill.estimated, bill.area, bill.customer_class, bill.schedule
