"""The one pricing function behind the quote, the posted bill, the rebill and the run."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct, json
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO
from cs_desk.basics.typed import check_date, check_number
from cs_desk.billing.base_bill import BaseBill, DayShare
from cs_desk.billing.bill import Bill, BillRequest, ChargeRequest, Line, MeterUse, total_of
from cs_desk.billing.doubts import LATE_ISSUE_DAYS, UseLimits, date_doubts
from cs_desk.billing.meter import check_sequence, measure, round_quantity
from cs_desk.billing.rates import MissingFigures, Need, Rates, RateTerms
from cs_desk.billing.service_charges import ChargeMenu, service_lines
from cs_desk.billing.taxes import tax_lines
from cs_desk.rules import payment_terms
from cs_desk.tariffs.figures import FigureBook
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import RESIDENTIAL, Schedule, Tariff

MAX_DAYS = 731
MAX_TOTAL = Decimal(10**10)
DAYS_IN_MONTH = 30
_MAX_PLANS = 5000
_encode = json.Encoder(enc_hook=repr).encode


def default_issue_date(closing: date, today: date) -> date:
    """Today, unless the closing read is long past or still to come."""
    return today if 0 <= (today - closing).days <= LATE_ISSUE_DAYS else closing


class Pricer:
    """Prices bills on one utility's tariff and figures."""

    def __init__(self, tariff: Tariff, figures: FigureBook) -> None:
        self.tariff = tariff
        self.figures = figures
        self.book = RateBook(tariff)
        self._plans: dict[_PlanKey, _Plan] = {}

    def version_date(self, end: date, issued: date) -> date:
        """The date that picks the tariff version."""
        return issued if self.tariff.version_by == "issue-date" else end

    def needs(
        self,
        area: str,
        customer_class: str,
        start: date,
        end: date,
        issued: date,
        *,
        cycle: str = "",
        tax_exempt: bool = False,
        state_agency: bool = False,
    ) -> list[Need]:
        """Every figure that such a bill uses, on file or not. No reads are needed."""
        _check_dates(start, end, issued)
        terms = RateTerms(
            area=area,
            customer_class=customer_class,
            start=start,
            end=end,
            version_date=self.version_date(end, issued),
            cycle=cycle,
            tax_exempt=tax_exempt,
            state_agency=state_agency,
        )
        return Rates(self.book, self.figures, terms, {}).needs

    def charge_menu(self, area: str, customer_class: str, on: date) -> ChargeMenu:
        book = self.book
        return ChargeMenu(book, book.area(area).name, book.customer_class(customer_class), on)

    def price(self, request: BillRequest) -> Bill:
        """Each line is rounded to the cent, and each total is a sum of rounded lines."""
        meters, quantity = _use(request, self.tariff.unit)
        plan = self._plan(request)
        rates = plan.rates

        base = plan.base_lines(quantity)
        riders = [rider.times(quantity) for rider in rates.riders]
        services = plan.service_lines(request.charges)
        if rates.missing:
            raise MissingFigures(rates.missing)
        base_total, riders_total = total_of(base), total_of(riders)
        services_total = total_of(services)
        charges = base_total + riders_total + services_total

        taxes = tax_lines(rates.taxes, charges, riders) + rates.fees
        taxes_total = total_of(taxes)
        total = charges + taxes_total
        if abs(total) >= MAX_TOTAL:
            raise Refusal("The total is over ten billion dollars. Check the reads and the figures.")

        return replace(
            plan.blank_bill,
            meters=meters,
            quantity=quantity,
            lines=(*base, *riders, *services, *taxes),
            base_total=base_total,
            adjustments_total=riders_total,
            services_total=services_total,
            taxes_total=taxes_total,
            total=total,
            total_after_discount=_after_discount(total) if request.prompt_discount else None,
            warnings=plan.warnings(quantity),
        )

    def _plan(self, request: BillRequest) -> "_Plan":
        """A run prices thousands of bills that differ only in their use."""
        terms = replace(request, meters=(), true_quantity=None, charges=())
        key = _PlanKey(request.meters[0].start, request.meters[-1].end, _encode(terms))
        plan = self._plans.get(key)
        if plan is None:
            if len(self._plans) >= _MAX_PLANS:
                self._plans.clear()
            plan = self._plans[key] = _Plan(self, terms, key.start, key.end)
        return plan


class _PlanKey(Struct, frozen=True, gc=False):
    """All that a plan is made from, so a field added to the request cannot get a stale one."""

    start: date
    end: date
    terms: bytes  # as text, because 1.5 and 1.50 are equal and do not print alike


