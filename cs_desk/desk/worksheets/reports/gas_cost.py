"""The annual reconciliation of gas cost, in its four filed parts."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction
from operator import itemgetter
from typing import Any

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Cell, Column, Table
from cs_desk.billing.worksheets.working import RATE_PLACES, rounded
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import Incomplete, Inputs, SheetResult, missing_months, total
from cs_desk.desk.worksheets.gas_review import ReviewSheet
from cs_desk.desk.worksheets.reports.filing import (
    DOCKET,
    Filing,
    by_month_and_class,
    typed_over,
    working_table,
)
from cs_desk.desk.worksheets.sheet import as_kept

_MONTH = Column("Month", "date")
_Rows = list[dict[str, Any]]


class GasCostReport(Filing):
    """The annual gas-cost reconciliation, from the ledger and the kept annual review."""

    name, title = "gas-cost-annual", "Annual Gas Cost Reconciliation Report"
    PICKS = ReviewSheet.PICKS
    BOXES = (DOCKET,)

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return ReviewSheet.usual(today)

    def _load(self, desk: Desk, progress: Progress) -> None:
        super()._load(desk, progress)
        self._review = ReviewSheet(desk, self.utility, {"year": str(self.picked["year"])})
        self.source = self._review.source

    def _work(self, given: Inputs) -> SheetResult:
        review = self._review
        result = as_kept(review)
        rows = {
            name: sorted(listed, key=itemgetter("month"))
            for name, listed in review.inputs(review.kept).rows.items()
        }
        for name in ("purchases", "sales"):
            if missing := missing_months(review.months, (row["month"] for row in rows[name])):
                wanted = f"In the annual review worksheet, the {name} for {missing}"
                raise Incomplete([Refusal(wanted)])
        sales = rows["sales"]
        reconciled = ((r["month"], r["class"], r["reconciliation"] or ZERO) for r in sales)
        tables = (
            working_table("Annual review", result.steps),
            _purchases(rows["purchases"]),
            _sales(sales),
            _other_costs(rows["other-costs"], total(row["volume"] for row in sales)),
            _transport(rows["transport"]),
            _balance(rows),
            by_month_and_class("Reconciliation adjustment billed", reconciled, "To date"),
        )
        notes = (
            "Revenue is by billing month, and leaves out Customer Rate Relief.",
            "A positive balance is owed by customers.",
        )
        period = f"Year ended June 30, {self.picked['year']}"
        warnings = (*result.warnings, *typed_over(review, review.inputs(review.kept)))
        return self.filed(given, result.headline, period, tables, notes, warnings, **result.fields)


def _purchases(rows: _Rows) -> Table:
    columns = (
        _MONTH,
        *map(Column, ("Supplier", "Type of gas", "Source")),
        Column("Mcf", "quantity", summed=True),
        Column("Cost", "money", summed=True),
    )
    cells = itemgetter("month", "supplier", "type", "source", "volume", "cost")
    return Table(columns, list(map(cells, rows)), "1. Purchases")


def _sales(rows: _Rows) -> Table:
    amounts = "Gas cost billed", "Of which reconciliation"
    columns = (
        _MONTH,
        Column("Class"),
        Column("Mcf", "quantity", summed=True),
        *(Column(title, "money", summed=True) for title in amounts),
    )
    cells = itemgetter("month", "class", "volume", "revenue", "reconciliation")
    return Table(columns, list(map(cells, rows)), "2. Sales and revenue")


def _other_costs(rows: _Rows, sold: Decimal) -> Table:
    columns = (
        _MONTH,
        Column("Description"),
        Column("Amount", "money", summed=True),
        Column("Effect to date", "money"),
        Column("Per Mcf sold", "rate"),
    )
    lines: list[list[Cell]] = []
    to_date = ZERO
    for row in rows:
        to_date += row["amount"]
        per_mcf = rounded(Fraction(to_date) / Fraction(sold), RATE_PLACES) if sold else None
        lines.append([row["month"], row["what"], row["amount"], to_date, per_mcf])
    return Table(columns, lines, "3. Other costs and refunds")


def _transport(rows: _Rows) -> Table:
    columns = (
        _MONTH,
        Column("Supplier"),
        *(Column(f"{title}, Mcf", "quantity", summed=True) for title in ("Incurred", "Resolved")),
        *(Column(f"{title} to date", "quantity") for title in ("Supplier", "System")),
        *(Column(title, "money", summed=True) for title in ("Paid", "Received")),
    )
    lines: list[list[Cell]] = []
    cumulative: dict[str, Decimal] = defaultdict(Decimal)
    for row in rows:
        cumulative[row["supplier"]] += row["incurred"] - row["resolved"]
        volumes = itemgetter("month", "supplier", "incurred", "resolved")(row)
        to_date = cumulative[row["supplier"]], total(cumulative.values())
        lines.append([*volumes, *to_date, row["paid"], row["received"]])
    return Table(columns, lines, "4. Transport imbalances")


def _balance(rows: dict[str, _Rows]) -> Table:
    lines: list[list[Cell]] = []
    balance = ZERO
    for month in sorted({row["month"] for row in rows["sales"]}):
        of_month = {name: [r for r in rows[name] if r["month"] == month] for name in rows}
        cost = total(row["cost"] for row in of_month["purchases"])
        cost += total(row["amount"] for row in of_month["other-costs"])
        revenue = total(r["revenue"] - (r["reconciliation"] or 0) for r in of_month["sales"])
        balance += cost - revenue
        lines.append([month, cost, revenue, balance])
    summed = (Column(title, "money", summed=True) for title in ("Cost of gas", "Gas revenue"))
    return Table((_MONTH, *summed, Column("Balance", "money")), lines, "Accumulated balance")
