"""Starting the window, or saying why it cannot start. Qt is imported only once it can."""

import gc
import os
import sys

from cs_desk.basics.errors import Refusal
from cs_desk.gui.example import example_command
from cs_desk.gui.start import system_libraries


def run_window(location: str | None, demo: bool) -> int:
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        raise Refusal(_no_display())
    gc.disable()  # nothing made before the window is garbage, and the window does its own
    try:
        from cs_desk.gui.start.startup import start
    except ImportError:
        if missing := system_libraries.missing_packages():
            raise Refusal(system_libraries.advice(missing)) from None
        raise
    else:
        return start(location, demo, _why_no_window)
    finally:
        gc.enable()


def _why_no_window() -> str:
    missing = system_libraries.missing_packages()
    return system_libraries.advice(missing) if missing else _no_display()


def _no_display() -> str:
    program = os.environ.get("CS_DESK_PROGRAM", "cs-desk")
    return (
        "There is no display to open the window on. Start it from a desktop, or price a bill "
        f"from the command line:\n\n  {program} {example_command()}"
    )
