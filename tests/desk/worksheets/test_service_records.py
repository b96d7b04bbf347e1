from datetime import date, datetime

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Terms
from cs_desk.basics.errors import Refusal
from cs_desk.desk.worksheets.interruptions import (
    interruption_log,
    notices_owed,
    record_interruption,
)
from cs_desk.desk.worksheets.shortfall import ShortfallSheet
from cs_desk.rules.interruptions import Interruption
from tests.support.ledger import bill_month, open_account
from tests.support.worksheets import opened, typed

OUTAGE = Interruption(
    began=datetime(2026, 7, 7, 6), location="Sienna", cause="Dig-in", customers=900, major=True
)


def test_a_notice_falls_due_as_the_outage_runs_on_and_clears_when_sent(desk):
    record_interruption(desk, OUTAGE)
    assert notices_owed(desk) == []
    desk.clock.set(datetime(2026, 7, 7, 10, 1))
    (owed,) = notices_owed(desk)
    assert (owed.record, owed.notice_due) == (OUTAGE, datetime(2026, 7, 9, 6))
    record_interruption(desk, replace(OUTAGE, reported=date(2026, 7, 7)), owed)
    assert notices_owed(desk) == [] and interruption_log(desk)[0].notice == "Sent Jul 7, 2026"
    with pytest.raises(Refusal, match="Another desk"):
        record_interruption(desk, replace(OUTAGE, cause="Other"), owed)


def test_accounts_feed_the_shortfall_by_their_priorities(books):
    for number, priority in enumerate(["", "", "A", "interruptible", "F"]):
        terms = Terms(priority=priority)
        bill_month(books, open_account(books, str(number), terms=terms), date(2026, 7, 5), 1500)
    open_account(books, "9")
    sheet = opened(books, ShortfallSheet)  # 300 Ccf in 30 days is 1 Mcf a day
    result = sheet.work(typed(shortfall="1.25"))
    assert [(cut["priority"], cut["cut"] * 4) for cut in result.fields["cuts"]] == [
        ("A", 0),
        ("F", 1),
        ("interruptible", 4),
    ]
    assert result.warnings == ("Accounts left out, having no use on record: 1.",)
    larger = typed({"deliveries": [{"customer": "3 ana peña", "scheduled": 5}]}, shortfall=2)
    assert not sheet.work(larger).fields["curtailment_event"]
