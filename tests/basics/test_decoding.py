import codecs

import pytest

from cs_desk.basics.decoding import decode
from cs_desk.basics.errors import Refusal

NAMES = "name\nJosé Peña\nMuñoz\nNÚÑEZ\n"


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac_roman",
    ],
)
def test_every_usual_encoding_gives_the_same_names(encoding):
    assert decode(NAMES.encode(encoding)) == NAMES


@pytest.mark.parametrize("text", ["O’Brien – § 7.45, 32°F, 5¢, ½", "Dallas–Fort Worth", "MUÑOZ"])
def test_windows_punctuation_is_not_taken_for_another_code_page(text):
    assert decode(text.encode("cp1252")) == text


def test_a_doubled_byte_order_mark_is_dropped():
    assert decode(codecs.BOM_UTF8 * 2 + b"account") == "account"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Peña,".encode() + "Peña".encode("cp1252"), "mixes UTF-8"),
        ("Иванов".encode("cp1251"), "encoding is unclear"),
        ("莱轿棱菲".encode("gbk"), "encoding is unclear"),
        ("account".encode("utf-16")[:-1], "cut short"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_what_cannot_be_decoded_surely_is_refused(content, cause):
    with pytest.raises(Refusal, match=cause):
        decode(content)
