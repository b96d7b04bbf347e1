import json
import plistlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from cs_desk.basics.errors import Refusal
from cs_desk.desk.admin import menu_entry
from cs_desk.desk.admin.menu_entry import freedesktop, macos, windows
from tests.support.commands import run
from tests.support.gui import click, control, visible_text

AWKWARD = 'Peña\'s "gas" $HOME `id` a\\b & co'
posix = pytest.mark.skipif(sys.platform == "win32", reason="runs a shell script")


@pytest.fixture(autouse=True)
def user(tmp_path, monkeypatch):
    home = tmp_path / "user"
    home.mkdir()
    for name in ("HOME", "USERPROFILE", "APPDATA"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    return home


@pytest.fixture
def echo(tmp_path):
    """A program in an awkward folder that prints each of its arguments on a line."""
    program = tmp_path / AWKWARD / "python"
    program.parent.mkdir()
    program.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n', encoding="utf-8")
    program.chmod(0o755)
    return str(program)


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_the_command_adds_and_removes(user):
    assert Path(json.loads(run("menu-entry", "--json").output)["entry"]).exists()
    run("menu-entry")
    assert "was removed" in run("menu-entry", "--remove").output
    assert "no menu entry" in run("menu-entry", "--remove").output
    assert "Settings > Database" in run("--demo", "menu-entry", exit_code=2).output
    assert files(user) == []


def test_the_buttons_add_and_remove(window):
    window.go("settings", "Appearance")
    assert not control(window, "Remove from the menu").isEnabled()
    click(window, "Add to the menu")
    assert menu_entry.has_entry() and "is in your menu" in visible_text(window)
    click(window, "Remove from the menu")
    assert not menu_entry.has_entry()


def test_a_folder_that_cannot_be_made_is_explained(user):
    for name in (".local", "Applications", "Microsoft"):
        (user / name).touch()
    assert "Cannot add the menu entry" in run("menu-entry", exit_code=1).output


@posix
def test_the_entry_starts_this_installation_from_anywhere(user):
    (user / "click.py").write_text("raise SystemExit(3)", encoding="utf-8")
    command = [*menu_entry.window_command(), "--version"]
    assert subprocess.check_output(command, cwd=user).startswith(b"cs-desk ")


def test_no_console_opens(tmp_path, monkeypatch):
    (tmp_path / "pythonw.exe").touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python.exe"))
    assert menu_entry.window_command()[0] == str(tmp_path / "pythonw.exe")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "cs-desk.exe"))
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert menu_entry.window_command() == [str(tmp_path / "cs-desk-window.exe")]


def test_exec_is_quoted_and_then_escaped():
    freedesktop.add(['/a b/$"\\/python', "-m", "cs_desk"])
    lines = freedesktop.place().read_text(encoding="utf-8").splitlines()
    assert r'Exec="/a b/\\$\\"\\\\/python" -m cs_desk' in lines


@pytest.mark.parametrize("folder", ["100%", "a=b", "a\nTerminal true"])
def test_a_folder_that_no_menu_can_start_from(folder, user):
    with pytest.raises(Refusal, match="another folder"):
        freedesktop.add([f"/{folder}/python"])
    assert files(user) == []


@pytest.mark.skipif(not shutil.which("desktop-file-validate"), reason="needs desktop-file-utils")
def test_the_desktop_file_is_valid(echo):
    freedesktop.add([echo, "-m", "cs_desk"])
    assert subprocess.check_output(["desktop-file-validate", freedesktop.place()]) == b""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("gio"), reason="needs GLib's gio")
def test_a_desktop_starts_it(echo):
    freedesktop.add([echo, "-m", "two words"])
    assert subprocess.check_output(["gio", "launch", freedesktop.place()]) == b"-m\ntwo words\n"


@posix
def test_the_mac_application(echo, user):
    macos.add([echo, "-m", "two words"])
    contents = macos.place() / "Contents"
    described = plistlib.loads((contents / "Info.plist").read_bytes())
    script = contents / "MacOS" / described["CFBundleExecutable"]
    assert subprocess.check_output([script]) == b"-m\ntwo words\n"
    with Image.open(contents / "Resources" / described["CFBundleIconFile"]) as icon:
        assert icon.format == "ICNS"
    macos.remove()
    assert files(user) == []


def test_a_packaged_mac_application_is_never_replaced(user):
    program = macos.place() / "Contents" / "MacOS" / "cs-desk"
    program.parent.mkdir(parents=True)
    program.touch()
    with pytest.raises(Refusal, match="left alone"):
        macos.add([str(program)])
    assert files(user) == [program]


def test_what_windows_is_asked_for(monkeypatch, tmp_path):
    asked = []
    monkeypatch.setattr(windows, "_save_shortcut", lambda *given: asked.append(given))
    windows.add([r"C:\A B\pythonw.exe", "-m", "cs_desk"])
    assert asked == [(r"C:\A B\pythonw.exe", "-m cs_desk")]
    with Image.open(tmp_path / "home" / "cs-desk.ico") as icon:
        assert {(16, 16), (32, 32), (256, 256)} <= icon.info["sizes"]
    windows.remove()
    assert files(tmp_path) == []
