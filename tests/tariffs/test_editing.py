from datetime import date
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.tariffs import editing
from cs_desk.tariffs.checks import problems
from cs_desk.tariffs.figures import figure_kinds
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import Area
from cs_desk.tariffs.slips import figure_doubt, tariff_doubts
from tests.support.tariffs import amounts, bill, shipped

HOME, NEW_YEAR = "residential", date(2027, 1, 1)
FILED = shipped("sienergy")
RS_I = RateBook(FILED).schedule("Conroe", HOME, NEW_YEAR)


def charge(tariff, area, on, customer_class=HOME):
    return RateBook(tariff).schedule(area, customer_class, on).customer_charge


def test_a_new_version_ends_the_old_one_the_day_before():
    new = editing.supersede(FILED, RS_I, replace(RS_I, effective=NEW_YEAR, customer_charge=D(21)))
    assert problems(new) == []
    assert charge(new, "Conroe", date(2026, 12, 31)) == D("19.25")
    assert charge(new, "Conroe", NEW_YEAR) == 21
    assert editing.changed_from(FILED, new) == NEW_YEAR


def test_a_version_for_one_city_and_one_season_leaves_the_rest():
    until = date(2027, 3, 31)
    local = replace(RS_I, areas=("Conroe",), effective=NEW_YEAR, until=until, customer_charge=D(21))
    new = editing.supersede(FILED, RS_I, local)
    assert problems(new) == []
    assert charge(new, "Conroe", until) == 21
    assert charge(new, "Austin", until) == charge(new, "Conroe", date(2027, 4, 1)) == D("19.25")


def test_ending_a_rider():
    uri = next(rider for rider in FILED.riders if rider.key == "uri")
    new = editing.end_entry(FILED, uri, date(2026, 7, 5))
    period = {"start": "2026-06-05", "end": "2026-07-05", "figures": "gas-cost=1"}
    assert "uri" in amounts(bill(new, **period))
    assert "uri" not in amounts(bill(new, issued="2026-07-06", **period))
    assert editing.changed_from(FILED, new) == date(2026, 7, 6)
    with pytest.raises(Refusal, match="starts on August 25, 2025"):
        editing.end_entry(FILED, uri, date(2025, 1, 1))


def test_a_new_area_takes_its_neighbors_rates_from_its_own_first_day():
    new = editing.add_area(FILED, Area(name="Sampleton", incorporated=True), "Conroe", NEW_YEAR)
    assert problems(new) == []
    assert charge(new, "Sampleton", NEW_YEAR, "commercial") == D("42.50")
    assert "history-research" in RateBook(new).service_charges("Sampleton", HOME, NEW_YEAR)
    with pytest.raises(Refusal, match="On file: from 2027-01-01"):
        charge(new, "Sampleton", date(2026, 12, 31))


def test_a_reading_changes_no_price():
    new = editing.change_reading(FILED, FILED.readings[0], "Our own reading.")
    assert new.readings[0].text == "Our own reading."
    assert editing.changed_from(FILED, new) is None


@pytest.mark.parametrize("utility", ["sienergy", "enertex"])
def test_filed_prices_raise_no_doubt(utility):
    assert tariff_doubts(shipped(utility)) == []


def test_a_price_per_mcf_on_a_ccf_tariff_is_questioned():
    new = editing.supersede(FILED, RS_I, replace(RS_I, effective=NEW_YEAR, unit_price=D("6.511")))
    assert "Is it per Mcf" in tariff_doubts(new, FILED)[0]


@pytest.mark.parametrize(
    ("key", "unit", "value", "last", "words"),
    [
        ("gas-cost", "Ccf", "6.10", "0.59", "Is it per Mcf"),
        ("gas-cost", "Ccf", "6.10", None, "Is it per Mcf"),
        ("gas-cost", "Mcf", "0.61", None, "Is it per Ccf"),
        ("gas-cost", "Ccf", "0", "0.59", "for nothing"),
        ("gas-cost", "Ccf", "0.8255", "0.5890", ""),
        ("wna", "Ccf", "-0.14", "0.001", ""),
        ("wna", "Ccf", "14.22", "0.1", "very high"),
        ("franchise", "Ccf", "0.5", None, "50% is very high"),
    ],
)
def test_a_figure_far_from_the_last_is_questioned(key, unit, value, last, words):
    doubt = figure_doubt(figure_kinds(FILED)[key], unit, D(value), last and D(last))
    assert words in doubt
    assert bool(doubt) == bool(words)
