from datetime import date
from decimal import Decimal
from typing import get_args

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.finding import account_by_number, has_accounts, search
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin import upkeep
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.importing.importer import ImportOptions, import_file
from cs_desk.desk.importing.undoing import (
    UNDOERS,
    UNDONE_BY_COMMAND,
    past_imports,
    preview_undo,
    undo_import,
)
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.opening import open_desk
from cs_desk.desk.reports.closing import close_month
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.reversing import reverse_run
from cs_desk.desk.run.review import billing_for
from cs_desk.exchange.imports.fields import ImportKind
from tests.released.interfaces import commands
from tests.support.commands import answer, run
from tests.support.desks import TODAY
from tests.support.imports import ACCOUNTS, READS, counts
from tests.support.ledger import set_up_books
from tests.support.reports import tables

JULY, JULY_5 = Month(2026, 7), date(2026, 7, 5)
WITH_MONEY = """\
account,name,service_address,area,class,meter,dials,start_date,start_read,\
opening_balance,deposit,deposit_date,use_1
0010,Ana Peña,12 Sample St,Fort Bend County,residential,M1,4,2026-06-05,1200,80.25,75,2026-01-05,40
0011,Bo Díaz,14 Sample St,Fort Bend County,residential,M2,4,2026-06-05,1200,-12.00,,,31
0012,Linh Nguyễn,16 Sample St,Fort Bend County,residential,M3,4,2026-06-05,5000,,,,
"""
HOME_READS = READS.replace("99999", "1230")
PAID = "account,date,amount,reference\n0010,2026-07-07,152.09,101\n0012,2026-07-07,10,\n"


@pytest.fixture
def load(desk, table_file):
    set_up_books(desk, prompt_discount=True)

    def load(kind, content, on=desk, **options):
        return import_file(on, kind, table_file(content), ImportOptions(**options))

    return load


def bill(desk):
    return post_run(desk, billing_for(desk, JULY))


def key(desk, number="0010"):
    return account_by_number(desk, number).id


def unbilled(desk, number="0010"):
    return [(read.reading, read.kind) for read in overview(desk, key(desk, number)).unbilled_reads]


def life(desk):
    files = [overview(desk, key(desk, number)) for number in ("0010", "0011", "0012")]
    held, *_ = tables(desk, "deposits").values()
    return {
        "balances": [file.balance for file in files],
        "aged": [tables(desk, "aged", on=on) for on in (date(2026, 6, 30), TODAY)],
        "deposits held": [row | {"No.": None} for row in held],  # entries are numbered apart
        "revenue": tables(desk, "revenue", month=JULY),
        "taxes": tables(desk, "taxes", month=JULY),
        "ledger": desk.db.query(
            """SELECT day, kind, SUM(cents), SUM(deposit_cents), SUM(cash_cents) FROM entries
               GROUP BY day, kind HAVING SUM(cents) <> 0 OR SUM(deposit_cents) <> 0 ORDER BY 1, 2"""
        ),
        "use": desk.db.query("SELECT end_on, quantity FROM periods ORDER BY 1, 2"),
    }


def test_every_kind_of_import_says_how_it_is_undone():
    known = commands()
    assert set(UNDOERS) == set(get_args(ImportKind))
    assert {name for name in known if name.endswith(" import")} <= set(UNDONE_BY_COMMAND)
    assert {*UNDONE_BY_COMMAND, *UNDONE_BY_COMMAND.values()} <= set(known)


def test_mended_files_give_the_books_that_never_had_the_wrong_ones(desk, load, tmp_path):
    load("accounts", WITH_MONEY.replace("80.25", "8025").replace(",75,", ",750,"))
    load("reads", HOME_READS.replace("1245", "1250"))
    posted = bill(desk)
    load("payments", PAID.replace("152.09", "9000"))
    undo_import(desk, 3, "Wrong file")
    reverse_run(desk, posted.run.id, "Wrong file")
    undo_import(desk, 2, "Wrong file")
    undo_import(desk, 1, "Wrong file")
    assert (has_accounts(desk), search(desk, "sample"), upkeep.check(desk)) == (False, [], [])

    with open_desk(tmp_path / "right.db", clock=StoppedClock(TODAY)) as right:
        set_up_books(right, prompt_discount=True)
        for each in (desk, right):
            assert counts(load("accounts", WITH_MONEY, each)) == (3, 0, 0)
            assert counts(load("reads", HOME_READS, each)) == (3, 0, 0)
            posted = bill(each).run
            assert (posted.billed, posted.held) == (3, 0)
            assert counts(load("payments", PAID, each)) == (2, 0, 0)
        assert life(desk) == life(right)
    assert [match.number for match in search(desk, "pena")] == ["0010"]
    assert upkeep.check(desk) == []


def test_payments_come_in_again_once_after_each_undoing(desk, load):
    load("accounts", WITH_MONEY)
    for _ in range(2):
        number = load("payments", PAID).number
        assert counts(load("payments", PAID)) == (0, 2, 0)
        assert overview(desk, key(desk)).balance == Decimal("-71.84")
        assert undo_import(desk, number, "Again")[0] == "It reverses 2 payments, $162.09 in all."
        assert overview(desk, key(desk)).balance == Decimal("80.25")
    with pytest.raises(Refusal, match="was taken back on"):
        undo_import(desk, number, "Again")
    assert upkeep.check(desk) == []


