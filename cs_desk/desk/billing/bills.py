"""Previewing and posting bills."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day
from cs_desk.accounts.model import Account
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    DATE,
    MONTH,
    Input,
)
from cs_desk.basics.language import period_text, short_date
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.billing.bill import Bill
from cs_desk.collection.asking import plan_wording, summarized
from cs_desk.desk.actions.account_file import (
    Accept,
    AccountFile,
    today,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.billing import summaries
from cs_desk.desk.billing.drafting import Draft, Factors, Held, draft_bills
from cs_desk.desk.billing.factors import GivenFactors, read_factors
from cs_desk.desk.billing.statements import unposted_statement
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping
from cs_desk.desk.ledger.bookkeeping import Booked
from cs_desk.desk.rates.tariff_revisions import current_revision
from cs_desk.documents.statement import Statement
from cs_desk.ledger.entries import Entry, EntryCause
from cs_desk.ledger.open_items import Part, unpaid
from cs_desk.ledger.packing import PostedBill
from cs_desk.rules.payment_terms import DELAYED_DUE_DAYS, LEAST_DUE_DAYS
from cs_desk.store.ledger import bills, entries, meters, next_bill
from cs_desk.store.ledger.bills import StoredBill
from cs_desk.store.ledger.closing import closed_through

RELIEF = "crr"  # the line that payments go to first

Notices = Callable[[Account, Bill], tuple[str, ...]]


class Posted(Struct, frozen=True, gc=False):
    id: int
    account: Account
    bill: Bill


class BillPreview(Struct, frozen=True):
    draft: Draft
    statement: Statement


class Unconfirmed(Refusal):
    """A read looks odd. Try again with `accept` once the clerk has confirmed it."""


def preview_bill(
    desk: Desk,
    account_id: int,
    issued: date | None = None,
    month: Month | None = None,
    factors: Factors | None = None,
) -> BillPreview:
    with desk.db.snapshot():
        draft = _one_draft(desk, account_id, issued, month, factors)
        moved = entries.since_last_bill(desk.db, [account_id])
        booked = bookkeeping.foresee(desk, _entry(draft, desk.today()))
        [posted] = _compose(desk, [draft], booked, moved, next_bill.messages(desk.db, [account_id]))
        return BillPreview(draft, unposted_statement(desk, account_id, posted))


def _unbilled_days(file: AccountFile) -> list[date]:
    return [read.day for read in file.overview.unbilled_reads]


def _if_no_read(file: AccountFile) -> str:
    key = file.account.id
    if meters.unbilled_reads(file.desk.db, [key]).get(key):
        return ""
    return "No read is waiting to be billed. Key or estimate one first."


@account_action(
    key="bill",
    title="Preview and post a bill",
    confirm="Post the bill",
    done="Posted the bill.",
    undo="cancel-bill",
    shortcut="F8",
    why_not=_if_no_read,
    on_line=OnLine("Post the bill", "read", _unbilled_days),
)
def post_bill(
    books: AccountBooks,
    issued: Annotated[
        date | None, Input("Issue date", DATE, default=today, help="Issue date. Default: today.")
    ] = None,
    month: Annotated[Month | None, Input("Bill the read of this month", MONTH)] = None,
    factors: GivenFactors = None,
    accept: Accept = False,
) -> None:
    bill = bill_next_period(books, issued, month, read_factors(books.desk, factors), accept)
    books.action.detail = f"{dollars(bill.total)} for {bill.start} to {bill.end}"
    books.figures.append(
        (period_text(bill.start, bill.end), f"{plain(bill.quantity, True)} {bill.unit}")
    )
    if bill.issued < books.desk.today():
        books.notes.append("It is dated back, so the days to pay it run from today.")


def bill_next_period(
    books: AccountBooks,
    issued: date | None,
    month: Month | None,
    factors: Factors | None,
    accept: bool,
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
        if (closed := closed_through(desk.db)) and issued <= closed:
            raise Refusal(
                f"The books are closed through {short_date(closed)}. Issue it on a later day.",
                "issued",
            )


def _one_draft(
    desk: Desk, account_id: int, issued: date | None, month: Month | None, factors: Factors | None
) -> Draft:
    _check_issue_date(desk, issued)
    [draft] = draft_bills(desk, [account_id], issued, month, factors)
    if isinstance(draft, Held):
        raise draft.refusal
    return draft


def record(
    desk: Desk, drafts: Sequence[Draft], run_id: int | None = None, notices: Notices | None = None
) -> list[Posted]:
    """Write drafts, one to an account, under their locks."""
    if not drafts:
        return []
    db, ids, today = desk.db, [draft.account.id for draft in drafts], desk.today()
    moved, messages = entries.since_last_bill(db, ids), next_bill.messages(db, ids)
    booked = bookkeeping.post(desk, [_entry(draft, today) for draft in drafts])
    posted = _keep(
        desk, drafts, booked, _compose(desk, drafts, booked, moved, messages, notices), run_id
    )
    pairs = list(zip(drafts, posted, strict=True))
    charges = [(bill.id, key) for draft, bill in pairs for key in draft.charge_ids]
    told = [(bill.id, each.id) for bill in posted for each in messages.get(bill.account.id, ())]
    next_bill.put_on(db, next_bill.CHARGES, charges)
    next_bill.put_on(db, next_bill.MESSAGES, told)
    bills.close_reopened(db, [(d.account.id, d.bill.end) for d in drafts if d.replaces])
    return posted


def record_correction(
    desk: Desk, drafts: Sequence[Draft], canceled: Sequence[Entry], cause: EntryCause, reason: str
) -> list[Posted]:
    """One account's bills, in the place of those just `canceled`. What they carried passes on."""
    db, key, today = desk.db, drafts[0].account.id, desk.today()
    marks = {"cause": cause, "note": reason, "correction": canceled[0].id}
    moved = entries.since_last_bill(db, [key])
    booked = bookkeeping.post(desk, [replace(_entry(d, today), **marks) for d in drafts], canceled)
    posted = _keep(desk, drafts, booked, _compose(desk, drafts, booked, moved, {}), None)
    for draft, bill in zip(drafts, posted, strict=True):
        assert draft.replaces
        next_bill.hand_over(db, key, draft.replaces, bill.id)
    return posted


