from datetime import date, datetime

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.exchange.tables import reader
from cs_desk.exchange.tables.fixed_width import parse_spans
from cs_desk.exchange.tables.reader import open_table
from cs_desk.exchange.tables.rows import MAX_FILE_BYTES, Headings, Layout
from tests.support.workbooks import shared_text_workbook, with_sheet_xml, workbook

HEADINGS = Headings(
    {"account": ["acct no"], "name": ["full name"], "read": []}, ["account", "read"]
)
CLEAN = "account,name,read\n0010,Ana Peña,1245\n0011,A&M Supply,44\n"
CELLS = [["0010", "Ana Peña", "1245"], ["0011", "A&M Supply", "44"]]


def rows_of(path, layout=None):
    with open_table(path, HEADINGS, layout) as table:
        return list(table.rows())


def cells_of(path, layout=None):
    return [row.cells for row in rows_of(path, layout)]


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "title": "Account reads, July, cycle 1\n\nPrinted 7/7/26,,\n" + CLEAN,
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "no final newline": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "case and punctuation": CLEAN.replace("account,name", "ACCT. #,Full_Name"),
    "stray spaces": CLEAN.replace(",", " , "),
    "non-breaking spaces": CLEAN.replace(" ", "\xa0").replace(",", "\xa0,\u200b"),
    "all quoted": '"' + CLEAN.replace(",", '" , "').replace("\n", '"\n"')[:-1],
    "text guards": CLEAN.replace("0010", '="0010"').replace("0011", "'0011"),
    "lined up": "July reads\n\nAcct No Full Name   Read\n------- ---------- -----\n"
    "0010    Ana Peña    1245\n0011    A&M Supply    44\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them_give_the_same_cells(file, form):
    assert cells_of(file(FORMS[form])) == CELLS


def test_rows_are_numbered_as_a_spreadsheet_numbers_them(file):
    rows = rows_of(file('Title\n\naccount,name,read\n1,"two\nlines",5\n\n2,b,6'))
    assert [(row.number, row.cells[1]) for row in rows] == [(4, "two\nlines"), (6, "b")]


def test_a_stray_quote_spoils_only_its_own_row(file):
    rows = rows_of(file('account,name,read\n1,"Ana,5\n2,"Bud" Smith,6\n3,"Lee, Jo",7\n4,5" Pipe,8'))
    assert "never closed" in rows[0].fault
    assert [(row.cells[1], row.fault) for row in rows[1:]] == [
        ('"Bud" Smith', ""),
        ("Lee, Jo", ""),
        ('5" Pipe', ""),
    ]


def test_two_stray_quotes_do_not_swallow_the_rows_between(file):
    rows = rows_of(file('account,name,read\n1,"Ana,5\n2,Bo,6\n3,Cy",7\n'))
    assert [row.cells[0] for row in rows] == ["1", "2", "3"]


def test_given_positions_cut_columns_that_touch(file):
    layout = Layout(spans=parse_spans("1-4, 5 - 14,15-18"))
    assert cells_of(file("0010Ana Peña  1245\n0011A&M Supply  44\n"), layout) == CELLS


def test_a_value_across_a_guessed_cut_is_a_fault(file):
    rows = rows_of(file("account  read\n" + "0010       12\n" * 70 + "0010   123456\n"))
    assert "runs across" in rows[-1].fault


@pytest.mark.parametrize("text", ["", "0-4", "5-2", "a", "1-99999"])
def test_bad_positions_are_refused(text):
    with pytest.raises(Refusal, match="not a position"):
        parse_spans(text)


def test_workbook_cells_read_as_excel_shows_them(tmp_path):
    values = [10, 1234, 45.1 + 1e-14, datetime(2026, 7, 5, 14, 30), 0.05, True, 1234.5, 10**17 + 1]
    formats = {"A2": "0000", "B2": r"00\-0000", "E2": "0%", "G2": '"$"#,##0;[Red]("$"#,##0)'}
    path = workbook(tmp_path / "w.xlsx", formats, Reads=[["account", "read"], values])
    assert cells_of(path) == [
        ["0010", "00-1234", "45.1", "2026-07-05", "5%", "TRUE", "1234.5", "1E+17"]
    ]


