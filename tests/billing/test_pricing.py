from datetime import date
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import BillRequest, ChargeRequest, MeterSpan
from cs_desk.billing.explain import explain
from cs_desk.billing.pricing import Pricer, default_issue_date
from cs_desk.tariffs.figures import FigureBook
from tests.support.tariffs import amounts, bill, shipped, written

JUNE, CHANGE, JULY = date(2023, 6, 5), date(2023, 6, 20), date(2023, 7, 5)
CITY = {"area": "Conroe", "start": "2026-06-05", "end": "2026-07-05", "use": 100}
TAXES = "gas-cost=0.50 franchise=5% gross-receipts=2% sales-tax=8%"


def reads(opening, closing, **register):
    return (MeterSpan(JUNE, JULY, D(opening), D(closing), **register),)


def test_the_worked_example():
    priced = bill(issued="2023-07-07", prompt_discount=True)
    assert amounts(priced) == "customer-charge=17.00 usage=21.33 gas-cost=37.15 rate-case=0.54"
    assert (priced.base_total, priced.adjustments_total) == (D("38.33"), D("37.69"))
    assert priced.adjustments_per_unit == D("0.8374")
    assert (priced.total, priced.due_date) == (D("76.02"), date(2023, 7, 22))
    assert (priced.total_after_discount, priced.discount_date) == (D("72.22"), date(2023, 7, 17))


@pytest.mark.parametrize(("due_days", "due"), [(15, date(2023, 8, 1)), (30, date(2023, 8, 6))])
def test_the_elderly_delay_never_brings_the_date_forward(due_days, due):
    assert bill(issued="2023-07-07", elderly_delay=True, due_days=due_days).due_date == due


def test_taxes_stack_and_leave_out_rate_relief_and_the_pipeline_fee():
    # Charges 19.25 + 65.11 + 50.00 + 1.02 + 0.73 = 136.11, of which 11.00 is rate relief.
    priced = bill(**CITY, figures=f"{TAXES} crr=0.11 pipeline-fee=0.85")
    bases = {line.key: str(line.quantity) for line in priced.lines if line.section == "tax"}
    assert bases == {"franchise": "136.11", "gross-receipts": "131.92", "sales-tax": "134.56"}
    assert amounts(priced) == (
        "customer-charge=19.25 usage=65.11 gas-cost=50.00 crr=11.00 rate-case=1.02 uri=0.73 "
        "franchise=6.81 gross-receipts=2.64 sales-tax=10.76 pipeline-fee=0.85"
    )
    assert (priced.total, priced.adjustments_per_unit) == (D("157.17"), D("0.5175"))


def test_a_state_agency_pays_no_pipeline_fee():
    assert bill(figures="pipeline-fee=0.85", state_agency=True).total == D("76.02")


@pytest.mark.parametrize(
    ("meters", "quantity"),
    [
        (reads(99989, 44, dials=5, rollover=True), "55"),
        (reads(0, 4500, read_unit="cf"), "45"),
        (reads(0, "4.5", read_unit="Mcf"), "45"),
        (reads(0, 45, multiplier=D("1.1234")), "50.55"),
        (reads(10, 55, dials=4, rollover=True), "45"),
    ],
)
def test_quantity(meters, quantity):
    assert bill(meters=meters).quantity == D(quantity)


def test_cubic_feet_on_an_mcf_tariff():
    meters = (MeterSpan(date(2020, 7, 1), date(2020, 7, 31), D(0), D(4500), read_unit="cf"),)
    assert bill("enertex", "Comal County", end="2020-07-31", meters=meters).quantity == D("4.5")


def test_a_meter_change_has_one_customer_charge():
    old, new = MeterSpan(JUNE, CHANGE, D(8410), D(8432)), MeterSpan(CHANGE, JULY, D(0), D(19))
    priced = bill(meters=(old, new))
    assert (priced.quantity, len(priced.meters)) == (41, 2)
    assert amounts(priced).startswith("customer-charge=17.00 usage=19.43 gas-cost")


def test_half_a_cent_and_a_percentage():
    tax = '[[taxes]]\nkey = "city"\ntitle = "City tax"\nbase = ["charges"]\nrate = "5%"'
    tariff = written(f"customer_charge = 40\nunit_price = 0.2693\n{tax}")
    assert "usage=175.05" in amounts(bill(tariff, "Sampleton", use=650))
    assert amounts(bill(tariff, "Sampleton", use=0)).endswith("city=2.00")


