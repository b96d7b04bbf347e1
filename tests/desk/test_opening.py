import pickle
from datetime import date, datetime

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.basics.home import data_folder
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.desk import Forbidden, new_token
from cs_desk.desk.locations import choose_location, default_file
from cs_desk.desk.opening import open_desk, open_desk_if_made
from tests.support.desks import set_up


def test_the_first_start_needs_no_setting_up():
    with open_desk() as desk:
        assert desk.where == str(default_file())
        assert set(desk.utilities()) == {"enertex", "sienergy"}
        assert desk.tariff("SiEnergy").utility == "sienergy"
        with pytest.raises(Refusal, match='Did you mean "sienergy"'):
            desk.tariff("sinergy")
        with pytest.raises(Refusal, match="No utility is chosen"):
            desk.pricer()


def test_a_second_start_writes_nothing():
    open_desk().close()
    before = default_file().read_bytes()
    open_desk().close()
    assert default_file().read_bytes() == before


def test_a_question_makes_no_database():
    with open_desk_if_made() as desk:
        assert desk.pricer("enertex")
    assert not data_folder().exists()


def test_the_given_place_wins_then_the_environment_then_settings(tmp_path, monkeypatch):
    def opened(*given):
        with open_desk(*given) as desk:
            return desk.db.location.name

    opened(tmp_path / "chosen.db")
    choose_location(tmp_path / "chosen.db")
    assert opened() == "chosen.db"
    monkeypatch.setenv("CS_DESK_DB", str(tmp_path / "environment.db"))
    assert opened() == "environment.db"
    assert opened(str(tmp_path / "new folder" / "given #1 ñ.db")) == "given #1 ñ.db"


def test_a_chosen_file_that_has_gone_does_not_come_back_empty(tmp_path):
    choose_location(tmp_path / "unplugged" / "desk.db")
    for opener in (open_desk, open_desk_if_made):
        with pytest.raises(Refusal, match="There is no database at"):
            opener()
    assert not (tmp_path / "unplugged").exists()


def test_the_demo_never_goes_into_a_real_database(desk, tmp_path):
    with pytest.raises(Refusal, match="is a real database"):
        open_desk(desk.db.location, demo=True)
    open_desk(tmp_path / "sample.db", demo=True).close()
    with open_desk(tmp_path / "sample.db") as demo:
        assert demo.demo and set_up(demo).letterhead.sample
    assert not set_up(desk).letterhead.sample


def test_an_action_and_its_audit_row_are_saved_together_or_not_at_all(desk):
    with pytest.raises(Refusal), desk.action("undone", "0010"):
        set_up(desk)
        raise Refusal("No.")
    assert desk.settings().utility == ""
    with desk.action("note", "0010") as action:
        action.detail = "called about Peña's bill"
    (entry,) = audit_trail(desk, "0010")
    assert (entry.at, entry.clerk) == (datetime(2026, 7, 7, 9), "sam")
    assert (entry.action, entry.detail) == ("note", "called about Peña's bill")
    assert [entry.action for entry in audit_trail(desk)] == ["note", "shipped tariffs"]


def test_one_token_is_one_action(desk):
    token, seen = new_token(), []
    with desk.db.rehearsal(), desk.action("payment", token=token) as action:
        action.result = "previewed"
    for attempt in ("first", "second"):
        with desk.action("payment", "0010", token=token) as action:
            action.result = action.result or attempt
            seen.append((action.repeat, action.result))
    assert seen == [(False, "first"), (True, "first")]
    assert len(audit_trail(desk, "0010")) == 1
    with pytest.raises(Refusal, match="already used"), desk.action("refund", token=token):
        pass


def test_a_role_bars_actions_and_private_entries(desk, desk_as):
    clerk = desk_as("clerk")
    with pytest.raises(Forbidden, match="Only a clerk"), desk_as("read-only").action("note"):
        pass
    with pytest.raises(Forbidden, match="Only a supervisor"):
        set_up(clerk)
    with clerk.action("letter", "0010", private=True):
        pass
    assert audit_trail(clerk, "0010") == []
    assert [entry.clerk for entry in audit_trail(desk, "0010")] == ["cleo"]


def test_a_ticket_opens_the_same_desk_elsewhere(desk_as):
    with pickle.loads(pickle.dumps(desk_as("clerk").ticket())).open() as worker:
        assert (worker.clerk, worker.role, worker.today()) == ("cleo", "clerk", date(2026, 7, 7))
