"""Each action on money through `cs-desk do`, with only the flags that it requires."""

import pytest

from tests.support.commands import answer, attempt, run
from tests.support.debtors import moved
from tests.support.ledger import open_account, set_up_books
from tests.support.printed import words


@pytest.fixture(autouse=True)
def _accounts(sqlite_desk):
    """0010 is closed and paid. The same customer owes 71.84 on 0011. 0012 is a neighbor."""
    moved(set_up_books(sqlite_desk))
    open_account(sqlite_desk, "0012", "Bo Lund")
    yield
    run("check")


def do(line):
    return answer("do", *line.split())


def entry(line):
    return do(line)["entries"][0]["number"]


def test_a_payment_is_posted_once_then_moved_and_returned(tmp_path):
    line = "pay 0012 --amount 71.84 --method check --token call-1"
    paid = answer("do", *line.split(), "--pdf", str(tmp_path / "receipt.pdf"))
    [posted] = paid["entries"]
    assert (posted["kind"], posted["amount"], paid["balance"]) == ("payment", "-71.84", "-71.84")
    assert "$71.84" in words((tmp_path / "receipt.pdf").read_bytes())
    assert do(line) == paid | {"repeat": True}
    gone = do(f"move-payment 0012 --entry {posted['number']} --to 0011 --reason Neighbor")
    assert (gone["balance"], gone["notes"][-1]) == ("0.00", "Account 0011 then owes $0.00.")
    there = int(gone["entries"][0]["number"]) + 1
    assert do(f"return-payment 0011 --entry {there}")["balance"] == "71.84"
    assert attempt("do pay 0011 --amount 5").exit_code == 2


def test_adjust_refund_transfer_write_off_and_reverse():
    assert do("adjust 0010 --amount -20 --reason Goodwill")["balance"] == "-20.00"
    assert "--despite-debt: This customer owes $71.84" in attempt("do refund 0010").stderr
    assert do("transfer-credit 0010 --to 0011 --amount 15")["balance"] == "-5.00"
    assert do("refund 0010 --despite-debt")["balance"] == "0.00"
    assert attempt("do adjust 0010 --amount 9 --reason Plan --kind penalty").exit_code == 2
    do("adjust 0010 --amount 9 --reason Missed")
    written = entry("write-off 0010 --reason Gone")
    assert do(f"reverse 0010 --entry {written} --reason Found")["balance"] == "9.00"


def choice(account, action):
    [found] = [each for each in answer("actions", account)["actions"] if each["key"] == action]
    return next(iter(found["inputs"][0]["choices"]))


def test_charges_are_added_and_withdrawn():
    added = do("charge 0011 --charge field-read --charge police-escort,cost=120")
    assert "$60.00" in added["notes"][0] and "$120.00" in added["notes"][1]
    charge = choice("0011", "withdraw-charge")
    gone = do(f"withdraw-charge 0011 --charge {charge} --reason Error")
    assert gone["notes"] == ["It will not go on the next bill."]
    assert "--charge: " in attempt("do charge 0011 --charge no-such-fee").stderr


def test_a_late_bill_is_excused(sqlite_desk):
    bill = choice("0011", "excuse-late")
    for action, late in (("excuse-late", 0), ("withdraw-excuse", 1)):
        assert do(f"{action} 0011 --bill {bill} --reason Mail")["notes"][0].endswith(f": {late}")


def test_init_sets_the_three_waits(sqlite_desk):
    run("init", "--notice-lapse-days", "30", "--cut-off-days", "5", "--write-off-days", "90")
    saved = sqlite_desk.settings()
    assert (saved.notice_lapse_days, saved.cut_off_days, saved.write_off_days) == (30, 5, 90)
    assert attempt("init --write-off-days 99999").exit_code == 1
