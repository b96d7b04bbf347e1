"""The seam behaves the same on both engines."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from decimal import Decimal

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.store import database
from cs_desk.store.errors import Busy, Conflict
from tests.support.migrations import add_migration

PRACTICE = """
-- access: written by clerk
CREATE TABLE jars (
  id INTEGER PRIMARY KEY,  -- a comment; with a ? in it
  label TEXT UNIQUE,
  cents INTEGER NOT NULL DEFAULT 0,
  picture BLOB
);
-- access: append-only, written by clerk
CREATE TABLE coins (
  jar_id INTEGER NOT NULL REFERENCES jars (id),
  cents INTEGER NOT NULL,
  PRIMARY KEY (jar_id, cents)
) WITHOUT ROWID;
-- search: jar_search
"""


@pytest.fixture
def db(desk, monkeypatch, tmp_path):
    add_migration(desk, PRACTICE, monkeypatch, tmp_path)
    return desk.db


def labels(db):
    return db.column("SELECT label FROM jars ORDER BY label")


def test_values_are_stored_alike(db):
    given = [date(2026, 7, 5), datetime(2026, 7, 5, 9, 30), Month(2026, 7), Decimal("1E-7")]
    stored = ["2026-07-05", "2026-07-05 09:30:00", "2026-07", "0.0000001"]
    one_by_one = [db.insert("jars", label=value, cents=True) for value in given]
    assert one_by_one == [1, 2, 3, 4]
    assert db.query("SELECT label, cents FROM jars ORDER BY id") == [(text, 1) for text in stored]
    db.execute("DELETE FROM jars")
    db.insert_many("jars", ["label", "cents", "picture"], [(v, 2**40, b"\0\xff") for v in given])
    assert db.column("SELECT label FROM jars ORDER BY id") == stored
    assert db.value("SELECT picture FROM jars") == b"\0\xff"
    total = db.value("SELECT SUM(cents) FROM jars")
    assert (total, type(total)) == (2**42, int)
    assert db.one("SELECT 1 FROM jars WHERE cents = ?", [0]) is None


def test_text_stays_text_and_sorts_by_its_bytes(db):
    texts = ["'); DROP TABLE jars; --", "100%", "B", "a\tb\n\\N", "Ñ"]
    db.insert_many("jars", ["label"], [[text] for text in reversed(texts)])
    assert labels(db) == texts
    assert db.value("SELECT 'why? 5%' || label FROM jars WHERE label = ?", ["B"]) == "why? 5%B"


def test_in_takes_a_collection_of_any_length(db):
    db.insert_many("jars", ["label"], [["0010"], ["10"], ['a"{,}']])
    assert db.column("SELECT id FROM jars WHERE id IN ? ORDER BY id", [range(2, 50_000)]) == [2, 3]
    assert db.column("SELECT id FROM jars WHERE label IN ?", [{"0010"}]) == [1]
    assert db.column("SELECT id FROM jars WHERE id IN ?", [[]]) == []
    sql = "SELECT id FROM jars WHERE id > ? AND label NOT IN ?"
    assert db.column(sql, [1, ('a"{,}',)]) == [2]


def test_reserved_ids_are_given_to_nobody_else(db):
    with db.transaction():
        ids = [*db.reserve_ids("jars", 2), db.insert("jars", label="x"), *db.reserve_ids("jars", 1)]
        assert ids == [1, 2, 3, 4]


def test_a_failed_part_undoes_only_itself(db):
    with db.transaction():
        db.insert("jars", label="kept")
        with pytest.raises(Conflict), db.transaction():
            db.insert("jars", label="undone")
            db.insert("jars", label="kept")
        with db.rehearsal():
            db.insert("jars", label="rehearsed")
        db.insert("jars", label="later")
    with pytest.raises(KeyboardInterrupt), db.transaction():
        db.insert("jars", label="interrupted")
        raise KeyboardInterrupt
    with db.rehearsal():
        db.insert("jars", label="rehearsed")
    assert labels(db) == ["kept", "later"]


def test_the_database_refuses_to_change_a_posted_row(db, desk_as):
    db.insert("jars", label="a")
    db.insert_many("coins", ["jar_id", "cents"], [(1, 25)])
    owner = desk_as("owner").db
    wholesale = "TRUNCATE coins" if db.shared else "REPLACE INTO coins VALUES (1, 25)"
    for sql in ("UPDATE coins SET cents = 5", "DELETE FROM coins", wholesale):
        with pytest.raises(Conflict, match="cannot be changed or deleted"):
            owner.execute(sql)
    with pytest.raises(Conflict):
        db.insert_many("coins", ["jar_id", "cents"], [(1, 10), (99, 10)])
    assert db.query("SELECT * FROM coins") == [(1, 25)]


@pytest.mark.parametrize("values", [{"label": "\ud800"}, {"cents": 2**70}])
def test_what_cannot_be_stored_is_refused(db, values):
    with pytest.raises(Refusal, match="cannot be stored"):
        db.insert("jars", **values)


def test_a_stream_leaves_the_connection_free(db):
    db.insert_many("jars", ["cents"], ([n] for n in range(4500)))
    with db.snapshot():
        rows = db.stream("SELECT cents FROM jars WHERE cents >= ? ORDER BY id", [1])
        assert next(rows) == (1,)
        assert db.value("SELECT count(*) FROM jars") == 4500
        assert [cents for (cents,) in rows] == list(range(2, 4500))


def test_two_desks_never_lose_an_update(db, desk):
    db.insert("jars", label="a")

    def add_cents(_):
        with desk.twin() as twin:
            for _ in range(15):
                with twin.db.transaction():
                    twin.db.lock("jars", [1])
                    cents = twin.db.value("SELECT cents FROM jars")
                    twin.db.execute("UPDATE jars SET cents = ?", [cents + 1])

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(add_cents, range(3)))
    assert db.value("SELECT cents FROM jars") == 45


def test_a_lock_held_too_long_is_a_refusal(db, desk, monkeypatch):
    db.insert("jars", label="a")
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.05)
    with desk.twin() as twin:
        with db.transaction():
            db.lock("jars", [1])
            with pytest.raises(Busy, match="Nothing was changed"), twin.db.transaction():
                twin.db.lock("jars", [1])
        with twin.db.transaction():
            twin.db.lock("jars", [1])


@pytest.mark.parametrize("desk", ["postgres"], indirect=True)
class TestOnAServer:
    def test_workers_claim_different_rows_and_a_dead_one_lets_go(self, db, desk):
        db.insert_many("jars", ["label"], [["a"], ["b"], ["c"]])
        sql = "SELECT id FROM jars ORDER BY id LIMIT ?"
        with desk.twin() as twin, db.transaction():
            twin.db.execute("BEGIN")
            assert twin.db.claim(sql, [2]) == [(1,), (2,)]
            assert db.claim(sql, [2]) == [(3,)]
            twin.close()
            db.lock("jars", [1])
            assert db.claim(sql, [2]) == [(1,), (2,)]

    def test_a_snapshot_does_not_see_later_work(self, db, desk):
        with desk.twin() as twin, db.snapshot():
            twin.db.insert("jars", label="a")
            with db.snapshot():
                assert labels(db) == []
            assert labels(db) == []
        assert labels(db) == ["a"]

    def test_a_swallowed_error_cannot_pass_for_success(self, db):
        with pytest.raises(Refusal, match="none of it was saved"), db.transaction():
            db.insert("jars", label="a")
            with pytest.raises(Conflict):
                db.insert("jars", label="a")
        assert labels(db) == []


def test_search_is_blind_to_accents_and_case(db):
    texts = ["Nguyễn Văn An 12 Oak St", "José PEÑA 412 Elm", 'A&M "Supply" 100% a_b c\\d', "Old"]
    db.index_text("jar_search", enumerate(texts, 1))
    db.index_text("jar_search", [(key, "Old") for key in range(4, 300)])
    db.index_text("jar_search", [(key, "") for key in range(5, 300)])
    db.index_text("jar_search", [(4, "Penang Grill")])
    expected = {
        "nguyen": [1],
        "GUYỄ": [1],
        "pena": [2, 4],
        "elm peña": [2],
        "pena j": [2],
        "12": [1],
        "old": [],
        "a&m": [3],
        '"supply"': [3],
        "00%": [3],
        "p%a": [],
        "p_n": [],
        "c\\d": [3],
        "oak OR elm": [],
        "nguyen\0 \ud800": [1],
        "z": [],
        "g": [4],
        "penagrill": [],
        " ": [],
    }
    assert {text: db.search("jar_search", text, 10) for text in expected} == expected
    assert len(db.search("jar_search", "pena", 1)) == 1


def test_a_long_write_is_not_held_in_memory(sqlite_desk):
    assert sqlite_desk.db.value("PRAGMA cache_spill") > 0
