"""Every filed schedule, with its prices as the RRC tariff states them."""

from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.billing.rates import MissingFigures
from cs_desk.tariffs.figures import Figure
from cs_desk.tariffs.price_list import price_list
from tests.support.tariffs import amounts, bill, pricer, shipped

HOME, SHOP, SCHOOL = "residential", "commercial", "public-school"
SIENERGY = [
    # year, area, class, code, RRC tariff, monthly charge, 100 Ccf, fixed riders on 100 Ccf
    (2014, "Missouri City", HOME, "R", 16886, "15.00", "31.58", ""),
    (2014, "Missouri City", SHOP, "C", 18602, "30.00", "37.10", ""),
    (2014, "Missouri City", SCHOOL, "S", 16887, "30.00", "37.10", ""),
    (2014, "Fort Bend County", HOME, "RE", 18600, "15.00", "31.58", ""),
    (2014, "Fort Bend County", SHOP, "CE", 18603, "30.00", "37.10", ""),
    (2014, "Fort Bend County", SCHOOL, "SE", 18601, "30.00", "37.10", ""),
    (2020, "Grand Prairie", HOME, "R", 16886, "15.00", "31.58", ""),
    (2020, "Mansfield", SHOP, "C", 18602, "30.00", "37.10", ""),
    (2020, "Waxahachi", SCHOOL, "S", 16887, "30.00", "37.10", ""),
    (2020, "Chambers County", HOME, "RSU", 31162, "17.00", "47.39", "rate-case=1.19"),
    (2020, "Travis County", SHOP, "GSSU", 31157, "37.00", "55.25", "rate-case=1.19"),
    (2020, "sugarland", HOME, "RSI", 31175, "17.00", "47.39", "rate-case=1.19"),
    (2020, "Rosenburg", SCHOOL, "GSSI", 31174, "37.00", "55.25", "rate-case=1.19"),
    (2020, "Wise County", HOME, "RSU", 32976, "17.25", "36.32", ""),
    (2020, "Collin County", SCHOOL, "GSSU", 32978, "34.50", "42.67", ""),
    (2020, "Fort Worth", HOME, "RSI", 32977, "17.25", "36.32", ""),
    (2020, "Celina", SHOP, "GSSI", 32986, "34.50", "42.67", ""),
    (2020, "Houston", HOME, "RSH", 36455, "15.00", "29.00", ""),
    (2026, "Montgomery County", HOME, "RS-U", 39668, "19.25", "65.11", "rate-case=1.02 uri=0.73"),
    (2026, "Brazoria County", SHOP, "GSS-U", 39670, "42.50", "69.58", "rate-case=1.02 uri=0.73"),
    (2026, "Montgomery", HOME, "RS-I", 39669, "19.25", "65.11", "rate-case=1.02 uri=0.73"),
    (2026, "Royse City", SCHOOL, "GSS-I", 39671, "42.50", "69.58", "rate-case=1.02 uri=0.73"),
]
NO_TAX = "franchise=0% gross-receipts=0% sales-tax=0%"


@pytest.mark.parametrize("row", SIENERGY, ids=lambda row: f"{row[3]}-{row[4]}")
def test_sienergy_schedule(row):
    year, area, customer_class, code, number, monthly, usage, riders = row
    period = f"{year}-07-15", f"{year}-08-14"
    priced = bill("sienergy", area, customer_class, *period, 100, figures=f"gas-cost=1 {NO_TAX}")
    charged = " ".join(f"{line.key}={line.amount}" for line in priced.lines if line.amount)
    assert charged == f"customer-charge={monthly} usage={usage} gas-cost=100.00 {riders}".strip()
    assert (priced.schedule, priced.source) == (code, f"RRC tariff {number}")
    assert priced.company == ("SiEnergy Gas, LLC" if year > 2023 else "SiEnergy, LP")
    assert {line.source.partition(",")[0] for line in priced.lines} == {f"RRC tariff {number}"}


def test_the_table_above_covers_every_schedule():
    assert len(SIENERGY) == len(shipped("sienergy").schedules)


