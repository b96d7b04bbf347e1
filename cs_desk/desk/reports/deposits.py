"""The record of deposits that 7.45(5)(E) asks for, and the list that (G) asks for on a sale."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from cs_desk.accounts.model import Account
from cs_desk.basics.dates import add_months
from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO
from cs_desk.basics.report import Column, Report, ReportRow
from cs_desk.basics.spool import Spool
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.figures import deposit_rates
from cs_desk.desk.reports.scope import Scope
from cs_desk.ledger.deposit_history import held_on
from cs_desk.ledger.entries import Deposit, Entry
from cs_desk.ledger.history import in_force
from cs_desk.rules.deposit_interest import MissingRates, deposit_interest
from cs_desk.store.reports.books import ReportReader

KEPT_MONTHS = 48  # 7.45(5)(E)(iii)
_WHO = Column("Account"), Column("Name")
_NOTES = (
    "Held: the list of 7.45(5)(G). Transactions: the record of 7.45(5)(E)(i).",
    "Unclaimed: deposit money still owed on a closed account. Keep its record for at least four "
    "years and try to return it, 7.45(5)(E)(iii).",
)


def deposit_register(desk: Desk, books: ReportReader, scope: Scope) -> Report:
    on = scope.on or desk.today()
    rates = books.closed.deposit_rates if books.closed else deposit_rates(desk)
    held = Spool(
        "Held",
        *_WHO,
        Column("Address"),
        Column("Paid on", "date"),
        _money("Deposit"),
        Column("Interest paid to", "date"),
        _money("Unpaid interest"),
        Column("No."),
    )
    transactions = Spool(
        "Transactions",
        *_WHO,
        Column("Date", "date"),
        Column("No."),
        Column("Entry"),
        *map(_money, ("Deposit", "Interest credited", "Refund paid")),
        Column("Note"),
        Column("Address"),
    )
    unclaimed = Spool(
        "Unclaimed",
        *_WHO,
        Column("Last address"),
        Column("Phone"),
        Column("Service ended", "date"),
        *map(_money, ("Still held", "Left as a credit")),
        Column("Keep until", "date"),
    )
    unrated: set[int] = set()
    one = [[account_by_number(desk, scope.account).id]] if scope.account else None
    for step in one or books.accounts():
        found = books.deposits(step)
        holders = books.holders(found.keys())
        gone = books.ledgers([k for k, a in holders.items() if a.stopped_on and a.stopped_on <= on])
        for key in filter(found.__contains__, step):
            account, (records, related) = holders[key], found[key]
            who, address = (account.number, account.customer.name), _address(account)
            total = ZERO
            for each in held_on(records, related, on):
                interest = _unpaid_interest(each, on, rates, unrated)
                paid_to = each.interest_through if each.interest_through > each.paid_on else None
                held.add(*who, address, each.paid_on, each.amount, paid_to, interest, str(each.id))
                total += each.amount
            for row in _transactions(related, on):
                transactions.add(*who, *row, address)
            if key in gone and account.stopped_on:
                credit, since = _left_as_credit(gone[key], on)
                if total or credit:
                    until = add_months(max(account.stopped_on, since), KEPT_MONTHS)
                    left = account.customer.phone, account.stopped_on, total or None, credit or None
                    unclaimed.add(*who, address, *left, until)
    cause = MissingRates(sorted(unrated)).message
    if books.closed:
        years = ", ".join(map(str, sorted(unrated)))
        cause = f"No deposit interest rate was on file for {years} when the month was closed."
    return Report(
        "Deposit register",
        (held.table(), transactions.table(), unclaimed.table()),
        scope.subtitle(f"At the end of {long_date(on)}"),
        _NOTES,
        (f"The unpaid interest is incomplete. {cause}",) if unrated else (),
    )


def _money(title: str) -> Column:
    return Column(title, "money", summed=True)


def _address(account: Account) -> str:
    address, area = account.premises.address, account.premises.area
    served = address if area.casefold() in address.casefold() else f"{address}, {area}"
    return ", ".join((account.customer.mailing_address or served).splitlines())


def _unpaid_interest(
    deposit: Deposit, on: date, rates: Mapping[int, Decimal], unrated: set[int]
) -> Decimal | str:
    """Years that have no rate on file are added to `unrated`."""
    paid_to = deposit.interest_through
    if paid_to >= on:
        return ZERO
    try:
        return deposit_interest(deposit.amount, deposit.paid_on, on, rates, paid_to).total
    except MissingRates as missing:
        unrated.update(missing.years)
        return "No rate"


def _transactions(related: Sequence[Entry], on: date) -> Iterator[ReportRow]:
    """A refund belongs here if it is the first to follow a deposit's return, or if it undoes or
    replaces one that does."""
    returned, refunds = False, set()
    for entry in related:
        if entry.day > on:
            continue
        if entry.kind == "refund":
            if not (entry.reverses in refunds if entry.reverses else returned):
                continue
            refunds.add(entry.id)
            returned = entry.reverses is not None
        returned = returned or entry.kind == "deposit-applied"
        interest = -entry.amount if entry.kind == "interest" else None
        paid = entry.amount if entry.kind == "refund" else None
        amounts = entry.deposit or None, interest, paid
        yield entry.day, str(entry.id), entry.title, *amounts, entry.note


def _left_as_credit(ledger: Sequence[Entry], on: date) -> tuple[Decimal, date]:
    """What no bill or refund has used of the last deposit returned, and the day it was returned.

    A refund check that was never cashed is reversed, and then counts as never paid.
    """
    balance = left = ZERO
    since = date.min
    entries = in_force(entry for entry in ledger if entry.day <= on)
    days = {entry.day for entry in entries if entry.kind == "deposit-applied"}
    for entry in entries:
        balance += entry.amount
        if entry.kind in ("deposit-applied", "interest") and entry.day in days:
            left, since = left - entry.amount, entry.day
        if entry.kind != "interest":  # it comes just before its deposit
            left = max(min(left, -balance), ZERO)
    return left, since
