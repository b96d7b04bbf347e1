"""Wording for an account's next bill."""

from cs_desk.accounts.text import clean
from cs_desk.desk.accounts import finding
from cs_desk.desk.desk import Desk
from cs_desk.store.ledger import next_bill


def add_message(desk: Desk, account_id: int, wording: str, topic: str = "") -> None:
    """Print this, already in the customer's language, on the account's next bill."""
    wording = clean(wording, "notice", 600, "the wording")
    with desk.action("notice for next bill", detail=wording) as action:
        action.account = finding.locked(desk, account_id).number
        next_bill.add_message(desk.db, account_id, wording, topic)
