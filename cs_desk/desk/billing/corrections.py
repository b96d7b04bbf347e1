"""Canceling and correcting bills. Each period is repriced at its own rates, version and meter."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    WHOLE,
    Input,
)
from cs_desk.basics.language import period_text
from cs_desk.basics.money import dollars
from cs_desk.billing.bill import Bill, BillRequest
from cs_desk.desk.accounts.overview import standing_of
from cs_desk.desk.actions.account_file import (
    AccountFile,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, first_of
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.billing import charge_entries
from cs_desk.desk.billing.bills import record_correction
from cs_desk.desk.billing.drafting import Draft, YearlyFees
from cs_desk.desk.billing.statements import stored_bills
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping
from cs_desk.ledger.entries import Entry, EntryCause, reversal_of
from cs_desk.rules.payment_terms import MOST_DUE_DAYS
from cs_desk.store.ledger import bills, entries, histories, next_bill
from cs_desk.store.ledger.bills import StoredBill
from cs_desk.tariffs.model import RESIDENTIAL

Rework = tuple[StoredBill, BillRequest]
PrintedReason = Annotated[
    str, Input("Reason", hint="It prints on the customer's correction statement.")
]


def standing_bills(file: AccountFile) -> dict[int, str]:
    """Each one's title, the latest period first."""
    amounts = {entry.id: entry.amount for entry in file.overview.entries}
    return {
        key: f"Bill {key}: {period_text(period.start, period.end)}, {dollars(amounts[key])}"
        for period in reversed(file.overview.periods)
        if (key := period.bill_id)
    }


def if_no_bill(file: AccountFile) -> str:
    return "" if standing_bills(file) else "There is no bill to correct."


def _last_bill(file: AccountFile) -> dict[int, str]:
    return dict(list(standing_bills(file).items())[:1])


def own_bills(books: AccountBooks, bill_ids: Sequence[int], field: str) -> list[StoredBill]:
    own = {e.id for e in books.entries() if e.kind == "bill" and not e.reverses}
    for key in bill_ids:
        if key not in own:
            raise Refusal(f"Account {books.account.number} has no bill {key}. Check it.", field)
    return stored_bills(books.desk, list(dict.fromkeys(bill_ids)))


@account_action(
    key="cancel-bill",
    title="Cancel the last bill",
    confirm="Post the cancellation",
    done="Canceled the bill.",
    undo="bill",
    example='--reason "Posted too soon"',
    intro="Its read and service charges wait to be billed again.",
    words="undo mistake",
    danger=True,
    role="supervisor",
    why_not=lambda file: "" if _last_bill(file) else "There is no bill to cancel.",
    on_line=OnLine("Cancel bill", "entry", _last_bill),
)
def cancel_last_bill(
    books: AccountBooks,
    bill_id: Annotated[
        int,
        Input(
            "Bill",
            WHOLE,
            flag="bill",
            help="The bill's number, as a check. Default: the last.",
            default=first_of(_last_bill),
            choices=_last_bill,
        ),
    ],
    reason: GivenReason,
) -> None:
    [stored] = own_bills(books, [bill_id], "bill_id")
    if refusal := cancel_bills(books.desk, [bill_id], reason).get(bill_id):
        raise refusal
    bills.reopen(books.db, [stored], marked=[bill_id])
    books.action.detail = f"No. {bill_id}, {dollars(stored.posted.bill.total)}: {reason}"


def cancel_bill(desk: Desk, bill_id: int, reason: str, token: str = "") -> Outcome:
    """For a caller that has only the bill's number."""
    [stored] = stored_bills(desk, [bill_id])
    return cancel_last_bill(desk, stored.account_id, bill_id, reason, token=token)


def cancel_bills(desk: Desk, bill_ids: Sequence[int], reason: str) -> dict[int, Refusal]:
    """Cancel all that can be, and say why not for the rest. A bill posted in the place of one
    is the same debt at the same rates, and is marked as corrected only if the customer had a plan
    or a moved date for it. The caller's own action carries the audit row."""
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
        for stored in sorted(found, key=lambda each: each.posted.bill.end, reverse=True):
            if stored.id in gone:
                refused[stored.id] = already_canceled(stored.id)
            elif stored.posted.bill.end != through[stored.account_id]:
                refused[stored.id] = Refusal(
                    f"A later bill follows bill {stored.id}. Rebill this one, or cancel the later "
                    "ones first."
                )
            else:
                through[stored.account_id] = stored.posted.bill.start
                going.append(stored)
        bookkeeping.post(desk, _reversals(desk, going, reason))
        bills.release(db, going, desk.today())
        next_bill.release(db, account_ids, [stored.id for stored in going])
        charge_entries.follow_cancellations(desk, account_ids, reason)
        bills.reopen(db, going, marked=_with_terms(desk, going))
    return refused


