"""Who is served, where, and through which meter."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.language import Language
from cs_desk.basics.parties import Addressee
from cs_desk.billing.bill import ChargeRequest
from cs_desk.ledger.open_items import OpenItems
from cs_desk.tariffs.model import RESIDENTIAL, Unit

# "off" is disconnected with the account still open; "closed" has had its final bill.
Status = Literal["active", "off", "closed"]


class Customer(Struct, frozen=True, gc=False):
    name: str
    phone: str = ""
    mailing_address: str = ""  # if not the service address; lines apart with "\n"
    language: Language = "en"
    email: str = ""


class Premises(Struct, frozen=True, gc=False):
    address: str
    area: str  # as the tariff names it
    county: str = ""  # for weather emergencies, without the word "County"


class Terms(Struct, frozen=True, gc=False):
    """How an account is billed."""

    customer_class: str = RESIDENTIAL
    cycle: str = ""
    route: str = ""
    tax_exempt: bool = False
    state_agency: bool = False
    elderly_delay: bool = False  # standing: every bill, 7.45(2)(E)
    master_meter: bool = False
    priority: str = ""  # 7.455: firm "A" to "G", or "interruptible"; empty until assigned


class Meter(Struct, frozen=True, gc=False):
    number: str
    dials: int | None = None
    read_unit: Unit = "Ccf"
    multiplier: Decimal = Decimal(1)  # or pressure factor


class Installation(Struct, frozen=True, kw_only=True, gc=False):
    """One meter's stay at one premises."""

    id: int
    meter: Meter
    set_on: date
    set_read: Decimal
    removed_on: date | None = None
    removed_read: Decimal | None = None
    rollover: bool = False  # confirmed: it passed zero before the removal read


class Account(Struct, frozen=True, kw_only=True, gc=False):
    """One customer's service at one premises."""

    id: int
    number: str
    customer_id: int
    premises_id: int
    customer: Customer
    premises: Premises
    terms: Terms
    status: Status
    started_on: date
    start_read: Decimal
    first_installation_id: int
    stopped_on: date | None
    brought_in: bool  # from an earlier system, so not a new customer
    voided: bool = False  # opened in error, and closed on its first day

    @property
    def addressee(self) -> Addressee:
        who = self.customer
        return Addressee(
            who.name, self.premises.address, who.mailing_address, self.number, who.language
        )


class OtherAccount(Struct, frozen=True):
    """Another account of the same customer."""

    id: int
    number: str
    closed: bool
    open: OpenItems


class Match(Struct, frozen=True, kw_only=True):
    """One result of a search."""

    id: int
    number: str
    name: str
    address: str
    area: str
    phone: str
    status: Status


# "customer" is a self-read, which does not restart the six months of 7.45(6)(C).
ReadKind = Literal["actual", "customer", "estimate"]
# What the desk added to the read before. Empty for an estimate that came as a reading.
EstimateBasis = Literal["", "history", "quantity"]


class Read(Struct, frozen=True, kw_only=True, gc=False):
    account_id: int
    day: date
    installation_id: int
    reading: Decimal
    kind: ReadKind = "actual"
    rollover: bool = False  # confirmed: the register passed zero
    accepted: bool = False  # someone has looked at it, so a doubt no longer holds the bill
    note: str = ""  # why it was estimated
    worked_from: EstimateBasis = ""
    # On an estimate that was put right:
    trued_on: date | None = None
    trued_reading: Decimal | None = None
    estimated_use: Decimal | None = None  # on the dials, as it was first billed

    def set_by(self, true: "Read") -> bool:
        return (self.trued_on, self.trued_reading) == (true.day, true.reading)


class Period(Struct, frozen=True, gc=False):
    """Use that stands billed, or that was brought in from an earlier system."""

    start: date
    end: date
    quantity: Decimal  # in the tariff's unit
    estimated: bool = False
    total: Decimal | None = None  # that period's charges, if known
    bill_id: int | None = None  # None for use that was brought in
    installation_id: int | None = None  # the meter and its read at `end`
    end_read: Decimal | None = None

    @property
    def days(self) -> int:
        return (self.end - self.start).days


class BillHead(Struct, frozen=True, kw_only=True):
    """A posted bill, as a list shows it."""

    id: int
    issued: date
    start: date
    end: date
    quantity: Decimal
    estimated: bool
    total: Decimal
    canceled: bool


class AccountCharge(Struct, frozen=True, kw_only=True):
    """A service charge on an account."""

    id: int
    account_id: int
    day: date  # of the visit
    charge: ChargeRequest
    title: str
    amount: Decimal  # before taxes
    entry_id: int | None = None  # what billed it; None while it waits for the next bill
    returned_by: int | None = None  # the entry that gave it back


OffReason = Literal["nonpayment", "deposit", "tampering", "request", "danger", "other"]


# The reason on an event that cancels the one before it. Neither then counts.
TAKEN_BACK = "taken-back"


class ServiceEvent(Struct, frozen=True):
    """Gas turned off, or on again, while the account stays open."""

    day: date
    kind: Literal["off", "on"]
    reason: str
    clerk: str


class NewAccount(Struct, frozen=True, kw_only=True):
    """An account to open. With no number, the next free one is given."""

    number: str = ""
    customer: Customer
    premises: Premises
    terms: Terms = Terms()
    meter: Meter
    started_on: date
    start_read: Decimal
    # Brought in from an earlier system:
    opening_balance: Decimal | None = None
    opening_due: date | None = None
    deposit: Decimal | None = None
    deposit_paid_on: date | None = None
    deposit_interest_through: date | None = None
    past_use: tuple[Period, ...] = ()
