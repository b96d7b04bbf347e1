"""Today's code opens the database of every released format, whole, on both engines."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from cs_desk.basics.money import dollars
from cs_desk.desk import papers
from cs_desk.desk.accounts.briefing import whole_account
from cs_desk.desk.accounts.finding import account_by_number, search
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin import upkeep
from cs_desk.desk.billing.statements import statements
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from cs_desk.documents.bill import bill_pdf
from tests.released import pins
from tests.released.pins import LAST_DAY, command, lost, pinned
from tests.support.desks import USERS
from tests.support.ledger import bill_month
from tests.support.printed import words

FORMATS = range(1, pins.FORMAT + 1)
GROW_ON_OPENING = ("audit", "stamps", "tariff_revisions")  # by an upgrade, a move or a new tariff


@pytest.fixture(params=FORMATS)
def number(request):
    return request.param


@pytest.fixture
def then(number):
    return pinned(f"format-{number}")


@pytest.fixture(params=["sqlite", "postgres"])
def kept(request, number, tmp_path, monkeypatch):
    """A copy of the kept database, where commands find it too."""
    path, clock = pins.kept_copy(tmp_path, number), StoppedClock(LAST_DAY)
    where = str(path)
    if request.param == "postgres":
        name = request.getfixturevalue("new_database")()
        where = request.getfixturevalue("postgres_server").url(name, USERS["owner"])
        with open_desk(path, clock=clock) as desk:
            upkeep.move(desk, where)
    with pins.working_on(path, clock, where), open_desk(where, clock=clock) as desk:
        yield desk


def test_no_released_migration_has_changed(then):
    assert not lost(then["migrations"], pins.migrations()), "Add a new file to db/ instead."


def test_it_opens_whole(kept, then):
    assert upkeep.check(kept) == []
    rows = pins.row_counts(kept)
    for table, count in then["rows"].items():
        assert rows[table] >= count if table in GROW_ON_OPENING else rows[table] == count, table
    shown = pins.values_shown(kept)
    assert not lost(then["shown"], shown)
    assert shown["bills"].keys() == then["shown"]["bills"].keys()
    assert [match.number for match in search(kept, "pena")] == ["0011"]
    for account in shown["accounts"]:
        key = account_by_number(kept, account).id
        assert whole_account(kept, key)[0] == overview(kept, key)


def test_its_papers_print_again(kept, then):
    bills = then["shown"]["bills"]
    for each in statements(kept, list(map(int, bills))):
        assert dollars(Decimal(bills[each.number]["total"])) in words(bill_pdf(each))
    assert "$75.00" in words(papers.refund_pdf(kept, account_by_number(kept, "0010").id))
    assert json.loads(command(f"notices --reprint {LAST_DAY} --out again --json"))["envelopes"] == 1
    files = json.loads(command("print --month 2026-09 --out bills --json"))["files"]
    assert "Smell gas?" in words(Path(files[0]).read_bytes())


def test_work_goes_on(kept):
    account = account_by_number(kept, "0010").id
    before = whole_account(kept, account)[0].balance
    billed = bill_month(kept, account, LAST_DAY.replace(day=5), 1375)
    # 45 Ccf: 19.25 + 29.30 + 0.46 + 0.33; gas at the adopted .635, 28.58; a field read, 60.
    assert billed.balance - before == Decimal("137.92")
    kept.clock.set(LAST_DAY)
    assert json.loads(command("reverse-run 4 --reason Wrong --leave-rebilled --json"))["canceled"]
    assert json.loads(command("calc gas-review --year 2026 --keep --json"))["lost"] == "7000"
    Path("more.csv").write_text(
        "Kept as,name,service_address,area,class,meter,dials,start_date,start_read,language,"
        "opening_balance,deposit,deposit_date,use 1,master_meter\n"
        "0030,Hal Sample,30 Invented Lane,Fort Bend County,residential,M30,4,2026-10-05,0,,,,,,\n",
        encoding="utf-8",
    )
    assert "Imported 1" in command("import accounts more.csv --mapping old-system")
    assert upkeep.check(kept) == []
