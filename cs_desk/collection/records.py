"""What is kept on an account beside its ledger."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct, field

from cs_desk.ledger.entries import Installment
from cs_desk.rules.disconnection.facts import Cause

PlanStatus = Literal["kept", "broken", "paid"]
NoteKind = Literal[
    "note",
    "postcard",
    "offer",
    "delay",
    "plan-ended",
    "answer",
    "excuse",
    "plan-voided",
    "plan-restored",
    "notice-withdrawn",
    "struck",
]
# "estimate" is the one that protects nothing: it says why a meter could not be read.
HoldKind = Literal["medical", "pledge", "dispute", "excluded", "estimate"]
HOLD_TITLES: dict[HoldKind, str] = {
    "medical": "Medical hold",
    "pledge": "Assistance pledge",
    "dispute": "Dispute",
    "excluded": "Excluded debt",
    "estimate": "Estimate cleared for collection",
}
DemandGround = Literal["heavy-use", "reset", "tampering", "returned"]
DEMAND_GROUNDS: dict[DemandGround, str] = {
    "heavy-use": "Use of twice the estimate",
    "reset": "A large customer's yearly reset",
    "tampering": "Tampering",
    "returned": "Its payment came back",
}


class Note(Struct, frozen=True):
    id: int
    account_id: int
    day: date
    kind: NoteKind
    text: str
    clerk: str


class PlanState(Struct, frozen=True, kw_only=True):
    id: int
    made_on: date
    status: PlanStatus
    installments: tuple[Installment, ...]
    unpaid: dict[int, Decimal]  # by installment number
    left: Decimal
    overdue: Decimal  # installments and current bills together


class Hold(Struct, frozen=True, kw_only=True):
    id: int
    account_id: int
    kind: HoldKind
    first: date
    last: date | None  # the last day protected; None while there is no end
    entry_id: int | None
    amount: Decimal  # pledged, withheld or excluded
    detail: str  # the agency, the customer's reason, or a key of EXCLUDED_DEBTS
    clerk: str
    ended_on: date | None = None
    outcome: str = ""
    made_on: date | None = None  # `first` may be dated back
    after_entry: int = 0  # the account's last entry then

    @property
    def title(self) -> str:
        return HOLD_TITLES[self.kind]

    def protects(self, day: date) -> bool:
        """A dated hold that is ended still covers the day on which that was done."""
        if self.kind in ("excluded", "estimate"):
            return self.ended_on is None
        return self.first <= day <= min(self.last or date.max, self.ended_on or date.max)

    def is_open(self, day: date) -> bool:
        """A dispute stays open until it is resolved, even once nothing may be withheld."""
        return self.ended_on is None and (self.kind == "dispute" or self.protects(day))


class Demand(Struct, frozen=True, kw_only=True):
    """A deposit asked for on an open account. It is never part of the balance."""

    id: int
    account_id: int
    ground: DemandGround
    made_on: date
    due: date
    amount: Decimal
    estimate: Decimal | None  # the annual billings that it was worked from
    clerk: str
    withdrawn_on: date | None = None
    reason: str = ""  # why it was withdrawn

    @property
    def title(self) -> str:
        return DEMAND_GROUNDS[self.ground]


class Notice(Struct, frozen=True, kw_only=True):
    """A termination notice. It covers the bills, or else the deposits, that were delinquent when
    it went out."""

    id: int
    account_id: int
    mailed: date
    due: date
    last_day_to_pay: date
    disconnect_on: date
    amount: Decimal
    # Past due then, but withheld or excluded. A retry's stored answer has it under this name.
    protected: Decimal = field(name="spared")
    through_entry: int
    clerk: str
    demand_id: int | None = None  # the last demand that it covers; None on a notice for bills

    @property
    def cause(self) -> Cause:
        return "deposit" if self.demand_id else "nonpayment"


class WeatherDay(Struct, frozen=True):
    county: str
    day: date
    yesterday_high: Decimal | None
    forecast_high: Decimal | None
    emergency: bool
    clerk: str


class Complaint(Struct, frozen=True, kw_only=True):
    id: int
    account_id: int
    name: str
    address: str
    received: date
    via_regulator: bool
    nature: str
    clerk: str
    answered_on: date | None = None
    closed_on: date | None = None
    outcome: str = ""


class TestRecord(Struct, frozen=True, kw_only=True):
    """A meter test that a customer asked for."""

    id: int
    account_id: int
    meter: str
    requested_on: date
    fee: Decimal
    charge_id: int | None
    clerk: str
    tested_on: date | None = None
    error: Decimal | None = None
    outcome: str = ""
    unfinished: bool = False  # release 1 billed use up to the test and has yet to correct it
    fee_returned: bool = False  # by its result
