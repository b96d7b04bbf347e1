"""Importing accounts, with the balance, deposit and past use that an earlier system kept."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, TypeVar

from msgspec import Struct

from cs_desk.accounts.details import CUSTOMER, DETAILS, PREMISES, TERMS
from cs_desk.accounts.model import Meter, NewAccount, Period
from cs_desk.basics.dates import Month, add_months
from cs_desk.basics.errors import Refusal, Refusals, quoted
from cs_desk.basics.inputs import Fields
from cs_desk.basics.language import Language
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.names import bare_county, fold
from cs_desk.basics.typed import parse_month
from cs_desk.billing.meter import parse_unit
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.desk import Desk
from cs_desk.desk.importing.loading import Recorder, Rejected, RowOutcome, rejected
from cs_desk.exchange.imports.fields import PLAIN_DETAILS
from cs_desk.exchange.imports.records import ImportRecord
from cs_desk.rules.curtailment import parse_priority

_LANGUAGES: dict[str, Language] = {
    **dict.fromkeys(("en", "eng", "english", "ingles"), "en"),
    **dict.fromkeys(("es", "sp", "spa", "spanish", "espanol"), "es"),
}
_ONE = Decimal(1)
_Record = TypeVar("_Record", bound=Struct)


class AccountLoader:
    def __init__(self, desk: Desk, recorder: Recorder, keys: Iterable[str]) -> None:
        self._desk, self._recorder = desk, recorder
        self._book = book = desk.pricer().book
        self._language = desk.settings().language
        self._past = [key for key in keys if key.startswith(("use_", "billed_"))]
        self._balances = self._deposits = ZERO
        readers: dict[str, Callable[[Any], object]] = {
            "area": lambda text: book.area(text).name,
            "class": self._customer_class,
            "language": _language,
            "read_unit": parse_unit,
            "priority": parse_priority,
            "dials": _dials,
        }
        readers |= {key: DETAILS[key].parse for key in PLAIN_DETAILS}
        self._readers = {key: _remembering(key, read) for key, read in readers.items()}

    def notes(self) -> list[str]:
        totals = {"Opening balances": self._balances, "Deposits": self._deposits}
        return [f"{what} total {dollars(total)}." for what, total in totals.items() if total]

    def inspect(self, records: list[ImportRecord]) -> list[list[Refusal]]:
        return [self._named(record.values)[1] for record in records]

    def load(self, records: list[ImportRecord]) -> list[RowOutcome]:
        outcomes: list[RowOutcome] = ["added"] * len(records)
        accounts: dict[int, NewAccount] = {}
        for at, record in enumerate(records):
            try:
                accounts[at] = self._new_account(record.values)
            except Refusals as refusals:
                outcomes[at] = Rejected(list(refusals.problems))
        results = create_accounts(self._desk, list(accounts.values()))
        for (at, account), result in zip(accounts.items(), results, strict=True):
            if isinstance(result, Refusal):
                outcomes[at] = rejected(result, {"interest_through": "deposit_interest_through"})
            elif result == "duplicate":
                outcomes[at] = "duplicate"
            else:
                self._balances += account.opening_balance or ZERO
                self._deposits += account.deposit or ZERO
        self._recorder.keep([result for result in results if isinstance(result, int)])
        return outcomes

    def _named(self, values: dict[str, Any]) -> tuple[dict[str, Any], list[Refusal]]:
        """The cells that must be one of a list of things."""
        named = {key: read(values[key]) for key, read in self._readers.items() if key in values}
        return named, [value for value in named.values() if isinstance(value, Refusal)]

    def _new_account(self, values: dict[str, Any]) -> NewAccount:
        named, problems = self._named(values)
        past_use = _past_use(values, self._past, problems) if self._past else ()
        if problems:
            raise Refusals(problems)
        get = values.get
        mailing = _address(values, "mailing_address", "", "mailing_", "\n")
        given = {
            "language": self._language,
            **values,
            **named,
            "name": get("name") or f"{get('first_name', '')} {values['last_name']}".strip(),
            "mailing_address": mailing if "mailing_address" in values else "",
            "service_address": _address(values, "service_address", get("address_2", ""), "", ", "),
            "county": bare_county(get("county", "")),
        }
        return NewAccount(
            number=values["account"],
            customer=_record(CUSTOMER, given),
            premises=_record(PREMISES, given),
            terms=_record(TERMS, given),
            meter=Meter(
                values["meter"],
                named.get("dials"),
                named.get("read_unit", "Ccf"),
                get("multiplier", _ONE),
            ),
            started_on=values["start_date"],
            start_read=values["start_read"],
            opening_balance=get("opening_balance") or None,
            opening_due=get("opening_due"),
            deposit=get("deposit") or None,
            deposit_paid_on=get("deposit_date"),
            deposit_interest_through=get("deposit_interest_through"),
            past_use=past_use,
        )

    def _customer_class(self, text: str) -> str:
        """`Res` and `Comm.` will do while each starts only one of the tariff's classes."""
        short = fold(text).rstrip(".")
        fitting = [name for name in self._book.classes if name.startswith(short)]
        return fitting[0] if len(fitting) == 1 and short[2:] else self._book.customer_class(text)


