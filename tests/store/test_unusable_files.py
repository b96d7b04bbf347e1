"""A file that cannot be used gets a clear message and is left as it was."""

import os
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.admin import upkeep
from cs_desk.desk.desk import Busy, Unusable
from cs_desk.desk.opening import open_desk
from cs_desk.store import database
from tests.support.desks import set_up


@pytest.fixture
def path(sqlite_desk):
    return Path(sqlite_desk.where)


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def overwrite(path, at, content):
    with path.open("r+b") as file:
        file.seek(at)
        file.write(content)


def another_programs(path):
    path.unlink()
    run_sql(path, "CREATE TABLE recipes (name)")


SPOILED = {
    "text": (lambda path: path.write_text("account,name\n" * 100), "not a database"),
    "one byte": (lambda path: path.write_text("\n"), "not a database"),
    "header": (lambda path: overwrite(path, 0, b"x" * 16), "damaged"),
    "pages": (lambda path: overwrite(path, 8192, b"\xff" * 40_000), "damaged"),
    "cut short": (lambda path: os.truncate(path, path.stat().st_size // 2), "damaged"),
    "not ours": (another_programs, "another program's"),
    "newer": (
        lambda path: run_sql(path, "INSERT INTO _sqlite_migrations (name) VALUES ('9999_later')"),
        "newer version",
    ),
}


@pytest.mark.parametrize("kind", SPOILED)
def test_it_is_neither_opened_nor_restored_from(sqlite_desk, tmp_path, path, kind):
    spoil, said = SPOILED[kind]
    spoiled = tmp_path / "spoiled.db"
    upkeep.back_up(sqlite_desk, spoiled)
    spoil(spoiled)
    before = spoiled.read_bytes(), path.read_bytes()
    with pytest.raises(Unusable, match=said):
        open_desk(spoiled)
    with pytest.raises(Unusable, match=r"spoiled\.db"):
        upkeep.restore(sqlite_desk, spoiled)
    assert (spoiled.read_bytes(), path.read_bytes()) == before
    assert list(tmp_path.glob("backups/*")) == []


@pytest.mark.parametrize("kind", SPOILED)
def test_only_a_damaged_one_gives_way_to_a_backup(sqlite_desk, tmp_path, path, kind):
    set_up(sqlite_desk)
    upkeep.back_up(sqlite_desk, tmp_path / "good.db")
    sqlite_desk.close()
    SPOILED[kind][0](path)
    before = path.read_bytes()
    if kind in ("not ours", "newer"):
        with pytest.raises(Unusable):
            upkeep.restore_into(path, tmp_path / "good.db")
        assert path.read_bytes() == before
    else:
        assert upkeep.restore_into(path, tmp_path / "good.db").read_bytes() == before
        with open_desk(path) as desk:
            assert desk.settings().utility == "sienergy"


def test_an_emptied_file_does_not_pass_for_a_new_one(sqlite_desk, path):
    set_up(sqlite_desk)
    kept = upkeep.daily_backup(sqlite_desk)
    os.truncate(path, 0)
    with pytest.raises(Unusable, match=kept.name):
        open_desk(path)


def test_locked(path, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.02)
    with open_desk(path) as desk, closing(sqlite3.connect(path)) as other:
        upkeep.back_up(desk, tmp_path / "good.db")
        other.execute("BEGIN EXCLUSIVE")
        attempts = (
            lambda: open_desk(path),
            lambda: set_up(desk),
            lambda: upkeep.back_up(desk, tmp_path / "late.db"),
            lambda: upkeep.restore(desk, tmp_path / "good.db"),
        )
        for attempt in attempts:
            with pytest.raises(Busy, match="locked by another"):
                attempt()
        other.rollback()
        other.execute("BEGIN").execute("SELECT * FROM audit").fetchall()  # bars only the commit
        with pytest.raises(Busy):
            set_up(desk)
        other.rollback()
        assert desk.settings().utility == ""
        assert set_up(desk).utility == "sienergy"


def test_full(sqlite_desk, path):
    db, before = sqlite_desk.db, path.read_bytes()
    db.value(f"PRAGMA max_page_count = {db.value('PRAGMA page_count')}")
    with pytest.raises(Unusable, match="disk that is full"), sqlite_desk.action("batch") as action:
        set_up(sqlite_desk)
        action.detail = "x" * 10**6
    assert path.read_bytes() == before


def test_nothing_is_saved_after_the_engine_gave_up_the_transaction(sqlite_desk):
    with pytest.raises(Unusable, match="nothing was saved"), sqlite_desk.action("batch"):
        sqlite_desk.db.connection.rollback()  # as SQLite does by itself on some disk errors
        set_up(sqlite_desk)
    assert sqlite_desk.settings().utility == ""


def test_read_only_can_be_read_and_backed_up(path, tmp_path):
    before = path.read_bytes()
    path.chmod(0o400)
    with open_desk(path) as desk:
        assert desk.pricer("sienergy")
        upkeep.back_up(desk, tmp_path / "copy.db")
        for attempt in (lambda: set_up(desk), lambda: upkeep.restore(desk, tmp_path / "copy.db")):
            with pytest.raises(Unusable, match="read-only"):
                attempt()
    assert path.read_bytes() == before


def test_a_folder_or_an_impossible_path(path, tmp_path):
    for place in (tmp_path, path / "desk.db", tmp_path / ("x" * 300)):
        with pytest.raises(Refusal):
            open_desk(place)


@pytest.mark.skipif(os.name == "nt", reason="Windows guards a user's files by their folder")
def test_only_the_owner_can_read_the_files(tmp_path):
    folder = tmp_path / "new" / "books"
    with open_desk(folder / "desk.db") as desk:
        set_up(desk)
        upkeep.daily_backup(desk)
        upkeep.back_up(desk, folder / "copy.db")
        (folder / "copy.db").chmod(0o644)
        open_desk(folder / "copy.db").close()
        with desk.action("note"):
            set_up(desk, due_days=20)
            files = list((tmp_path / "new").rglob("*"))
            assert folder / "desk.db-journal" in files
            assert {stat.S_IMODE(file.stat().st_mode) for file in files} == {0o600, 0o700}


def test_it_uses_the_safe_journal(tmp_path):
    open_desk(tmp_path / "desk.db").close()
    run_sql(tmp_path / "desk.db", "PRAGMA journal_mode = WAL")
    with open_desk(tmp_path / "desk.db") as desk:
        asked = ("journal_mode", "synchronous", "foreign_keys")
        assert [desk.db.value(f"PRAGMA {name}") for name in asked] == ["delete", 3, 1]


def test_an_old_sqlite_is_refused_before_a_file_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 36, 0))
    with pytest.raises(Unusable, match=r"needs 3\.37 or later"):
        open_desk(tmp_path / "desk.db")
    assert not (tmp_path / "desk.db").exists()


@pytest.mark.parametrize(
    ("error", "part"), [("no such module: fts5", "FTS5"), ("no such table: json_each", "JSON")]
)
def test_an_sqlite_built_without_a_part_is_explained(sqlite_desk, error, part):
    refusal = sqlite_desk.db.explained(sqlite3.OperationalError(error))
    assert f"built without {part}" in refusal.message
