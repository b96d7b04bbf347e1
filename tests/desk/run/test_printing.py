import multiprocessing
from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Terms
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.starting import start_service
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.run import mailing, press
from cs_desk.desk.run.inserts import add_insert, all_inserts, remove_insert
from cs_desk.desk.run.mailing import mailing_place
from cs_desk.desk.run.notices import (
    delinquents,
    reprint_notices,
    send_and_print,
    unprinted_notices,
)
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.printing import print_bills
from cs_desk.desk.todo import yearly
from cs_desk.rules.deposit import DepositFacts
from cs_desk.store.run.mail import MailPiece
from tests.support.debtors import nov, owing
from tests.support.ledger import new_account, open_account
from tests.support.run import (
    JULY,
    Stop,
    envelopes,
    later_run,
    leaflet,
    read,
    read_account,
    standing_bills,
    stop_at,
    town,
)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(mailing, "MOST_PAGES", 8)
    monkeypatch.setattr(press, "cores", lambda: 2)


def test_mailing_order_is_zip_code_route_street_and_number():
    ordered = [
        ("9 Oak St\nKaty, TX 77449-1234", "2"),
        ("10 Oak St, Katy TX 77449", "2"),
        ("1 Pine St, Katy TX 77449", "2"),
        ("1 Ash St, Katy TX 77449", "10"),
        ("77001 Elm St, Richmond, TX 77469", "1"),
        ("12345 Ash St", "1"),
        ("PO Box 10001", "1"),
    ]
    places = [mailing_place(MailPiece(0, 0, *each, "en")) for each in ordered]
    assert places == sorted(places)


def test_bills_read_back_in_mailing_order_without_those_canceled(books, out):
    read_account(books, "1", name="A&M Supply", address="1 Oak St, Richmond, TX 77469")
    read_account(books, "2", name="=Nguyễn Peña", address="2 Oak St, Katy, TX 77449")
    gone = read_account(books, "3")
    post_run(books, JULY)
    cancel_bill(books, standing_bills(books, gone)[0].id, "Wrong read")
    first, second = envelopes(print_bills(books, JULY.month, out))
    assert (first["Account"], second["Account"]) == ("2", "1")
    assert "=Nguyễn Peña" in first["text"] and not first["Name"].startswith("=")
    assert "A&M Supply" in second["text"] and "$71.84" in second["text"]


def test_worker_processes_write_bounded_files_and_a_reprint_replaces_them(books, out, two_cores):
    town(books, 5)
    post_run(books, JULY)
    out.mkdir()
    for name in ("notes.txt", "bills-2026-07-00009.pdf"):
        (out / name).write_text("earlier")
    printed = print_bills(books, JULY.month, out)
    assert [row["Account"] for row in envelopes(printed)] == [f"T000{n}" for n in range(5)]
    assert len(printed.files) == 3
    assert "no ZIP code, which come last: 5" in printed.warnings[0]
    assert {p.name for p in out.iterdir()} == {*printed.files, printed.envelope_list, "notes.txt"}


def test_a_canceled_printing_leaves_no_file_and_no_process(books, out, two_cores):
    town(books, 9)
    post_run(books, JULY)
    with pytest.raises(Stop):
        print_bills(books, JULY.month, out, progress=stop_at(2, "Printing"))
    assert list(out.iterdir()) == multiprocessing.active_children() == []


def test_a_file_that_cannot_be_replaced_leaves_the_earlier_printing_whole(books, out):
    town(books, 1)
    post_run(books, JULY)
    (out / "bills-2026-07-envelopes.csv").mkdir(parents=True)
    (out / "bills-2026-07-00001.pdf").write_text("earlier")
    with pytest.raises(Refusal, match="Close it"):
        print_bills(books, JULY.month, out)
    assert [path.read_text() for path in out.glob("*.pdf")] == ["earlier"]


def test_nothing_to_print_and_a_bad_folder_are_refused(books, out):
    with pytest.raises(Refusal, match="Post the run first"):
        print_bills(books, JULY.month, out)
    town(books, 1)
    post_run(books, JULY)
    out.write_text("a file")
    with pytest.raises(Refusal, match="Cannot write in"):
        print_bills(books, JULY.month, out)


def test_a_new_customer_gets_the_packet_with_the_first_bill_only(books, out):
    new = start_service(books, new_account("1"), DepositFacts(age=70)).account.id
    ids = [read(books, new, 1245), read_account(books, "2")]
    post_run(books, JULY)
    rows = envelopes(print_bills(books, JULY.month, out))
    assert [row["Contents"] for row in rows] == ["Bill, new-customer packet", "Bill"]
    assert ["11. " in row["text"] for row in rows] == [True, False]
    later_run(books, 8, ids)
    assert {row["Contents"] for row in envelopes(print_bills(books, Month(2026, 8), out))} == {
        "Bill"
    }


