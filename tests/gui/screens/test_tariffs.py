from datetime import date
from decimal import Decimal as D

import pytest
from PySide6.QtWidgets import QApplication

from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.rates.figures import entered_figures
from cs_desk.tariffs.reader import read_tariff
from tests.support.desks import set_up
from tests.support.gui import (
    activate,
    assert_usable,
    click,
    control,
    dialog,
    fill,
    finish_tasks,
    press,
    settle,
    type_text,
    visible_text,
)
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.printed import words


def add(window, what):
    menu = control(window, "Add").menu()
    next(action for action in menu.actions() if action.text() == what).trigger()
    return dialog(window)


def save(window, form, values):
    fill(form, values)
    click(form, "Save")
    assert dialog(window) is None, visible_text(dialog(window))
    activate(window)


def choose(window, title):
    table = control(window, "Prices")
    table.selectRow([item.title for item in table.rows].index(title))


def test_a_new_utility_through_the_forms_prints_its_bill(window, pick_file, tmp_path):
    window.go("tariffs")
    form = add(window, "Utility…")
    fill(form, {"Utility name": "Sampleton Gas & Light", "RRC tariff": "RRC tariff 00000"})
    fill(form, {"First day": "1/1/26", "Cities served": "Sampleton, Exampleville", "Code": "R"})
    fill(form, {"Title": "Homes", "Use is priced by": "Blocks", "Monthly charge": "18"})
    click(form, "Add a block")
    click(form, "Add a block")
    prices = {"Block 1 up to": "50", "Block 1 $ per unit": ".60", "Block 2 $ per unit": ".40"}
    save(window, form, prices)
    since = {"First day": "1/1/26", "Source": "RRC tariff 00000"}
    save(window, add(window, "Rider…"), {**since, "Title": "Storm", "Rate, $": "0.01"})
    save(window, add(window, "Tax…"), {**since, "Title": "City fee", "Rate": "5%"})
    connect = {"Filed number": "M.1", "Title": "Connect", "Amount": "40"}
    save(window, add(window, "Service charge…"), {**since, **connect})
    assert_usable(window)

    window.go("bill")
    fill(window, {"Utility": "Sampleton", "Area": "Sampleton", "Opening date": "6/5/26"})
    fill(window, {"Opening read": "100", "Closing date": "7/5/26", "Closing read": "180"})
    fill(window, {"Gas cost, Jul 2026": "0.50", "Service charge": "Connect"})
    saved = pick_file(tmp_path / "bill.pdf")
    press("Ctrl+S")
    # 18.00 + 50 x .60 + 30 x .40 + 40.00 + 0.80 + 40.00 = 140.80, and 5% of that
    text = words(saved.read_bytes())
    assert all(part in text for part in ("Sampleton Gas & Light", "$12.00", "$7.04", "$147.84"))


def test_browsing_shows_prices_sources_versions_and_readings(window):
    window.go("tariffs")
    fill(window, {"Utility": "SiEn", "Area": "Missouri City", "Rates on": "7/7/23"})
    assert control(window, "Prices").texts()[0] == [
        "RSI Residential Sales",
        "$17.00 a month + $0.4739 per Ccf",
    ]
    shown = visible_text(window)
    assert all(part in shown for part in ("16886", "31175", "39669", "bills rendered"))
    assert "Jul 2023: $0.8255" in control(window, "Gas cost by month").accessibleDescription()
    fill(window, {"Rates on": "1/1/24"})
    assert "OS-23-00013504" in visible_text(window)


@pytest.fixture
def billed(sqlite_desk):
    account = open_account(set_up_books(sqlite_desk))
    bill_month(sqlite_desk, account, date(2026, 7, 5), 1245)
    return account


def test_ending_a_rider_in_the_past_offers_the_rebills(sqlite_desk, billed, open_window):
    window = open_window(sqlite_desk)
    window.go("tariffs")
    choose(window, "Winter Storm Uri surcharge")
    click(window, "End…")
    fill(dialog(window), {"Last day in force": "6/30/26"})
    click(dialog(window), "Save")
    finish_tasks(window)
    offer = dialog(window)
    assert offer.table.texts() == [["0010", "Jul 2026", "$71.84", "$71.51", "-$0.33", ""]]
    click(offer, "Rebill all")
    finish_tasks(window)
    assert overview(sqlite_desk, billed).balance == D("71.51")
    assert "Every posted bill agrees" in visible_text(offer)


def test_an_overlap_and_a_unit_slip_are_caught_on_saving(window):
    window.go("tariffs")
    fill(window, {"Utility": "SiEn", "Area": "Conroe"})
    form = add(window, "Rate schedule…")
    prices = {"Monthly charge": "20", "$ per Ccf": "0.7"}
    fill(form, {"Source": "RRC tariff 00000", "Code": "X", "Title": "X", **prices})
    click(form, "Save")
    assert "overlap in" in visible_text(form)
    click(form, "Cancel")

    click(window, "New version…")
    form = dialog(window)
    fill(form, {"$ per Ccf": "6.511"})
    click(form, "Save")
    assert "Is it per Mcf" in visible_text(form)
    save(window, form, {"$ per Ccf": "0.70"})
    book = window.shell.desk.pricer("sienergy").book
    assert book.schedule("Austin", "residential", date(2026, 8, 1)).unit_price == D("0.70")


