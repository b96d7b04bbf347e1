from datetime import date
from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Terms
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.worksheets.degree_days import DegreeDay, every_day
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.reports.files import write_report
from cs_desk.desk.worksheets.form import Incomplete
from cs_desk.desk.worksheets.heat_load_sales import HeatLoadSheet
from cs_desk.desk.worksheets.reports.heat_load import HeatLoadReport
from cs_desk.desk.worksheets.reports.weather import AnnualWeatherReport, MonthlyWeatherReport
from cs_desk.desk.worksheets.sheet import adopt, keep
from cs_desk.desk.worksheets.temperatures import import_normals, import_temperatures, zone_weather
from cs_desk.desk.worksheets.weather import WeatherSheet
from cs_desk.desk.worksheets.weather_season import SeasonSheet
from cs_desk.tariffs.figures import Figure
from tests.support.ledger import bill_month, open_account
from tests.support.printed import words
from tests.support.worksheets import opened, totals, typed

CYCLE = typed(normal=366, actual=300, customers=1000, volume=70_000)


@pytest.mark.parametrize(
    ("zone", "rate"), [("South", "0.1422"), ("central", "0.0770"), ("North", "0.0664")]
)
def test_each_zone_has_its_filed_factor(sqlite_desk, zone, rate):
    sheet = opened(sqlite_desk, WeatherSheet, "sienergy", month="2026-01", zone=zone)
    assert sheet.work(CYCLE).fields["rate"] == D(rate)


@pytest.mark.parametrize(
    ("utility", "picked", "message"),
    [
        ("sienergy", {"month": "2026-07", "zone": "South"}, "no weather adjustment"),
        ("sienergy", {"month": "2026-01", "class": "commercial"}, "no weather adjustment"),
        ("enertex", {"month": "2026-01"}, "no weather adjustment"),
        ("sienergy", {"month": "2026-01"}, "Choose one of Central, North, South"),
        ("sienergy", {"month": "2023-01", "zone": "North"}, "Choose the area"),
    ],
)
def test_where_the_tariff_gives_no_single_answer(sqlite_desk, utility, picked, message):
    with pytest.raises(Refusal, match=message):
        opened(sqlite_desk, WeatherSheet, utility, **picked)


def test_a_cycle_comes_from_reads_temperatures_and_normals(books, tmp_path):
    books.clock.set(date(2026, 1, 7))
    for number, cycle, area in [
        (1, "1", "Harris County"),
        (2, "2", "Harris County"),
        (3, "1", "Wise County"),
    ]:
        details = {"area": area, "started_on": date(2025, 12, 6), "terms": Terms(cycle=cycle)}
        key_read(books, open_account(books, str(number), **details), date(2026, 1, 5), D(1270))
    period = every_day(date(2025, 12, 6), date(2026, 1, 4))
    days = [DegreeDay(day, D(60), D(50)) for day in period]
    import_temperatures(books, "south", days[:-1])
    normals = tmp_path / "normals.csv"
    normals.write_text("date,normal\n" + "\n".join(f"{day:%m-%d},12.2" for day in period))
    import_normals(books, "South", normals)

    picked = {"month": "2026-01", "zone": "South", "cycle": "1"}
    with pytest.raises(Incomplete, match="no temperature for Jan 4, 2026"):
        opened(books, WeatherSheet, **picked).work(typed())
    assert import_temperatures(books, "South", days) == 1
    sheet = opened(books, WeatherSheet, **picked)
    assert sheet.work(typed()).fields["rate"] == D("0.1422")  # 366, 300, and 70 Ccf a customer

    with pytest.raises(Refusal, match="No reconciliation component is included"):
        adopt(books, sheet, typed())
    adopt(books, sheet, typed(component=0))
    bills = [post_bill(books, account).statements[0].bill for account in (1, 2, 3)]
    billed = [sum(line.amount for line in bill.lines if line.key == "wna") for bill in bills]
    assert billed == [D("9.95"), 0, 0]
    report = opened(books, MonthlyWeatherReport, month="2026-01").work(typed()).report
    assert ("RS-I, RS-U", "South", "Residential", "1", D("0.1422")) in report.tables[0].rows
    assert totals(report, "Billed")[-1] == D("9.95")


def test_other_temperatures_replace_those_on_file_only_when_asked(books):
    import_temperatures(books, "South", [DegreeDay(date(2026, 1, 1), D(60), D(50))])
    colder = [DegreeDay(date(2026, 1, 1), D(40), D(30))]
    with pytest.raises(Refusal, match="on file for Jan 1, 2026"):
        import_temperatures(books, "South", colder)
    import_temperatures(books, "South", colder, replace=True)
    assert zone_weather(books, "South").days == colder


def test_a_season_in_the_ledger_sets_the_next_seasons_component(books):
    account = open_account(books, dials=6, started_on=date(2025, 9, 5), start_read=0)
    for step in range(7):
        month = Month(2025, 10).plus(step)
        books.clock.set(month.first.replace(day=6))
        key_read(books, account, month.first.replace(day=5), D(140 * (step + 1)), accept=True)
        # Worked for 70 Ccf but billed on 140: 19.91 against the 9.95 that is due.
        sheet = opened(books, WeatherSheet, zone="South")
        adopt(books, sheet, typed(normal=366, actual=300, volume=70, component=0))
        if step == 6:
            with pytest.raises(Incomplete, match="Apr 2026"):
                opened(books, SeasonSheet, year=2026).work(typed())
        post_bill(books, account)
    result = opened(books, AnnualWeatherReport, year=2026).work(typed())
    assert result.headline == "$69.72 over-recovered"
    assert totals(result.report, "Cycles")[-3:] == [D("69.65"), D("139.37"), D("-69.72")]
    assert len(result.report.tables[2].rows) == 7
    october = opened(books, WeatherSheet, month="2026-10", zone="South")
    assert october.known["component"].text == "-9.96"


