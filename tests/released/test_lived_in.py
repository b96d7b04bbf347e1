"""A database that release 1.0.0 wrote, and the figures that 1.0.0 showed for it.

The numbered accounts led random lives of corrections, plans, disputes, moves and returned checks.
The named ones each have one story. All are invented. `days` has 1.0.0's figures by the number of
days after the upgrade, wherever they change.
"""

import dataclasses
import json
from datetime import date, timedelta
from decimal import Decimal

import msgspec
import pytest

from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.admin import upkeep
from cs_desk.desk.billing.statements import statements
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.ledger import money
from cs_desk.desk.opening import open_desk
from cs_desk.desk.reports.catalog import make_report, reports_offered
from cs_desk.desk.reports.scope import Scope
from tests.released.pins import lost, pinned
from tests.support.migrations import UPGRADE_DAY, lived_in_copy

THEN = pinned("lived-in-1.0.0")


def upgraded(folder):
    return open_desk(lived_in_copy(folder), clock=StoppedClock(UPGRADE_DAY), clerk="olga")


@pytest.fixture(scope="module")
def lived(tmp_path_factory):
    """Only to be read."""
    with upgraded(tmp_path_factory.mktemp("lived")) as desk:
        yield desk


def case_of(desk, number):
    return load_case(desk, account_by_number(desk, number).id)


def listed(desk, title):
    [table] = [t for t in make_report(desk, "upgrade", Scope()).tables if t.title == title]
    return [(number, *rest) for number, _name, *rest in table.rows]


def test_balances_deposits_entries_and_bills_are_the_same(lived):
    assert upkeep.check(lived) == []
    for number, then in THEN["accounts"].items():
        case = case_of(lived, number)
        assert case.open.balance == Decimal(then["balance"])
        assert sum(entry.deposit for entry in case.entries) == Decimal(then["deposit"])
        entries = [f"{e.id} {e.day} {e.kind} {e.amount} {e.deposit}" for e in case.entries]
        assert entries == then["entries"]
    bills = {
        each.number: {
            "due": each.bill.due_date,
            "total": each.bill.total,
            "summary": each.summary,
            "total_due": each.total_due,
            "discount": each.discount,
        }
        for each in statements(lived, list(map(int, THEN["bills"])))
    }
    assert not lost(THEN["bills"], json.loads(msgspec.json.encode(bills)))


def test_no_day_is_worse_for_the_customer(lived):
    for number, account in THEN["accounts"].items():
        case, then = case_of(lived, number), None
        for days in (*range(100), 4000):
            then = account["days"].get(str(days), then)
            now = dataclasses.replace(case, today=UPGRADE_DAY + timedelta(days))
            assert now.past_due <= Decimal(then["past_due"]), (number, days)
            assert now.collectible <= Decimal(then["collectible"]), (number, days)
            if now.notice:
                assert now.noticed(now.notice) <= Decimal(then["noticed"]), (number, days)
            if then["plan"] == "kept":
                assert now.plan.status != "broken", (number, days)
        assert all(part.due < now.today for part in now.open.parts), "put off, but not for ever"


def test_just_the_accounts_whose_past_due_changed_are_listed(lived):
    pairs = {
        number: (Decimal(then["days"]["0"]["past_due"]), case_of(lived, number).past_due)
        for number, then in THEN["accounts"].items()
    }
    changed = [(number, *pair) for number, pair in sorted(pairs.items()) if len(set(pair)) > 1]
    assert listed(lived, "Less past due") == changed
    # December's bill was paid on its day, and November's correction is not due until the 30th.
    assert ("CORRECTED", Decimal("71.84"), 0) in changed


def test_each_date_put_off_is_listed_and_dated_by_the_desks_clock(lived):
    moves = lived.db.query(
        "SELECT entry_id, due_on, made_on FROM due_moves WHERE cause = 'upgrade'"
    )
    rows = listed(lived, "Due dates put off")
    assert moves
    assert set(moves) == {(int(key), str(due), str(UPGRADE_DAY)) for _, key, _, due in rows}


def test_a_write_off_and_a_discount_on_a_misread_bill_are_listed(lived):
    credits = {row[0]: row[2:] for row in listed(lived, "Possible write-offs")}
    assert credits == {"WRITTEN": (Decimal("136.11"), "Written off, skipped town")}
    discounts = {row[0]: row[2:] for row in listed(lived, "Discounts on corrected bills")}
    assert discounts["MISREAD"] == (Decimal("59.39"), Decimal("3.59"))  # 5% of 1,187.85 and 71.84
    assert "BETWEEN" not in discounts


def test_a_correction_is_one_though_a_cancellation_precedes_it_and_a_discount_parts_it(lived):
    _canceled, first, _second, one, discount, other = case_of(lived, "BETWEEN").entries[-6:]
    assert discount.kind == "discount"
    assert (one.correction, other.correction) == (first.id, first.id)


def test_paying_neither_gives_nor_takes_back_an_old_discount(tmp_path):
    with upgraded(tmp_path) as desk:
        discounts = "SELECT id FROM entries WHERE kind = 'discount' ORDER BY id"
        before = desk.db.column(discounts)
        desk.clock.set(date(2027, 1, 15))  # past every bill's last day for one
        for number, then in THEN["accounts"].items():
            owed = max(Decimal(then["balance"]), Decimal(0))
            money.pay(desk, account_by_number(desk, number).id, owed + 5, "check")
        assert desk.db.column(discounts) == before
        assert upkeep.check(desk) == []


def test_the_list_is_offered_only_where_there_is_one(lived, sqlite_desk):
    assert "upgrade" in reports_offered(lived)
    assert "upgrade" not in reports_offered(sqlite_desk)
