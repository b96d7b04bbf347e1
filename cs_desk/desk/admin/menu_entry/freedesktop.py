"""Linux and the BSDs: a file by the Desktop Entry Specification."""

import os
import re
from pathlib import Path

from cs_desk.basics.bundled import bundled
from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import write_bytes

# X11 matches the window by StartupWMClass, and Wayland by the file's name.
_ENTRY = """\
[Desktop Entry]
Type=Application
Name=cs-desk
GenericName=Gas billing desk
Comment=Quote, bill and look after gas accounts
Keywords=gas;bill;utility;tariff;
Categories=Office;Finance;
Exec={command}
TryExec={program}
Icon={icon}
Terminal=false
StartupWMClass=cs-desk
"""


def place() -> Path:
    return _data_home() / "applications" / "cs-desk.desktop"


def add(command: list[str]) -> None:
    program, icon = command[0], _icon()
    # The specification bars "=", and GNOME looks for the program before it reads "%%" as "%".
    if re.search("[=%]", program) or not f"{program}{icon}".isprintable():
        raise Refusal(
            f"A menu cannot start {program!r}, because of a %, an = or a control character in "
            "a folder's name. Install cs-desk in another folder."
        )
    values = {"command": " ".join(map(_quoted, command)), "program": program, "icon": str(icon)}
    entry = _ENTRY.format_map({key: text.replace("\\", "\\\\") for key, text in values.items()})
    drawing = bundled("resources", "icons", "app.svg").read_bytes()
    for path, content in ((icon, drawing), (place(), entry.encode())):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(path, content)


def remove() -> None:
    for path in (place(), _icon()):
        path.unlink(missing_ok=True)


def _quoted(argument: str) -> str:
    if re.fullmatch(r"[\w./-]+", argument):
        return argument
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", argument) + '"'


def _icon() -> Path:
    return _data_home() / "icons" / "hicolor" / "scalable" / "apps" / "cs-desk.svg"


def _data_home() -> Path:
    given = Path(os.environ.get("XDG_DATA_HOME", ""))
    return given if given.is_absolute() else Path.home() / ".local" / "share"
