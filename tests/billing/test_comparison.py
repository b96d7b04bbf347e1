from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from cs_desk.billing.comparison import compare
from tests.support.tariffs import bill, written

BLOCKS = written(
    "customer_charge = 10\nminimum_bill = 25\n"
    "blocks = [{up_to = 50, unit_price = 0.60}, {unit_price = 0.40}]"
)
TAXES = "franchise=5% gross-receipts=2.037% sales-tax=2% crr=0.11"


def parts(earlier, later):
    found = compare(earlier, later, {"wna"})
    return {part.key: str(part.amount) for part in found.parts if part.amount}


def november(**changes):
    options = {"start": "2026-10-05", "end": "2026-11-04", "use": 30, **changes}
    return bill(figures="gas-cost=0.50 wna=0", **options)


def test_each_cause_gets_its_own_share():
    """RRC 39668. 30, 33 and 66 Ccf at the earlier prices come to 35.06, 38.57 and 77.12."""
    later = bill(
        start="2026-11-04",
        end="2026-12-07",
        use=66,
        charges=["field-read"],
        figures="gas-cost=0.60 wna=-0.05",
    )
    assert parts(november(), later) == {
        "days": "3.51",
        "use": "38.55",
        "gas": "6.60",
        "weather": "-3.30",
        "once": "60.00",
    }
    found = compare(november(), later, {"wna"})
    assert found.sentence().startswith(
        "Your bill for December 2026 is $159.67, which is $105.36 more than for November 2026. "
        "The difference in one-time charges added $60.00. You used 2 Ccf a day instead of 1,"
    )
    assert "Cubre 33 días en lugar de 30, lo que sumó $3.51." in found.sentence("es")


def test_a_rate_case_shows_as_base_rates():
    """45 Ccf: 17.00 + 21.33 + 0.54 on RRC 31162, and 19.25 + 29.30 + 0.46 + 0.33 on 39668."""
    later = bill(start="2026-06-05", end="2026-07-05", figures="gas-cost=0.8255")
    assert parts(bill(), later) == {"base": "10.47"}


def test_a_minimum_bill_and_a_prorated_month_are_not_rate_changes():
    assert parts(bill(BLOCKS, "Sampleton", use=5), bill(BLOCKS, "Sampleton", use=40)) == {
        "use": "9.00"
    }
    assert parts(bill(BLOCKS, "Sampleton", use=60), bill(BLOCKS, "Sampleton", use=40)) == {
        "use": "-10.00"
    }
    short = november(start="2026-10-20", use=15, prorate=True)
    assert parts(short, november()).keys() == {"days"}


@st.composite
def bills(draw, tariff, same_prices=False):
    end = date(2026, 1, 1) + timedelta(draw(st.integers(0, 27 if same_prices else 360)))
    start = end - timedelta(draw(st.integers(1, 70)))
    gas, weather = (
        ("0.6", "0.02") if same_prices else (draw(st.decimals(1, 9, places=4)) for _ in "ab")
    )
    where, figures, charges = {
        "sienergy": (
            ("Conroe", "residential"),
            f"gas-cost={gas} wna=-{weather} {TAXES}",
            ["no-access"],
        ),
        "enertex": (("Comal County", "commercial"), f"gas-cost={gas} sales-tax=8.25%", ["connect"]),
        BLOCKS.utility: (("Sampleton", "residential"), "", []),
    }[tariff]
    return bill(
        BLOCKS if tariff == BLOCKS.utility else tariff,
        *where,
        str(start),
        str(end),
        draw(st.decimals(0, 30_000, places=2) | st.integers(0, 99).map(Decimal)),
        charges=charges * draw(st.booleans()),
        figures=figures,
        prorate=draw(st.booleans()),
    )


@settings(max_examples=200)
@given(
    st.sampled_from(["sienergy", "enertex", "example"]).flatmap(
        lambda t: st.tuples(bills(t), bills(t))
    )
)
def test_the_parts_are_whole_cents_that_add_up(pair):
    earlier, later = pair
    found = compare(earlier, later, {"wna"})
    assert sum(part.amount for part in found.parts) == later.total - earlier.total
    assert all(part.amount == round(part.amount, 2) for part in found.parts)
    assert found.sentence("es") != found.sentence("en")
    assert parts(later, later) == {}


@given(bills("sienergy", same_prices=True), bills("sienergy", same_prices=True))
def test_a_price_that_did_not_change_explains_nothing(earlier, later):
    assert not parts(earlier, later).keys() & {"gas", "weather", "base"}
