from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.worksheets.annual_review import recovery_months, review_months
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.desk import Forbidden
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.rates.figures import set_figure
from cs_desk.desk.worksheets.files import read_rows
from cs_desk.desk.worksheets.form import Incomplete
from cs_desk.desk.worksheets.gas_cost import GasCostSheet
from cs_desk.desk.worksheets.gas_review import RecoverySheet, ReviewSheet
from cs_desk.desk.worksheets.reports.gas_cost import GasCostReport
from cs_desk.desk.worksheets.sheet import adopt, keep
from cs_desk.tariffs.figures import Figure
from tests.support.desks import set_up
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.worksheets import opened, totals, typed

EXAMPLE = typed(purchased=100_000, cost=500_000, billed=92_500, company_use=500, revenue=466_000)


def line(outcome, key):
    (statement,) = outcome.statements
    return next(line for line in statement.bill.lines if line.key == key)


def test_a_half_filled_worksheet_is_kept_slips_and_all(books):
    half = typed({"purchases": [{"month": "July?"}]}, cost="500,0")
    keep(books, opened(books, ReviewSheet, year=2026), half)
    assert opened(books, ReviewSheet, year=2026).kept == half
    assert opened(books, ReviewSheet, year=2027).kept == typed()


def test_a_card_number_is_never_kept(books):
    with pytest.raises(Refusal, match="card number"):
        keep(books, opened(books, ReviewSheet), typed(cost="4111 1111 1111 1111"))


def test_a_clerk_may_work_but_not_keep_or_adopt(books, desk_as):
    clerk = desk_as("clerk")
    sheet = opened(clerk, GasCostSheet, month="2026-07")
    assert sheet.work(typed(cost=5)).fields["rate"] == D("0.5")
    for action in (keep, adopt):
        with pytest.raises(Forbidden):
            action(clerk, sheet, typed(cost=5))


def test_blanks_are_named_and_never_zero(books):
    with pytest.raises(Incomplete) as caught:
        opened(books, ReviewSheet, year=2026).work(typed(purchased=1, cost=1, billed=1))
    assert [problem.field for problem in caught.value.problems] == ["revenue", "company-use"]


def test_the_adopted_figure_is_billed_with_rate_relief_inside_it(books):
    set_figure(books, "", Figure("crr", D("0.11"), date(2026, 1, 1)))
    sheet = opened(books, GasCostSheet, month="2026-07")
    assert adopt(books, sheet, typed(cost="5.10", reconciliation=0)) == "Gas cost, Jul 2026: 0.6200"
    billed = bill_month(books, open_account(books), date(2026, 7, 6), 1300)
    assert line(billed, "gas-cost").amount == D("62.00")

    # 10 Mcf sold at an estimate 0.40 too low: 4.00 over 20 Mcf is 0.02 a Ccf.
    august = opened(books, GasCostSheet, month="2026-08")
    assert "not corrected" in august.work(typed(cost=5)).warnings[0]
    assert august.work(typed(cost=5, last_actual="5.50", volume=20)).fields["rate"] == D("0.63")


@pytest.mark.parametrize(
    ("given", "named"),
    [({"relief": "0.11"}, "reconciliation adjustment"), ({"reconciliation": 0}, "Rate Relief")],
)
def test_a_term_left_out_is_never_adopted_as_zero(books, given, named):
    sheet, before = opened(books, GasCostSheet, month="2026-07"), books.stamp()
    with pytest.raises(Refusal, match=f"cannot be adopted yet.*{named}.*even if it is 0"):
        adopt(books, sheet, typed(cost="5.10", **given))
    assert books.stamp() == before


def test_a_price_per_ccf_typed_for_a_price_per_mcf_is_questioned(books):
    result = opened(books, GasCostSheet, month="2026-07").work(typed(cost="0.50"))
    assert "far from the last value" in result.warnings[0]


def test_july_trues_up_june_on_the_lost_gas_that_june_was_billed_with(desk):
    set_up(desk, "enertex")
    june = typed(cost=5, purchased=104_000, sold=100_000)
    adopt(desk, opened(desk, GasCostSheet, month="2026-06"), june)
    july = typed(cost=5, purchased=101_000, sold=100_000, last_actual=6, last_sold=200, volume=100)
    # 5.00 x 1.01, plus (6.24 - 5.20) x 200 Mcf over 100 Mcf.
    assert opened(desk, GasCostSheet, month="2026-07").work(july).fields["rate"] == D("7.13")


def test_lost_gas_formula_takes_the_months_sales_from_reads_not_yet_billed(desk):
    set_up(desk, "enertex")
    desk.clock.set(date(2026, 8, 7))
    year = {"purchased": 104_000, "sold": 100_000}
    adopt(desk, opened(desk, GasCostSheet, month="2026-07"), typed(cost="4.50", **year))
    account = open_account(desk, area="Comal County")
    bill_month(desk, account, date(2026, 7, 6), 1260)
    desk.clock.set(date(2026, 8, 7))
    with pytest.raises(Incomplete, match="not read yet: 1"):
        opened(desk, GasCostSheet).work(typed(cost=5, last_actual=5))
    key_read(desk, account, date(2026, 8, 5), D(1340), accept=True)
    # 5.00 x 1.04, plus 0.50 x 1.04 x 6 Mcf over 8 Mcf.
    assert opened(desk, GasCostSheet).work(typed(cost=5, last_actual=5)).fields["rate"] == D("5.59")


