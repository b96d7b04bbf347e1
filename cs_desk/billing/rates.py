"""The rates for one area, class and period: the tariff joined to the figures on file."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.language import long_date, short_month
from cs_desk.basics.money import ZERO, percent_text, rate_text, round_places
from cs_desk.basics.typed import check_number
from cs_desk.billing.base_bill import ONE, WHOLE, DayShare
from cs_desk.billing.bill import Line, Measure, Section
from cs_desk.billing.taxes import CHARGES, StackedTax
from cs_desk.tariffs.figures import Figure, FigureBook, FigureKind, find_kind, kind_of
from cs_desk.tariffs.lookup import RateBook, class_title
from cs_desk.tariffs.model import Area, Rider, Schedule, Tax


class Need(Struct, frozen=True):
    """A figure that a bill uses, and what is on file for it."""

    kind: FigureKind
    label: str  # "Gas cost, Dec 2026"
    start: date
    on_file: Figure | None
    area: str = ""
    zone: str = ""
    customer_class: str = ""

    @property
    def key(self) -> str:
        return self.kind.key

    @property
    def missing(self) -> bool:
        return self.on_file is None and not self.kind.optional

    def figure(self, value: Decimal) -> Figure:
        """`value` as the figure to keep for the next bill like this one."""
        return Figure(self.key, value, self.start, self.area, self.zone, self.customer_class)


class MissingFigures(Refusal):
    """A bill needs figures that are not on file. They are never taken as zero."""

    def __init__(self, needs: Iterable[Need]) -> None:
        self.needs = tuple(needs)
        names = "; ".join(f"{need.label} ({need.key})" for need in self.needs)
        them = "it" if len(self.needs) == 1 else "them"
        super().__init__(f"Not on file: {names}. Enter {them} to bill.", self.needs[0].key)

    def __reduce__(self) -> tuple[type["MissingFigures"], tuple[object, ...]]:
        return MissingFigures, (self.needs,)


class RateTerms(Struct, frozen=True, kw_only=True):
    """Everything but the quantity that decides a bill's rates."""

    area: str
    customer_class: str
    start: date
    end: date
    version_date: date
    cycle: str = ""
    tax_exempt: bool = False
    state_agency: bool = False


