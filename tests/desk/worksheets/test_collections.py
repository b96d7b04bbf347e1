from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Terms
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.rates.figures import set_figure
from cs_desk.desk.worksheets.balances import collection_warnings
from cs_desk.desk.worksheets.form import Incomplete
from cs_desk.desk.worksheets.reports.collections import (
    PipelineFeeReport,
    ReliefReport,
    SurchargeReport,
)
from cs_desk.desk.worksheets.sheet import keep
from cs_desk.tariffs.figures import Figure
from tests.support.ledger import bill_month, open_account
from tests.support.worksheets import opened, totals, typed


def bill_two_months(desk):
    """1,000 Ccf a month: 10.20 of rate-case expenses and 7.30 for Uri."""
    account = open_account(desk)
    bill_month(desk, account, date(2026, 7, 6), 2200)
    bill_month(desk, account, date(2026, 8, 5), 3200)
    return account


def test_rate_case_collections_against_the_filed_balance(books):
    bill_two_months(books)
    sheet = opened(books, SurchargeReport, rider="rate-case-2025")
    with pytest.raises(Incomplete, match="before this desk"):
        sheet.work(typed())
    result = sheet.work(typed(earlier="50,000"))
    assert result.fields["outstanding"] == D("621739.41") + D("28300") - 50_000 - D("20.40")
    assert totals(result.report, "Collections")[1:3] == [D("20.40"), D("20.40")]
    assert sheet.work(typed(earlier=0, through="2026-07")).fields["collected"] == D("10.20")
    earlier_case = opened(books, SurchargeReport, rider="rate-case-2018").work(typed(earlier=0))
    assert earlier_case.fields["outstanding"] == D("258944.09") + D("43674.45")


@pytest.mark.parametrize(
    ("balance", "run", "kind", "words"),
    [
        ("", 0, "unwatched", "Enter its balance"),
        ("100.00", 0, None, ""),
        ("20.00", 0, "near", "$5.40 left"),
        ("30.00", 16, "over", "$15.40 left, and these bills charge $16.00"),
        ("14.60", 0, "over", "its whole balance"),
        ("14.00", 0, "over", "$0.60 over"),
    ],
)
def test_the_desk_warns_before_over_collecting(books, balance, run, kind, words):
    bill_two_months(books)
    keep(books, opened(books, SurchargeReport, rider="uri-2025"), typed(balance=balance, earlier=0))
    found = [w for w in collection_warnings(books, {"uri": D(run)}) if w.surcharge == "uri-2025"]
    assert [(w.kind, words in w.text) for w in found] == ([(kind, True)] if kind else [])


def test_no_warning_before_anything_is_billed(desk):
    assert collection_warnings(desk) == []


def test_pipeline_fee_billed_and_collected(books):
    set_figure(books, "", Figure("pipeline-fee", D("0.85"), date(2026, 7, 1)))
    accounts = [open_account(books, str(n), terms=Terms(state_agency=n == 3)) for n in range(4)]
    owed = [bill_month(books, each, date(2026, 7, 6), 1245).balance for each in accounts]
    pay(books, accounts[0], owed[0])
    pay(books, accounts[1], D(10))
    bill_month(books, accounts[0], date(2026, 8, 5), 1290)
    result = opened(books, PipelineFeeReport, year=2026).work(typed(paid="2.00"))
    assert result.fields == {"billed": D("2.55"), "collected": D("0.85")}
    assert result.tables[1].rows == [(date(2026, 7, 6), "Residential", 3, D("0.85"), D("2.55"))]
    assert "$0.55 more was billed" in result.warnings[0]


def test_a_report_cites_only_the_filings_of_its_period(books):
    filings = "RRC tariffs 39668, 39669, 39670, 39671, "
    assert opened(books, ReliefReport, month="2026-07").source.startswith(filings)
    assert opened(books, PipelineFeeReport, year=2026).source.startswith(filings)


def test_rate_relief_is_collected_first(books):
    set_figure(books, "", Figure("crr", D("0.11"), date(2026, 1, 1)))
    account = bill_two_months(books)
    pay(books, account, D(150))
    july = opened(books, ReliefReport, month="2026-07").work(typed())
    assert july.fields == {"billed": 110, "collected": 0, "unpaid": 110}
    august = opened(books, ReliefReport, month="2026-08").work(typed())
    assert [amount for _, amount in august.tables[0].rows] == [110, 110, 150, 70]