def _with_terms(desk: Desk, going: Sequence[StoredBill]) -> set[int]:
    """Those that a customer has been given more time for."""
    db, ids = desk.db, {stored.account_id for stored in going}
    moved = {move.entry_id for each in histories.due_moves(db, ids).values() for move in each}
    spread = {key: plans[-1].after_entry for key, plans in histories.payment_plans(db, ids).items()}
    return {s.id for s in going if s.id in moved or s.id <= spread.get(s.account_id, 0)}


def already_canceled(bill_id: int) -> Refusal:
    return Refusal(f"Bill {bill_id} has been canceled already. Open the account again.")


def _reversals(desk: Desk, going: Sequence[StoredBill], reason: str) -> list[Entry]:
    posted = entries.load(desk.db, [stored.id for stored in going])
    return [reversal_of(posted[key], desk.today(), reason) for key in sorted(posted)]


def live_bills(books: AccountBooks, since: date = date.min) -> list[StoredBill]:
    """The bills that stand and end after a day, oldest first."""
    key = books.account.id
    periods = bills.periods(books.db, [key], since).get(key, [])
    return stored_bills(books.desk, [period.bill_id for period in periods if period.bill_id])


def replace_bills(
    books: AccountBooks, reworks: Sequence[Rework], cause: EntryCause, reason: str
) -> int:
    """Cancel and rebill those that come out differently, and say how many did."""
    desk, account = books.desk, books.account
    pricer, due_days = desk.pricer(), desk.settings().due_days
    standing = standing_of(desk, account.id)
    changed: list[Rework] = []
    for old, wanted in reworks:
        was = old.posted.bill
        issued = max(desk.today(), was.issued)
        debt = standing.debt(old.id)
        assert debt
        days_left = min((debt.due - issued).days, MOST_DUE_DAYS)
        request = replace(
            wanted,
            issued=issued,
            version_date=was.version_date,
            due_days=max(due_days, days_left),  # never due sooner than the one it replaces
            elderly_delay=wanted.customer_class == RESIDENTIAL
            and (wanted.elderly_delay or account.terms.elderly_delay),
            # One that was earned follows the new amount, and one that was missed stays missed.
            prompt_discount=not debt.discount_earned_on
            and desk.today() <= (debt.discount_by or date.min)
            and not any(part.plan_id for part in debt.parts),
        )
        _, afresh, _ = YearlyFees(desk, pricer, [account.id], old.id).price(account.id, request)
        if _substance(afresh) != _substance(was):
            changed.append((old, request))
    if not changed:
        return 0
    desk.require("supervisor", "correct a posted bill")
    going = [old for old, _ in changed]
    canceled = bookkeeping.cancel_for_correction(desk, _reversals(desk, going, reason))
    bills.release(books.db, going, desk.today())
    fees, drafts = YearlyFees(desk, pricer, [account.id]), []
    for old, wanted in changed:
        request, bill, yearly = fees.price(account.id, wanted)
        drafts.append(Draft(account, request, bill, old.installation_id, yearly, replaces=old.id))
    pairs = list(zip(going, record_correction(desk, drafts, canceled, cause, reason), strict=True))
    charge_entries.follow_rebills(books, reason)
    lowered = [old.id for old, new in pairs if new.bill.total < old.posted.bill.total]
    books.notes += [
        f"The plan penalty, entry {debt.id}, now goes by the corrected bill. If the bill was high "
        "through the utility's error, reverse the penalty: 7.45(2)(D)(iv)."
        for debt in standing.debts
        if debt.entry.kind == "penalty" and debt.id > min(lowered, default=debt.id)
    ]
    said = (
        f"No. {old.id}, {dollars(old.posted.bill.total)}, "
        f"now No. {new.id}, {dollars(new.bill.total)}"
        for old, new in pairs
    )
    books.action.detail = f"{'; '.join(said)}: {reason}"
    return len(changed)


def _substance(bill: Bill) -> object:
    lines = [(line.key, line.quantity, line.rate, line.amount) for line in bill.lines]
    return lines, bill.meters, bill.estimated, bill.area, bill.customer_class, bill.schedule
