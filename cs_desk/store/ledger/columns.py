"""Columns as the values that they hold."""

from collections.abc import Collection
from datetime import date
from functools import lru_cache

Ids = Collection[int]

day = lru_cache(maxsize=8192)(date.fromisoformat)
iso = lru_cache(maxsize=8192)(date.isoformat)


def day_or_none(text: str | None) -> date | None:
    return day(text) if text else None