@pytest.mark.parametrize(
    ("customer_class", "ccf", "monthly", "usage"),
    [
        (HOME, 45, "22.50", "21.38"),
        (SHOP, 0, "45.00", "0.00"),
        (SHOP, 1500, "45.00", "277.50"),
        (SHOP, 1501, "350.00", "232.66"),
        (SCHOOL, 7500, "350.00", "1162.50"),
        (SHOP, 7501, "500.00", "1087.65"),
        (SHOP, 19999, "500.00", "2899.86"),
        (SHOP, 20000, "750.00", "1900.00"),
    ],
)
@pytest.mark.parametrize(("year", "tariffs"), [(2019, (33575, 33574)), (2020, (31353, 32709))])
def test_enertex_bands(customer_class, ccf, monthly, usage, year, tariffs):
    period = f"{year}-07-15", f"{year}-08-14"
    figures = "gas-cost=5 sales-tax=0%"
    priced = bill("enertex", "Comal County", customer_class, *period, ccf, figures=figures)
    assert amounts(priced).startswith(f"customer-charge={monthly} usage={usage} ")
    assert priced.source == f"RRC tariff {tariffs[customer_class != HOME]}"


@pytest.mark.parametrize(
    ("utility", "first", "values"),
    [
        ("sienergy", (2014, 4), "0.5113 0.3215 0.3229 0.4739 0.3145 0.4467 0.4773"),
        ("sienergy", (2023, 4), "0.5046 0.4760 0.5890 0.8255"),
        ("enertex", (2020, 7), "5.314 5.445 6.325 6.631 6.925 6.106"),
        ("enertex", (2021, 1), "5.741 8.096"),
    ],
)
def test_filed_gas_cost(utility, first, values):
    area = "Fort Bend County" if utility == "sienergy" else "Comal County"
    for later, value in enumerate(values.split()):
        end = date(first[0], first[1] + later, 20)
        needs = pricer(utility).needs(area, HOME, end.replace(day=1), end, end)
        assert needs[0].on_file.value == D(value)


@pytest.mark.parametrize(
    ("issued", "priced"),
    [("2023-07-31", True), ("2023-08-01", False), ("2025-08-24", False), ("2025-08-25", True)],
)
def test_the_issue_date_picks_the_version_and_the_gap_is_refused(issued, priced):
    if priced:
        assert bill(issued=issued).schedule == ("RSU" if issued < "2024" else "RS-U")
    else:
        with pytest.raises(Refusal, match="OS-23-00013504"):
            bill(issued=issued)


def test_a_rebill_keeps_its_version():
    assert bill(issued="2026-01-05", version_date=date(2023, 7, 7)).total == D("76.02")


@pytest.mark.parametrize(
    ("utility", "area", "customer_class", "year"),
    [
        ("sienergy", "Houston", SHOP, 2021),
        ("sienergy", "Katy", HOME, 2026),
        ("enertex", "Bexar County", HOME, 2019),
    ],
)
def test_no_rates_on_file(utility, area, customer_class, year):
    with pytest.raises(Refusal, match=f"rates are on file for {area}"):
        bill(utility, area, customer_class, f"{year}-06-05", f"{year}-07-05")


@pytest.mark.parametrize(
    ("area", "customer_class", "start", "end", "weather"),
    [
        ("Fort Bend County", SCHOOL, "2014-09-05", "2014-10-05", True),
        ("Fort Bend County", HOME, "2014-04-05", "2014-05-05", False),
        ("Harris County", HOME, "2021-09-30", "2021-10-31", False),
        ("Harris County", HOME, "2022-04-30", "2022-05-31", True),
        ("Harris County", SHOP, "2021-12-05", "2022-01-05", False),
        ("Wise County", SHOP, "2021-09-30", "2021-11-01", False),
        ("Wise County", SHOP, "2021-10-01", "2021-10-31", True),
        ("Wise County", HOME, "2022-03-30", "2022-04-30", True),
        ("Houston", HOME, "2021-12-05", "2022-01-05", False),
        ("Houston", HOME, "2025-09-05", "2025-10-05", True),
        ("Houston", SHOP, "2025-12-05", "2026-01-05", False),
        ("Houston", HOME, "2026-04-05", "2026-05-01", False),
    ],
)
def test_weather_seasons(area, customer_class, start, end, weather):
    start, end = date.fromisoformat(start), date.fromisoformat(end)
    needs = pricer().needs(area, customer_class, start, end, end)
    assert ("wna" in [need.key for need in needs]) == weather


