"""The server dies in the middle of a billing run."""

from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.admin.upkeep import check
from cs_desk.desk.desk import ConnectionLost, new_token
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.run import review
from cs_desk.desk.run.posting import past_runs, post_run
from cs_desk.store.run import runs
from tests.support.run import BILL, JULY, assert_billed_once, standing_bills, town


@pytest.mark.parametrize("desk", ["postgres"], indirect=True)
def test_nothing_is_lost_or_doubled(books, desk_as, postgres_server, monkeypatch):
    monkeypatch.setattr(review, "CHUNK", 2)
    ids, clerk, tokens = town(books, 6), desk_as("clerk"), (new_token(), new_token())
    finish_share, finished = runs.finish_share, []

    def crash_in_the_second(*share):
        finished.append(finish_share(*share))
        if len(finished) == 2:  # its bills are written and not yet saved
            pay(clerk, ids[0], Decimal(10), token=tokens[0])
            postgres_server.stop("immediate")

    monkeypatch.setattr(runs, "finish_share", crash_in_the_second)
    try:
        with pytest.raises(Refusal, match="posting again resumes it"):
            post_run(books, JULY)
        with pytest.raises(ConnectionLost):
            pay(clerk, ids[0], Decimal(1), token=tokens[1])
    finally:
        postgres_server.start()
    assert [len(standing_bills(books, key)) for key in ids] == [1, 1, 0, 0, 0, 0]
    for amount, token in zip((10, 1), tokens, strict=True):
        pay(clerk, ids[0], Decimal(amount), token=token)
    assert post_run(books, JULY).review.billed == 4
    assert_billed_once(books, ids)
    assert overview(books, ids[0]).balance == BILL - 11
    assert [(run.state, run.total) for run in past_runs(books)] == [("posted", 6 * BILL)]
    assert check(books) == []
