import json
from datetime import date
from decimal import Decimal as D

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from cs_desk.accounts.model import Meter, Period, Terms
from cs_desk.basics.errors import Refusal
from cs_desk.cli.main import cli
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.accounts.editing import change_meter, edit_account
from cs_desk.desk.ledger.money import pay
from tests.support.ledger import STARTED, bill_month, new_account, open_account

JULY = date(2026, 7, 5)


def found(desk, text):
    return [match.number for match in finding.search(desk, text)]


def test_search_by_any_part_whatever_the_accents_or_case(books):
    open_account(books, "0010", "Ana Peña", phone="(713) 555-0142", meter="12A034567")
    open_account(books, "00100", "Minh Nguyễn", address="7 O'Connor St", area="sugarland")
    open_account(books, "77", "A&M Supply 100%")
    for text, numbers in {
        "pena": ["0010"],
        "PEÑA ana": ["0010"],
        "nguyen": ["00100"],
        "guy": ["00100"],
        "oconnor": ["00100"],
        "o'con sugar": ["00100"],
        "713-555-0142": ["0010"],
        "(713) 555": ["0010"],
        "5550142": ["0010"],
        "a0345": ["0010"],
        "0010": ["0010", "00100"],
        "a&m": ["77"],
        "77": ["77"],
        "mi": ["00100"],
        "%": [],
        '" OR *': [],
        "\0\ud800": [],
        " ": [],
        "x" * 100_000: [],
    }.items():
        assert found(books, text) == numbers, text[:20]


def test_search_follows_edits_and_meter_changes(books):
    base = finding.account(books, open_account(books))
    edit_account(books, base, replace(base.customer, name="Ana Ruiz"))
    change_meter(books, base.id, JULY, D(1245), Meter("NEW-9"), D(0))
    assert [found(books, text) for text in ("pena", "ruiz", "new-9")] == [[], ["0010"], ["0010"]]


def test_a_stale_edit_is_refused_with_what_changed(books, desk_as):
    base = finding.account(books, open_account(books))
    edit_account(desk_as("clerk"), base, terms=Terms(cycle="7", priority="1"))
    with pytest.raises(Refusal, match='cycle from none to "7"; priority from none to "A"'):
        edit_account(books, base, replace(base.customer, phone="555-0100"))
    assert finding.account(books, base.id).customer.phone == ""


def test_a_batch_answers_for_each_row(books):
    overlapping = (Period(date(2026, 4, 1), STARTED, D(1)), Period(date(2026, 5, 1), STARTED, D(1)))
    rows = {
        "account": new_account("0010", "Someone Else", meter="X"),
        "meter": new_account("2", meter="m0010"),
        "area": new_account("3", area="Nowhere"),
        "name": new_account("4", " "),
        "start_read": new_account("5", start_read=10000),
        "deposit_date": new_account("6", deposit=D(75)),
        "past_use": new_account("7", past_use=overlapping),
        "elderly_delay": new_account("8", terms=Terms("commercial", elderly_delay=True)),
        "service_address": new_account("9", address="SSN 078-05-1120"),
    }
    for expected in (1, "duplicate"):
        first, twice, *bad = create_accounts(books, [new_account(), new_account(), *rows.values()])
        assert (first, twice) == (expected, "duplicate")
        assert [refusal.field for refusal in bad] == list(rows)
    kept = finding.account_by_number(books, " 0010 ")
    assert (kept.number, kept.premises.county) == ("0010", "Fort Bend")
    with pytest.raises(Refusal, match="leading zeros"):
        finding.account_by_number(books, "10")


def test_a_meter_stands_in_one_place(books):
    first, second = open_account(books, "1"), open_account(books, "2")
    with pytest.raises(Refusal, match="on account 2"):
        change_meter(books, first, JULY, D(1245), Meter("m2"), D(0))
    with pytest.raises(Refusal, match="lower than its last"):
        change_meter(books, second, JULY, D(1199), Meter("M3"), D(0))
    change_meter(books, second, JULY, D(1245), Meter("M3"), D(0))
    change_meter(books, first, JULY, D(1245), Meter("m2"), D(1245))
    assert finding.accounts_by_meter(books, ["M2", "none"]) == {"M2": first}


def test_the_account_command(books):
    account = open_account(books)
    bill_month(books, account, JULY, 1245)
    pay(books, account, D(50))
    answer = json.loads(CliRunner().invoke(cli, ["account", "0010", "--json"]).stdout)
    assert (answer["name"], answer["balance"]) == ("Ana Peña", "21.84")
    assert [(b["issued"], b["total"]) for b in answer["bills"]] == [("2026-07-05", "71.84")]
    assert "Bill: 45 Ccf to Jul 5, 2026" in CliRunner().invoke(cli, ["account", "0010"]).stdout
    unknown = CliRunner().invoke(cli, ["account", "10"])
    assert unknown.exit_code == 1 and "no account" in unknown.stderr
