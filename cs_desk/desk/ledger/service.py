"""Starting, moving and stopping service, and turning the gas off and on."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars, plain
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.care.applicant import with_own_record
from cs_desk.billing.ledger.accounts import (
    Account,
    Meter,
    NewAccount,
    OffReason,
    Read,
    ServiceEvent,
)
from cs_desk.billing.ledger.checking import check_day
from cs_desk.billing.ledger.metering import Opening, check_reading, opening_of
from cs_desk.billing.ledger.usage import annual_billings
from cs_desk.desk.care.cases import load_arrears, load_cases
from cs_desk.desk.ledger import bookkeeping, deposits, finding, money, transfers
from cs_desk.desk.ledger.accounts import check_open
from cs_desk.desk.ledger.bills import bill_next_period
from cs_desk.desk.ledger.charge_entries import post_pending
from cs_desk.desk.ledger.charges import menu_for, queue
from cs_desk.desk.ledger.creating import NUMBERS_LOCK, create_accounts
from cs_desk.desk.ledger.drafting import Draft, Factors, draft_bills
from cs_desk.desk.ledger.estimating import premises_history
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.ledger.receipts import receipting
from cs_desk.desk.ledger.true_reads import correct_estimates
from cs_desk.desk.opening import Desk
from cs_desk.rules.deposit import DepositDecision, DepositFacts, decide_deposit
from cs_desk.store.ledger import accounts, bills, meters
from cs_desk.tariffs.model import RESIDENTIAL

# The tariffs' keys for these service charges.
APPLICATION, CONNECT, RESUME = "application", "connect", "temporary-discontinuance"


class Place(Struct, frozen=True):
    """What is known of a premises, to start its next occupant's service from."""

    last_account: Account  # still open, if the place is not vacant
    meter: Meter
    last_read: Opening
    annual_billings: Decimal | None


class Move(Struct, frozen=True):
    old: Outcome
    new: Outcome


def place_of(desk: Desk, account_id: int) -> Place:
    db = desk.db
    with db.snapshot():
        premises_id = finding.account(desk, account_id).premises_id
        last = accounts.at_premises(db, [premises_id])[premises_id][-1]
        return Place(
            last,
            meters.installations(db, [last.id])[last.id][-1].meter,
            opening_of(last, bills.last_periods(db, [last.id]).get(last.id)),
            annual_billings(premises_history(desk, [last])[last.id]),
        )


def deposit_decision(
    desk: Desk,
    area: str,
    customer_class: str,
    applicant: DepositFacts,
    customer_id: int | None = None,
) -> DepositDecision:
    """The rule's answer. A returning customer's own record here counts, whatever they say."""
    book = desk.pricer().book
    facts = replace(applicant, residential=book.customer_class(customer_class) == RESIDENTIAL)
    if customer_id is not None:
        ids = [account.id for account in accounts.of_customer(desk.db, customer_id)]
        facts = with_own_record(facts, list(load_cases(desk, ids).values()))
    return decide_deposit(facts, book.deposit_terms(area, customer_class, desk.today()))


def start_service(
    desk: Desk,
    new: NewAccount,
    applicant: DepositFacts,
    method: str = "cash",
    reference: str = "",
    charges: Sequence[ChargeRequest] | None = None,
    customer_id: int | None = None,
    token: str = "",
) -> Outcome:
    """Open the account, take the deposit that the rule decides, and charge for connecting.

    A meter on file brings its premises with it. `customer_id` is for a returning customer, whose
    name and addresses stay as they are. With no `charges` given, the usual ones are made.
    """
    with _opening(desk, "start service", new, customer_id, token) as books:
        if books.repeat:
            return books.outcome()
        account = books.account
        area, customer_class = account.premises.area, account.terms.customer_class
        _check_old_debts(desk, account)
        decision = deposit_decision(desk, area, customer_class, applicant, customer_id)
        if decision.required:
            deposits.receive(books, decision.amount, method, reference, applicant.annual_billings)
        if applicant.family_violence_letter:
            accounts.add_family_violence_letter(
                books.db, account.customer_id, desk.today(), desk.clerk
            )
        _charge(books, charges, (APPLICATION, CONNECT), account.started_on)
        books.action.detail = f"From {account.started_on}. {decision.record}"
        return books.outcome()