def test_a_credit_rider_on_no_use_is_not_minus_zero():
    priced = bill(start="2023-03-05", end="2023-04-05", use=0, figures="wna=-0.03")
    assert "wna=0.00" in amounts(priced)


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        ({"meters": reads(5000, 4999)}, "end_read", "lower than the opening"),
        ({"meters": reads(5000, 4999, dials=4)}, "end_read", "confirm the rollover"),
        ({"meters": reads(5000, 4999, rollover=True)}, "end_read", "number of dials"),
        ({"meters": reads(50000, 9, dials=4, rollover=True)}, "start_read", "does not fit"),
        ({"meters": reads(1, "NaN")}, "end_read", "does not fit"),
        ({"meters": reads(1, "1e999")}, "end_read", "does not fit"),
        ({"meters": reads(1, 2, multiplier=D(0))}, "multiplier", "more than zero"),
        ({"meters": reads(0, 10**9)}, "end_read", "past the limit"),
        ({"meters": reads(1, 2) + reads(2, 3)}, "change_date", "day of the change"),
        ({"start": "2023-07-06"}, "end", "before the opening date"),
        ({"start": "2023-07-05"}, "end", "not after the opening date"),
        ({"start": "2020-06-05"}, "end", "over two years"),
        ({"issued": "2023-07-04"}, "issued", "before the closing read"),
        ({"area": "Fort Bent County"}, "area", 'Did you mean "Fort Bend County"'),
        ({"customer_class": "residental"}, "class", 'Did you mean "residential"'),
        ({"customer_class": "commercial", "elderly_delay": True}, "elderly_delay", "residential"),
        ({"due_days": 14}, "due_days", "no fewer than 15"),
        ({"figures": "gas-cost=-0.5"}, "gas-cost", "negative"),
        ({"figures": "crr=1.10"}, "crr", "cannot be more"),
    ],
)
def test_bad_input_names_its_field_and_cause(options, field, words):
    with pytest.raises(Refusal, match=words) as refused:
        bill(**options)
    assert refused.value.field == field


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": "2023-06-25"}, "The period is 10 days"),
        ({"use": 450}, "unusually high"),
        ({"end": "2023-06-29", "start": "2023-05-30", "issued": "2023-07-30"}, "issued 31 days"),
        ({"customer_class": "commercial", "use": 2500, "figures": "sales-tax=0%"}, "30,000 Ccf"),
        ({}, "expected to end around June 30, 2021"),
        ({"figures": "wna=0.1"}, "wna was given, but does not apply"),
        ({**CITY, "figures": TAXES}, "Customer Rate Relief"),
    ],
)
def test_warnings(options, words):
    assert any(words in warning for warning in bill(**options).warnings)


def test_an_ordinary_bill_has_no_warning():
    assert bill(**CITY, figures=f"{TAXES} crr=0").warnings == ()


@pytest.mark.parametrize(
    ("today", "issued"),
    [(date(2023, 8, 4), date(2023, 8, 4)), (date(2023, 8, 5), JULY), (date(2023, 7, 4), JULY)],
)
def test_default_issue_date(today, issued):
    assert default_issue_date(JULY, today) == issued


def test_a_short_period_is_prorated_only_when_asked():
    assert "customer-charge=17.00" in amounts(bill(start="2023-06-25"))
    assert "customer-charge=5.67" in amounts(bill(start="2023-06-25", prorate=True))


BLOCKS = """customer_charge = 10
blocks = [{up_to = 50, unit_price = 0.60}, {up_to = 150, unit_price = 0.40}, {unit_price = 0.25}]"""


@pytest.mark.parametrize(
    ("use", "usage"),
    [(0, "0.00"), (50, "30.00"), (51, "30.00 usage=0.40"), (200, "30.00 usage=40.00 usage=12.50")],
)
def test_declining_blocks(use, usage):
    priced = bill(written(BLOCKS), "Sampleton", use=use)
    assert amounts(priced) == f"customer-charge=10.00 usage={usage}"


@pytest.mark.parametrize(("use", "base"), [(4, "25.00"), (30, "25.00"), (31, "25.50")])
def test_minimum_bill(use, base):
    tariff = written("customer_charge = 10\nunit_price = 0.5\nminimum_bill = 25")
    assert bill(tariff, "Sampleton", use=use).base_total == D(base)


def test_seasonal_prices_follow_the_billing_month():
    summer = "seasons = [{months = [7, 8], unit_price = 0.2}]"
    tariff = written(f"customer_charge = 10\nunit_price = 0.5\n{summer}")
    assert bill(tariff, "Sampleton", use=100).total == 30
    assert bill(tariff, "Sampleton", start="2023-05-30", end="2023-06-30", use=100).total == 60


RATE_CHANGE = """customer_charge = 15
unit_price = 0.30
until = 2023-06-14
[[schedules]]
code = "R"
title = "Residential Sales"
classes = ["residential"]
effective = 2023-06-15
customer_charge = 30
unit_price = 0.60
[[riders]]
key = "storm"
title = "Storm surcharge"
rate = 0.03
effective = 2023-06-25
"""


def test_a_rate_change_prorated_by_days():
    priced = bill(written(RATE_CHANGE, 'version_by = "days"'), "Sampleton", use=90)
    assert amounts(priced) == (
        "customer-charge=5.00 usage=9.00 customer-charge=20.00 usage=36.00 storm=0.90"
    )
    assert priced.adjustments_per_unit == D("0.01")