def test_a_typed_heat_load_season_sets_a_component_per_ccf(books):
    months = [Month(2021, 10).plus(step) for step in range(7)]
    rows = [{"month": m, "bills": 1000, "volume": 1, "due": 200, "billed": 100} for m in months]
    season = typed({"cycles": rows}, base_load=15, usage_revenue=150_000, next_volume=700_000)
    keep(books, opened(books, SeasonSheet, year=2022, area="Mansfield"), season)
    sheet = opened(books, WeatherSheet, month="2023-01", area="Mansfield")
    cycle = typed(normal=582, actual=500, customers=1000, volume=90_000, base_load=15)
    assert sheet.work(cycle).fields["rate"] == D("0.0442")  # with an RC of 0.0010


HEAT_LOAD_SEASON = [Month(2022, 10).plus(step) for step in range(7)]


def bill_a_heat_load_season(desk, typed_in=None):
    """One home in Mansfield, 90 Ccf a month at .3158, with a base load of 15 and an RC of 0.0010.

    (582 / 500 - 1) x 75 is 12.3 Ccf and 3.88. The rate is 0.0442, which bills 3.98.
    """
    first = date(2022, 9, 1)
    figures = [Figure(key, D(0), first) for key in ("franchise", "gross-receipts", "sales-tax")]
    figures += [Figure("gas-cost", D("0.5"), month.first) for month in HEAT_LOAD_SEASON]
    set_figures(desk, "sienergy", figures)
    account = open_account(desk, area="Mansfield", started_on=date(2022, 9, 5), start_read=0)
    cycle = typed(
        normal=582, actual=500, customers=1, volume=90, base_load=15, component_rate=".001"
    )
    for step, month in enumerate(HEAT_LOAD_SEASON, 1):
        if month == typed_in:
            set_figures(desk, "sienergy", [Figure("wna", D("0.0442"), month.first)])
        else:
            adopt(desk, opened(desk, WeatherSheet, month=month, area="Mansfield"), cycle)
        bill_month(desk, account, month.first.replace(day=5), 90 * step)


def test_the_heat_load_riders_annual_report(books, tmp_path):
    bill_a_heat_load_season(books)
    with pytest.raises(Refusal, match=r"Residential: .* still needs: Last season's shortfall"):
        opened(books, HeatLoadReport, year=2023, area="Mansfield").work(typed())
    months = [month.plus(-12) for month in HEAT_LOAD_SEASON]
    rows = [{"month": m, "bills": 1, "volume": 90, "due": "4.10", "billed": 4} for m in months]
    season = typed({"cycles": rows}, base_load=15, usage_revenue=200, next_volume=700)
    keep(books, opened(books, SeasonSheet, year=2022, area="Mansfield"), season)

    result = opened(books, HeatLoadReport, year=2023, area="Mansfield").work(typed())
    assert (result.headline, result.warnings) == ("$27.86 collected", ())
    actual, normal, difference, component = (table.rows for table in result.report.tables)
    sold = (90, D("28.42"), D("3.98"), D("32.40"))
    assert actual == [("Residential", month, *sold) for month in HEAT_LOAD_SEASON]
    assert normal == [("Residential", D("716.1"), D("226.10"))]
    assert difference == [
        ("Residential", 630, D("86.1"), D("198.94"), D("27.16"), D("27.23"), D("-0.07"))
    ]
    assert component == [("Residential", D("0.70"), D("0.63"), D("0.07"))]
    write_report(result.report, books.settings().letterhead, tmp_path / "report.pdf")
    printed = words((tmp_path / "report.pdf").read_bytes())
    assert "Oct 2022 to Apr 2023, Mansfield" in printed and "$226.10" in printed


def test_the_heat_load_report_guesses_nothing_for_a_rate_that_was_typed(books):
    bill_a_heat_load_season(books, typed_in=Month(2023, 1))
    sheet = opened(books, HeatLoadSheet, year=2023)
    with pytest.raises(Incomplete, match="row 4, RC in it"):
        sheet.work(typed(to_collect=0))
    january = {"month": "2023-01", "volume": 100, "reconciliation": 0}
    january |= {"normal-volume": 110, "normal-revenue": 35}
    keep(books, sheet, typed({"sales": [january]}, to_collect=0))
    result = opened(books, HeatLoadReport, year=2023).work(typed())
    assert totals(result.report, "2. Weather-normalized sales")[1:] == [D("723.8"), D("228.80")]
    assert "typed over" in result.warnings[0]


@pytest.mark.parametrize("picked", [{"year": 2026}, {"year": 2023, "area": "Sugar Land"}])
def test_the_heat_load_report_is_for_that_formula_alone(books, picked):
    with pytest.raises(Refusal, match="no heat-load weather adjustment"):
        opened(books, HeatLoadReport, **picked)
