"""Charging a meter test's fee, and giving it back. 7.45(7)(B)(iv)."""

from contextlib import suppress
from datetime import date

from msgspec.structs import replace

from cs_desk.accounts.model import AccountCharge
from cs_desk.basics.money import dollars, plain
from cs_desk.billing.bill import ChargeRequest
from cs_desk.collection.records import TestRecord
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.billing import charges
from cs_desk.desk.billing.charge_entries import (
    TaxesUnknown,
    can_restore,
    restore_charge,
    return_charge,
)
from cs_desk.desk.ledger import money
from cs_desk.store.collection import records

CHARGE = "meter-test"  # in the tariff


def charge_fee(books: AccountBooks, test: TestRecord, last_test: date | None) -> TestRecord:
    """As the tariff had it on the day of the request. Gives the test with its charge."""
    day = test.requested_on
    filed = charges.menu_for(books.desk, books.account, day).charges.get(CHARGE)
    # One that still stands was given back by an adjustment.
    if not filed or _standing_charge(books, test):
        money.adjust(books.desk, test.account_id, test.fee, "Meter test fee, 7.45(7)(B)(iv)(I)")
        return test
    details = {}
    if filed.free_unless_within_years:
        details = {"last-test": str(last_test), "date": str(day)}
    if filed.amount is None:
        details["cost"] = plain(test.fee)
    charges.queue(books, [ChargeRequest(CHARGE, details)], day)
    charge_id, fee = records.last_charge(books.db, test.account_id)
    return replace(test, charge_id=charge_id, fee=fee)


def restore_fee(
    books: AccountBooks, test: TestRecord, last_test: date | None, reason: str
) -> TestRecord:
    """A fee that was billed goes back on its own bill. Any other is charged afresh."""
    charge = charges.charge_on_file(books, test.charge_id) if test.charge_id else None
    if charge and charge.charge.key == CHARGE and can_restore(books.desk, charge):
        books.notes.append(restore_charge(books, charge, reason))
        return test
    return charge_fee(books, test, last_test)


def fee_stands(books: AccountBooks, test: TestRecord) -> bool:
    return bool(test.fee and (not test.charge_id or _standing_charge(books, test)))


def return_fee(books: AccountBooks, test: TestRecord, reason: str) -> str:
    """Of a fee that stands. Says how it is given back."""
    if charge := _standing_charge(books, test):
        if charge.entry_id is None:
            charges.withdraw_charge(books.desk, test.account_id, charge.id, reason)
            return f"The fee of {dollars(test.fee)} will not be billed."
        with suppress(TaxesUnknown):
            entry = return_charge(books, charge, reason)
            return f"The fee is returned: {dollars(-entry.amount)} with any tax."
    money.adjust(books.desk, test.account_id, -test.fee, f"Meter test fee returned: {reason}")
    return f"The fee is returned by an adjustment: {dollars(test.fee)}, with no tax."


def _standing_charge(books: AccountBooks, test: TestRecord) -> AccountCharge | None:
    charge = charges.charge_on_file(books, test.charge_id) if test.charge_id else None
    # A withdrawn one's id is used again.
    return charge if charge and charge.charge.key == CHARGE and not charge.returned_by else None
