"""The demo."""

from collections import Counter
from datetime import date

import pytest

from cs_desk.basics.dates import Month
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.finding import search
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.drafting import Draft, draft_bills
from cs_desk.desk.billing.statements import statement
from cs_desk.desk.calls.facts import account_facts
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.locations import default_file, demo_file
from cs_desk.desk.opening import open_desk
from cs_desk.desk.sample import build
from cs_desk.desk.todo.listing import to_do
from cs_desk.documents.bill import bill_pdf
from tests.support.printed import words

TODAY = date(2026, 12, 20)


def ledger(desk):
    return desk.db.query("SELECT * FROM entries ORDER BY id")


def test_first_use_makes_a_demo_with_every_situation_and_no_real_database():
    with open_desk(demo=True, clock=StoppedClock(TODAY)) as desk:
        assert desk.demo and not default_file().exists() and check_books(desk) == []
        assert [path.name for path in demo_file().parent.glob("*demo*")] == ["demo.db"]
        assert len(to_do(desk)) == 20
        examples = search(desk, "example", 100)
        alerts = {a.title for each in examples for a in brief(desk, each.id).alerts}
        assert alerts >= {
            "Termination notice", "Payment plan broken", "On a payment plan",
            "Medical hold", "Assistance pledge",
            "Dispute", "Excluded debt", "Gas off", "Open complaint", "Deposit refund due",
            "Deposit interest due", "Elderly delay", "Last bill estimated",
        }  # fmt: skip
        assert all(account_facts(desk, each.id) for each in examples)
        [shop] = search(desk, "A&M Supply")
        periods = [period for period in overview(desk, shop.id).periods if period.bill_id]
        assert (periods[-1].end - periods[0].start).days > 400
        assert "SAMPLE" in words(bill_pdf(statement(desk, periods[-1].bill_id)))
        ids = desk.db.column("SELECT id FROM accounts WHERE cycle = '4'")
        found = Counter(
            (each.doubts[0].code if each.doubts else "ready")
            if isinstance(each, Draft)
            else each.code
            for each in draft_bills(desk, ids, month=Month.of(TODAY))
        )
        assert found["ready"] > 50
        assert found.keys() >= {"missing", "high", "zero", "lower", "below-estimate"}


@pytest.mark.parametrize("today", [date(2027, 3, 1), date(2027, 7, 31), date(2028, 2, 29)])
def test_it_can_be_made_on_any_day(tmp_path, today):
    build.build_sample(tmp_path / "demo.db", today, accounts=0)
    with open_desk(tmp_path / "demo.db", clock=StoppedClock(today)) as desk:
        assert check_books(desk) == []
        assert {group.key for group in to_do(desk)} >= {
            "plans",
            "holds",
            "refunds",
            "notices",
            "write-offs",
        }


def test_the_same_day_gives_the_same_books(tmp_path):
    for name in "ab":
        build.build_sample(tmp_path / name, TODAY, accounts=60)
    with open_desk(tmp_path / "a") as one, open_desk(tmp_path / "b") as other:
        assert ledger(one) == ledger(other)


def test_a_build_that_is_stopped_leaves_no_demo(tmp_path, monkeypatch):
    def stop(desk):
        raise KeyboardInterrupt

    monkeypatch.setattr(build, "_offer_discount", stop)
    with pytest.raises(KeyboardInterrupt):
        build.build_sample(tmp_path / "data" / "demo.db", TODAY, accounts=0)
    assert list((tmp_path / "data").iterdir()) == []