@contextmanager
def _opening(
    desk: Desk, name: str, new: NewAccount, customer_id: int | None, token: str
) -> Iterator[Posting]:
    with desk.action(name, token=token) as action:
        if action.repeat:
            key = int(action.result.split()[0])
        else:
            if customer_id is not None:
                known = accounts.of_customer(desk.db, customer_id)
                if not known:
                    raise finding.no_account()
                new = replace(new, customer=known[0].customer)
            [made] = create_accounts(desk, [new], brought_in=False, customer_id=customer_id)
            if isinstance(made, Refusal):
                raise made
            if made == "duplicate":
                raise Refusal(
                    f"Account {new.number} is on file already. Open it, or leave the number "
                    "empty for a new one.",
                    "account",
                )
            key = made
        with receipting(desk, key):
            yield Posting(desk, action, finding.account(desk, key))


def _check_old_debts(desk: Desk, account: Account) -> None:
    for old in load_arrears(desk, accounts.of_same_customer(desk.db, account.id)).values():
        cut_off = old.account.status != "active" and any(
            e.reason == "nonpayment" for e in old.events
        )
        if cut_off and not old.plan and (owed := old.past_due + old.open.written_off):
            raise Refusal(
                f"Account {old.account.number} was cut off for nonpayment and still owes "
                f"{dollars(owed)}. Under 7.45(5)(B), take that payment or make a "
                "payment plan first."
            )


def _charge(
    books: Posting, given: Sequence[ChargeRequest] | None, usual: Sequence[str], day: date
) -> None:
    account = books.account
    if given is None:
        offered = menu_for(books.desk, account, day).charges
        given = [ChargeRequest(key) for key in usual if key in offered]
    if given:
        queue(books, given, day)


def family_violence_letter(desk: Desk, account_id: int) -> date | None:
    """When the customer gave a certification letter, if ever."""
    desk.require("supervisor", "see confidential records")
    return accounts.family_violence_letter(desk.db, finding.account(desk, account_id).customer_id)


def stop_service(
    desk: Desk,
    account_id: int,
    day: date,
    reading: Decimal,
    rollover: bool = False,
    accept: bool = False,
    factors: Factors | None = None,
    refund_by: str = "check",
    despite_debt: bool = False,
    token: str = "",
) -> Outcome:
    """The final bill, with the deposit and its interest applied and any credit refunded.

    The credit first pays the customer's other accounts, unless `despite_debt`. With `refund_by`
    empty, the rest stays on the account.
    """
    with posting(desk, "stop service", account_id, token) as books:
        if not books.repeat:
            _close(books, day, reading, rollover, accept, factors, None)
            if not despite_debt:
                transfers.pay_other_accounts(books)
            if refund_by and books.balance() < 0:
                paid = money.pay_out(books, None, refund_by, despite_debt=True)
                books.notes.append(f"{dollars(paid)} is refunded. Check the forwarding address.")
        return books.outcome()


def transfer_service(
    desk: Desk,
    account_id: int,
    day: date,
    reading: Decimal,
    new: NewAccount,
    rollover: bool = False,
    accept: bool = False,
    factors: Factors | None = None,
    charges: Sequence[ChargeRequest] | None = None,
    token: str = "",
) -> Move:
    """Stop service here and start it at `new` for the same customer, with no new deposit.

    The deposit and any credit follow. The final bill is paid on the old account, whose number
    its stub carries.
    """
    desk.require("clerk", "transfer service")
    with desk.db.transaction():
        desk.db.lock_name(NUMBERS_LOCK)
        with (
            posting(desk, "transfer out", account_id, token) as out,
            _opening(
                desk, "transfer in", new, out.account.customer_id, token and f"{token} in"
            ) as into,
        ):
            if not out.repeat:
                _check_old_debts(desk, into.account)
                _close(out, day, reading, rollover, accept, factors, into)
                transfers.move_credit(out, into, out.open().credit)
                _charge(into, charges, (CONNECT,), into.account.started_on)
                out.action.detail += f", moving to account {into.account.number}"
                into.action.detail = f"From {new.started_on}, after account {out.account.number}"
            return Move(out.outcome(), into.outcome())


