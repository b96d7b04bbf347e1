"""What the disconnection rule needs to know."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.inputs import DATE, SIGNED_NUMBER, YES_NO, Input, ValueKind, one_of
from cs_desk.rules.inputs import Residential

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


def pledges(
    pledge: Annotated[
        bool, Input("Energy-assistance pledge", YES_NO, hint="It came in this billing period.")
    ] = False,
    pledge_through: Annotated[date | None, Input("Its billing period ends", DATE)] = None,
) -> tuple[Pledge, ...]:
    return (Pledge(last=pledge_through),) if pledge or pledge_through else ()


_EXCLUDED_DEBT = Input(
    "The whole debt is",
    ValueKind("kind", str),
    placeholder="This customer's own gas bill",
    help=f"All that is unpaid is of this kind: {', '.join(EXCLUDED_DEBTS)}.",
    choices=lambda _: {key: title for key, (_, title) in EXCLUDED_DEBTS.items()},
)
_CAUSE = one_of({key: title for key, (_, title) in CAUSES.items()})
_DEGREES = replace(SIGNED_NUMBER, name="f", placeholder="°F")


class Holds(Struct, frozen=True, kw_only=True):
    """What protects the account. `Holds()` states that nothing does."""

    medical_received: Annotated[
        date | None, Input("Illness request came", DATE, hint="With the physician's statement.")
    ] = None
    medical_agreed_end: Annotated[
        date | None, Input("Agreed earlier end", DATE, help="An agreed earlier end of that hold.")
    ] = None
    medical_accepted: Annotated[
        bool, Input("Grant even if late", YES_NO, help="That request was granted, even if late.")
    ] = False
    pledges: tuple[Pledge, ...] = ()
    plan_kept: Annotated[bool, Input("Payment plan being kept", YES_NO)] = False
    withheld_through: Annotated[date | None, Input("All withheld in dispute through", DATE)] = None
    excluded_debt: Annotated[str, _EXCLUDED_DEBT] = ""
    checked: bool = True  # False: these are known, and there may be more


class DisconnectionFacts(Struct, frozen=True, kw_only=True):
    due: Annotated[date | None, Input("Due date", DATE, hint="After any elderly delay.")] = None
    notice_mailed: Annotated[date | None, Input("Notice sent", DATE, hint="Or handed over.")] = None
    notice_states: Annotated[
        date | None, Input("Date on the notice", DATE, help="The termination date on the notice.")
    ] = None
    residential: Residential = True
    cause: Annotated[Cause, Input("Cause", _CAUSE)] = "nonpayment"
    holds: Holds | None = None  # None: nobody has checked
    freezes: Annotated[
        frozenset[date],
        Input("Days of weather emergency in the county", DATE, flag="freeze", many=True),
    ] = frozenset()
    on: Annotated[date | None, Input("Day to check", DATE)] = None
    yesterday_high: Annotated[Decimal | None, Input("High the day before", _DEGREES)] = None
    forecast_high: Annotated[Decimal | None, Input("24-hour forecast high", _DEGREES)] = None
    chance_to_remedy: Annotated[
        bool, Input("Told, and given time to fix it", YES_NO, hint="For interference.")
    ] = False

    @property
    def checked(self) -> bool:
        return self.holds is not None and self.holds.checked
