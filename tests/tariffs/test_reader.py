import re
from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.tariffs.codec import from_json, to_json
from cs_desk.tariffs.reader import MAX_BYTES, parse_tariff, read_tariff
from cs_desk.tariffs.writer import tariff_toml
from tests.support.tariffs import SMALLEST, shipped, written

PRICES = "customer_charge = 10\nunit_price = 0.1\n"
TEXT = SMALLEST.format(top="", prices=PRICES)
TAX = '[[taxes]]\nkey = "city"\ntitle = "City tax"\n'


def band(over, up_to=None):
    ceiling = f", up_to = {up_to}" if up_to else ""
    return f"{{over = {over}{ceiling}, customer_charge = 1, unit_price = 1}}"


@pytest.mark.parametrize("utility", ["sienergy", "enertex"])
def test_a_tariff_survives_writing_and_storing(utility):
    tariff = shipped(utility)
    assert parse_tariff(tariff_toml(tariff)) == from_json(to_json(tariff)) == tariff


def test_a_bare_number_is_an_exact_decimal():
    assert written(PRICES).schedules[0].unit_price == D("0.1")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    path = tmp_path / "tariff.toml"
    path.write_text(TEXT.replace("Example", "Peña"), encoding, newline="\r\n")
    assert read_tariff(path).name == "Peña Gas"


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        (
            PRICES + "unit_prise = 1",
            'schedules no. 1: Unknown key "unit_prise". Did you mean "unit_price"',
        ),
        ("customer_charge = 10", "exactly one of"),
        ("unit_price = 1", "Give its `customer_charge`"),
        ("customer_charge = 10\nunit_price = nan", "not a number"),
        ("customer_charge = 10\nunit_price = 1e999", "too large"),
        ("customer_charge = 10\nunit_price = -1", "negative"),
        ('customer_charge = "ten"\nunit_price = 1', "not a number"),
        ("customer_charge = 10.005\nunit_price = 1", "fraction of a cent"),
        (f"bands = [{band(0, 100)}]", "The last band ends at 100"),
        (f"bands = [{band(0, 100)}, {band(101)}]", "a gap between 100 and 101"),
        (f"bands = [{band(0, 100)}, {band(90)}]", "an overlap"),
        ("customer_charge = 1\nblocks = [{up_to = 9, unit_price = 1}]", "The last block ends"),
        (PRICES + "until = 2016-01-01", "ends before it starts"),
        (PRICES + 'areas = ["Sampletown"]', 'Did you mean "Sampleton"'),
        (PRICES + "seasons = [{months = [13]}]", "from 1 to 12"),
        (PRICES + '[[schedules]]\ncode = "X"\ntitle = "X"\n' + PRICES, "overlap in Sampleton"),
        (PRICES + TAX + 'base = ["charges"]\nrate = 5', "ambiguous"),
        (PRICES + TAX + 'base = ["city"]', "Unknown earlier tax"),
        (PRICES + TAX, "Add the missing key `base`"),
        (PRICES + "= oops", "not valid TOML"),
        (PRICES + "x = " + "[" * 5000, "nested"),
        (PRICES + "a." * 50_000 + "a = 1", "dots"),
        ("#" * MAX_BYTES, "over the limit"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_broken_tariff_is_refused_with_its_cause(prices, words):
    with pytest.raises(Refusal, match=re.escape(words)):
        written(prices)


def test_a_newer_format_is_refused():
    with pytest.raises(Refusal, match="newer cs-desk"):
        parse_tariff(TEXT.replace("format = 1", "format = 2"))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(Refusal, match=r"Cannot read .*none\.toml"):
        read_tariff(tmp_path / "none.toml")


def test_a_quoted_format_and_no_break_spaces():
    assert parse_tariff(TEXT.replace("format = 1", 'format =\xa0"1"')) == written(PRICES)
