"""An account's details in their kept spellings, or the refusal of what is wrong with them."""

import re
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from msgspec.structs import replace

from cs_desk.accounts.metering import check_reading
from cs_desk.accounts.model import Customer, Meter, NewAccount, Premises, Terms
from cs_desk.accounts.text import clean, tidy
from cs_desk.basics.errors import Refusal, blame, quoted
from cs_desk.basics.language import LANGUAGES, short_date
from cs_desk.basics.names import bare_county
from cs_desk.basics.typed import check_amount, check_date, check_number
from cs_desk.billing.meter import MAX_DIALS, parse_unit
from cs_desk.rules.curtailment import parse_priority
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import CUBIC_FEET, RESIDENTIAL

LONGEST_NUMBER = 30
MOST_ADDRESS_LINES = 4
FURTHEST_AHEAD = timedelta(366)
_EMAIL = re.compile(r"[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@([\w-]+\.)+[\w-]{2,}")


def checked_customer(customer: Customer) -> Customer:
    if customer.language not in LANGUAGES:
        raise Refusal(f"Unknown language {quoted(customer.language)}. Use en or es.", "language")
    return replace(
        customer,
        name=clean(customer.name, "name", 100, "the customer's name"),
        phone=clean(customer.phone, "phone", 40),
        mailing_address=_address(customer.mailing_address, "mailing_address"),
        email=_email(customer.email),
    )


def _email(text: str) -> str:
    """Only its shape: nothing but a message can show that it reaches anyone."""
    address = tidy(text, "email", 254)
    if address and not (address.isprintable() and _EMAIL.fullmatch(address)):
        raise Refusal(
            f"{quoted(address)} is not an e-mail address. Enter one, such as ana@example.com.",
            "email",
        )
    return address


def checked_premises(premises: Premises, book: RateBook) -> Premises:
    area = book.area(premises.area).name
    county = clean(premises.county, "county", 40)
    if not county and area.endswith(" County"):
        county = area
    address = _address(premises.address, "service_address", "the address")
    return replace(premises, address=address, area=area, county=bare_county(county))


def _address(text: str, field: str, required: str = "") -> str:
    address = clean(text, field, 200, required, lines=True)
    if address.count("\n") >= MOST_ADDRESS_LINES:
        raise Refusal(f"An address has at most {MOST_ADDRESS_LINES} lines. Join some.", field)
    return address


def checked_terms(terms: Terms, book: RateBook) -> Terms:
    customer_class = book.customer_class(terms.customer_class)
    if terms.elderly_delay and customer_class != RESIDENTIAL:
        raise Refusal(
            "The elderly delay of 7.45(2)(E) is for residential customers only. "
            "Turn it off, or check the class.",
            "elderly_delay",
        )
    with blame("priority"):
        priority = terms.priority and parse_priority(terms.priority)
    cycle, route = tidy(terms.cycle, "cycle", 20), tidy(terms.route, "route", 20)
    return replace(
        terms, customer_class=customer_class, cycle=cycle, route=route, priority=priority
    )


def checked_meter(meter: Meter) -> Meter:
    number = tidy(meter.number, "meter", LONGEST_NUMBER, "the meter's number")
    if meter.dials is not None and not 1 <= meter.dials <= MAX_DIALS:
        raise Refusal(f"A register has 1 to {MAX_DIALS} dials. Check the number.", "dials")
    with blame("multiplier"):
        if not check_number(meter.multiplier):
            raise Refusal("The multiplier must be more than zero. Enter 1 for none.")
    unit = meter.read_unit if meter.read_unit in CUBIC_FEET else parse_unit(meter.read_unit)
    return replace(meter, number=number, read_unit=unit)


def checked_amount(amount: Decimal, field: str = "amount", signed: bool = False) -> Decimal:
    """Whole cents, and not zero."""
    with blame(field):
        cents = check_amount(amount, signed)
        if not cents:
            raise Refusal("The amount is zero. Enter the dollars and cents.")
    return cents


def check_day(day: date, latest: date, field: str = "date") -> date:
    if day > latest:
        raise Refusal(f"The date {short_date(day)} is still to come. Check it.", field)
    with blame(field):
        return check_date(day)


def checked_account(new: NewAccount, book: RateBook, today: date) -> NewAccount:
    meter = checked_meter(new.meter)
    check_day(new.started_on, today + FURTHEST_AHEAD, "start_date")
    check_reading(new.start_read, meter, "start_read")
    _check_brought_in(new, today)
    return replace(
        new,
        number=tidy(new.number, "account", LONGEST_NUMBER),
        customer=checked_customer(new.customer),
        premises=checked_premises(new.premises, book),
        terms=checked_terms(new.terms, book),
        meter=meter,
    )


def _check_brought_in(new: NewAccount, today: date) -> None:
    if new.opening_balance:
        checked_amount(new.opening_balance, "opening_balance", signed=True)
    if new.opening_due:
        check_day(new.opening_due, today + FURTHEST_AHEAD, "opening_due")
    if new.deposit:
        checked_amount(new.deposit, "deposit")
        if new.deposit_paid_on is None:
            raise Refusal(
                "A deposit earns interest from the day it was paid. Give that date.", "deposit_date"
            )
        check_day(new.deposit_paid_on, today, "deposit_date")
        through = check_day(new.deposit_interest_through or today, today, "interest_through")
        if through < new.deposit_paid_on:
            raise Refusal(
                "Interest cannot have been paid before the deposit was. Check both dates.",
                "interest_through",
            )
    past = sorted(new.past_use, key=lambda period: period.start)
    for period in past:
        with blame("past_use"):
            check_number(period.quantity)
            check_amount(period.total or Decimal(0), signed=True)
            if not check_date(period.start) < period.end <= new.started_on:
                raise Refusal(
                    f"Past use from {short_date(period.start)} to {short_date(period.end)} must "
                    "end after it starts, and "
                    f"by the start date, {short_date(new.started_on)}. Check the dates."
                )
    for earlier, later in pairwise(past):
        if later.start < earlier.end:
            raise Refusal(
                f"Two periods of past use cover {short_date(later.start)}. Remove one.", "past_use"
            )
