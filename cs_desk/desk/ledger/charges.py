"""Service charges, which wait for the account's next bill."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.billing.bill import BillRequest, ChargeRequest, MeterSpan
from cs_desk.billing.ledger.accounts import Account
from cs_desk.billing.ledger.checking import FURTHEST_AHEAD, check_day
from cs_desk.billing.ledger.text import clean
from cs_desk.billing.service_charges import MAX_CHARGES, ChargeMenu
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import meters, revenue, service_charges, waiting


def charge_menu(desk: Desk, account_id: int) -> ChargeMenu:
    return menu_for(desk, finding.account(desk, account_id))


def menu_for(desk: Desk, account: Account) -> ChargeMenu:
    area, customer_class = account.premises.area, account.terms.customer_class
    return desk.pricer().charge_menu(area, customer_class, desk.today())


def add_charge(desk: Desk, account_id: int, *charges: ChargeRequest, token: str = "") -> Outcome:
    with posting(desk, "service charge", account_id, token) as books:
        if not books.repeat:
            books.action.detail = queue(books, charges, desk.today())
        return books.outcome()


def queue(books: Posting, charges: Sequence[ChargeRequest], day: date) -> str:
    """Put charges on the next bill, or post them now if there will be none. Says what they are."""
    desk, account = books.desk, finding.account(books.desk, books.account.id)
    check_day(day, desk.today() + FURTHEST_AHEAD)
    menu = menu_for(desk, account)
    if len(service_charges.pending(books.db, [account.id]).get(account.id, ())) >= MAX_CHARGES:
        raise Refusal(f"A bill takes at most {MAX_CHARGES} service charges.", "charges")
    said = []
    for charge in charges:
        charge = replace(charge, key=menu.find(charge.key).key)
        lines = menu.lines([charge], day)
        title, amount = " and ".join(n.title for n in lines), sum((n.amount for n in lines), ZERO)
        service_charges.add(books.db, account.id, day, charge, title, amount)
        said.append(f"{title}, {dollars(amount)}")
    if account.status == "closed" and not meters.unbilled_reads(books.db, [account.id]):
        post_pending(books)
    else:
        books.notes += [f"{each} before any tax, goes on the next bill." for each in said]
    return "; ".join(said)


def post_pending(books: Posting) -> None:
    """Post the waiting charges, with their taxes, on an account that has no bill to come.

    They are priced as what they add to a bill with no use, so taxes stack as on any other.
    """
    desk, account = books.desk, books.account
    pending = service_charges.pending(books.db, [account.id]).get(account.id)
    if not pending:
        return
    pricer, terms, today = desk.pricer(), account.terms, desk.today()
    area, start, nothing = account.premises.area, today - timedelta(1), Decimal(0)
    needs = pricer.needs(area, terms.customer_class, start, today, today, cycle=terms.cycle)
    request = BillRequest(
        area=area,
        customer_class=terms.customer_class,
        meters=(MeterSpan(start, today, nothing, nothing),),
        issued=today,
        factors={n.key: nothing for n in needs if n.missing and n.kind.measure != "percent"},
        cycle=terms.cycle,
        elderly_delay=terms.elderly_delay,
        tax_exempt=terms.tax_exempt,
        state_agency=terms.state_agency,
        due_days=desk.settings().due_days,
    )
    bare = {line.key: line for line in pricer.price(request).lines}
    full = pricer.price(replace(request, charges=tuple(each.charge for each in pending)))
    lines = [line for line in full.lines if line.section == "service"] + [
        replace(n, quantity=n.quantity - bare[n.key].quantity, amount=n.amount - bare[n.key].amount)
        for n in full.lines
        if n.section == "tax"
    ]
    total = sum((line.amount for line in lines), ZERO)
    note = "; ".join(f"{line.title} {dollars(line.amount)}" for line in lines if line.amount)
    entry = books.post("charge", total, due=full.due_date, note=note)
    waiting.mark_charges(books.db, [(entry.id, each.id) for each in pending])
    alone = replace(full, lines=tuple(lines), total=total)
    revenue.add(books.db, [(today, terms.cycle, alone)], whole=False)


def withdraw_charge(desk: Desk, account_id: int, charge_id: int, reason: str) -> None:
    reason = clean(reason, "reason", required="why the charge is withdrawn")
    with desk.action("withdraw charge") as action:
        action.account = finding.locked(desk, account_id).number
        pending = {
            c.id: c for c in service_charges.pending(desk.db, [account_id]).get(account_id, ())
        }
        if charge_id not in pending:
            raise Refusal(
                "That charge has been billed or withdrawn. If it was billed in error, "
                "make an adjustment."
            )
        service_charges.delete(desk.db, charge_id)
        charge = pending[charge_id]
        action.detail = f"{charge.title}, {dollars(charge.amount)}: {reason}"