def _entry(draft: Draft, today: date) -> Entry:
    bill = draft.bill
    due = bill.due_date
    if bill.issued < today:  # dating a bill back takes none of the customer's days to pay
        due = max(
            due, today + timedelta(DELAYED_DUE_DAYS if bill.elderly_delay else LEAST_DUE_DAYS)
        )
    discounted = bill.total_after_discount
    return Entry(
        id=0,
        account_id=draft.account.id,
        day=bill.issued,
        kind="bill",
        amount=bill.total,
        relief=sum([line.amount for line in bill.lines if line.key == RELIEF], ZERO),
        due=due,
        discount=ZERO if discounted is None else bill.total - discounted,
        discount_by=bill.discount_date,
        about=draft.replaces,
    )


def _keep(
    desk: Desk,
    drafts: Sequence[Draft],
    booked: Booked,
    composed: Sequence[PostedBill],
    run_id: int | None,
) -> list[Posted]:
    revision = current_revision(desk, drafts[0].bill.utility)
    assert revision is not None  # it has just priced these
    made = list(zip(booked.entries, drafts, composed, strict=True))
    bills.add(
        desk.db,
        [
            StoredBill(e.id, e.account_id, d.installation_id, revision, run_id, k)
            for e, d, k in made
        ],
    )
    return [Posted(entry.id, draft.account, each.bill) for entry, draft, each in made]


def _compose(
    desk: Desk,
    drafts: Sequence[Draft],
    booked: Booked,
    moved: Mapping[int, Mapping[str, Decimal]],
    messages: Mapping[int, Sequence[next_bill.Message]],
    notices: Notices | None = None,
) -> list[PostedBill]:
    """Each bill with its account around it, as that stands once all of them are posted."""
    letterhead = desk.settings().letterhead
    around = summaries.arrears_around(desk, booked.entries, booked.open)
    again = [draft.account.id for draft in drafts if draft.replaces]
    unmarked = bills.reopened_unmarked(desk.db, again) if again else set()
    billed: dict[int, Decimal] = {}
    for entry in booked.entries:
        billed[entry.account_id] = billed.get(entry.account_id, ZERO) + entry.amount
    composed = []
    for draft, entry in zip(drafts, booked.entries, strict=True):
        account, bill, key = draft.account, draft.bill, entry.account_id
        items, arrears = booked.open[key], around.get(key)
        following = booked.following.get(key, ())
        followed = sum([each.amount for each in following], ZERO)
        since = summaries.since_last_bill(
            items.balance - billed[key] - followed, moved.get(key, {})
        )
        if entry.correction:
            since = replace(since, with_correction=followed)
        elif earned := [each.amount for each in following if each.kind == "discount"]:
            since = replace(since, discount=-sum(earned, ZERO))
        own = [part for part in items.owed if part.entry_id == entry.id]
        if bill.discount_date and not since.discount and not _can_earn(entry.discount, own):
            bill = replace(bill, discount_date=None, total_after_discount=None)
        wording = [each.wording for each in messages.get(key, ())]
        if arrears:
            wording += plan_wording(entry, arrears, account.customer.language, draft.final)
        if notices:
            wording += notices(account, bill)
        composed.append(
            PostedBill(
                request=draft.request,
                bill=bill,
                letterhead=letterhead,
                addressee=account.addressee,
                summary=summarized(since, entry, bill.due_date, items, arrears),
                notices=tuple(wording),
                corrected=draft.replaces is not None and draft.replaces not in unmarked,
                final=draft.final,
                yearly=draft.yearly,
            )
        )
    return composed


def _can_earn(discount: Decimal, own: Sequence[Part]) -> bool:
    """Not in a plan, nor where adjustments, which earn none, have left no more than it to pay."""
    return unpaid(own) > discount and not any(part.plan_id for part in own)
