"""Previewing and posting bills."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from decimal import Decimal

from msgspec import Struct, convert

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars, from_cents
from cs_desk.billing.bill import Bill
from cs_desk.billing.ledger.accounts import Account
from cs_desk.billing.ledger.checking import FURTHEST_AHEAD, check_day
from cs_desk.billing.ledger.entries import Entry, EntryCause
from cs_desk.billing.ledger.packing import Kept
from cs_desk.billing.ledger.summary import Summary
from cs_desk.desk.ledger import plan_billing
from cs_desk.desk.ledger.drafting import Draft, Factors, Held, draft_bills
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting, posting_time
from cs_desk.desk.ledger.statements import unposted_statement
from cs_desk.desk.opening import Desk
from cs_desk.desk.rates.tariff_revisions import current_revision
from cs_desk.documents.statement import Statement
from cs_desk.rules.payment_terms import DELAYED_DUE_DAYS, LEAST_DUE_DAYS
from cs_desk.store.ledger import bills, entries, meters, waiting
from cs_desk.store.ledger.bills import StoredBill
from cs_desk.store.ledger.entries import SinceLastBill

RELIEF = "crr"  # the line that payments go to first

Notices = Callable[[Account, Bill], tuple[str, ...]]
_NO_ENTRIES = SinceLastBill(0, {})


class Posted(Struct, frozen=True, gc=False):
    id: int
    account: Account
    bill: Bill


class BillPreview(Struct, frozen=True):
    draft: Draft
    statement: Statement


class Unconfirmed(Refusal):
    """A read looks odd. Try again with `accept` once the clerk has confirmed it."""


class _Composed(Struct, frozen=True, gc=False):
    """A draft with its account around it."""

    kept: Kept
    owed: int  # cents, before this bill
    installments: Sequence[tuple[int, int]]  # deferral and number
    notice_ids: Sequence[int]


def preview_bill(
    desk: Desk,
    account_id: int,
    issued: date | None = None,
    month: Month | None = None,
    factors: Factors | None = None,
) -> BillPreview:
    with desk.db.snapshot():
        draft = _one_draft(desk, account_id, issued, month, factors)
        [composed] = _compose(desk, [draft], None, "")
        return BillPreview(draft, unposted_statement(desk, account_id, composed.kept))


def post_bill(
    desk: Desk,
    account_id: int,
    issued: date | None = None,
    month: Month | None = None,
    factors: Factors | None = None,
    accept: bool = False,
    token: str = "",
) -> Outcome:
    with posting(desk, "bill", account_id, token) as books:
        if not books.repeat:
            bill = bill_next_period(books, issued, month, factors, accept)
            books.action.detail = f"{dollars(bill.total)} for {bill.start} to {bill.end}"
            if bill.issued < desk.today():
                books.notes.append("It is dated back, so the days to pay it run from today.")
        return books.outcome()


def bill_next_period(
    books: Posting, issued: date | None, month: Month | None, factors: Factors | None, accept: bool
) -> Bill:
    draft = _one_draft(books.desk, books.account.id, issued, month, factors)
    if draft.doubts:
        if not accept:
            doubts = " ".join(doubt.message for doubt in draft.doubts)
            raise Unconfirmed(f"{doubts} Check the read, then accept it or correct it.", "reading")
        meters.accept_reads(books.db, [(books.account.id, draft.bill.end)])
    record(books.desk, [draft])
    return draft.bill


def post_bills(
    desk: Desk,
    account_ids: Sequence[int],
    issued: date | None = None,
    month: Month | None = None,
    run_id: int | None = None,
    notices: Notices | None = None,
) -> list[Posted | Draft | Held]:
    """Post a chunk in one transaction. Drafts with doubts and held accounts come back unposted.

    The caller's own action carries the audit row.
    """
    desk.require("clerk", "post bills")
    _check_issue_date(desk, issued)
    account_ids = list(dict.fromkeys(account_ids))
    with desk.db.transaction():
        desk.db.lock("accounts", account_ids)
        drafted = draft_bills(desk, account_ids, issued, month)
        ready = [each for each in drafted if isinstance(each, Draft) and not each.doubts]
        posted = {each.account.id: each for each in record(desk, ready, run_id, notices)}
    return [posted.get(each.account.id, each) for each in drafted]


def _check_issue_date(desk: Desk, issued: date | None) -> None:
    if issued:
        check_day(issued, desk.today() + FURTHEST_AHEAD, "issued")


def _one_draft(
    desk: Desk, account_id: int, issued: date | None, month: Month | None, factors: Factors | None
) -> Draft:
    _check_issue_date(desk, issued)
    [draft] = draft_bills(desk, [account_id], issued, month, factors)
    if isinstance(draft, Held):
        raise draft.refusal
    return draft


def record(
    desk: Desk,
    drafts: Sequence[Draft],
    run_id: int | None = None,
    notices: Notices | None = None,
    cause: EntryCause = "",
    reason: str = "",
) -> list[Posted]:
    """Write drafts, one to an account, under their locks. A correction has a `cause`."""
    if not drafts:
        return []
    db, clerk, at = desk.db, desk.clerk, posting_time(desk)
    revision = current_revision(desk, drafts[0].bill.utility)
    assert revision is not None  # it has just priced these
    ids = entries.reserve(db, len(drafts))
    posted, stored, prepaid, today = [], [], [], desk.today()
    charged: list[tuple[int, int]] = []
    told: list[tuple[int, int]] = []
    asked: list[tuple[int, int, int]] = []
    for key, draft, made in zip(ids, drafts, _compose(desk, drafts, notices, cause), strict=True):
        bill, account_id = draft.bill, draft.account.id
        relief = discount = ZERO
        for line in bill.lines:
            if line.key == RELIEF:
                relief += line.amount
        if bill.total_after_discount is not None:
            discount = bill.total - bill.total_after_discount
        due = bill.due_date
        if bill.issued < today:  # dating a bill back takes none of the customer's days to pay
            days = DELAYED_DUE_DAYS if bill.elderly_delay else LEAST_DUE_DAYS
            due = max(due, today + timedelta(days))
        entry = Entry(
            key, account_id, bill.issued, "bill", bill.total, ZERO, ZERO, relief, due,
            discount, bill.discount_date, None, draft.replaces, "", "", reason, clerk, at,
            cause=cause,
        )  # fmt: skip
        posted.append(entry)
        stored.append(
            StoredBill(key, account_id, draft.installation_id, revision, run_id, made.kept)
        )
        if discount and from_cents(made.owed) + bill.total <= discount:
            prepaid.append(entry)
        if draft.charge_ids or made.notice_ids or made.installments:
            charged += [(key, each) for each in draft.charge_ids]
            told += [(key, each) for each in made.notice_ids]
            asked += [(key, *each) for each in made.installments]
    # A credit that covers a bill has paid it as promptly as can be.
    posted += [
        Entry(key, b.account_id, b.day, "discount", -b.discount, about=b.id, clerk=clerk, at=at)
        for key, b in zip(entries.reserve(db, len(prepaid)), prepaid, strict=True)
    ]
    entries.add(db, posted)
    bills.add(db, stored)
    waiting.mark_charges(db, charged)
    waiting.mark_notices(db, told)
    waiting.mark_installments(db, asked)
    if not cause:
        bills.close_reopened(db, [(d.account.id, d.bill.end) for d in drafts if d.replaces])
    return [Posted(key, d.account, d.bill) for key, d in zip(ids, drafts, strict=True)]


def _compose(
    desk: Desk, drafts: Sequence[Draft], notices: Notices | None, cause: str
) -> list[_Composed]:
    db, letterhead = desk.db, desk.settings().letterhead
    ids = [draft.account.id for draft in drafts]
    ledgers = entries.since_last_bill(db, ids)
    on_plans = plan_billing.for_bills(desk, drafts, correcting=bool(cause))
    queued = {} if cause else waiting.notices(db, ids)
    composed = []
    for draft in drafts:
        account, bill = draft.account, draft.bill
        ledger = ledgers.get(account.id, _NO_ENTRIES)
        summary = _summary(ledger)
        wording = notices(account, bill) if notices else ()
        asked: Sequence[tuple[int, int]] = ()
        if plan := on_plans.get(account.id):
            summary |= plan.summary
            asked, wording = plan.asked, (*plan.wording, *wording)
        if mine := queued.get(account.id, ()):
            wording = (*(text for _, text in mine), *wording)
        kept = Kept(
            draft.request, bill, letterhead, account.addressee, convert(summary, Summary), wording,
            draft.replaces is not None, draft.final, draft.yearly,
        )  # fmt: skip
        composed.append(_Composed(kept, ledger.balance, asked, [key for key, _ in mine]))
    return composed


def _summary(ledger: SinceLastBill) -> dict[str, Decimal]:
    since = ledger.by_kind
    moved = sum(since.values()) - since.get("opening", 0)
    payments = -since.get("payment", 0)
    applied = 0
    if "deposit-applied" in since:
        applied = -since["deposit-applied"] - since.get("interest", 0)
    amounts = {
        "previous_balance": ledger.balance - moved,
        "payments": payments,
        "adjustments": moved + payments + applied,
        "deposit_applied": applied,
    }
    return {name: from_cents(cents) for name, cents in amounts.items() if cents}
