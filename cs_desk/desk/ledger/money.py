"""Payments, the prompt-payment discount, returned checks, adjustments and refunds."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.names import fold, unknown
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.ledger.checking import check_day, checked_amount
from cs_desk.billing.ledger.entries import METHODS, Entry, EntryCause
from cs_desk.billing.ledger.kinds import KINDS
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.ledger import bookkeeping, charges, finding, transfers
from cs_desk.desk.ledger.outcome import Outcome, Posting, entry_on_file, posting
from cs_desk.desk.opening import Desk
from cs_desk.rules import payment_terms
from cs_desk.store.ledger import accounts, deposits, entries

RETURNED_CHECK = "returned-check"  # the tariff's service charge
_METHOD_NAMES = {fold(name): key for key, title in METHODS.items() for name in (key, title)}


class NewPayment(Struct, frozen=True, gc=False):
    account_id: int
    day: date
    amount: Decimal
    reference: str = ""
    method: str = "other"
    token: str = ""  # a payment whose token has been posted is a duplicate


def checked_method(method: str) -> str:
    if key := _METHOD_NAMES.get(fold(method)):
        return key
    raise unknown("way of paying", method, METHODS, "method")


def pay(
    desk: Desk,
    account_id: int,
    amount: Decimal,
    method: str = "cash",
    reference: str = "",
    day: date | None = None,
    token: str = "",
) -> Outcome:
    """Any amount: a part payment leaves the rest owing, and an overpayment stays as a credit."""
    with posting(desk, "payment", account_id, token) as books:
        if not books.repeat:
            payment = NewPayment(account_id, day or desk.today(), amount, reference, method)
            if isinstance(result := add_payments(desk, [payment])[0], Refusal):
                raise result
            books.action.detail = f"{dollars(amount)}, {checked_method(method)}, receipt {result}"
            if (balance := books.balance()) < 0:
                books.notes.append(f"{dollars(-balance)} stays on the account as a credit.")
                if owing := transfers.others_owing(books):
                    books.notes.append(
                        f"This customer owes {transfers.owed_on(owing)}. Transfer the credit there."
                    )
        outcome = books.outcome()
        if books.repeat and (outcome.account.id, outcome.entry.cash) != (account_id, amount):
            raise Refusal(
                f"This form has already posted {dollars(outcome.entry.cash)} to account "
                f"{outcome.account.number}. Open it again to take another payment."
            )
        return outcome


def add_payments(
    desk: Desk, payments: Sequence[NewPayment]
) -> list[int | Literal["duplicate"] | Refusal]:
    """For each, its receipt number, "duplicate" or its problem.

    The caller's own action carries the audit row.
    """
    desk.require("clerk", "post payments")
    db, today = desk.db, desk.today()
    results: dict[int, int | Literal["duplicate"] | Refusal] = {}
    with db.transaction():
        account_ids = {payment.account_id for payment in payments}
        db.lock("accounts", account_ids)
        started = accounts.start_days(db, account_ids)
        used = entries.tokens_used(db, [payment.token for payment in payments if payment.token])
        good: dict[int, Entry] = {}
        for row, payment in enumerate(payments):
            try:
                if payment.token in used:
                    results[row] = "duplicate"
                    continue
                if payment.account_id not in started:
                    raise finding.no_account()
                amount = checked_amount(payment.amount)
                good[row] = Entry(
                    id=0,
                    account_id=payment.account_id,
                    day=_received(payment.day, started[payment.account_id], today),
                    kind="payment",
                    amount=-amount,
                    cash=amount,
                    method=checked_method(payment.method),
                    reference=clean(payment.reference, "reference", 60),
                )
                if payment.token:
                    used.add(payment.token)
            except Refusal as refusal:
                results[row] = refusal
        posted = bookkeeping.post(desk, list(good.values())).entries
        ids = {row: entry.id for row, entry in zip(good, posted, strict=True)}
        entries.add_tokens(
            db, ((payments[row].token, key) for row, key in ids.items() if payments[row].token)
        )
    results.update(ids)
    return [results[row] for row in range(len(payments))]


def _received(day: date, started: date, today: date) -> date:
    if check_day(day, today) < min(started, today):
        raise Refusal(
            f"This account began on {short_date(started)}, after the payment's date of "
            f"{short_date(day)}. Check the date and the account.",
            "date",
        )
    return day


def return_payment(
    desk: Desk, entry_id: int, reason: str, fee: bool = True, token: str = ""
) -> Outcome:
    """A check or bank payment came back. The bills that it paid are open as if it never came."""
    entry = entry_on_file(desk, entry_id)
    if not KINDS[entry.kind].receipt or entry.method == "cash":
        raise Refusal("Only a payment that was not in cash can come back. Reverse it instead.")
    reason = clean(reason, "reason", required="why it came back")
    desk.require("supervisor", "record a returned payment")
    with posting(desk, "returned payment", entry.account_id, token, "supervisor") as books:
        if not books.repeat:
            _reverse(books, entry, f"Returned: {reason}", "returned")
            if fee and RETURNED_CHECK in charges.menu_for(desk, books.account).charges:
                charges.queue(books, [ChargeRequest(RETURNED_CHECK)], desk.today())
            elif fee:
                books.notes.append("The tariff has no returned-check charge here, so none is made.")
        return books.outcome()


def reverse_entry(desk: Desk, entry_id: int, reason: str, token: str = "") -> Outcome:
    """Undo something posted in error, by a new entry linked to it."""
    entry = entry_on_file(desk, entry_id)
    reason = clean(reason, "reason", required="why it is reversed")
    desk.require("supervisor", "reverse an entry")
    with posting(desk, "reversal", entry.account_id, token, "supervisor") as books:
        if not books.repeat:
            _reverse(books, entry, reason, "mistake")
        return books.outcome()


def reversible(entry: Entry) -> bool:
    """What followed from another entry goes with that one, and never by itself."""
    return bool(KINDS[entry.kind].reversed_by) and not (entry.reverses or entry.about)


def _reverse(books: Posting, entry: Entry, reason: str, cause: EntryCause) -> None:
    db, key = books.db, entry.account_id
    if not reversible(entry):
        remedy = "Cancel or rebill it" if entry.kind == "bill" else "Make an adjustment"
        raise Refusal(f"{entry.title} {entry.id} cannot be reversed by itself. {remedy} instead.")
    if any(other.reverses == entry.id for other in books.entries()):
        raise Refusal(f"{entry.title} {entry.id} has been reversed already.")
    if entry.kind == "deposit":
        held = {each.id: each for each in deposits.held(db, key)}
        if entry.id not in held:
            raise Refusal("That deposit is no longer held here. Make an adjustment instead.")
        deposits.update(
            db, replace(held[entry.id], ended_on=books.desk.today(), outcome="reversed")
        )
    books.reverse(entry, reason, cause)
    books.action.detail = f"{entry.title} {entry.id}: {reason}"


def adjust(
    desk: Desk,
    account_id: int,
    amount: Decimal,
    reason: str,
    kind: Literal["adjustment", "penalty"] = "adjustment",
    token: str = "",
) -> Outcome:
    """Above zero it is a charge, due with the next bill; below zero, a credit."""
    amount = checked_amount(amount, signed=True)
    reason = clean(reason, "reason", required="the reason for the adjustment")
    with posting(desk, kind, account_id, token) as books:
        if not books.repeat:
            due = due_date(books) if amount > 0 else None
            books.post(kind, amount, due=due, note=reason)
            books.action.detail = f"{dollars(amount)}: {reason}"
        return books.outcome()


def due_date(books: Posting) -> date:
    today = books.desk.today()
    due = payment_terms.due_date(today, books.desk.settings().due_days)
    return payment_terms.delayed_due_date(today, due) if books.account.terms.elderly_delay else due


def refund(
    desk: Desk,
    account_id: int,
    amount: Decimal | None = None,
    method: str = "check",
    reference: str = "",
    despite_debt: bool = False,
    token: str = "",
) -> Outcome:
    """Pay out a credit balance: all of it, unless an amount is given."""
    with posting(desk, "refund", account_id, token) as books:
        if not books.repeat:
            books.action.detail = dollars(pay_out(books, amount, method, reference, despite_debt))
        return books.outcome()


def pay_out(
    books: Posting,
    amount: Decimal | None,
    method: str,
    reference: str = "",
    despite_debt: bool = False,
) -> Decimal:
    """`despite_debt` pays it out though the customer owes on another account."""
    credit = max(-books.balance(), ZERO)
    if not credit:
        raise Refusal("This account has no credit balance, so there is nothing to refund.")
    amount = credit if amount is None else checked_amount(amount)
    if amount > credit:
        raise Refusal(f"The credit is only {dollars(credit)}. Refund that or less.", "amount")
    if owing := transfers.others_owing(books):
        owes = f"This customer owes {transfers.owed_on(owing)}."
        if not despite_debt:
            raise Refusal(
                f"{owes} Transfer the credit there, or choose to refund it anyway.", "despite_debt"
            )
        books.notes.append(owes)
    reference = clean(reference, "reference", 60)
    books.post("refund", amount, cash=-amount, method=checked_method(method), reference=reference)
    return amount
