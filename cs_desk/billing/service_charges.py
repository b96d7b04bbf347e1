"""Service charges, each priced by its own filed terms."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Literal, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.language import Phrase, long_date, phrase, short_date
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.basics.names import fold, pick, unknown
from cs_desk.basics.typed import parse_amount, parse_date, parse_number, parse_time, parse_whole
from cs_desk.billing.base_bill import ONE
from cs_desk.billing.bill import Bill, ChargeRequest, Line
from cs_desk.rules.meter_test import fee_applies
from cs_desk.tariffs.lookup import RateBook, class_title
from cs_desk.tariffs.model import ServiceCharge

MAX_CHARGES = 100
_Value = TypeVar("_Value")


class Detail(Struct, frozen=True):
    """Something that a charge's terms ask about."""

    name: str
    label: str
    kind: Literal["amount", "number", "whole", "date", "time", "choice"]
    required: bool = False
    choices: tuple[str, ...] = ()


class _Priced(Struct, frozen=True):
    quantity: Decimal
    rate: Decimal
    note: str = ""
    remark: Phrase | None = None  # printed after the title


def parse_charge(text: str) -> ChargeRequest:
    """`expedited,minutes=70`. A comma inside an amount, as in `cost=1,200`, stays in it."""
    key, *parts = text.split(",")
    details: dict[str, str] = {}
    name = ""
    for part in parts:
        if "=" not in part and name and part[:1].isdigit():
            details[name] += f",{part}"
            continue
        name, equals, value = part.partition("=")
        name = fold(name)
        if not equals or name in details or not value.strip():
            raise Refusal(
                f"{quoted(text)} is not a charge. Write KEY or KEY,NAME=VALUE with each name "
                "once, as in expedited,minutes=70.",
                "charges",
            )
        details[name] = value
    return dated(ChargeRequest(key.strip(), details))


def charge_text(charge: ChargeRequest) -> str:
    """What `parse_charge` reads back."""
    return ",".join([charge.key, *(f"{name}={value}" for name, value in charge.details.items())])


def dated(charge: ChargeRequest, otherwise: date | None = None) -> ChargeRequest:
    """With the day of its visit, which its details may give."""
    day = charge.day
    with suppress(Refusal):  # pricing refuses a bad date, and names the charge
        day = day or _read(charge.details, "date", parse_date)
    return replace(charge, day=day or otherwise)


def service_lines(book: RateBook, bill: Bill, charges: Sequence[ChargeRequest]) -> list[Line]:
    menu = ChargeMenu(book, bill.area, bill.customer_class, bill.version_date)
    return menu.lines(charges, bill.issued)


