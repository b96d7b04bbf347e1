"""Starting service: the new account, its deposit and its connection charges."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.care.applicant import with_own_record
from cs_desk.billing.ledger.accounts import (
    Account,
    Meter,
    NewAccount,
)
from cs_desk.billing.ledger.metering import Opening, opening_of
from cs_desk.billing.ledger.usage import annual_billings
from cs_desk.desk.care.cases import load_arrears, load_cases
from cs_desk.desk.ledger import deposits, finding
from cs_desk.desk.ledger.connection_charges import (
    APPLICATION,
    CONNECT,
    charge_for_connecting,
)
from cs_desk.desk.ledger.creating import create_accounts
from cs_desk.desk.ledger.estimating import premises_history
from cs_desk.desk.ledger.outcome import Outcome, Posting
from cs_desk.desk.ledger.receipts import receipting
from cs_desk.desk.opening import Desk
from cs_desk.rules.deposit import DepositDecision, DepositFacts, decide_deposit
from cs_desk.store.ledger import accounts, bills, meters
from cs_desk.tariffs.model import RESIDENTIAL


class Place(Struct, frozen=True):
    """What is known of a premises, to start its next occupant's service from."""

    last_account: Account  # still open, if the place is not vacant
    meter: Meter
    last_read: Opening
    annual_billings: Decimal | None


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
    with opening_account(desk, "start service", new, customer_id, token) as books:
        if books.repeat:
            return books.outcome()
        account = books.account
        area, customer_class = account.premises.area, account.terms.customer_class
        check_old_debts(desk, account)
        decision = deposit_decision(desk, area, customer_class, applicant, customer_id)
        if decision.required:
            deposits.receive(books, decision.amount, method, reference, applicant.annual_billings)
        if applicant.family_violence_letter:
            accounts.add_family_violence_letter(
                books.db, account.customer_id, desk.today(), desk.clerk
            )
        charge_for_connecting(books, charges, (APPLICATION, CONNECT), account.started_on)
        books.action.detail = f"From {account.started_on}. {decision.record}"
        return books.outcome()


@contextmanager
def opening_account(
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


def check_old_debts(desk: Desk, account: Account) -> None:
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


def family_violence_letter(desk: Desk, account_id: int) -> date | None:
    """When the customer gave a certification letter, if ever."""
    desk.require("supervisor", "see confidential records")
    return accounts.family_violence_letter(desk.db, finding.account(desk, account_id).customer_id)