def test_a_tariff_without_an_annual_review_says_so(desk):
    with pytest.raises(Refusal, match="no annual review"):
        opened(desk, ReviewSheet, "enertex")


def test_a_year_of_real_bills_recovers_the_imbalance_and_rolls_the_rest_forward(sqlite_desk):
    desk = set_up_books(sqlite_desk)
    keep(desk, opened(desk, ReviewSheet, year=2026), EXAMPLE)
    account = open_account(desk, dials=8, started_on=date(2026, 8, 5), start_read=0)
    sold = [7600, 8300, 11_000, 15_500, 17_250, 14_000, 11_111, 8000, 6400, 5200, 5000, 5300]
    rows, reading, recovered, rates = [], 0, 0, []
    for month, mcf in zip(recovery_months(2026), sold, strict=True):
        desk.clock.set(month.first)
        rows.append({"month": month, "estimated": 8000 if month.month == 9 else mcf - 250})
        keep(desk, opened(desk, RecoverySheet, year=2026), typed({"months": rows}))
        adopt(desk, opened(desk, GasCostSheet), typed(cost=5, relief=0))
        reading += mcf * 10
        billed = line(bill_month(desk, account, month.first.replace(day=5), reading), "gas-cost")
        recovered += billed.amount - mcf * 5
        rates.append(billed.rate)
    assert rates[0] == D("0.5250")

    desk.clock.set(date(2027, 9, 1))
    recovery = opened(desk, RecoverySheet, year=2026)
    remainder = recovery.work(recovery.kept).fields["remainder"]
    assert recovered + remainder == 24_000
    assert -110 < remainder < -90  # August sold 5% over its estimate, on about 2,000.00
    next_review = opened(desk, ReviewSheet, year=2027)
    assert next_review.work(EXAMPLE).fields["imbalance"] == 24_000 + remainder
    september = next_review.known_rows["sales"][0]
    assert (september["revenue"], september["reconciliation"]) == ("39,900.00", "1,900.00")


def test_the_annual_report_agrees_with_the_ledger(books):
    set_figure(books, "", Figure("crr", D("0.10"), date(2026, 1, 1)))
    account = open_account(books, started_on=date(2026, 4, 5))
    bill_month(books, account, date(2026, 5, 5), 1300)
    wrong = bill_month(books, account, date(2026, 6, 5), 1400)
    cancel_bill(books, wrong.entry.id, "Misread")
    bill_month(books, account, date(2026, 6, 5), 1350, replace=True)
    months = review_months(2026)
    rows = {
        "purchases": [{"month": m, "supplier": "A&M", "volume": 10, "cost": 45} for m in months],
        "sales": [
            {"month": m, "class": "Residential", "volume": 10, "revenue": 40} for m in months[:9]
        ],
        "other-costs": [{"month": "2026-03", "what": "Pipeline refund", "amount": "-15"}],
        "transport": [
            {"month": m, "supplier": "Mill", "incurred": 7, "resolved": 2} for m in months[:2]
        ],
    }
    keep(books, opened(books, ReviewSheet, year=2026), typed(rows, company_use=0))
    with pytest.raises(Refusal, match="no sales for Apr 2026"):
        opened(books, GasCostReport, year=2026).work(typed())

    rows["sales"].append({"month": Month(2026, 4), "class": "All", "volume": 10, "revenue": 40})
    keep(books, opened(books, ReviewSheet, year=2026), typed(rows, company_use=0))
    result = opened(books, GasCostReport, year=2026).work(typed())
    assert totals(result.report, "1. Purchases")[-2:] == [120, 540]
    # The ledger's 150 Ccf at 0.50, less 0.10 of rate relief, is 60.00.
    assert totals(result.report, "2. Sales and revenue")[2:4] == [115, 460]
    assert totals(result.report, "3. Other costs and refunds")[2] == -15
    assert result.report.tables[4].rows[-1][4:6] == [10, 10]
    assert result.fields["imbalance"] == 65 == result.report.tables[5].rows[-1][-1]

    rows["sales"].append({"month": "5/2026", "class": "residential", "revenue": 41})
    keep(books, opened(books, ReviewSheet, year=2026), typed(rows, company_use=0))
    result = opened(books, GasCostReport, year=2026).work(typed())
    assert result.fields["imbalance"] == 64 and "typed over" in result.warnings[-1]


@pytest.mark.parametrize("text", ["2025-07", "7/2025", "Jul-25", "july 2025", "7/1/2025"])
def test_a_month_as_a_spreadsheet_rewrites_it(text):
    assert ReviewSheet.GRIDS[0].columns[0].parse(text) == Month(2025, 7)


def test_a_files_row_of_totals_is_not_a_purchase(tmp_path):
    path = tmp_path / "purchases.csv"
    path.write_text("month,supplier,volume,cost\n2025-07,Acme,100,500\nTotal,,100,500\n")
    assert [row["month"] for row in read_rows(ReviewSheet.GRIDS[0], path)] == ["2025-07"]
