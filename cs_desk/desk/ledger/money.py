"""Payments, the prompt-payment discount, returned checks, adjustments and refunds."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.names import fold, unknown
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.ledger.allocation import discount_earned, in_force, replaced
from cs_desk.billing.ledger.checking import check_day, checked_amount
from cs_desk.billing.ledger.entries import METHODS, Entry
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.ledger import charges, finding
from cs_desk.desk.ledger.outcome import Outcome, Posting, entry_on_file, posting, posting_time
from cs_desk.desk.opening import Desk
from cs_desk.rules import payment_terms
from cs_desk.store.ledger import accounts, deposits, entries, waiting

RETURNED_CHECK = "returned-check"  # the tariff's service charge
_REVERSIBLE = ("payment", "adjustment", "penalty", "refund", "opening", "deposit")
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
    db, today, at = desk.db, desk.today(), posting_time(desk)
    results: dict[int, int | Literal["duplicate"] | Refusal] = {}
    with db.transaction():
        account_ids = {payment.account_id for payment in payments}
        db.lock("accounts", account_ids)
        known = accounts.on_file(db, account_ids)
        used = entries.tokens_used(db, [payment.token for payment in payments if payment.token])
        good: dict[int, Entry] = {}
        for row, payment in enumerate(payments):
            try:
                if payment.token in used:
                    results[row] = "duplicate"
                    continue
                if payment.account_id not in known:
                    raise finding.no_account()
                amount = checked_amount(payment.amount)
                good[row] = Entry(
                    0, payment.account_id, check_day(payment.day, today), "payment", -amount,
                    cash=amount, method=checked_method(payment.method),
                    reference=clean(payment.reference, "reference", 60), clerk=desk.clerk, at=at,
                )  # fmt: skip
                if payment.token:
                    used.add(payment.token)
            except Refusal as refusal:
                results[row] = refusal
        ids = dict(zip(good, entries.reserve(db, len(good)), strict=True))
        entries.add(db, (replace(entry, id=ids[row]) for row, entry in good.items()))
        entries.add_tokens(
            db, ((payments[row].token, key) for row, key in ids.items() if payments[row].token)
        )
        grant_discounts(desk, list(good.values()))
    results.update(ids)
    return [results[row] for row in range(len(payments))]


def grant_discounts(desk: Desk, credits: Sequence[Entry]) -> None:
    """Post the prompt-payment discounts that these new credits have earned."""
    db = desk.db
    earliest: dict[int, date] = {}
    for credit in credits:
        earliest[credit.account_id] = min(credit.day, earliest.get(credit.account_id, credit.day))
    ids = entries.offered_discounts(db, earliest.keys(), min(earliest.values(), default=date.max))
    if not ids:
        return
    moves, plans = waiting.due_moves(db, ids), waiting.deferrals(db, ids)
    granted, at = [], posting_time(desk)
    for key, ledger in entries.of_accounts(db, ids).items():
        live = in_force(ledger)
        had = {entry.about for entry in live if entry.kind == "discount"}
        known = {entry.id: entry for entry in ledger}
        for latest in live:
            # A payment can be posted late, after the bill that it paid in time was corrected.
            versions = [latest, *replaced(latest, known)]
            bill = next((each for each in versions if each.discount_by), latest)
            if not bill.discount_by or bill.discount_by < earliest[key]:
                continue
            if any(each.id in had for each in versions):
                continue
            if day := discount_earned(bill, ledger, moves.get(key, ()), plans.get(key, ())):
                discount = Entry(
                    ledger[-1].id + 1, key, day, "discount", -bill.discount, about=bill.id,
                    clerk=desk.clerk, at=at,
                )  # fmt: skip
                ledger.append(discount)
                granted.append(discount)
    numbered = zip(entries.reserve(db, len(granted)), granted, strict=True)
    entries.add(db, (replace(discount, id=key) for key, discount in numbered))


def return_payment(
    desk: Desk, entry_id: int, reason: str, fee: bool = True, token: str = ""
) -> Outcome:
    """A check or bank payment came back. The bills that it paid are open as if it never came."""
    entry = entry_on_file(desk, entry_id)
    if entry.kind not in ("payment", "deposit") or entry.method == "cash":
        raise Refusal("Only a payment that was not in cash can come back. Reverse it instead.")
    reason = clean(reason, "reason", required="why it came back")
    desk.require("supervisor", "record a returned payment")
    with posting(desk, "returned payment", entry.account_id, token, "supervisor") as books:
        if not books.repeat:
            _reverse(books, entry, f"Returned: {reason}")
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
            _reverse(books, entry, reason)
        return books.outcome()


def reversible(entry: Entry) -> bool:
    return entry.kind in _REVERSIBLE and entry.reverses is None


def _reverse(books: Posting, entry: Entry, reason: str) -> None:
    db, key = books.db, entry.account_id
    if not reversible(entry):
        remedy = "Cancel or rebill it" if entry.kind == "bill" else "Make an adjustment"
        raise Refusal(f"{entry.title} {entry.id} cannot be reversed by itself. {remedy} instead.")
    before = books.entries()
    if any(other.reverses == entry.id for other in before):
        raise Refusal(f"{entry.title} {entry.id} has been reversed already.")
    if entry.kind == "deposit":
        held = {each.id: each for each in deposits.held(db, key)}
        if entry.id not in held:
            raise Refusal("That deposit is no longer held here. Make an adjustment instead.")
        deposits.update(
            db, replace(held[entry.id], ended_on=books.desk.today(), outcome="reversed")
        )
    books.reverse(entry, reason)
    books.action.detail = f"{entry.title} {entry.id}: {reason}"
    after, by_id = books.entries(), {each.id: each for each in before}
    terms = waiting.due_moves(db, [key]).get(key, ()), waiting.deferrals(db, [key]).get(key, ())
    for discount in in_force(before):
        if discount.kind == "discount" and discount.about:
            bill = by_id[discount.about]
            if discount_earned(bill, before, *terms) and not discount_earned(bill, after, *terms):
                books.reverse(discount, reason)
                after = books.entries()


def adjust(
    desk: Desk,
    account_id: int,
    amount: Decimal,
    reason: str,
    kind: Literal["adjustment", "penalty"] = "adjustment",
    token: str = "",
) -> Outcome:
    """Above zero it is a charge, due as a bill would be; below zero, a credit."""
    amount = checked_amount(amount, signed=True)
    reason = clean(reason, "reason", required="the reason for the adjustment")
    with posting(desk, kind, account_id, token) as books:
        if not books.repeat:
            due = due_date(books) if amount > 0 else None
            entry = books.post(kind, amount, due=due, note=reason)
            if amount < 0:
                grant_discounts(desk, [entry])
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
    token: str = "",
) -> Outcome:
    """Pay out a credit balance: all of it, unless an amount is given."""
    with posting(desk, "refund", account_id, token) as books:
        if not books.repeat:
            books.action.detail = dollars(pay_out(books, amount, method, reference))
        return books.outcome()


def pay_out(books: Posting, amount: Decimal | None, method: str, reference: str = "") -> Decimal:
    credit = max(-books.balance(), ZERO)
    if not credit:
        raise Refusal("This account has no credit balance, so there is nothing to refund.")
    amount = credit if amount is None else checked_amount(amount)
    if amount > credit:
        raise Refusal(f"The credit is only {dollars(credit)}. Refund that or less.", "amount")
    reference = clean(reference, "reference", 60)
    books.post("refund", amount, cash=-amount, method=checked_method(method), reference=reference)
    return amount
