from concurrent.futures import ThreadPoolExecutor

import pytest

from cs_desk.desk.admin import upkeep
from cs_desk.desk.desk import Conflict, Forbidden, Unusable
from cs_desk.desk.opening import open_desk
from cs_desk.store import schema
from cs_desk.store.connecting import tools
from cs_desk.store.upkeep.backups import backup_folder
from tests.support.desks import set_up, sign_in
from tests.support.migrations import add_migration, ship_migration

LATER = "ALTER TABLE settings ADD COLUMN note TEXT NOT NULL DEFAULT 'later';"


def test_an_upgrade_is_backed_up_first_and_old_backups_still_restore(desk, monkeypatch, tmp_path):
    set_up(desk)
    add_migration(desk, LATER, monkeypatch, tmp_path)
    (kept,) = upkeep.automatic_backups(desk)
    before = kept.path.read_bytes()
    assert kept.occasion == "before-upgrade" and b"9999_later" not in before
    set_up(desk, due_days=20)
    with sign_in(desk, "owner") as owner:
        upkeep.restore(owner, kept.path)
    assert desk.settings().due_days == 15
    assert desk.db.column("SELECT note FROM settings") == ["later"]
    assert kept.path.read_bytes() == before


def test_no_backup_means_no_upgrade(desk, monkeypatch, tmp_path):
    folder = backup_folder(desk.db.location)
    folder.parent.mkdir(exist_ok=True)
    folder.write_text("a file in the folder's way")
    with pytest.raises(Unusable, match="waits for a backup"):
        add_migration(desk, LATER, monkeypatch, tmp_path)
    assert "9999_later" not in tools(desk.db).applied(desk.db)


def test_a_failed_upgrade_changes_nothing(desk, monkeypatch, tmp_path):
    with pytest.raises(Conflict):
        add_migration(desk, f"{LATER}\nDELETE FROM audit;", monkeypatch, tmp_path)
    assert "note" not in tools(desk.db).columns(desk.db, "settings")


def test_an_older_desk_refuses_a_newer_database_even_if_already_open(desk, monkeypatch, tmp_path):
    older = schema.FOLDER
    add_migration(desk, LATER, monkeypatch, tmp_path)
    monkeypatch.setattr(schema, "FOLDER", older)
    for attempt in (lambda: set_up(desk), lambda: sign_in(desk, "clerk")):
        with pytest.raises(Unusable, match="newer version"):
            attempt()


def test_only_the_owner_upgrades_a_server(postgres_desk, monkeypatch, tmp_path):
    ship_migration(LATER, monkeypatch, tmp_path)
    with pytest.raises(Forbidden, match="server setup"):
        sign_in(postgres_desk, "supervisor")


def test_two_first_starts_at_once_make_one_database(tmp_path):
    def start(_):
        with open_desk(tmp_path / "desk.db") as desk:
            return desk.db.value("SELECT count(*) FROM tariff_revisions")

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(start, range(4))) == {2}


def test_every_table_declares_who_may_touch_it(sqlite_desk):
    declared = {holder.name for holder in schema.stored(schema.migration_names())}
    listed = sqlite_desk.db.query(
        "SELECT name, type = 'virtual' OR strict FROM pragma_table_list "
        "WHERE type IN ('table', 'virtual') AND name NOT LIKE '%sqlite%'"
    )
    assert dict(listed) == dict.fromkeys(declared, 1)
