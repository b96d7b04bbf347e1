from pathlib import Path

import pytest

from cs_desk.desk.admin import upkeep
from cs_desk.desk.desk import Damaged
from cs_desk.desk.opening import open_desk
from cs_desk.gui.housekeeping import Housekeeper
from cs_desk.gui.start.sign_in import SignInDialog
from cs_desk.store.engines import sqlite_files
from tests.support.desks import set_up, sign_in
from tests.support.gui import (
    assert_usable,
    click,
    control,
    dialog,
    fill,
    finish_tasks,
    show,
    visible_text,
)
from tests.support.postgres import PASSWORD


def test_back_up_then_restore_with_the_window_open(desk, desk_as, open_window, pick_file, tmp_path):
    set_up(desk)
    window = open_window(desk_as("owner"))
    page = window.go("settings", "Backups").page
    pick_file(tmp_path / "friday.db")
    click(window, "Back up now…")
    finish_tasks(window)
    assert "Backed up to" in visible_text(page)
    set_up(desk, due_days=20)

    click(window, "Restore from a file…")
    asked = dialog(window)
    assert "July 7, 2026" in visible_text(asked) and "every desk: 1." in visible_text(asked)
    assert desk.settings().due_days == 20
    click(asked, "Restore")
    finish_tasks(window)
    assert desk.settings().due_days == 15
    assert [row[2] for row in page.table.texts()] == ["Before a restore"]

    click(window, "Check the books")
    finish_tasks(window)
    assert "the books agree" in visible_text(page)
    assert_usable(window)


def test_a_file_that_is_no_backup_cannot_be_confirmed(window, pick_file, tmp_path):
    window.go("settings", "Backups")
    pick_file(tmp_path / "notes.db").write_text("notes")
    click(window, "Restore from a file…")
    click(dialog(window), "Restore")
    assert "not a cs-desk backup" in visible_text(dialog(window))


def test_a_role_sees_only_what_it_may_do(postgres_desk, open_window):
    for role, enabled in (("clerk", [False, False, True]), ("supervisor", [True, False, True])):
        with sign_in(postgres_desk, role) as desk:
            window = open_window(desk)
            window.go("settings", "Backups")
            names = ("Back up now…", "Restore from a file…", "Check the books")
            assert [control(window, name).isEnabled() for name in names] == enabled


def test_an_open_window_backs_up_each_day_and_warns_of_a_network_drive(
    window, sqlite_desk, qtbot, monkeypatch
):
    monkeypatch.setattr(sqlite_files, "on_network", lambda path: True)
    set_up(sqlite_desk)
    keeper = Housekeeper(window.shell, seconds=0.01)
    for made in (1, 2):
        qtbot.waitUntil(lambda made=made: len(upkeep.automatic_backups(sqlite_desk)) == made)
        sqlite_desk.clock.advance(days=1)
    keeper.stop()
    assert "on a network drive" in visible_text(window)


def test_a_damaged_database_is_restored_before_the_window_opens(sqlite_desk, pick_file, qtbot):
    set_up(sqlite_desk)
    pick_file(upkeep.daily_backup(sqlite_desk))
    sqlite_desk.close()
    Path(sqlite_desk.where).write_text("spoiled" * 100)
    asked, opened = SignInDialog(None, sqlite_desk.where), []
    with pytest.raises(Damaged) as refused:
        open_desk()
    asked.explain(refused.value)
    asked.start(asked.open_chosen, then=opened.append)
    click(show(asked), "Restore a backup…")
    with opened[0] as desk:
        assert desk.settings().utility == "sienergy"


def test_signing_in_saves_no_password(postgres_desk, window, tmp_path):
    window.go("settings", "Database")
    click(window, "Open another database…")
    asked = dialog(window)
    typed = {
        "Database": postgres_desk.where,
        "User name, for a server": "cleo",
        "Password": "wrong",
    }
    fill(asked, typed)
    click(asked, "Open")
    assert "did not accept" in visible_text(asked)
    fill(asked, {"Password": PASSWORD})
    click(asked, "Open")
    assert (window.shell.desk.clerk, window.shell.desk.role) == ("cleo", "clerk")
    saved = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert b"postgresql://cleo@" in saved and b"Pa55" not in saved


def test_a_dropped_connection_keeps_the_typing(postgres_desk, postgres_server, open_window):
    set_up(postgres_desk)
    window = open_window(postgres_desk)
    page = window.go("settings", "Billing options").page
    page.form.fields["due_days"].set(20)
    postgres_server.stop()
    try:
        click(window, "Save")
        assert "Cannot reach the database server" in visible_text(window)
    finally:
        postgres_server.start()
    click(window, "Save")
    assert postgres_desk.settings().due_days == 20
