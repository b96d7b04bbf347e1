from datetime import date

import pytest
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, Refusals
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.settings import save_settings
from tests.support.desks import INVENTED_LETTERHEAD, set_up


def test_settings_reach_other_desks_in_their_known_spellings(desk, desk_as):
    other = desk_as("clerk")
    assert other.settings().utility == ""
    set_up(desk, "SIENERGY", areas=("sugar land", "Sugar Land"), closed_days=(date(2026, 12, 24),))
    seen = other.settings()
    assert (seen.utility, seen.areas) == ("sienergy", ("Sugar Land",))
    assert (seen.letterhead, seen.closed_days) == (INVENTED_LETTERHEAD, (date(2026, 12, 24),))


def test_every_problem_is_named_at_once(sqlite_desk):
    letterhead = replace(
        INVENTED_LETTERHEAD, name="x" * 101, phone="555", hours="a\0", window_down=37
    )
    both = (date(2026, 7, 3),)
    with pytest.raises(Refusals) as refused:
        set_up(
            sqlite_desk,
            letterhead=letterhead,
            due_days=14,
            areas=("Sugarland City",),
            closed_days=both,
            open_days=both,
        )
    fields = {problem.field for problem in refused.value.problems}
    assert fields == {"name", "phone", "hours", "window_down", "due_days", "areas", "closed_days"}
    assert sqlite_desk.settings().utility == ""


def test_a_stale_edit_is_refused_with_what_changed(desk, desk_as):
    base = set_up(desk)
    save_settings(desk_as("owner"), replace(base, due_days=20), base)
    with pytest.raises(Refusal, match=r"olga changed .* days until due from 15 to 20"):
        save_settings(desk, replace(base, prompt_discount=True), base)
    assert desk.settings() == replace(base, due_days=20)
    assert audit_trail(desk)[0].detail == "days until due from 15 to 20"


def test_saving_twice_records_once(desk):
    set_up(desk)
    set_up(desk)
    assert [entry.action for entry in audit_trail(desk)].count("settings") == 1
