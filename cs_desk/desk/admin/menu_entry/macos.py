"""macOS: a small application that starts the real one."""

import plistlib
import shlex
import shutil
from pathlib import Path

from PIL import Image

from cs_desk.basics.bundled import bundled
from cs_desk.basics.errors import Refusal

_SCRIPT = "start-cs-desk"


def place() -> Path:
    return Path.home() / "Applications" / "cs-desk.app"


def add(command: list[str]) -> None:
    remove()
    contents = place() / "Contents"
    script = contents / "MacOS" / _SCRIPT
    script.parent.mkdir(parents=True)
    script.write_bytes(f"#!/bin/sh\nexec {shlex.join(command)}\n".encode())
    script.chmod(0o755)
    (contents / "Resources").mkdir()
    with Image.open(bundled("resources", "icons", "app.png")) as icon:
        icon.save(contents / "Resources" / "cs-desk.icns")
    description = {
        "CFBundleName": "cs-desk",
        "CFBundleIdentifier": "org.cs-desk.menu-entry",
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": _SCRIPT,
        "CFBundleIconFile": "cs-desk.icns",
        "NSHighResolutionCapable": True,
        # A script names no processor, so Apple silicon would start it under Rosetta.
        "LSArchitecturePriority": ["arm64", "x86_64"],
    }
    (contents / "Info.plist").write_bytes(plistlib.dumps(description))


def remove() -> None:
    if (place() / "Contents" / "MacOS" / _SCRIPT).exists():
        shutil.rmtree(place())
    elif place().exists():  # the packaged build has the same name
        raise Refusal(
            f"{place()} is an application itself, not a menu entry, so it was left alone. "
            "To be rid of it, move it to the Trash."
        )
