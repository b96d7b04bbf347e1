"""The annual review of gas cost, and the twelve months that recover its imbalance."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, NUMBER, SIGNED_AMOUNT, SIGNED_NUMBER, Input
from cs_desk.basics.language import short_month
from cs_desk.basics.money import ZERO, dollars, rate_text, round_cents
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Column, Table
from cs_desk.basics.typed import parse_number
from cs_desk.billing.worksheets.annual_review import (
    MonthVolumes,
    recover,
    recovery_months,
    review_months,
    review_recovered_in,
    review_year,
)
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import (
    LOOSE_MONTH,
    PLAIN_TEXT,
    WHOLE_YEAR,
    Grid,
    Incomplete,
    Inputs,
    Known,
    SheetResult,
    missing_months,
    text_of,
    total,
)
from cs_desk.desk.worksheets.sheet import Rows, Sheet, adopted, kept_result
from cs_desk.store.worksheets import sales as ledger
from cs_desk.tariffs.lookup import class_title
from cs_desk.tariffs.model import Rider

MONTHLY = "gas-cost"  # the monthly worksheet's name
_YEAR = Input("Year ending June 30", WHOLE_YEAR, name="year")
_MONTH = Input("Month", LOOSE_MONTH, name="month")


def gas_rider(sheet: Sheet, first: date, last: date, formula: str = "") -> Rider:
    """The gas-cost rider in force, which names its formula and its limit on lost gas."""
    name = sheet.book.tariff.name
    rider = next((rider for rider in sheet.riders(first, last) if rider.worksheet), None)
    if rider is None:
        raise Refusal(
            f"{name} has no gas-cost formula on file for {short_month(Month.of(last))}. "
            "Check the date, or give the gas-cost rider a worksheet in the tariff."
        )
    if formula not in ("", rider.worksheet):
        raise Refusal(
            f"The tariff of {name} has no annual review: it corrects the gas cost month by "
            "month. Use the monthly worksheet."
        )
    sheet.source = sheet.book.source(rider)
    return rider


def lost_gas_limit(rider: Rider) -> Decimal:
    """With none filed, all lost gas may be recovered."""
    return Decimal(1 if rider.lost_gas_limit is None else rider.lost_gas_limit)


def billed_reconciliation(desk: Desk, utility: str) -> dict[Month, Decimal]:
    """The reconciliation adjustment inside each figure that was adopted."""
    return {
        Month.of(each.figure.start): parse_number(each.inputs.get("reconciliation", "0"), True)
        for each in adopted(desk, utility, MONTHLY)
    }


class ReviewSheet(Sheet):
    """Review a year's gas cost against its revenue, with the limit on lost gas.

    Give the year's totals, or give its purchases and sales by month and they are added up.
    """

    name, title = "gas-review", "Annual review"
    PICKS = (_YEAR,)
    BOXES = (
        Input("Purchased, Mcf", NUMBER, name="purchased"),
        Input("Cost of gas", AMOUNT, name="cost", hint="With other costs, less refunds"),
        Input(
            "Billed, Mcf", NUMBER, name="billed", hint="With gas billed to third parties for damage"
        ),
        Input("Gas revenue", AMOUNT, name="revenue", hint="Less reconciliation and rate relief"),
        Input("Company use, Mcf", NUMBER, name="company-use"),
        Input("Left from the last recovery", SIGNED_AMOUNT, name="rolled-in", optional=True),
    )
    GRIDS = (
        Grid(
            "purchases",
            "Purchases",
            (
                _MONTH,
                Input("Supplier", PLAIN_TEXT, name="supplier"),
                Input("Type of gas", PLAIN_TEXT, name="type", optional=True),
                Input("Source", PLAIN_TEXT, name="source", optional=True),
                Input("Mcf", SIGNED_NUMBER, name="volume"),
                Input("Cost", SIGNED_AMOUNT, name="cost"),
            ),
            hint="One row for each supplier in each month.",
        ),
        Grid(
            "sales",
            "Sales",
            (
                _MONTH,
                Input("Class", PLAIN_TEXT, name="class"),
                Input("Mcf", SIGNED_NUMBER, name="volume"),
                Input("Gas cost billed", SIGNED_AMOUNT, name="revenue"),
                Input(
                    "Of which reconciliation", SIGNED_AMOUNT, name="reconciliation", optional=True
                ),
            ),
            keys=2,
            hint="From the ledger, less rate relief. Type the months that it does not have.",
        ),
        Grid(
            "other-costs",
            "Other costs",
            (
                _MONTH,
                Input("Description", PLAIN_TEXT, name="what"),
                Input("Amount", SIGNED_AMOUNT, name="amount"),
            ),
            hint="They are added to the cost of gas. A refund is negative.",
        ),
        Grid(
            "transport",
            "Transport",
            (
                _MONTH,
                Input("Supplier", PLAIN_TEXT, name="supplier"),
                Input("Incurred, Mcf", SIGNED_NUMBER, name="incurred"),
                Input("Resolved, Mcf", SIGNED_NUMBER, name="resolved"),
                Input("Paid", AMOUNT, name="paid", optional=True),
                Input("Received", AMOUNT, name="received", optional=True),
            ),
            hint="Transport customers' imbalances, for the annual report only.",
        ),
    )

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return {"year": str(Month.of(today).plus(-6).year)}

    def _load(self, desk: Desk, progress: Progress) -> None:
        year = self.picked["year"]
        self.months = review_months(year)
        self._rider = gas_rider(self, self.months[0].first, self.months[-1].last, "annual-review")
        self._roll_over = ""
        try:
            last = kept_result(desk, RecoverySheet, self.utility, year=str(year - 1))
        except Refusal as refusal:
            last, self._roll_over = None, refusal.message
        if last and last.fields["remainder"] is not None:
            left = text_of(last.fields["remainder"], money=True)
            self.known["rolled-in"] = Known(left, f"from the recovery of {year - 1}")
        elif last:
            self._roll_over = f"The recovery of {year - 1} is not billed through August yet."
        if self.has_ledger:
            self._load_sales(desk)

    def _load_sales(self, desk: Desk) -> None:
        key = self._rider.key
        carried = {rider.key for rider in self.book.tariff.riders if rider.inside == key}
        volumes: dict[tuple[Month, str], Decimal] = defaultdict(Decimal)
        revenue: dict[tuple[Month, str], Decimal] = defaultdict(Decimal)
        for sale in ledger.sales(desk.db, [key, *carried], self.months[0], self.months[-1]):
            place = sale.month, sale.customer_class
            volumes[place] += sale.quantity if sale.key == key else 0
            revenue[place] += sale.amount if sale.key == key else -sale.amount
        rates = billed_reconciliation(desk, self.utility)
        self.known_rows["sales"] = [
            {
                "month": str(month),
                "class": class_title(customer_class),
                "volume": text_of(self.in_mcf(volume)),
                "revenue": text_of(revenue[month, customer_class], money=True),
                "reconciliation": (
                    text_of(round_cents(volume * rates[month]), True) if month in rates else ""
                ),
            }
            for (month, customer_class), volume in sorted(volumes.items())
        ]

    def _derived(self, values: Mapping[str, str], rows: Rows) -> dict[str, Known]:
        bought, sold = rows["purchases"], rows["sales"]
        costs = [row["cost"] for row in bought] + [row["amount"] for row in rows["other-costs"]]
        revenue = (row["revenue"] - (row["reconciliation"] or 0) for row in sold)
        sums = {
            "purchased": ("purchases", text_of(total(row["volume"] for row in bought))),
            "cost": ("purchases", text_of(total(costs), money=True)),
            "billed": ("sales", text_of(total(row["volume"] for row in sold))),
            "revenue": ("sales", text_of(total(revenue), money=True)),
        }
        derived = {}
        for name, (grid, text) in sums.items():
            if not (missing := missing_months(self.months, (row["month"] for row in rows[grid]))):
                derived[name] = Known(text, f"the {grid} added up")
            elif rows[grid]:
                derived[name] = Known("", f"There are no {grid} for {missing}.")
        return derived

    def _work(self, given: Inputs) -> SheetResult:
        for grid in self.grids:
            for row in given.rows[grid.name]:
                if row["month"] not in self.months:
                    raise Refusal(
                        f"{grid.title}: {short_month(row['month'])} is outside the year ending "
                        f"June 30, {self.picked['year']}. Check the month.",
                        grid.name,
                    )
        review = review_year(
            given["purchased"],
            given["cost"],
            given["billed"],
            given["company-use"],
            given["revenue"],
            lost_gas_limit(self._rider),
            given.get("rolled-in", ZERO),
        )
        verb = "return to" if review.imbalance < 0 else "recover from"
        return SheetResult(
            headline=f"{dollars(abs(review.imbalance))} to {verb} customers",
            steps=review.steps,
            warnings=tuple(self._warnings(given)),
            fields={
                "lost": review.lost,
                "disallowed": review.disallowed,
                "imbalance": review.imbalance,
            },
        )

    def _warnings(self, given: Inputs) -> Iterable[str]:
        if self._roll_over and given.get("rolled-in") is None:
            yield f"Nothing is rolled in. {self._roll_over}"
        unsplit = [row["month"] for row in given.rows["sales"] if row["reconciliation"] is None]
        if unsplit and given.used["revenue"].source != "typed":
            yield (
                f"No reconciliation is taken out of the revenue of {missing_months(unsplit)}. "
                "Enter it under Sales, even if it is 0."
            )
        summed = self._derived({}, given.rows)
        for box in self.boxes:
            text = summed[box.name].text if box.name in summed else ""
            if text and parse_number(text, signed=True) != given[box.name]:
                yield f"{box.label} is typed as {given.used[box.name].text}; the rows give {text}."


class RecoverySheet(Sheet):
    """Spread a review's imbalance over the twelve months from September, with true-ups."""

    name, title = "gas-recovery", "Twelve-month recovery"
    PICKS = (_YEAR,)
    BOXES = (
        Input("Imbalance", SIGNED_AMOUNT, name="imbalance", hint="Negative if owed to customers"),
    )
    GRIDS = (
        Grid(
            "months",
            "Months",
            (
                _MONTH,
                Input("Estimated Mcf", NUMBER, name="estimated", optional=True),
                Input("Billed Mcf", NUMBER, name="billed", optional=True),
                Input("Billed per {unit}", SIGNED_NUMBER, name="rate", optional=True),
            ),
            keys=1,
            hint="Estimate each month's sales. What was billed trues up the month after.",
        ),
    )

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return {"year": str(review_recovered_in(Month.of(today)))}

    def _load(self, desk: Desk, progress: Progress) -> None:
        year = self.picked["year"]
        months = recovery_months(year)
        gas_rider(self, months[0].first, months[-1].last, "annual-review")
        try:
            if review := kept_result(desk, ReviewSheet, self.utility, year=str(year)):
                imbalance = text_of(review.fields["imbalance"], money=True)
                self.known["imbalance"] = Known(imbalance, f"from the review of {year}")
        except Refusal as refusal:
            self.known["imbalance"] = Known("", refusal.message)
        billed: dict[Month, Decimal] = defaultdict(Decimal)
        if self.has_ledger:
            ended = min(months[-1], Month.of(self.today).plus(-1))
            for sale in ledger.sales(desk.db, [ledger.WHOLE_BILLS], months[0], ended):
                billed[sale.month] += self.in_mcf(sale.quantity)
        rates = billed_reconciliation(desk, self.utility)
        self.known_rows["months"] = [
            {
                "month": str(month),
                "billed": text_of(billed[month]) if month in billed else "",
                "rate": f"{rates[month]:f}" if month in rates else "",
            }
            for month in months
        ]

    def _work(self, given: Inputs) -> SheetResult:
        volumes = [
            MonthVolumes(row["month"], estimated, row["billed"], row["rate"])
            for row in given.rows["months"]
            if (estimated := _estimate(row)) is not None
        ]
        if not volumes:
            raise Incomplete([Refusal("The estimated volume for September", "months")])
        recovery = recover(given["imbalance"], self.picked["year"], volumes, self.unit)
        latest = recovery.months[-1]
        if recovery.remainder is None:
            headline = f"{rate_text(latest.rate)} per {self.unit} for {short_month(latest.month)}"
        else:
            headline = f"{dollars(recovery.remainder)} rolls into the next review"
        columns = (
            Column("Month", "date"),
            Column("To collect", "money"),
            Column(f"Per {self.unit}", "rate"),
            Column("Recovered", "money", summed=True),
            Column("Balance", "money"),
        )
        rows = [
            (line.month, line.share + line.true_up, line.rate, line.recovered, line.balance)
            for line in recovery.months
        ]
        months = [
            {"month": str(m.month), "estimated": m.estimated, "rate": m.rate, "balance": m.balance}
            for m in recovery.months
        ]
        assumed = missing_months(v.month for v in volumes if v.billed and v.rate is None)
        warning = f"{assumed}: taken as billed at the rate worked out here. Enter any other rate."
        return SheetResult(
            headline=headline,
            steps=recovery.steps,
            warnings=(warning,) if assumed else (),
            tables=(Table(columns, rows),),
            fields={"rate": latest.rate, "months": months, "remainder": recovery.remainder},
        )


def _estimate(row: Mapping[str, Decimal | None]) -> Decimal | None:
    """A month that is billed at a known rate no longer needs its estimate."""
    if row["estimated"] is None and row["rate"] is not None:
        return row["billed"]
    return row["estimated"]