class ChargeMenu:
    """The service charges open to one area and class on one date."""

    def __init__(self, book: RateBook, area: str, customer_class: str, on: date) -> None:
        self._book, self._where, self._day = book, (area, customer_class), on
        self.charges = book.service_charges(area, customer_class, on)
        self._list = book.charge_list(area, customer_class, on)
        versions = book.serving(book.tariff.schedules, area, customer_class)
        current = (schedule for schedule in versions if book.in_force(schedule, on))
        self._source = book.source(self._list, *current) if self._list else ""
        self._whom = f"{class_title(customer_class).lower()} customers in {area} on {long_date(on)}"
        self._known = {c.key for each in book.tariff.charge_lists for c in each.charges}

    def on(self, day: date | None) -> "ChargeMenu":
        """The same customer's menu on the day of a visit."""
        if day is None or day == self._day:
            return self
        return ChargeMenu(self._book, *self._where, day)

    def find(self, key: str) -> ServiceCharge:
        key = fold(key)
        if key in self.charges:
            return self.charges[key]
        if self._list is None:
            cause = f"No service charges are on file for {self._whom}."
        elif key in self._known:
            cause = f"The tariff has no {quoted(key)} charge for {self._whom}."
            cause = f"{cause} {self._list.withheld.get(key, '')}".strip()
        else:
            raise unknown("service charge", key, self.charges, "charges")
        raise Refusal(f"{cause} Take it off the bill, or add it to the tariff.", "charges")

    def details(self, key: str) -> list[Detail]:
        """What the clerk may or must say about this charge."""
        charge = self.find(key)
        terms, years = charge.terms, charge.free_unless_within_years
        asked = []
        if years:
            asked.append(Detail("last-test", "Last test here, if any", "date"))
        if terms == "hourly":
            asked.append(Detail("minutes", "Minutes worked", "whole"))
        elif terms == "per-year":
            asked.append(Detail("years", "Calendar years", "whole"))
        elif terms == "footage":
            asked.append(Detail("feet", "Feet of main", "number", required=True))
            asked.append(Detail("cost", "Cost beyond the free feet", "amount"))
            asked.append(Detail("cost-per-foot", "Or cost per foot", "amount"))
        elif terms != "flat":
            asked.append(
                Detail("cost", "Actual cost", "amount", terms != "plus-cost" and not years)
            )
        timed = self._timed(charge) or self._timed(self.charges.get(charge.with_charge))
        if years or timed:
            asked.append(Detail("date", "Date of visit", "date"))
        if timed:
            asked.append(Detail("time", "Time of visit", "time"))
        if charge.missed_appointment in self.charges:
            asked.append(Detail("missed", "Missed appointments", "whole"))
        if charge.exceptions:
            asked.append(Detail("exception", "No charge for", "choice", choices=charge.exceptions))
        return asked

    def lines(self, requests: Sequence[ChargeRequest], issued: date) -> list[Line]:
        """Each charge at the price in force on the day of its visit."""
        if len(requests) > MAX_CHARGES:
            raise Refusal(f"A bill takes at most {MAX_CHARGES} service charges.", "charges")
        asked_for = {self.on(request.day).find(request.key).key for request in requests}
        lines: list[Line] = []
        for request in requests:
            menu = self.on(request.day)
            charge = menu.find(request.key)
            try:
                lines += menu._lines(charge, menu._given(request), request.day or issued, asked_for)
            except Refusal as refusal:
                message = f"{charge.number} {charge.title}: {refusal.message}"
                raise Refusal(message, "charges") from None
        return lines

    def _given(self, request: ChargeRequest) -> dict[str, str]:
        names = [detail.name for detail in self.details(request.key)]
        if request.details and not names:
            raise Refusal("It is a fixed charge and takes no details. Leave them out.")
        return {pick("detail", n, names): v for n, v in request.details.items() if v.strip()}

    def _lines(
        self, charge: ServiceCharge, given: dict[str, str], issued: date, asked_for: set[str]
    ) -> Iterator[Line]:
        charge = self._by_hour(charge, given)
        priced = _price(charge, given, issued)
        missed = _read(given, "missed", lambda text: parse_whole(text, 0, 20))
        fee = self.charges.get(charge.missed_appointment)
        # A visit that is itself free has no fee to charge for missing it.
        if missed and fee and fee.amount is not None and (priced.rate or fee is not charge):
            yield self._line(fee, _Priced(Decimal(missed), fee.amount, "", phrase("lines.missed")))
        yield self._line(charge, priced)
        partner = self.charges.get(charge.with_charge)
        if partner and asked_for.isdisjoint((partner.key, partner.after_hours)):
            partner = self._by_hour(partner, given)
            alone = _price(partner, {}, issued)
            note = f"Always charged together with {charge.number}."
            yield self._line(partner, _Priced(alone.quantity, alone.rate, note, alone.remark))

    def _timed(self, charge: ServiceCharge | None) -> tuple[ServiceCharge, ServiceCharge] | None:
        """The business-hours and after-hours pair that a charge is one of."""
        if charge and self._list and self._list.opens is not None:
            for day in self.charges.values():
                night = self.charges.get(day.after_hours)
                if night and charge in (day, night):
                    return day, night
        return None

    def _by_hour(self, charge: ServiceCharge, given: dict[str, str]) -> ServiceCharge:
        pair, hours = self._timed(charge), self._list
        day, at = _read(given, "date", parse_date), _read(given, "time", parse_time)
        if not (pair and hours and hours.opens and hours.closes and (day or at)):
            return charge
        if day and day.weekday() >= 5:
            return pair[1]
        if at and not hours.opens <= at < hours.closes:
            return pair[1]
        if not (day and at):
            raise Refusal("Give both the date and the time of the visit, or neither.")
        return pair[0]

    def _line(self, charge: ServiceCharge, priced: _Priced) -> Line:
        en = f"{charge.number} {charge.title}"
        es = f"{charge.number} {charge.title_es or charge.title}"
        if priced.remark:
            en, es = f"{en} ({priced.remark.text('en')})", f"{es} ({priced.remark.text('es')})"
        line = Line(
            key=charge.key,
            title=en,
            title_es=es,
            section="service",
            measure="each",
            rate=priced.rate,
            source=f"{self._source}, {charge.number}",
            note=f"{priced.note} {charge.note}".strip(),
        )
        return line.times(priced.quantity)


