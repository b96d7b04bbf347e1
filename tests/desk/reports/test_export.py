import csv
import json
import os
from collections import Counter
from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.reports.export import export_all
from cs_desk.desk.run.inserts import add_insert
from cs_desk.store import schema
from cs_desk.store.ledger.accounts import add_family_violence_letter
from cs_desk.store.reports.everything import WITHHELD
from cs_desk.tariffs.reader import read_tariff
from tests.support.reports import FORMULA, JULY, live_a_summer
from tests.support.run import leaflet


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def tables_on_file(db):
    """As the engine lists them, less its own and the search index."""
    if db.shared:
        names = db.column("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")
    else:
        names = db.column("SELECT name FROM sqlite_master WHERE type = 'table'")
    return {
        n for n in names if not n.startswith(("sqlite_", "_sqlite", "account_search", "migrations"))
    }


def test_every_table_and_every_bill_line_is_there(books, tmp_path):
    out = tmp_path / "out"
    export_all(live_a_summer(books), out)
    for table in tables_on_file(books.db) - {"family_violence_letters"}:
        count = books.db.value(f"SELECT count(*) FROM {table}") - (table == "audit")
        assert len(rows(out / "tables" / f"{table}.csv")) == count, table
    added = Counter()
    for line in rows(out / "bill_lines.csv"):
        added[line["bill_id"]] += Decimal(line["amount"]) * (line["section"] != "included")
    bills = rows(out / "bills.csv")
    assert added == {bill["bill_id"]: Decimal(bill["total"]) for bill in bills}
    assert (bills[0]["total"], bills[0]["canceled_on"]) == ("71.84", "2026-08-03")
    ana = rows(out / "accounts.csv")[0]
    assert (ana["account"], ana["name"], ana["balance"]) == ("0010", "Ana Peña", "17.00")
    assert read_tariff(next(out.glob("tariffs/sienergy-*.toml"))) == books.tariff()
    assert json.loads((out / "settings.json").read_bytes())["utility"] == "sienergy"
    guide = (out / "README.txt").read_text(encoding="utf-8")
    assert all(path.relative_to(out).as_posix() in guide for path in out.rglob("*.csv"))
    for path in out.rglob("*.csv"):
        assert not any(cell.startswith("=") for row in rows(path) for cell in row.values())
    assert rows(out / "accounts.csv")[1]["name"] == f"'{FORMULA}"
    if os.name != "nt":
        assert not any(path.stat().st_mode & 0o077 for path in (out, *out.rglob("*")))


def test_the_confidential_record_is_in_no_file(books, tmp_path):
    live_a_summer(books)
    with books.action("letter seen", detail="a shelter's letter", private=True):
        add_family_violence_letter(books.db, 1, books.today(), books.clerk)
    export_all(books, tmp_path / "out")
    for path in (tmp_path / "out").rglob("*.*"):
        text = path.name + path.read_text(encoding="utf-8")
        assert not any(word in text for word in ("family_violence", "shelter", "letter seen"))
    stored = schema.stored(schema.migration_names())
    assert {t.name for t in stored if getattr(t, "reader", "") == "supervisor"} == set(WITHHELD)
    assert not list(tmp_path.rglob("*.part*"))


def test_a_stored_file_comes_out_as_it_is_kept(books, tmp_path):
    add_insert(books, leaflet(tmp_path / "leaflet.pdf", "Smell gas?"), JULY)
    export_all(books, tmp_path / "out")
    [insert] = rows(tmp_path / "out/tables/inserts.csv")
    assert insert["content"] == "files/inserts/1-content.pdf"
    kept = books.db.value("SELECT content FROM inserts")
    assert (tmp_path / "out" / insert["content"]).read_bytes() == kept


def test_a_text_too_long_for_a_cell_becomes_a_file(sqlite_desk, tmp_path):
    with sqlite_desk.action("long", detail="x" * 40_000):
        pass
    export_all(sqlite_desk, tmp_path / "out")
    cell = rows(tmp_path / "out/tables/audit.csv")[-1]["detail"]
    assert (tmp_path / "out" / cell).read_text() == "x" * 40_000


@pytest.mark.parametrize("there", [False, True])
def test_an_export_that_stops_leaves_nothing(books, tmp_path, there):
    def stop(_done, _total, text):
        if "entries" in text:
            raise KeyboardInterrupt

    out = tmp_path / "drive" / "out"
    (out if there else out.parent).mkdir(parents=True)
    with pytest.raises(KeyboardInterrupt):
        export_all(live_a_summer(books), out, stop)
    assert list(out.parent.rglob("*")) == [out] * there
    assert not list(tmp_path.rglob("*.part*"))
    assert export_all(books, out)["accounts.csv"] == 5


def test_other_files_are_never_overwritten_and_a_clerk_may_not_export(desk, desk_as, tmp_path):
    (tmp_path / "kept.txt").write_text("mine")
    for taken in (tmp_path, tmp_path / "kept.txt"):
        with pytest.raises(Refusal, match="Choose another"):
            export_all(desk, taken)
    with pytest.raises(Forbidden):
        export_all(desk_as("clerk"), tmp_path / "out")
