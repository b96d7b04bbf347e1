"""The one pricing function behind the quote, the posted bill, the rebill and the run."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.language import short_date
from cs_desk.basics.money import CENT, ZERO
from cs_desk.basics.typed import check_date, check_number
from cs_desk.billing.base_bill import ONE, WHOLE, Share, base_lines, line_amount
from cs_desk.billing.bill import Bill, BillRequest, Line, MeterUse, Section
from cs_desk.billing.doubts import LATE_ISSUE_DAYS, UseLimits, date_doubts
from cs_desk.billing.meter import check_sequence, measure, round_quantity
from cs_desk.billing.rates import Levy, MissingFigures, Need, Rates, Terms
from cs_desk.billing.service_charges import ChargeMenu
from cs_desk.rules import payment_terms
from cs_desk.tariffs.figures import FigureBook
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import RESIDENTIAL, Tariff

MAX_DAYS = 731
MAX_TOTAL = Decimal(10**10)
DAYS_IN_MONTH = 30
_MAX_PLANS = 5000


def default_issue_date(closing: date, today: date) -> date:
    """Today, unless the closing read is long past or still to come."""
    return today if 0 <= (today - closing).days <= LATE_ISSUE_DAYS else closing


class Pricer:
    """Prices bills on one utility's tariff and figures."""

    def __init__(self, tariff: Tariff, figures: FigureBook) -> None:
        self.tariff = tariff
        self.figures = figures
        self.book = RateBook(tariff)
        self._plans: dict[tuple[object, ...], _Plan] = {}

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
        on = self.version_date(end, issued)
        terms = Terms(area, customer_class, start, end, on, cycle, tax_exempt, state_agency)
        return Rates(self.book, self.figures, terms, {}).needs

    def charge_menu(self, area: str, customer_class: str, on: date) -> ChargeMenu:
        book = self.book
        return ChargeMenu(book, book.area(area).name, book.customer_class(customer_class), on)

    def price(self, request: BillRequest) -> Bill:
        # A run calls this for every account, so whatever does not depend on the quantity is
        # settled once in a plan, and rounding is written out here instead of being called.
        spans, unit = request.meters, self.tariff.unit
        if len(spans) == 1:
            use = measure(spans[0], unit)
            meters: tuple[MeterUse, ...] = (use,)
            quantity = use.quantity
        else:
            check_sequence(spans)
            meters = tuple(measure(span, unit) for span in spans)
            quantity = sum((use.quantity for use in meters), ZERO)
        if request.true_quantity is not None:
            quantity = round_quantity(check_number(request.true_quantity), unit)
        start, end = spans[0].start, spans[-1].end
        key = (
            request.area,
            request.customer_class,
            start,
            end,
            request.issued,
            request.version_date,
            request.cycle,
            request.tax_exempt,
            request.state_agency,
            request.due_days,
            request.elderly_delay,
            request.prorate,
            str(request.factors) if request.factors else None,
        )
        plan = self._plans.get(key) or self._plan(key, request, start, end)
        rates = plan.rates
        services = plan.service_lines(request) if request.charges else ()
        if rates.missing:
            raise MissingFigures(rates.missing)

        if plan.one_price:
            monthly, name, en, es, rate, source, note = plan.one_price
            amount = (quantity * rate).quantize(CENT, ROUND_HALF_UP)
            lines = [
                monthly,
                Line(name, en, es, "base", "unit", quantity, rate, amount, source, note),
            ]
            base = monthly.amount + amount
        else:
            lines = plan.base_lines(quantity)
            base = sum((line.amount for line in lines), ZERO)

        adjustments = ZERO
        for name, en, es, section, rate, source, note, days, of_days in plan.riders:
            exact = quantity * rate * days / of_days if of_days else quantity * rate
            amount = exact.quantize(CENT, ROUND_HALF_UP) or ZERO
            lines.append(
                Line(
                    name,
                    en,
                    es,
                    section,
                    "unit",
                    quantity,
                    rate,
                    amount,
                    source,
                    note,
                    days,
                    of_days,
                )
            )
            if section == "adjustment":
                adjustments += amount

        services_total = ZERO
        for line in services:
            lines.append(line)
            services_total += line.amount

        charges = base + adjustments + services_total
        taxes = ZERO
        amounts = {"charges": charges}
        for name, en, es, rate, source, note, stack, excludes in plan.taxes:
            taxed = ZERO
            for part in stack:
                taxed += amounts[part]
            if excludes:
                for line in lines:
                    if line.key in excludes:
                        taxed -= line.amount
            amounts[name] = amount = (taxed * rate).quantize(CENT, ROUND_HALF_UP) or ZERO
            lines.append(Line(name, en, es, "tax", "percent", taxed, rate, amount, source, note))
            taxes += amount
        for line in plan.fees:
            lines.append(line)
            taxes += line.amount

        total = charges + taxes
        if abs(total) >= MAX_TOTAL:
            raise Refusal("The total is over ten billion dollars. Check the reads and the figures.")
        warnings = plan.warnings
        if quantity > plan.limits.quiet_up_to:
            warnings += plan.limits.doubts(quantity)
        discount_date = discounted = None
        if request.prompt_discount:
            discount_date = plan.discount_date
            discounted = total - payment_terms.prompt_discount(total)
        schedule = rates.schedule
        return Bill(
            self.tariff.utility,
            rates.company,
            rates.area.name,
            rates.area.incorporated,
            rates.customer_class,
            schedule.code,
            schedule.title,
            schedule.title_es,
            rates.source,
            unit,
            meters,
            start,
            end,
            request.issued,
            plan.version_date,
            quantity,
            tuple(lines),
            base,
            adjustments,
            rates.per_unit,
            services_total,
            taxes,
            total,
            plan.due_date,
            discount_date,
            discounted,
            request.estimated,
            request.elderly_delay,
            warnings,
        )

    def _plan(
        self, key: tuple[object, ...], request: BillRequest, start: date, end: date
    ) -> "_Plan":
        if len(self._plans) >= _MAX_PLANS:
            self._plans.clear()
        plan = self._plans[key] = _Plan(self, request, start, end)
        return plan