class _Plan:
    """All of a bill that its quantity and its service charges do not change."""

    def __init__(self, pricer: Pricer, request: BillRequest, start: date, end: date) -> None:
        _check_dates(start, end, request.issued)
        self._pricer, self._request = pricer, request
        terms = RateTerms(
            area=request.area,
            customer_class=request.customer_class,
            start=start,
            end=end,
            version_date=request.version_date or pricer.version_date(end, request.issued),
            cycle=request.cycle,
            tax_exempt=request.tax_exempt,
            state_agency=request.state_agency,
        )
        self.rates = rates = Rates(pricer.book, pricer.figures, terms, request.factors)
        self.blank_bill = bill = self._blank_bill(terms)
        self._base_bills = [self._base_bill(schedule, share) for schedule, share in rates.versions]
        self._limits = UseLimits(rates.schedule, bill.customer_class, bill.unit, bill.days)

    def base_lines(self, quantity: Decimal) -> list[Line]:
        """A rate change that is prorated by days has a base bill for each version."""
        lines = []
        for base_bill in self._base_bills:
            lines += base_bill.lines(quantity)
        return lines

    def service_lines(self, charges: Sequence[ChargeRequest]) -> list[Line]:
        if not charges:
            return []
        return service_lines(self._pricer.book, self.blank_bill, charges)

    def warnings(self, quantity: Decimal) -> tuple[str, ...]:
        if quantity <= self._limits.quiet_up_to:
            return self.blank_bill.warnings
        return self.blank_bill.warnings + self._limits.doubts(quantity)

    def _base_bill(self, schedule: Schedule, share: DayShare) -> BaseBill:
        bill, month_share = self.blank_bill, share
        if self._request.prorate and bill.days < DAYS_IN_MONTH:
            days_in_force, _ = share
            month_share = days_in_force or bill.days, DAYS_IN_MONTH
        source = f"{self._pricer.book.source(schedule)}, Rate {schedule.code}"
        return BaseBill(schedule, source, bill.unit, bill.end.month, share, month_share)

    def _blank_bill(self, terms: RateTerms) -> Bill:
        request, rates, tariff = self._request, self.rates, self._pricer.tariff
        issued = request.issued
        # A rebill is late by its nature, so only its period is worth a doubt.
        doubts = date_doubts(terms.start, terms.end, terms.end if request.version_date else issued)
        return Bill(
            utility=tariff.utility,
            company=rates.company,
            area=rates.area.name,
            incorporated=rates.area.incorporated,
            customer_class=rates.customer_class,
            schedule=rates.schedule.code,
            schedule_title=rates.schedule.title,
            schedule_title_es=rates.schedule.title_es,
            source=rates.source,
            unit=tariff.unit,
            meters=(),
            start=terms.start,
            end=terms.end,
            issued=issued,
            version_date=terms.version_date,
            quantity=ZERO,
            lines=(),
            base_total=ZERO,
            adjustments_total=ZERO,
            adjustments_per_unit=rates.per_unit,
            services_total=ZERO,
            taxes_total=ZERO,
            total=ZERO,
            due_date=_due_date(request, rates.customer_class),
            discount_date=payment_terms.discount_date(issued) if request.prompt_discount else None,
            estimated=request.estimated,
            elderly_delay=request.elderly_delay,
            warnings=(*doubts, *rates.warnings),
        )


def _use(request: BillRequest, unit: str) -> tuple[tuple[MeterUse, ...], Decimal]:
    """What each meter measured, and the quantity to bill."""
    check_sequence(request.meters)
    meters, quantity = [], ZERO
    for span in request.meters:
        use = measure(span, unit)
        meters.append(use)
        quantity += use.quantity
    if request.true_quantity is not None:
        quantity = round_quantity(check_number(request.true_quantity), unit)
    return tuple(meters), quantity


def _after_discount(total: Decimal) -> Decimal:
    return total - payment_terms.prompt_discount(total)


def _due_date(request: BillRequest, customer_class: str) -> date:
    due = payment_terms.due_date(request.issued, request.due_days)
    if not request.elderly_delay:
        return due
    if customer_class != RESIDENTIAL:
        raise Refusal(
            "The elderly delay of 7.45(2)(E) is for residential customers only. "
            "Turn it off, or check the class.",
            "elderly_delay",
        )
    return payment_terms.delayed_due_date(request.issued, due)


def _check_dates(start: date, end: date, issued: date) -> None:
    for day, field in ((start, "start"), (end, "end"), (issued, "issued")):
        with blame(field):
            check_date(day)
    if end <= start:
        raise Refusal(
            f"The closing date {short_date(end)} is not after the opening date "
            f"{short_date(start)}. Correct the dates.",
            "end",
        )
    if (end - start).days > MAX_DAYS:
        raise Refusal(
            f"The period {short_date(start)} to {short_date(end)} is over two years. "
            "Check the years.",
            "end",
        )
    if issued < end:
        raise Refusal(
            f"The issue date {short_date(issued)} is before the closing read of {short_date(end)}. "
            "Correct one of them.",
            "issued",
        )
