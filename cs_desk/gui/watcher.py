"""Noticing what other desks do, without ever making the window wait for the database."""

from contextlib import suppress
from threading import Event, Lock, Thread

from cs_desk.basics.errors import Refusal
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.desk import Desk

ANY = ""  # in place of an account's number: a batch, a setting or a figure may touch any account
_LOOKED_AT = 50  # not the last row alone: on a server, rows are not saved in their numbers' order


class Watcher(Thread):
    """Sets `news` after any action at any desk: each leaves a row in the audit trail."""

    def __init__(self, desk: Desk, seconds: float) -> None:
        super().__init__(daemon=True)
        self.news, self.stop = Event(), Event()
        self._ticket, self._seconds = desk.ticket(), seconds
        self._seen = _latest(desk)
        self._touched: set[str] = set()
        self._lock = Lock()

    def take(self) -> set[str]:
        """The numbers of the accounts acted on since the last call, and perhaps `ANY`."""
        with self._lock:
            touched, self._touched = self._touched, set()
            self.news.clear()
        return touched

    def run(self) -> None:
        # A busy or absent server is reported by the user's next action, not from here.
        while not self.stop.wait(self._seconds):
            with suppress(Refusal), self._ticket.open() as desk:
                self._watch(desk)

    def _watch(self, desk: Desk) -> None:
        while True:
            if (latest := _latest(desk)) != self._seen:
                (old_stamp, old), (stamp, rows) = self._seen, latest
                fresh = rows - old
                # When every row is new, there may have been more.
                unsure = stamp != old_stamp or len(fresh) in (0, _LOOKED_AT)
                with self._lock:
                    self._touched |= {ANY} if unsure else {account for _, account in fresh}
                    self.news.set()
                self._seen = latest
            if self.stop.wait(self._seconds):
                return


def _latest(desk: Desk) -> tuple[str, set[tuple[int, str]]]:
    return desk.stamp(), {(row.id, row.account) for row in audit_trail(desk, limit=_LOOKED_AT)}
