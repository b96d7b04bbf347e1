"""What goes into a bill and what comes out: frozen values that a posted bill keeps."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.language import Language
from cs_desk.basics.money import ZERO, round_cents
from cs_desk.tariffs.model import Unit


class MeterSpan(Struct, frozen=True, omit_defaults=True):
    """One meter between two reads. A period with a meter change has two."""

    start: date
    end: date
    start_read: Decimal
    end_read: Decimal
    meter: str = ""
    read_unit: Unit = "Ccf"
    multiplier: Decimal = Decimal(1)  # or pressure factor
    dials: int | None = None
    rollover: bool = False  # confirmed: the register passed zero


class ChargeRequest(Struct, frozen=True, omit_defaults=True):
    """A service charge, with the details that its terms ask for, as text: `{"minutes": "70"}`."""

    key: str
    details: dict[str, str] = {}
    day: date | None = None  # of the visit, which prices it. With none, the bill's version does


class BillRequest(Struct, frozen=True, kw_only=True, omit_defaults=True):
    area: str
    customer_class: str
    meters: tuple[MeterSpan, ...]
    issued: date
    version_date: date | None = None  # a rebill keeps the version of the bill it replaces
    charges: tuple[ChargeRequest, ...] = ()
    factors: dict[str, Decimal] = {}  # figures for this bill alone; they win over those on file
    cycle: str = ""
    estimated: bool = False
    prompt_discount: bool = False
    elderly_delay: bool = False
    tax_exempt: bool = False
    state_agency: bool = False
    due_days: int = 15
    prorate: bool = False  # a short first or final period: the monthly charge x days / 30
    true_quantity: Decimal | None = None  # a meter-error correction replaces what was registered
    fees_had: tuple[str, ...] = ()  # yearly fees that are zero in `factors`: another bill has them


# "included" is an "of which" line: it is inside another line and in no total.
Section = Literal["base", "adjustment", "included", "service", "tax", "fee"]
# How quantity x rate reads: months, billing units, a count, or dollars x a fraction.
Measure = Literal["month", "unit", "each", "percent"]


class Line(Struct, frozen=True, kw_only=True, gc=False, array_like=True):
    """Always: amount = quantity x rate (x days / of_days when prorated), rounded to the cent."""

    key: str
    title: str
    title_es: str
    section: Section
    measure: Measure
    quantity: Decimal = ZERO
    rate: Decimal
    amount: Decimal = ZERO
    source: str
    note: str = ""  # for the clerk: how the quantity or the rate came about
    days: int = 0
    of_days: int = 0

    def times(self, quantity: Decimal) -> "Line":
        """This line for a quantity."""
        exact = quantity * self.rate
        if self.of_days:
            exact = exact * self.days / self.of_days
        return replace(self, quantity=quantity, amount=round_cents(exact))

    def title_in(self, language: Language) -> str:
        return self.title_es or self.title if language == "es" else self.title


def total_of(lines: Iterable[Line]) -> Decimal:
    """The sum of rounded lines. An "of which" line is counted in the one that holds it."""
    total = ZERO
    for line in lines:
        if line.section != "included":
            total += line.amount
    return total


class MeterUse(Struct, frozen=True, gc=False):
    span: MeterSpan
    registered: Decimal  # on the dials, before the multiplier
    quantity: Decimal  # in the tariff's unit


class Bill(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """One period's charges. Earlier balances and instalments belong to the account."""

    utility: str
    company: str
    area: str
    incorporated: bool
    customer_class: str
    schedule: str
    schedule_title: str
    schedule_title_es: str
    source: str
    unit: str
    meters: tuple[MeterUse, ...]
    start: date
    end: date
    issued: date
    version_date: date
    quantity: Decimal
    lines: tuple[Line, ...]
    base_total: Decimal
    adjustments_total: Decimal
    adjustments_per_unit: Decimal
    services_total: Decimal
    taxes_total: Decimal  # taxes and per-bill fees
    total: Decimal
    due_date: date
    discount_date: date | None = None
    total_after_discount: Decimal | None = None
    estimated: bool = False
    elderly_delay: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def month(self) -> Month:
        """The billing month: that of the closing read."""
        return Month.of(self.end)
