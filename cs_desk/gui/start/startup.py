"""The Qt application around the main window."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from cs_desk import __version__
from cs_desk.basics.errors import Refusal
from cs_desk.basics.home import APP_ID
from cs_desk.desk.desk import Desk
from cs_desk.desk.locations import demo_file
from cs_desk.desk.opening import open_desk
from cs_desk.gui import faults
from cs_desk.gui.housekeeping import Housekeeper
from cs_desk.gui.icons import app_icon
from cs_desk.gui.preferences import preferences
from cs_desk.gui.start.upgrading import open_watched
from cs_desk.gui.theme import theme
from cs_desk.gui.window import MainWindow

_ROOMY = QSize(1440, 900)


def start(location: str | None, demo: bool, why_no_window: Callable[[], str]) -> int:
    app = _application(why_no_window)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C in the terminal ends it
    try:
        return _run(app, location, demo)
    except Refusal:
        raise
    except Exception as error:  # started from a menu, there is no terminal to show it in
        faults.report_alone(error)
        raise


def _run(app: QApplication, location: str | None, demo: bool) -> int:
    with _first_desk(location, demo) as desk:
        window = MainWindow(desk)
        _dress()  # only now: under a style sheet, each widget is restyled whenever it is moved
        faults.report_to(window.toast)
        _show(window)
        window.watch()
        gc.freeze()
        housekeeper = Housekeeper(window.shell)
        status = app.exec()
        housekeeper.stop()
        preferences().setValue("geometry", window.saveGeometry())
        window.shut_down()
    return status


def _application(why_no_window: Callable[[], str]) -> QApplication:
    def explain(kind: QtMsgType, context: object, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:  # Qt would abort next, with advice that misleads
            print(why_no_window(), file=sys.stderr, flush=True)
            os._exit(1)

    if sys.platform == "win32":
        from ctypes import windll

        windll.shell32.SetCurrentProcessExplicitAppUserModelID(APP_ID)  # or it passes for Python
    qInstallMessageHandler(explain)
    app = QApplication(["cs-desk", "-style", "fusion"])
    qInstallMessageHandler(None)
    app.setApplicationName("cs-desk")
    app.setApplicationVersion(__version__)
    app.setDesktopFileName("cs-desk")
    theme()
    app.setWindowIcon(app_icon())
    return app


def _dress() -> None:
    theme().choose(os.environ.get("CS_DESK_APPEARANCE") or str(preferences().value("appearance")))


def _first_desk(location: str | None, demo: bool) -> Desk:
    if demo and location is None and not demo_file().exists():
        from cs_desk.gui.start.splash import make_sample

        _dress()
        make_sample()
    try:
        return open_watched(partial(open_desk, location, demo=demo), before=_dress)
    except Refusal as refusal:
        if demo or QApplication.platformName() == "offscreen":
            raise
        from cs_desk.gui.start.sign_in import ask_for_desk

        _dress()
        if desk := ask_for_desk(location, refusal):
            return desk
        raise


def _show(window: MainWindow) -> None:
    geometry = preferences().value("geometry")
    if not (geometry and window.restoreGeometry(geometry)):
        room = window.screen().availableSize()
        window.resize(_ROOMY.boundedTo(room))
        if room.width() <= _ROOMY.width():
            window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()
