"""Every filed service charge, with its number and amount as the RRC tariff states them."""

from datetime import date

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.billing.service_charges import parse_charge
from tests.support.tariffs import pricer

HOME, SHOP = "residential", "commercial"
RATE_M_2018 = "sienergy", "Harris County", date(2023, 7, 7)
RATE_M_2025 = "sienergy", "Houston", date(2026, 7, 7)
GRAND_PRAIRIE = "sienergy", "Grand Prairie", date(2023, 7, 7)
SCHEDULE_M = "enertex", "Comal County", date(2023, 7, 7)
RETEST = "meter-test,last-test=2023-03-01"

RATE_M = f"""connect M.1 65.00; connect-after-hours M.2 97.00; field-read M.3 60.00;
returned-check M.4 35.00; temporary-discontinuance M.5 65.00; {RETEST} M.6 190.00;
service-call M.7 60.00; service-call-after-hours M.8 90.00; tampering M.9 125.00;
card-payment,cost=2.95 M.10 2.95; pool-meter M.11 280.00; expedited M.12 95.00;
history-research M.13 30.00; no-access M.14 35.00; police-escort,cost=120 M.15 120.00;
standby-generator,cost=1,200 M.16 1200.00; line-extension,feet=130,cost=450 M.17 450.00"""
LISTS = {
    RATE_M_2018: RATE_M,
    RATE_M_2025: RATE_M,
    GRAND_PRAIRIE: f"""connect M.1 47.50; connect-after-hours M.2 75.00; field-read M.3 37.50;
returned-check M.4 35.00; temporary-discontinuance M.5 37.50; {RETEST} M.7 37.50;
service-call M.8 37.50; service-call-after-hours M.9 60.00; tampering M.10 125.00;
card-payment,cost=3 M.11 3.00; tap M.12 125.00; pool-meter M.14 250.00;
line-extension,feet=101,cost-per-foot=9 Policy 9.00""",
    SCHEDULE_M: f"""application M-1 35.00; connect M-2 45.00; connect-after-hours M-3 60.00;
field-read M-4 35.00; temporary-discontinuance M-5 35.00; {RETEST},cost=80 M-7 80.00;
regulator-change M-8 50.00; move-meter,cost=300 M-9 300.00; collection-call M-10 35.00;
returned-check M-11 35.00; tampering M-17 175.00; meter-repair,cost=75 M-18 75.00; tap M-19 325.00;
line-extension,feet=60,cost-per-foot=12 M-21 120.00; police-escort,cost=120 M-22 200.00;
history-research M-23 20.00; meter-upgrade,cost=410 M-24 410.00;
standby-generator,cost=900 M-25 900.00; excess-flow-valve,cost=55 M-26 55.00""",
}


def menu(where, customer_class=HOME):
    utility, area, on = where
    return pricer(utility).charge_menu(area, customer_class, on)


def charged(where, charges, customer_class=HOME):
    requests = [parse_charge(text) for text in charges.split()]
    lines = menu(where, customer_class).lines(requests, where[2])
    return [f"{line.title.split()[0]} {line.amount}" for line in lines]


@pytest.mark.parametrize("where", LISTS, ids=lambda where: where[1])
def test_every_charge_of_a_list(where):
    rows = [row.strip().split(" ", 1) for row in LISTS[where].split(";")]
    assert [[text, charged(where, text)[0]] for text, _ in rows] == rows
    assert {parse_charge(text).key for text, _ in rows} == set(menu(where).charges)


@pytest.mark.parametrize(
    ("where", "charges", "lines"),
    [
        (GRAND_PRAIRIE, "tap temporary-discontinuance", ["M.13 400.00", "M.6 60.00", "M.1 47.50"]),
        (SCHEDULE_M, "tap,cost=50 line-extension,cost=70", ["M-20 450.00", "M-21 70.00"]),
        (SCHEDULE_M, "temporary-discontinuance", ["M-6 60.00", "M-2 45.00"]),
    ],
)
def test_non_residential_amounts(where, charges, lines):
    assert charged(where, charges, SHOP) == lines


