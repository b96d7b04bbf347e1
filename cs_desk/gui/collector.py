"""Garbage collection, kept on the window's thread.

Python collects on whichever thread happens to allocate, and a Qt object that is freed on a task's
thread can crash the window.
"""

import gc
from itertools import count

from PySide6.QtCore import QObject, QTimer

_LOOK_MS = 200
_YOUNG = 2000  # new objects that are worth a pass
_MIDDLE_EVERY, _ALL_EVERY = 10, 200  # passes


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._passes = count(1)
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()
        gc.disable()

    def stop(self) -> None:
        """Hand the job back to Python, once no other thread is at work."""
        self._timer.stop()
        gc.enable()

    def _collect(self) -> None:
        if gc.get_count()[0] > _YOUNG:
            number = next(self._passes)
            gc.collect(2 if number % _ALL_EVERY == 0 else 1 if number % _MIDDLE_EVERY == 0 else 0)
