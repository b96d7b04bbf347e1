import json
import sys
from decimal import Decimal

from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin import upkeep
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.opening import open_desk
from tests.support.commands import run
from tests.support.desks import USERS, set_up
from tests.support.ledger import open_account, set_up_books


def test_check_backup_and_restore(books, desk_as, tmp_path):
    account, file = open_account(books), str(tmp_path / "friday.db")
    assert json.loads(run("check", "--json").stdout) == {"ok": True, "problems": []}
    run("backup", file)
    pay(books, account, Decimal(5))
    desk_as("owner").db.execute("DROP INDEX reversed_once")
    assert "reversed_once" in run("check", exit_code=1).stderr
    if books.shared:
        assert "owner" in run("restore", file, exit_code=1).stderr
    else:
        assert "before-restore" in run("restore", file).stdout
        assert overview(books, account).balance == 0
        run("check")


def test_a_mistyped_name_makes_no_database(tmp_path):
    for command in (["check"], ["backup", str(tmp_path / "copy.db")], ["server", "setup"]):
        run("--db", str(tmp_path / "typo.db"), *command, exit_code=1)
    run("--db", str(tmp_path / "typo.db"), "restore", str(tmp_path / "none.db"), exit_code=1)
    assert list(tmp_path.rglob("*.db")) == []


def test_the_days_first_command_backs_up_or_says_why_not(sqlite_desk):
    set_up(sqlite_desk)
    folder = upkeep.backup_folder(sqlite_desk)
    folder.write_text("in the way")
    assert "automatic backup was not made" in run("factor", "list").stderr
    folder.unlink()
    assert [run("factor", "list").stderr for _ in range(2)] == ["", ""]
    assert len(upkeep.automatic_backups(sqlite_desk)) == 1


def test_from_an_empty_server_to_a_working_desk(sqlite_desk, postgres_server, new_database):
    pay(sqlite_desk, open_account(set_up_books(sqlite_desk)), Decimal("12.34"))
    name = new_database()
    url = postgres_server.url(name, USERS["owner"])
    said = [
        run("--db", url, "server", "setup"),
        run("--db", url, "server", "add-user", "Ines", "--role", "clerk", input="my Pa55w\n" * 2),
        run("move", url),
        run("--db", url, "server", "password", "ines", "--password-stdin", input="new Pa55w\n"),
        run("--db", url, "server", "users"),
    ]
    assert "-$12.34" in said[2].stdout and "ines " in said[4].stdout
    assert not any("Pa55" in result.output for result in said)
    with open_desk(postgres_server.url(name, "ines", "new Pa55w")) as desk:
        assert (desk.role, desk.settings().utility) == ("clerk", "sienergy")
    run("--db", url, "server", "remove-user", "ines")


def test_without_the_driver_a_server_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "cs_desk.store.engines.postgres", None)
    said = run("--db", "postgresql://ana:Pa55@127.0.0.1/gas", "check", exit_code=1).stderr
    assert "psycopg[binary]" in said and "Pa55" not in said
