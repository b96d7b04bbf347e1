"""Unexpected errors: logged without any customer's details, and shown without closing anything.

An error's message or a variable could hold a name or a password, so the log keeps only the
error's type and the places in the code that it passed through.
"""

import platform
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from traceback import walk_tb
from types import TracebackType

from PySide6.QtWidgets import QApplication

from cs_desk import __version__
from cs_desk.basics.errors import Refusal
from cs_desk.basics.home import data_folder
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.layout import STRETCH, add, row
from cs_desk.gui.widgets.text import Label

_LOG_LIMIT = 1_000_000  # bytes; then the log becomes the one older copy


def log_path() -> Path:
    return data_folder() / "cs-desk.log"


def report_to(show: Callable[[str, Tone], None]) -> None:
    """Take over the errors that nothing else caught."""

    def on_error(kind: type, error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, Refusal):
            show(error.message, "bad")
            return
        log(error)
        show(
            f"Something went wrong in cs-desk ({kind.__name__}). What you typed is still here. "
            f"Check whether your last step went through. {_advice()}",
            "bad",
        )

    sys.excepthook = on_error
    threading.excepthook = lambda failure: log(failure.exc_value)


def report_alone(error: Exception) -> None:
    """For an error with no main window to show it in."""
    from cs_desk.gui.widgets.dialogs import Dialog

    log(error)
    if QApplication.platformName() != "offscreen":
        dialog = Dialog(None, "cs-desk had to stop")
        text = f"Something went wrong ({type(error).__name__}). Start it again. {_advice()}"
        add(dialog.body, Label(text, wrap=True), row(STRETCH, Button("Close", dialog.accept)))
        dialog.resize(480, dialog.heightForWidth(480))
        dialog.exec()


def _advice() -> str:
    return (
        f"If this happens again, send {log_path()} to whoever looks after cs-desk; "
        "it holds no customer's details."
    )


def log(error: BaseException | None) -> None:
    system = f"Python {platform.python_version()} on {sys.platform}"
    lines = [f"{datetime.now():%Y-%m-%d %H:%M:%S} cs-desk {__version__}, {system}"]
    seen: list[BaseException] = []
    while error and error not in seen:
        seen.append(error)
        lines.append(f"  {type(error).__module__}.{type(error).__qualname__}")
        for frame, number in walk_tb(error.__traceback__):
            place = frame.f_globals.get("__name__")
            lines.append(f"    {place}:{number} in {frame.f_code.co_qualname}")
        error = error.__cause__ or error.__context__
    with suppress(OSError):  # a full disk must not turn one error into two
        path = log_path()
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LOG_LIMIT:
            path.replace(path.with_suffix(".log.old"))
        with path.open("a", encoding="utf-8") as file:
            file.write("\n".join(lines) + "\n")
