"""Daily highs and lows, and daily normal degree days, from NOAA's files or a spreadsheet."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.language import short_date
from cs_desk.basics.money import round_places
from cs_desk.basics.names import fold, unknown
from cs_desk.billing.worksheets.degree_days import DegreeDay, every_day
from cs_desk.exchange.tables.cells import Cells, Notation
from cs_desk.exchange.tables.reader import TableFile, open_table
from cs_desk.exchange.tables.rows import Headings, column_letter, heading_key
from cs_desk.exchange.temperature_units import (
    SCALES,
    Observed,
    Scale,
    fahrenheit,
    only_scale,
    possible,
)

_LABELS: dict[str, Scale] = {
    **dict.fromkeys(("f", "degf", "degreesf", "fahrenheit"), "F"),
    **dict.fromkeys(("c", "degc", "degreesc", "celsius"), "C"),
}


def _names(*words: str) -> list[str]:
    patterns = ("{}", "t{}", "{}temp", "temp{}", "{}temperature", "temperature{}", "daily{}")
    return [pattern.format(word) for word in words for pattern in patterns]


_EXTREMES = {"high": _names("max", "high", "maximum"), "low": _names("min", "low", "minimum")}
_LABELED = {
    name + label: scale
    for names in _EXTREMES.values()
    for name in names
    for label, scale in _LABELS.items()
}
_WHERE = {"date": ["day"], "station": ["station id", "id"], "name": ["station name"]}
_DAILY = Headings(
    {
        **_WHERE,
        **{
            field: [*names, *(name + label for name in names for label in _LABELS)]
            for field, names in _EXTREMES.items()
        },
        "high-flags": ["tmax attributes"],
        "low-flags": ["tmin attributes"],
        "element": [],
        "value": ["data value"],
        "quality": ["q flag"],
    },
    needed=["date", ("high", "element"), ("low", "value")],
)
_NORMALS = Headings(
    {**_WHERE, "normal": ["dly htdd normal", "normal hdd", "normal degree days", "hdd"]},
    needed=["date", "normal"],
)
# NOAA's by-station and by-year files have one element to a row, and often no header.
_BY_ELEMENT = {"station": 0, "date": 1, "element": 2, "value": 3, "quality": 5}
_BY_ELEMENT_ROW = re.compile(r"[A-Z]{2}[A-Z0-9]{9},\d{8},[A-Z0-9]{4}")
_ELEMENTS = {"tmax": "high", "tmin": "low"}
_NOT_RECORDED = {"", "m", "na", "n/a", "nan", "null", "-", "-9999", "-9999.0", "9999", "9999.9"}
_ROUNDS_TO_ZERO = "-7777"  # in NOAA's normals
_FIGURE = re.compile(r"[-+]?(?:\d{1,4}(?:[.,]\d*)?|\.\d+)", re.ASCII)
_DAY_FIRST = re.compile(r"(?:1[3-9]|2\d|3[01])([-/.])\d{1,2}\1\d{4}\b.*")
_MONTH_AND_DAY = re.compile(r"\d\d?[-/ ](?:\d\d?|[a-z]+)|[a-z]+ \d\d?", re.ASCII | re.IGNORECASE)
_MOST_NORMAL = 65
_LEAP_YEAR = 2000

_Record = tuple[int, dict[str, str]]  # a row's number, and its cells by field


class Temperatures(Struct, frozen=True):
    station: str
    scale: Scale
    evidence: str  # how the scale is known
    days: tuple[DegreeDay, ...]  # in °F, in order
    missing: tuple[date, ...]


def read_temperatures(path: Path, scale: Scale | None = None, station: str = "") -> Temperatures:
    with open_table(path, _DAILY) as table:
        if _BY_ELEMENT_ROW.fullmatch(",".join(table.head[0].cells[:3])):
            table.header, columns = None, _BY_ELEMENT
        else:
            columns = _columns(table, _DAILY, "date, high (TMAX) and low (TMIN)")
        stated = _stated_scale(table, columns)
        name, records = _one_station(table, columns, station)
    seen, dated = _observed(records)
    if stated and scale and scale != stated:
        raise Refusal(
            f"The file says that it is in {SCALES[stated]}, not {SCALES[scale]}. "
            "Leave the units to the file, or mend its header.",
            "units",
        )
    evidence = "as the file says" if stated else "as chosen" if scale else "no other units fit"
    scale = stated or scale or only_scale(seen)
    for each in seen:
        if not possible(each, scale) or each.high < each.low:
            raise Refusal(
                f"Row {each.row}: a high of {each.high} and a low of {each.low} in "
                f"{SCALES[scale]} cannot be right for {short_date(each.day)}. "
                "Check the row and the units."
            )
    days = tuple(
        DegreeDay(s.day, fahrenheit(s.high, scale), fahrenheit(s.low, scale)) for s in seen
    )
    missing = set(every_day(min(dated), max(dated))) - {day.day for day in days}
    return Temperatures(name, scale, evidence, days, tuple(sorted(missing)))


def read_normals(path: Path, station: str = "") -> dict[tuple[int, int], Decimal]:
    """Normal heating degree days, base 65°F, by month and day. Any year in a date is ignored."""
    with open_table(path, _NORMALS) as table:
        columns = _columns(table, _NORMALS, "date and normal (DLY-HTDD-NORMAL)")
        _, records = _one_station(table, columns, station)
    cells = _cells(records)
    normals: dict[tuple[int, int], Decimal] = {}
    for row, record in records:
        with _on_row(row):
            text = record["date"]
            day = cells.day(f"{text.replace('-', '/')}/{_LEAP_YEAR}" if _yearless(text) else text)
            text = record["normal"]
            value = Decimal(0) if text == _ROUNDS_TO_ZERO else _figure(text)
            if value is None:
                continue
            if not 0 <= value <= _MOST_NORMAL:
                raise Refusal(f"{value} is not one day's degree days. Check the column and units.")
            if normals.setdefault((day.month, day.day), value) != value:
                raise Refusal(f"{quoted(record['date'])} has another normal above. Keep one.")
    if not normals:
        raise Refusal("The file has no normals. Check that it is the right one.")
    return normals


def _yearless(text: str) -> bool:
    return bool(_MONTH_AND_DAY.fullmatch(text))


def _columns(table: TableFile, headings: Headings, wanted: str) -> dict[str, int]:
    header = table.header.cells if table.header else []
    if headings.score(header)[0] < len(headings.needed):
        raise Refusal(f"The file needs a header with columns for {wanted}. Check the file.")
    found = headings.candidates(header)
    for field, indexes in found.items():
        if len(indexes) > 1:
            first, second = map(column_letter, indexes[:2])
            raise Refusal(f"Columns {first} and {second} both give the {field}. Remove one.")
    columns = {field: indexes[0] for field, indexes in found.items()}
    if headings is _DAILY and not any(
        pair <= columns.keys() for pair in ({"high", "low"}, {"element", "value"})
    ):
        raise Refusal(f"The file needs a header with columns for {wanted}. Check the file.")
    return columns


def _stated_scale(table: TableFile, columns: dict[str, int]) -> Scale | None:
    if not table.header or "quality" in columns:
        return "tenths-C"
    headings = [table.header.cells[columns[field]] for field in _EXTREMES if field in columns]
    stated = {_LABELED[key] for key in map(heading_key, headings) if key in _LABELED}
    if len(stated) > 1:
        raise Refusal("The highs and the lows are in different units. Put both in the same.")
    return next(iter(stated), None)


def _one_station(
    table: TableFile, columns: dict[str, int], wanted: str
) -> tuple[str, list[_Record]]:
    stations: dict[str, list[_Record]] = {}
    names: dict[str, str] = {}
    for row, cells, fault in table.rows():
        if fault:
            raise Refusal(f"Row {row}: {fault}")
        if table.header and cells == table.header.cells:
            continue
        if table.header and any(cells[len(table.header.cells) :]):
            raise Refusal(f"Row {row} has more cells than the header. Check it for a stray comma.")
        record = {field: cells[i] if i < len(cells) else "" for field, i in columns.items()}
        if "element" in record and record["element"].lower() not in _ELEMENTS:
            continue
        if re.fullmatch(r"-{3,}", record["date"]):
            continue
        if not record["date"]:
            raise Refusal(f"Row {row} has no date. Give it one, or remove the row.")
        code = record.get("station", "") if _is_station(record) else ""
        key = code or record.get("name", "")
        names.setdefault(key, " ".join(filter(None, (record.get("name"), code))))
        stations.setdefault(key, []).append((row, record))
    if not stations:
        raise Refusal("The file has no days below its header. Check that it is the right one.")
    matching = [key for key in stations if not key or fold(wanted) in fold(names[key])]
    if not matching:
        raise unknown("station", wanted, names.values(), "station")
    if len(matching) > 1:
        listed = "; ".join(quoted(names[key], 70) for key in matching[:6])
        raise Refusal(
            f"The file has {len(matching):,} stations, such as {listed}. Name the one that the "
            "tariff uses; part of its name or number is enough.",
            "station",
        )
    return names[matching[0]][:120], stations[matching[0]]


def _is_station(record: dict[str, str]) -> bool:
    """A column named `id` that holds plain numbers counts rows, unless a name goes with it."""
    return not record.get("station", "").isdigit() or "name" in record


def _observed(records: list[_Record]) -> tuple[list[Observed], set[date]]:
    """The days with both a high and a low, and all the days that the file mentions."""
    cells = _cells(records)
    rows: dict[date, int] = {}
    values: dict[tuple[date, str], Decimal] = {}
    for row, record in records:
        with _on_row(row):
            day = cells.day(record["date"])
            rows.setdefault(day, row)
            for field, text in _extremes(record):
                value = _figure(text)
                if value is not None and values.setdefault((day, field), value) != value:
                    raise Refusal(
                        f"{short_date(day)} has another {field} on row {rows[day]}. Keep one."
                    )
    seen = [
        Observed(row, day, values[day, "high"], values[day, "low"])
        for day, row in sorted(rows.items())
        if (day, "high") in values and (day, "low") in values
    ]
    if not seen:
        raise Refusal("No day in the file has both a high and a low. Check the file and station.")
    return seen, set(rows)


def _extremes(record: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Leaves out a value that failed NOAA's quality checks: its second flag is set."""
    if "element" in record:
        if not record.get("quality"):
            yield _ELEMENTS[record["element"].lower()], record["value"]
        return
    for field in _EXTREMES:
        if not "".join(record.get(f"{field}-flags", "").split(",")[1:2]).strip():
            yield field, record[field]


def _cells(records: list[_Record]) -> Cells:
    day_first = any(_DAY_FIRST.fullmatch(record["date"]) for _, record in records)
    return Cells(Notation(date_order="dmy" if day_first else ""))


def _figure(text: str) -> Decimal | None:
    """No temperature reaches the thousands, so a comma in one is a decimal comma."""
    body = text.replace("−", "-").removesuffix("°")
    if body.lower() in _NOT_RECORDED:
        return None
    if len(body) > 30 or not _FIGURE.fullmatch(body):
        raise Refusal(f"{quoted(text)} is not a number. Mend it, or leave it empty if unknown.")
    value = Decimal(body.replace(",", "."))
    return value if int(value.as_tuple().exponent) >= -2 else round_places(value, 2)


@contextmanager
def _on_row(row: int) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(f"Row {row}: {refusal.message}") from None
