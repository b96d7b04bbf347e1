from datetime import date
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.figure_grid import Slot
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.statements import statement
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.rates import monthly_figures, tariff_upkeep
from cs_desk.desk.rates.figures import entered_figures, figure_history
from cs_desk.desk.rates.tariff_revisions import current_revision, tariff_at
from cs_desk.tariffs.editing import supersede
from cs_desk.tariffs.figures import figure_kinds
from tests.support.desks import set_up
from tests.support.ledger import bill_month, open_account
from tests.support.tariffs import shipped

JULY, AUGUST = Month(2026, 7), Month(2026, 8)
YEAR = [Month(2026, number) for number in range(1, 13)]
GAS, WNA = (Slot(figure_kinds(shipped("sienergy"))[key]) for key in ("gas-cost", "wna"))


def raised(desk, first, **prices):
    old = desk.pricer().book.schedule("Fort Bend County", "residential", first)
    return supersede(desk.tariff(), old, replace(old, effective=first, **prices))


def test_a_back_dated_version_lists_its_bills_and_rebills_them(books):
    account = open_account(books)
    bill_month(books, account, date(2026, 7, 5), 1245)
    august = bill_month(books, account, date(2026, 8, 5), 1290).entry.id
    base, filed = current_revision(books, "sienergy"), books.tariff()

    new = raised(books, AUGUST.first, customer_charge=D("21.25"))
    since = tariff_upkeep.change_tariff(books, new, base).since
    [affected] = tariff_upkeep.affected_bills(books, since)
    assert (affected.id, affected.before, affected.after) == (august, D("71.84"), D("73.84"))
    assert tariff_at(books, base) == filed
    assert statement(books, august).bill.total == D("71.84")

    assert tariff_upkeep.rebill_affected(books, [affected], "Rates corrected") == []
    assert overview(books, account).balance == D("71.84") + D("73.84")
    assert tariff_upkeep.affected_bills(books, since) == check_books(books) == []


def test_a_slip_is_saved_only_once_it_is_confirmed(books):
    base, slip = current_revision(books, "sienergy"), raised(books, JULY.first, unit_price=D("6.5"))
    with pytest.raises(Refusal, match="per Mcf"):
        tariff_upkeep.change_tariff(books, slip, base)
    tariff_upkeep.change_tariff(books, slip, base, checked=True)
    assert books.tariff() == slip


def test_a_tariff_that_strands_open_accounts_is_refused(books):
    open_account(books)
    with pytest.raises(Refusal, match="keep their use in Ccf"):
        tariff_upkeep.import_tariff(books, replace(books.tariff(), unit="Mcf"), "", checked=True)
    other = replace(shipped("enertex"), utility="sienergy", unit="Ccf")
    with pytest.raises(Refusal, match="accounts are in Fort Bend County"):
        tariff_upkeep.import_tariff(books, other, "", checked=True)


def test_the_effect_of_a_proposal_on_real_accounts(books):
    for number, reading in (("0010", 1210), ("0020", 1300)):
        bill_month(books, open_account(books, number), date(2026, 7, 5), reading)
    new = raised(books, AUGUST.first, customer_charge=D("15.25"), unit_price=D("0.7511"))
    [row] = tariff_upkeep.effect_on_accounts(books, new, AUGUST.first).tables[0].rows
    # 10 Ccf: 19.25 + 6.51 + 0.10 + 0.07, then 3.00 less. 100 Ccf: 86.11, then 6.00 more.
    assert row[2:] == (2, D("112.04"), D("115.04"), D(3), D("1.50"), 1, 1, D(6), "0020")


def test_what_is_missing_for_the_areas_in_use(desk):
    set_up(desk)
    open_account(desk, area="Conroe")
    assert monthly_figures.missing_figures(desk, Month(2026, 12)) == [
        "Gas cost",
        "Weather adjustment, South zone",
        "Franchise fee, Conroe",
        "Gross receipts tax, Conroe",
        "Sales tax, Conroe, residential",
    ]
    assert "Weather adjustment, South zone" not in monthly_figures.missing_figures(desk, JULY)


def test_cells_are_questioned_saved_and_withdrawn_with_who_did_it(desk):
    set_up(desk)
    cells = monthly_figures.read_cells(desk, "", {(GAS, JULY): "$0.61", (GAS, AUGUST): "6.2"})
    with pytest.raises(Refusal, match=r"Aug 2026: 6\.2 is far from the last value, 0\.61"):
        monthly_figures.save_cells(desk, "", cells, [])
    assert entered_figures(desk) == []
    monthly_figures.save_cells(desk, "", cells, [], checked=True)
    monthly_figures.save_cells(
        desk, "", monthly_figures.read_cells(desk, "", {(GAS, AUGUST): ""}), []
    )
    assert [record.figure.value for record in entered_figures(desk)] == [D("0.61")]
    last = figure_history(desk)[0]
    assert (last.clerk, last.withdrawn) == (desk.clerk, True)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("0.61\t0.62\r\n\t-0.01\r\n", 6),
        ("2026-07\t0.61\n8/2026\t0.62\t-0.01", 0),
        ("Jul-26\t8/1/2026\n0.61\t0.62\n\t-0.01", 3),
    ],
)
def test_a_paste_from_a_spreadsheet(text, column):
    assert monthly_figures.pasted_cells(text, [GAS, WNA], YEAR, 0, column) == {
        (GAS, JULY): "0.61",
        (GAS, AUGUST): "0.62",
        (WNA, AUGUST): "-0.01",
    }


@pytest.mark.parametrize(
    "text",
    ["1\t2", "1\n2\n3", "2025-07\t0.61", "7/1/26\t0.61\n7/15/26\t0.7", "1" * 200_000],
    ids=len,
)
def test_a_paste_that_does_not_fit_is_refused(text):
    with pytest.raises(Refusal):
        monthly_figures.pasted_cells(text, [GAS, WNA], YEAR, 0, 11)
