"""What was billed and collected for a surcharge, the pipeline fee and Customer Rate Relief."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, Input
from cs_desk.basics.language import long_date, short_month
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Column, Table
from cs_desk.desk.accounts.overview import standings
from cs_desk.desk.billing.statements import posted_bills
from cs_desk.desk.collection.cases import chunks
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets import balances
from cs_desk.desk.worksheets.form import (
    LOOSE_MONTH,
    PLAIN_TEXT,
    WHOLE_YEAR,
    Inputs,
    Known,
    SheetResult,
    text_of,
    total,
)
from cs_desk.desk.worksheets.reports.filing import DOCKET, Filing, by_month_and_class
from cs_desk.ledger.relief import relief
from cs_desk.store.ledger import entries
from cs_desk.store.worksheets import sales as ledger
from cs_desk.store.worksheets.sales import DailySale
from cs_desk.tariffs.lookup import RateBook, class_title

_FEE_REPORT_DAYS = 90


def _summary(amounts: dict[str, Decimal]) -> Table:
    return Table((Column("Item"), Column("Amount", "money")), list(amounts.items()), "Summary")


class SurchargeReport(Filing):
    """Rate-case or Winter Storm Uri collections by month and class, against the balance."""

    name, title = balances.REPORT, "Surcharge Reconciliation Report"
    unkept = ("through",)
    PICKS = (Input("Surcharge", PLAIN_TEXT, name="rider"),)
    BOXES = (
        Input("Amount to recover", AMOUNT, name="balance"),
        Input("Collected before this desk", AMOUNT, name="earlier"),
        Input(
            "Through month",
            LOOSE_MONTH,
            name="through",
            optional=True,
            hint="To date, if left blank",
        ),
        DOCKET,
    )

    @classmethod
    def choices(cls, desk: Desk, book: RateBook) -> dict[str, dict[str, str]]:
        return {"rider": {name: each.title for name, each in balances.surcharges(book).items()}}

    def _load(self, desk: Desk, progress: Progress) -> None:
        super()._load(desk, progress)
        surcharge = balances.surcharges(self.book).get(self.picked["rider"])
        if surcharge is None:
            raise Refusal(f"{self.book.tariff.name} has no surcharge that recovers a set amount.")
        self._surcharge, self.source = surcharge, self.book.source(surcharge.rider)
        self._sales = balances.collections(desk, self.book, surcharge)
        if surcharge.rider.recovers is None:
            self.known["balance"] = Known("", "It is not filed: take it from the rate order.")
        else:
            self.known["balance"] = Known(text_of(surcharge.rider.recovers, True), "as filed")
        if balances.billed_from_the_start(desk, surcharge):
            self.known["earlier"] = Known("0.00", "the ledger goes back to its start")

    def _work(self, given: Inputs) -> SheetResult:
        through = given.get("through")
        sales = [sale for sale in self._sales if not through or sale.month <= through]
        opening = given["balance"] - given["earlier"]
        billed = total(sale.amount for sale in sales)
        left = opening - billed
        summary = {
            "Amount to recover": given["balance"],
            "Collected before these months": given["earlier"],
            "Collected in these months": billed,
            "Outstanding": left,
        }
        amounts = ((s.month, class_title(s.customer_class), s.amount) for s in sales)
        months = by_month_and_class("Collections", amounts, "Outstanding", opening, -1)
        warning = balances.nearing(self._surcharge, left, sales)
        when = short_month(through) if through else long_date(self.today)
        return self.filed(
            given,
            f"{dollars(abs(left))} {'over-collected' if left < 0 else 'outstanding'}",
            f"{self._surcharge.rider.title}, through {when}",
            (_summary(summary), months),
            ["An amount counts as collected in the month that it is billed for."],
            [warning.text] if warning and (left < 0 or self.today <= self._surcharge.last) else [],
            collected=given["earlier"] + billed,
            outstanding=left,
        )


class PipelineFeeReport(Filing):
    """The year's pipeline safety fee: paid to the Commission, billed and collected."""

    name, title = "pipeline-fee", "Pipeline Safety Fee Recovery Report"
    PICKS = (Input("Year billed", WHOLE_YEAR, name="year"),)
    BOXES = (Input("Paid to the Commission", AMOUNT, name="paid"), DOCKET)

    def _load(self, desk: Desk, progress: Progress) -> None:
        super()._load(desk, progress)
        year = self.picked["year"]
        first, last = Month(year, 1), Month(year, 12)
        fees = [r for r in self.riders(first.first, last.last) if r.exempts_state_agencies]
        if not fees:
            raise Refusal(f"{self.book.tariff.name} has no pipeline fee on file for {year}.")
        key, self.source = fees[0].key, self.cite(fees[0], first.first, last.last)
        self._sales = ledger.sales(desk.db, [key], first, last)
        in_debt = ledger.fee_bills_in_debt(desk.db, key, year)
        self._unpaid = ZERO
        for ids in chunks(list(in_debt), progress):
            open_bills = [
                item.entry.id
                for account, standing in standings(desk, ids).items()
                for item in standing.open_debts
                if item.entry.id == in_debt[account]
            ]
            lines = (
                line
                for posted in posted_bills(desk, open_bills).values()
                for line in posted.bill.lines
            )
            self._unpaid += total(line.amount for line in lines if line.key == key)

    def _work(self, given: Inputs) -> SheetResult:
        if not self._sales:
            raise Refusal(f"No pipeline fee was billed in {self.picked['year']}. Check the year.")
        days: dict[tuple[date, str], list[DailySale]] = defaultdict(list)
        for sale in self._sales:
            days[sale.day, class_title(sale.customer_class)].append(sale)
        rows = []
        for place, sales in sorted(days.items()):
            count, amount = sum(s.count for s in sales), total(s.amount for s in sales)
            rates = {s.amount / s.count for s in sales if s.count}
            rate = rates.pop() if len(rates) == 1 else None
            even = rate is not None and rate == round(rate, 2)
            rows.append((*place, count, rate if even else "Several", amount))
        columns = (
            Column("Date billed", "date"),
            Column("Class"),
            Column("Customers", "count", summed=True),
            Column("Fee each", "money"),
            Column("Billed", "money", summed=True),
        )
        billed = total(sale.amount for sale in self._sales)
        collected = billed - self._unpaid
        summary = {
            "Paid to the Commission": given["paid"],
            "Billed to customers": billed,
            f"Collected by {long_date(self.today)}": collected,
        }
        due = max(day for day, _ in days) + timedelta(_FEE_REPORT_DAYS)
        notes = (
            "A fee counts as collected once the bill that carried it is settled in full.",
            f"{_FEE_REPORT_DAYS} days after the last of these bills is {long_date(due)}.",
        )
        over = billed - given["paid"]
        overbilled = f"{dollars(over)} more was billed than was paid to the Commission."
        return self.filed(
            given,
            f"{dollars(collected)} collected of {dollars(billed)} billed",
            str(self.picked["year"]),
            (_summary(summary), Table(columns, rows, "Billed")),
            notes,
            [overbilled] if over > 0 else [],
            billed=billed,
            collected=collected,
        )