def test_replaced_reads_come_back_and_one_keyed_since_stays(desk, load):
    load("accounts", WITH_MONEY)
    key_read(desk, key(desk), JULY_5, Decimal(1240), "customer")
    load("reads", HOME_READS, conflicts="replace")
    key_read(desk, key(desk, "0011"), JULY_5, Decimal(1231), replace=True)
    said = preview_undo(desk, 2)
    assert unbilled(desk) == [(1245, "actual")]
    assert said == undo_import(desk, 2, "Last month's file")
    assert [unbilled(desk, number) for number in ("0010", "0011", "0012")] == [
        [(1240, "customer")],
        [(1231, "actual")],
        [],
    ]


def test_a_read_that_a_later_import_replaced_waits_for_that_one(desk, load):
    load("accounts", WITH_MONEY)
    load("reads", HOME_READS)
    load("reads", HOME_READS.replace("5020", "5021"), conflicts="replace")
    with pytest.raises(Refusal, match=r"Account 0012: .* was replaced by import 3"):
        undo_import(desk, 2, "Wrong")
    undo_import(desk, 3, "Wrong")
    undo_import(desk, 2, "Wrong")
    assert unbilled(desk, "0012") == []


def test_what_rests_on_an_import_is_named_and_nothing_changes(desk, load):
    load("accounts", WITH_MONEY)
    load("reads", HOME_READS)
    bill(desk)
    load("payments", PAID.replace("152.09", "500"))
    run("do", "refund", "0010", "--method", "check")
    run("do", "note", "0012", "--text", "Called")
    before = life(desk)
    for number, named in (
        (1, "Account 0012: it has notes"),
        (2, r"Account 0011: the read of .* is billed"),
        (3, r"Account 0010: credit left after payment \d+ \(refund"),
    ):
        with pytest.raises(Refusal, match=named):
            undo_import(desk, number, "Wrong")
    assert life(desk) == before
    assert not any(each.undone for each in past_imports(desk))


def test_a_refusal_in_the_last_part_keeps_the_first(desk, load):
    row = "{0},Name {0},{0} Sample St,Fort Bend County,residential,N{0},4,2026-06-05,0"
    load("accounts", "\n".join([ACCOUNTS.splitlines()[0], *map(row.format, range(1, 2502))]))
    assert desk.db.value("SELECT count(*) FROM import_parts") > 1
    key_read(desk, key(desk, "2501"), JULY_5, Decimal(40))
    with pytest.raises(Refusal, match="Account 2501: it has reads"):
        undo_import(desk, 1, "Wrong")
    assert account_by_number(desk, "1").status == "active"


def test_a_meter_that_was_taken_over_goes_back_to_the_earlier_account(desk, load):
    load("accounts", WITH_MONEY)
    run("do", "stop", "0012", "--read", "5020", "--date", "2026-07-05")
    header = ACCOUNTS.splitlines()[0]
    tenant = f"{header}\n0013,Cy Roe,16 Sample St,Fort Bend County,residential,M3,4,2026-07-05,"
    load("accounts", tenant + "5200")
    undo_import(desk, 2, "Wrong read")
    assert [match.number for match in search(desk, "M3")] == ["0012"]
    assert counts(load("accounts", tenant + "5020")) == (1, 0, 0)
    earlier, later = (account_by_number(desk, number) for number in ("0012", "0013"))
    assert (later.premises_id, later.start_read) == (earlier.premises_id, 5020)
    assert upkeep.check(desk) == []


def test_a_payment_that_was_moved_rests_on_its_import(desk, load):
    load("accounts", WITH_MONEY)
    load("payments", PAID)
    paid = desk.db.value("SELECT min(id) FROM entries WHERE kind = 'payment'")
    run("do", "move-payment", "0010", "--entry", str(paid), "--to", "0011", "--reason", "Theirs")
    with pytest.raises(Refusal, match=f"Account 0010: payment {paid} was moved"):
        undo_import(desk, 2, "Wrong")


def test_a_closed_month_rests_on_its_accounts(desk, load):
    load("accounts", WITH_MONEY.replace("2026-06-05", "2026-06-25"))
    close_month(desk, Month(2026, 6))
    with pytest.raises(Refusal, match="Account 0010: it has a closed month's reports"):
        undo_import(desk, 1, "Wrong")


def test_only_a_supervisor_takes_back_what_a_clerk_imported(desk, desk_as, load):
    clerk = desk_as("clerk")
    assert load("accounts", ACCOUNTS, clerk, dry_run=True).number is None
    assert load("accounts", ACCOUNTS, clerk).number == 1
    with pytest.raises(Forbidden):
        undo_import(clerk, 1, "Wrong")
    [listed] = answer("imports")["imports"]
    assert (listed["kind"], listed["rows"], listed["by"]) == ("accounts", 3, "cleo")
    assert "voids 3 accounts" in run("undo-import", "1", "--reason", "Wrong", "--preview").stdout
    assert has_accounts(desk)
    run("undo-import", "1", "--reason", "Wrong")
    assert answer("imports")["imports"][0]["undone"]
    assert "no import 9" in run("undo-import", "9", "--reason", "Wrong", exit_code=1).stderr
