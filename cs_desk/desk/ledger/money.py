"""Payments, adjustments and refunds."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Struct

from cs_desk.accounts.checking import check_day, checked_amount
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, SIGNED_AMOUNT, YES_NO, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.names import fold, unknown
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.account_file import DAY, AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.actions.money_inputs import (
    PAID_BY,
    PAID_OUT_BY,
    REFERENCE,
    GivenReason,
)
from cs_desk.desk.collection.forestalling import forestalled
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping, limits, transfers
from cs_desk.ledger.entries import METHODS, Entry
from cs_desk.rules import payment_terms
from cs_desk.store.ledger import accounts, entries

_NO_CREDIT = "There is no credit balance, so there is nothing to refund."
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


def _to_settle(file: AccountFile) -> Decimal | None:
    """What is due now or written off, less a discount that paying it today would earn."""
    standing = file.overview.standing
    offered = (
        bill.discount
        for bill in standing.bills
        if bill.unpaid > bill.discount
        and not bill.discount_earned_on
        and standing.on <= (bill.discount_by or date.min)
        and not bill.in_plan
    )
    owed = file.overview.due_now + standing.open.written_off - sum(offered, ZERO)
    return owed if owed > 0 else None


@account_action(
    key="pay",
    title="Take a payment",
    confirm="Post the payment",
    done="Posted the payment.",
    undo="reverse",
    example="--amount 71.84 --method check --reference 2041",
    words="cash check card receipt",
    shortcut="F2",
)
def pay(
    books: AccountBooks,
    amount: Annotated[Decimal, Input("Amount", AMOUNT, suggest=_to_settle)],
    method: Annotated[str, replace(PAID_BY, optional=False)] = "cash",
    reference: Annotated[str, REFERENCE] = "",
    day: Annotated[date | None, replace(DAY, label="Received on", beside=True)] = None,
) -> None:
    """Any amount: a part payment leaves the rest owing, and an overpayment stays as a credit."""
    payment = NewPayment(books.account.id, day or books.desk.today(), amount, reference, method)
    [receipt] = add_payments(books.desk, [payment])
    if isinstance(receipt, Refusal):
        raise receipt
    books.action.detail = f"{dollars(amount)}, {checked_method(method)}, receipt {receipt}"
    books.notes += forestalled(books.desk, payment.account_id, payment.day)
    transfers.tell_of_credit(books)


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


@account_action(
    key="adjust",
    title="Make an adjustment",
    confirm="Post the adjustment",
    done="Posted the adjustment.",
    undo="reverse",
    example="--amount -10 --reason Goodwill",
    words="credit charge",
)
def adjust(
    books: AccountBooks,
    amount: Annotated[
        Decimal,
        Input(
            "Amount", SIGNED_AMOUNT, help="A charge, due with the next bill. A credit is negative."
        ),
    ],
    reason: GivenReason,
    kind: Literal["adjustment", "penalty"] = "adjustment",  # no input: only a plan has a penalty
) -> None:
    amount = checked_amount(amount, signed=True)
    reason = clean(reason, "reason", required="the reason for the adjustment")
    books.post(kind, amount, due=due_date(books) if amount > 0 else None, note=reason)
    books.action.detail = f"{dollars(amount)}: {reason}"


def due_date(books: AccountBooks) -> date:
    today = books.desk.today()
    due = payment_terms.due_date(today, books.desk.settings().due_days)
    return payment_terms.delayed_due_date(today, due) if books.account.terms.elderly_delay else due


@account_action(
    key="refund",
    title="Refund a credit",
    confirm="Post the refund",
    done="Posted the refund.",
    undo="reverse",
    example="--method check --reference 5120",
    words="overpayment",
    why_not=lambda file: "" if file.case.open.balance < 0 else _NO_CREDIT,
)
def refund(
    books: AccountBooks,
    amount: Annotated[
        Decimal | None,
        Input(
            "Amount",
            AMOUNT,
            placeholder="All of it",
            help="Default: the whole credit.",
            suggest=lambda file: -file.case.open.balance,
        ),
    ] = None,
    method: Annotated[str, PAID_OUT_BY] = "check",
    reference: Annotated[str, replace(REFERENCE, beside=True)] = "",
    despite_debt: Annotated[
        bool, Input("Refund it anyway", YES_NO, help="Refund it though another account owes.")
    ] = False,
) -> None:
    if paid := pay_out(books, amount, method, reference, despite_debt):
        books.action.detail = dollars(paid)


def pay_out(
    books: AccountBooks,
    amount: Decimal | None,
    method: str,
    reference: str = "",
    despite_debt: bool = False,
) -> Decimal:
    """`despite_debt` pays it out though the customer owes on another account.

    Gives what was paid out. That is zero if it is over the clerk's limit: the rest of the action
    goes ahead, and the credit stays on the account while its refund waits for a supervisor.
    """
    credit = max(-books.balance(), ZERO)
    if not credit:
        raise Refusal(_NO_CREDIT)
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
    method = checked_method(method)
    try:
        books.post("refund", amount, cash=-amount, method=method, reference=reference)
    except limits.OverLimit as over:
        asked = {
            "amount": amount,
            "method": method,
            "reference": reference,
            "despite_debt": bool(owing),
        }
        books.notes.append(limits.ask(books.desk, books.account, over, refund.declared.key, asked))
        return ZERO
    return amount
