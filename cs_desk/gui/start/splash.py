"""What shows while long work keeps a desk from opening."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from cs_desk.basics.progress import Progress
from cs_desk.desk.opening import open_desk
from cs_desk.gui.widgets.layout import column
from cs_desk.gui.widgets.text import Label

_Value = TypeVar("_Value")


class Splash(QWidget):
    def __init__(self, note: str) -> None:
        super().__init__(None, Qt.WindowType.SplashScreen)
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self.bar = QProgressBar(minimum=0, maximum=0, textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.step = Label(kind="muted")
        title = Label("cs-desk", "title")
        self.setLayout(column(title, Label(note), self.bar, self.step, gap=12, margin=28))
        self._latest = 0, 0, ""

    def wait_for(self, work: Callable[[Progress], _Value]) -> _Value:
        """The work is done on another thread, so that the splash keeps moving."""
        self.adjustSize()
        self.move(self.screen().availableGeometry().center() - self.rect().center())
        self.show()
        with ThreadPoolExecutor(1) as pool:
            made = pool.submit(work, self._note)
            waiting, check = QEventLoop(), QTimer(self, interval=30)
            check.timeout.connect(lambda: waiting.quit() if made.done() else self._draw())
            check.start()
            waiting.exec()
        check.stop()
        self.hide()
        self.deleteLater()
        return made.result()

    def _note(self, done: int, total: int, text: str) -> None:
        self._latest = done, total, text

    def _draw(self) -> None:
        done, total, text = self._latest
        self.bar.setMaximum(total)
        self.bar.setValue(done)
        self.step.setText(text)


def make_sample() -> None:
    splash = Splash("Preparing the sample data. This is done only once.")
    splash.wait_for(lambda _: open_desk(demo=True).close())
