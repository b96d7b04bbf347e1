"""Where the tariff says so, gas cut off for tampering stays off until that is paid for."""

from datetime import date

from cs_desk.accounts.model import ServiceEvent
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.billing.charge_entries import post_pending
from cs_desk.desk.billing.charges import menu_for
from cs_desk.desk.deposits.demands import deposit_terms, unpaid_demands
from cs_desk.rules.deposit import tariff_rule
from cs_desk.store.ledger import service_charges

TAMPERING = "tampering"  # the tariff's service charge


def paid_first_rule(books: AccountBooks) -> str:
    """The tariff's sheet that says so, if it has one."""
    terms = deposit_terms(books)
    return tariff_rule(terms) if terms and terms.tampering_paid_first else ""


def check_paid_for(books: AccountBooks, events: list[ServiceEvent]) -> None:
    """`events` end in the disconnection. A charge that waits for a bill is posted now."""
    if events[-1].reason != "tampering" or not (rule := paid_first_rule(books)):
        return
    barred = "Service may not be restored until the tampering is paid for"
    on_since = events[-2].day if len(events) > 1 else date.min
    charged = [
        each
        for each in service_charges.of_account(books.db, books.account.id)
        if each.charge.key == TAMPERING and (each.day > on_since or each.day >= events[-1].day)
    ]
    if not charged and TAMPERING in menu_for(books.desk, books.account).charges:
        raise Refusal(f"{barred}. Add the tampering charge, and bill any gas taken. [{rule}]")
    if any(each.entry_id is None for each in charged):
        post_pending(books)
    found = min([events[-1].day, *(each.day for each in charged[-1:])])
    # Reversals count too, so a corrected bill is owed here only for what it adds.
    since = (entry.amount for entry in books.entries() if entry.day >= found)
    if (owed := min(sum(since, ZERO), books.balance())) > 0:
        raise Refusal(
            f"{barred}. {dollars(owed)} of what was charged since {short_date(found)} is unpaid. "
            f"Take that payment first. [{rule}]"
        )
    if deposit := sum((left for d, left in unpaid_demands(books) if d.ground == "tampering"), ZERO):
        raise Refusal(f"{barred}. Take the {dollars(deposit)} deposit demanded for it. [{rule}]")