def test_inserts_go_by_month_and_audience(books, out, tmp_path):
    read_account(books, "1")
    read_account(books, "2", terms=Terms("commercial", tax_exempt=True))
    add_insert(books, leaflet(tmp_path / "Safety.pdf", "Smell gas?", "Call us"), JULY.month)
    add_insert(books, leaflet(tmp_path / "Shops.pdf", "For shops"), JULY.month, "business")
    later = add_insert(books, leaflet(tmp_path / "Later.pdf", "August"), Month(2026, 8))
    post_run(books, JULY)
    home, shop = envelopes(print_bills(books, JULY.month, out))
    assert home["text"].endswith("Smell gas? Call us")
    assert shop["text"].endswith("Smell gas? Call us For shops")
    assert shop["Contents"] == "Bill, Safety, Shops"
    remove_insert(books, later.id)
    assert len(all_inserts(books)) == 2


@pytest.mark.parametrize("added_in", [9, 10])
def test_the_weather_rule_goes_once_to_homes_and_master_meters(books, out, tmp_path, added_in):
    shop = Terms("commercial", tax_exempt=True)
    terms = Terms(), replace(shop, master_meter=True), shop
    started = {"started_on": date(2026, 8, 5), "start_read": 1290}
    ids = [open_account(books, str(n), terms=each, **started) for n, each in enumerate(terms, 1)]
    for month in (9, 10):
        later_run(books, month, ids)
        if month == added_in:
            add_insert(books, leaflet(tmp_path / "rule.pdf", "Suspension of disconnection"), None)
        for _ in ("printing", "reprinting"):
            printed = print_bills(books, Month(2026, month), out)
            got = [row["Account"] for row in envelopes(printed) if "Suspension" in row["text"]]
            assert got == (["1", "2"] if month == added_in else [])
        assert any("7.460" in warning for warning in printed.warnings) == (month < added_in)
    assert [notice.key for notice in yearly.notices_owed(books)] == ["agencies"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: path.write_bytes(b""), "not a PDF"),
        (lambda path: path.write_text("account,read"), "not a PDF"),
        (lambda path: path.write_bytes(leaflet(path, "Cut").read_bytes()[:700]), "damaged"),
        (lambda path: path.write_bytes(bytes(5_000_001)), "over the limit"),
        (lambda path: leaflet(path, *"x" * 13), "13 pages"),
        (lambda path: leaflet(path, "Locked", encrypt="secret"), "password"),
        (lambda path: leaflet(path, "Poster", pagesize=(2000, 3000)), "17 inches"),
        (lambda path: None, "Cannot read"),
    ],
)
def test_a_bad_insert_is_refused(sqlite_desk, tmp_path, make, cause):
    make(path := tmp_path / "insert.pdf")
    with pytest.raises(Refusal, match=cause):
        add_insert(sqlite_desk, path, JULY.month)
    assert all_inserts(sqlite_desk) == []


def test_notices_go_to_lawful_cases_only_and_only_once(books, out):
    owing(books, "1")
    owing(books, "2", "estimate")  # an estimated bill is no ground for disconnection
    paying, _ = owing(books, "3")
    books.clock.set(nov(17))
    found = delinquents(books)
    assert [bool(each.disconnect_on) for each in found] == [True, False, True]
    pay(books, paying, Decimal("71.84"))
    printed = send_and_print(books, [each.id for each in found], out)
    [notice] = envelopes(printed)
    assert notice["Account"] == "1" and "$71.84" in notice["text"]
    with pytest.raises(Refusal, match="No account may be sent"):
        send_and_print(books, [each.id for each in found], out)
    assert envelopes(reprint_notices(books, nov(17), out))[0]["text"] == notice["text"]


def test_notices_of_a_stopped_batch_are_printed_by_the_next(books, desk_as, out):
    key, _ = owing(books)
    books.clock.set(nov(17))
    clerk = desk_as("clerk")
    with pytest.raises(Stop):
        send_and_print(clerk, [key], out, stop_at(0, "Printing"))
    assert unprinted_notices(clerk) == 1
    clerk.clock.set(nov(18))
    printed = send_and_print(clerk, [], out)
    assert (printed.envelopes, unprinted_notices(clerk)) == (1, 0)
    assert "five working days" in printed.warnings[-1]


def test_many_cores_do_not_mean_many_workers(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    assert press.cores() == 4
