"""What the Accounts screen asks of several parts of the desk at once."""

from itertools import islice

from cs_desk.basics.names import fold
from cs_desk.collection.case import Case
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.briefing import Briefing, brief
from cs_desk.desk.accounts.overview import Overview, overview_of
from cs_desk.desk.accounts.starting import KnownPremises, place_of
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.desk import Desk

_LOOKED_AT, _OFFERED = 200, 8


def whole_account(desk: Desk, account_id: int) -> tuple[Overview, Briefing, Case]:
    """The books and what the rules make of them, as of one moment."""
    with desk.db.snapshot():
        case = load_case(desk, account_id)
        return overview_of(desk, case), brief(desk, account_id, case), case


def vacant_premises(desk: Desk, address: str) -> dict[int, KnownPremises]:
    """Those whose address holds every word typed, each under its last account's id."""
    words = fold(address).split()
    closed = (
        match.id
        for match in finding.search(desk, " ".join(words), _LOOKED_AT)
        if match.status == "closed" and all(word in fold(match.address) for word in words)
    )
    places = (place_of(desk, key) for key in islice(closed, _OFFERED))
    return {place.last_account.id: place for place in places if place.last_account.stopped_on}
