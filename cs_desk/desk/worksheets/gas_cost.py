"""The month's gas cost, by whichever formula the tariff names."""

from collections.abc import Iterable
from decimal import Decimal

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import NUMBER, SIGNED_NUMBER, Input
from cs_desk.basics.language import short_month
from cs_desk.basics.money import rate_text
from cs_desk.basics.progress import Progress
from cs_desk.basics.typed import parse_number
from cs_desk.billing.worksheets.annual_review import review_months, review_recovered_in
from cs_desk.billing.worksheets.gas_cost import CostCorrection, by_annual_review, by_lost_gas_factor
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import (
    LOOSE_MONTH,
    Inputs,
    Known,
    SheetResult,
    missing_months,
    text_of,
    total,
)
from cs_desk.desk.worksheets.gas_review import (
    MONTHLY,
    RecoverySheet,
    gas_rider,
    lost_gas_limit,
)
from cs_desk.desk.worksheets.reads import month_use
from cs_desk.desk.worksheets.sheet import Sheet, adopted, kept_result
from cs_desk.store.worksheets import sales as ledger
from cs_desk.tariffs.figures import Figure, kind_of
from cs_desk.tariffs.slips import figure_doubt

_YEAR = "The last year ended June 30"
_LAST = "Last month's estimate, corrected"
_ADDED = "Added to the cost"


