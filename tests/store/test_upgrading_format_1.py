"""A file, a server and a backup of format 1 are upgraded whole or not at all."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from threading import Barrier

import pytest

from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.admin import upkeep
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.desk import Forbidden, Unusable
from cs_desk.desk.ledger import money
from cs_desk.desk.opening import open_desk
from cs_desk.store import audit, schema
from cs_desk.store.connecting import connect, tools
from cs_desk.store.location import parse_location
from cs_desk.store.upgrades import papers
from cs_desk.store.upkeep import backups
from cs_desk.store.upkeep.copying import copy_rows
from cs_desk.store.upkeep.upgrading import open_database
from tests.support.commands import run
from tests.support.desks import USERS, sign_in
from tests.support.migrations import UPGRADE_DAY, as_format_1, lived_in_copy

# It stops at the last step, with all of the accounts written, and waits to be killed.
KILLED = """
import sys
from cs_desk.desk.opening import open_desk
from cs_desk.store import audit
audit.record = lambda *_: (print("nearly done", flush=True), sys.stdin.read())
open_desk(sys.argv[1])
"""


@pytest.fixture(params=["sqlite", "postgres"])
def old(request, tmp_path):
    """Where a database of format 1 is. A server has that format's own tables and grants."""
    path = lived_in_copy(tmp_path)
    if request.param == "sqlite":
        return str(path)
    name = request.getfixturevalue("new_database")()
    url = request.getfixturevalue("postgres_server").url(name, USERS["owner"])
    with as_format_1(), open_database(path) as source, open_database(parse_location(url)) as target:
        copy_rows(source, target)
    return url


def opened(where, **options):
    return open_desk(where, clock=StoppedClock(UPGRADE_DAY), **options)


def contents(where):
    """Every row, as format 1 reads it. It refuses a database that has been upgraded."""
    with as_format_1(), open_database(parse_location(where), create=False) as db:
        assert tools(db).problems(db) == []
        tables = [
            t.name for t in schema.stored(tools(db).applied(db)) if type(t) is schema.SchemaTable
        ]
        return {name: sorted(map(repr, db.query(f"SELECT * FROM {name}"))) for name in tables}


def assert_upgraded_once(desk):
    assert upkeep.check(desk) == []
    [row] = [each for each in audit.entries(desk.db, "", 9, True) if each.action == "upgrade"]
    assert row.at.date() == UPGRADE_DAY and "Less is past due on" in row.detail
    assert load_case(desk, account_by_number(desk, "CORRECTED").id).past_due == 0


def test_it_is_backed_up_and_then_a_clerk_can_work(old):
    before, told, steps = contents(old), [], []
    with opened(old, told=told.append, progress=lambda *step: steps.append(step)) as owner:
        assert_upgraded_once(owner)
        with sign_in(owner, "clerk") as clerk:
            key = account_by_number(clerk, "GOODWILL").id
            assert money.pay(clerk, key, Decimal(100), "check").balance == Decimal("16.11")
        assert upkeep.check(owner) == []
    [upgraded] = told
    assert contents(upgraded.backup) == before
    assert (0, len(before["accounts"]), "Upgrading the accounts") in steps
    with pytest.raises(Unusable, match="newer version"):
        contents(old)


def test_a_kill_leaves_format_1_whole_and_the_next_start_finishes(old):
    before = contents(old)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", KILLED, old], text=True, **pipes) as child:
        said = child.stdout.readline()
        child.kill()
        child.wait()
    assert said == "nearly done\n"
    assert contents(old) == before
    with opened(old) as desk:
        assert_upgraded_once(desk)


def test_so_does_a_fault_in_a_fill(old, monkeypatch):
    before = contents(old)
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr(papers, "fill", lambda _: 1 / 0)
        opened(old)
    assert contents(old) == before
    with opened(old) as desk:
        assert_upgraded_once(desk)


def test_two_desks_at_once_back_up_and_upgrade_once(old, monkeypatch):
    monkeypatch.setattr("cs_desk.store.database.WAIT_SECONDS", 120)
    both_found_it_old, told = Barrier(2, timeout=60), []

    def meet(_done, _total, text):
        if text == "Backing up":
            both_found_it_old.wait()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: opened(old, progress=meet, told=told.append).close(), range(2)))
    assert len(told) == len(backups.automatic_backups(parse_location(old))) == 1
    with opened(old) as desk:
        assert_upgraded_once(desk)


def test_a_backup_is_upgraded_as_it_is_restored_and_is_itself_left_alone(desk, tmp_path):
    backup = lived_in_copy(tmp_path)
    before = backup.read_bytes()
    desk.clock.set(UPGRADE_DAY)
    with sign_in(desk, "owner") as owner:
        assert "upgraded as it is restored" in upkeep.restore_preview(owner, backup)[-1]
        upkeep.restore(owner, backup)
    assert_upgraded_once(desk)
    assert backup.read_bytes() == before


def test_a_read_only_file_is_refused_with_the_cause(tmp_path):
    path = lived_in_copy(tmp_path)
    path.chmod(0o400)
    with pytest.raises(Unusable, match="needs an upgrade, but it is read-only"):
        opened(path)
    assert not backups.automatic_backups(path)
    with connect(path) as db:
        assert len(tools(db).applied(db)) == 6


def test_a_command_tells_of_it_once_and_keeps_its_json_clean(tmp_path):
    line = "--db", str(lived_in_copy(tmp_path)), "report", "upgrade", "--json"
    first, second = run(*line), run(*line)
    assert "`cs-desk report upgrade` lists" in first.stderr and "before-upgrade.db" in first.stderr
    assert not second.stderr
    assert json.loads(first.stdout) == json.loads(second.stdout)
    assert "WRITTEN" in first.stdout


def test_restore_tells_of_it(tmp_path):
    said = run("--db", str(tmp_path / "new.db"), "restore", str(lived_in_copy(tmp_path)))
    assert "A supervisor should look at" in said.stderr


@pytest.mark.parametrize("old", ["postgres"], indirect=True)
def test_a_server_waits_for_its_owners_setup_which_shows_the_list(old):
    with pytest.raises(Forbidden, match="server setup"):
        opened(old, user=USERS["supervisor"])
    said = run("--db", old, "server", "setup")
    assert "was upgraded" in said.stderr
    assert "Written off, skipped town" in said.stdout
