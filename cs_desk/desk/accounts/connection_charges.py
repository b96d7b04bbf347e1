"""What is charged for turning the gas on."""

import dataclasses
from collections.abc import Sequence
from datetime import date
from typing import Annotated

from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.money_inputs import CHARGES
from cs_desk.desk.billing.charges import menu_for, queue

# The tariffs' keys for these service charges.
APPLICATION, CONNECT, RESUME = "application", "connect", "temporary-discontinuance"

Instead = Annotated[
    Sequence[ChargeRequest] | None,
    dataclasses.replace(CHARGES, help="A charge in place of the tariff's usual ones. Repeatable."),
]


def charge_for_connecting(
    books: AccountBooks, given: Sequence[ChargeRequest] | None, usual: Sequence[str], day: date
) -> None:
    account = books.account
    if given is None:
        offered = menu_for(books.desk, account, day).charges
        given = [ChargeRequest(key) for key in usual if key in offered]
    if given:
        queue(books, given, day)