def _close(
    books: Posting,
    day: date,
    reading: Decimal,
    rollover: bool,
    accept: bool,
    factors: Factors | None,
    moving_to: Posting | None,
) -> None:
    desk, db, key = books.desk, books.db, books.account.id
    check_open(books.account)
    check_day(day, desk.today())
    opening = opening_of(books.account, bills.last_periods(db, [key]).get(key))
    present = meters.installations(db, [key])[key][-1]
    check_reading(reading, present.meter)
    unbilled = meters.unbilled_reads(db, [key]).get(key, [])
    if day < (latest := max(opening.day, present.set_on, *(read.day for read in unbilled))):
        raise Refusal(
            f"This account is read or billed up to {short_date(latest)}. "
            "Stop service on or after that day, "
            "or cancel the later bill and remove its read first.",
            "date",
        )
    accounts.set_status(db, key, "closed", day)
    books.account = finding.account(desk, key)
    if day > opening.day:
        meters.delete_reads(db, [(key, read.day) for read in unbilled if read.kind == "estimate"])
        meters.put_reads(db, [Read(key, day, present.id, reading, "actual", rollover)])
        _bill_up_to_last_period(books, factors, accept)
    elif opening.estimated and opening.installation_id == present.id:
        correct_estimates(books, day, reading, accept)
    elif (opening.installation_id, opening.reading) != (present.id, reading):
        raise Refusal(
            f"This account stands at {plain(opening.reading)} on {short_date(day)}. "
            "Enter that read, a later "
            "date, or rebill with the right read first.",
            "reading",
        )
    if moving_to:
        deposits.move(books, moving_to)
    else:
        deposits.apply(books, desk.today())  # first, so that the final bill shows it
    if day > opening.day:
        bill_next_period(books, None, None, factors, accept)
    else:
        post_pending(books)
        books.notes.append(
            f"Use is already billed up to {short_date(day)}, so there is no further bill."
        )
    bookkeeping.refresh(desk, [key])  # no later bill will ask for anything
    books.action.detail = f"On {day} at {plain(reading)}"


def _bill_up_to_last_period(books: Posting, factors: Factors | None, accept: bool) -> None:
    """Correct the estimates from the final read, and bill any earlier month.

    A clerk, who may not correct bills, is asked before missed use goes on the final bill.
    """
    corrected, may_correct = False, books.desk.may("supervisor")
    while True:
        [draft] = draft_bills(books.desk, [books.account.id], factors=factors)
        if isinstance(draft, Draft):
            correct = draft.after_estimates and may_correct
        else:
            correct = draft.code == "below-estimate"
        if correct and not corrected:
            correct_estimates(books, None, None, accept)
            corrected = True
        elif not isinstance(draft, Draft):
            raise draft.refusal
        elif draft.final:
            return
        else:  # the figures given are for the final month alone
            bill_next_period(books, None, None, None, accept)


def shut_off(desk: Desk, account_id: int, day: date, reason: OffReason) -> None:
    """Record that the gas is off. Whether that is lawful is the caller's to establish first."""
    with desk.action("gas off", detail=f"On {day}: {reason}") as action:
        account = finding.locked(desk, account_id)
        _turn(desk, account, ServiceEvent(day, "off", reason, desk.clerk))
        action.account = account.number


def reconnect(
    desk: Desk,
    account_id: int,
    day: date,
    charges: Sequence[ChargeRequest] | None = None,
    token: str = "",
) -> Outcome:
    """With no `charges` given, the tariff's usual ones go on the next bill."""
    with posting(desk, "reconnect", account_id, token) as books:
        if not books.repeat:
            before = _turn(desk, books.account, ServiceEvent(day, "on", "", desk.clerk))
            asked_for = before[-1].reason == "request"
            offered = RESUME in menu_for(desk, books.account, day).charges
            _charge(books, charges, (RESUME if asked_for and offered else CONNECT,), day)
            books.action.detail = f"On {day}"
        return books.outcome()


def _turn(desk: Desk, account: Account, event: ServiceEvent) -> list[ServiceEvent]:
    """Gives the events before this one."""
    check_open(account)
    check_day(event.day, desk.today())
    if (account.status == "off") == (event.kind == "off"):
        raise Refusal(f"The gas is {event.kind} already on account {account.number}.")
    before = accounts.events(desk.db, [account.id]).get(account.id, [])
    if event.day < (earliest := before[-1].day if before else account.started_on):
        raise Refusal(
            f"The last change was on {short_date(earliest)}. Enter that date or later.", "date"
        )
    accounts.add_event(desk.db, account.id, event)
    accounts.set_status(desk.db, account.id, "off" if event.kind == "off" else "active", None)
    return before
