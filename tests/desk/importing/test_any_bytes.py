import csv
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cs_desk.basics.errors import Refusal
from cs_desk.desk.importing.importer import ImportOptions, import_file
from tests.support.desks import set_up
from tests.support.imports import ACCOUNTS, PAYMENTS, READS
from tests.support.workbooks import shared_text_workbook

SAMPLES = {"accounts": ACCOUNTS, "reads": READS, "payments": PAYMENTS}
PIECES = st.binary(max_size=8) | st.text('",;\t\n -.$=0912E²', max_size=8).map(str.encode)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), max_size=4)


@pytest.mark.parametrize("kind", SAMPLES)
def test_any_bytes_end_in_a_result_or_a_refusal(sqlite_desk, table_file, tmp_path, kind):
    set_up(sqlite_desk)
    if kind != "accounts":
        import_file(sqlite_desk, "accounts", table_file(ACCOUNTS))
    text = SAMPLES[kind]
    book = shared_text_workbook(tmp_path / "w.xlsx", list(csv.reader(text.splitlines())))
    seeds = [b"", text.encode(), text.encode("utf-16"), book.read_bytes()]

    def tried(content):
        return import_file(sqlite_desk, kind, table_file(content), ImportOptions(dry_run=True))

    for whole in seeds[1:]:
        result = tried(whole)
        assert (result.ready, list(result.problems)) == (3, [])

    @settings(suppress_health_check=list(HealthCheck))
    @given(st.sampled_from(range(len(seeds))), EDITS)
    def check(seed, edits):
        content = seeds[seed]
        for place, cut, piece in edits:
            at = int(place * len(content))
            content = content[:at] + piece + content[at + cut :]
        with suppress(Refusal):
            assert all(problem.row > 0 and problem.cause for problem in tried(content).problems)

    @settings(suppress_health_check=list(HealthCheck))
    @given(st.text("abc,;-.$=0912E² ", max_size=40))
    def check_a_stray_row_costs_no_good_one(stray):
        assert tried(f"{text.rstrip()}\n{stray}\n".encode()).ready == 3

    check()
    check_a_stray_row_costs_no_good_one()
