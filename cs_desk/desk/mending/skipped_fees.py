"""A yearly fee that one bill skipped because another had it, once that other has lost it."""

from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.billing.corrections import replace_bills
from cs_desk.desk.billing.drafting import YearlyFees
from cs_desk.desk.billing.statements import stored_bills
from cs_desk.desk.ledger import transfers
from cs_desk.store.ledger import accounts, bills


def bill_skipped_fees(books: AccountBooks, reason: str) -> None:
    """On the customer's other accounts."""
    desk, key = books.desk, books.account.id
    others = sorted(set(accounts.of_same_customer(books.db, key)) - {key})
    periods = bills.periods(books.db, others)
    for other in others:
        billed = [period.bill_id for period in periods.get(other, []) if period.bill_id]
        for stored in stored_bills(desk, billed):
            request = stored.posted.request
            if not request.fees_had:
                continue
            *_, owed = YearlyFees(desk, desk.pricer(), [other], stored.id).price(other, request)
            if set(owed) & set(request.fees_had):
                there = transfers.joined(books, other)
                replace_bills(there, [(stored, request)], "rebill", reason)
                books.notes.append(
                    f"Bill {stored.id} on account {there.account.number} is corrected too: the "
                    "yearly fee now falls on it. Send its correction statement from there."
                )
                transfers.tell_balance(books, there)
