"""The font, the writer and the wording that all documents share."""

import string
import tomllib
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cs_desk.basics.bundled import bundled
from cs_desk.basics.errors import Refusal
from cs_desk.documents.bill import bill_document, bill_pdf
from cs_desk.documents.kit.font import printable, text_width, unprintable, wrap
from cs_desk.documents.kit.writer import Batch
from cs_desk.documents.letters.packet import information_packet
from cs_desk.documents.statement import Statement
from cs_desk.rules.deferred_plan import STATEMENT
from tests.support.printed import CLIENTE, CUSTOMER, UTILITY, a_bill, opened, words


def bill_for(name):
    return Statement(a_bill(), UTILITY, replace(CUSTOMER, name=name))


def test_the_font_has_every_spanish_and_vietnamese_letter():
    vietnamese = "".join(map(chr, range(0x1EA0, 0x1EFA))) + "ĂăÂâĐđÊêÔôƠơƯưĨĩŨũ"
    assert unprintable(vietnamese + "ÁáÉéÍíÓóÚúÜüÑñ¿¡°×−•·") == ""


def test_a_character_that_the_font_lacks_is_printed_as_its_code():
    assert unprintable("Li 李 😀") == "李😀"
    assert "Li [U+674E] [U+1F600]" in words(bill_pdf(bill_for("Li 李 😀")))


def test_accents_typed_apart_are_joined():
    assert "Nguyễn" in words(bill_pdf(bill_for(unicodedata.normalize("NFD", "Nguyễn"))))


@given(st.text(st.characters(), max_size=80), st.integers(60, 200))
def test_wrapping_fits_the_width_and_drops_nothing(text, width):
    lines = wrap(text, width, 10)
    assert all(text_width(line, 10) <= width + 0.001 for line in lines)
    kept = "".join(printable(part) for part in text.splitlines())
    assert "".join("".join(lines).split()) == "".join(kept.split())


def test_a_batch_keeps_each_documents_text_and_stores_fixed_parts_once():
    alphabet = [chr(code) for code in (*range(0x410, 0x450), *range(0x1EA0, 0x1EFA))]
    alphabet += [chr(code) for code in range(0xC0, 0x100)]  # more than one font subset holds
    names = ["".join(alphabet[start : start + 28]) for start in range(0, len(alphabet), 28)]
    batch = Batch("Bills")
    for name in names:
        batch.add(bill_document(bill_for(name)))
    batch.add(information_packet(UTILITY, CUSTOMER))
    content = batch.finish()
    with opened(content) as pages:
        assert len(pages) == batch.pages > len(names)
        for name, page in zip(names, pages, strict=False):
            text = page.extract_text()
            assert name in text and "Prairie Gas Company" in text and "Tear here" in text
    assert content.count(b"/Subtype /Form") == 3  # the masthead, the stub and the notices


def test_an_empty_batch_is_refused():
    with pytest.raises(Refusal, match="nothing to print"):
        Batch().finish()


def test_every_font_is_embedded():
    content = bill_pdf(bill_for("Ana"))
    assert content.count(b"/BaseFont") == content.count(b"/FontFile2") == 2


def test_threads_printing_at_once_get_the_same_bytes():
    statement = Statement(a_bill(), UTILITY, CLIENTE)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(bill_pdf, [statement] * 24)) == {bill_pdf(statement)}


@pytest.mark.parametrize(
    "topic",
    "agreement bill deposit_receipt notice packet page payment_receipt postcard rates "  # noqa: SIM905
    "refund_statement refusal_letter termination".split(),
)
def test_both_languages_use_the_same_values_and_only_printable_letters(topic):
    def fields(template):
        return {name for _, name, _, _ in string.Formatter().parse(template) if name}

    wording = bundled("resources", "translations", f"{topic}.toml").read_text(encoding="utf-8")
    assert "violen" not in wording.lower()  # a confidential ground for waiving a deposit
    for name, entry in tomllib.loads(wording).items():
        english = STATEMENT if name == "statement" else entry["en"]
        assert fields(english) == fields(entry["es"])
        assert unprintable(english + entry["es"]) == ""
