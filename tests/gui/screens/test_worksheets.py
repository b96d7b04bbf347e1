from datetime import date
from decimal import Decimal as D

import pdfplumber
import pytest
from PySide6.QtWidgets import QApplication

from cs_desk.accounts.model import Terms
from cs_desk.basics.dates import Month
from cs_desk.desk.collection.weather import weather_days
from cs_desk.desk.rates.figures import figure_kind
from cs_desk.desk.worksheets.gas_review import ReviewSheet
from cs_desk.desk.worksheets.interruptions import notices_owed
from cs_desk.desk.worksheets.sheet import keep
from cs_desk.gui.screens.tariffs.worksheets.grid import GridModel
from tests.support.gui import (
    assert_usable,
    click,
    control,
    dialog,
    fill,
    finish_tasks,
    press,
    type_text,
    visible_text,
)
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.worksheets import opened, typed


@pytest.fixture
def office(sqlite_desk):
    return set_up_books(sqlite_desk)


@pytest.fixture
def go(office, open_window):
    window = open_window(office)

    def to(tab, title):
        page = window.go("tariffs", tab).tabs.page().open(title)
        finish_tasks(window)
        assert_usable(window)
        return page

    return to


def pick(page, values):
    fill(page, values)
    finish_tasks(page)


def working(page):
    return page.answer.working.toPlainText()


def paste(page, table, text, row=0, column=0):
    view = control(page, table)
    view.setFocus()
    view.setCurrentIndex(view.model().index(row, column))
    QApplication.clipboard().setText(text)
    press("Ctrl+V")


def test_gas_cost_answers_as_it_is_typed_and_is_adopted(go, office):
    page = go("Gas cost", "Monthly gas cost")
    assert "Average cost per Mcf" in working(page)
    assert not control(page, "Adopt as the month's figure").isEnabled()
    control(page, "Average cost per Mcf").setFocus()
    type_text("5.1")
    assert page.answer.verdict.text() == "$0.5100 per Ccf"
    assert not control(page, "Adopt as the month's figure").isEnabled()
    fill(page, {"Reconciliation per Ccf": "0.0250", "Customer Rate Relief per Ccf": "0"})
    click(page, "Adopt as the month's figure")
    assert "$0.50 per Ccf" in visible_text(dialog(page.window()))
    click(dialog(page.window()), "Adopt")
    kind = figure_kind(office, "", "gas-cost")
    assert office.figures().find(kind, date(2026, 7, 1)).value == D("0.5350")


def test_the_other_formula_has_its_own_boxes_and_a_zero_is_explained(go):
    page = go("Gas cost", "Monthly gas cost")
    pick(page, {"Utility": "Enertex"})
    fill(page, {"Average cost per Mcf": "5", "Purchased, Mcf": "100,000", "Sold, Mcf": "0"})
    assert "sales volume is zero" in visible_text(page)
    fill(page, {"Sold, Mcf": "93,000"})
    assert page.answer.verdict.text() == "$5.27 per Mcf"


def test_a_half_filled_worksheet_is_there_on_coming_back(go, office, qtbot):
    page = go("Gas cost", "Annual review")
    fill(page, {"Company use, Mcf": "5oo"})
    paste(page, "Purchases", "2025-07\tA&M <b>\t\t\t100\t$500.00")
    pick(page, {"Year ending June 30": "2027"})
    assert control(page, "Company use, Mcf").text() == ""
    pick(page, {"Year ending June 30": "2026"})
    assert control(page, "Company use, Mcf").text() == "5oo"
    fill(page, {"Company use, Mcf": "500"})
    assert "no purchases for Aug 2025" in working(page)
    qtbot.waitUntil(
        lambda: opened(office, ReviewSheet, year=2026).kept.values["company-use"] == "500"
    )


def test_recovery_starts_from_the_review_and_takes_typed_and_pasted_months(go, office):
    review = typed(purchased=100_000, cost=500_000, billed=92_500, company_use=500, revenue=466_000)
    keep(office, opened(office, ReviewSheet, year=2026), review)
    page = go("Gas cost", "Twelve-month recovery")
    pick(page, {"Year ending June 30": "2026"})
    assert control(page, "Imbalance").placeholderText() == "24,000.00"
    view = control(page, "Months")
    view.setFocus()
    view.setCurrentIndex(view.model().index(0, 1))
    type_text("8000\n")
    assert page.answer.verdict.text() == "$0.0250 per Ccf for Sep 2026"
    paste(page, "Months", "10/2026\t5000\n9/2026\t8000\t6000")
    assert page.answer.verdict.text() == "$0.0500 per Ccf for Oct 2026"


