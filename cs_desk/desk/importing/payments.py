"""Importing payments. The same account, date, amount and reference are never posted twice."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.names import fold
from cs_desk.desk.accounts.finding import accounts_by_number
from cs_desk.desk.collection.forestalling import forestalled_among
from cs_desk.desk.desk import Desk
from cs_desk.desk.importing.loading import (
    Recorder,
    Repeats,
    RowOutcome,
    look_up,
    rejected,
    unknown_numbers,
)
from cs_desk.desk.ledger.money import NewPayment, add_payments
from cs_desk.exchange.imports.records import ImportRecord
from cs_desk.ledger.entries import METHODS
from cs_desk.store import import_history
from cs_desk.store.imports import referenced_payments

_OTHER_NAMES = {
    "check": "chk, ck, cheque, lockbox",
    "card": "credit card, debit card, cc, visa, mastercard, amex, discover",
    "bank": "ach, eft, bank draft, draft, wire, echeck, e-check",
    "money-order": "mo",
    "assistance": "liheap, ceap, pledge",
}
_REPEATS_NAMED = 5


class PaymentLoader:
    def __init__(self, desk: Desk, recorder: Recorder) -> None:
        self._desk, self._recorder = desk, recorder
        self._any_freed = import_history.any_payment_freed(desk.db)
        self._repeats = Repeats()
        self._total = ZERO
        self._repeated: list[str] = []
        self._forestalled: dict[str, None] = {}  # in order, and each once

    def notes(self) -> list[str]:
        total = [f"The new payments total {dollars(self._total)}."] if self._total else []
        return [*total, *self._forestalled, *self._repeated]

    def inspect(self, records: list[ImportRecord]) -> list[list[Refusal]]:
        return unknown_numbers(self._desk, records, "account", accounts_by_number)

    def load(self, records: list[ImportRecord]) -> list[RowOutcome]:
        accounts = look_up(self._desk, records, "account", accounts_by_number)
        outcomes: list[RowOutcome] = ["duplicate"] * len(records)
        payments: dict[int, NewPayment] = {}
        for at, record in enumerate(records):
            try:
                payments[at] = self._new_payment(record, accounts)
            except Refusal as refusal:
                outcomes[at] = rejected(refusal)
        payments = self._not_keyed(payments)
        results = add_payments(self._desk, self._afresh(list(payments.values())))
        posted, received, numbers = [], dict[int, date](), {}
        for (at, payment), result in zip(payments.items(), results, strict=True):
            if isinstance(result, Refusal):
                outcomes[at] = rejected(result)
            elif result != "duplicate":
                outcomes[at] = "added"
                self._total += payment.amount
                posted.append((result, payment.token))
                key = payment.account_id
                received[key] = min(payment.day, received.get(key, date.max))
                numbers[key] = records[at].values["account"]
        self._recorder.keep(posted)
        for key, said in forestalled_among(self._desk, received).items():
            self._forestalled |= dict.fromkeys(f"Account {numbers[key]}: {each}" for each in said)
        return outcomes

    def _afresh(self, payments: list[NewPayment]) -> list[NewPayment]:
        """A used token stays on file, so a payment that was taken back comes under a new one."""
        if not self._any_freed:
            return payments
        freed = import_history.times_freed(self._desk.db, [each.token for each in payments])
        return [
            replace(each, token=f"{each.token} {freed[each.token]}")
            if each.token in freed
            else each
            for each in payments
        ]

    def _new_payment(
        self, record: ImportRecord, accounts: Mapping[str, int | Refusal]
    ) -> NewPayment:
        values = record.values
        account_id = accounts[values["account"]]
        if isinstance(account_id, Refusal):
            raise account_id
        day, amount, reference = values["date"], values["amount"], values.get("reference", "")
        if amount <= 0:
            raise Refusal(
                f"{dollars(amount)} is not a payment. Enter an amount above zero. "
                "Record a returned payment or a refund on the account itself.",
                "amount",
            )
        token = _token(account_id, day, amount, reference)
        earlier = self._repeats.earlier(token, record.number)
        if earlier and not reference:
            raise Refusal(
                f"Row {earlier[0]} is the same payment, and neither has a reference. "
                "Remove one, or give each its own reference.",
                "reference",
            )
        if earlier and len(self._repeated) < _REPEATS_NAMED:
            self._repeated.append(f"Row {record.number} repeats row {earlier[0]}: skipped.")
        return NewPayment(
            account_id, day, amount, reference, _method(values.get("method", "other")), token=token
        )

    def _not_keyed(self, payments: dict[int, NewPayment]) -> dict[int, NewPayment]:
        """A clerk may have posted the same check at the counter."""
        ids, days = {p.account_id for p in payments.values()}, {p.day for p in payments.values()}
        posted = {_token(*payment) for payment in referenced_payments(self._desk.db, ids, days)}
        return {at: payment for at, payment in payments.items() if payment.token not in posted}


def _token(account_id: int, day: date, amount: Decimal, reference: str) -> str:
    """The same after a spreadsheet has dropped the reference's leading zeros."""
    payment = f"{account_id} {day} {amount:.2f} {fold(reference).lstrip('0')}"
    return blake2b(payment.encode(), digest_size=16).hexdigest()


@lru_cache(maxsize=100)
def _method(text: str) -> str:
    for method, title in METHODS.items():
        if fold(text) in (method, fold(title), *_OTHER_NAMES.get(method, "").split(", ")):
            return method
    known = ", ".join(title.lower() for title in METHODS.values())
    raise Refusal(f"{quoted(text)} is not a way to pay. Enter one of: {known}.", "method")
