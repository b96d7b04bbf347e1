"""What the regulator's reports share."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Input
from cs_desk.basics.money import ZERO
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Cell, Column, Report, Table
from cs_desk.billing.worksheets.working import WorkingStep
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import PLAIN_TEXT, Inputs, Known, SheetResult, total
from cs_desk.desk.worksheets.sheet import Sheet
from cs_desk.store.worksheets import sheets
from cs_desk.tariffs.model import Rider

DOCKET = Input("Docket number", PLAIN_TEXT, name="docket", optional=True)


class Filing(Sheet):
    def _load(self, desk: Desk, progress: Progress) -> None:
        if not self.has_ledger:
            raise Refusal(
                f"The ledger is not kept for {self.book.tariff.name}, so there is nothing to "
                "report. Choose the utility in Settings, or run `cs-desk init`."
            )
        earlier = (typed.values for typed in sheets.drafts(desk.db, self.utility, self.name))
        if docket := next(filter(None, (values.get("docket") for values in earlier)), ""):
            self.known["docket"] = Known(docket, "as on the last report")

    def cite(self, rider: Rider, first: date, last: date) -> str:
        """The filings of these days only, since an undated rider goes with every schedule."""
        in_force = (
            schedule
            for schedule in self.book.tariff.schedules
            if self.book.first_day(schedule) <= last and first <= (schedule.until or date.max)
        )
        return self.book.source(rider, *in_force)

    def filed(
        self,
        given: Inputs,
        headline: str,
        period: str,
        tables: Iterable[Table],
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        **fields: object,
    ) -> SheetResult:
        docket = given.get("docket") and f"Docket No. {given['docket']}"
        subtitle = " · ".join(filter(None, (period, docket)))
        notes = (*notes, f"Tariff: {self.source}.") if self.source else tuple(notes)
        report = Report(self.title, tuple(tables), subtitle, notes, tuple(warnings))
        return SheetResult(
            headline=headline,
            tables=report.tables,
            warnings=report.warnings,
            fields=fields,
            report=report,
        )


def typed_over(sheet: Sheet, given: Inputs) -> list[str]:
    """A report that departs from the ledger says so."""
    return [
        f"{grid.title}: some of the ledger's figures are typed over in the {sheet.title.lower()}."
        for grid in sheet.grids
        if any(
            known.get(box.name) and box.parse(known[box.name]) != row[box.name]
            # The desk's own rows come first.
            for known, row in zip(
                sheet.known_rows.get(grid.name, ()), given.rows[grid.name], strict=False
            )
            for box in grid.columns[grid.keys :]
        )
    ]


def working_table(title: str, steps: Iterable[WorkingStep]) -> Table:
    columns = Column("Item"), Column("Working"), Column("Result", "money")
    return Table(columns, [(step.title, step.arithmetic, step.result) for step in steps], title)


def by_month_and_class(
    title: str,
    amounts: Iterable[tuple[Month, str, Decimal]],
    running: str,
    opening: Decimal = ZERO,
    sign: int = 1,
) -> Table:
    """A column for each class, then the month's total and a running balance."""
    cells: dict[Month, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for month, customer_class, amount in amounts:
        cells[month][customer_class] += amount
    classes = sorted({name for by_class in cells.values() for name in by_class})
    rows: list[list[Cell]] = []
    for month, by_class in sorted(cells.items()):
        opening += sign * (billed := total(by_class.values()))
        rows.append([month, *(by_class.get(name, ZERO) for name in classes), billed, opening])
    summed = (Column(name, "money", summed=True) for name in (*classes, "All classes"))
    return Table((Column("Month", "date"), *summed, Column(running, "money")), rows, title)
