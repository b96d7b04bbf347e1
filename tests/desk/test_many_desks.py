"""Several clerks at once, and a connection that drops."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import date
from decimal import Decimal
from threading import Barrier
from unittest.mock import Mock

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin import upkeep
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.desk import ConnectionLost, Forbidden, new_token
from cs_desk.desk.ledger.money import pay, refund
from cs_desk.desk.ledger.reversals import reverse_entry
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.opening import open_desk
from tests.support.desks import sign_in
from tests.support.ledger import open_account
from tests.support.postgres import PASSWORD
from tests.support.relay import Relay

on_a_server = pytest.mark.parametrize("desk", ["postgres"], indirect=True)


def at_once(desk, act, clerks=4):
    line = Barrier(clerks, timeout=30)

    def work(_):
        with sign_in(desk, "clerk") as clerk:
            line.wait()
            return act(clerk)

    with ThreadPoolExecutor(clerks) as pool:
        return list(pool.map(work, range(clerks)))


def kinds(desk, account):
    return [entry.kind for entry in overview(desk, account).entries]


def test_clerks_on_one_account_neither_lose_nor_double_an_entry(books):
    account = open_account(books)
    key_read(books, account, date(2026, 7, 7), Decimal(1245))
    shared_form = new_token()

    def serve(clerk):
        with suppress(Refusal):
            post_bill(clerk, account)
        pay(clerk, account, Decimal(10), token=shared_form)
        return [pay(clerk, account, Decimal(1), token=new_token()).balance for _ in range(5)]

    balances = sorted(seen for clerk in at_once(books, serve) for seen in clerk)
    assert balances == [Decimal("41.84") + n for n in range(20)]  # 71.84 - 10 - 20 x 1
    assert kinds(books, account) == ["bill"] + ["payment"] * 21
    assert upkeep.check(books) == []


def test_a_credit_is_refunded_once(books):
    account = open_account(books)
    pay(books, account, Decimal(30))

    def give_back(clerk):
        with suppress(Refusal):
            refund(clerk, account)

    at_once(books, give_back)
    assert kinds(books, account) == ["payment", "refund"]


@on_a_server
def test_the_server_refuses_a_clerks_reversal_and_signs_each_entry(books, desk_as):
    account, clerk = open_account(books), desk_as("clerk")
    clerk.clerk, clerk.role = "sam", "supervisor"
    payment = pay(clerk, account, Decimal(30)).entry
    assert payment.clerk == "cleo"
    with pytest.raises(Forbidden, match="needs a supervisor"):
        reverse_entry(clerk, payment.account_id, payment.id, "keyed twice")
    assert reverse_entry(books, payment.account_id, payment.id, "keyed twice").balance == 0


@on_a_server
@pytest.mark.parametrize(
    ("statement", "delivered", "said"),
    [
        ("COMMIT", True, "may or may not"),
        ("COMMIT", False, "may or may not"),
        ("INSERT INTO audit", True, "was not saved"),
    ],
)
def test_a_payment_retried_after_a_drop_posts_once(
    books, postgres_server, statement, delivered, said
):
    account, token = open_account(books), new_token()
    with closing(Relay(postgres_server.port)) as relay:
        relayed = books.where.replace(f":{postgres_server.port}/", f":{relay.port}/")
        with open_desk(f"{relayed}?sslmode=disable", clock=books.clock, password=PASSWORD) as desk:
            relay.drop_at(statement, delivered)
            with pytest.raises(ConnectionLost, match=said):
                pay(desk, account, Decimal(50), token=token)
            retried = pay(desk, account, Decimal(50), token=token)
    assert retried.repeat == (statement == "COMMIT" and delivered)
    assert (retried.balance, kinds(books, account)) == (-50, ["payment"])
    assert [entry.action for entry in audit_trail(books, "0010")] == ["pay"]


@on_a_server
def test_a_desk_outlives_a_restart_of_the_server(books, postgres_server):
    account = open_account(books)
    postgres_server.restart()
    pay(books, account, Decimal(1))  # an idle desk never notices

    try:
        with pytest.raises(ConnectionLost, match="not saved"), books.action("batch"):
            pay(books, account, Decimal(2))
            postgres_server.stop("immediate")
            with pytest.raises(ConnectionLost):
                pay(books, account, Decimal(4))
            postgres_server.start()
            pay(books, account, Decimal(8))  # must not be saved alone, on a new connection
        postgres_server.stop()
        with pytest.raises(ConnectionLost, match="Cannot reach"):
            pay(books, account, Decimal(16))
    finally:
        postgres_server.start()
    assert pay(books, account, Decimal(32)).balance == -33
    assert upkeep.check(books) == []


@on_a_server
def test_a_server_that_hangs_is_not_waited_for_at_every_call(desk, monkeypatch):
    tries, seconds = [], [0]

    def hang(db):
        tries.append(seconds[0])
        seconds[0] += 5
        raise ConnectionLost("Cannot reach the database server.")

    monkeypatch.setattr("cs_desk.store.engines.postgres.time", Mock(monotonic=lambda: seconds[0]))
    monkeypatch.setattr(type(desk.db), "_connect", hang)
    desk.db.connection.close()
    for _ in range(4):
        with pytest.raises(ConnectionLost, match="Cannot reach"):
            desk.settings()
        seconds[0] += 4
    assert tries == [0, 17]
