"""Starting service: the new account, its deposit and its connection charges."""

import dataclasses
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Annotated, Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from cs_desk.accounts.metering import Opening, opening_of
from cs_desk.accounts.model import (
    Account,
    Customer,
    Meter,
    NewAccount,
    Premises,
    Terms,
)
from cs_desk.accounts.usage import annual_billings
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    DATE,
    NUMBER,
    Fields,
    Input,
    inputs_of,
    one_of,
    text,
)
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.basics.names import fold
from cs_desk.billing.bill import ChargeRequest
from cs_desk.collection.applicant import with_own_record
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.connection_charges import (
    APPLICATION,
    CONNECT,
    Instead,
    charge_for_connecting,
)
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.accounts.details import CUSTOMER, METER, PREMISES, TERMS
from cs_desk.desk.actions.account_file import (
    AccountFile,
    AtDesk,
    if_closed,
    today,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import NO_ACCOUNT, account_action
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.actions.printing import Printout, bound
from cs_desk.desk.collection.cases import load_arrears, load_cases
from cs_desk.desk.deposits import holding
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger.receipts import receipt
from cs_desk.desk.meters.estimating import premises_history
from cs_desk.ledger.entries import METHODS
from cs_desk.rules.deposit import DepositDecision, DepositFacts, decide_deposit
from cs_desk.store.ledger import accounts, bills, meters
from cs_desk.tariffs.model import RESIDENTIAL

_LOOKED_AT, _OFFERED = 200, 8  # of the premises that a search finds


class KnownPremises(Struct, frozen=True):
    """What is known of a premises, to start its next occupant's service from."""

    last_account: Account  # still open, if the place is not vacant
    meter: Meter
    last_read: Opening
    annual_billings: Decimal | None


def place_of(desk: Desk, account_id: int) -> KnownPremises:
    db = desk.db
    with db.snapshot():
        premises_id = finding.account(desk, account_id).premises_id
        last = accounts.at_premises(db, [premises_id])[premises_id][-1]
        return KnownPremises(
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


_START_READ = Input("Start read", NUMBER, flag="start-read")
_START_DATE = Input(
    "Start date", DATE, flag="start-date", default=today, help="Start date. Default: today."
)
NewNumber = Annotated[
    str,
    Input(
        "Account number",
        text(30),
        placeholder="Next",
        flag="new-account",
        help="The new account's number. Default: the next free one.",
    ),
]


def _applicant_inputs() -> dict[str, Input]:
    """The rule's own, less what the account tells. The grounds of a waiver leave no trace."""
    asked = inputs_of(DepositFacts)
    del asked["residential"], asked["moving"]
    for name in ("age", "family_violence_letter"):
        asked[name] = dataclasses.replace(asked[name], private=True)
    return asked | {"asked": dataclasses.replace(asked["asked"], flag="deposit")}


APPLICANT = Fields(DepositFacts, **_applicant_inputs())


class NewService(Struct, frozen=True):
    """Where, and from when. A meter on file brings its premises with it."""

    premises: Annotated[Premises, PREMISES]
    terms: Annotated[Terms, TERMS]
    meter: Annotated[Meter, METER]
    start_read: Annotated[Decimal, _START_READ]
    started_on: Annotated[date, _START_DATE]


def _terms_of_the_place(file: AccountFile) -> Terms:
    """No exemption passes from one occupant to the next."""
    last = file.account.terms
    return Terms(customer_class=last.customer_class, cycle=last.cycle, route=last.route)


class _SamePlace(NewService, frozen=True):
    premises: Annotated[Premises, PREMISES.editing(lambda file: file.account.premises)]
    terms: Annotated[Terms, TERMS.editing(_terms_of_the_place)]
    meter: Annotated[Meter, METER.editing(lambda file: place_of(file.desk, file.account.id).meter)]


def service_values(new: NewAccount) -> dict[str, Any]:
    """As the inputs of a `NewService`, and its number."""
    return {
        **_values(PREMISES, new.premises),
        **_values(TERMS, new.terms),
        **_values(METER, new.meter),
        "start_read": new.start_read,
        "started_on": new.started_on,
        "new_number": new.number,
    }


def _values(declared: Fields[Any], record: Struct) -> dict[str, Any]:
    return {name: getattr(record, name) for name in declared.inputs}


def open_account(
    desk: Desk, new: NewService, number: str, customer: Customer, customer_id: int | None = None
) -> int:
    wanted = NewAccount(number=number, customer=customer, **asdict(new))
    [made] = create_accounts(desk, [wanted], brought_in=False, customer_id=customer_id)
    if isinstance(made, Refusal):
        raise made
    if made == "duplicate":
        raise Refusal(
            f"Account {number} is on file already. Open it, or take the next free number.",
            "account",
        )
    return made


def _for_new_customer(
    at: AtDesk, customer: Annotated[Customer, CUSTOMER], new: NewService, new_number: str = ""
) -> int:
    return open_account(at.desk, new, new_number, customer)


def _for_next_occupant(
    file: AccountFile,
    customer: Annotated[Customer, CUSTOMER],
    new: _SamePlace,
    new_number: NewNumber = "",
) -> int:
    return open_account(file.desk, new, new_number, customer)


def _for_same_customer(file: AccountFile, new: NewService, new_number: NewNumber = "") -> int:
    account = file.account
    return open_account(file.desk, new, new_number, account.customer, account.customer_id)


def _begin(
    books: AccountBooks,
    applicant: Annotated[DepositFacts, APPLICANT],
    method: Annotated[str, Input("Deposit paid by", one_of(METHODS))] = "cash",
    reference: Annotated[str, Input("Reference", text(60), placeholder="Check number")] = "",
    charges: Instead = None,
) -> None:
    """Take the deposit that the rule decides, and charge for connecting."""
    desk, account = books.desk, books.account
    check_old_debts(desk, account)
    returning = len(accounts.of_customer(books.db, account.customer_id)) > 1
    decision = deposit_decision(
        desk,
        account.premises.area,
        account.terms.customer_class,
        replace(applicant, unit=desk.tariff().unit),
        account.customer_id if returning else None,
    )
    if decision.required:
        holding.receive(books, decision.amount, method, reference, applicant.annual_billings)
    if applicant.family_violence_letter:
        accounts.add_family_violence_letter(books.db, account.customer_id, desk.today(), desk.clerk)
    charge_for_connecting(books, charges, (APPLICATION, CONNECT), account.started_on)
    books.action.detail = f"From {account.started_on}. {decision.record}"
    books.figures.append(("Service starts", short_date(account.started_on)))


def _welcome(desk: Desk, outcome: Outcome) -> Printout:
    """Any deposit receipt, and the information that 7.45(2)(A) gives every new customer."""

    def make() -> bytes:
        from cs_desk.documents.letters.packet import information_packet

        account, settings = outcome.account, desk.settings()
        packet = information_packet(
            settings.letterhead,
            account.addressee,
            area=desk.pricer().book.area(account.premises.area),
            due_days=settings.due_days,
            prompt_discount=settings.prompt_discount,
        )
        paid = (receipt(desk, entry.id) for entry in outcome.entries if entry.kind == "deposit")
        return bound([*paid, packet])

    return "For the new customer", make


_STARTS = account_action(
    key="start",
    title="Start service",
    confirm="Start service",
    done="Service started.",
    undo="undo-start",
    paper=_welcome,
)
_AT = '--service-address "1 Elm St" --area Conroe --meter M1 --start-read 0 --age 70'
start = dataclasses.replace(
    _STARTS,
    example=f'--name "Ana Ruiz" {_AT}',
    intro="ACCOUNT is the new account's number, or `new` for the next free one.",
    why_not=lambda _: "This is for a new customer: give a new number, or `new`, as the account.",
    opens=_for_new_customer,
    names_account=False,
)(_begin)
start_next_occupant = dataclasses.replace(
    _STARTS,
    key="next-occupant",
    title="Start the next occupant",
    example='--name "Ana Ruiz" --start-read 1290 --annual-billings 900',
    words="move in service",
    why_not=lambda file: "" if if_closed(file) else "Stop or transfer this service first.",
    opens=_for_next_occupant,
)(_begin)
start_second_service = dataclasses.replace(
    _STARTS,
    key="second-service",
    title="Start another service",
    example=_AT,
    words="same customer returning",
    opens=_for_same_customer,
)(_begin)


def starting_values(new: NewAccount, applicant: DepositFacts, returning: bool) -> dict[str, Any]:
    """A returning customer's name and addresses stay as they are."""
    who = {} if returning else _values(CUSTOMER, new.customer)
    return who | service_values(new) | _values(APPLICANT, applicant)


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
    """For a caller that has the account's details whole."""
    values = starting_values(new, applicant, returning=customer_id is not None)
    values |= {"method": method, "reference": reference, "charges": charges}
    if customer_id is None:
        return start.perform(desk, NO_ACCOUNT, values, token).outcome
    if not (known := accounts.of_customer(desk.db, customer_id)):
        raise finding.no_account()
    return start_second_service.perform(desk, known[0].id, values, token).outcome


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


def vacant_premises(desk: Desk, address: str) -> dict[int, KnownPremises]:
    """Those whose address holds every word typed, each under its last account's id."""
    words = fold(address).split()
    closed = (
        match.id
        for match in finding.search(desk, " ".join(words), _LOOKED_AT)
        if match.status == "closed" and all(word in fold(match.address) for word in words)
    )
    places = (place_of(desk, key) for key in islice(closed, _OFFERED))
    return {place.last_account.id: place for place in places if place.last_account.stopped_on}