class _Plan:
    """All of a bill that its quantity and its service charges do not change."""

    def __init__(self, pricer: Pricer, request: BillRequest, start: date, end: date) -> None:
        issued, days = request.issued, (end - start).days
        _check_dates(start, end, issued)
        self._book, self._unit, self._month = pricer.book, pricer.tariff.unit, end.month
        self.version_date = request.version_date or pricer.version_date(end, issued)
        terms = Terms(
            request.area,
            request.customer_class,
            start,
            end,
            self.version_date,
            request.cycle,
            request.tax_exempt,
            request.state_agency,
        )
        self.rates = rates = Rates(pricer.book, pricer.figures, terms, request.factors)
        self.due_date = _due_date(request, rates.customer_class)
        self.discount_date = payment_terms.discount_date(issued)
        # A rebill is late by its nature, so only its period is worth a doubt.
        doubts = date_doubts(start, end, end if request.version_date else issued)
        self.warnings = (*doubts, *rates.warnings)
        self.limits = UseLimits(rates.schedule, rates.customer_class, self._unit, days)
        self._short_days = days if request.prorate and days < DAYS_IN_MONTH else 0
        sections: list[tuple[Section, list[Levy]]] = [
            ("adjustment", rates.adjustments),
            ("included", rates.included),
        ]
        riders = [
            (r.key, r.title, r.title_es, section, r.rate, r.source, r.note, *r.share)
            for section, levies in sections
            for r in levies
        ]
        # An "of which" line stands right under the line that holds it.
        place = {levy.key: index for index, levy in enumerate(rates.adjustments)}
        place |= {r.key: place.get(r.inside, 0) for r in pricer.tariff.riders if r.inside}
        self.riders = sorted(riders, key=lambda rider: place[rider[0]])
        self.taxes = [
            (t.key, t.title, t.title_es, t.rate, t.source, t.note, t.base, t.excludes)
            for t in rates.taxes
        ]
        self.fees = [
            Line(
                f.key,
                f.title,
                f.title_es,
                "fee",
                "each",
                ONE,
                f.rate,
                line_amount(ONE, f.rate),
                f.source,
                f.note,
            )
            for f in rates.fees
        ]
        self.one_price = self._one_price()

    def base_lines(self, quantity: Decimal) -> list[Line]:
        lines = []
        for schedule, share in self.rates.versions:
            source = f"{self._book.source(schedule)}, Rate {schedule.code}"
            monthly: Share = share
            if self._short_days:
                monthly = share[0] or self._short_days, DAYS_IN_MONTH
            lines += base_lines(schedule, source, self._unit, self._month, quantity, share, monthly)
        return lines

    def service_lines(self, request: BillRequest) -> list[Line]:
        rates = self.rates
        menu = ChargeMenu(self._book, rates.area.name, rates.customer_class, self.version_date)
        return menu.lines(request.charges, request.issued)

    def _one_price(self) -> tuple[Line, str, str, str, Decimal, str, str] | None:
        """For the usual schedule, the monthly line and all of the usage line but its quantity."""
        schedule, share = self.rates.versions[0]
        stepped = schedule.blocks or schedule.bands or any(s.blocks for s in schedule.seasons)
        if stepped or schedule.minimum_bill is not None or share != WHOLE:
            return None
        monthly, usage = self.base_lines(ZERO)
        return monthly, usage.key, usage.title, usage.title_es, usage.rate, usage.source, usage.note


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
