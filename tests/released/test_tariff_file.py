"""A tariff file of format 1 reads and prices as it did."""

import tomllib
from decimal import Decimal

import cs_desk
from cs_desk.tariffs import model
from cs_desk.tariffs.reader import read_tariff
from cs_desk.tariffs.writer import tariff_toml
from tests.released.pins import FOLDER

FILE = FOLDER / "format-1.toml"


def entries(value):
    if isinstance(value, model.TariffEntry):
        yield value
        for name in value.__struct_fields__:
            yield from entries(getattr(value, name))
    elif isinstance(value, tuple):
        for each in value:
            yield from entries(each)


def keys(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys, value.values()))
    return set().union(*map(keys, value)) if isinstance(value, list) else set()


def test_the_file_uses_every_key():
    """A key that a later release adds goes into a second file: this one never changes."""
    known = {name for entry in entries(read_tariff(FILE)) for name in entry.__struct_fields__}
    files = (path.read_text(encoding="utf-8") for path in FOLDER.glob("format-*.toml"))
    assert not known - keys([tomllib.loads(text) for text in files])


def test_it_is_written_back_the_same(tmp_path):
    tariff = read_tariff(FILE)
    (tmp_path / "again.toml").write_text(tariff_toml(tariff), encoding="utf-8")
    assert read_tariff(tmp_path / "again.toml") == tariff


def test_it_prices_a_bill():
    quote = cs_desk.quote(
        tariff=FILE,
        area="N. Town",
        customer_class="residential",
        start="2026-06-05",
        end="2026-07-05",
        start_read=0,
        end_read=80,
        issued="2026-07-07",
        factors={"sales-tax": "2%"},
        charges=["history,years=2"],
    )
    # Base 18 + 50 x .60 + 30 x .40 = 60; gas 80 x .61 = 48.80; rate case .80; fee 1; history 10.
    # Franchise 5% of 118.80 = 5.94. Sales tax 2% of (119.60 + 5.94) = 2.51.
    assert (quote.base_total, quote.total) == (60, Decimal("129.05"))


def test_a_key_of_release_2_is_read(tmp_path):
    """Its file holds only what release 2 added, to be read after format 1's."""
    both = (path.read_text(encoding="utf-8") for path in (FILE, FOLDER / "format-2.toml"))
    (tmp_path / "both.toml").write_text("\n".join(both), encoding="utf-8")
    assert read_tariff(tmp_path / "both.toml").deposits[-1].tampering_paid_first
