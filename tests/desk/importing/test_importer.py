from datetime import date
from decimal import Decimal

import pytest

from cs_desk.accounts.model import Meter
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.editing import change_meter
from cs_desk.desk.accounts.finding import account_by_number, has_accounts, search
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.importing import mappings
from cs_desk.desk.importing.importer import ImportOptions, import_file
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.meters.reads import key_read
from cs_desk.exchange.imports.mapping import Mapping
from cs_desk.exchange.imports.template import save_template
from cs_desk.exchange.tables.cells import Notation
from cs_desk.exchange.tables.rows import Layout
from cs_desk.exchange.writing import save_report
from tests.support.imports import ACCOUNTS, PAYMENTS, READS, counts
from tests.support.workbooks import workbook

JULY_5 = date(2026, 7, 5)
HEADER = ACCOUNTS.splitlines()[0]
ANA = ACCOUNTS.splitlines()[1]


@pytest.fixture
def books(bring_in):
    bring_in("accounts", ACCOUNTS)
    return bring_in


def seen(desk, number="0010"):
    return overview(desk, account_by_number(desk, number).id)


def reads(desk, number="0010"):
    return {r.day: r.reading for r in seen(desk, number).reads if r.day > date(2026, 6, 5)}


def places(result):
    return [(problem.row, problem.column) for problem in result.problems]


def causes(result):
    return " ".join(problem.cause for problem in result.problems)


def test_accounts_keep_zeros_letters_and_names_behind_a_byte_order_mark(desk, bring_in):
    assert counts(bring_in("accounts", ACCOUNTS.encode("utf-8-sig"))) == (3, 0, 0)
    ana = seen(desk)
    assert (ana.account.number, ana.installations[0].meter.number) == ("0010", "12A034567")
    assert seen(desk, "0011").account.customer.name == "A&M Supply"
    assert [m.name for word in ("pena", "nguyen") for m in search(desk, word)] == [
        "Ana Peña",
        "Linh Nguyễn",
    ]


def test_the_same_files_twice_add_nothing(desk, bring_in):
    for kind, content in (("accounts", ACCOUNTS), ("reads", READS), ("payments", PAYMENTS)):
        assert counts(bring_in(kind, content)) == (3, 0, 0)
        assert counts(bring_in(kind, content)) == (0, 3, 0)
    assert seen(desk).balance == Decimal("-1234.50")
    assert sum(entry.action.startswith("import") for entry in audit_trail(desk)) == 3


def test_balance_deposit_and_past_use_come_in(desk, bring_in):
    extra = ",Balance Forward,Deposit,Deposit Date,use_1,Billed 1,Usage May 2026,Language,City"
    result = bring_in(
        "accounts", f"{HEADER}{extra}\n{ANA},(12.50),$75,1/15/26,20,41.10,31,Español,Katy"
    )
    assert counts(result) == (1, 0, 0)
    ana = seen(desk)
    assert (ana.balance, ana.deposit) == (Decimal("-12.50"), 75)
    assert [(p.start, p.end, p.quantity, p.total) for p in ana.periods] == [
        (date(2026, 4, 5), date(2026, 5, 5), 31, None),
        (date(2026, 5, 5), date(2026, 6, 5), 20, Decimal("41.10")),
    ]
    assert (ana.account.customer.language, ana.account.premises.address) == (
        "es",
        "12 Sample St, Katy",
    )


def test_every_problem_is_listed_and_nothing_changes(desk, bring_in):
    bad = ACCOUNTS.replace("Fort Bend County,commercial", "Fort Bent County,shop")
    result = bring_in("accounts", bad.replace("2026-06-05,5000", "2026-06-31,"))
    assert counts(result) == (0, 0, 2)
    assert places(result) == [
        (3, "D (area)"), (3, "E (class)"), (4, "H (start_date)"), (4, "I (start_read)"),
    ]  # fmt: skip
    assert 'Did you mean "Fort Bend County"' in causes(result)
    assert not has_accounts(desk)


def test_an_unreadable_cell_does_not_hide_the_rows_other_problems(books):
    for kind, text in (("reads", "account,date,read"), ("payments", "account,date,amount")):
        assert places(books(kind, f"{text}\n9,soon,1")) == [(2, "A (account)"), (2, "B (date)")]


def test_a_number_or_meter_already_in_use_is_rejected(books):
    rows = [ANA.replace("Ana", "Eva"), ANA.replace("0010", "0020").replace("12 S", "20 S")]
    assert places(books("accounts", "\n".join([HEADER, *rows]))) == [
        (2, "A (account)"),
        (3, "F (meter)"),
    ]


def test_a_blank_read_is_missing_and_never_zero(desk, books):
    result = books("reads", READS.replace("1245", ""), skip_bad_rows=True)
    assert counts(result) == (2, 0, 1)
    assert "missing read" in causes(result)
    assert reads(desk) == {}


