from cs_desk.rules.complaints import complaint_deadlines, regulator
from cs_desk.rules.new_service import service_deadline
from cs_desk.rules.working_days import WorkingDays, federal_holidays
from tests.support.rules import cited, day

USUAL = WorkingDays()


def test_the_eleven_federal_holidays_as_observed_and_no_one_off_closing():
    observed = "01-01 01-19 02-16 05-25 06-19 07-03 09-07 10-12 11-11 11-26 12-25"
    assert [str(each)[5:] for each in federal_holidays(2026)] == observed.split()
    assert len(federal_holidays(2025)) == 11
    assert not USUAL.is_working(day("2027-12-31"))  # New Year's Day 2028 is a Saturday


def test_counting_leaves_out_the_first_day_and_follows_the_utilitys_changes():
    assert USUAL.after(day("2026-11-25"), 1) == day("2026-11-27")
    closed = WorkingDays(closed=frozenset({day("2026-11-27")}))
    assert closed.after(day("2026-11-25"), 1) == day("2026-11-30")
    staffed = WorkingDays(open=frozenset({day("2026-11-26"), day("2026-11-28")}))
    assert staffed.after(day("2026-11-25"), 3) == day("2026-11-30")


def test_complaint_deadlines():
    due = complaint_deadlines(day("2026-11-25"), USUAL)
    assert (due.first_answer, due.final_answer) == (day("2026-11-27"), day("2026-12-10"))
    assert "city" in regulator(True).text() and "Railroad" in regulator(False).text()


def test_new_service():
    def deadline(**facts):
        answer = service_deadline(day("2026-11-20"), USUAL, **facts)
        assert cited(answer) == {"7.45(8)(C)"}
        return answer.deadline

    assert deadline(line_extension=False) == day("2026-12-02")
    assert deadline(line_extension=True) == day("2027-02-18")
    assert deadline(line_extension=True, residential=False) is None
