"""The time as a desk sees it: local, and replaceable for the demo and the tests."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta

Clock = Callable[[], datetime]
_OPENING = time(9)


class StoppedClock:
    """Moves only when told to. A bare date means nine in the morning."""

    def __init__(self, moment: date) -> None:
        self.set(moment)

    def __call__(self) -> datetime:
        return self._moment

    def set(self, moment: date) -> None:
        self._moment = (
            moment if isinstance(moment, datetime) else datetime.combine(moment, _OPENING)
        )

    def advance(self, days: int) -> None:
        self._moment += timedelta(days)
