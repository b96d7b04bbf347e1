"""A utility's tariff as frozen values. The fields are the keys of the file format.

Every entry is dated and scoped: a change of rates is a new entry beside the old one.
"""

from datetime import date, time
from decimal import Decimal
from typing import Literal

from msgspec import Struct

Unit = Literal["cf", "Ccf", "Mcf"]
CUBIC_FEET: dict[Unit, int] = {"cf": 1, "Ccf": 100, "Mcf": 1000}
RESIDENTIAL = "residential"
GAS_COST = "gas-cost"


class Percent(Decimal):
    """A fraction that a tariff file writes with its sign: `"5%"` is 0.05."""


class TariffEntry(
    Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True
):
    """Any table of a tariff file."""


class Scoped(TariffEntry, frozen=True, kw_only=True):
    """Where, for whom and when an entry applies. An empty list means all."""

    areas: tuple[str, ...] = ()  # names of areas or of groups
    classes: tuple[str, ...] = ()
    effective: date | None = None  # the tariff's own date when left out
    until: date | None = None  # the last day in force
    source: str = ""  # the tariff's own source when left out
    sheet: str = ""  # with no `source`: where it stands in the filing of the bill's schedule


class Area(TariffEntry, frozen=True):
    name: str
    incorporated: bool  # inside city limits
    zone: str = ""  # weather zone
    aliases: tuple[str, ...] = ()  # other spellings that are accepted


class Block(TariffEntry, frozen=True):
    """One step of a declining or rising price: it prices only the use that falls inside it."""

    unit_price: Decimal
    up_to: Decimal | None = None  # the last block has no ceiling


class Band(TariffEntry, frozen=True):
    """The month's use picks one band, which prices all of it. On a boundary the lower bill wins."""

    over: Decimal
    customer_charge: Decimal
    unit_price: Decimal
    up_to: Decimal | None = None  # the last band has no ceiling


class Season(TariffEntry, frozen=True):
    """Prices that replace the schedule's own in some billing months."""

    months: tuple[int, ...]
    customer_charge: Decimal | None = None
    unit_price: Decimal | None = None
    blocks: tuple[Block, ...] = ()


class Schedule(Scoped, frozen=True):
    """One dated version of a rate schedule. It has a unit price, blocks or bands."""

    code: str
    title: str
    title_es: str = ""
    company: str = ""  # the filer's name then, if not the tariff's `name`
    customer_charge: Decimal | None = None
    unit_price: Decimal | None = None
    blocks: tuple[Block, ...] = ()
    bands: tuple[Band, ...] = ()
    seasons: tuple[Season, ...] = ()
    minimum_bill: Decimal | None = None  # the least that the base bill may be
    annual_limit: Decimal | None = None  # the most yearly use that the schedule covers


class Weather(TariffEntry, frozen=True):
    """How the utility works out a weather adjustment."""

    formula: Literal["weather-factor", "heat-load"]
    factors: dict[str, Decimal] = {}  # by zone


class Rider(Scoped, frozen=True):
    """A charge beside the base bill. With no `rate`, the utility enters it as a figure."""

    key: str
    title: str
    title_es: str = ""
    rate: Decimal | None = None
    per: Literal["unit", "bill"] = "unit"  # a per-bill rider is in no tax base
    holds: Literal["month", "onward"] = "month"  # how long an entered figure lasts
    optional: bool = False  # billed only when a figure is entered
    signed: bool | None = None  # may be a credit; left out, any per-unit rider but gas cost
    months: tuple[int, ...] = ()  # its season, by billing month
    full_cycle: bool = False  # the season starts with a period that opens inside it
    inside: str = ""  # part of that rider's figure: shown as "of which", never added
    expected_from: date | None = None  # a taxed bill from then on warns until it is entered
    review_after: date | None = None  # warn from then on that it may have run its course
    recovers: Decimal | None = None  # the balance that it may collect in all
    exempts_state_agencies: bool = False
    suggestions: tuple[str, ...] = ()  # filed values to show beside the empty field
    weather: Weather | None = None
    worksheet: Literal["annual-review", "lost-gas-factor", ""] = ""  # its gas-cost formula
    lost_gas_limit: Percent | None = None