def _read(given: dict[str, str], name: str, parse: Callable[[str], _Value]) -> _Value | None:
    try:
        return parse(given[name]) if name in given else None
    except Refusal as refusal:
        raise Refusal(f"Check {name}. {refusal.message}") from None


def _price(charge: ServiceCharge, given: dict[str, str], issued: date) -> _Priced:
    cost = _read(given, "cost", parse_amount)
    if why_free := _why_free(charge, given, issued):
        return _Priced(ONE, ZERO, why_free, phrase("lines.no_charge"))
    if charge.terms == "footage":
        return _footage(charge, given, cost)
    amount = charge.amount
    if amount is None:
        if cost is None:
            raise Refusal("It is charged at actual cost. Enter the cost.")
        return _Priced(ONE, cost, "The actual cost.")
    if charge.terms == "plus-cost" and cost:
        remark = phrase("lines.plus_cost", amount=dollars(amount), cost=dollars(cost))
        return _Priced(ONE, amount + cost, "", remark)
    if charge.terms == "greater-of-cost":
        if cost is None:
            raise Refusal(f"It is the greater of {dollars(amount)} and cost. Enter the cost.")
        note = f"The greater of {dollars(amount)} and the actual cost, {dollars(cost)}."
        return _Priced(ONE, max(amount, cost), note)
    if charge.terms == "hourly":
        minutes = _read(given, "minutes", lambda text: parse_whole(text, 1, 10_000)) or 60
        quarters = max(4, -(-minutes // 15))
        note = f"{minutes} minutes: at least an hour, then quarter hours rounded up."
        return _Priced(Decimal(quarters) / 4, amount, note, phrase("lines.hours"))
    if charge.terms == "per-year":
        years = _read(given, "years", lambda text: parse_whole(text, 1, 100)) or 1
        return _Priced(Decimal(years), amount, "Each calendar year or part.", phrase("lines.years"))
    return _Priced(ONE, amount)


def _why_free(charge: ServiceCharge, given: dict[str, str], issued: date) -> str:
    if "exception" in given:
        case = pick("exception", given["exception"], charge.exceptions)
        return f"The tariff makes no charge in this case: {case}."
    if not (years := charge.free_unless_within_years):
        return ""
    last = _read(given, "last-test", parse_date)
    on = _read(given, "date", parse_date) or issued
    if last and last > on:
        raise Refusal(
            f"The last test, {short_date(last)}, is after this one, {short_date(on)}. "
            "Check the dates."
        )
    if fee_applies(on, last, years):
        return ""
    return f"Free: this customer had no test here in the last {years} years."


def _footage(charge: ServiceCharge, given: dict[str, str], cost: Decimal | None) -> _Priced:
    free = charge.free_feet or ZERO
    feet = _read(given, "feet", parse_number)
    per_foot = _read(given, "cost-per-foot", parse_amount)
    if feet is None:
        raise Refusal(f"The first {plain(free)} feet are free. Enter the feet of main.")
    if feet <= free:
        note = f"{plain(feet)} feet is within the free {plain(free)}."
        return _Priced(ONE, ZERO, note, phrase("lines.no_charge"))
    beyond, remark = feet - free, phrase("lines.beyond_feet", free=plain(free))
    note = f"{plain(feet)} feet less {plain(free)} free leaves {plain(beyond)}, at actual cost."
    if per_foot is not None and cost is None:
        return _Priced(beyond, per_foot, note, remark)
    if cost is not None and per_foot is None:
        return _Priced(ONE, cost, note, remark)
    raise Refusal(f"Enter either the cost of the last {plain(beyond)} feet or the cost per foot.")
