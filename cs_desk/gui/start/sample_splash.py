"""What the first start with the sample shows while its accounts are being made."""

from concurrent.futures import ThreadPoolExecutor

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from cs_desk.desk.opening import open_desk
from cs_desk.gui.widgets.layout import column
from cs_desk.gui.widgets.text import Label


def make_sample() -> None:
    splash = QWidget(None, Qt.WindowType.SplashScreen)
    moving = QProgressBar(minimum=0, maximum=0, textVisible=False)
    moving.setAccessibleName("Progress")
    note = Label("Preparing the sample data. This is done only once.")
    splash.setLayout(column(Label("cs-desk", "title"), note, moving, gap=12, margin=28))
    splash.show()
    with ThreadPoolExecutor(1) as pool:
        made = pool.submit(lambda: open_desk(demo=True).close())
        waiting, check = QEventLoop(), QTimer(splash, interval=30)
        check.timeout.connect(lambda: waiting.quit() if made.done() else None)
        check.start()
        waiting.exec()
    check.stop()
    splash.hide()
    splash.deleteLater()
    made.result()
