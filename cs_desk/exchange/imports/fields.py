"""The columns of each kind of import, with the names that other systems give them."""

import re
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from cs_desk.accounts.details import DETAILS
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, YES_NO, Input
from cs_desk.basics.names import fold
from cs_desk.basics.typed import parse_month
from cs_desk.exchange.tables.cells import month_names

ImportKind = Literal["accounts", "reads", "payments"]
ImportForm = Literal["id", "text", "date", "number", "amount", "yes-no"]
PAST_PERIODS = 36


class ImportField(Struct, frozen=True):
    key: str
    title: str
    form: ImportForm
    about: str
    also: str = ""  # other headings, best first, apart with commas

    @property
    def names(self) -> list[str]:
        return [self.title, *filter(None, self.also.split(", "))]


_ACCOUNT_NAMES = (
    "account no, acct, acct no, account id, acct id, customer account, customer account no, "
    "customer no, cust no, customer id, cust id, cuenta"
)
_METER_NAMES = (
    "meter no, meter id, mtr, mtr no, mtr id, meter serial, meter serial no, serial no, serial, "
    "medidor"
)
_ACCOUNT = ImportField(
    "account", "Account", "id", "The account's number, such as 0010", _ACCOUNT_NAMES
)
_METER = ImportField("meter", "Meter", "id", "The meter's number, such as 12A034567", _METER_NAMES)
FIELDS: dict[ImportKind, tuple[ImportField, ...]] = {
    "accounts": (
        _ACCOUNT,
        ImportField(
            "name",
            "Name",
            "text",
            "The customer's full name",
            "customer name, account name, full name, cust name, customer, nombre",
        ),
        ImportField(
            "service_address",
            "Service address",
            "text",
            "Where the gas is used",
            "service addr, svc address, svc addr, premises address, premise address, "
            "street address, service location, address, address 1, street",
        ),
        ImportField(
            "area",
            "Area",
            "text",
            "The service area, as the tariff names it",
            "service area, rate area, tariff area, jurisdiction",
        ),
        ImportField(
            "class",
            "Class",
            "text",
            "A class of the tariff, such as residential",
            "customer class, rate class, service class, account class, cust class, "
            "customer type, account type",
        ),
        _METER,
        ImportField(
            "dials",
            "Dials",
            "number",
            "How many digits the meter's register has",
            "no of dials, no dials, meter dials, dial count, digits",
        ),
        ImportField(
            "start_date",
            "Start date",
            "date",
            "The day billing starts here: the last read billed by the earlier system",
            "last read date, opening date, opening read date, starting date, initial read date, "
            "start, service start, service start date, move in date, move in, connect date",
        ),
        ImportField(
            "start_read",
            "Start read",
            "number",
            "The register on the start date",
            "start reading, starting read, starting reading, opening read, opening reading, "
            "initial read, initial reading, beginning read, last read, last reading",
        ),
        ImportField("first_name", "First name", "text", "With last_name, in place of name"),
        ImportField(
            "last_name", "Last name", "text", "With first_name, in place of name", "surname"
        ),
        ImportField(
            "address_2",
            "Apartment or suite",
            "text",
            "Added to the service address",
            "address line 2, apt, apartment, suite",
        ),
        ImportField("city", "City", "text", "Added to the service address", "service city"),
        ImportField("state", "State", "text", "Added to the service address", "service state"),
        ImportField(
            "zip", "ZIP code", "id", "Added to the service address", "service zip, postal code"
        ),
        ImportField("county", "County", "text", "For weather emergencies"),
        ImportField(
            "mailing_address",
            "Mailing address",
            "text",
            "If not the service address",
            "mail address, billing address, mailing addr, mailing street",
        ),
        ImportField(
            "mailing_city",
            "Mailing city",
            "text",
            "Added to the mailing address",
            "mail city, billing city",
        ),
        ImportField(
            "mailing_state",
            "Mailing state",
            "text",
            "Added to the mailing address",
            "mail state, billing state",
        ),
        ImportField(
            "mailing_zip",
            "Mailing ZIP code",
            "id",
            "Added to the mailing address",
            "mail zip, billing zip",
        ),
        ImportField(
            "phone",
            "Phone",
            "id",
            "The customer's phone",
            "phone no, telephone, tel, home phone, cell phone, mobile",
        ),
        ImportField(
            "language",
            "Language",
            "text",
            "English or Spanish; as in Settings if blank",
            "lang, preferred language",
        ),
        ImportField(
            "cycle", "Cycle", "id", "The billing cycle", "billing cycle, bill cycle, cycle no"
        ),
        ImportField("route", "Route", "id", "The meter route", "route no, meter route, book"),
        ImportField(
            "read_unit",
            "Read unit",
            "text",
            "cf, Ccf or Mcf; Ccf if blank",
            "meter unit, register unit, unit of measure, uom, units",
        ),
        ImportField(
            "multiplier",
            "Multiplier",
            "number",
            "Or pressure factor; 1 if blank",
            "meter multiplier, mult, pressure factor",
        ),
        ImportField("tax_exempt", "Tax exempt", "yes-no", "Yes or no", "exempt"),
        ImportField("state_agency", "State agency", "yes-no", "Yes or no"),
        ImportField("elderly_delay", "Elderly delay", "yes-no", "Yes if granted for every bill"),
        ImportField("master_meter", "Master meter", "yes-no", "Yes or no", "master metered"),
        ImportField("priority", "Curtailment priority", "text", "A to G, or interruptible"),
        ImportField(
            "opening_balance",
            "Opening balance",
            "amount",
            "Owed now; a credit is negative",
            "balance, balance forward, balance due, current balance, account balance, "
            "beginning balance, starting balance, amount due",
        ),
        ImportField(
            "opening_due",
            "Opening balance due",
            "date",
            "When that balance falls or fell due",
            "due date, balance due date",
        ),
        ImportField(
            "deposit",
            "Deposit",
            "amount",
            "The deposit held",
            "deposit amount, deposit amt, deposit held, security deposit",
        ),
        ImportField(
            "deposit_date",
            "Deposit date",
            "date",
            "When the deposit was paid",
            "deposit paid on, deposit paid, deposit received",
        ),
        ImportField(
            "deposit_interest_through",
            "Interest paid through",
            "date",
            "If some of the deposit's interest has been paid",
        ),
    ),
    "reads": (
        _ACCOUNT,
        _METER,
        ImportField(
            "date",
            "Date",
            "date",
            "The day of the read",
            "read date, reading date, date read, date of read, date of reading, meter read date, "
            "current read date, present read date, read on, read dt, read date time, "
            "reading date time, date time, timestamp, read timestamp, fecha",
        ),
        ImportField(
            "read",
            "Read",
            "number",
            "The register, not the use",
            "reading, meter read, meter reading, current read, current reading, curr read, "
            "cur read, present read, present reading, new read, new reading, closing read, "
            "end read, ending read, register read, read value, reading value, read ccf, "
            "reading ccf, lectura",
        ),
        ImportField(
            "kind",
            "Kind of read",
            "text",
            "Actual, estimate or customer; actual if blank",
            "read type, reading type, read kind",
        ),
        ImportField(
            "estimated", "Estimated", "yes-no", "Yes or no, in place of kind", "estimate, est"
        ),
        ImportField("rollover", "Rollover", "yes-no", "Yes confirms that the register passed zero"),
    ),
    "payments": (
        _ACCOUNT,
        ImportField(
            "date",
            "Date",
            "date",
            "The day that it was paid",
            "payment date, paid on, date paid, paid date, pay date, pmt date, date received, "
            "received date, transaction date, trans date, fecha",
        ),
        ImportField(
            "amount",
            "Amount",
            "amount",
            "Dollars and cents",
            "payment amount, amount paid, paid amount, amt, amt paid, payment amt, pmt amount, "
            "pmt amt, amount received, check amount, payment, paid, monto",
        ),
        ImportField(
            "reference",
            "Reference",
            "id",
            "A check or confirmation number",
            "reference no, ref, ref no, payment reference, confirmation, confirmation no, "
            "transaction id, transaction no, payment id, trace no, check no, check, chk no, "
            "receipt no, receipt, referencia",
        ),
        ImportField(
            "method",
            "Method",
            "text",
            "Cash, check, card, bank, money order or assistance",
            "payment method, payment type, pay type, tender, tender type",
        ),
    ),
}