class GasCostSheet(Sheet):
    """Work out a month's gas cost by the tariff's formula.

    Last month's estimate is corrected when its actual cost is given.
    """

    name, title = MONTHLY, "Monthly gas cost"
    adoptable = True
    PICKS = (Input("Billing month", LOOSE_MONTH, name="month"),)
    BOXES = (
        Input(
            "Average cost per Mcf", NUMBER, name="cost", hint="Estimated, if it is not known yet"
        ),
        Input(
            "This month's sales, Mcf",
            NUMBER,
            name="volume",
            optional=True,
            hint="Spreads the correction",
        ),
        Input("Purchased, Mcf", NUMBER, name="purchased", section=_YEAR),
        Input("Sold, Mcf", NUMBER, name="sold", section=_YEAR),
        Input("Estimated per Mcf", NUMBER, name="last-estimate", optional=True, section=_LAST),
        Input("Actual per Mcf", NUMBER, name="last-actual", optional=True, section=_LAST),
        Input("Last month's sales, Mcf", NUMBER, name="last-sold", optional=True, section=_LAST),
        Input(
            "Reconciliation per {unit}",
            SIGNED_NUMBER,
            name="reconciliation",
            optional=True,
            section=_ADDED,
        ),
        Input(
            "Customer Rate Relief per {unit}", NUMBER, name="relief", optional=True, section=_ADDED
        ),
    )

    def _load(self, desk: Desk, progress: Progress) -> None:
        self.month = month = self.picked["month"]
        self._rider = rider = gas_rider(self, month.first, month.last)
        self._reviewed = rider.worksheet == "annual-review"
        self.unused = {"purchased", "sold"} if self._reviewed else {"reconciliation"}
        figures, before = desk.figures(self.utility), month.plus(-1)
        last_figure = figures.find(kind_of(rider), before.last)
        self._last_rate = last_figure.value if last_figure else None
        self._relief = next(
            (r for r in self.riders(month.first, month.last) if r.inside == rider.key), None
        )
        if self._relief is None:
            self.unused.add("relief")
        elif self._relief.rate is not None:
            self.known["relief"] = Known(f"{self._relief.rate:f}", "from the tariff")
        elif relief := figures.find(kind_of(self._relief), month.last):
            self.known["relief"] = Known(f"{relief.value:f}", "the figure on file")
        earlier = {Month.of(a.figure.start): a.inputs for a in adopted(desk, self.utility, MONTHLY)}
        self._last_year = None
        if before in earlier:
            source = f"as adopted for {short_month(before)}"
            self.known["last-estimate"] = Known(earlier[before]["cost"], source)
            if earlier[before].keys() >= {"purchased", "sold"}:
                volumes = earlier[before]
                self._last_year = parse_number(volumes["purchased"]), parse_number(volumes["sold"])
            if month.month != 7:  # July starts a new year of volumes
                carried = earlier[before].keys() & {"purchased", "sold"}
                self.known |= {name: Known(earlier[before][name], source) for name in carried}
        if self._reviewed:
            self._load_recovery(desk)
        if self.has_ledger:
            self._load_sales(desk, progress)

    def _load_recovery(self, desk: Desk) -> None:
        year = review_recovered_in(self.month)
        try:
            recovery = kept_result(desk, RecoverySheet, self.utility, year=str(year))
        except Refusal as refusal:
            self.known["reconciliation"] = Known("", refusal.message)
            return
        for line in recovery.fields["months"] if recovery else ():
            if line["month"] == str(self.month):
                source = f"from the recovery of {year}"
                self.known["reconciliation"] = Known(f"{line['rate']:f}", source)
                self.known["volume"] = Known(text_of(line["estimated"]), source)

    def _load_sales(self, desk: Desk, progress: Progress) -> None:
        before = self.month.plus(-1)
        self._know_sales(desk, "last-sold", [before])
        if self._reviewed:
            return
        if "sold" not in self.known:
            self._know_sales(desk, "sold", review_months(self.month.plus(-6).year))
        areas = [area.name for area in self.book.tariff.areas]
        use = month_use(desk, self.month, areas, self.book.classes, "", progress)
        if use.left_out:
            self.known["volume"] = Known("", f"Accounts not read yet: {use.left_out:,}.")
        elif use.customers:
            self.known["volume"] = Known(text_of(self.in_mcf(use.volume)), use.source)

    def _know_sales(self, desk: Desk, name: str, months: list[Month]) -> None:
        sales = ledger.sales(desk.db, [ledger.WHOLE_BILLS], months[0], months[-1])
        if missing := missing_months(months, (sale.month for sale in sales)):
            if sales:
                self.known[name] = Known("", f"The ledger has no bills for {missing}.")
        else:
            volume = self.in_mcf(total(sale.quantity for sale in sales))
            self.known[name] = Known(text_of(volume), "from the ledger")

    def _work(self, given: Inputs) -> SheetResult:
        correction = None
        if given.get("last-actual") is not None:
            names = "last-estimate", "last-actual", "last-sold", "volume"
            given.need(*names)
            correction = CostCorrection(*(given[name] for name in names))
        cost, relief = given["cost"], given.get("relief")
        if self._reviewed:
            reconciliation = given.get("reconciliation")
            worked = by_annual_review(cost, self.unit, correction, reconciliation, relief)
        else:
            year = given["purchased"], given["sold"], lost_gas_limit(self._rider)
            worked = by_lost_gas_factor(cost, *year, self.unit, correction, relief, self._last_year)
        source, left_out = f"{self.title} worksheet", tuple(self._terms_left_out(given))
        return SheetResult(
            headline=f"{rate_text(worked.rate)} per {self.unit}",
            steps=worked.steps,
            warnings=(*worked.notes, *filter(None, self._warnings(given, worked.rate)), *left_out),
            left_out=left_out,
            fields={"rate": worked.rate, "unit": self.unit, "formula": self._rider.worksheet},
            figure=Figure(self._rider.key, worked.rate, self.month.first, source=source),
        )

    def _warnings(self, given: Inputs, rate: Decimal) -> Iterable[str]:
        yield figure_doubt(kind_of(self._rider), self.unit, rate, self._last_rate)
        if given.get("last-estimate") is not None and given.get("last-actual") is None:
            yield "Last month's estimate is not corrected. Enter its actual cost."
        relief, typed, on_file = self._relief, given.get("relief"), self.known.get("relief")
        if relief and typed is not None and typed != Decimal(on_file.text if on_file else 0):
            yield f"Bills show {relief.title} from the monthly figures. Enter this one there too."

    def _terms_left_out(self, given: Inputs) -> Iterable[str]:
        if self._reviewed and given.get("reconciliation") is None:
            yield self._left_out("reconciliation", "reconciliation adjustment")
        relief = self._relief
        expected = relief and relief.expected_from and relief.expected_from <= self.month.last
        if relief and expected and given.get("relief") is None:
            yield self._left_out("relief", relief.title)
