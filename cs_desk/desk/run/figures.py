"""Entering the figures that a run lacks, on the spot."""

from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal

from cs_desk.billing.rates import Need
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.figures import set_figures
from cs_desk.tariffs.slips import figure_doubt


def figure_doubts(desk: Desk, values: Mapping[Need, Decimal]) -> list[str]:
    """Those that look like a slip, such as a price per Mcf on a tariff in Ccf."""
    book, unit, doubts = desk.figures(), desk.tariff().unit, []
    for need, value in values.items():
        before = need.start - timedelta(1)
        last = book.find(need.kind, before, need.area, need.zone, need.customer_class)
        if doubt := figure_doubt(need.kind, unit, value, last.value if last else None):
            doubts.append(f"{need.label}: {doubt}")
    return doubts


def enter_figures(desk: Desk, values: Mapping[Need, Decimal]) -> int:
    """One that another desk has entered meanwhile is refused, not overwritten."""
    figures = [need.figure(value) for need, value in values.items()]
    return set_figures(desk, desk.tariff().utility, figures, replacing=())
