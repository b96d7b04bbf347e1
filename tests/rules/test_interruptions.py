from datetime import datetime, timedelta

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.rules.interruptions import Interruption, check_interruption

BEGAN = datetime(2026, 12, 18, 6, 30)


def outage(minutes, **changes):
    ended = None if minutes is None else BEGAN + timedelta(minutes=minutes)
    facts = {"location": "Sienna", "cause": "Dig-in", "customers": 900, "major": True}
    return Interruption(began=BEGAN, ended=ended, **facts | changes)


@pytest.mark.parametrize(
    ("record", "due"),
    [
        (outage(240), None),
        (outage(241), datetime(2026, 12, 20, 6, 30)),
        (outage(600, major=False), None),
        (outage(None), datetime(2026, 12, 20, 6, 30)),
    ],
)
def test_only_a_major_one_over_four_hours_needs_notice(record, due):
    assert record.notice_due(BEGAN + timedelta(hours=5)) == due


@pytest.mark.parametrize(
    ("record", "field"),
    [(outage(60), "remedy"), (outage(-5), "ended"), (outage(None, cause=" "), "cause")],
)
def test_the_record_must_be_complete(record, field):
    with pytest.raises(Refusal) as caught:
        check_interruption(record)
    assert caught.value.field == field
