"""Service charges in the ledger apart from a bill: posted alone, or returned.

A returned charge stays on its bill, and an entry beside the bill takes back what the charge added.
That entry follows the bill: it is worked again at a rebill, and undone at a cancellation.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.accounts.model import AccountCharge
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.billing.bill import Bill, BillRequest, ChargeRequest, MeterSpan
from cs_desk.billing.charge_share import PricedCharges, added_by
from cs_desk.desk.actions.books import AccountBooks, posting
from cs_desk.desk.actions.outcome import entry_on_file
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.tariff_revisions import current_revision, tariff_at
from cs_desk.ledger.entries import Entry
from cs_desk.store.ledger import bills, entries, next_bill, revenue, service_charges
from cs_desk.tariffs.lookup import RateBook


class TaxesUnknown(Refusal):
    """Format 1 kept no lines for a charge posted alone, and today's figures give another total."""


def post_pending(books: AccountBooks) -> None:
    """Post the waiting charges, with their taxes, on an account that has no bill to come."""
    desk, account_id = books.desk, books.account.id
    pending = service_charges.pending(books.db, [account_id]).get(account_id)
    if not pending:
        return
    priced = _priced_alone(books, [each.charge for each in pending], desk.today())
    alone = _added_by(desk, priced, priced.charges, ())
    note = "; ".join(f"{line.title} {dollars(line.amount)}" for line in alone.lines if line.amount)
    entry = books.post("charge", alone.total, due=alone.due_date, note=note)
    next_bill.put_on(books.db, next_bill.CHARGES, [(entry.id, each.id) for each in pending])
    service_charges.keep_priced(books.db, entry.id, priced)
    revenue.add(books.db, [(entry.day, priced.cycle, alone)], whole=False)


def _priced_alone(
    books: AccountBooks, charges: Sequence[ChargeRequest], day: date
) -> PricedCharges:
    """On a bill with no use, so that taxes stack as on any other."""
    desk, terms, area = books.desk, books.account.terms, books.account.premises.area
    pricer, start, nothing = desk.pricer(), day - timedelta(1), Decimal(0)
    needs = pricer.needs(area, terms.customer_class, start, day, day, cycle=terms.cycle)
    request = BillRequest(
        area=area,
        customer_class=terms.customer_class,
        meters=(MeterSpan(start, day, nothing, nothing),),
        issued=day,
        charges=tuple(charges),
        factors={n.key: nothing for n in needs if n.missing and n.kind.measure != "percent"},
        cycle=terms.cycle,
        elderly_delay=terms.elderly_delay,
        tax_exempt=terms.tax_exempt,
        state_agency=terms.state_agency,
        due_days=desk.settings().due_days,
    )
    bill = pricer.price(request)
    revision = current_revision(desk, bill.utility)
    assert revision is not None  # it has just priced this
    return PricedCharges(
        charges=request.charges, bill=bill, cycle=terms.cycle, tariff_revision=revision
    )


def return_charge(books: AccountBooks, charge: AccountCharge, reason: str) -> Entry:
    """Give back a billed charge and the taxes on it, and take both out of revenue."""
    assert charge.entry_id is not None
    if charge.returned_by:
        raise already_returned(charge)
    billed = entry_on_file(books.desk, charge.entry_id)
    returns = service_charges.returned(books.db, [charge.account_id])
    earlier = [each.charge for each in returns if each.entry_id == billed.id]
    *_, share = _shares(books, billed, [*earlier, charge.charge])
    if share.bill.total <= 0:
        raise Refusal(f"{charge.title} added nothing to the bill, so there is nothing to return.")
    day, note = max(books.desk.today(), billed.day), f"{charge.title} returned: {reason}"
    entry = books.post("charge", -share.bill.total, day, about=billed.id, note=note)
    _book_return(books, charge, entry, share)
    return entry


def can_restore(desk: Desk, charge: AccountCharge) -> bool:
    """Not one that format 1 gave back by an adjustment."""
    return charge in service_charges.returned(desk.db, [charge.account_id])


def restore_charge(books: AccountBooks, charge: AccountCharge, reason: str) -> str:
    """Take back a return, so that the charge is on its own bill as before. Says so."""
    entry = _undo_return(books, charge, reason)
    service_charges.mark_returned(books.db, charge.id, None)
    follow_rebills(books, reason)  # the tax on a later return was worked without this charge
    return f"{charge.title} stands as it was billed: {dollars(-entry.amount)} with any tax."


def returned_from(desk: Desk, account_id: int, entry_id: int) -> Decimal:
    """The charges on a bill that have been given back, with their taxes."""
    returns = service_charges.returned(desk.db, [account_id])
    ids = [each.returned_by for each in returns if each.returned_by and each.entry_id == entry_id]
    return -sum((entry.amount for entry in entries.load(desk.db, ids).values()), ZERO)


