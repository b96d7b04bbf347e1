"""What the disconnection rule needs to know."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

Cause = Literal["nonpayment", "deposit", "tampering", "interference", "danger", "request"]
CAUSES: dict[Cause, tuple[str, str]] = {
    "nonpayment": ("7.45(4)(D)(i)", "Unpaid bill or broken plan"),
    "deposit": ("7.45(4)(D)(iii)", "Unpaid deposit"),
    "tampering": ("7.45(4)(D)(v)", "Tampering or bypass"),
    "interference": ("7.45(4)(D)(ii)", "Interfering use or nonstandard equipment"),
    "danger": ("7.45(4)(D)(iv)", "Known dangerous condition"),
    "request": ("7.45(4)(F)", "Customer's own request"),
}
DEBTS: tuple[Cause, ...] = ("nonpayment", "deposit")  # these need a termination notice

# Debts that never justify a disconnection, each with its own exception worded in.
EXCLUDED_DEBTS = {
    "earlier-occupant": ("7.45(4)(E)(i)", "An earlier occupant's bill"),
    "non-utility": ("7.45(4)(E)(ii)", "Merchandise or non-utility service"),
    "other-class": ("7.45(4)(E)(iii)", "Another class of service, on a separate bill"),
    "unwritten-guarantee": ("7.45(4)(E)(iv)", "Another's bill, with no written guarantee"),
    "old-misapplied-rates": ("7.45(4)(E)(v)", "Rates misapplied over six months ago"),
    "faulty-meter": ("7.45(4)(E)(vi)", "Faulty metering, not tampered with and not yet due"),
    "estimated": (
        "7.45(4)(E)(vii)",
        "An estimated bill, with no approved plan and a meter we could have read",
    ),
}


class Pledge(Struct, frozen=True):
    """The billing period in which an energy-assistance pledge came. An unknown end is open."""

    first: date | None = None
    last: date | None = None


class Holds(Struct, frozen=True, kw_only=True):
    """What protects the account. `Holds()` states that nothing does."""

    medical_received: date | None = None  # both the request and the physician's statement
    medical_agreed_end: date | None = None  # a shorter hold that the customer agreed to
    medical_accepted: bool = False  # the utility granted it, whenever it came
    pledges: tuple[Pledge, ...] = ()
    plan_kept: bool = False
    withheld_through: date | None = None  # all that is unpaid is withheld in a dispute
    excluded_debt: str = ""  # a key of EXCLUDED_DEBTS, if all that is unpaid is of that kind
    checked: bool = True  # False: these are known, and there may be more


class DisconnectionFacts(Struct, frozen=True, kw_only=True):
    due: date | None = None  # after any elderly delay; needed for a debt
    notice_mailed: date | None = None  # or handed over; None if not yet
    notice_states: date | None = None  # the date of termination printed on it
    residential: bool = True
    cause: Cause = "nonpayment"
    holds: Holds | None = None  # None: nobody has checked
    freezes: frozenset[date] = frozenset()  # known emergency days in the customer's county
    on: date | None = None  # the day asked about
    yesterday_high: Decimal | None = None  # °F, the day before `on`
    forecast_high: Decimal | None = None  # °F, the 24 hours from `on`
    chance_to_remedy: bool = False  # interference: told, and given time to put it right

    @property
    def checked(self) -> bool:
        return self.holds is not None and self.holds.checked