@pytest.mark.parametrize(("version_by", "total"), [("closing-read", 45), ("issue-date", 90)])
def test_the_tariff_says_which_date_picks_the_version(version_by, total):
    tariff = written(RATE_CHANGE, f'version_by = "{version_by}"')
    priced = bill(tariff, "Sampleton", "residential", "2023-05-14", "2023-06-14", 100, "2023-06-16")
    assert priced.total == total


def test_explain_gives_each_step_its_arithmetic_and_source():
    steps = explain(bill(meters=reads(9989, 34, dials=4, rollover=True), prompt_discount=True))
    working = {step.title: (step.working, step.source) for step in steps}
    assert working["Meter"][0] == "34 + 10000 − 9989 = 45 Ccf"
    assert working["Gas delivery"] == ("45 Ccf × $0.4739", "RRC tariff 31162, Rate RSU")
    assert working["Total"][0] == "$38.33 + $37.69"
    assert all(step.working and step.source for step in steps)


def with_relief(host="", excludes='"relief"'):
    """10.00 a month, 0.50 a unit, gas at 0.40 with 0.10 of relief inside it, and a 10% tax."""
    return written(
        f"""customer_charge = "10.00"
        unit_price = "0.50"
        [[riders]]
        key = "gas"
        title = "Gas"
        rate = "0.40"
        {host}
        [[riders]]
        key = "relief"
        title = "Relief"
        rate = "0.10"
        inside = "gas"
        [[taxes]]
        key = "tax"
        title = "Tax"
        rate = "10%"
        base = ["charges"]
        excludes = [{excludes}]"""
    )


@pytest.mark.parametrize(
    ("terms", "rest"),
    [
        ({}, "gas=40.00 relief=10.00 tax=9.00"),
        ({"excludes": '"relief", "gas"'}, "gas=40.00 relief=10.00 tax=6.00"),
        ({"host": "months = [1]"}, "tax=6.00"),
    ],
)
def test_a_tax_base_loses_only_what_was_charged_and_only_once(terms, rest):
    priced = bill(with_relief(**terms), "Sampleton", use=100)
    assert amounts(priced) == f"customer-charge=10.00 usage=50.00 {rest}"


@pytest.mark.parametrize(
    ("start", "end", "billed"),
    [
        ("2022-09-30", "2022-10-30", False),
        ("2022-10-01", "2022-10-31", True),
        ("2022-12-05", "2023-01-05", True),
    ],
)
def test_a_full_cycle_season_may_list_its_months_in_any_order(start, end, billed):
    tariff = with_relief("months = [1, 2, 10, 11, 12]\nfull_cycle = true")
    assert ("gas=" in amounts(bill(tariff, "Sampleton", start=start, end=end))) == billed


USUAL = BillRequest(
    area="Conroe",
    customer_class="residential",
    meters=(MeterSpan(date(2026, 6, 10), date(2026, 7, 5), D(0), D(45)),),
    issued=date(2026, 7, 5),
    factors={
        "gas-cost": D("0.5"),
        **dict.fromkeys(("franchise", "gross-receipts", "sales-tax"), D("0.02")),
    },
)
OTHER = {
    "area": "Houston",
    "customer_class": "commercial",
    "meters": (MeterSpan(date(2026, 6, 5), date(2026, 7, 5), D(0), D(45)),),
    "issued": date(2026, 7, 6),
    "version_date": date(2023, 7, 5),
    "charges": (ChargeRequest("field-read"),),
    "factors": USUAL.factors | {"gas-cost": D("0.500000")},  # equal, and printed otherwise
    "cycle": "2",
    "estimated": True,
    "prompt_discount": True,
    "elderly_delay": True,
    "tax_exempt": True,
    "state_agency": True,
    "due_days": 20,
    "prorate": True,
    "true_quantity": D(40),
    "fees_had": ("pipeline-safety",),
}


def new_pricer():
    return Pricer(shipped("sienergy"), FigureBook(()))


@pytest.mark.parametrize("field", BillRequest.__struct_fields__)
def test_a_price_does_not_depend_on_what_was_priced_before(field):
    request, used = replace(USUAL, **{field: OTHER[field]}), new_pricer()
    used.price(USUAL)
    assert repr(used.price(request)) == repr(new_pricer().price(request))


def test_a_field_added_to_the_request_gets_a_plan_of_its_own():
    class Later(BillRequest, frozen=True, kw_only=True):
        budget: bool = False

    pricer = new_pricer()
    request = Later(**{name: getattr(USUAL, name) for name in USUAL.__struct_fields__})
    plan = pricer._plan(request)
    assert pricer._plan(replace(request, true_quantity=D(1))) is plan
    assert pricer._plan(replace(request, budget=True)) is not plan
