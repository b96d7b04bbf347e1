"""Backups, restoring, moving and checking, on books made by the real actions."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from pathlib import Path
from threading import Event

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.finding import account_by_number, search
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin import upkeep
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.desk import Conflict, Forbidden, Unusable
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.opening import open_desk
from cs_desk.store.engines import sqlite_files
from cs_desk.store.engines.sqlite import SqliteDatabase
from tests.support.desks import USERS, set_up
from tests.support.ledger import bill_month, open_account, set_up_books

OWED = Decimal("21.84")  # a bill of 71.84, less 50.00 paid


def keep_books(desk):
    set_up_books(desk)
    open_account(
        desk, "0011", "Nguyễn Văn An", deposit=Decimal(75), deposit_paid_on=date(2026, 6, 5)
    )
    account = open_account(desk)
    wrong = bill_month(desk, account, date(2026, 7, 7), 1254)
    rebill(desk, [wrong.entry.id], "misread", end_read=Decimal(1245))
    pay(desk, account, Decimal(50))
    return account


def balance(desk):
    return overview(desk, account_by_number(desk, "0010").id).balance


def test_a_restore_reaches_desks_that_stay_open(desk, desk_as, tmp_path):
    account = keep_books(desk)
    upkeep.back_up(desk, tmp_path / "friday.db")
    pay(desk, account, Decimal(20))
    set_up(desk, due_days=20)

    replaced = upkeep.restore(desk_as("owner"), tmp_path / "friday.db")

    assert (balance(desk), desk.settings().due_days) == (OWED, 15)
    assert [(e.action, e.clerk) for e in audit_trail(desk, limit=2)] == [
        ("restore", "olga"),
        ("pay", "sam"),
    ]
    assert pay(desk, account, Decimal(1)).balance == OWED - 1
    assert len(search(desk, "nguyen")) == 1 and upkeep.check(desk) == []
    with open_desk(replaced) as before:
        assert balance(before) == OWED - 20


def test_a_canceled_restore_changes_nothing(desk, desk_as, tmp_path):
    account = keep_books(desk)
    upkeep.back_up(desk, tmp_path / "friday.db")
    pay(desk, account, Decimal(20))

    def cancel_late(done, total, text):
        if upkeep.automatic_backups(desk) and done:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sqlite_files, "_PAGES_A_STEP", 20)
        upkeep.restore(desk_as("owner"), tmp_path / "friday.db", cancel_late)
    assert balance(desk) == OWED - 20 and upkeep.check(desk) == []


def test_a_backup_made_while_payments_post_is_whole(desk, tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite_files, "_PAGES_A_STEP", 5)
    account, stop = keep_books(desk), Event()

    def keep_paying():
        with desk.twin() as twin:
            while not stop.wait(0.005):
                pay(twin, account, Decimal(1))

    with ThreadPoolExecutor(1) as pool:
        paying = pool.submit(keep_paying)
        try:
            upkeep.back_up(desk, tmp_path / "busy.db", lambda *_: stop.wait(0.002))
        finally:
            stop.set()
        paying.result()
    with open_desk(tmp_path / "busy.db") as copy:
        payments = [entry for entry in audit_trail(copy, limit=10_000) if entry.action == "pay"]
        assert balance(copy) == OWED - (len(payments) - 1) and upkeep.check(copy) == []


def test_a_backup_replaces_only_a_backup(sqlite_desk, tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("keep me")
    refused = {
        Path(sqlite_desk.where): "the database itself",
        notes: "not an earlier backup",
        tmp_path: "folder",
        tmp_path / "missing" / "copy.db": "Cannot write",
        Path(f"{sqlite_desk.where}-journal"): "the database itself",
    }
    for path, said in refused.items():
        with pytest.raises(Refusal, match=said):
            upkeep.back_up(sqlite_desk, path)
    for _ in range(2):
        upkeep.back_up(sqlite_desk, tmp_path / "copy.db")
    assert notes.read_text() == "keep me" and not list(tmp_path.glob(".*.part*"))


def test_one_backup_a_day_and_a_week_of_them(sqlite_desk):
    assert upkeep.daily_backup(sqlite_desk) is None  # nothing to lose yet
    set_up(sqlite_desk)
    by_hand = upkeep.daily_backup(sqlite_desk).with_name("desk-year-end.db")
    by_hand.write_text("not the desk's to delete")
    for _ in range(9):
        sqlite_desk.clock.advance(days=1)
        assert upkeep.daily_backup(sqlite_desk) and not upkeep.daily_backup(sqlite_desk)
    days = [kept.made.day for kept in upkeep.automatic_backups(sqlite_desk)]
    assert days == [16, 15, 14, 13, 12, 11, 10] and by_hand.exists()


def test_a_damaged_database_does_not_become_a_backup(sqlite_desk):
    set_up(sqlite_desk)
    page = sqlite_desk.db.value("SELECT rootpage FROM sqlite_master WHERE name = 'entries'")
    with Path(sqlite_desk.where).open("r+b") as file:
        file.seek(4096 * (page - 1))
        file.write(b"\xff" * 4096)
    with sqlite_desk.twin() as twin:
        with pytest.raises(Unusable, match="damaged"):
            upkeep.daily_backup(twin)
        assert "damaged" in upkeep.check(twin)[0]
    assert list(upkeep.backup_folder(sqlite_desk).iterdir()) == []


def test_the_demo_and_a_real_database_never_mix(desk, desk_as, tmp_path):
    upkeep.back_up(desk, tmp_path / "real.db")
    with open_desk(tmp_path / "demo.db", demo=True) as demo:
        for target, backup in ((desk_as("owner"), "demo.db"), (demo, "real.db")):
            with pytest.raises(Refusal, match="never mixed"):
                upkeep.restore(target, tmp_path / backup)


def test_to_a_server_and_back(sqlite_desk, postgres_server, new_database, tmp_path):
    keep_books(sqlite_desk)
    url = postgres_server.url(new_database(), USERS["owner"])
    there = upkeep.move(sqlite_desk, url)
    assert (there.balance, there.deposits) == (OWED, Decimal(75))
    assert (there.rows["accounts"], there.rows["bills"]) == (2, 2)

    with open_desk(url, user="cleo", clock=sqlite_desk.clock) as clerk:
        assert balance(clerk) == OWED and audit_trail(clerk, "0010")[0].clerk == "sam"
        pay(clerk, account_by_number(clerk, "0010").id, Decimal(1))
        assert len(search(clerk, "PENA")) == 1 and upkeep.check(clerk) == []
        with pytest.raises(Forbidden):
            upkeep.move(clerk, tmp_path / "taken.db")
    with pytest.raises(Refusal, match="already in use"):
        upkeep.move(sqlite_desk, url)

    with open_desk(url, user="sam") as supervisor:
        back = upkeep.move(supervisor, tmp_path / "again.db")
    assert (back.balance, back.rows["entries"]) == (OWED - 1, there.rows["entries"] + 1)
    with open_desk(tmp_path / "again.db") as again:
        assert len(search(again, "nguyen")) == 1 and upkeep.check(again) == []
        with pytest.raises(Conflict):
            again.db.execute("DELETE FROM entries")


def test_a_copy_that_reads_back_differently_is_discarded(sqlite_desk, tmp_path, monkeypatch):
    keep_books(sqlite_desk)
    faithful = SqliteDatabase.insert_many

    def lose_a_cent(db, table, columns, rows):
        faithful(db, table, columns, rows)
        if table == "entries":
            db.execute("UPDATE entries SET cents = cents - 1 WHERE kind = 'payment'")

    monkeypatch.setattr(SqliteDatabase, "insert_many", lose_a_cent)
    with pytest.raises(Unusable, match="rows of entries did not read back"):
        upkeep.move(sqlite_desk, tmp_path / "moved.db")
    with open_desk(tmp_path / "moved.db") as moved:
        assert search(moved, "pena") == []


def test_only_the_owner_restores_a_server(postgres_desk, tmp_path):
    upkeep.back_up(postgres_desk, tmp_path / "copy.db")
    with pytest.raises(Forbidden, match="owner"):
        upkeep.restore(postgres_desk, tmp_path / "copy.db")


def test_check_notices_a_guard_taken_off(desk, desk_as):
    keep_books(desk)
    owner = desk_as("owner").db
    owner.execute("DROP INDEX reversed_once")
    if desk.shared:
        owner.execute("ALTER TABLE entries DISABLE TRIGGER entries_append_only")
        owner.execute("ALTER TABLE audit DISABLE ROW LEVEL SECURITY")
        owner.execute("GRANT SELECT ON family_violence_letters TO cs_desk_clerk")
        expected = ["entries_append_only", "anyone_reads", "clerk role should not have the SELECT"]
    else:
        owner.execute("DROP TRIGGER entries_no_update")
        owner.execute("PRAGMA foreign_keys = OFF")
        owner.execute("DELETE FROM meters")
        expected = ["entries_no_update", "rows of meters that are missing"]
    found = "\n".join(upkeep.check(desk))
    assert [fault for fault in [*expected, "reversed_once"] if fault not in found] == []