def test_a_pasted_column_keeps_its_empty_cells_in_place(go):
    page = go("Gas cost", "Twelve-month recovery")
    pick(page, {"Year ending June 30": "2026"})
    paste(page, "Months", "8000\r\n\r\n9000\r\n", column=1)
    assert control(page, "Months").cells.typed() == [
        {"month": "2026-09", "estimated": "8000"},
        {"month": "2026-11", "estimated": "9000"},
    ]


def test_pasted_columns_go_by_their_headings(go):
    page = go("Gas cost", "Twelve-month recovery")
    pick(page, {"Year ending June 30": "2026"})
    fill(page, {"Imbalance": "24000"})
    paste(page, "Months", "Month\tBilled Mcf\tEstimated Mcf\nSep-26\t4000\t8000\nTotal\t4000")
    assert page.answer.verdict.text() == "$0.0250 per Ccf for Sep 2026"  # 2,000.00 / 80,000 Ccf


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Month\tActual\nSep-26\t8000", "Actual"), ("Sep-26\t1\t2\t3\t4", "past the last column")],
)
def test_a_paste_that_does_not_fit_is_refused(go, text, cause):
    page = go("Gas cost", "Twelve-month recovery")
    paste(page, "Months", text)
    assert cause in visible_text(page) and not control(page, "Months").cells.typed()
    paste(page, "Months", "8000", column=1)
    assert cause not in visible_text(page)


def test_the_grid_is_a_sound_model(qtmodeltester):
    model = GridModel(ReviewSheet.GRIDS[1])
    model.load([{"month": "2026-01", "class": "Residential", "volume": "5"}], [])
    qtmodeltester.check(model)
    model.enter({(0, 0): "no", (0, 2): "6", (2, 1): "Commercial"})
    assert model.typed() == [
        {"month": "2026-01", "class": "Residential", "volume": "6"},
        {"class": "Commercial"},
    ]


def test_weather_by_zone(go):
    page = go("Weather", "Weather adjustment")
    assert "no weather adjustment" in working(page)  # July
    pick(page, {"Billing month": "2026-01", "Zone": "South"})
    fill(page, {"Normal degree days": "366", "Actual degree days": "300"})
    fill(page, {"Customers": "1000", "Volume, Ccf": "70000"})
    assert page.answer.verdict.text() == "$0.1422 per Ccf" and "$9,950.69" in working(page)
    season = go("Weather", "Season reconciliation")
    assert "Oct 2025 to Apr 2026" in working(season)
    months = ["2025-10", "2025-11", "2025-12", "2026-01", "2026-02", "2026-03", "2026-04"]
    paste(season, "Cycles", "\n".join(f"{m}\tSouth\t1\t9\t500\t30\t20" for m in months))
    assert "$10.00 a month" in working(season)


def test_an_imported_freeze_is_confirmed_as_an_emergency(go, office, pick_file, tmp_path):
    open_account(office)
    pick_file(tmp_path / "days.csv").write_text(
        "date,tmax,tmin\n2026-01-24,32,20\n2026-01-25,30,21"
    )
    page = go("Weather", "Daily temperatures")
    fill(page, {"Zone": "South"})
    click(page, "Import temperatures…")
    finish_tasks(page)
    fill(dialog(page.window()), {"Units": "degrees Fahrenheit"})
    click(dialog(page.window()), "Read it again")
    finish_tasks(page)
    assert "Jan 24, 2026 to Jan 25, 2026" in visible_text(dialog(page.window()))
    click(dialog(page.window()), "Keep them")
    assert not any(each.emergency for each in weather_days(office))
    page.offers.selectRow(1)
    click(page, "Confirm a weather emergency…")
    click(dialog(page.window()), "Confirm")
    assert [each.day for each in weather_days(office) if each.emergency] == [date(2026, 1, 25)]
    assert [row[-1] for row in page.offers.texts()] == ["To confirm", "Emergency: Fort Bend"]