def test_every_kind_of_entry_survives_its_form_unchanged(window):
    window.go("tariffs")
    for utility, area in (("SiEn", "Conroe"), ("Ener", "Comal County")):
        fill(window, {"Utility": utility, "Area": area, "Class": "Commercial"})
        table = control(window, "Prices")
        kinds = {(type(i.entry), i.charge and i.charge.terms): i.title for i in table.rows}
        for title in kinds.values():
            choose(window, title)
            item = table.current()
            before = window.shell.desk.tariff("sienergy"), window.shell.desk.tariff("enertex")
            click(window, "New version…")
            save(window, dialog(window), {"First day": item.first.isoformat()})
            choose(window, title)
            assert (table.current().price, table.current().charge) == (item.price, item.charge)
            after = window.shell.desk.tariff("sienergy"), window.shell.desk.tariff("enertex")
            assert [len(t.riders) for t in after] == [len(t.riders) for t in before]


def test_an_area_and_a_file_round_trip(window, pick_file, tmp_path):
    window.go("tariffs")
    fill(window, {"Utility": "Ener"})
    save(window, add(window, "Area…"), {"Name": "Sample County", "Same rates as": "Comal"})
    path = pick_file(tmp_path / "ours.toml")
    click(window, "Export…")
    assert read_tariff(path) == window.shell.desk.tariff("enertex")
    path.write_text(path.read_text().replace('"22.50"', '"23.50"'))
    click(window, "Import…")
    save(window, dialog(window), {})
    fill(window, {"Area": "Sample County"})
    assert control(window, "Prices").texts()[0][1] == "$23.50 a month + $4.75 per Mcf"
    click(window, "Revisions…")
    assert [row[3] for row in dialog(window).table.texts()] == ["In force", *["Not in force"] * 2]


def test_the_grid_takes_typing_and_a_paste(sqlite_desk, open_window, qtmodeltester):
    set_up(sqlite_desk, areas=("Harris County",))
    window = open_window(sqlite_desk)
    tab = window.go("tariffs", "Monthly figures").tabs.page()
    settle()
    qtmodeltester.check(tab.model)
    assert "Missing for Jul 2026: Gas cost; Sales tax, Harris County" in visible_text(window)
    tab.grid.setFocus()
    type_text("0.61\n")
    press("Right")
    QApplication.clipboard().setText("0.62\t6.30\n")
    press("Ctrl+V", "Ctrl+S")
    form = dialog(window)
    assert "Is it per Mcf?" in visible_text(form)
    click(form, "Save")
    assert entered_figures(sqlite_desk) == []
    save(window, form, {"I checked the figures in question": True})
    assert [str(r.figure.value) for r in entered_figures(sqlite_desk)] == ["6.30", "0.62", "0.61"]
    assert_usable(window)
    click(window, "Who changed what…")
    assert control(dialog(window), "Changes").texts()[0][1:5] == [
        sqlite_desk.clerk,
        "Gas cost",
        "Sep 2026",
        "6.30",
    ]


def test_comparing_two_versions_and_a_proposal(sqlite_desk, billed, open_window):
    window = open_window(sqlite_desk)
    window.go("tariffs", "Compare rates")
    fill(window, {"Area A": "Fort Bend", "Area B": "Fort Bend", "Rates on A": "7/7/23"})
    fill(window, {"Use, Ccf": "45"})
    # 17.00 + 21.33 + 0.54 against 19.25 + 29.30 + 0.46 + 0.33
    assert "B costs $10.47 more" in visible_text(window)
    assert "Residential (RSU) $38.87; Commercial (GSSU) $62.40" in visible_text(window)
    assert_usable(window)

    before = sqlite_desk.tariff()
    click(window, "Propose prices for B…")
    fill(dialog(window), {"Monthly charge": "20.25"})
    click(dialog(window), "Compare")
    click(activate(window), "Effect of B on all accounts…")
    finish_tasks(window)
    rows = control(dialog(window), "Effect of proposed rates").texts()
    assert rows[0][:6] == ["Fort Bend County", "Residential", "1", "$49.34", "$50.34", "$1.00"]
    assert sqlite_desk.tariff() == before


def test_a_cell_that_cannot_be_read_says_why_at_once(sqlite_desk, open_window):
    set_up(sqlite_desk, areas=("Harris County",))
    window = open_window(sqlite_desk)
    tab = window.go("tariffs", "Monthly figures").tabs.page()
    settle()
    tab.grid.setFocus()
    type_text("o.61\n")
    assert 'Gas cost, Jul 2026: "o.61" is not a price' in visible_text(window)
