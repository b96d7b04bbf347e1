"""Putting back a billed service charge that was withdrawn in error."""

from typing import Annotated

from cs_desk.accounts.model import AccountCharge
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, entry_choices, entry_input
from cs_desk.desk.billing.charge_entries import restore_charge
from cs_desk.desk.desk import Desk
from cs_desk.store.collection.records import TESTS
from cs_desk.store.ledger import service_charges


def _withdrawn(desk: Desk, key: int) -> dict[int | None, AccountCharge]:
    """By the entry that returned each. A defective meter's fee comes back only with its result."""
    by_result = {test.charge_id for test in TESTS.of_account(desk.db, key) if test.fee_returned}
    returned = service_charges.returned(desk.db, [key])
    return {charge.returned_by: charge for charge in returned if charge.id not in by_result}


def _choices(file: AccountFile) -> dict[int, str]:
    withdrawn = _withdrawn(file.desk, file.account.id)
    return entry_choices(entry for entry in file.case.entries if entry.id in withdrawn)


@account_action(
    key="restore-charge",
    title="Put back a withdrawn charge",
    confirm="Put the charge back",
    done="Put the charge back.",
    undo="withdraw-charge",
    example="--entry 12 --reason 'Withdrawn on the wrong account'",
    intro="For a billed charge that was withdrawn in error. It stands on its own bill again. "
    "One that was never billed is added again instead.",
    words="undo mistake service fee restore",
    role="supervisor",
    why_not=lambda file: "" if _choices(file) else "No billed charge has been withdrawn.",
    on_line=OnLine("Put back", "entry", _choices),
)
def restore_withdrawn_charge(
    books: AccountBooks,
    entry: Annotated[int, entry_input("Charge returned", _choices)],
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="why the charge is put back")
    if not (charge := _withdrawn(books.desk, books.account.id).get(entry)):
        raise Refusal("That is no withdrawal of a billed charge on this account.", "entry")
    books.notes.append(restore_charge(books, charge, reason))
    books.action.detail = f"{charge.title}: {reason}"
