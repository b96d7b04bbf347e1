"""Noticing what other desks do, without ever making the window wait for the database."""

from contextlib import suppress
from threading import Event, Thread

from cs_desk.basics.errors import Refusal
from cs_desk.desk.audit import audit_trail
from cs_desk.desk.opening import Desk


class Watcher(Thread):
    """Sets `news` after any action at any desk: each leaves a row in the audit trail."""

    def __init__(self, desk: Desk, seconds: float) -> None:
        super().__init__(daemon=True)
        self.news, self.stop = Event(), Event()
        self._ticket, self._seconds = desk.ticket(), seconds
        self._seen = _latest(desk)

    def run(self) -> None:
        # A busy or absent server is reported by the user's next action, not from here.
        while not self.stop.wait(self._seconds):
            with suppress(Refusal), self._ticket.open() as desk:
                self._watch(desk)

    def _watch(self, desk: Desk) -> None:
        while True:
            if (latest := _latest(desk)) != self._seen:
                self._seen = latest
                self.news.set()
            if self.stop.wait(self._seconds):
                return


def _latest(desk: Desk) -> object:
    return desk.stamp(), audit_trail(desk, limit=1)