def test_a_report_is_completed_and_saved(go, office, pick_file, tmp_path):
    bill_month(office, open_account(office), date(2026, 7, 6), 2200)
    for title in ("Gas cost, yearly", "Weather, monthly", "Weather, yearly", "Pipeline fee"):
        assert working(go("Regulator's reports", title))
    page = go("Regulator's reports", "Rate case and Uri")
    pick(page, {"Surcharge": "Uri"})
    fill(page, {"Amount to recover": "10", "Collected before this desk": "0"})
    assert "$2.70 left to collect" in page.answer.warnings.text()
    path = pick_file(tmp_path / "uri.pdf")
    click(page, "Save as PDF…")
    with pdfplumber.open(path) as pdf:
        assert "Outstanding $2.70" in pdf.pages[0].extract_text()


def test_the_heat_load_report_is_typed_where_the_ledger_has_no_season(go):
    page = go("Weather", "Heat-load sales")
    pick(page, {"Season ending in": "2023"})
    months = (Month(2022, 10).plus(step) for step in range(7))
    paste(page, "Sales", "\n".join(f"{month}\t900\t284\t40\t1\t1020\t322" for month in months))
    fill(page, {"Last season's shortfall": "10"})
    assert "$10.00 − $7.00" in working(page)
    page = go("Regulator's reports", "Weather, heat load")
    pick(page, {"Season ending in": "2023"})
    assert "$280.00 collected" in visible_text(page)


def test_a_long_major_interruption_shows_its_deadline(go, office):
    page = go("Service records", "Interruptions")
    click(page, "Log an interruption…")
    entries = {
        "Began on": "7/6/26",
        "Began at": "6 pm",
        "Location": "Sienna",
        "Customers": "900",
        "Cause": "Dig-in",
        "The whole system or a major part": True,
    }
    fill(dialog(page.window()), entries)
    click(dialog(page.window()), "Save")
    assert "by Jul 8, 2026 18:00" in page.notice.text()
    page.table.selectRow(0)
    click(page, "Change…")
    fill(dialog(page.window()), {"Notice sent on": "7/7/26"})
    click(dialog(page.window()), "Save")
    assert notices_owed(office) == [] and not page.notice.text()


def test_a_priority_is_set_and_the_shortfall_follows(go, office):
    for number in "12":
        bill_month(office, open_account(office, number, terms=Terms()), date(2026, 7, 5), 1500)
    page = go("Service records", "Shortfall")
    fill(page, {"Shortfall, Mcf a day": "0.5"})
    assert page.answer.verdict.text().endswith("priority A")
    click(page, "Set a priority…")
    fill(dialog(page.window()), {"Account number": "2", "Priority": "Interruptible"})
    click(dialog(page.window()), "Save")
    finish_tasks(page)
    assert page.answer.verdict.text() == "Interruptible deliveries cover it"


def test_a_clerk_can_work_a_figure_out_but_not_adopt_it(office, open_window):
    office.role = "clerk"
    window = open_window(office)
    page = window.go("tariffs", "Gas cost").tabs.page().page()
    finish_tasks(window)
    fill(page, {"Average cost per Mcf": "5"})
    assert page.result and not control(page, "Adopt as the month's figure").isEnabled()


def company_use(desk):
    return opened(desk, ReviewSheet, year=2026).kept.values["company-use"]


def test_another_desks_typing_shows_and_is_never_overwritten_unasked(go, office):
    def elsewhere(use):
        keep(office, opened(office, ReviewSheet, year=2026), typed(company_use=use))

    def both_type(mine, theirs):
        elsewhere(theirs)
        fill(page, {"Company use, Mcf": mine})
        page.keep()
        page.reload()
        finish_tasks(page)
        assert "Another desk has changed" in visible_text(page)
        assert (control(page, "Company use, Mcf").text(), company_use(office)) == (mine, theirs)

    page = go("Gas cost", "Annual review")
    pick(page, {"Year ending June 30": "2026"})
    elsewhere("100")
    page.reload()
    finish_tasks(page)
    assert control(page, "Company use, Mcf").text() == "100"
    both_type("200", "300")
    click(page, "Use the other desk's")
    assert control(page, "Company use, Mcf").text() == company_use(office) == "300"
    both_type("400", "500")
    click(page, "Keep mine")
    assert company_use(office) == "400"
    assert "Another desk" not in visible_text(page)


def test_tables_never_shown_still_belong_to_the_window(go):
    page = go("Gas cost", "Annual review")
    assert all(page.isAncestorOf(view) for view in page.inputs.views.values())
