"""What a declaration gives its work, shown on small actions that are made up for it."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal as D
from typing import Annotated

import msgspec
import pytest

from cs_desk.accounts.model import Customer
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, WHOLE, Input, parse_all
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.actions.account_file import ACCOUNT
from cs_desk.desk.actions.catalog import ACTIONS
from cs_desk.desk.actions.declaring import Final, account_action
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.calls.complaints import add_complaint
from cs_desk.desk.desk import Forbidden
from tests.support.ledger import open_account
from tests.support.printed import words

Amount = Annotated[D, Input("Amount", AMOUNT)]


def declared(key, **more):
    return account_action(key=key, title=key, confirm="", done="", undo=Final("A test."), **more)


@declared("credit", why_not=lambda file: "It is in credit." if file.overview.balance < 0 else "")
def credit(
    books, amount: Amount, age: Annotated[int, Input("Age", WHOLE, private=True)] = 0
) -> None:
    books.post("adjustment", -amount)
    books.action.detail = f"Credited {amount}"
    books.notes.append("It is a credit.")
    if amount > 100:
        raise Refusal("Too much.", "amount")


@declared("credit-twice", role="supervisor")
def credit_twice(books, amount: Amount) -> None:
    for _ in range(2):
        credit(books.desk, books.account.id, amount)
    books.action.detail = "Twice"


@declared("share")
def share(books, amount: Amount, to: Annotated[str, Input("To", ACCOUNT)]) -> None:
    books.post("adjustment", -amount)
    other = books.other(account_by_number(books.desk, to).id)
    other.post("adjustment", -2 * amount)
    other.action.detail = f"From {books.account.number}"


@declared("take")
def take(books, amount: Amount) -> None:
    books.post("payment", -amount, cash=amount, method="cash")


@pytest.fixture
def key(books):
    return open_account(books)


def trail(desk, number="0010"):
    return [(row.key, row.detail) for row in audit_trail(desk, number)]


@pytest.mark.parametrize("name", ACTIONS)
def test_every_action_says_how_it_is_undone_or_why_it_cannot_be(name):
    undo = ACTIONS[name].declared.undo
    assert undo.why.endswith(".") if isinstance(undo, Final) else undo in ACTIONS


@pytest.mark.parametrize("name", ACTIONS)
def test_every_action_can_be_retried_and_made_a_command(name):
    action = ACTIONS[name]
    msgspec.json.Decoder(action.value_type)
    names = {each.key for each in action.inputs.values()}
    assert len(names) == len(action.inputs)
    taken = {"account", "preview", "token", "pdf", "json", "as_json", "help"}
    assert not (names | action.inputs.keys()) & taken


def test_an_action_gives_its_outcome_and_one_audit_row(books, key):
    outcome = credit(books, key, D(5))
    assert (outcome.balance, outcome.entry.amount, outcome.notes) == (-5, -5, ("It is a credit.",))
    assert trail(books) == [("credit", "Credited 5")]


def test_a_refusal_or_a_preview_changes_nothing_and_spends_no_token(books, key):
    with pytest.raises(Refusal, match="Too much"):
        credit(books, key, D(101), token="t")
    assert preview(credit, books, key, D(7), token="t").balance == -7
    assert overview(books, key).entries == [] == trail(books) == books.under_way
    assert not credit(books, key, D(5), token="t").repeat


def test_the_role_and_why_not_are_checked(books, key, desk_as):
    with pytest.raises(Forbidden, match="Only a supervisor"):
        credit_twice(desk_as("clerk"), key, D(5))
    credit(desk_as("clerk"), key, D(5))
    with pytest.raises(Refusal, match="It is in credit"):
        credit(books, key, D(5))


def test_a_retry_answers_the_same_though_the_account_has_moved_on(books, key):
    first = credit(books, key, D(5), token="t")
    share(books, key, D(1), account_by_number(books, "0010").number)
    again = credit(books, key, amount=D(5), token="t")
    assert again.repeat and msgspec.structs.replace(again, repeat=False) == first


def test_a_retry_is_given_what_the_work_returned(books, key):
    assert add_complaint(books, key, "Rude", token="t") == add_complaint(
        books, key, "Rude", token="t"
    )
    assert len(trail(books)) == 1


def test_a_token_is_refused_with_other_inputs_another_account_or_another_action(books, key):
    other = open_account(books, "0011")
    credit(books, key, D(5), token="t")
    for account, amount in ((key, 6), (other, 5)):
        with pytest.raises(Refusal, match="other details, on account 0010: Credited 5"):
            credit(books, account, D(amount), token="t")
    with pytest.raises(Refusal, match="something else"):
        credit_twice(books, key, D(5), token="t")
    assert (overview(books, key).balance, overview(books, other).balance) == (-5, 0)


def test_a_private_input_is_no_part_of_what_a_token_remembers(books, key):
    credit(books, key, D(5), 61, token="t")
    assert credit(books, key, D(5), 62, token="t").repeat


def test_desks_that_send_one_token_at_once_do_it_once(books, key):
    def send(_):
        with books.twin() as desk:
            return credit(desk, key, D(5), token="t").repeat

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(send, range(3))) == [False, True, True]
    assert overview(books, key).balance == -5


def test_an_action_inside_another_joins_it(books, key):
    assert [entry.amount for entry in credit_twice(books, key, D(5)).entries] == [-5, -5]
    assert trail(books) == [("credit-twice", "Twice; Credited 5; Credited 5")]


def test_an_action_on_two_accounts_is_in_both_trails_and_is_retried_whole(books, key):
    other = open_account(books, "0011")
    values = parse_all(share.inputs.values(), {"amount": "5", "to": "0011"})
    for repeat in (False, True):
        done = share.perform(books, key, values, "t")
        assert (done.outcome.repeat, done.outcome.balance) == (repeat, -5)
        assert [(each.account.id, each.balance) for each in done.others] == [(other, -10)]
    assert (trail(books), trail(books, "0011")) == ([("share", "")], [("share", "From 0010")])


def test_an_actions_paper_is_its_receipt_as_it_was_when_the_money_came(books, key):
    outcome = take(books, key, D(5))
    edit_account(books, outcome.account, Customer("Bo Ruiz"))
    title, make = take.declared.paper(books, outcome)
    assert title == f"Receipt {outcome.entry.id}"
    assert "$5.00" in words(make()) and "Ana Peña" in words(make())


def test_a_row_of_format_1_is_known_by_todays_key(books):
    with books.action("returned payment", "0010"):
        pass
    assert trail(books) == [("return-payment", "")]
