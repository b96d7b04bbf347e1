from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.rates import figures
from cs_desk.tariffs.figures import Figure

JULY = date(2026, 7, 1)


def gas(value, start=JULY):
    return Figure("gas-cost", Decimal(value), start)


def gas_cost(desk, day=JULY):
    kind = figures.figure_kind(desk, "sienergy", "gas-cost")
    found = desk.figures("sienergy").find(kind, day)
    return found and str(found.value)


def test_a_figure_reaches_another_desk_without_a_restart(desk, desk_as):
    other = desk_as("read-only")
    pricer = other.pricer("sienergy")
    assert gas_cost(other) is None and other.pricer("sienergy") is pricer
    figures.set_figure(desk, "sienergy", gas("0.6100", date(2026, 7, 15)))
    assert gas_cost(other) == "0.6100" and other.pricer("sienergy") is not pricer
    assert gas_cost(other, date(2026, 8, 1)) is None
    assert figures.entered_figures(other, "enertex") == []


def test_a_previewed_figure_is_forgotten(desk):
    with desk.db.rehearsal():
        figures.set_figure(desk, "sienergy", gas("9"))
        assert gas_cost(desk) == "9"
    figures.set_figure(desk, "sienergy", gas("0.61"))
    assert gas_cost(desk) == "0.61"


def test_changes_and_withdrawals_keep_their_history(desk):
    changed = [figures.set_figure(desk, "sienergy", gas(v)) for v in ("0.16", "0.61", "0.610")]
    assert changed == [True, True, False]
    assert audit_trail(desk)[0].detail.endswith("Jul 2026: 0.61 (was 0.16)")
    figures.withdraw_figure(desk, "sienergy", gas("0"))
    assert gas_cost(desk) is None
    history = figures.figure_history(desk, "sienergy", "gas-cost")
    assert [(str(r.figure.value), r.clerk, r.withdrawn) for r in history] == [
        ("0.61", "sam", True),
        ("0.61", "sam", False),
        ("0.16", "sam", False),
    ]
    with pytest.raises(Refusal, match="was entered for Jul 2026"):
        figures.withdraw_figure(desk, "sienergy", gas("0"))


def test_a_stale_edit_is_refused_with_what_changed(desk, desk_as):
    figures.set_figure(desk_as("owner"), "sienergy", gas("0.62"))
    with pytest.raises(Refusal, match=r"olga entered .*0\.62 while"):
        figures.set_figures(desk, "sienergy", [gas("0.61")], replacing=[])
    assert figures.set_figures(desk, "sienergy", [gas("0.61")], replacing=[gas("0.62")]) == 1


def test_deposit_interest_is_by_year_for_every_utility(desk):
    figures.set_figure(desk, "", Figure("deposit-interest", Decimal("0.03"), JULY))
    assert figures.deposit_rates(desk) == {2026: Decimal("0.03")}
    assert figures.entered_figures(desk, "enertex")[0].figure.start == date(2026, 1, 1)


def test_a_clerk_cannot_enter_one_for_every_desk(desk_as):
    with pytest.raises(Forbidden):
        figures.set_figure(desk_as("clerk"), "sienergy", gas("0.61"))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"key": "gascost"}, 'Did you mean "gas-cost"'),
        ({"area": "Sugar Lnd"}, 'Did you mean "Sugar Land"'),
        ({"customer_class": "palace"}, "Unknown"),
        ({"zone": "Arctic"}, "Unknown weather zone"),
        ({"value": Decimal("NaN")}, "not a number"),
        ({"value": Decimal("1e999")}, "too large"),
        ({"value": Decimal("-0.61")}, "negative"),
        ({"key": "franchise", "value": Decimal(5)}, "over 100%"),
        ({"key": "pipeline-fee", "value": Decimal("1.005")}, "fraction of a cent"),
        ({"key": "deposit-interest", "area": "Sugar Land"}, "whole state"),
        ({"start": date(26, 7, 1)}, "year 26"),
        ({"source": "x" * 501}, "Shorten"),
        ({"value": Decimal("0.62")}, "two values"),
    ],
)
def test_one_bad_figure_stops_them_all(sqlite_desk, changes, said):
    with pytest.raises(Refusal, match=said):
        figures.set_figures(sqlite_desk, "sienergy", [gas("0.61"), replace(gas("0.61"), **changes)])
    assert figures.figure_history(sqlite_desk, "sienergy") == []