class Rates:
    """Settled once for a period, then used for every quantity billed in it."""

    def __init__(
        self, book: RateBook, figures: FigureBook, terms: RateTerms, factors: dict[str, Decimal]
    ) -> None:
        self._book, self._figures, self._terms = book, figures, terms
        self.area: Area = book.area(terms.area)
        self.customer_class = book.customer_class(terms.customer_class)
        self._where = self.area.name, self.customer_class
        self._factors = _checked(book, factors)
        self.versions = self._versions()
        self.schedule = self.versions[-1][0]
        self.company = self.schedule.company or book.tariff.name
        self.source = book.source(self.schedule)
        self.needs: list[Need] = []
        self.missing: list[Need] = []
        self.warnings: list[str] = []
        self.riders: list[Line] = []  # per billing unit, each waiting for its quantity
        self.fees: list[Line] = []
        self.taxes: list[StackedTax] = []
        riders = self._riders()
        self._inside = {rider.key: rider.inside for rider, _ in riders if rider.inside}
        for rider, share in riders:
            self._add_rider(rider, share)
        self.riders = self._in_bill_order()
        self._add_taxes()
        self._check_riders([rider for rider, _ in riders])
        self.per_unit = self._per_unit()
        used = {need.key for need in self.needs}
        self.warnings += [
            f"The figure {key} was given, but does not apply to this bill and was not used."
            for key in self._factors
            if key not in used
        ]

    def _shares(self, entries: Iterable[Schedule | Rider]) -> list[tuple[date, DayShare]]:
        """The days that pick a version, each with its share of the period."""
        terms = self._terms
        if self._book.tariff.version_by != "days":
            return [(terms.version_date, WHOLE)]
        stretches = self._book.stretches(entries, terms.start, terms.end)
        if len(stretches) == 1:
            return [(terms.start, WHOLE)]
        return [(first, (days, (terms.end - terms.start).days)) for first, days in stretches]

    def _versions(self) -> list[tuple[Schedule, DayShare]]:
        book = self._book
        shares = self._shares(book.serving(book.tariff.schedules, *self._where))
        return [(book.schedule(*self._where, day), share) for day, share in shares]

    def _source(self, entry: Rider | Tax) -> str:
        return self._book.source(entry, *(schedule for schedule, _ in self.versions))

    def _riders(self) -> list[tuple[Rider, DayShare]]:
        book, terms = self._book, self._terms
        found = []
        for rider in book.serving(book.tariff.riders, *self._where):
            if not self._in_season(rider) or (rider.exempts_state_agencies and terms.state_agency):
                continue
            fixed = rider.rate is not None and rider.per == "unit"
            shares = self._shares([rider]) if fixed else [(terms.version_date, WHOLE)]
            found += [(rider, share) for day, share in shares if book.in_force(rider, day)]
        # Nothing is inside a line that this bill does not have.
        hosts = {"", *(rider.key for rider, _ in found)}
        found = [(rider, share) for rider, share in found if rider.inside in hosts]
        return sorted(found, key=lambda pair: _first_place(book.tariff.riders, pair[0]))

    def _in_season(self, rider: Rider) -> bool:
        start, end = self._terms.start, self._terms.end
        if rider.months and end.month not in rider.months:
            return False
        if not rider.full_cycle:
            return True
        month, closing = Month.of(start), Month.of(end)
        while month != closing and month.first.month in rider.months:
            month = month.plus(1)
        return month == closing

    def _add_rider(self, rider: Rider, share: DayShare) -> None:
        rate, note = self._rate(rider)
        if rate is None or (rider.optional and not rate):
            return
        if rider.per == "bill":
            self.fees.append(self._line(rider, "fee", "each", rate, note).times(ONE))
        else:
            section: Section = "included" if rider.inside else "adjustment"
            self.riders.append(self._line(rider, section, "unit", rate, note, share))
        if rider.review_after and self._terms.version_date > rider.review_after:
            self.warnings.append(
                f"The {rider.title} rider was expected to end around "
                f"{long_date(rider.review_after)}. If it has been collected in full, end it on "
                "the Tariffs screen."
            )

    def _add_taxes(self) -> None:
        book, terms = self._book, self._terms
        taxes = book.taxes(*self._where, terms.version_date)
        for tax in sorted(taxes, key=lambda tax: _first_place(book.tariff.taxes, tax)):
            if tax.exemptible and terms.tax_exempt:
                continue
            rate, origin = self._rate(tax)
            if rate is not None:
                self.taxes.append(self._stacked(tax, rate, origin))

    def _stacked(self, tax: Tax, rate: Decimal, origin: str) -> StackedTax:
        on = {CHARGES: "the base bill, adjustments and service charges"}
        on |= {earlier.line.key: earlier.line.title.lower() for earlier in self.taxes}
        on = {key: title for key, title in on.items() if key in tax.base}
        named = [line for line in self.riders if line.key in tax.excludes]
        # A rider that is left out takes whatever is inside it along.
        gone = {line.key for line in named}
        left_out = [line for line in named if self._inside.get(line.key) not in gone]
        less = "".join(f", less {line.title}" for line in left_out)
        note = f"On {', plus '.join(on.values()) or 'nothing'}{less}. {origin}".strip()
        return StackedTax(
            line=self._line(tax, "tax", "percent", rate, note),
            base=tuple(on),
            excludes=tuple(line.key for line in left_out),
        )

    def _line(
        self,
        entry: Rider | Tax,
        section: Section,
        measure: Measure,
        rate: Decimal,
        note: str,
        share: DayShare = WHOLE,
    ) -> Line:
        days, of_days = share
        return Line(
            key=entry.key,
            title=entry.title,
            title_es=entry.title_es,
            section=section,
            measure=measure,
            rate=rate,
            source=self._source(entry),
            note=note,
            days=days,
            of_days=of_days,
        )

    def _in_bill_order(self) -> list[Line]:
        """An "of which" line stands right under the line that holds it."""
        place = {line.key: index for index, line in enumerate(self.riders)}

        def turn(line: Line) -> tuple[int, bool]:
            return place.get(self._inside.get(line.key, line.key), 0), line.key in self._inside

        return sorted(self.riders, key=turn)

    def _rate(self, entry: Rider | Tax) -> tuple[Decimal | None, str]:
        """The rate, and where a figure came from. None when it is not on file."""
        if entry.rate is not None:
            return Decimal(entry.rate), ""
        need = self._need(kind_of(entry))
        self.needs.append(need)
        if need.key in self._factors:
            return self._factors[need.key], f"{need.label}: entered for this bill."
        if need.on_file:
            origin = need.on_file.source or "entered by the utility"
            return need.on_file.value, f"{need.label}: {origin}."
        if need.missing:
            self.missing.append(need)
        return None, ""

    def _need(self, kind: FigureKind) -> Need:
        area, terms = self.area, self._terms
        found = self._figures.find(
            kind, terms.end, area.name, area.zone, self.customer_class, terms.cycle
        )
        place = area.name if kind.place == "area" else ""
        zone = area.zone if kind.place == "zone" else ""
        customer_class = self.customer_class if kind.by_class else ""
        month = short_month(Month.of(terms.end)) if kind.holds == "month" else ""
        parts = (
            kind.title,
            place,
            zone and f"{zone} zone",
            class_title(customer_class).lower(),
            month,
        )
        label = ", ".join(part for part in parts if part)
        return Need(
            kind=kind,
            label=label,
            start=kind.start_for(terms.end),
            on_file=found,
            area=place,
            zone=zone,
            customer_class=customer_class,
        )

    def _check_riders(self, riders: list[Rider]) -> None:
        rates = {line.key: line.rate for line in self.riders}
        known = {*self._factors, *(need.key for need in self.needs if need.on_file)}
        taxed = {tax.line.key for tax in self.taxes if tax.line.rate}
        for rider in riders:
            part, whole = rates.get(rider.key), rates.get(rider.inside)
            if part is not None and whole is not None and part > whole:
                raise Refusal(
                    f"{rider.title}, {rate_text(part)}, is part of the {rider.inside} figure and "
                    f"cannot be more than its {rate_text(whole)}. Check both.",
                    rider.key,
                )
            expected = rider.expected_from and self._terms.end >= rider.expected_from
            untaxed = (t for t in self._book.tariff.taxes if rider.key in t.excludes)
            if expected and rider.key not in known and any(t.key in taxed for t in untaxed):
                self.warnings.append(
                    f"No figure is entered for {rider.title}, so none is left out of the taxes. "
                    "Enter the utility's figure, even if it is 0."
                )

    def _per_unit(self) -> Decimal:
        """The adjustments per billing unit, 7.45(6)(B)(v). A prorated rider counts by its days."""
        total = ZERO
        for line in self.riders:
            if line.section == "adjustment":
                rate, of_days = line.rate, line.of_days
                total += round_places(rate * line.days / of_days, 6) if of_days else rate
        return total


def _first_place(entries: Iterable[Rider | Tax], entry: Rider | Tax) -> int:
    """A new version of a rider or tax keeps the first one's place on the bill."""
    return next(place for place, other in enumerate(entries) if other.key == entry.key)


def _checked(book: RateBook, factors: dict[str, Decimal]) -> dict[str, Decimal]:
    checked = {}
    for key, value in factors.items():
        kind = find_kind(book.tariff, key)
        with blame(kind.key):
            checked[kind.key] = check_number(value, kind.signed)
            if kind.measure == "percent" and value > 1:
                raise Refusal(f"{percent_text(value)} is over 100%. Check the figure.")
    return checked