def _detail_field(detail: Input) -> ImportField:
    forms: dict[object, ImportForm] = {YES_NO: "yes-no", DATE: "date", AMOUNT: "amount"}
    form = forms.get(detail.kind, "number" if detail.kind.numeric else "text")
    return ImportField(detail.key, detail.label, form, detail.hint or detail.label)


# An account's detail needs a line above only to have other headings or a reading of its own.
PLAIN_DETAILS = DETAILS.keys() - {field.key for field in FIELDS["accounts"]}
FIELDS["accounts"] += tuple(_detail_field(DETAILS[key]) for key in sorted(PLAIN_DETAILS))

# A tuple is a choice: any one of its fields will do.
NEEDED: dict[ImportKind, tuple[tuple[str, ...], ...]] = {
    "accounts": (
        ("account",),
        ("name", "last_name"),
        ("service_address",),
        ("area",),
        ("class",),
        ("meter",),
        ("start_date",),
        ("start_read",),
    ),
    "reads": (("account", "meter"), ("date",), ("read",)),
    "payments": (("account",), ("date",), ("amount",)),
}

_PAST_WORDS = {
    **dict.fromkeys(("", "use", "usage", "past use", "consumption"), "use"),
    **dict.fromkeys(("billed", "bill", "charges"), "billed"),
}


@lru_cache(maxsize=1024)
def past_field(heading: str) -> ImportField | None:
    """A column of past use or billing: `use 2026-05`, `Billed May 2026`, or `use 1` counting back.

    Its key is `use_2026-05` or `use_1`.
    """
    parts = re.findall(r"[a-z]+|[0-9]+", fold(heading[:60]))
    months = [month_names()[part] for part in parts if part in month_names()]
    numbers = [part for part in parts if part.isdigit()]
    words = " ".join(part for part in parts if part.isalpha() and part not in month_names())
    if not (what := _PAST_WORDS.get(words)):
        return None
    when: Month | int
    if words and not months and len(numbers) == 1 and 1 <= int(numbers[0]) <= PAST_PERIODS:
        when = int(numbers[0])
    else:
        if len(months) == len(numbers) == 1:
            numbers = [numbers[0].rjust(3, "0").rjust(4, "2"), str(months[0])]
        elif len(numbers) == 3 and numbers[2] == "01":  # Excel makes "May 2026" a date
            numbers.pop()
        try:
            when = parse_month("-".join(numbers))
        except Refusal:
            return None
    title = f"{what.title()}, " + (f"{when} back" if isinstance(when, int) else str(when))
    return ImportField(f"{what}_{when}", title, "number" if what == "use" else "amount", "")


def need_in_words(need: tuple[str, ...]) -> str:
    """One of `NEEDED` as a message names it. A last name only stands in for the name."""
    return " or ".join(key for key in need if key != "last_name")


def find_field(kind: ImportKind, key: str) -> ImportField | None:
    listed = next((field for field in FIELDS[kind] if field.key == key), None)
    return listed or (past_field(key) if kind == "accounts" else None)
