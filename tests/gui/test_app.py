"""Starting the real program."""

import os
import shlex
import subprocess
import sys

import pytest

from cs_desk.gui.start import system_libraries

MAIN = "from cs_desk.cli.main import main; main()"
linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


def run(*arguments, program=MAIN, **variables):
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "CS_DESK_PROGRAM")
    environment = {k: v for k, v in os.environ.items() if k not in displays} | variables
    command = [sys.executable, "-c", program, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


@linux
def test_with_no_display_it_shows_a_quote_that_works():
    refused = run()
    assert refused.returncode == 1 and "no display" in refused.stderr
    quoted = run(*shlex.split(refused.stderr.strip().splitlines()[-1])[1:])
    assert quoted.returncode == 0 and "76.02" in quoted.stdout


def test_a_platform_that_cannot_start_is_no_crash():
    refused = run(QT_QPA_PLATFORM="absent")
    assert refused.returncode == 1 and refused.stderr.strip()


def test_the_window_opens_and_closes_cleanly():
    quit_soon = (
        "from PySide6.QtCore import QTimer; from PySide6.QtWidgets import QApplication as A; "
        "run = A.exec; A.exec = lambda _: (QTimer.singleShot(200, A.closeAllWindows), run())[1]; "
    )
    ended = run(program=quit_soon + MAIN, QT_QPA_PLATFORM="offscreen")
    assert ended.returncode == 0 and "Traceback" not in ended.stderr


@linux
def test_a_missing_library_is_named_by_its_own_package(monkeypatch):
    monkeypatch.setattr(system_libraries, "_loads", lambda name: name != "libxcb-icccm.so.4")
    advice = system_libraries.advice(system_libraries.missing_packages())
    assert advice.endswith("apt-get install -y libxcb-icccm4")


def test_it_runs_with_no_console():
    unplug = "import sys; sys.stdin = sys.stdout = sys.stderr = None; "
    ask = "import click; click.Group.main = lambda *_, **__: sys.stderr.isatty(); "
    assert run(program=unplug + ask + MAIN).returncode == 0


def test_an_error_before_the_window_opens_is_logged(tmp_path):
    broken = "from cs_desk.gui.start import startup; startup.MainWindow = lambda _: {}['Ana']; "
    assert run(program=broken + MAIN, QT_QPA_PLATFORM="offscreen").returncode == 1
    log = (tmp_path / "home" / "cs-desk.log").read_text(encoding="utf-8")
    assert "KeyError" in log and "Ana" not in log
