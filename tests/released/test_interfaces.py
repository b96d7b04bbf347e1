"""Commands and files may gain flags, fields and columns, and may never lose one."""

import json

import pytest

from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.accounts.overview import overview
from tests.released import interfaces
from tests.released.pins import command, lost, pinned, shape
from tests.support.desks import USERS
from tests.support.ledger import set_up_books

SERVER = {
    "server setup": ("", {"database: str", "roles[]: str"}),
    "server add-user": ("june --role clerk --password-stdin", {"user: str", "role: str"}),
    "server password": ("june --password-stdin", {"user: str"}),
    "server users": ("", {"users.june: str"}),
    "server remove-user": ("june", {"user: str", "role"}),
}


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return interfaces.answers_and_files(tmp_path_factory.mktemp("interfaces"))


def gone(then, now):
    missing = {name: sorted(set(items) - set(now.get(name, ()))) for name, items in then.items()}
    return {name: items for name, items in missing.items() if items or name not in now}


def test_no_flag_is_lost_or_newly_required():
    now = interfaces.usage()
    for name, then in pinned("flags").items():
        assert not set(then["takes"]) - set(now[name]["takes"]), name
        assert not set(now[name]["required"]) - set(then["required"]), name


def test_no_json_field_is_lost_or_changes_its_type(today):
    assert not gone(pinned("answers"), today[0])


def test_every_command_with_json_is_pinned():
    with_json = {n for n, usage in interfaces.usage().items() if "--json takes 0" in usage["takes"]}
    assert set(map(interfaces.answering, with_json)) == {*pinned("answers"), *SERVER}


def test_the_server_commands_json(postgres_server, new_database):
    url = postgres_server.url(new_database(), USERS["owner"])
    for name, (rest, fields) in SERVER.items():
        said = json.loads(command(f"--db {url} {name} {rest} --json", input="an invented one\n"))
        assert fields <= shape(said), name


@pytest.mark.parametrize("way", ["export", "import"])
def test_no_file_or_column_is_lost(today, way):
    assert not gone(pinned("files")[way], today[1][way])


def test_the_least_columns_are_still_enough(sqlite_desk, tmp_path):
    set_up_books(sqlite_desk)
    for kind, text in (
        (
            "accounts",
            "account,name,service_address,area,class,meter,dials,start_date,start_read\n"
            "0010,Ana Sample,1 Invented Lane,Fort Bend County,residential,M1,4,2026-05-05,1200",
        ),
        ("reads", "account,date,read\n0010,2026-06-05,1245"),
        ("reads", "meter,date,read\nM1,2026-07-05,1290"),
        ("payments", "account,date,amount,reference\n0010,2026-07-06,12.50,101"),
    ):
        (file := tmp_path / "rows.csv").write_text(text, encoding="utf-8")
        said = json.loads(command(f"import {kind} '{file}' --json"))
        assert not lost({"imported": 1, "skipped": 0, "rejected": 0}, said)
    assert overview(sqlite_desk, account_by_number(sqlite_desk, "0010").id).balance == -12.5


def test_the_comparisons_pass_additions_and_catch_losses():
    assert not lost({"a": {"b": 1}}, {"a": {"b": 1, "c": 2}})
    assert len(lost({"a": {"b": 1, "c": 2}}, {"a": {"b": 2}})) == 2
    then = {"quote": shape({"lines": [{"amount": "1.50"}]})}
    assert not gone(then, {"quote": shape({"lines": [{"amount": "2.00", "key": "usage"}]})})
    assert gone(then, {"quote": shape({"lines": [{"amount": 1.5}]})})
    assert gone({"README.txt": []}, {})
