"""The project's own Python environment in `.venv`. Standard library only.

Progress goes to standard error, so that a command's output stays its own.
"""

import compileall
import hashlib
import importlib.util
import os
import runpy
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / ".venv"
OLDEST_PYTHON = (3, 11)


def program(name, home=None):
    home = home or HOME
    return home / "Scripts" / f"{name}.exe" if os.name == "nt" else home / "bin" / name


def prepare(extra):
    """Install the project with one of its extras, unless nothing has changed since last time."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"cs-desk needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    stamp = HOME / f"installed-{extra}"
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    installed = program("python").exists() and program("cs-desk").exists()
    if installed and stamp.is_file() and stamp.read_text() == wanted:
        return
    _say(f"Installing cs-desk and what it needs into {HOME}. The first time takes a few minutes.")
    pip = [program("python"), "-m", "pip", "--disable-pip-version-check"]
    if not _works([*pip, "--version"]):
        _create()
    if not _run([*pip, "install", "--quiet", "--editable", f".[{extra}]"]):
        sys.exit("The installation failed, as shown above. Check the network, then try again.")
    compileall.compile_dir(ROOT / "cs_desk", quiet=2)
    stamp.write_text(wanted)


def install_qt_libraries():
    """Install what Qt lacks on Linux. Returns advice if that could not be done."""
    libraries = runpy.run_path(str(ROOT / "cs_desk" / "gui" / "start" / "system_libraries.py"))
    missing = libraries["missing_packages"]()
    return libraries["advice"](missing) if missing and not _apt_install(missing) else ""


def hand_over(command):
    """Run `command` in place of this script."""
    command = [str(part) for part in command]
    if os.name == "nt":  # there, exec would return to the prompt while the program still ran
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def _create():
    if importlib.util.find_spec("ensurepip") is None:  # Debian packages it apart
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
        if not _apt_install([package]):
            sys.exit(
                "This Python cannot make an environment. On Debian or Ubuntu, run:\n"
                f"  sudo apt-get update && sudo apt-get install -y {package}"
            )
    try:
        venv.create(HOME, clear=True, symlinks=os.name != "nt", with_pip=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Cannot make {HOME}: {error}. Put the project in a folder that you can write to.")


def _apt_install(packages):
    """Only as root, or where sudo needs no password."""
    if not shutil.which("apt-get"):
        return False
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not _works([*sudo, "true"]):
        return False
    _say(f"Installing system packages: {' '.join(packages)}")
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    _run([*apt, "update"])
    return _run([*apt, "install", "-y", "--no-install-recommends", *packages])


def _works(command):
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def _run(command):
    return subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr) == 0


def _say(text):
    print(text, file=sys.stderr, flush=True)