def already_returned(charge: AccountCharge) -> Refusal:
    return Refusal(f"{charge.title} has been returned already, by entry {charge.returned_by}.")


def follow_rebills(books: AccountBooks, reason: str) -> None:
    """Taxes round otherwise on a corrected bill, so what was returned may need to change."""
    returns = service_charges.returned(books.db, [books.account.id])
    for entry_id in sorted({each.entry_id for each in returns if each.entry_id}):
        billed = entry_on_file(books.desk, entry_id)
        if billed.kind != "bill":
            continue
        charges = [each for each in returns if each.entry_id == entry_id]
        shares = _shares(books, billed, [each.charge for each in charges])
        if [_booked(share) for share in shares] == [_booked(_given(books, c)) for c in charges]:
            continue
        for charge, share in zip(charges, shares, strict=True):
            old = _undo_return(books, charge, reason)
            entry = books.post(
                "charge",
                -share.bill.total,
                max(books.desk.today(), old.day),
                about=old.about,
                note=old.note,
                received=old.received or old.day,  # the customer has had it since then
            )
            _book_return(books, charge, entry, share)


def follow_cancellations(desk: Desk, account_ids: Collection[int], reason: str) -> None:
    """Canceling a bill gives all of it back, so a return is undone and its charge is dropped."""
    for charge in service_charges.returned(desk.db, account_ids):
        if charge.entry_id is None:
            with posting(desk, "returned charge dropped", charge.account_id) as books:
                _undo_return(books, charge, reason)
                service_charges.delete(desk.db, charge.id)
                books.action.detail = f"{charge.title}: {reason}"


def _book_return(
    books: AccountBooks, charge: AccountCharge, entry: Entry, share: PricedCharges
) -> None:
    service_charges.keep_priced(books.db, entry.id, share)
    service_charges.mark_returned(books.db, charge.id, entry.id)
    revenue.add(books.db, [(entry.day, share.cycle, share.bill)], sign=-1, whole=False)


def _undo_return(books: AccountBooks, charge: AccountCharge, reason: str) -> Entry:
    assert charge.returned_by is not None
    entry, share = entry_on_file(books.desk, charge.returned_by), _given(books, charge)
    books.reverse(entry, reason)
    day = max(books.desk.today(), entry.day)
    revenue.add(books.db, [(day, share.cycle, share.bill)], whole=False)
    return entry


def _given(books: AccountBooks, charge: AccountCharge) -> PricedCharges:
    share = charge.returned_by and service_charges.priced(books.db, charge.returned_by)
    assert share
    return share


def _booked(share: PricedCharges) -> object:
    """All that the revenue totals go by."""
    bill = share.bill
    lines = [(line.key, line.quantity, line.amount) for line in bill.lines]
    return lines, bill.month, bill.area, bill.customer_class, bill.schedule, share.cycle


def _shares(
    books: AccountBooks, billed: Entry, returning: Sequence[ChargeRequest]
) -> list[PricedCharges]:
    """What comes off an entry as each of these is taken from it in turn."""
    priced = _priced(books, billed)
    left, shares = list(priced.charges), []
    for charge in returning:
        before = tuple(left)
        left.remove(charge if charge in left else replace(charge, day=None))  # format 1 had no day
        share = _added_by(books.desk, priced, before, left)
        shares.append(replace(priced, charges=(charge,), bill=share))
    return shares


def _priced(books: AccountBooks, billed: Entry) -> PricedCharges:
    if billed.kind == "bill":
        stored = bills.load(books.db, [billed.id])[billed.id]
        return PricedCharges(
            charges=stored.posted.request.charges,
            bill=stored.posted.bill,
            cycle=stored.posted.request.cycle,
            tariff_revision=stored.tariff_revision,
        )
    return service_charges.priced(books.db, billed.id) or _priced_in_format_1(books, billed)


def _priced_in_format_1(books: AccountBooks, billed: Entry) -> PricedCharges:
    held = service_charges.of_account(books.db, billed.account_id)
    charges = [replace(each.charge, day=None) for each in held if each.entry_id == billed.id]
    with suppress(Refusal):
        priced = _priced_alone(books, charges, billed.day)
        if _added_by(books.desk, priced, charges, ()).total == billed.amount:
            return priced
    raise TaxesUnknown(
        f"The fees and taxes on file no longer give the {dollars(billed.amount)} of entry "
        f"{billed.id}, so its tax cannot be told apart. Make an adjustment instead."
    )


def _added_by(
    desk: Desk,
    priced: PricedCharges,
    charges: Sequence[ChargeRequest],
    others: Sequence[ChargeRequest],
) -> Bill:
    book = RateBook(tariff_at(desk, priced.tariff_revision))
    return added_by(book, priced.bill, charges, others)
