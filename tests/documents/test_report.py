from datetime import date
from decimal import Decimal
from itertools import repeat

import pytest
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.report import Column, Report, Streamed, Table
from cs_desk.documents.report import report_pdf
from tests.support.printed import UTILITY, assert_legible, opened, words

COLUMNS = Column("Account"), Column("Name"), Column("Day", "date"), Column("Owed", "money", True)


def test_a_long_table_repeats_its_head_and_ends_with_its_total():
    rows = [(f"{n:04}", "A&M <Supply>", date(2026, 7, 5), Decimal(n * 100)) for n in range(1, 81)]
    report = Report("Aged balances", (Table(COLUMNS, rows),), "July 2026", ("A note.",), ("Mind!",))
    content = report_pdf(report, replace(UTILITY, sample=True))
    with opened(content) as pages:
        assert len(pages) == 2 and pages[0].width < pages[0].height
        for number, page in enumerate(pages, 1):
            text = page.extract_text()
            for part in ("Aged balances", "July 2026", "SAMPLE", "Account Name Day Owed"):
                assert part in text
            assert f"Page {number} of 2" in text
        figures = [word for word in pages[0].extract_words() if word["text"].startswith("$")]
        assert len({round(word["x1"]) for word in figures}) == 1
    printed = words(content)
    assert "0080 A&M <Supply> Jul 5, 2026 $8,000.00 Total $324,000.00 A note." in printed
    assert "Mind!" in printed


@pytest.mark.parametrize("count", [10, 24])
def test_a_wide_table_is_turned_sideways_and_keeps_every_figure_whole(count):
    columns = (Column("Name"), *[Column("Customer Rate Relief billed", "money", True)] * count)
    table = Table(columns, [("W" * 150, *[Decimal("1234567.89")] * count)])
    content = report_pdf(Report("Wide", (table,)), UTILITY)
    with opened(content) as (page,):
        assert page.width > page.height
    assert words(content).count("$1,234,567.89") == 2 * count
    assert_legible(content)


def test_a_cell_longer_than_a_page_flows_on():
    story = " ".join(f"word{n}" for n in range(1500))
    table = Table((Column("Who"), Column("Complaint")), [("Ana", story)])
    content = report_pdf(Report("Complaints", (table,)), UTILITY)
    assert set(story.split()) <= set(words(content).split())
    assert_legible(content)


@pytest.mark.parametrize("kind", ["text", "quantity"])
def test_a_blank_cell_does_not_squeeze_the_one_before_it(kind):
    columns = Column("N", kind), Column("M"), Column("Owed", "money")
    table = Table(columns, [("123456789012345", None, Decimal(1))])
    with opened(report_pdf(Report("Gaps", (table,)), UTILITY)) as (page,):
        sizes = {word["text"]: word["size"] for word in page.extract_words(extra_attrs=["size"])}
    assert sizes["123456789012345"] == sizes["$1.00"]


def test_an_empty_table_says_so():
    table = Table(COLUMNS[:2], [], "Deposits")
    assert "Nothing to report." in words(report_pdf(Report("Register", (table,)), UTILITY))


def test_an_endless_report_is_refused_with_a_remedy():
    table = Table(COLUMNS[:1], Streamed(lambda: repeat(("0010",))))
    with pytest.raises(Refusal, match="xlsx or CSV"):
        report_pdf(Report("Register", (table,)), UTILITY)
