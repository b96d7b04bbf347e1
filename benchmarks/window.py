"""The window's start, its live preview and its memory.

python benchmarks/window.py [--starts 9] [--keystrokes 300]

It uses the display if there is one, and Qt's offscreen platform if not.
"""

import argparse
import os
import subprocess
import sys
from statistics import median
from time import perf_counter

import psutil
from measuring import machine, percentile, report, scratch_home, timed

# Each program prints a line when its window has been painted and a key has reached the field
# with the focus. Only cs-desk goes on to print a second, when its first preview is up.
PROBE = """
import os
from PySide6.QtCore import QEvent, QEventLoop, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

def probe(window, field, previewed=lambda: True):
    while not window.windowHandle().isExposed():
        QApplication.processEvents()
    window.repaint()
    QApplication.sendEvent(field, QKeyEvent(QEvent.KeyPress, Qt.Key_1, Qt.NoModifier, "1"))
    field.repaint()
    assert field.text() == "1"
    print(flush=True)
    while not previewed():
        QApplication.processEvents(QEventLoop.WaitForMoreEvents)
    window.repaint()
    print(flush=True)
    os._exit(0)
"""
BARE = """
from PySide6.QtWidgets import QLineEdit, QMainWindow
app = QApplication([])
window = QMainWindow()
window.setCentralWidget(QLineEdit())
window.resize(1366, 768)
window.show()
probe(window, window.centralWidget())
"""
DESK = """
def instead_of_exec(_=None):
    [window] = [w for w in QApplication.topLevelWidgets() if w.isVisible()]
    probe(window, window.current.form.reads.start.edit, lambda: window.current.pane.content)

QApplication.exec = instead_of_exec
from cs_desk.cli.main import main
main()
"""


def start(program):
    """Seconds from launching Python to each of the program's two lines."""
    began = perf_counter()
    with subprocess.Popen([sys.executable, "-c", PROBE + program], stdout=subprocess.PIPE) as child:
        usable, previewed = (perf_counter() - began for _ in child.stdout)
    return usable, previewed


def measure_starts(count, home):
    # Both programs run from compiled bytecode, as installed ones do.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = str(home / "bytecode")
    start(DESK)
    os.environ["CS_DESK_HOME"] = str(home / "fresh")
    first, _ = start(DESK)
    start(BARE)
    runs = [(start(BARE)[0], *start(DESK)) for _ in range(count)]
    bare, usable, previewed = map(median, zip(*runs, strict=True))
    report("Bare PySide6 window, median", bare * 1000, "ms")
    report("cs-desk, very first start (makes the database)", first * 1000, "ms")
    report("cs-desk, to the first preview, median", previewed * 1000, "ms")
    report("cs-desk, to a window that takes typing, median", usable * 1000, "ms")
    return report("  against the bare window", usable / bare, "x", 2.5)


def measure_typing(keystrokes):
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from cs_desk.desk.opening import open_desk
    from cs_desk.gui.screens import SCREENS
    from cs_desk.gui.theme import theme
    from cs_desk.gui.window import MainWindow

    app = QApplication([])
    theme().choose("light")
    with open_desk() as desk:
        window = MainWindow(desk)
        window.resize(1366, 768)
        window.show()
        QTest.qWaitForWindowActive(window)
        screen = window.current
        screen.form.load_example()
        while not screen.pane.content:
            app.processEvents()
        read = screen.form.reads.end_read.edit
        read.setFocus()

        def keystroke(key):
            """To the pixels: pricing, the PDF, its rendering and the repaint."""
            QTest.keyClick(read, key)
            screen.pane.view.viewport().repaint()
            app.processEvents()

        samples = []
        for number in range(keystrokes):
            before = screen.pane.content
            read.setSelection(3, 1)
            key = Qt.Key(Qt.Key.Key_0.value + number % 10)
            samples.append(timed(lambda key=key: keystroke(key)) * 1000)
            assert screen.bill and screen.pane.content != before
        report("Keystroke to fresh preview, median", median(samples), "ms")
        quick = report(
            "Keystroke to fresh preview, 95th percentile", percentile(samples, 95), "ms", 50
        )
        for entry in SCREENS:
            window.go(entry.key)
            QTest.qWait(100)
        resident = psutil.Process().memory_info().rss / 1e6
        window.shut_down()
    return report("Memory after that and opening every screen", resident, "MB", 200) and quick


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=9)
    parser.add_argument("--keystrokes", type=int, default=300)
    sizes = parser.parse_args()
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    print(f"{machine()}, {os.environ.get('QT_QPA_PLATFORM', 'on the display')}")
    with scratch_home() as home:
        return not all([measure_starts(sizes.starts, home), measure_typing(sizes.keystrokes)])


if __name__ == "__main__":
    sys.exit(main())