def test_uri_stops_after_72_months():
    def keys(issued):
        priced = bill(start="2031-07-20", end="2031-08-20", issued=issued, figures="gas-cost=1")
        return [line.key for line in priced.lines]

    assert "uri" in keys("2031-08-24")
    assert "uri" not in keys("2031-08-25")


def test_a_figure_is_never_carried_into_another_month_or_zone():
    on_file = [
        Figure("gas-cost", D("0.5"), date(2026, 11, 1)),
        Figure("wna", D("0.01"), date(2026, 12, 1), zone="North"),
    ]
    with pytest.raises(MissingFigures) as missing:
        bill(start="2026-11-15", end="2026-12-15", on_file=on_file)
    labels = [need.label for need in missing.value.needs]
    assert labels == ["Gas cost, Dec 2026", "Weather adjustment, South zone, Dec 2026"]


def test_a_tax_holds_from_its_month_on_and_an_entered_zero_is_a_value():
    on_file = [
        Figure("franchise", D("0.03"), date(2020, 1, 1), "Katy"),
        Figure("franchise", D("0.05"), date(2023, 7, 1), "Katy"),
        Figure("franchise", D("0.09"), date(2023, 8, 1), "Katy"),
        Figure("gross-receipts", D(0), date(2020, 1, 1), "Katy"),
        Figure("sales-tax", D("0.0825"), date(2020, 1, 1), "Katy", customer_class=SHOP),
    ]
    with pytest.raises(MissingFigures, match="Sales tax, Katy, residential"):
        bill(area="Katy", on_file=on_file)
    assert bill(area="Katy", on_file=on_file, tax_exempt=True).total == D("76.02") + D("3.80")


def test_every_line_cites_the_bills_own_tariff_and_its_sheet():
    figures = (
        "gas-cost=1 crr=0.1 wna=0.01 pipeline-fee=1 franchise=5% gross-receipts=2% sales-tax=0%"
    )
    period = "2025-12-05", "2026-01-05"
    priced = bill("sienergy", "Conroe", HOME, *period, figures=figures, charges=["connect"])
    sheets = [line.source.removeprefix("RRC tariff 39669, ") for line in priced.lines]
    assert sheets == [
        *(f"Rate {sheet}" for sheet in ("RS-I", "RS-I", "GCRA", "CRR", "WNA", "RCE", "SUR")),
        "Rate M, M.1",
        *["taxes and franchise fees"] * 3,
        "Rate PSF; 16 TAC 8.201",
    ]


def test_off_a_bill_a_sheet_is_cited_in_each_tariff_that_holds_it():
    book = pricer("enertex").book
    terms = book.deposit_terms("Comal County", SHOP, date(2019, 7, 1))
    assert terms.source == "RRC tariff 33574, Schedule M, M-14 to M-17"
    gas = next(item for item in price_list(book, "Comal County", HOME) if item.key == "gas-cost")
    assert gas.source == "RRC tariffs 31353, 33575, cost of gas clause"
    assert book.source(gas.entry) == "RRC tariffs 31353, 32709, 33574, 33575, cost of gas clause"


@pytest.mark.parametrize(
    ("utility", "area", "year", "charge", "title"),
    [
        (
            "sienergy",
            "Conroe",
            2026,
            "service-call",
            "M.7 Charge for Service Calls During Business Hours",
        ),
        ("sienergy", "Mansfield", 2020, "tap", "M.12 Tap Fees Residential Meter"),
        ("enertex", "Comal County", 2020, "field-read", "M-4 Field Read of Meter - Special"),
    ],
)
def test_a_service_charge_has_its_filed_title(utility, area, year, charge, title):
    found = pricer(utility).charge_menu(area, HOME, date(year, 7, 1)).find(charge)
    assert f"{found.number} {found.title}" == title


def test_a_rider_past_its_term_warns():
    assert bill().warnings == (
        "The Rate case expenses rider was expected to end around June 30, 2021. If it has been "
        "collected in full, end it on the Tariffs screen.",
    )
