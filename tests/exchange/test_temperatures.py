"""The temperatures are invented; the layouts are those of NOAA's daily files."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.exchange.temperatures import read_normals, read_temperatures

JAN = date(2026, 1, 1)


@pytest.fixture
def file(tmp_path):
    def write(*lines, encoding="utf-8"):
        path = tmp_path / "days.csv"
        path.write_text("\n".join(lines), encoding=encoding)
        return path

    return write


def month(high, low, days=31):
    return [f'"USW00000001","TEST, TX US",{JAN + timedelta(n)},{high},{low}' for n in range(days)]


NOAA = '"STATION","NAME","DATE","TMAX","TMIN"'


@pytest.mark.parametrize(
    ("high", "low", "scale"),
    [("59", "41", "F"), ("15.0", "5.0", "C"), ('"  150"', '"   50"', "tenths-C")],
)
def test_a_month_establishes_its_own_units(file, high, low, scale):
    read = read_temperatures(file(NOAA, *month(high, low)))
    assert (read.scale, read.station, read.missing) == (scale, "TEST, TX US USW00000001", ())
    assert {(day.high, day.low, day.degree_days) for day in read.days} == {(59, 41, 15)}


def test_a_few_days_that_fit_two_scales_are_not_guessed(file):
    path = file(NOAA, *month(30, 20, days=3))
    with pytest.raises(Refusal, match="Fahrenheit or degrees Celsius") as caught:
        read_temperatures(path)
    assert caught.value.field == "units"
    assert read_temperatures(path, "C").days[0].high == 86


def test_one_slip_is_named_and_does_not_change_the_units(file):
    with pytest.raises(Refusal, match="Row 33: a high of 159"):
        read_temperatures(file(NOAA, *month(59, 41), '"USW00000001",,2026-02-01,159,41'))


def test_units_in_the_header_win(file):
    path = file("Day;Max Temp (°C);Min Temp (°C)", "25/01/2026;0,0;-5,5", encoding="utf-16")
    (day,) = read_temperatures(path).days
    assert (day.day, day.high, day.low) == (date(2026, 1, 25), 32, D("22.1"))
    with pytest.raises(Refusal, match="says that it is in degrees Celsius"):
        read_temperatures(path, "F")


def test_row_labels_and_other_columns_are_ignored(file):
    path = file(
        '"","Date","tmax","tmin","prcp"', '"7",2026-01-01,66.9,50,0', '"8",2026-01-02,70.1,55,0'
    )
    assert read_temperatures(path).days[0].degree_days == D("6.55")


def test_absent_blank_and_flagged_days_are_missing(file):
    path = file(
        "DATE,TMAX,TMAX_ATTRIBUTES,TMIN",
        '2026-01-01,60,",,W,2400",40',
        '2026-01-03,-9999,"",40',
        '2026-01-04,99,",X,W",40',
        "2026-01-05,60,,",
    )
    assert [day.day for day in read_temperatures(path, "F").missing] == [2, 3, 4, 5]


@pytest.mark.parametrize("header", ["", "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME"])
def test_one_element_to_a_row_is_in_tenths(file, header):
    rows = ["TMAX,0,,,W,", "TMIN,-50,,,W,", "PRCP,999,,,W,"]
    (day,) = read_temperatures(file(header, *(f"USW00000001,20260101,{r}" for r in rows))).days
    assert (day.high, day.low) == (32, 23)


def test_of_several_stations_one_is_named(file):
    path = file(NOAA, *month(59, 41), '"USW00000002","OTHER FIELD",2026-01-01,70,50')
    with pytest.raises(Refusal, match="2 stations"):
        read_temperatures(path)
    assert len(read_temperatures(path, "F", "other").days) == 1


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["date,rain", "2026-01-01,1"], "needs a header"),
        (["date,high,low"], "no days"),
        (["date,high,low", "2026-01-01,warm,3"], 'Row 2: "warm"'),
        (["date,high,low", "2026-01-01,40,50"], "cannot be right"),
        (["date,high,low", "2026-01-01,48,9,45"], "stray comma"),
        (["date,high,low", "2026-01-01,60,50", "2026-01-01,61,50"], "another high on row 2"),
    ],
)
def test_bad_files(file, rows, message):
    with pytest.raises(Refusal, match=message):
        read_temperatures(file(*rows), "F")


def test_normals_by_month_and_day(file):
    path = file("DATE,DLY-HTDD-NORMAL", "01-02,  14.2", "29-Feb,8", "2010-07-01,-7777")
    assert read_normals(path) == {(1, 2): D("14.2"), (2, 29): 8, (7, 1): 0}