@pytest.mark.parametrize(
    ("where", "charges", "lines"),
    [
        (RATE_M_2018, "expedited,minutes=10", ["M.12 95.00"]),
        (RATE_M_2018, "expedited,minutes=61", ["M.12 118.75"]),
        (RATE_M_2018, "expedited,minutes=70", ["M.12 118.75"]),
        (RATE_M_2018, "expedited,minutes=76", ["M.12 142.50"]),
        (RATE_M_2018, "meter-test", ["M.6 0.00"]),
        (RATE_M_2018, "meter-test,last-test=2019-07-06", ["M.6 0.00"]),
        (RATE_M_2018, "meter-test,last-test=2019-07-07", ["M.6 190.00"]),
        (RATE_M_2018, "tampering,cost=40.25", ["M.9 165.25"]),
        (RATE_M_2018, "line-extension,feet=100", ["M.17 0.00"]),
        (RATE_M_2018, "connect,exception=builder", ["M.1 0.00"]),
        (RATE_M_2018, "connect,date=2023-07-03,time=8:00", ["M.1 65.00"]),
        (RATE_M_2018, "connect,date=2023-07-03,time=7:59", ["M.2 97.00"]),
        (RATE_M_2018, "connect,date=2023-07-03,time=5pm", ["M.2 97.00"]),
        (RATE_M_2018, "service-call,date=2023-07-01,time=10:00", ["M.8 90.00"]),
        (RATE_M_2018, "service-call-after-hours,date=2023-07-03,time=16:59", ["M.7 60.00"]),
        (RATE_M_2018, "service-call,missed=2", ["M.7 120.00", "M.7 60.00"]),
        (RATE_M_2018, "temporary-discontinuance", ["M.5 65.00", "M.1 65.00"]),
        (RATE_M_2018, "temporary-discontinuance,time=18:00", ["M.5 65.00", "M.2 97.00"]),
        (RATE_M_2018, "temporary-discontinuance connect-after-hours", ["M.5 65.00", "M.2 97.00"]),
        (SCHEDULE_M, "connect,missed=1", ["M-10 35.00", "M-2 45.00"]),
        (SCHEDULE_M, "connect,exception=outage", ["M-2 0.00"]),
        (SCHEDULE_M, "meter-test", ["M-7 0.00"]),
        (SCHEDULE_M, "police-escort,cost=200.01", ["M-22 200.01"]),
        (SCHEDULE_M, "history-research,years=3", ["M-23 60.00"]),
        (SCHEDULE_M, "line-extension,feet=50", ["M-21 0.00"]),
    ],
)
def test_each_charge_works_by_its_own_terms(where, charges, lines):
    assert charged(where, charges) == lines


@pytest.mark.parametrize(
    ("where", "customer_class", "charges", "words"),
    [
        (RATE_M_2018, HOME, "conect", 'Did you mean "connect"'),
        (RATE_M_2018, HOME, "tap", 'no "tap" charge'),
        (RATE_M_2018, SHOP, "pool-meter", "commercial customers"),
        (RATE_M_2018, HOME, "police-escort", "Enter the cost"),
        (RATE_M_2018, HOME, "police-escort,cost=-1", "negative"),
        (RATE_M_2018, HOME, "expedited,minute=70", 'Did you mean "minutes"'),
        (RATE_M_2018, HOME, "expedited,minutes=0", "out of range"),
        (RATE_M_2018, HOME, "expedited,70", "NAME=VALUE"),
        (RATE_M_2018, HOME, "no-access,cost=5", "takes no details"),
        (RATE_M_2018, HOME, "connect,time=10:00", "both the date and the time"),
        (RATE_M_2018, HOME, "line-extension,feet=150", "cost of the last 50 feet"),
        (RATE_M_2018, HOME, "meter-test,last-test=2024-01-01", "after this one"),
        (SCHEDULE_M, HOME, "connect,exception=builder", "Unknown exception"),
        (SCHEDULE_M, HOME, RETEST, "Enter the cost"),
        (("sienergy", "Harris County", date(2026, 1, 1)), HOME, "history-research", '"A1"'),
        (("sienergy", "Missouri City", date(2014, 5, 1)), HOME, "connect", "No service charges"),
    ],
)
def test_refusals(where, customer_class, charges, words):
    with pytest.raises(Refusal, match=words):
        charged(where, charges, customer_class)
