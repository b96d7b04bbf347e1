"""A month's use, billed or only read so far: a figure is needed before its bills can exist."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.progress import Progress
from cs_desk.desk.billing.drafting import Draft, draft_bills
from cs_desk.desk.collection.cases import chunks
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import total
from cs_desk.store.worksheets import sales as ledger
from cs_desk.tariffs.figures import figure_kinds


class Use(Struct, frozen=True):
    customers: int
    volume: Decimal
    cycles: int
    left_out: int  # accounts with no read that could be billed
    period: tuple[date, date] | None  # the commonest opening and closing read dates

    @property
    def source(self) -> str:
        told = f"from {self.customers:,} bills and reads"
        return f"{told}; {self.left_out:,} more not read yet" if self.left_out else told


def month_use(
    desk: Desk,
    month: Month,
    areas: Collection[str],
    classes: Collection[str],
    cycle: str,
    progress: Progress,
) -> Use:
    sales = [
        sale
        for sale in ledger.sales(desk.db, [ledger.WHOLE_BILLS], month, month)
        if sale.area in areas and sale.customer_class in classes and cycle in ("", sale.cycle)
    ]
    volume, cycles = total(sale.quantity for sale in sales), {sale.cycle for sale in sales}
    periods = Counter(ledger.billed_periods(desk.db, month, areas, classes, cycle))
    # Only the quantities of these drafts are used, so any figure will do to get one.
    figures = dict.fromkeys(figure_kinds(desk.tariff()), Decimal(0))
    left_out = 0
    for ids in chunks(ledger.unbilled_accounts(desk.db, month, areas, classes, cycle), progress):
        for draft in draft_bills(desk, ids, month=month, factors=figures):
            if isinstance(draft, Draft):
                volume += draft.bill.quantity
                cycles.add(draft.account.terms.cycle)
                periods[draft.bill.start, draft.bill.end] += 1
            elif draft.code not in ("billed", "not-due"):
                left_out += 1
    commonest = max(periods, key=lambda period: (periods[period], period), default=None)
    return Use(periods.total(), volume, len(cycles), left_out, commonest)
