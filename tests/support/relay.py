"""A loopback relay in front of the throwaway server, which can lose a connection on cue."""

import select
import socket
from contextlib import suppress
from threading import Event, Thread


class Relay:
    def __init__(self, server_port):
        self._server_port = server_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.02)
        self.port = self._listener.getsockname()[1]
        self._cue = None
        self._stop = Event()
        self._threads = [Thread(target=self._accept)]
        self._threads[0].start()

    def drop_at(self, statement, delivered):
        """Hang up when `statement` is next sent: before the server gets it, or after it ran."""
        self._cue = statement.encode(), delivered

    def close(self):
        self._stop.set()
        for thread in self._threads:
            thread.join()
        self._listener.close()

    def _accept(self):
        while not self._stop.is_set():
            with suppress(TimeoutError):
                self._threads.append(Thread(target=self._carry, args=self._listener.accept()[:1]))
                self._threads[-1].start()

    def _carry(self, desk):
        server = socket.create_connection(("127.0.0.1", self._server_port))
        with desk, server, suppress(OSError):
            while not self._stop.is_set():
                for sender in select.select([desk, server], [], [], 0.02)[0]:
                    if not (data := sender.recv(65536)):
                        return
                    if sender is desk and self._cue and self._cue[0] in data:
                        delivered, self._cue = self._cue[1], None
                        if delivered:
                            server.sendall(data)
                            server.recv(65536)
                        return
                    (server if sender is desk else desk).sendall(data)
