"""What the Accounts screen asks of several parts of the desk at once."""

from itertools import islice

from cs_desk.basics.names import fold
from cs_desk.billing.care.case import Case
from cs_desk.desk.care.cases import load_case
from cs_desk.desk.care.summary import CareSummary, care_summary
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.overview import Overview, overview_of
from cs_desk.desk.ledger.starting import Place, place_of
from cs_desk.desk.opening import Desk

_LOOKED_AT, _OFFERED = 200, 8


def whole_account(desk: Desk, account_id: int) -> tuple[Overview, CareSummary, Case]:
    """The books and what the rules make of them, as of one moment."""
    with desk.db.snapshot():
        case = load_case(desk, account_id)
        return overview_of(desk, case), care_summary(desk, account_id, case), case


def vacant_premises(desk: Desk, address: str) -> dict[int, Place]:
    """Those whose address holds every word typed, each under its last account's id."""
    words = fold(address).split()
    closed = (
        match.id
        for match in finding.search(desk, " ".join(words), _LOOKED_AT)
        if match.status == "closed" and all(word in fold(match.address) for word in words)
    )
    places = (place_of(desk, key) for key in islice(closed, _OFFERED))
    return {place.last_account.id: place for place in places if place.last_account.stopped_on}