class ReliefReport(Filing):
    """Customer Rate Relief billed and collected, for remitting to the bond trustee."""

    name, title = "rate-relief", "Customer Rate Relief Billed and Collected"
    PICKS = (
        Input("First month", LOOSE_MONTH, name="month"),
        Input("Last month", LOOSE_MONTH, name="to", optional=True),
    )

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        return {"month": str(Month.of(today).plus(-1))}

    def _load(self, desk: Desk, progress: Progress) -> None:
        super()._load(desk, progress)
        first, last = self.picked["month"], self.picked["to"] or self.picked["month"]
        if last < first:
            raise Refusal("The last month is before the first. Check both.", "to")
        self._period = " to ".join(dict.fromkeys(map(short_month, (first, last))))
        riders = [rider for rider in self.riders(date.min, last.last) if rider.inside]
        if not riders:
            raise Refusal(f"The tariff of {self.book.tariff.name} has no Customer Rate Relief.")
        self.source = self.cite(riders[0], first.first, last.last)
        sales = ledger.sales(desk.db, {rider.key for rider in riders})
        self._sales = [sale for sale in sales if first <= Month.of(sale.day) <= last]
        self._opening = self._closing = self._collected = self._forgiven = ZERO
        for ids in chunks(ledger.relief_accounts(desk.db, last.last), progress):
            for posted in entries.of_accounts(desk.db, ids).values():
                before = relief([entry for entry in posted if entry.day < first.first])
                after = relief([entry for entry in posted if entry.day <= last.last])
                self._opening += before.unpaid
                self._closing += after.unpaid
                self._collected += after.collected - before.collected
                self._forgiven += after.forgiven - before.forgiven

    def _work(self, given: Inputs) -> SheetResult:
        billed = total(sale.amount for sale in self._sales)
        summary = {"Unpaid at the start": self._opening, "Billed": billed}
        if moved := self._closing + self._collected + self._forgiven - self._opening - billed:
            summary["Moved with balances"] = moved
        summary["Collected"] = self._collected
        if self._forgiven:
            summary["Adjusted or written off, less recovered"] = self._forgiven
        summary["Unpaid at the end"] = self._closing
        groups: dict[tuple[Month, str], list[DailySale]] = defaultdict(list)
        for sale in self._sales:
            groups[Month.of(sale.day), class_title(sale.customer_class)].append(sale)
        columns = (
            Column("Month issued", "date"),
            Column("Class"),
            Column(self.unit, "quantity", summed=True),
            Column("Billed", "money", summed=True),
        )
        rows = [
            (*group, total(s.quantity for s in sales), total(s.amount for s in sales))
            for group, sales in sorted(groups.items())
        ]
        return self.filed(
            given,
            f"{dollars(self._collected)} collected, {dollars(billed)} billed",
            self._period,
            (_summary(summary), Table(columns, rows, "Billed")),
            ["Money goes to Customer Rate Relief first. An adjustment or write-off collects none."],
            billed=billed,
            collected=self._collected,
            unpaid=self._closing,
        )