def _record(declared: Fields[_Record], given: dict[str, Any]) -> _Record:
    """A detail that the file leaves out has its default."""
    keys = _keys(declared)
    return declared.record(**{name: given[key] for name, key in keys if key in given})


@cache
def _keys(declared: Fields[Any]) -> list[tuple[str, str]]:
    return [(name, each.key) for name, each in declared.inputs.items()]


def _remembering(key: str, read: Callable[[Any], object]) -> Callable[[Any], Any]:
    """A misspelled area is misspelled on thousands of rows, and suggesting the nearest is slow."""

    @lru_cache(maxsize=1000)
    def remembered(cell: object) -> object:
        try:
            return read(cell)
        except Refusal as refusal:
            return Refusal(refusal.message, key)

    return remembered


def _language(text: str) -> Language:
    if language := _LANGUAGES.get(fold(text)):
        return language
    raise Refusal(f"Bills cannot be printed in {quoted(text)}. Enter English or Spanish.")


def _dials(count: Decimal) -> int:
    if count != int(count):
        raise Refusal(f"{count} is not a whole number. Enter how many dials the meter has.")
    return int(count)


def _address(values: dict[str, Any], key: str, more: str, prefix: str, joint: str) -> str:
    get = values.get
    city, state = get(prefix + "city", ""), get(prefix + "state", "")
    if city and get("zip") and not (prefix or state):  # only a mailing address may be out of state
        city, state = re.sub(r"(?i)[, ]+(?:TX|Texas)$", "", city), "TX"
    region = f"{state} {get(prefix + 'zip', '')}".strip()
    town = ", ".join(filter(None, (city, region)))
    return joint.join(filter(None, (f"{get(key, '')} {more}".strip(), town)))


def _past_use(
    values: dict[str, Any], keys: list[str], problems: list[Refusal]
) -> tuple[Period, ...]:
    """Each month is taken to have been read on the start date's day of the month."""
    start: date = values["start_date"]
    periods: dict[date, Period] = {}
    for key in keys:
        if key not in values:
            continue
        what, _, when = key.partition("_")
        first, last = _period(start, when)
        if what == "billed":
            if f"use_{when}" not in values:
                problems.append(Refusal("This month has no use beside it. Enter its use.", key))
        elif last > start:
            problems.append(Refusal("This month is after the start date. Check both.", key))
        elif last in periods:
            problems.append(Refusal("Another column has this month's use. Remove one.", key))
        else:
            periods[last] = Period(
                start=first, end=last, quantity=values[key], total=values.get(f"billed_{when}")
            )
    return tuple(periods[last] for last in sorted(periods))


@lru_cache(maxsize=4096)
def _period(start: date, when: str) -> tuple[date, date]:
    if when.isdigit():
        months = 1 - int(when)
    else:
        month, now = parse_month(when), Month.of(start)
        months = (month.year - now.year) * 12 + month.month - now.month
    return add_months(start, months - 1), add_months(start, months)
