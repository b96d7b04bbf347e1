"""Telling a customer who moved from one who has several addresses at once."""

from collections.abc import Iterable
from datetime import date, timedelta

from msgspec import Struct

# The gas may be on at both homes for this long while a household moves.
LONGEST_OVERLAP = timedelta(31)


class Stay(Struct, frozen=True, gc=False):
    account_id: int
    started_on: date
    stopped_on: date | None


def first_accounts(stays: Iterable[Stay]) -> dict[int, int]:
    """For each account of one customer, the one that their moves to it began from.

    Each closed account is followed by one other at most: the one that started nearest its end.
    """
    ordered = sorted(stays, key=lambda stay: (stay.started_on, stay.account_id))
    moves = sorted(
        (abs(new.started_on - old.stopped_on), old.account_id, new.account_id)
        for index, old in enumerate(ordered, 1)
        if old.stopped_on
        for new in ordered[index:]
        if old.stopped_on <= new.started_on
        or (old.started_on < new.started_on and old.stopped_on - new.started_on <= LONGEST_OVERLAP)
    )
    came_from: dict[int, int] = {}
    left: set[int] = set()
    for _, old_id, new_id in moves:
        if old_id not in left and new_id not in came_from:
            came_from[new_id] = old_id
            left.add(old_id)
    first: dict[int, int] = {}
    for stay in ordered:
        key = stay.account_id
        first[key] = first[came_from[key]] if key in came_from else key
    return first