def test_a_doubtful_read_is_imported_for_the_run_to_hold(desk, books):
    assert counts(books("reads", READS.replace("5020", "4999"))) == (3, 0, 0)
    assert reads(desk, "0012") == {JULY_5: 4999}


def test_reads_by_meter_under_a_vendors_headings(desk, books):
    text = (
        "Route 7\nMETER #;Prev Read;Read Date;Current Reading\n12a034567;1200;7/5/26 8:15 AM;1,245"
    )
    assert counts(books("reads", text)) == (1, 0, 0)
    assert reads(desk) == {JULY_5: 1245}


def test_a_meter_of_another_account_is_rejected(books):
    assert places(books("reads", "account,meter,date,read\n0010,M3,7/5/26,1")) == [(2, "B (meter)")]


def test_a_read_must_be_of_the_meter_that_stood_there_that_day(desk, books):
    day = date(2026, 6, 20)
    change_meter(desk, seen(desk).account.id, day, Decimal(1222), Meter("NEW", 4), Decimal(0))
    text = "meter,date,read\n12A034567,7/5/26,1222\nNEW,6/10/26,3\nNEW,7/5/26,19"
    result = books("reads", text, skip_bad_rows=True)
    assert places(result) == [(2, "A (meter)"), (3, "A (meter)")]
    assert reads(desk)[JULY_5] == 19


def test_guessed_positions_are_not_saved_for_a_file_with_no_header(desk, books, table_file):
    mapping = Mapping({"account": 1, "date": 2, "read": 3})
    preview = mappings.preview_file(desk, "reads", table_file("0010 7/5/26  245"), mapping)
    with pytest.raises(Refusal, match="Give the fixed-width positions"):
        mappings.save_mapping(desk, "Handheld", preview)


def test_lost_leading_zeros_are_pointed_out_and_never_guessed(books):
    assert "There is a 0010" in causes(books("reads", READS.replace("0010", "10")))


@pytest.mark.parametrize(
    ("choice", "kept", "tally"), [("keep", 1240, (2, 1, 0)), ("replace", 1245, (3, 0, 0))]
)
def test_the_clerk_chooses_between_a_keyed_read_and_the_files(desk, books, choice, kept, tally):
    key_read(desk, seen(desk).account.id, JULY_5, Decimal(1240))
    asked = books("reads", READS)
    [conflict] = asked.problems.conflicts()
    assert (counts(asked), conflict.on_file, conflict.imported) == ((0, 0, 1), 1240, 1245)
    assert counts(books("reads", READS, choices={conflict: choice})) == tally
    assert reads(desk) == {JULY_5: kept}


def test_a_file_that_disagrees_with_itself_is_not_settled_by_replacing(books):
    result = books("reads", READS + "0010,7/5/26,1300\n", conflicts="replace")
    assert "Row 2 has another read" in causes(result)


def test_day_first_dates_are_not_half_imported(desk, books):
    text = "account,date,read\n0010,05/07/2026,1245\n0012,30/06/2026,5020\n"
    assert counts(books("reads", text, skip_bad_rows=True)) == (0, 0, 2)
    assert counts(books("reads", text, mapping=Mapping(notation=Notation("dmy")))) == (2, 0, 0)
    assert reads(desk) == {JULY_5: 1245}


def test_three_payments_with_no_final_newline_are_three_posted(desk, books):
    result = books("payments", PAYMENTS)
    assert "The new payments total $1,254.55." in result.notes
    assert seen(desk, "0012").balance == Decimal("-0.05")


def test_a_payment_is_known_again_in_another_form_or_from_the_counter(desk, books):
    pay(desk, seen(desk, "0011").account.id, Decimal(20), "check", "102", date(2026, 7, 2))
    assert counts(books("payments", PAYMENTS)) == (2, 1, 0)
    assert counts(books("payments", "Ref;Amt;Paid on;Acct\n101;1234.5;7/1/26;0010")) == (0, 1, 0)


def test_equal_payments_are_told_apart_only_by_reference(books):
    header, row = "account,date,amount,reference\n", "0010,7/1/26,20,{}\n"
    assert counts(books("payments", header + "".join(map(row.format, "aba")))) == (2, 1, 0)
    assert "neither has a reference" in causes(books("payments", header + row.format("") * 2))


@pytest.mark.parametrize("row", ["$1,234.50,101", "$1,234.50,", "$1,234.50", "12,50,101", "-5,1"])
def test_an_amount_split_at_its_comma_or_negative_is_never_posted(books, row):
    assert counts(books("payments", f"account,date,amount,reference\n0010,7/1/26,{row}")) == (
        0,
        0,
        1,
    )