class Tax(Scoped, frozen=True):
    """A percentage of earlier lines, in file order. With no `rate` it is a local figure."""

    key: str
    title: str
    base: tuple[str, ...]  # "charges", and keys of earlier taxes
    title_es: str = ""
    rate: Percent | None = None
    where: Literal["everywhere", "cities", "cities-or-non-residential"] = "everywhere"
    by_class: bool = False  # the local figure differs by class
    excludes: tuple[str, ...] = ()  # riders left out of the base
    exemptible: bool = False  # a tax-exempt account does not pay it
    suggestions: tuple[str, ...] = ()


class ServiceCharge(TariffEntry, frozen=True):
    """One numbered item of a service-charge list, with the terms that it is priced by."""

    key: str
    number: str
    title: str
    title_es: str = ""
    areas: tuple[str, ...] = ()
    classes: tuple[str, ...] = ()
    terms: Literal[
        "flat",  # the amount
        "cost",  # the actual cost
        "plus-cost",  # the amount, plus the cost if any
        "greater-of-cost",  # the greater of the amount and the cost
        "hourly",  # the amount for the first hour, then by quarter hours rounded up
        "per-year",  # the amount for each calendar year or part
        "footage",  # the cost of what lies beyond the free feet
    ] = "flat"
    amount: Decimal | None = None
    free_feet: Decimal | None = None
    free_unless_within_years: int | None = None  # free unless the last one was this recent
    after_hours: str = ""  # the key that applies outside business hours
    with_charge: str = ""  # the key that is always charged together with this one
    missed_appointment: str = ""  # the key charged for a missed appointment before this visit
    exceptions: tuple[str, ...] = ()  # cases with no charge, such as "outage"
    note: str = ""


class ChargeList(Scoped, frozen=True):
    title: str
    charges: tuple[ServiceCharge, ...]
    opens: time | None = None  # business hours, Monday to Friday
    closes: time | None = None
    withheld: dict[str, str] = {}  # key: why it is not offered everywhere


class DepositTerms(Scoped, frozen=True):
    """What the tariff adds to 16 TAC 7.45(5)."""

    amount: Decimal | None = None  # the tariff's figure
    capped: bool = False  # non-residential too: at most one-sixth of annual billings
    large_from: Decimal | None = None  # monthly use from which `large_multiple` applies
    large_multiple: Decimal | None = None  # times the highest month's bill
    tampering_multiple: Decimal | None = None  # times the highest bill of 12 months
    added_due_days: int | None = None  # days to pay an added deposit, if not the rule's two
    tampering_paid_first: bool = False  # no reconnection until tampering is paid for


class FiledFigures(TariffEntry, frozen=True):
    """Monthly figures that the utility filed."""

    key: str
    source: str
    values: dict[str, Decimal]  # by month, "2023-07"


class Gap(TariffEntry, frozen=True):
    """Dates for which no rates are on file, and why."""

    effective: date
    until: date
    reason: str


class Reading(TariffEntry, frozen=True):
    """A choice made where the filings are silent or disagree."""

    text: str
    about: tuple[str, ...] = ()  # schedule codes and rider, tax or charge keys; empty for all


class Tariff(TariffEntry, frozen=True, kw_only=True):
    """Everything on file for one utility."""

    format: int
    utility: str
    name: str
    source: str
    effective: date
    unit: Literal["Ccf", "Mcf"]
    # Which date picks the version; "days" prorates a change that falls inside the period.
    version_by: Literal["issue-date", "closing-read", "days"] = "issue-date"
    areas: tuple[Area, ...]
    groups: dict[str, tuple[str, ...]] = {}  # named lists of areas
    schedules: tuple[Schedule, ...]
    riders: tuple[Rider, ...] = ()
    taxes: tuple[Tax, ...] = ()
    charge_lists: tuple[ChargeList, ...] = ()
    deposits: tuple[DepositTerms, ...] = ()
    figures: tuple[FiledFigures, ...] = ()
    gaps: tuple[Gap, ...] = ()
    readings: tuple[Reading, ...] = ()


def label(entry: object) -> str:
    """How a message or a list names an entry."""
    match entry:
        case Schedule():
            name = f"Schedule {entry.code[:40]}"
        case Rider() | Tax():
            name = f"{type(entry).__name__} {entry.key[:40]}"
        case ServiceCharge():
            return f"Charge {entry.number[:40]} ({entry.key[:40]})"
        case ChargeList():
            name = entry.title[:40]
        case DepositTerms():
            name = "Deposit terms"
        case _:
            return ""
    return f"{name} of {entry.effective}" if entry.effective else name
