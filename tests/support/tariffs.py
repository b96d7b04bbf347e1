"""Quick bills on the shipped tariffs."""

from datetime import date
from decimal import Decimal
from functools import cache

from cs_desk.billing.bill import BillRequest, MeterSpan
from cs_desk.billing.pricing import Pricer
from cs_desk.billing.service_charges import parse_charge
from cs_desk.tariffs.figures import FigureBook, filed_figures, find_kind
from cs_desk.tariffs.reader import parse_tariff, read_tariff, shipped_files

SMALLEST = """
format = 1
utility = "example"
name = "Example Gas"
source = "RRC tariff 00000"
effective = 2017-01-01
unit = "Ccf"
{top}
[[areas]]
name = "Sampleton"
incorporated = true

[[schedules]]
code = "R"
title = "Residential Sales"
classes = ["residential"]
{prices}
"""


@cache
def shipped(utility):
    return read_tariff(next(path for path in shipped_files() if path.stem == utility))


def written(prices='customer_charge = "10.00"\nunit_price = "0.50"', top=""):
    """An invented utility's tariff, as a user would write it."""
    return parse_tariff(SMALLEST.format(prices=prices, top=top))


def pricer(tariff="sienergy", *figures):
    tariff = shipped(tariff) if isinstance(tariff, str) else tariff
    return Pricer(tariff, FigureBook([*filed_figures(tariff), *figures]))


def request(
    area="Fort Bend County",
    customer_class="residential",
    start="2023-06-05",
    end="2023-07-05",
    use=45,
    issued=None,
    charges=(),
    **options,
):
    start, end = date.fromisoformat(start), date.fromisoformat(end)
    options.setdefault("meters", (MeterSpan(start, end, Decimal(1200), 1200 + Decimal(use)),))
    return BillRequest(
        area=area,
        customer_class=customer_class,
        issued=date.fromisoformat(issued) if issued else end,
        charges=tuple(map(parse_charge, charges)),
        **options,
    )


def bill(tariff="sienergy", *args, figures="", on_file=(), **options):
    """`figures` is text such as "gas-cost=0.61 franchise=5%"."""
    priced_by = pricer(tariff, *on_file)
    given = (pair.split("=") for pair in figures.split())
    factors = {key: find_kind(priced_by.tariff, key).parse(text) for key, text in given}
    return priced_by.price(request(*args, factors=factors, **options))


def amounts(priced):
    """The lines as text: "customer-charge=17.00 usage=21.33"."""
    return " ".join(f"{line.key}={line.amount}" for line in priced.lines)