def test_page_headers_and_totals_are_passed_over(books):
    header, *rows = PAYMENTS.splitlines()
    text = "\n".join(["Lockbox", header, rows[0], "Lockbox", header, *rows[1:], "Total,,1254.55,"])
    assert counts(books("payments", text)) == (3, 0, 0)


def test_a_workbook_with_date_and_number_cells(desk, books, tmp_path):
    rows = [["July reads"], [], ["Account", "Date", "Read"], [10, JULY_5, 1245.0]]
    path = workbook(tmp_path / "reads.xlsx", {"A4": "0000"}, July=rows)
    assert counts(import_file(desk, "reads", path)) == (1, 0, 0)
    assert reads(desk) == {JULY_5: 1245}


@pytest.mark.parametrize(
    ("header", "cause"),
    [("account,date,usage", "no column for: read"), ("account,date,read,Reading", "could both be")],
)
def test_a_lacking_or_doubled_column_refuses_the_file(books, header, cause):
    with pytest.raises(Refusal, match=cause):
        books("reads", f"{header}\n0010,7/5/26,1245")


def test_a_mapping_by_heading_is_called_up_by_the_header(desk, books, table_file):
    mapping = Mapping({"account": "Loc", "date": "When", "read": 3})
    path = table_file("Loc,When,Idx\n0010,7/5/26,1245")
    mappings.save_mapping(desk, "Handheld", mappings.preview_file(desk, "reads", path, mapping))
    assert counts(books("reads", "August\nLOC,WHEN,IDX\n0012,7/5/26,5020")) == (1, 0, 0)
    mappings.forget_mapping(desk, "reads", "handheld")
    assert mappings.saved_mappings(desk, "reads") == []


LOCKBOX = Mapping(
    {"account": 1, "date": 2, "amount": 3},
    layout=Layout(spans=((1, 4), (5, 10), (11, 18))),
    notation=Notation("ymd", "cents"),
)


@pytest.mark.parametrize("name", ["fix.csv", "fix.xlsx"])
def test_bad_rows_are_saved_as_a_file_that_imports_with_no_mapping(desk, books, tmp_path, name):
    result = books(
        "payments", "001026070100012345\n002026070100000500", mapping=LOCKBOX, skip_bad_rows=True
    )
    assert (counts(result), seen(desk).balance) == ((1, 0, 1), Decimal("-123.45"))
    save_report(result.problems.to_fix(), tmp_path / name)
    books("accounts", f"{HEADER}\n0020,Bo,20 Sample St,Fort Bend County,Res,M20,4,6/5/26,0")
    assert counts(import_file(desk, "payments", tmp_path / name)) == (1, 0, 0)
    [entry] = seen(desk, "0020").entries
    assert (entry.day, entry.amount) == (date(2026, 7, 1), -5)


@pytest.mark.parametrize("name", ["fix.csv", "fix.xlsx"])
def test_a_shifted_row_is_still_bad_if_left_unmended(desk, books, tmp_path, name):
    result = books("payments", "account,date,amount,reference\n0010,7/1/26,12,50,101")
    save_report(result.problems.to_fix(), tmp_path / name)
    assert counts(import_file(desk, "payments", tmp_path / name)) == (0, 0, 1)


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_every_column_of_a_template_is_recognized(sqlite_desk, tmp_path, name):
    for kind in ("accounts", "reads", "payments"):
        save_template(kind, tmp_path / name)
        columns = mappings.preview_file(sqlite_desk, kind, tmp_path / name).columns
        assert (columns.doubts, columns.left_out(), columns.sample) == ([], [], [])


def test_a_dry_run_or_a_cancel_changes_nothing(desk, books, table_file):
    def cancel(*_):
        raise KeyboardInterrupt

    assert books("reads", READS, dry_run=True).ready == 3
    with pytest.raises(KeyboardInterrupt):
        import_file(desk, "reads", table_file(READS), progress=cancel)
    assert reads(desk) == {}


def test_a_file_changed_since_its_check_is_refused(desk, books, table_file):
    checked = books("payments", PAYMENTS, dry_run=True)
    with pytest.raises(Refusal, match="has changed"):
        import_file(desk, "payments", table_file(PAYMENTS + "4"), ImportOptions(checked=checked))


def test_a_clerk_may_import_and_a_reader_may_not(books, desk_as, table_file):
    assert import_file(desk_as("clerk"), "payments", table_file(PAYMENTS)).imported == 3
    with pytest.raises(Refusal, match="clerk"):
        import_file(desk_as("read-only"), "reads", table_file(READS))


@pytest.mark.parametrize("city", ["Katy", '"Katy, TX"'])
def test_a_service_address_with_no_state_is_in_texas(desk, bring_in, city):
    bring_in("accounts", f"{HEADER},City,Zip\n{ANA},{city},77494")
    assert seen(desk).account.premises.address == "12 Sample St, Katy, TX 77494"
