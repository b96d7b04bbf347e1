import json

import pytest

from tests.support.commands import run
from tests.support.desks import set_up


def test_init_sets_what_is_given_and_keeps_the_rest(desk):
    said = run("init", "--utility", "SiEnergy", "--name", "A&M Gas", "--address", r"1 Elm\nAustin")
    assert "also give --phone" in said.stdout
    run("init", "--phone", "512-555-0100", "--prompt-discount", "--closed", "12/24/26")
    run("init", "--hours", "8 to 5")
    settings = desk.settings()
    assert (settings.letterhead.name, settings.letterhead.address) == ("A&M Gas", "1 Elm\nAustin")
    assert settings.prompt_discount and str(settings.closed_days[0]) == "2026-12-24"
    assert "7.45(4)(A)" in run("init", "--due-days", "14", exit_code=1).stderr


def test_init_needs_a_known_utility(sqlite_desk):
    assert "No utility is chosen" in run("init", "--name", "X", exit_code=1).stderr
    assert '"enertex"' in run("init", "--utility", "enertx", exit_code=1).stderr


def test_figures_are_set_listed_and_withdrawn(desk):
    set_up(desk)
    run("factor", "set", "gas-cost", "0.61", "--month", "2026-07")
    run("factor", "set", "WNA", "-0.0393", "--month", "1/2026", "--class", "Residential")
    run("factor", "set", "deposit-interest", "3%", "--year", "2026")
    said = run("factor", "set", "franchise", "5%", "--month", "2026-07", "--area", "sugar land")
    assert "from Jul 2026, Sugar Land: 5%" in said.stdout
    run("factor", "withdraw", "gas-cost", "--month", "2026-07")
    listed = json.loads(run("factor", "list", "--json").stdout)["figures"]
    assert [(row["key"], row["value"], row["start"]) for row in listed] == [
        ("deposit-interest", "3%", "2026-01-01"),
        ("franchise", "5%", "2026-07-01"),
        ("wna", "-0.0393", "2026-01-01"),
    ]
    assert "withdrawn by" in run("factor", "list", "gas-cost", "--history").stdout


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("franchise 5 --month 2026-07", "ambiguous"),
        ("gas-cost 0.61", "--month"),
        ("gas-cost 0.61 --year 2026", "--month"),
        ("gas-cost 0.61 --from 2026-07-15", "--month"),
        ("gas-cost NaN --month 2026-07", "not a price"),
        ("gas-cost 0.61 --month 2026-13", "not a month"),
    ],
)
def test_a_bad_figure_is_refused(sqlite_desk, arguments, said):
    set_up(sqlite_desk)
    assert said in run("factor", "set", *arguments.split(), exit_code=1).stderr