@pytest.mark.parametrize("mac", [False, True])
def test_shared_text_and_both_date_systems(tmp_path, mac):
    rows = [["account", "read"], *([f"{n:05}", None, date(2026, 7, 5)] for n in range(5000))]
    cells = cells_of(shared_text_workbook(tmp_path / "w.xlsx", rows, date_1904=mac))
    assert cells == [[f"{n:05}", "", "2026-07-05"] for n in range(5000)]


def test_the_sheet_with_the_columns_is_found(tmp_path):
    path = workbook(tmp_path / "w.xlsx", Cover=[["July"]], Data=[["account", "read"], ["1", 2]])
    assert cells_of(path) == [["1", "2"]]


def test_two_sheets_that_both_fit_need_a_choice(tmp_path):
    header = ["account", "read"]
    path = workbook(tmp_path / "w.xlsx", North=[header, ["1", 2]], South=[header, ["3", 4]])
    with pytest.raises(Refusal, match='"North" and "South"'):
        rows_of(path)
    assert cells_of(path, Layout(sheet="south")) == [["3", "4"]]


def sheet(rows, before=""):
    return f"<worksheet>{before}<sheetData>{rows}</sheetData></worksheet>"


def test_a_huge_declared_range_costs_nothing(tmp_path):
    rows = '<row r="1048576"><c r="B1048576"><v>7</v></c><c r="XFD1048576" s="0"/></row>'
    path = with_sheet_xml(tmp_path / "w.xlsx", sheet(rows, '<dimension ref="A1:XFD1048576"/>'))
    assert rows_of(path) == [(1048576, ["", "7"], "")]


BAD_SHEETS = {
    "unpacks from": sheet("<row/>" * 2_000_000),
    "more than 256 columns": sheet('<row><c r="XFD1"><v>7</v></c></row>'),
    "more than 2,000,000 rows": sheet('<row r="99999999"/>'),
    "more than 65,536 characters": sheet(f'<row><c t="str"><v>{"x" * 70_000}</v></c></row>'),
    "damaged": '<!DOCTYPE a [<!ENTITY e "x">]>' + sheet(""),
    "is damaged": sheet('<row><c t="s"><v>9</v></c></row>'),
    "it is damaged": "<a>" * 300_000,
}


@pytest.mark.parametrize("cause", BAD_SHEETS)
def test_a_workbook_past_a_limit_is_refused(tmp_path, cause):
    with pytest.raises(Refusal, match=cause):
        rows_of(with_sheet_xml(tmp_path / "w.xlsx", BAD_SHEETS[cause]))


BAD_FILES = {
    "empty": b"\xef\xbb\xbf\r\n",
    r"old \.xls": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "a PDF": b"%PDF-1.7",
    "web page": b"<html><table></table></html>",
    "damaged": b"PK\3\4 cut short",
    "more than 2,000,000 rows": b"\n" * 2_000_001,
    "more than 65,536 characters": b"x" * 200_000,
    "more than 256 columns": b"1," * 300,
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_what_is_not_a_table_within_the_limits_is_refused(file, cause):
    with pytest.raises(Refusal, match=cause):
        rows_of(file(BAD_FILES[cause]))


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(Refusal, match="folder"):
        rows_of(tmp_path)


def test_a_file_over_the_size_limit_is_not_read(file, monkeypatch):
    assert MAX_FILE_BYTES == 500_000_000
    monkeypatch.setattr(reader, "MAX_FILE_BYTES", 10)
    with pytest.raises(Refusal, match="over the limit of 10 bytes"):
        rows_of(file(CLEAN))


@pytest.mark.parametrize(
    "layout", [Layout(encoding="rot13"), Layout(delimiter='"'), Layout(header_row=9)]
)
def test_a_layout_that_cannot_be_is_refused(file, layout):
    with pytest.raises(Refusal):
        rows_of(file(CLEAN), layout)
